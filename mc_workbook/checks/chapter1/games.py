"""First simulations: a raffle, a board game and birthdays."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import told_apart
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter0 import scored, wrong_faces
from mc_workbook.checks.chapter1.naming import first_made, within_noise


@exercise(
    "raffle-without-replacement",
    hints=[
        "The lottery in 1.1 is a raffle with 49 tickets and 6 prizes.",
        "np.arange(a, b) stops just before b, and rng.choice replaces unless told not to.",
    ],
)
def raffle(attempt: Attempt) -> str:
    raffles = 1000
    for tickets, prizes in ((12, 5), (40, 3)):
        draws = np.array([attempt.sample(tickets, prizes, shape=prizes) for _ in range(raffles)])
        gaps, winners = np.diff(np.sort(draws)), set(draws.ravel())
        if not gaps.all():
            attempt.fail(
                "In some raffles a ticket won twice, as it can with replacement. A ticket that has "
                "won must stay out of the hat."
            )
        if winners != (sold := set(range(1, tickets + 1))):
            hats = {
                "Yours count from 0, but the tickets are numbered from 1.": range(tickets),
                "Your hat holds a 0, but the tickets are numbered from 1.": range(tickets + 1),
                "Is the upper end left out?": range(1, tickets),
                "Your hat holds one ticket too many.": range(1, tickets + 2),
                "Do you add 1 to numbers that already start from 1?": range(2, tickets + 2),
                "Those are the lottery's 49 balls: use `tickets`.": range(1, 50),
                "Only the first few can win. Do you draw from all the tickets?": range(
                    1, prizes + 1
                ),
            }
            seen = (
                f"Ticket {max(winners - sold):g} won a prize, but only 1 to {tickets} were sold."
                if winners - sold
                else f"Ticket {max(sold - winners)} never won in {raffles:,} raffles."
            )
            attempt.fail(seen + first_made({m: winners == set(hat) for m, hat in hats.items()}))
        # One winner a raffle, picked by us, so that the order of the winners doesn't matter.
        one_each = attempt.rng.permuted(draws, axis=1)[:, 0]
        attempt.expect_law(one_each, stats.randint(1, tickets + 1), what="list of winners")
        # Each ticket can have its fair chance while some sets of tickets have more than theirs.
        pairs = stats.hypergeom(tickets, prizes - 1, prizes)
        mean = np.sum(gaps == 1) / raffles
        attempt.expect_close(
            mean,
            pairs.mean(),
            what="mean count of winning pairs like 7 and 8",
            se=pairs.std() / math.sqrt(raffles),
            mistakes={"So not every set of winners is equally likely.": mean},
        )
        highest = np.arange(prizes, tickets + 1)
        chances = special.comb(highest - 1, prizes - 1) / math.comb(tickets, prizes)
        attempt.expect_law(
            draws.max(axis=1),
            stats.rv_discrete(values=(highest, chances)),
            what="list of each raffle's highest winner",
            mistakes={"So not every set of winners is equally likely.": True},
        )
    return "Every ticket has the same chance, and none wins twice."


def _turns_apart(first: NDArray, second: NDArray) -> int:
    """How far into one game the other's opening scores come again, or 0 if they never do."""
    a, b = (scores.astype(np.uint8).tobytes() for scores in (first, second))
    return max(a.find(b[:60]), b.find(a[:60]), 0)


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
            rewound = all(
                np.all(game == np.random.default_rng(s).integers(1, 7, size=dice).max())
                for s, game in ((seed, scores), (seed + 1, neighbour))
            )
            cause = "Is the stream rewound before every turn, or are the dice thrown only once?"
            attempt.fail(f"All {n:,} turns scored {scores[0]:g}.{first_made({cause: rewound})}")
        if not np.array_equal(scores, again):
            attempt.fail("The same seed gave different scores. Is your generator made from `seed`?")
        mistakes = wrong_faces(dice) | {
            "These are single throws. Do all the dice of a turn fall alike?": scored(1),
            "Is this the total of the dice, and not the highest?": scored(dice, np.sum),
            "Is this the lowest of the dice?": scored(dice, np.min),
            "Is this the place of the highest die? max gives its number.": scored(dice, np.argmax),
            "These are the scores of two dice. Is `dice` used?": scored(2),
            "You throw one die too many.": scored(dice + 1),
            "Nearly every turn scores 6. Is each the highest of its own dice alone?": scored(60),
        }
        law = stats.rv_discrete(values=(faces, (faces**dice - (faces - 1) ** dice) / 6**dice))
        attempt.expect_law(scores, law, what="list of scores", mistakes=mistakes)
        # The scores vary as they should, so no long run of them comes twice by chance.
        if np.array_equal(scores, neighbour):
            attempt.fail(f"Seeds {seed} and {seed + 1} gave the same scores. Is `seed` ignored?")
        if apart := _turns_apart(scores, neighbour):
            attempt.fail(
                f"Seeds {seed} and {seed + 1} gave the same scores, {apart:,} "
                f"turn{'s' * (apart > 1)} apart. Seeds that count along with the turn make "
                "different runs overlap."
            )
        doubled = attempt.array(attempt.evaluate(dice, 100, 2 * seed), shape=100)
        if any(np.array_equal(doubled, scores[first:200:2]) for first in (0, 1)):
            attempt.fail(
                f"Seed {2 * seed} gave every second score of seed {seed}. Multiplying the seed by "
                "the turn makes different runs overlap."
            )
    return "Mended: the turns are independent, and the seed repeats the whole game."


def _shared(people: int, days: int = 365) -> float:
    return 1 - math.perm(days, people) / days**people


def _expect_parties(attempt: Attempt, n: int, people: int, goal: float) -> None:
    """Enough parties to meet the goal, and at most twice the worst case's, bar rounding."""
    variance, worst = _shared(people) * (1 - _shared(people)), 0.25 / goal**2
    if variance / goal**2 - 1 <= n <= 2 * worst + 2:
        return
    sizes = {
        "That is 1/goal. Square the goal when you solve for n.": 1 / goal,
        "That is 0.25/goal. Square the goal when you solve for n.": 0.25 / goal,
        "That is 0.5/goal, which is √n. Square it.": 0.5 / goal,
        "That is (0.25/goal)². But 0.25 is a variance, and so is already a square.": worst / 4,
        "That is 1/goal², as if p(1 − p) could be 1, or the goal were 2 standard errors.": 4
        * worst,
        "The goal is for the standard error itself, so leave out the 1.96.": 1.96**2 * worst,
        "That is one value a guest, and we need one a party. Check your axis.": people,
    }
    named = first_made({m: abs(n - size) <= 1.5 for m, size in sizes.items()})
    if n > worst:
        attempt.fail(
            f"{n:,} parties are more than twice what the worst case needs for a goal of {goal}."
            + (named or " How large can p(1 − p) be?")
        )
    attempt.fail(
        f"With {n:,} parties the standard error is {told_apart(math.sqrt(variance / n), goal)[0]}, "
        f"and the goal is {goal}: you need more parties."
        + (named or " Take enough for the worst case, whatever the chance is.")
    )


@exercise(
    "birthdays-to-a-goal",
    hints=[
        "A party is a lottery game with 365 balls that are put back: see repeats_a_ball.",
        "The standard error is √(p(1 − p)/n). Which p makes it largest?",
        "Put that p in, set the standard error equal to the goal, and solve for n.",
    ],
)
def birthdays(attempt: Attempt) -> str:
    # A size taken from a pilot run, with no margin, is too small half the time: so try many.
    quick = [(people, 0.017) for people in (14, 15, 16, 17, 18, 30, 31, 33, 34, 35)]
    for people, goal in ((23, 0.012), (15, 0.004), (32, 0.007), *quick):
        result = attempt.call(people, goal)
        if not isinstance(result, Estimate):
            attempt.fail(
                "Your result has no standard error. Return estimate(shared), where shared holds "
                "True or False for each party."
            )
        value, n = result.value, result.n
        if attempt.draws.total() < n or abs(value * n - round(value * n)) > 1e-7 * n:
            attempt.fail(f"Your value is not a share of {n:,} simulated parties.")
        if attempt.draws.total() < 2 * n:
            attempt.fail("You drew under two numbers a party. Draw a birthday for each guest.")
        _expect_parties(attempt, n, people, goal)
        p = _shared(people)
        one_pair = math.comb(people, 2) * math.perm(365, people - 1) / 365**people
        chances = {
            "That is the chance that all the birthdays differ.": 1 - p,
            "No party has a match. Is np.all in place of np.any, or can no day be drawn twice?": 0,
            "Every party has a match. Are there 365 days, and do you look for a gap of 0?": 1,
            "That is the chance with the lottery's 49 balls. Draw from 365 days.": _shared(
                people, days=49
            ),
            "Do you compare only neighbours without sorting, or only with one guest or one day?": (
                1 - (364 / 365) ** (people - 1)
            ),
            "That is the chance of exactly one match. More than one counts too.": one_pair,
            "That is the chance of two or more matches. One is enough.": p - one_pair,
            "That is the chance for 6 guests. Is `people` used?": _shared(6),
            "That is the chance for 23 guests. Is `people` used?": _shared(23),
            "That is the chance with one guest fewer. Is one left out?": _shared(people - 1),
            "That is the chance with one guest more.": _shared(people + 1),
        }
        mistakes = {m: (q, math.sqrt(q * (1 - q) / n)) for m, q in chances.items()}
        # Matches may be counted as repeated days or as pairs of guests.
        days, pairs = people - 365 * (1 - (364 / 365) ** people), math.comb(people, 2) / 365
        mistakes["That is the mean number of matches. Ask only whether there is one."] = (
            (days + pairs) / 2,
            result.se + (pairs - days) / 4,
        )
        se = math.sqrt(p * (1 - p) / n)
        attempt.expect_close(value, p, what="chance", se=se, mistakes=within_noise(value, mistakes))
        own = math.sqrt(abs(value * (1 - value)) / n)
        attempt.expect_close(result.se, own, what="standard error", rtol=0.1)
    return "The right chance, as accurate as was asked, and no great waste."
