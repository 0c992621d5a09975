"""Checks for chapter 4's lab, a reserve for a fund of four stock indices."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from helpers import datasets
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter4.normal import N, covariance, expect_normal

# Unlike the real markets, these have means and variances that tell the mistakes apart.
OTHER_MEAN = np.array([1.0, 0.4, 0.8])
OTHER_COV = covariance([3, 1.5, 2], [0.7, 0.4, 0.6])


def _prices() -> NDArray:
    return datasets.load("eu_stock_markets").filter(like="close").to_numpy()


def _returns(prices: NDArray) -> NDArray:
    return 100 * np.diff(prices, axis=0) / prices[:-1]


def _other_days(n: int, rng: Generator) -> NDArray:
    return rng.multivariate_normal(OTHER_MEAN, OTHER_COV, n, method="cholesky")


def _models_of(real: NDArray, rng: Generator) -> tuple[NDArray, NDArray]:
    joint = rng.multivariate_normal(real.mean(axis=0), np.cov(real.T), N, method="cholesky")
    return joint, rng.permuted(joint, axis=0)


@exercise(
    "lab-portfolio-fit",
    hints=[
        "prices[1:] is every day but the first, and prices[:-1] is the day before each of those.",
        "The days are rows: take means with axis=0, and give np.cov rowvar=False.",
    ],
)
def fit(attempt: Attempt) -> str:
    other = 50 * np.cumprod(1 + _other_days(400, attempt.rng) / 100, axis=0)
    for prices in (_prices(), other):
        got, mean, cov = attempt.parts(attempt.evaluate(prices), "returns", "mean", "cov")
        returns, changes = _returns(prices), np.diff(prices, axis=0)
        mistakes = {
            "These are fractions. Multiply by 100.": returns / 100,
            "These are changes in points. Divide by the day before's price.": changes,
            "Divide by the day before's price, and not by today's.": 100 * changes / prices[1:],
            "These are changes in the logarithm. Here we use the price's own, which a fund can "
            "add up over its indices.": 100 * np.diff(np.log(prices), axis=0),
        }
        attempt.expect_close(got, returns, what="table of returns", mistakes=mistakes)
        means = {"That is the mean of the prices.": prices.mean(axis=0)}
        attempt.expect_close(mean, returns.mean(axis=0), what="mean", mistakes=means)
        matrices = {
            "These are correlations. We need covariances.": np.corrcoef(returns.T),
            "That is the covariance of the prices.": np.cov(prices.T),
        }
        exact = np.cov(returns.T)  # to 0.5%, so that dividing by n will do
        attempt.expect_close(cov, exact, what="covariance", rtol=5e-3, mistakes=matrices)
    return "The returns, and the normal law that matches them."


@exercise(
    "lab-portfolio-days",
    hints=[
        "`joint` needs a factor of cov, as in 4.5.",
        "`apart` needs only the standard deviations, which are the roots of np.diag(cov).",
    ],
)
def days(attempt: Attempt) -> str:
    real = _returns(_prices())
    for mean, cov in ((OTHER_MEAN[:2], OTHER_COV[:2, :2]), (real.mean(axis=0), np.cov(real.T))):
        tables = attempt.parts(attempt.call(mean, cov, N), "joint", "apart")
        lower, diagonal = np.linalg.cholesky(cov), np.diag(np.diag(cov))
        joint = {
            "Is your factor the wrong triangle, or its .T missing?": lower.T @ lower,
            "Did you multiply by Σ itself, and not by a factor?": cov @ cov,
            "These are independent. Is the order (joint, apart)?": diagonal,
        }
        apart = {
            "Are the variances used as standard deviations?": diagonal**2,
            "These are standard normals. Each index keeps its own variance.": np.eye(len(cov)),
            "The diagonal of L doesn't hold the standard deviations. Use Σ's.": np.diag(
                np.diag(lower) ** 2
            ),
            "These still move together.": cov,
        }
        for table, name, exact, mistakes in zip(
            tables, ("joint", "apart"), (cov, diagonal), (joint, apart), strict=True
        ):
            x = attempt.array(table, shape=(N, len(mean)), what=f"`{name}`")
            shifts = {f"Add the mean to `{name}`.": 0 * mean}
            what = f"covariance of `{name}`"
            expect_normal(attempt, x, mean, exact, covariances=mistakes, means=shifts, what=what)
    return "Two models with the same law for each index, and different laws for the four."


@exercise(
    "lab-portfolio-backtest",
    hints=[
        "table @ weights gives the fund's return on each day. Its loss is minus that.",
        "If a share `risk` of the losses lie above the reserve, what share lie below it?",
    ],
)
def backtest(attempt: Attempt) -> str:
    rng, markets = attempt.rng, _returns(_prices())
    for model, real, weights, risk in (
        (_other_days(N, rng), 1.5 * _other_days(500, rng), np.array([0.7, 0.2, 0.1]), 0.05),
        (_models_of(markets, rng)[0], markets, np.full(4, 0.25), 0.01),
    ):
        got = attempt.parts(attempt.evaluate(model, real, weights, risk), "reserve", "count")
        losses, real_losses = -model @ weights, -real @ weights
        exact, low = np.quantile(losses, [1 - risk, risk])
        mistakes = {
            "That is a large gain. A loss is minus a return.": -low,
            "That is the amount that a share `risk` lie below. We want them above it.": low,
            "That is a return. The reserve is a loss, so change its sign.": -exact,
            "Set the reserve from the model's days.": np.quantile(real_losses, 1 - risk),
            "That is for equal weights.": np.quantile(-model.mean(axis=1), 1 - risk),
        }
        attempt.expect_close(got[0], exact, what="reserve", rtol=0.01, mistakes=mistakes)
        reserve = attempt.number(got[0])
        count = np.sum(real_losses > reserve)
        counts = {
            "That counts the model's days. Count the real ones.": np.sum(losses > reserve),
            "That is a share. Return the number of days.": count / len(real),
            "That counts the large gains.": np.sum(-real_losses > reserve),
            "That counts the days on which the reserve was enough.": len(real) - count,
        }
        attempt.expect_close(got[1], count, what="count", mistakes=counts)
    return "A reserve from the model, tested on the real days."


@exercise(
    "lab-portfolio-reserves",
    hints=[
        "With d columns, the last gets the weight `share`, and each other (1 − share) / (d − 1).",
        "backtest(table, table, weights, risk)[0] is one point of that table's line.",
        'Call ax.plot(shares, reserves, label="...") for each table, and end with ax.legend().',
    ],
)
def reserves(attempt: Attempt) -> str:
    def at(real: NDArray, shares: NDArray, risk: float) -> None:
        tables, d = (real, *_models_of(real, attempt.rng)), real.shape[1]
        drawing = attempt.draw(*tables, shares, risk)
        if len(drawing.curves) < 3:
            attempt.fail(f"Draw three lines, one for each table. We found {len(drawing.curves)}.")

        def line(table: NDArray, among: int = d - 1, level: float = 1 - risk) -> NDArray:
            weights = np.array([*[(1 - shares) / among] * (d - 1), shares])
            return np.quantile(-table @ weights, level, axis=0)

        for table, name in zip(tables, ("real", "joint", "apart"), strict=True):
            mistakes = {
                "The share goes to the last index, and not the first.": line(table[:, ::-1]),
                "Your weights add up to more than 1. Split the rest.": line(table, among=1),
                "Your weights add up to less than 1. Split the rest among d − 1.": line(table, d),
                "That is a large gain. A loss is minus a return.": line(-table),
                "That is a return. The reserve is a loss, so change its sign.": -line(table),
                "A share `risk` should lie above the reserve, not below.": line(table, level=risk),
            }
            what = f"line for `{name}`"  # to 3.5%, which covers every definition of a quantile
            attempt.expect_curve(
                drawing, shares, line(table), what=what, rtol=0.035, mistakes=mistakes
            )
        attempt.expect_labels(drawing, legend=3)

    at(_returns(_prices()), np.linspace(0, 1, 11), 0.01)
    heavy = OTHER_MEAN + attempt.rng.laplace(size=(N, 1)) * (
        _other_days(N, attempt.rng) - OTHER_MEAN
    )
    at(heavy, np.array([0, 0.4, 0.9]), 0.1)
    return "Three answers to one question. Now decide which to believe."
