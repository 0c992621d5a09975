"""Run a student's code so that an endless loop becomes a message and not a frozen kernel."""

import ctypes
import math
import threading
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import helpers
import mc_workbook

MOST_DRAWS = 100_000_000
MOST_CALLS = 2_000_000

# Ours and Python's own: a line there is not the reader's.
_LIBRARIES = {Path(module.__file__ or "").parent for module in (helpers, mc_workbook, traceback)}


class Runaway(BaseException):
    """Code that shows no sign of ending. Not an `Exception`, so `except Exception` lets it by."""

    def __str__(self) -> str:
        what = self.args[0] if self.args else "ran for too long"
        return f"The code {what}, so it was stopped. Is there a loop that never accepts or ends?"


class Meter:
    """What has been drawn from a generator and from the streams spawned from it."""

    def __init__(self) -> None:
        self.draws: Counter[str] = Counter()
        self.total = 0
        self.calls = 0
        self.busy = False


class MeteredGenerator(np.random.Generator):
    """The numbers of `default_rng(seed)`, counted, and with a budget."""

    def __init__(self, seed: Any, meter: Meter | None = None) -> None:
        super().__init__(np.random.PCG64(seed))
        self.meter = meter or Meter()

    def spawn(self, n_children: int) -> list[np.random.Generator]:
        seeds = self.bit_generator.seed_seq.spawn(n_children)  # type: ignore[attr-defined]
        return [MeteredGenerator(seed, self.meter) for seed in seeds]


def _metered(name: str) -> Callable[..., Any]:
    draw = getattr(np.random.Generator, name)
    size_comes_first = name in {"random", "standard_normal", "standard_exponential"}

    def method(self: MeteredGenerator, *args: Any, **kwargs: Any) -> Any:
        meter = self.meter
        if meter.busy:  # NumPy's own methods call one another; count only the outer call
            return draw(self, *args, **kwargs)
        size = args[0] if args and size_comes_first else kwargs.get("size")
        asked = math.prod(size) if isinstance(size, tuple | list) else size or 1
        if meter.total + asked > MOST_DRAWS:
            raise Runaway(f"asked for more than {MOST_DRAWS:,} random numbers")
        if meter.calls >= MOST_CALLS:
            raise Runaway(f"called the generator {MOST_CALLS:,} times")
        meter.busy = True
        try:
            result = draw(self, *args, **kwargs)
        finally:
            meter.busy = False
        count = getattr(result, "size", 1)
        meter.calls += 1
        meter.total += count
        meter.draws[name] += count
        return result

    return method


for _name in dir(np.random.Generator):
    if not _name.startswith("_") and _name not in {"spawn", "bit_generator"}:
        setattr(MeteredGenerator, _name, _metered(_name))


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `Runaway` in this thread after `seconds`: for loops that the budget of draws misses.

    Windows has no alarm signal, and another process would not have the notebook's functions. So a
    timer asks the interpreter to raise the exception.
    """
    thread = ctypes.c_ulong(threading.get_ident())
    timer = threading.Timer(
        seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, (thread, ctypes.py_object(Runaway))
    )
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def describe(error: BaseException) -> str:
    """The error, with the last line of the reader's own code that it passed through."""
    message = str(error) if isinstance(error, Runaway) else f"{type(error).__name__}: {error}"
    own = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.line
        and _LIBRARIES.isdisjoint(Path(frame.filename).parents)
        and not {"site-packages", "dist-packages"} & set(Path(frame.filename).parts)
    ]
    if not own:
        return message
    return f"{message}\nIn {own[-1].name}, line {own[-1].lineno}: {own[-1].line}"
