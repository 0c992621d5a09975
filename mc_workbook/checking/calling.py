"""Call a student's answer and read its result, surviving whatever it does."""

import copy
import dis
import inspect
import reprlib
from collections import Counter
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from helpers._arguments import as_array
from mc_workbook.checking.guard import MeteredGenerator, describe

Picture = Callable[[], bytes]  # draws a PNG, only if the verdict is shown


class Failed(Exception):
    """Ends a check, with what the student is told."""

    def __init__(self, message: str, picture: Picture | None = None) -> None:
        super().__init__(message)
        self.picture = picture


def is_stub(answer: Any) -> bool:
    """Whether the answer is still `...`, or a function with nothing in it."""
    if answer is ...:
        return True
    if not inspect.isfunction(answer):
        return False
    steps = [step for step in dis.get_instructions(answer) if step.opname not in {"RESUME", "NOP"}]
    return all(
        step.opname in {"LOAD_CONST", "LOAD_COMMON_CONSTANT", "RETURN_CONST", "RETURN_VALUE"}
        and step.argval in (None, ...)
        for step in steps
    )


class Caller:
    """The half of an `Attempt` that runs the answer. A fault ends the check."""

    def __init__(self, answer: Any, seed: list[int]) -> None:
        self.answer = answer
        self.draws: Counter[str] = Counter()  # of the last call, by the generator's method
        self._seeds = np.random.SeedSequence(seed)
        self.rng = np.random.default_rng(self._seeds.spawn(1)[0])  # for the check's own test data
        self._last_call = ""
        self._trusted = False

    def fail(self, message: str) -> NoReturn:
        """End the check with this message, and the call that led to it."""
        self._fail(message, None)

    def evaluate(self, *args: Any) -> Any:
        """`answer(*args)`, for a function with nothing random in it."""
        return self._run(args, None)

    def call(self, *args: Any) -> Any:
        """`answer(*args, rng)` on a new stream. All its randomness must come from that stream."""
        entropy = self._seeds.spawn(1)[0].generate_state(4)
        rng = MeteredGenerator(entropy)
        result = self._run(args, rng)
        self.draws = rng.meter.draws
        if not self._trusted:
            # SciPy's Sobol points draw nothing from rng itself: they spawn a stream of their own.
            spawned = getattr(rng.bit_generator.seed_seq, "n_children_spawned", 0)
            if not (self.draws or spawned):
                self.fail(
                    "Your function drew nothing from rng. Simulate, and take every random number "
                    "from that argument: not from np.random, or from a generator of your own."
                )
            if not _same(result, self._run(args, MeteredGenerator(entropy))):
                self.fail(
                    "The same rng gave two different results. Take every random number from that "
                    "argument (SciPy's rvs needs random_state=rng), and keep nothing between calls."
                )
            self._trusted = True
        return result

    def sample(self, *args: Any, shape: int | tuple[int | None, ...]) -> NDArray:
        """`call`, for an answer that returns an array of finite numbers of this shape."""
        return self.array(self.call(*args), shape=shape)

    def array(
        self, result: Any, *, shape: int | tuple[int | None, ...], what: str = "result"
    ) -> NDArray:
        """A result as finite numbers of this shape, in which `None` stands for any length."""
        wanted = (shape,) if isinstance(shape, int) else shape
        form = f"an array of shape {wanted}".replace("None", "any") if wanted else "one number"
        try:
            array = as_array(what, result, ndim=None, finite=False)
        except (TypeError, ValueError):
            self.fail(f"Your {what} should be {form}, but is {_brief(result)}.")
        if array.ndim != len(wanted) or any(
            size not in (None, got) for size, got in zip(wanted, array.shape, strict=True)
        ):
            seen = f"has shape {array.shape}" if array.ndim else "is one number"
            self.fail(f"Your {what} should be {form}, but {seen}.")
        try:
            return as_array(f"Your {what}", array, ndim=None).copy()
        except ValueError as error:
            self.fail(str(error))

    def number(self, result: Any, *, what: str = "answer") -> float:
        """A result, or the answer itself, as one finite number."""
        return float(self.array(result, shape=(), what=what))

    def parts(self, result: Any, *names: str) -> tuple[Any, ...]:
        """A result that should be a tuple with these parts."""
        if not isinstance(result, tuple | list) or len(result) != len(names):
            self.fail(f"Expected ({', '.join(names)}), but got {_brief(result)}.")
        return tuple(result)

    def _fail(self, message: str, picture: Picture | None) -> NoReturn:
        raise Failed(
            f"{message}\nWe ran {self._last_call}" if self._last_call else message, picture
        )

    def _run(self, args: tuple[Any, ...], rng: MeteredGenerator | None) -> Any:
        if not callable(self.answer):
            self.fail(
                f"This exercise wants a function, but got {_brief(self.answer)}. Give check the "
                "function's name, with no brackets after it."
            )
        shown = [*map(_brief, args), *(["rng"] if rng else [])]
        self._last_call = f"{getattr(self.answer, '__name__', 'answer')}({', '.join(shown)})"
        args = copy.deepcopy(args)  # the answer may work in place
        try:
            if rng is None:
                result = self.answer(*args)
            elif _wants_rng_by_name(self.answer):
                result = self.answer(*args, rng=rng)
            else:
                result = self.answer(*args, rng)
        except (Exception, SystemExit) as error:
            self.fail(f"Your code raised {describe(error)}")
        if result is None or result is ...:
            self.fail(f"Your function returned {result}. Does it end with a return line?")
        return result


def _wants_rng_by_name(answer: Any) -> bool:
    return inspect.isfunction(answer) and "rng" in inspect.getfullargspec(answer).kwonlyargs


def _same(first: Any, second: Any) -> bool:
    try:
        np.testing.assert_equal(first, second)
    except (AssertionError, ValueError):
        # Objects with no useful == (a generator, a data frame) are judged by later steps.
        return not isinstance(first, np.ndarray | list | tuple | float | int) and (
            type(first).__name__ == "generator" or repr(first) == repr(second)
        )
    return True


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        if value.size > 9:
            return f"<array of shape {value.shape}>"
        value = value.tolist()
    if callable(value):
        return "<a function>"
    return f"{value:.6g}" if isinstance(value, float) else reprlib.repr(value)
