"""The exercise on the logarithm of the density."""

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter4.normal import Mistakes, vetted


def _wrong_densities(x: NDArray, mean: NDArray, cov: NDArray, exact: float) -> Mistakes:
    """Most mistakes put something else in place of one of the formula's three terms."""
    d, gap, lower = len(x), x - mean, np.linalg.cholesky(cov)
    inverse, diagonal, z = np.linalg.inv(cov), np.diag(lower), np.linalg.solve(lower, gap)
    half_log, distance, each = np.log(diagonal).sum(), z @ z, np.log(2 * np.pi) / 2
    half_logs = {
        "Is the square root missing from the determinant?": 2 * half_log,
        "L's determinant is already the root of Σ's: don't halve it.": half_log / 2,
        "Where is the determinant?": 0,
        "The determinant divides the density: check its sign.": -half_log,
        "Σ isn't triangular, so its diagonal doesn't give its determinant.": (
            np.log(np.diag(cov)).sum() / 2
        ),
        "You take the log of the diagonal's sum. Add up its logs.": np.log(diagonal.sum()),
        "The determinant's term needs a logarithm too.": [
            diagonal.sum(),
            diagonal.prod(),
            diagonal.prod() ** 2 / 2,
        ],
    }
    if d > 100:
        half_logs["The determinant came out as 0, and a floor under it won't mend that."] = (
            np.log([1e-300, 1e-308, np.finfo(float).tiny, 1e-15, 1e-12, 1e-10]) / 2
        )
    distances = {
        "The exponent has half of D².": 2 * distance,
        "You use D, where D² is needed.": distance**0.5,
        "D² needs the inverse of Σ.": [gap @ cov @ gap, gap @ gap, np.sum((lower @ gap) ** 2)],
        "Dividing entry by entry is not the inverse of a matrix.": gap @ (1 / cov) @ gap,
        "You solve with the wrong triangle: Lᵀ, in place of L.": np.sum(
            np.linalg.solve(lower.T, gap) ** 2
        ),
        "D² has Σ's inverse once. Yours has it twice.": np.sum((inverse @ gap) ** 2),
        "D² is measured from the mean: subtract it from x.": [
            x @ inverse @ x,
            (x + mean) @ inverse @ (x + mean),
        ],
    }
    constants = {
        "Each coordinate brings a factor √(2π).": [each, 0],
        "The term with 2π should be halved.": 2 * d * each,
    }
    return {
        **{m: exact + half_log - np.array(wrong) for m, wrong in half_logs.items()},
        **{m: exact + (distance - np.array(wrong)) / 2 for m, wrong in distances.items()},
        **{m: exact + d * each - np.array(wrong) for m, wrong in constants.items()},
        "The −1/2 reaches only one of your terms: check your brackets.": (
            -2 * exact - 1.5 * np.array([2 * d * each, distance])
        ),
        "That is the density. We want its logarithm.": np.exp(exact),
    }


@exercise(
    "normal-log-density",
    hints=[
        "Take the logarithm of the formula in 4.1 on paper. It has three terms.",
        "With Σ = LLᵀ, the root of Σ's determinant is L's. The log of a product is a sum.",
    ],
)
def log_density(attempt: Attempt) -> str:
    for d, sd in ((3, 1.7), (200, 0.01)):
        steps = np.arange(d)
        sds = sd * (1 + 0.2 * np.cos(steps))
        cov = np.outer(sds, sds) * 0.6 ** np.abs(steps[:, None] - steps)
        mean = np.cos(steps)
        x = mean + sd * np.sin(steps + 1.0)
        exact, got = stats.multivariate_normal(mean, cov).logpdf(x), attempt.evaluate(x, mean, cov)
        if d > 100 and isinstance(got, float) and np.isinf(got):
            attempt.fail(
                f"You are right in 3 dimensions, but in {d} you get infinity. A product of so many "
                "numbers, such as a determinant, doesn't fit in a float. Take logarithms first."
            )
        seen = attempt.array(got, shape=(), what="log density")
        mistakes = vetted(seen, _wrong_densities(x, mean, cov, exact), lambda v: 1e-6 * abs(v))
        attempt.expect_close(got, exact, what="log density", rtol=1e-5, mistakes=mistakes)
    return "Right, even where the determinant is too small for a float."
