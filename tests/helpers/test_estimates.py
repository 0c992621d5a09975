"""Estimates: their numbers against SciPy, how they print, and what they refuse."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from helpers.estimates import Estimate, estimate, estimate_ratio

U = np.random.default_rng(6).random(1000)
quick = settings(derandomize=True, deadline=None, database=None, max_examples=60)


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series])
def test_a_mean_and_its_t_interval(kind):
    x = U[:12]
    result = estimate(kind(x))
    assert (result.value, result.se, result.n) == pytest.approx((x.mean(), stats.sem(x), 12))
    assert result.interval(0.9) == pytest.approx(stats.ttest_1samp(x, 0).confidence_interval(0.9))
    assert {type(x) for x in (result.value, result.se, *result.interval())} == {float}


@quick
@given(st.integers(0, 50), st.integers(0, 50), st.floats(0.5, 0.999))
def test_booleans_get_wilsons_interval(hits, misses, level):
    if hits + misses < 2:
        misses = 2
    result = estimate([True] * hits + [False] * misses)
    wilson = stats.binomtest(hits, hits + misses).proportion_ci(level, "wilson")
    assert result.interval(level) == pytest.approx(wilson)
    assert result.se > 0


@pytest.mark.parametrize("dtype", [bool, "boolean", object])
def test_no_hits_is_not_certainty(dtype):
    none = estimate(pd.Series(U < 0, dtype=dtype))
    assert str(none) == "0 (no hits in 1,000; 95% interval 0 to 0.0038)"
    assert str(estimate(U >= 0)) == "1 (no misses in 1,000; 95% interval 0.9962 to 1)"


@pytest.mark.parametrize(
    ("shift", "scale"), [(1e9, 1), (1e13, 1), (0, 1e-15), (0, 1e-200), (0, 1e300), (-5e-16, 1e-15)]
)
def test_the_error_survives_any_shift_and_scale(shift, scale):
    assert estimate(shift + scale * U).se / scale == pytest.approx(stats.sem(U), rel=1e-3)


def test_rare_tiny_weights_are_not_taken_for_rounding_error():
    assert estimate(1e-15 * (U < 0.1)).se / 1e-15 == pytest.approx(stats.sem(U < 0.1))
    signed = (U < 0.1) * (U - 0.05)
    assert estimate(1e-10 * signed).se / 1e-10 == pytest.approx(stats.sem(signed))


def test_antithetic_pairs_have_the_error_of_their_means():
    pairs = (np.exp(U[:500]) + np.exp(1 - U[:500])) / 2
    se_of_se = 0.00280 * np.sqrt((stats.kurtosis(pairs) + 2) / 2000)
    assert abs(estimate(pairs).se - 0.00280) < 5 * se_of_se


@pytest.mark.parametrize(
    ("g", "scale", "printed"),
    [
        (lambda u: u, 1, "0.5"),
        (lambda u: 0.1 + 7 * u / 3, 1, "1.26667"),
        (lambda u: 1e9 + u / 3, 1, "1,000,000,000.167"),
        (lambda u: 100 * u / 3 - 50 / 3, 1, "0"),
        (lambda u: np.sin(2 * np.pi * u), 1, "0"),
        (lambda u: np.cos(np.pi * u), np.pi, "0"),
        (lambda u: 1e5 * np.cos(np.pi * u), 1, "0"),
        (lambda u: np.cos(np.pi * u) + 0.001, 1, "0.001"),
    ],
)
def test_pairs_that_cancel_say_that_nothing_varied(g, scale, printed):
    result = estimate(scale * (g(U) + g(1 - U)) / 2)
    assert (str(result), result.se) == (f"{printed} (nothing varied in 1,000 values)", 0)


@pytest.mark.parametrize(
    ("value", "se", "exact", "printed"),
    [
        (0.24931, 0.00251, 0.25, "0.2493 ± 0.0025 (exact 0.25)"),
        (3.1312, 0.0164, np.pi, "3.131 ± 0.016 (exact 3.1416)"),
        (1.23456, 0.0996, None, "1.23 ± 0.10"),
        (-0.00001, 0.012, 0, "0.000 ± 0.012 (exact 0)"),
        (3.4123e-6, 2.4e-8, 3.39767e-6, "3.412e-6 ± 0.024e-6 (exact 3.3977e-6)"),
        (1e9 + 0.0123, 0.0316, 1e9, "1,000,000,000.012 ± 0.032 (exact 1,000,000,000)"),
        (751_498, 12_345, None, "751,000 ± 12,000"),
        (502_812, 9213, None, "502,800 ± 9,200"),
        (2.5, 1e-17, None, "2.5 (nothing varied in 100 values)"),
        (0, 0, 1e-7, "0 (nothing varied in 100 values; exact 1e-7)"),
    ],
)
def test_printing(value, se, exact, printed):
    result = Estimate(np.float64(value), np.float64(se), np.int64(100), exact)
    assert str(result) == repr(result) == f"{result}" == printed


def test_a_format_chooses_the_digits_or_the_width():
    result = Estimate(0.0512, 0.0022, 10_000)
    assert f"{result:.1%}" == "5.1% ± 0.2%"
    assert f"{result:>17}" == "  0.0512 ± 0.0022"


@quick
@given(st.floats(-1e6, 1e6), st.integers(-100, 100), st.floats(1, 10))
def test_what_is_printed_reads_back_to_within_a_twentieth_of_the_error(ratio, power, digits):
    se = digits * 10.0**power
    value, error = map(float, str(Estimate(ratio * se, se, 9)).replace(",", "").split(" ± "))
    assert max(abs(value - ratio * se), abs(error - se)) <= 0.0501 * se


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([], "is empty"),
        ([1.0], "only one value"),
        (0.5, "not their mean"),
        ([1, np.nan, np.inf], r"NaN or infinity in 2 of 3 places, first at \[1\]"),
        ([1, None], "missing"),
        (pd.Series([True, None], dtype="boolean"), "missing"),
        (np.ma.array([1, 2, 3], mask=[0, 0, 1]), "masked"),
        (np.ones((5, 2)), r"values.mean\(axis=1\)"),
        (["1", "2"], "real numbers"),
        ([1j, 2], "real numbers"),
        ((x for x in U), "list or array"),
    ],
)
def test_bad_values(values, message):
    with pytest.raises((TypeError, ValueError), match=message):
        estimate(values)


def test_bad_arguments():
    with pytest.raises(ValueError, match="0.95 for 95%"):
        estimate(U).interval(95)
    with pytest.raises(ValueError, match="exact must be a finite"):
        estimate(U, exact=np.nan)
    with pytest.raises(ValueError, match="se must be at least 0"):
        Estimate(1, -1, 10)


@pytest.mark.parametrize(
    "x",
    [[2**-42, 2**-43], [2**-42, 2**-43, 2**-44], [0, 0, 0, 2**-50], [-(2**-40), 2**-40, 2**-41]],
)
def test_small_powers_of_two_are_not_taken_for_rounding_error(x):
    result = estimate(x)
    assert (result.value, result.se) == pytest.approx((np.mean(x), stats.sem(x)), rel=1e-9, abs=0)


@quick
@given(st.floats(-50, 50).filter(lambda a: abs(a) > 0.01), st.floats(-50, 50))
def test_arithmetic_on_an_estimate_is_arithmetic_on_its_values(a, b):
    e = estimate(U, exact=0.5)
    for f in (lambda x: a * x + b, lambda x: b - x / a, lambda x: -(b + x * np.float64(a)) - 1):
        got, wanted = f(e), estimate(f(U), exact=f(0.5))
        assert (got.value, got.se, got.n, got.exact, *got.interval()) == pytest.approx(
            (wanted.value, wanted.se, wanted.n, wanted.exact, *wanted.interval()), abs=1e-9
        )


@pytest.mark.parametrize("hits", [0, 3, 40])
def test_a_scaled_share_keeps_wilsons_interval(hits):
    result = 1 - np.float64(4) * estimate(np.arange(40) < hits)
    low, high = stats.binomtest(hits, 40).proportion_ci(method="wilson")
    assert result.interval() == pytest.approx((1 - 4 * high, 1 - 4 * low))
    assert ("no hits in 40; 95% interval 0.65 to 1" in str(result)) == (hits == 0)


def test_two_estimates_are_not_combined_as_if_one_were_exact():
    with pytest.raises(TypeError, match="share their draws"):
        estimate(U) - estimate(U)


def test_a_ratio_has_the_delta_methods_error():
    x, y = U**2, U + 1
    slope = np.array([1, -x.mean() / y.mean()]) / y.mean()
    result = estimate_ratio(x, y, exact=2 / 9)
    assert result.value == pytest.approx(x.sum() / y.sum())
    assert result.se == pytest.approx(np.sqrt(slope @ np.cov(x, y) @ slope / len(x)))
    assert (result.n, result.exact) == (len(x), 2 / 9)


@pytest.mark.parametrize("constant", [1, 1e-250, 1e250])
def test_self_normalised_intervals_cover(constant):
    x = np.random.default_rng(7).normal(0, 2, (1000, 400))
    w = constant * np.exp(x**2 / 8 - x**2 / 2)
    ends = np.array([estimate_ratio(*pair).interval() for pair in zip(w * x**2, w, strict=True)])
    assert np.mean((ends[:, 0] < 1) & (ends[:, 1] > 1)) == pytest.approx(0.95, abs=0.035)


@pytest.mark.parametrize(
    ("top", "bottom", "message"),
    [
        ([1, 2], [1, 2, 3], "one of each"),
        ([1], [1], "at least two"),
        ([1, 2], [0, 0], "can't be told from 0"),
        ([1, 2, 3], [-1, 2, 0.1], "can't be told from 0"),
        ([1, 2], [1, np.nan], "bottom has NaN"),
    ],
)
def test_bad_ratios(top, bottom, message):
    with pytest.raises(ValueError, match=message):
        estimate_ratio(top, bottom)
