"""Answers to the exercises of chapter 4's `practice` and `lab` checks."""

import numpy as np
import pandas as pd
from scipy import linalg, stats


def normal_rows(mean, factor, n, rng):
    return mean + (factor @ rng.normal(size=(len(mean), n))).T


def search(
    radius=stats.rayleigh.ppf, find=linalg.sqrtm, turn=2 * np.pi, shift=1, cloud=linalg.sqrtm
):
    def draw(ax, mean, cov, chance, n, rng):
        angles = np.linspace(0, turn, 50)
        edge = radius(chance) * find(cov) @ [np.cos(angles), np.sin(angles)]
        ax.plot(*(edge + shift * mean[:, None]))
        ax.scatter(*normal_rows(mean, cloud(cov), n, rng).T, s=3)
        ax.plot(*mean, "+")
        ax.set(xlabel="east", ylabel="north")

    return draw


def short_factor(column=np.sqrt, weigh=lambda values: values, extra=1, order=-1):
    def find(cov, share):
        values, vectors = np.linalg.eigh(cov)
        values, vectors = values[::order], vectors[:, ::order]
        k = np.searchsorted(np.cumsum(weigh(values)) / weigh(values).sum(), share) + extra
        return (vectors * column(values))[:, :k]

    return find


def new_row(solve=np.linalg.solve, last=lambda variance, row: np.sqrt(variance - row @ row)):
    return lambda lower, links, variance: [
        *solve(lower, links),
        last(variance, solve(lower, links)),
    ]


def markets(divisor=lambda p, stretch: 1 + p * (stretch**2 - 1), labels=lambda d: 1):
    def sample(cov, p, stretch, n, rng):
        scales = rng.choice([1, stretch], (n, labels(len(cov))), p=[1 - p, p])
        return scales * rng.multivariate_normal(0 * cov[0], cov / divisor(p, stretch), n)

    return sample


def audit(law=stats.chi, find=linalg.sqrtm):
    def p_value(x, mean, cov):
        lengths = np.linalg.norm(np.linalg.solve(find(cov), (x - mean).T), axis=0)
        return stats.kstest(law(len(mean)).cdf(lengths), "uniform").pvalue

    return p_value


def fit_markets(change=lambda frame: 100 * frame.pct_change(), spread=pd.DataFrame.cov):
    def fit(prices):
        returns = change(pd.DataFrame(prices)).dropna()
        return returns, returns.mean(), spread(returns)

    return fit


def days(find=linalg.sqrtm, sds=lambda cov: np.diag(cov) ** 0.5, order=1):
    return lambda mean, cov, n, rng: (
        normal_rows(mean, find(cov), n, rng),
        rng.normal(mean, sds(cov), (n, len(mean))),
    )[::order]


def backtest(level=lambda gains, risk: -np.sort(gains)[int(risk * len(gains))], tally=np.sum):
    def test(model, real, weights, risk):
        reserve = level((model * weights).sum(axis=1), risk)
        return reserve, tally((real * weights).sum(axis=1) < -reserve)

    return test


def reserves(weigh=lambda w, d: [(1 - w) / (d - 1)] * (d - 1) + [w], sign=1, legend=True):
    def draw(ax, real, joint, apart, shares, risk):
        for table, name in [(apart, "apart"), (joint, "joint"), (real, "real")]:
            weights = [weigh(w, table.shape[1]) for w in shares]
            heights = [backtest()(sign * table, table, w, risk)[0] for w in weights]
            ax.plot(shares, heights, label=name)
        ax.set(xlabel="share", ylabel="reserve")
        if legend:
            ax.legend()

    return draw


RIGHT = {
    "draw-search-ellipse": search(),
    "fewest-ingredients": short_factor(),
    "cholesky-new-row": new_row(),
    "shared-wild-days": markets(),
    "mahalanobis-audit": audit(),
    "lab-portfolio-fit": fit_markets(),
    "lab-portfolio-days": days(),
    "lab-portfolio-backtest": backtest(),
    "lab-portfolio-reserves": reserves(),
}

WRONG = {
    "draw-search-ellipse": [
        (search(radius=stats.halfnorm.ppf), "for one dimension"),
        (search(radius=stats.chi2(2).ppf), "square root missing"),
        (search(find=linalg.cholesky), ".T missing"),
        (search(find=lambda cov: cov), "not by a factor"),
        (search(shift=0), "mean to the ellipse"),
        (search(turn=np.pi), "Part of your ellipse"),
        (search(cloud=linalg.cholesky), "positions' covariance"),
    ],
    "fewest-ingredients": [
        (short_factor(extra=0), "fall just short"),
        (short_factor(weigh=np.sqrt), "add up the roots"),
        (short_factor(order=1), "from the smallest"),
        (short_factor(column=lambda values: values), "needs the root"),
    ],
    "cholesky-new-row": [
        (new_row(lambda lower, links: links / np.diag(lower), lambda v, row: 1), "earlier entries"),
        (new_row(lambda lower, links: np.linalg.solve(lower.T, links), lambda v, r: 1), "swapped"),
        (new_row(last=lambda variance, row: variance - row @ row), "Take its root"),
        (new_row(last=lambda variance, row: variance**0.5), "other entries explain"),
    ],
    "shared-wild-days": [
        (markets(lambda p, stretch: 1), "used for the calm days"),
        (markets(lambda p, stretch: 1 - p + p * stretch), "square of the stretch"),
        (markets(labels=lambda d: d), "its own label"),
        (lambda cov, p, s, n, rng: rng.multivariate_normal(0 * cov[0], cov, n), "no wild days"),
    ],
    "mahalanobis-audit": [
        (audit(law=stats.chi2), "and not D."),
        (audit(law=lambda d: stats.chi(d - 1)), "nothing was fitted"),
        (audit(find=lambda cov: np.diag(np.diag(cov) ** 0.5)), "ignores the correlations"),
        (lambda x, mean, cov: audit()(x, x.mean(axis=0), np.cov(x.T)), "the sample's own"),
    ],
    "lab-portfolio-fit": [
        (fit_markets(pd.DataFrame.pct_change), "Multiply by 100"),
        (fit_markets(pd.DataFrame.diff), "changes in points"),
        (fit_markets(lambda frame: 100 * np.log(frame).diff()), "changes in the logarithm"),
        (fit_markets(spread=pd.DataFrame.corr), "These are correlations"),
    ],
    "lab-portfolio-days": [
        (days(find=linalg.cholesky), "wrong triangle"),
        (days(sds=np.diag), "used as standard deviations"),
        (days(sds=lambda cov: np.diag(linalg.cholesky(cov))), "diagonal of L"),
        (days(order=-1), "Is the order"),
    ],
    "lab-portfolio-backtest": [
        (backtest(lambda gains, risk: np.quantile(gains, 1 - risk)), "a large gain"),
        (backtest(np.quantile), "change its sign"),
        (backtest(tally=np.mean), "number of days"),
        (lambda model, real, w, risk: backtest()(real, real, w, risk), "from the model's days"),
    ],
    "lab-portfolio-reserves": [
        (reserves(lambda w, d: [w] + [(1 - w) / (d - 1)] * (d - 1)), "not the first"),
        (reserves(lambda w, d: [1 - w] * (d - 1) + [w]), "more than 1"),
        (reserves(lambda w, d: [(1 - w) / d] * (d - 1) + [w]), "less than 1"),
        (reserves(sign=-1), "a large gain"),
        (reserves(legend=False), "legend"),
    ],
}
