"""Answers to the start page's exercise."""

import numpy as np
import pandas as pd
from scipy import stats


def dice(n, rng, count=2):
    return rng.integers(1, 7, (n, count))


RIGHT = {
    "larger-of-two-dice": lambda n, rng: [max(rng.choice(6), rng.choice(6)) + 1 for _ in range(n)]
}

UNUSUAL = [
    ("larger-of-two-dice", lambda n, rng: pd.DataFrame(dice(n, rng)).max(axis=1)),
    ("larger-of-two-dice", lambda n, rng: np.ceil(6 * np.sqrt(rng.random(n, dtype=np.float32)))),
    ("larger-of-two-dice", lambda n, rng: np.maximum(*stats.randint(1, 7).rvs((2, n), rng))),
]

WRONG = {
    "larger-of-two-dice": [
        (lambda n, rng: rng.integers(1, 7, (n, 2)).sum(axis=1), "the total"),
        (lambda n, rng: rng.integers(1, 6, (n, 2)).max(axis=1), "upper end"),
        (lambda n, rng: rng.integers(7, size=(n, 2)).max(axis=1), "can show 0"),
        (lambda n, rng: rng.integers(1, 7, (n, 2)).min(axis=1), "the smaller"),
        (lambda n, rng: rng.integers(1, 7, n), "one die"),
        (lambda n, rng: rng.integers(1, 7, (n, 2)).max(axis=0), "axis=1"),
        (lambda n, rng: rng.integers(1, 7, (n, 2)).max(), "axis=1"),
        (lambda n, rng: rng.integers(6, size=(n, 2)).max(axis=1), "from 0 to 5"),
        (dice, "axis=1"),
        (lambda n, rng: dice(n, rng).max, "never called"),
        (lambda n, rng: dice(n, rng).argmax(axis=1), "which die is larger"),
        (lambda n, rng: dice(n, rng).mean(axis=1), "the average"),
        (lambda n, rng: dice(n, rng, 3).max(axis=1), "three dice"),
        (lambda n, rng: rng.integers(1, 8, (n, 2)).max(axis=1), "can show 7"),
        (lambda n, rng: np.maximum(dice(n, rng).sum(1), dice(n, rng).sum(1)), "two totals"),
        (lambda n, rng: [a * (a > b) + b * (b > a) for a, b in dice(n, rng)], "A tie"),
    ]
}
