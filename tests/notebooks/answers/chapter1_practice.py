"""Answers to chapter 1's lab, and to the problems of `checks.chapter1.practice`."""

import numpy as np
from numpy.random import default_rng
from scipy import stats

from helpers import estimate


def patterns(tosses):
    return tosses @ 2 ** np.arange(tosses.shape[1])[::-1]


def die_by_loop(tosses, faces):
    numbers = [int("".join(map(str, row)), 2) for row in tosses.tolist()]
    return [number for number in numbers if 1 <= number <= faces]


def good_multipliers(m):
    factors = [q for q in range(2, m) if (m - 1) % q == 0]
    return [a for a in range(2, m) if all(pow(a, (m - 1) // q, m) != 1 for q in factors)]


def catching(rejects, faulty=True):
    def simulate(top, n, tests, rng):
        u = np.sort(rng.uniform(0, top if faulty else 1, (tests, n)))
        distances = abs(u - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n
        return estimate(rejects(distances, n))

    return simulate


def beyond_the_table(distances, n):
    return distances >= stats.kstwo.ppf(0.95, n)


def breeder(finish=lambda p: stats.kstest(p, "uniform").pvalue, lost=1):
    def p_value(counts, chances):
        expected = counts.sum(axis=1, keepdims=True) * chances
        x2 = ((counts - expected) ** 2 / expected).sum(axis=1)
        return finish(stats.chi2.sf(x2, len(chances) - lost))

    return p_value


def tasks_seeded(seed_of_task):
    return lambda tasks, seed: [t(default_rng(seed_of_task(seed, i))) for i, t in enumerate(tasks)]


def tasks_on_one_stream(tasks, seed):
    rng = default_rng(seed)
    return [task(rng) for task in tasks]


def lag_plot(points=lambda waits: (waits[:-1], waits[1:]), ylabel="next"):
    def draw(ax, waits):
        ax.scatter(*points(waits))
        ax.axline((60, 60), slope=1)
        ax.set(xlabel="wait", ylabel=ylabel)

    return draw


def pairs_one_by_one(ax, waits):
    for i in range(len(waits) - 1):
        ax.plot(waits[i], waits[i + 1], "k.")
    ax.set(xlabel="wait", ylabel="next")


def saved(waits, cut, by=slice(-1), size=lambda errors: np.sqrt(np.mean(errors**2))):
    groups = waits[1:][waits[by] < cut], waits[1:][waits[by] >= cut]
    his = np.concatenate([group - group.mean() for group in groups])
    return size(waits[1:] - waits[1:].mean()) - size(his)


def saved_with_an_empty_group(waits, cut):
    return saved(waits, cut) if 0 < np.sum(waits[:-1] < cut) < len(waits) - 1 else np.nan


def shuffling_in_place(waits, cut, shuffles, rng):
    savings = []
    for _ in range(shuffles):
        rng.shuffle(waits)
        savings.append(saved(waits, cut))
    return savings


def shuffling_with_old_means(waits, cut, shuffles, rng):
    later, short = waits[1:], waits[:-1] < cut
    records = rng.permuted(np.tile(waits, (shuffles, 1)), axis=1)
    his = np.where(records[:, :-1] < cut, later[short].mean(), later[~short].mean())
    errors = [np.sqrt(np.mean((records[:, 1:] - f) ** 2, axis=1)) for f in (later.mean(), his)]
    return errors[0] - errors[1]


def board(level=lambda risk: 100 * risk, by=slice(-1)):
    return lambda waits, cut, risk: [
        np.percentile(waits[1:][(waits[by] >= cut) == long], level(risk)) for long in (False, True)
    ]


RIGHT = {
    "die-from-coins": die_by_loop,
    "shuffle-button": lambda m, least: min(a for a in good_multipliers(m) if a >= least),
    "ks-catch-rate": catching(beyond_the_table),
    "too-good-to-be-true": breeder(lambda p: stats.kstest(1 - p, "uniform").pvalue),
    "a-stream-for-each-task": tasks_seeded(lambda seed, i: [seed, i]),
    "lab-geyser-pairs": lag_plot(),
    "lab-geyser-saving": saved,
    "lab-geyser-shuffles": shuffling_in_place,
    "lab-geyser-notice": board(),
}

UNUSUAL = [
    ("lab-geyser-pairs", pairs_one_by_one),
]

WRONG = {
    "die-from-coins": [
        (lambda t, faces: patterns(t) % faces + 1, "Taking the remainder"),
        (lambda t, faces: (patterns(t) / 2 ** t.shape[1] * faces).astype(int) + 1, "rounding down"),
        (lambda t, faces: patterns(t)[patterns(t) < faces], "not from 0"),
        (lambda t, faces: patterns(t)[patterns(t) <= faces] + 1, "one pattern too many"),
        (lambda t, faces: t.sum(axis=1), "Adding up"),
        (lambda t, faces: default_rng().integers(1, faces + 1, len(t)), "no other random"),
    ],
    "shuffle-button": [
        (lambda m, least: {}.get(m), "how long can the period be"),
        (lambda m, least: least, "prime modulus"),
        (lambda m, least: good_multipliers(m)[0], "is below"),
        (lambda m, least: good_multipliers(m)[-1], "Stop at the first"),
        (lambda m, least: min(a for a in good_multipliers(m) if a > least), "itself is allowed"),
    ],
    "ks-catch-rate": [
        (catching(lambda d, n: ~beyond_the_table(d, n)), "is missed"),
        (catching(beyond_the_table, faulty=False), "a good generator"),
        (catching(lambda d, n: d > stats.kstwo.isf(0.95, n)), "Nearly every test"),
        (catching(lambda d, n: d > 1.358 / n**0.5), "for large n"),
    ],
    "too-good-to-be-true": [
        (breeder(np.mean), "mean of the p-values"),
        (breeder(lambda p: stats.kstest(p, "uniform").statistic), "KS distance"),
        (breeder(lost=-20), "from the kinds"),
        (breeder(lost=0), "k − 1 degrees"),
        (lambda c, p: stats.chisquare(c.sum(axis=0), c.sum() * p).pvalue, "added up"),
    ],
    "a-stream-for-each-task": [
        (tasks_on_one_stream, "its own generator"),
        (tasks_seeded(lambda seed, i: seed), "the same stream"),
        (tasks_seeded(lambda seed, i: seed + i), "arithmetic"),
        (tasks_seeded(lambda seed, i: None), "same seed gave different"),
    ],
    "lab-geyser-pairs": [
        (lag_plot(lambda w: (w[1:], w[:-1])), "swapped"),
        (lag_plot(lambda w: (np.sort(w)[:-1], np.sort(w)[1:])), "sorted"),
        (lag_plot(lambda w: (np.arange(len(w)), w)), "one for each pair"),
        (lag_plot(lambda w: (w[1:], w[1:])), "on the diagonal"),
        (lag_plot(ylabel=""), "no label"),
    ],
    "lab-geyser-saving": [
        (lambda w, cut: saved(w, cut, by=slice(1, None)), "He peeks"),
        (lambda w, cut: saved(w, cut, size=lambda e: np.mean(e**2)), "square root"),
        (lambda w, cut: saved(w, cut, size=lambda e: np.mean(abs(e))), "absolute error"),
        (lambda w, cut: saved(w, cut + 0.5), "is long"),
    ],
    "lab-geyser-shuffles": [
        (shuffling_with_old_means, "fit the means again"),
        (lambda w, cut, m, rng: [saved(rng.permutation(w), cut)] * m, "a new shuffle"),
        (
            lambda w, cut, m, rng: [
                saved_with_an_empty_group(rng.choice(w, len(w)), cut) for _ in range(m)
            ],
            "with replacement",
        ),
    ],
    "lab-geyser-notice": [
        (board(lambda risk: 100 - 100 * risk), "other end"),
        (board(lambda risk: risk), "hundredths"),
        (board(by=slice(1, None)), "not by itself"),
    ],
}
