"""How often the checks fail a right answer.

    python -m tools.notebooks.false_failures STREAMS [CHAPTER ...]

Each exercise's worked solution is judged on that many independent streams.
"""

import argparse
import sys

from mc_workbook.checking.registry import judge_answer
from mc_workbook.contents import UNITS
from tools.notebooks.files import NOTEBOOKS
from tools.notebooks.run import run_notebook


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("streams", type=int)
    parser.add_argument("chapters", nargs="*", help="their numbers (default: all)")
    options = parser.parse_args()
    if options.streams < 1:
        parser.error("streams must be at least 1")
    runs = failures = 0
    allowed = 0.0
    for unit in UNITS:
        if options.chapters and unit.label not in options.chapters:
            continue
        solved = run_notebook(NOTEBOOKS / unit.solutions)
        for name, answer in solved.answers.items():
            verdicts = [judge_answer(name, answer, k + 1) for k in range(options.streams)]
            failed = [verdict.message for verdict in verdicts if not verdict]
            risk = solved.verdicts[name].risk
            print(
                f"{name}: {len(failed)} failed; designed rate {risk:.0e}", *failed[:3], sep="\n  "
            )
            runs, failures = runs + len(verdicts), failures + len(failed)
            allowed += risk * len(verdicts)
    print(f"{failures} false failures in {runs:,} checks. The design allows {allowed:.2f}.")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
