"""A cause is named only when the answer's output matches that mistake."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from shell import check_in_a_cell

from helpers import exercise
from mc_workbook.checking.fit import Like


@exercise("test-squares")
def squares(attempt):
    for r in (3, 5):
        mistakes = {"Doubled?": 2 * r, "Three added?": r + 3}
        attempt.expect_close(attempt.evaluate(r), r**2, what="square", mistakes=mistakes)


@exercise("test-larger")
def larger(attempt):
    mistakes = {
        "The smaller?": Like(lambda rng: rng.random((5000, 2)).min(axis=1)),
        "The mean?": stats.triang(0.5),
    }
    attempt.expect_law(attempt.sample(5000, shape=5000), lambda x: x**2, mistakes=mistakes)


@exercise("test-narrow")
def narrow(attempt):
    attempt.expect_law(attempt.sample(100_000, shape=100_000), stats.norm(0, 0.02))


@exercise("test-labelled")
def labelled(attempt):
    attempt.expect_close(attempt.answer, pd.Series({"wet": 1 / 3, "dry": 2 / 3}), what="law")


def message(exercise_id, answer):
    verdict, _ = check_in_a_cell(exercise_id, answer)
    assert verdict.status == "failed"
    return verdict.message


@pytest.mark.parametrize(
    ("answer", "causes"),
    [(lambda r: 2 * r, ["Doubled?"]), (lambda r: r + 3, ["Three added?"]), (lambda r: 6, [])],
)
def test_mistakes_that_agree_at_the_first_setting_are_told_apart_at_the_next(answer, causes):
    said = message("test-squares", answer)
    assert "is 6, where 9 is right" in said
    assert re.findall(r"Doubled\?|Three added\?", said) == causes


@pytest.mark.parametrize(
    ("answer", "causes"),
    [
        (lambda n, rng: rng.random((n, 2)).min(axis=1), ["The smaller?"]),
        (lambda n, rng: rng.random((n, 2)).mean(axis=1), ["The mean?"]),
        (lambda n, rng: rng.random((n, 3)).min(axis=1), []),
        (lambda n, rng: rng.random(n), []),
    ],
)
def test_a_law_that_only_leans_towards_a_mistake_is_not_given_its_name(answer, causes):
    assert re.findall(r"The \w+\?", message("test-larger", answer)) == causes


def test_two_numbers_that_are_said_to_differ_look_different():
    said = message("test-narrow", lambda n, rng: 0.0206 * rng.uniform(-(3**0.5), 3**0.5, n))
    yours, ours = map(float, re.search(r"variance is (\S+), against (\S+)\.", said).groups())
    assert (yours, ours) == (pytest.approx(0.0206**2, rel=0.02), 0.0004)
    assert "is 9.0001, where 9 is right" in message("test-squares", lambda r: r**2 + 1e-4)


def test_an_answer_is_matched_by_label_and_at_its_own_precision():
    shares = pd.Series({"dry": 2 / 3, "wet": 1 / 3})
    assert check_in_a_cell("test-labelled", shares)[0]
    assert check_in_a_cell("test-labelled", np.float16([1 / 3, 2 / 3]))[0]
    assert "['dry', 'damp']" in message("test-labelled", shares.rename({"wet": "damp"}))
