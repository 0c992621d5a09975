"""Answers to the start page's exercise."""

RIGHT = {
    "larger-of-two-dice": lambda n, rng: [max(rng.choice(6), rng.choice(6)) + 1 for _ in range(n)]
}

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
    ]
}
