"""Checks for chapter 4's ellipse, short factor, Cholesky row, wild days and audit."""

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter4.normal import N, covariance, expect_normal, wrong_factors

DIRECTIONS = {"east": [1, 0], "north": [0, 1], "north-east": [0.5**0.5, 0.5**0.5]}


def _ellipse_through(points: NDArray) -> tuple[NDArray, NDArray] | None:
    """The centre c and matrix S for which (x − c)ᵀ S⁻¹ (x − c) = 1 at every point, if any."""
    middle = points.mean(axis=0)
    x, y = (points - middle).T
    terms = np.column_stack([x**2, 2 * x * y, y**2, 2 * x, 2 * y])
    a, b, c, *slopes = fitted = np.linalg.lstsq(terms, np.ones(len(x)), rcond=None)[0]
    if len(x) < 8 or np.abs(terms @ fitted - 1).max() > 0.01 or a * c <= b**2:
        return None
    form = np.array([[a, b], [b, c]])
    shift = -np.linalg.solve(form, slopes)
    return middle + shift, np.linalg.inv(form) * (1 + shift @ form @ shift)


def _expect_ellipse(
    attempt: Attempt, curves: list[NDArray], mean: NDArray, cov: NDArray, chance: float
) -> None:
    arcs = [points for points in curves if _ellipse_through(points)]
    if not arcs or not (found := _ellipse_through(np.vstack(arcs))):
        attempt.fail("Draw one ellipse, with ax.plot(x, y), through 20 or more of its points.")
    centre, matrix = found[0].round(9) + 0.0, found[1]
    shifts = {"Add the mean to the ellipse too.": np.zeros(2)}
    attempt.expect_close(centre, mean, what="ellipse's centre", rtol=0.01, mistakes=shifts)
    square, lower = stats.chi2(2).ppf(chance), np.linalg.cholesky(cov)
    values, vectors = np.linalg.eigh(cov)
    matrices = {
        "Is the circle's radius 1? Find it from `chance`.": cov,
        "Is the square root missing from the radius?": square**2 * cov,
        "That radius is for one dimension. Use the circle's.": stats.chi2(1).ppf(chance) * cov,
        "That ellipse holds 1 − chance.": stats.chi2(2).isf(chance) * cov,
        "Did you stretch by Σ or its eigenvalues, and not by a factor?": square * cov @ cov,
        "Is the factor's .T missing?": square * lower.T @ lower,
        "Its axes have the right lengths, but it isn't turned. Is Q, or a .T, missing?": (
            square * np.diag(values)
        ),
        "It isn't tilted: the correlation is lost.": square * np.diag(np.diag(cov)),
    }
    for name, w in DIRECTIONS.items():
        attempt.expect_close(
            np.sqrt(w @ matrix @ w),
            np.sqrt(square * (w @ cov @ w)),
            what=f"ellipse's reach to the {name} of its centre",
            rtol=0.01,
            mistakes={message: np.sqrt(w @ wrong @ w) for message, wrong in matrices.items()},
        )
    angles = np.sort(np.arctan2(*np.linalg.solve(lower, (np.vstack(arcs) - mean).T)))
    if np.diff(angles, append=angles[0] + 2 * np.pi).max() > 1:
        attempt.fail("Part of your ellipse is missing. Let the angle run from 0 to 2π.")


@exercise(
    "draw-search-ellipse",
    hints=[
        "Solve 1 − exp(−r²/2) = chance for r. The circle's points are r · (cos a, sin a).",
        "Put the circle's points in the rows of a table, and map them just as you map the normals.",
        "np.linspace(0, 2 * np.pi, 200) gives the angles, and ax.plot(x, y, '.') draws points.",
    ],
)
def search(attempt: Attempt) -> str:
    for centre, cov, chance in (
        ([12.0, 5.0], covariance([4, 2], 0.7), 0.95),
        ([-3.0, 8.0], covariance([0.5, 1.5], -0.6), 0.6),
    ):
        mean = np.array(centre)
        drawing = attempt.draw(mean, cov, chance, N, random=True)
        curves = [np.column_stack([curve.x, curve.y]) for curve in drawing.curves]
        _expect_ellipse(attempt, curves, mean, cov, chance)
        # The rafts may come in two colours, inside and outside, and the centre may be marked.
        clouds = [points for points in curves if len(points) > 8 and not _ellipse_through(points)]
        if (count := sum(map(len, clouds))) != N:
            attempt.fail(f"Your ellipse is right. Draw {N:,} positions too: we found {count:,}.")
        expect_normal(
            attempt,
            attempt.rng.permutation(np.vstack(clouds)),
            mean,
            cov,
            covariances=wrong_factors(cov),
            means={"Add the mean to the positions too.": np.zeros(2)},
            what="positions' covariance",
        )
        attempt.expect_labels(drawing)
    return "The ellipse holds the raft as often as asked."


@exercise(
    "fewest-ingredients",
    hints=[
        "v, values, _ = np.linalg.svd(cov) puts the largest first. How many reach the share?",
        "Keep v[:, :k], and multiply each of its columns by the root of its own value.",
    ],
)
def ingredients(attempt: Attempt) -> str:
    for spectrum, share in (
        ([20, 2, 1.2, 0.9, 0.6, 0.3], 0.85),
        ([20, 2, 1.2, 0.9, 0.6, 0.3], 0.95),
        ([4, 0.6, 0.4], 0.7),
        ([0.5, 0.3], 0.9),
    ):
        values, d = np.array(spectrum), len(spectrum)
        turn = stats.ortho_group.rvs(d, random_state=attempt.rng)
        cov = turn * values @ turn.T
        cov = (cov + cov.T) / 2
        factor = attempt.array(attempt.evaluate(cov, share), shape=(d, None), what="factor")
        k, by_roots, from_smallest = (
            1 + np.sum(np.cumsum(v) < share * v.sum()) for v in (values, values**0.5, values[::-1])
        )
        counts = {
            "Those fall just short of the share. Keep the column that reaches it too.": k - 1,
            "Did you add up the roots? It is variances that add.": by_roots,
            "Did you start from the smallest? eigh lists them first.": from_smallest,
        }
        attempt.expect_close(factor.shape[1], k, what="number of columns", mistakes=counts)
        v, kept = np.linalg.svd(cov)[0], values[:k]
        exact = v[:, :k] * kept @ v[:, :k].T
        mistakes = {
            "Each column needs the root of its singular value.": v[:, :k] * kept**2 @ v[:, :k].T,
            "These columns have length 1: where are the singular values?": v[:, :k] @ v[:, :k].T,
            "Did you keep rows of V, or columns of Wᵀ? Keep columns of V.": v[:k].T * kept @ v[:k],
            "Don't scale the columns up.": exact * values.sum() / kept.sum(),
        }
        attempt.expect_close(factor @ factor.T, exact, what="factor's AAᵀ", mistakes=mistakes)
    return "The fewest ingredients that supply the share."


@exercise(
    "cholesky-new-row",
    hints=[
        "The new row times old row j must be links[j]. Start at j = 0: one product, one unknown.",
        "For each later j, subtract the products that you know, and divide by lower[j, j].",
        "The new row times itself must be the variance. That gives its last entry.",
    ],
)
def new_row(attempt: Attempt) -> str:
    for cov in (
        covariance([2, 0.5, 1.5, 3], [0.6, -0.4, 0.2, 0.2, 0.3, -0.1]),
        covariance([3, 2], -0.8),
        covariance([0.5, 4, 2], [-0.3, 0.4, 0.5]),
    ):
        whole = np.linalg.cholesky(cov)
        lower, links, variance, row = whole[:-1, :-1], cov[-1, :-1], cov[-1, -1], whole[-1, :-1]
        got = attempt.array(attempt.evaluate(lower, links, variance), shape=len(cov), what="row")
        pivots = np.diag(lower)
        mistakes = {
            "Subtract the products of the earlier entries before you divide.": links / pivots,
            "Is the division by lower[j, j] missing?": (
                linalg.solve_triangular(lower, links, lower=True, unit_diagonal=True)
            ),
            "Are the rows and the columns of `lower` swapped?": np.linalg.solve(lower.T, links),
            "These are the covariances themselves.": links,
        }
        attempt.expect_close(got[:-1], row, what="row", mistakes=mistakes)
        ends = {
            "That is the remainder r. Take its root.": variance - row @ row,
            "Subtract the variance that the other entries explain.": np.sqrt(variance),
            "Subtract the squares of the other entries.": np.sqrt(variance - row.sum()),
        }
        attempt.expect_close(got[-1], whole[-1, -1], what="last entry", mistakes=ends)
    return "That is the last row of the larger matrix's Cholesky factor."


@exercise(
    "shared-wild-days",
    hints=[
        "Draw n calm days, and one label for each row. Multiply the wild rows by `stretch`.",
        "Stretching a vector multiplies its covariance by stretch². Average that over the labels.",
        "So a calm day's covariance must be smaller than `cov`. By what factor?",
    ],
)
def wild_days(attempt: Attempt) -> str:
    def at(cov: NDArray, p: float, stretch: float) -> None:
        d, variances = len(cov), np.diag(cov)
        x = attempt.sample(cov, p, stretch, 2 * N, shape=(2 * N, d))
        mean, square, fourth = (1 - p + p * stretch**power for power in (1, 2, 4))
        spread = fourth / square**2 * (np.outer(variances, variances) + 2 * cov**2) - cov**2
        mistakes = {
            "Is `cov` used for the calm days? The wild ones then add to it.": cov * square,
            "A covariance is multiplied by the square of the stretch.": cov * square / mean,
            "Average the squares of the stretches: don't square their average.": (
                cov * square / mean**2
            ),
            "That is a calm day's. Are any days wild, and are the draws scaled by a root?": (
                cov / square
            ),
            "Does each market get its own label? A day is wild for all or for none.": (
                cov * np.where(np.eye(d), 1, mean**2 / square)
            ),
        }
        se = np.sqrt(spread / len(x))
        attempt.expect_close(x.T @ x / len(x), cov, what="covariance", se=se, mistakes=mistakes)
        calm, wild = stats.chi2(d, scale=1 / square), stats.chi2(d, scale=stretch**2 / square)
        attempt.expect_law(
            np.sum(x * np.linalg.solve(cov, x.T).T, axis=1),
            lambda t: (1 - p) * calm.cdf(t) + p * wild.cdf(t),
            what="sample's squared distance D² (section 4.1)",
            mistakes={"These are plain normal vectors, with no wild days.": stats.chi2(d)},
        )

    at(covariance([2, 0.5], 0.8), 0.2, 3.0)
    at(covariance([1, 1.5, 0.7], [0.6, -0.4, 0.2]), 0.35, 2.0)
    return "The covariance that was asked for, from a law that is not normal."


@exercise(
    "mahalanobis-audit",
    hints=[
        "squared_distances, from 4.1, gives one D² for each row.",
        "If the claim is true, they are χ². Are the degrees of freedom the rows, or the columns?",
    ],
)
def audit(attempt: Attempt) -> str:
    def at(mean: NDArray, cov: NDArray, factor: NDArray, n: int) -> None:
        d = len(mean)
        x = mean + attempt.rng.standard_normal((n, d)) @ factor.T

        def squares(centre: NDArray, form: NDArray) -> NDArray:
            return np.sum((x - centre) @ form * (x - centre), axis=1)

        def p_value(numbers: NDArray, freedom: int = d) -> float:
            return stats.kstest(numbers, lambda t: stats.chi2.cdf(t, freedom)).pvalue

        inverse = np.linalg.inv(cov)
        right = squares(mean, inverse)
        mistakes = {
            "It is D² that is χ², and not D.": p_value(np.sqrt(right)),
            "The degrees of freedom are d: nothing was fitted.": p_value(right, d - 1),
            "Is 3 typed in for the degrees of freedom? They are d.": p_value(right, 3),
            "D² needs the inverse of Σ.": p_value(squares(mean, cov)),
            "That ignores the correlations.": p_value(squares(mean, np.diag(1 / np.diag(cov)))),
            "Subtract the mean first.": p_value(squares(0 * mean, inverse)),
            "Test the claimed mean and covariance, and not the sample's own.": p_value(
                squares(x.mean(axis=0), np.linalg.inv(np.cov(x, rowvar=False)))
            ),
            "That is the test's statistic. Return its p-value.": (
                stats.kstest(right, lambda t: stats.chi2.cdf(t, d)).statistic
            ),
        }
        got = attempt.evaluate(x, mean, cov)
        attempt.expect_close(got, p_value(right), what="p-value", rtol=1e-4, mistakes=mistakes)

    # Small samples, so that the mistakes' p-values are not all 0.
    cov = covariance([1.2, 0.8, 1.5], [0.6, -0.4, 0.2])
    at(np.array([0.5, -0.3, 1.0]), cov, np.linalg.cholesky(cov), 15)
    cov = covariance([1, 1], 0.8)
    at(np.array([1.0, 0.4]), cov, np.linalg.cholesky(cov).T, 30)
    return "One test for a whole vector, in any number of dimensions."
