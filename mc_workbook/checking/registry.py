"""The list of exercises, and the running of one check."""

import difflib
import functools
import re
import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from helpers._hooks import announce
from mc_workbook import checks, contents
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed, is_stub
from mc_workbook.checking.guard import Runaway, describe, time_limit
from mc_workbook.checking.verdict import Verdict

SECONDS_A_CHECK = 60

Judge = Callable[[Attempt], str | None]


@dataclass(frozen=True)
class Exercise:
    judge: Judge
    hints: tuple[str, ...]


@dataclass(frozen=True)
class Checked:
    """What `check` announces."""

    exercise_id: str
    answer: Any
    verdict: Verdict


_exercises: dict[str, Exercise] = {}


def exercise(exercise_id: str, *, hints: Sequence[str] = ()) -> Callable[[Judge], Judge]:
    """Declare the function below as the check of an exercise.

    It gets an `Attempt`, whose methods call the answer and end the check at the first fault. If it
    returns, the answer has passed, and any text that it returns is shown.
    """
    if not isinstance(exercise_id, str) or not re.fullmatch(r"[\w-]+", exercise_id):
        raise ValueError(
            f"exercise_id must be words joined by hyphens, like 'two-dice', not {exercise_id!r}."
        )
    if isinstance(hints, str):
        raise TypeError("hints must be a list of texts: put square brackets around a single hint.")

    def declare(judge: Judge) -> Judge:
        known = _exercises if _is_ours(judge) else all_exercises()
        if exercise_id in known and _is_ours(known[exercise_id].judge):
            raise ValueError(f"exercise_id {exercise_id!r} is taken by the course: choose another.")
        _exercises[exercise_id] = Exercise(judge, tuple(hints))
        return judge

    return declare


def check(exercise_id: str, answer: Any) -> Verdict:
    """Judge an answer and show the verdict, which is true only on a pass."""
    verdict = judge_answer(exercise_id, answer)
    verdict.show()
    announce(Checked(exercise_id, answer, verdict))
    return verdict


def judge_answer(exercise_id: str, answer: Any, stream: int = 0) -> Verdict:
    """The verdict alone. Students always get stream 0; the others measure false failures."""
    known = all_exercises()
    if not isinstance(exercise_id, str):
        raise TypeError('exercise_id must be text, and comes first: check("its-id", answer).')
    if exercise_id not in known:
        near = difflib.get_close_matches(exercise_id, known, n=1)
        advice = f"Did you mean {near[0]!r}?" if near else "Copy it from the original notebook."
        raise ValueError(f"exercise_id {exercise_id!r} is not an exercise. {advice}")
    task = known[exercise_id]
    if is_stub(answer):
        message = "Write your answer in place of the ... and run this cell again."
        return Verdict("not attempted", message, task.hints)
    attempt = Attempt(answer, [zlib.crc32(exercise_id.encode()), stream])
    try:
        # NumPy's warnings about NaN would say less than the verdict does.
        with time_limit(SECONDS_A_CHECK), warnings.catch_warnings(action="ignore"):
            praise = task.judge(attempt)
    except Failed as failure:
        return Verdict("failed", str(failure), task.hints, failure.picture)
    except Runaway as runaway:
        return Verdict("failed", describe(runaway), task.hints)
    return Verdict("passed", praise or "Your answer agrees with theory.", risk=attempt._risk)


@functools.cache
def all_exercises() -> dict[str, Exercise]:
    for unit in contents.UNITS:
        import_module(f"{checks.__name__}.{unit.module}")
    return _exercises


def _is_ours(judge: Judge) -> bool:
    return judge.__module__.startswith(checks.__name__)
