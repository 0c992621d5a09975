"""`helpers.launcher`: the `mc-workbook` script of an earlier install starts here."""

from mc_workbook.classroom.command import *  # noqa: F403
from mc_workbook.classroom.command import main
from mc_workbook.classroom.handout import *  # noqa: F403
from mc_workbook.classroom.work_folder import *  # noqa: F403

if __name__ == "__main__":
    main()
