"""Markov chains and random walks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter5.means import expect_means

Pair = tuple[float, float]


def _wrong_lifts(fail: float, mend: float) -> dict[str, Pair]:
    """Each mistake's chances of leaving state 0, and of leaving state 1."""
    broken, twice = fail / (fail + mend), "Make one change a day at most: if, then else."
    return {
        "Are `fail` and `mend` swapped?": (mend, fail),
        "A broken lift stays broken with chance `mend`. Is row 1, or its test, back to front?": (
            fail,
            1 - mend,
        ),
        "A working lift goes on with chance `fail`. Is row 0, or its test, back to front?": (
            1 - fail,
            mend,
        ),
        "These are the chances of staying. Are both rows, or both tests, back to front?": (
            1 - fail,
            1 - mend,
        ),
        "Are the rows written as columns, or is `fail` used in both states?": (fail, fail),
        "Is `mend` used in both states?": (mend, mend),
        "Tomorrow doesn't depend on today: row 0 is used in both states.": (fail, 1 - fail),
        "Tomorrow doesn't depend on today: row 1 is used in both states.": (1 - mend, mend),
        "Each day is drawn afresh from the long-run shares. It must depend on the day before.": (
            broken,
            1 - broken,
        ),
        f"Can your lift fail and be mended on the same day? {twice}": (fail * (1 - mend), mend),
        f"Can your lift be mended and fail on the same day? {twice}": (fail, mend * (1 - fail)),
        f"Can one uniform mend your lift and break it again? {twice}": (fail, max(mend - fail, 0)),
    }


@exercise(
    "lift-as-a-chain",
    hints=[
        "Row 0 of the matrix is the law of tomorrow's state, if the lift works today.",
        "Each row sums to 1. From state 1, which column does a repair lead to?",
    ],
)
def lift(attempt: Attempt) -> str:
    days, names = 20_000, ("working", "broken")
    bad_start = "Your lift is broken on day 0. The path should start with state 0."
    for fail, mend in ((0.1, 0.35), (0.6, 0.15)):
        path = attempt.array(attempt.call(fail, mend, days), shape=(None,), what="path")
        if len(path) != days + 1:
            attempt.fail(
                f"Your path has {len(path):,} states. Day 0 and {days:,} more make {days + 1:,}."
            )
        if not np.isin(path, (0, 1)).all():
            attempt.fail("Your path has states other than 0 (working) and 1 (broken).")
        if path[0]:
            attempt.fail(bad_start)
        changes = {}
        for state, name in enumerate(names):
            left = path[1:][path[:-1] == state] != state
            if len(left) and not left.any():
                attempt.fail(f"Once your lift is {name}, it stays {name} to the end of the path.")
            changes[f"share of {name} days that are followed by a change"] = left
        expect_means(attempt, changes, (fail, mend), _wrong_lifts(fail, mend))
        # The shares fix only the mean length of a spell. A chain has no memory, either.
        spells = np.diff(np.flatnonzero(np.diff(path)), prepend=-1)
        for state, chance in enumerate((fail, mend)):
            what = f"list of the lengths of {names[state]} spells"
            attempt.expect_law(spells[state::2], stats.geom(chance), what=what)
    if any(attempt.sample(0.6, 0.15, 3, shape=4)[0] for _ in range(20)):
        attempt.fail(bad_start)
    return "Your lift breaks down and is mended at the right rates."


def _match(win: float, lose: float, lead: int) -> Pair:
    """Ada's chance and the mean length: a gambler's ruin, slowed by the drawn games."""
    chance = win**lead / (win**lead + lose**lead)
    return chance, lead * (2 * chance - 1) / (win - lose)


def _law_of_length(win: float, lose: float, lead: int) -> Any:
    """Follow the chances of each lead, game by game, and note how much ends at each."""
    playing, ended = np.eye(2 * lead - 1)[lead - 1], []
    while playing.sum() > 1e-14:
        after = np.convolve(playing, [lose, 1 - win - lose, win])
        ended.append(after[0] + after[-1])
        playing = after[1:-1]
    return stats.rv_discrete(values=(np.arange(len(ended)) + 1, ended))


def _wrong_matches(win: float, lose: float, lead: int) -> dict[str, Pair]:
    chance, length = _match(win, lose, lead)
    p, losses = win / (win + lose), np.arange(lead)
    ends = stats.nbinom.pmf(losses, lead, [[p], [1 - p]])  # of a race to `lead` wins
    # A walk that is never stopped drifts off, after this many games within the limits.
    within = (lead + np.sum(min(win / lose, lose / win) ** losses[1:])) / abs(win - lose)
    overlap = "The stretches of (0, 1) for a win and for a loss overlap"
    frozen = "Only those that are still playing may move."
    return {
        "That is Ben's chance. Is a comparison the wrong way round?": (1 - chance, length),
        "Do drawn games count as losses?": _match(win, 1 - win, lead),
        "Do drawn games count as wins?": _match(1 - lose, lose, lead),
        "Are the chances of a loss and of a draw swapped?": _match(win, 1 - win - lose, lead),
        "Does the match go on until the lead is one too many?": _match(win, lose, lead + 1),
        "Does the match stop when the lead is one too few?": _match(win, lose, lead - 1),
        "Does a second uniform decide a loss? Ben then wins too seldom: use one a game.": (
            _match(win, (1 - win) * lose, lead)
        ),
        "Can both players win the same game? Let one uniform settle it.": (
            _match(win * (1 - lose), lose * (1 - win), lead)
        ),
        f"{overlap}. A loss runs from win to win + lose.": _match(win, max(lose - win, 0), lead),
        f"{overlap}, and cancel where they do.": _match(
            max(win - lose, 0), max(lose - win, 0), lead
        ),
        "Does the match end at `lead` wins? It is the difference in wins that counts.": (
            ends[0].sum(),
            ends.sum(axis=0) @ (lead + losses) / (win + lose),
        ),
        f"Do finished matches go on being played? {frozen}": (win > lose, within),
        f"Does the lead go on changing after a match is over? {frozen}": (0, within),
        "Are the drawn games left out of the count?": (chance, length * (win + lose)),
        "Each count is one too many. Is the start counted as a game?": (chance, length + 1),
        "Each count is one too few. Is the first or the last game left out?": (chance, length - 1),
    }


def _expect_own_counts(attempt: Attempt, games: NDArray, lead: int) -> None:
    if np.any(games % 1):
        attempt.fail("Some of your lengths aren't whole numbers. Count each match's own games.")
    if np.all(np.diff(games) > 0):
        attempt.fail("Each match is longer than the one before. Does each count start from 0?")
    if games[0] and not games[1:].any():
        attempt.fail("Only your first match has any games. Does each match start level?")
    if np.ptp(games) == 0:
        same, drawn = f"All of your matches last {games[0]:g} games.", attempt.draws.total()
        if drawn < len(games):
            attempt.fail(f"{same} You drew only {drawn:,} random numbers. Is a size missing?")
        if games[0] == lead:
            attempt.fail(
                f"{same} Do you return the lead, or stop as soon as one match ends? Go on while "
                "any is still being played."
            )
        attempt.fail(f"{same} Each needs a count of its own, which stops when that match ends.")


@exercise(
    "chess-match",
    hints=[
        "Follow Ada's wins minus Ben's: a walk from 0, with steps of +1, −1 and 0.",
        "One uniform settles a game. Cut (0, 1) into three stretches, as in 2.3.",
        "In play_games, change the start, the rule for who is still playing, and the gains.",
    ],
)
def chess(attempt: Attempt) -> str:
    n = 4000
    for rules in ((0.2, 0.3, 2), (0.35, 0.25, 3)):
        won, games = attempt.parts(attempt.call(*rules, n), "won", "games")
        won = attempt.array(won, shape=n, what="array of winners")
        games = attempt.array(games, shape=n, what="array of lengths")
        if not np.isin(won, (0, 1)).all():
            if np.isin(games, (0, 1)).all():
                attempt.fail("Your two arrays are the other way round. Return the winners first.")
            attempt.fail("Your first array should hold only True or False: did Ada win the match?")
        _expect_own_counts(attempt, games, rules[-1])
        samples = {"share of matches won by Ada": won, "mean number of games": games}
        expect_means(attempt, samples, _match(*rules), _wrong_matches(*rules))
        attempt.expect_law(games, _law_of_length(*rules), what="array of lengths")
    return "Ada wins as often as she should, and the matches last as long."
