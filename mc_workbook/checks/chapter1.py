"""Checks for chapter 1, pseudo-random numbers."""

import math
from numbers import Integral

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from helpers.estimates import Estimate
from helpers.generators import lcg
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed
from mc_workbook.checking.registry import exercise


@exercise(
    "raffle-without-replacement",
    hints=[
        "The lottery in 1.1 is a raffle with 49 tickets and 6 prizes.",
        "np.arange(a, b) stops just before b, and rng.choice replaces unless told not to.",
    ],
)
def raffle(attempt: Attempt) -> str:
    for tickets, prizes in ((12, 5), (40, 3)):
        draws = np.array([attempt.sample(tickets, prizes, shape=prizes) for _ in range(1000)])
        if np.any(np.diff(np.sort(draws)) == 0):
            attempt.fail("In some raffles a ticket won twice. Are you drawing with replacement?")
        if draws.min() == 0:
            attempt.fail("Ticket 0 won a prize, but the tickets are numbered from 1.")
        if draws.max() > tickets:
            attempt.fail(f"Ticket {draws.max():g} won a prize, but only {tickets} were sold.")
        if draws.max() == tickets - 1:
            attempt.fail(f"Ticket {tickets} never won in 1,000 raffles. Is the upper end left out?")
        # One winner a raffle, picked by us, so that the order of the winners doesn't matter.
        one_each = attempt.rng.permuted(draws, axis=1)[:, 0]
        attempt.expect_law(one_each, stats.randint(1, tickets + 1), what="list of winners")
        highest = np.arange(prizes, tickets + 1)
        chances = special.comb(highest - 1, prizes - 1) / math.comb(tickets, prizes)
        attempt.expect_law(
            draws.max(axis=1),
            stats.rv_discrete(values=(highest, chances)),
            what="list of each raffle's highest winner",
            mistakes={"Is every set of winners equally likely?": True},
        )
    return "Every ticket has the same chance, and none wins twice."


@exercise(
    "reseeding-bug",
    hints=[
        "Print the first ten scores. What state is the generator in at the start of each turn?",
        "How many generators does the simulation need?",
    ],
)
def reseeding(attempt: Attempt) -> str:
    n, faces = 3000, np.arange(1, 7)
    for dice in (2, 4):
        seed = int(attempt.rng.integers(2, 10**6))
        neighbour, again, scores = (
            attempt.array(attempt.evaluate(dice, n, s), shape=n) for s in (seed + 1, seed, seed)
        )
        if np.ptp(scores) == 0:
            attempt.fail(
                f"All {n:,} turns scored {scores[0]:g}. Is the stream rewound before every turn?"
            )
        if not np.array_equal(scores, again):
            attempt.fail("The same seed gave different scores. Is your generator made from `seed`?")
        if np.array_equal(scores, neighbour):
            attempt.fail(f"Seeds {seed} and {seed + 1} gave the same scores. Is `seed` ignored?")
        if np.array_equal(scores[1:], neighbour[:-1]):
            attempt.fail(
                f"Seeds {seed} and {seed + 1} gave the same scores, one turn apart. Adding the "
                "turn to the seed makes different runs overlap."
            )
        doubled = attempt.array(attempt.evaluate(dice, 100, 2 * seed), shape=100)
        if any(np.array_equal(doubled, scores[first:200:2]) for first in (0, 1)):
            attempt.fail(
                f"Seed {2 * seed} gave every second score of seed {seed}. Multiplying the seed by "
                "the turn makes different runs overlap."
            )
        mistakes = {
            "No turn scores 6: rng.integers leaves out its upper end.": scores.max() == 5,
            "These are single throws. Do all the dice of a turn fall alike?": stats.randint(1, 7),
        }
        law = stats.rv_discrete(values=(faces, (faces**dice - (faces - 1) ** dice) / 6**dice))
        attempt.expect_law(scores, law, what="list of scores", mistakes=mistakes)
    return "Mended: the turns are independent, and the seed repeats the whole game."


@exercise(
    "birthdays-to-a-goal",
    hints=[
        "A party is a lottery game with 365 balls that are put back: see repeats_a_ball.",
        "The standard error is √(p(1 − p)/n). Which p makes it largest?",
        "Put that p in, set the standard error equal to the goal, and solve for n.",
    ],
)
def birthdays(attempt: Attempt) -> str:
    for people, goal in ((23, 0.01), (32, 0.004), (15, 0.007)):
        result = attempt.call(people, goal)
        if not isinstance(result, Estimate):
            attempt.fail(
                "Your result has no standard error. Return estimate(shared), where shared holds "
                "True or False for each party."
            )
        hits = result.value * result.n
        if attempt.draws.total() < result.n or abs(hits - round(hits)) > 1e-6:
            attempt.fail(f"Your value is not a share of {result.n:,} simulated parties.")
        if attempt.draws.total() < 2 * result.n:
            attempt.fail("You drew one number a party. Draw a birthday for each guest.")
        p = 1 - math.perm(365, people) / 365**people
        se = math.sqrt(p * (1 - p) / result.n)
        if se > 1.05 * goal:
            attempt.fail(
                f"With {result.n:,} parties the standard error is {se:.2g}, and the goal is "
                f"{goal}. It falls like 1/√n: you need more parties."
            )
        if result.n > 0.5 / goal**2 + 2:
            attempt.fail(
                f"{result.n:,} parties are more than twice what the worst case needs for a goal of "
                f"{goal}. How large can p(1 − p) be?"
            )
        mistakes = {
            "That is the chance that all the birthdays differ.": 1 - p,
            "Nearly every party has a match. Are there 365 days to draw from?": 1,
            "Do you compare only neighbours without sorting, or only with one guest?": (
                1 - (364 / 365) ** (people - 1)
            ),
            "That is the mean number of matches. Ask only whether there is one.": (
                people - 365 * (1 - (364 / 365) ** people)
            ),
        }
        attempt.expect_close(result.value, p, what="chance", se=se, mistakes=mistakes)
        attempt.expect_close(result.se, se, what="standard error", rtol=0.1)
    return "The right chance, as accurate as was asked, and no great waste."


@exercise(
    "predict-an-lcg",
    hints=[
        "Write the rule for x2 and the rule for x3. Subtract one from the other, and c drops out.",
        "Modulo m, x3 − x2 is a times x2 − x1. Once you have a, either rule gives c.",
        "Keep to Python's integers: no /, and no NumPy.",
    ],
)
def predict(attempt: Attempt) -> str:
    for m in (101, 2**31 - 1, 2**61 - 1, 2**61 - 1):
        states: list[int] = []
        while len(set(states)) < 4:
            seed, a, c = attempt.rng.integers(2, m, size=3).tolist()
            states = lcg(4, seed=seed, a=a, c=c, m=m).tolist()
        x1, x2, x3, right = states
        result = attempt.evaluate(x1, x2, x3, m)
        rounded = attempt.number(result)
        got = int(result) if isinstance(result, Integral) else rounded
        if got == right:
            continue
        mistakes = {
            "A float can't hold these numbers exactly: divide with pow, not with /.": (
                isinstance(got, float)
            ),
            "Take the remainder mod m at the end.": got % m == right,
            "That is the multiplier a. Now find c, and take one more step.": got == a,
            "You have a, but have you left out c?": got == a * x3 % m,
            "That would be right if c were 0, but it isn't.": (
                any(x and got == x3 * y * pow(x, -1, m) % m for x, y in ((x1, x2), (x2, x3)))
            ),
            "// is not division modulo m: multiply by pow(d, -1, m).": any(
                got == (y + (x3 - x2) // (x2 - x1) * (x3 - x)) % m for x, y in ((x1, x2), (x2, x3))
            ),
            "Is your fraction for a upside down?": any(
                got == (y + pow(a, -1, m) * (x3 - x)) % m for x, y in ((x1, x2), (x2, x3))
            ),
            "That is x3 again. Apply the rule to x3, not to x2.": got == x3,
            "Small moduli work, so do NumPy's integers overflow in a product?": m > 2**32,
        }
        named = next((f" {message}" for message, made in mistakes.items() if made), "")
        attempt.fail(f"You predict {got}, and the casino's next state is {right}.{named}")
    return "Three states give away all the rest. That is why an LCG must never guard a secret."


@exercise(
    "prize-wheel-chi-square",
    hints=[
        "First count each prize. np.bincount does that, and has an argument minlength.",
        "The chapter's chi_square gives X². How many degrees of freedom has it, and which tail?",
    ],
)
def wheel(attempt: Attempt) -> str:
    for counts, chances in (
        ([52, 21, 19, 8], [0.4, 0.3, 0.2, 0.1]),
        ([95, 58, 27, 20, 0], [0.5, 0.25, 0.125, 0.1, 0.025]),
    ):
        observed, k = np.array(counts), len(counts)
        expected = observed.sum() * np.array(chances)
        terms = (observed - expected) ** 2 / expected
        statistic, p = stats.chisquare(observed, expected)
        mistakes = {
            "That is X² itself. How often is it exceeded?": statistic,
            "That is the chance of a smaller X². Use the upper tail, sf.": 1 - p,
            "With k prizes there are k − 1 degrees of freedom, not k.": stats.chi2.sf(statistic, k),
            "The degrees of freedom come from the prizes, not the spins.": stats.chi2.sf(
                statistic, observed.sum() - 1
            ),
            "Divide each square by the expected count, not the observed one.": stats.chi2.sf(
                np.sum(terms * expected / np.maximum(observed, 1)), k - 1
            ),
            "A prize that never came up still adds to X².": stats.chi2.sf(terms[:-1].sum(), k - 2),
            "A prize that never came up still adds its term to X².": stats.chi2.sf(
                terms[:-1].sum(), k - 1
            ),
        }
        prizes = attempt.rng.permutation(np.repeat(np.arange(k), observed))
        counting = "You need one count for each prize, with a 0 for any that never came up."
        if observed.all():
            equal = stats.chisquare(observed).pvalue
            mistakes["The claimed chances are not equal: are they used?"] = equal
        else:
            mistakes[f"Are the counts out of line with the chances? {counting}"] = 0
        try:
            got = attempt.evaluate(prizes, np.array(chances))
        except Failed as failure:
            if "broadcast" in str(failure):
                raise Failed(f"Two arrays differ in length. {counting}\n{failure}") from None
            raise
        attempt.expect_close(got, p, what="p-value", rtol=1e-3, mistakes=mistakes)
    return "Your p-values agree with SciPy's, even when a prize never comes up."


def _distances(u: NDArray) -> NDArray:
    """The Kolmogorov–Smirnov distance of each row from the uniform law."""
    n = u.shape[1]
    return np.abs(np.sort(u) - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n


@exercise(
    "ks-with-a-fitted-mean",
    hints=[
        "Stretching a sample stretches its fitted curve too, so any true mean will do.",
        "Give each simulated sample its own mean: x.mean(axis=1, keepdims=True) for a table.",
        "Pass each sample through its fitted F. Which distance do only 5% of samples exceed?",
    ],
)
def fitted_mean(attempt: Attempt) -> str:
    replications, ours = 4000, 20_000
    for n in (12, 40):
        got = attempt.call(n, replications)
        attempt.expect_draws(least=n * replications)
        x = attempt.rng.exponential(size=(ours, n))
        distances = _distances(stats.expon.cdf(x / x.mean(axis=1, keepdims=True)))
        low, below, right, above = np.quantile(distances, [0.05, 0.93, 0.95, 0.97])
        # A quantile's error is that of a share, times the slope of the quantile function.
        se = (above - below) / 0.04 * math.sqrt(0.05 * 0.95 * (1 / replications + 1 / ours))
        value = attempt.number(got, what="critical value")
        mistakes = {"That is exceeded 95% of the time. You want the other end.": low}
        for_normals = 0.895 / (math.sqrt(n) - 0.01 + 0.85 / math.sqrt(n))  # Stephens, 1974
        if value > right and abs(value / stats.kstwo.isf(0.05, n) - 1) < 0.04:
            mistakes = {"That is the table's value. Is the mean refitted in every sample?": value}
        elif value > 2 * right:
            mistakes = {"Is each sample passed through its fitted F before ks_distance?": value}
        elif value < low / 2:
            mistakes = {"Is each sample a row of n values? Your table may be on its side.": value}
        elif abs(value / for_normals - 1) < 0.04:
            mistakes = {"That is the value for a fitted normal. Fit an exponential.": value}
        elif 0.005 < np.mean(distances > value) < 0.2:
            share = np.mean(distances > value)
            mistakes = {f"About {share:.1%} of samples exceed that. Which quantile is it?": value}
        attempt.expect_close(value, right, what="critical value", se=se, mistakes=mistakes)
    return "Right, and about a fifth below the table's value, which would be far too lenient."


@exercise(
    "test-of-triples",
    hints=[
        "Reshape the numbers into 20,000 triples. If they are good, every cell is equally likely.",
        "Which test compares counts in cells with their expected values?",
        "RANDU's planes are 0.09 apart. Make the cells smaller, but expect about 5 in each.",
    ],
)
def triples(attempt: Attempt) -> str:
    n = 60_000

    def p_value(u: NDArray) -> float:
        p = attempt.number(attempt.evaluate(u), what="p-value")
        if not 0 <= p <= 1:
            attempt.fail(f"You returned {p:.4g}, which is not a probability. Is it the statistic?")
        return p

    attempt.expect_law(
        [p_value(attempt.rng.random(n)) for _ in range(100)],
        stats.uniform(),
        what="list of p-values for good uniforms",
        mistakes={"An honest test's are uniform. Check the degrees of freedom.": True},
    )
    seed = 2 * int(attempt.rng.integers(2**30)) + 1
    randu = lcg(n, seed=seed, a=65539, c=0, m=2**31) / 2**31
    if (p := p_value(randu)) >= 0.001:
        advice = (
            "Does it look at three numbers together, in cells small enough to fit the gaps? The "
            "three must be neighbours in the stream, as the rows of u.reshape(-1, 3) are."
        )
        if p > 1 - 1e-9:
            advice = "Is that the wrong tail?"
        attempt.fail(f"RANDU passes your test, with p = {p:.3g}. {advice}")
    other = lcg(n, seed=seed, a=2**16 - 3, c=0, m=2**31) / 2**31
    if (p := p_value(other)) >= 0.001:
        attempt.fail(
            f"You catch RANDU, but a generator with other planes passes, with p = {p:.3g}. Look "
            "for gaps anywhere in the cube, and not for one equation."
        )
    return "Your test is fair to good uniforms, and it catches RANDU and a relative."
