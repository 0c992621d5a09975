"""`helpers.exercises` and its modules."""

import sys

from mc_workbook import checks as chapters
from mc_workbook.checking import attempt, calling, registry, verdict  # noqa: F401
from mc_workbook.checking.registry import check, exercise

__all__ = ["check", "exercise"]
__path__: list[str] = []

registry.all_exercises()
for _name in ("attempt", "calling", "chapters", "registry", "verdict"):
    sys.modules[f"{__name__}.{_name}"] = globals()[_name]
for _name in (f"chapter{number}" for number in range(9)):
    sys.modules[f"{__name__}.chapters.{_name}"] = getattr(chapters, _name)
