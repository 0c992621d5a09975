"""Predicting a linear congruential generator."""

from numbers import Integral

import numpy as np

from helpers.generators import lcg
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter1.naming import first_made


def _lcg_mistakes(game: list[int], m: int) -> dict[str, list[float]]:
    """What each mistake predicts, before the last remainder is taken."""
    x1, x2, x3, _ = game

    def over(top: int, bottom: int) -> int:
        return top * pow(bottom, -1, m) % m if bottom else 0

    def step(a: float) -> list[float]:
        """With a wrong multiplier, it matters which rule c is taken from."""
        return [x2 + a * (x3 - x1), x3 + a * (x3 - x2)]

    rise, run = x3 - x2, x2 - x1
    a = over(rise, run)
    c = x2 - a * x1
    return {
        "Take the remainder mod m at the end, of the whole sum.": [a * x3 + c],
        "That is x3 again. Apply the rule to x3, not to x2.": [x3],
        "That is the multiplier a. Now find c, and take one more step.": [a],
        "That is c. Now take one more step from x3.": [c],
        "You have a, but have you left out c?": [a * x3],
        "You have a, but check the signs in c, which is x2 − a·x1.": [
            a * x3 - c,
            a * x3 + x2 + a * x1,
        ],
        "You have a, but c needs two states in a row, with the earlier one times a.": [
            a * x3 + later - a * earlier for later, earlier in ((x3, x1), (x1, x2))
        ],
        "That would be right if c were 0, but it isn't.": [x3 * over(x2, x1), x3 * over(x3, x2)],
        "Divide modulo m with pow(d, -1, m), and not with /.": (
            step(rise / run) + step(rise / run % m)
        ),
        "// is not division modulo m, and nor is int(... / ...): multiply by pow(d, -1, m).": (
            step(rise // run) + step(int(rise / run)) + step(rise % m // (run % m))
        ),
        "Is your fraction for a upside down?": step(over(run, rise)),
        "Your a has the wrong sign. Take both differences the same way round, with no abs.": (
            step(-a)
        ),
        "Do you multiply by x2 − x1, where you should divide?": step(rise * run),
        "That is one step too far.": [a * (a * x3 + c) + c],
    }


def _mistakes_that_give(got: float, game: list[int], m: int) -> dict[str, bool]:
    comparable = isinstance(got, int) or m < 2**53  # a larger float has lost its last digits
    return {
        message: comparable and any(abs(got % m - value % m) < 0.01 for value in values)
        for message, values in _lcg_mistakes(game, m).items()
    }


def _game(rng: np.random.Generator, m: int) -> list[int]:
    """Four different states in a row."""
    states: list[int] = []
    while len(set(states)) < 4:
        seed, a, c = rng.integers(2, m, size=3).tolist()
        states = lcg(4, seed=seed, a=a, c=c, m=m).tolist()
    return states


def _guess(attempt: Attempt, game: list[int], m: int) -> float:
    result = attempt.evaluate(*game[:3], m)
    rounded = attempt.number(result)
    return int(result) if isinstance(result, Integral) else rounded


@exercise(
    "predict-an-lcg",
    hints=[
        "Write the rule for x2 and the rule for x3. Subtract one from the other, and c drops out.",
        "Modulo m, x3 − x2 is a times x2 − x1. Once you have a, either rule gives c.",
        "Keep to Python's integers: no /, and no NumPy.",
    ],
)
def predict(attempt: Attempt) -> str:
    for m in (1_000_003, 2**31 - 1, 2**61 - 1):
        # Several games, so that the states both rise and fall, and no mistake fits by chance.
        games = [_game(attempt.rng, m) for _ in range(10)]
        misses = [(game, got) for game in games if (got := _guess(attempt, game, m)) != game[3]]
        if not misses:
            continue
        fits = [_mistakes_that_give(got, game, m) for game, got in misses]
        made = {message: all(fit[message] for fit in fits) for message in fits[0]}
        (x1, x2, x3, right), got = misses[0]
        result = attempt.evaluate(x1, x2, x3, m)  # again, so that the verdict shows this call
        if m > 2**30:
            made |= {
                "That is a float, and floats round products as large as these.": (
                    isinstance(got, float)
                ),
                "That is one of NumPy's integers, whose products overflow at 2⁶³.": (
                    isinstance(result, np.integer)
                ),
                "Smaller moduli worked. Only Python's own integers stay exact at any size.": True,
            }
        attempt.fail(
            f"You predict {got}, and the casino's next state is {right}.{first_made(made)}"
        )
    return "Three states give away all the rest. That is why an LCG must never guard a secret."
