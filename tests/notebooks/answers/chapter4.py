"""Answers to chapter 4: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
import pandas as pd
from scipy import linalg, stats

from helpers import Estimate, estimate


def unit_rows(factor):
    return factor / np.linalg.norm(factor, axis=1, keepdims=True)


def customers(second, finish=lambda x, means, sds: means + sds * x):
    def sample(means, sds, rho, n, rng):
        x, z = rng.normal(size=(2, n))
        return finish(np.column_stack([x, second(x, z, rho, sds)]), means, sds)

    return sample


def partner(x, z, rho, sds):
    return rho * x - np.sqrt(1 - rho**2) * z


def by_factor(find):
    return lambda mean, cov, n, rng: mean + rng.standard_normal((n, len(mean))) @ find(cov).T


def signs_for_normals(mean, cov, n, rng):
    return mean + np.sign(rng.standard_normal((n, len(mean)))) @ linalg.cholesky(cov)


def flood(event=lambda over: over.any(axis=1), years=lambda goal: 1 / goal**2, keep=lambda c: c):
    def chance(mean, cov, banks, goal, rng):
        return estimate(
            event(by_factor(linalg.sqrtm)(mean, keep(cov), int(years(goal)), rng) > banks)
        )

    return chance


def budgets(shape):
    return lambda total, sd, d, n, rng: total / d + shape(rng.standard_normal((n, d)), sd, d)


def centred(z, sd, d):
    return sd * (z - z.mean(axis=1, keepdims=True)) * np.sqrt(d / (d - 1))


def equal_correlations(z, rho):
    return z @ linalg.cholesky(rho + (1 - rho) * np.eye(z.shape[1]))


def log_density(power=0.5, pis=len, form=np.linalg.inv):
    def evaluate(x, mean, cov):
        gap, log_det = x - mean, np.log(np.linalg.eigvalsh(cov)).sum()
        return -(gap @ form(cov) @ gap + pis(x) * np.log(2 * np.pi)) / 2 - power * log_det

    return evaluate


def silent_by_correction(mean, cov, seen, n, rng):
    k, x = len(seen), rng.multivariate_normal(mean, cov, n)
    return x[:, k:] + (seen - x[:, :k]) @ np.linalg.inv(cov[:k, :k]) @ cov[:k, k:]


def silent(centre=lambda own, b, seen, usual, cross: own + b @ (seen - usual), sign=-1):
    def sample(mean, cov, seen, n, rng):
        k = len(seen)
        b = cov[k:, :k] @ np.linalg.inv(cov[:k, :k])
        middle = centre(mean[k:], b, seen, mean[:k], cov[k:, :k])
        return rng.multivariate_normal(middle, cov[k:, k:] + sign * b @ cov[:k, k:], n)

    return sample


def readings_for_normals(mean, cov, seen, n, rng):
    k, z = len(seen), rng.standard_normal((n, len(mean)))
    z[:, :k] = seen - mean[:k]
    return (mean + z @ linalg.cholesky(cov))[:, k:]


def machines(find=lambda agree: -np.cos(np.pi * agree), scale=lambda rates: 1 / rates):
    def sample(rates, agree, n, rng):
        x = equal_correlations(rng.standard_normal((n, 2)), find(agree))
        return -np.log(stats.norm.cdf(x)) * scale(rates)

    return sample


def divided(by):
    return lambda a: a @ a.T / by(np.linalg.norm(a, axis=1), a)


def normalised(product):
    def matrix(a):
        sds = np.sqrt(np.diag(product(a)))
        return product(a) / np.outer(sds, sds)

    return matrix


def weights(pair):
    return customers(lambda x, z, r, s: np.dot(pair(r, np.sqrt(1 - r**2)), [x, z]))


def own_error(formula):
    def chance(*given):
        result = flood()(*given)
        return Estimate(
            result.value, formula(result.value * (1 - result.value), result.n), result.n
        )

    return chance


def flood_by_totals(mean, cov, banks, goal, rng):
    return estimate(rng.multivariate_normal(mean, cov, int(goal**-2)).sum(1) > banks.sum())


def budget_matrix(matrix, centre=lambda total, d: total / d):
    return lambda total, sd, d, n, rng: rng.multivariate_normal(
        np.full(d, centre(total, d)), matrix(sd, d, np.eye(d)), n
    )


def balanced(sd, d, eye):
    return sd**2 * (d * eye - 1) / (d - 1)


def by_terms(
    root=lambda diagonal: np.log(diagonal).sum(),
    square=lambda z, gap, lower: z @ z,
):
    def evaluate(x, mean, cov):
        lower = np.linalg.cholesky(cov)
        z = linalg.solve_triangular(lower, x - mean, lower=True)
        return -root(np.diag(lower)) - (len(x) * np.log(2 * np.pi) + square(z, x - mean, lower)) / 2

    return evaluate


def half_unbracketed(x, mean, cov):
    distance = (x - mean) @ np.linalg.solve(cov, x - mean)
    return -0.5 * len(x) * np.log(2 * np.pi) + np.linalg.slogdet(cov)[1] + distance


def by_blocks(
    slopes=lambda aa, ba: ba @ np.linalg.inv(aa),
    spread=lambda aa, ba, bb, b: bb - b @ ba.T,
    draw=lambda mean, cov, n, rng: rng.multivariate_normal(mean, cov, n),
):
    def sample(mean, cov, seen, n, rng):
        k = len(seen)
        aa, ba, bb = cov[:k, :k], cov[k:, :k], cov[k:, k:]
        b = slopes(aa, ba)
        return draw(mean[k:] + b @ (seen - mean[:k]), spread(aa, ba, bb, b), n, rng)

    return sample


def lifetimes(finish):
    return lambda rates, agree, n, rng: finish(
        equal_correlations(rng.standard_normal((n, 2)), -np.cos(np.pi * agree)), rates
    )


def from_uniforms(finish):
    return lifetimes(lambda x, rates: finish(stats.norm.cdf(x), rates))


def row_by_row(mean, cov, n, rng):
    lower = np.linalg.cholesky(cov)
    return [list(mean + lower @ rng.standard_normal(len(mean))) for _ in range(n)]


def flood_after_a_pilot(mean, cov, banks, goal, rng):
    pilot = flood(years=lambda goal: 100)(mean, cov, banks, goal, rng)
    p = min(pilot.value + 3 * pilot.se, 0.5)
    return flood(years=lambda goal: p * (1 - p) / goal**2 + 1)(mean, cov, banks, goal, rng)


RIGHT = {
    "correlations-from-factor": lambda a: [[u @ v for v in unit_rows(a)] for u in unit_rows(a)],
    "height-and-arm": customers(partner),
    "sensor-factor-bug": by_factor(linalg.sqrtm),
    "three-rivers-flood": flood(),
    "fixed-total-budget": budgets(centred),
    "normal-log-density": log_density(),
    "silent-gauges": silent_by_correction,
    "pump-and-seal": machines(),
}

UNUSUAL = [
    ("correlations-from-factor", lambda a: pd.DataFrame(unit_rows(a) @ unit_rows(a).T)),
    ("correlations-from-factor", lambda a: normalised(lambda a: a @ a.T)(np.float32(a))),
    ("height-and-arm", customers(partner, lambda x, m, s: pd.DataFrame(m + s * x))),
    ("height-and-arm", customers(partner, lambda x, m, s: np.float32(m + s * x))),
    ("sensor-factor-bug", by_factor(lambda cov: linalg.cholesky(cov).T)),
    ("sensor-factor-bug", row_by_row),
    ("three-rivers-flood", flood(years=lambda goal: 0.25 / goal**2)),
    ("three-rivers-flood", flood(years=lambda goal: 1 / goal**2 + 1)),
    ("three-rivers-flood", flood_after_a_pilot),
    ("fixed-total-budget", budget_matrix(balanced)),
    ("fixed-total-budget", lambda *given: np.float32(budgets(centred)(*given))),
    ("normal-log-density", lambda x, mean, cov: stats.multivariate_normal(mean, cov).logpdf(x)),
    ("normal-log-density", lambda *given: float(by_terms()(*map(np.float32, given)))),
    (
        "silent-gauges",
        by_blocks(draw=lambda m, c, n, rng: stats.multivariate_normal(m, c).rvs(n, rng)),
    ),
    ("silent-gauges", by_blocks(draw=row_by_row)),
    ("pump-and-seal", from_uniforms(lambda u, rates: stats.expon.ppf(u, scale=1 / rates))),
    ("pump-and-seal", from_uniforms(lambda u, rates: pd.DataFrame(-np.log(u) / rates, dtype="f"))),
]

WRONG = {
    "correlations-from-factor": [
        (lambda a: a @ a.T, "That is the covariance"),
        (lambda a: a @ a.T / np.outer(*[np.diag(a @ a.T)] * 2), "by variances"),
        (lambda a: a @ a.T / np.diag(a @ a.T), "both standard deviations"),
        (lambda a: unit_rows(a.T) @ unit_rows(a.T).T, "wrong side"),
        (np.corrcoef, "for a sample"),
        (lambda a: np.corrcoef(a @ a.T), "covariance matrix is not one"),
        (divided(lambda s, a: s / s[:, None]), "check your brackets"),
        (divided(lambda s, a: s @ s.T), "one number"),
        (
            divided(lambda s, a: np.outer(*[np.linalg.norm(a, axis=0)] * 2)),
            "Each coordinate is a row",
        ),
        (divided(lambda s, a: np.outer(np.diag(a), np.diag(a))), "variances are on"),
        (normalised(lambda a: a @ a), "transpose missing"),
        (normalised(lambda a: a * a.T), "entry by entry"),
    ],
    "height-and-arm": [
        (customers(lambda x, z, r, s: r * x + (1 - r) * z), "squares that add"),
        (customers(lambda x, z, r, s: r * x + (1 - r**2) * z), "square root missing"),
        (customers(lambda x, z, r, s: z), "independent"),
        (customers(lambda x, z, r, s: partner(s[0] * x, z, r, s)), "before you correlated"),
        (customers(lambda x, z, r, s: partner(x, -x, r, s)), "both ingredients"),
        (customers(lambda x, z, r, s: partner(s[0] / s[1] * x, z, r, s)), "stretch only then"),
        (customers(partner, lambda x, m, s: m + s**2 * x), "not the variances"),
        (customers(partner, lambda x, m, s: m + np.sqrt(s) * x), "for variances"),
        (customers(partner, lambda x, m, s: m + x), "still standard"),
        (customers(partner, lambda x, m, s: s * x), "Add the means"),
        (customers(partner, lambda x, m, s: s * (m + x)), "Stretch first"),
        (weights(lambda r, rest: (r, np.sqrt(1 - r))), "ρ squared"),
        (weights(lambda r, rest: (r, 1)), "second normal has weight 1"),
        (customers(lambda x, z, r, s: partner(x, z / s[1], r, s)), "only one of its two"),
        (customers(lambda x, z, r, s: partner(x, z[0], r, s)), "one draw for all"),
        (customers(partner, lambda x, m, s: (m + s * x)[:, ::-1]), "height comes first"),
        (
            lambda m, s, r, n, rng: customers(partner)(m, s, r / s.prod(), n, rng),
            "as the covariance",
        ),
        (
            lambda m, s, r, n, rng: s * equal_correlations(m + rng.normal(size=(n, 2)), r),
            "Add them last",
        ),
        (
            lambda m, s, r, n, rng: (
                m + s * (rng.normal(size=(n, 2)) @ np.linalg.cholesky([[1, r], [r, 1]]))
            ),
            "wrong way round",
        ),
    ],
    "sensor-factor-bug": [
        (by_factor(linalg.cholesky), "Which triangle"),
        (by_factor(np.sqrt), "root of each entry"),
        (by_factor(lambda cov: cov), "Σ itself"),
        (by_factor(lambda cov: np.diag(np.diag(cov) ** 0.5)), "independent"),
        (signs_for_normals, "jointly normal"),
        (lambda mean, cov, n, rng: rng.multivariate_normal(mean, cov, n), "method is the point"),
        (by_factor(lambda cov: np.diag(np.linalg.eigvalsh(cov) ** 0.5)), "eigenvalues"),
        (lambda m, c, n, rng: (m + rng.normal(size=(n, len(m)))) @ linalg.cholesky(c), "brackets"),
        (lambda m, c, n, rng: by_factor(linalg.sqrtm)(m, c, 1, rng).repeat(n, 0), "all the same"),
    ],
    "three-rivers-flood": [
        (flood(keep=lambda cov: np.diag(np.diag(cov))), "independent rivers"),
        (flood(lambda over: over.all(axis=1)), "all of them"),
        (flood(lambda over: ~over.any(axis=1)), "no flood"),
        (flood(np.ravel), "Count years"),
        (flood(lambda over: over.sum(axis=1)), "counts once"),
        (flood(keep=lambda cov: linalg.cholesky(cov) @ linalg.cholesky(cov).T), "wrong triangle"),
        (flood(years=lambda goal: 1 / goal), "like its square"),
        (flood(years=lambda goal: 1.2 / goal**2), "may simulate at most"),
        (flood(years=lambda goal: 50), "too small"),
        (flood(lambda over: (~over).any(axis=1)), "stays below"),
        (flood(lambda over: over.any(axis=0)), "check the axis"),
        (lambda m, c, banks, *rest: flood()(m, c, banks.max(), *rest), "highest bank"),
        (flood_by_totals, "total or average"),
        (flood(keep=lambda cov: cov @ cov), "Σ itself"),
        (flood(years=lambda goal: 0.09 / goal**2), "too small"),
        (own_error(lambda v, n: v**0.5), "sd of one year"),
        (own_error(lambda v, n: v / n), "Take its root"),
        (own_error(lambda v, n: v**0.5 / n), "divide by n"),
    ],
    "fixed-total-budget": [
        (budgets(lambda z, sd, d: sd * z), "independent"),
        (budgets(lambda z, sd, d: sd * np.c_[z[:, 1:], -z[:, 1:].sum(axis=1)]), "what is left"),
        (budgets(lambda z, sd, d: sd * (z - z.mean(axis=1)[:, None])), "scale them back"),
        (budgets(lambda z, sd, d: centred(z, sd**0.5, d)), "square of `sd`"),
        (budgets(lambda z, sd, d: sd * equal_correlations(z, -1 / d)), "Count the pairs"),
        (budgets(lambda z, sd, d: sd * equal_correlations(z, -0.9999 / (d - 1))), "nudge"),
        (budgets(lambda z, sd, d: sd * (z - z.mean(1)[:, None]) * d / (d - 1)), "too far"),
        (budgets(lambda z, sd, d: centred(z, 1, d)), "variance is 1"),
        (budgets(lambda z, sd, d: z @ balanced(sd, d, np.eye(d))), "Σ itself"),
        (
            budgets(lambda z, sd, d: z * np.linalg.svd(balanced(sd, d, np.eye(d)))[1] ** 0.5),
            "eigenvalues",
        ),
        (budget_matrix(lambda sd, d, eye: sd**2 * np.where(eye, 1, -1)), "Only two"),
        (budget_matrix(lambda sd, d, eye: np.where(eye, sd**2, -1 / (d - 1))), "Off the diagonal"),
        (budget_matrix(lambda sd, d, eye: sd**2 * eye - sd**2 / (d - 1)), "diagonal too"),
        (budget_matrix(balanced, lambda total, d: total), "Share it out"),
        (budget_matrix(balanced, lambda total, d: total // d), "rounded down"),
    ],
    "normal-log-density": [
        (log_density(power=1), "square root missing"),
        (log_density(power=0.25), "don't halve"),
        (log_density(power=0), "Where is the determinant"),
        (log_density(power=-0.5), "check its sign"),
        (log_density(form=lambda cov: 2 * np.linalg.inv(cov)), "half of D²"),
        (
            lambda x, m, c: log_density(power=0)(x, m, c) - np.log(np.diag(c)).sum() / 2,
            "isn't triangular",
        ),
        (log_density(pis=lambda x: 1), "Each coordinate"),
        (log_density(form=lambda cov: cov), "inverse"),
        (lambda *given: np.exp(log_density()(*given)), "its logarithm"),
        (lambda x, m, c: log_density(power=0)(x, m, c) - np.log(np.linalg.det(c)) / 2, "infinity"),
        (by_terms(root=lambda v: np.log(v.sum())), "Add up its logs"),
        (by_terms(root=np.sum), "needs a logarithm"),
        (by_terms(root=lambda v: np.log(v.prod() ** 2 + 1e-300) / 2), "a floor"),
        (by_terms(square=lambda z, gap, lower: np.linalg.norm(z)), "You use D,"),
        (
            by_terms(square=lambda z, gap, lower: sum(linalg.solve(lower.T, gap) ** 2)),
            "wrong triangle",
        ),
        (log_density(form=lambda cov: cov**-1), "entry by entry"),
        (log_density(form=lambda cov: np.linalg.inv(cov) @ np.linalg.inv(cov)), "has it twice"),
        (lambda x, m, c: log_density()(x, 0, c), "from the mean"),
        (log_density(pis=lambda x: 2 * len(x)), "should be halved"),
        (half_unbracketed, "only one of your terms"),
    ],
    "silent-gauges": [
        (silent(sign=0), "covariance before"),
        (silent(sign=1), "not added"),
        (silent(lambda own, b, seen, usual, cross: own), "mean before"),
        (silent(lambda own, b, seen, usual, cross: own + b @ seen), "from their readings"),
        (silent(lambda own, b, seen, usual, cross: own + cross @ (seen - usual)), "inverse"),
        (silent(lambda own, b, seen, usual, cross: b @ (seen - usual)), "only the shift"),
        (silent(lambda own, b, seen, usual, cross: own + b @ (usual - seen)), "wrong sign"),
        (readings_for_normals, "not the first normals"),
        (by_blocks(slopes=lambda aa, ba: ba), "inverse of Σ_aa missing"),
        (by_blocks(slopes=lambda aa, ba: ba @ aa**-1), "entry by entry"),
        (by_blocks(spread=lambda aa, ba, bb, b: b @ ba.T), "Take it from"),
        (
            by_blocks(spread=lambda aa, ba, bb, b: bb - ba.T @ np.linalg.inv(aa) @ ba),
            "Σ_ba are confused",
        ),
        (by_blocks(draw=by_factor(linalg.cholesky)), "Which triangle"),
        (by_blocks(draw=lambda m, c, n, rng: rng.multivariate_normal(0 * m, c, n)), "mean 0"),
        (silent(lambda own, b, seen, usual, cross: own + (seen - usual) @ b), "transposed"),
        (silent(lambda own, b, seen, usual, cross: own + b @ (seen - own)), "two parts"),
    ],
    "pump-and-seal": [
        (machines(scale=lambda rates: rates), "as a scale"),
        (machines(scale=lambda rates: 1), "rate 1"),
        (machines(lambda agree: agree), "itself as ρ"),
        (machines(lambda agree: 2 * agree - 1), "Kendall"),
        (machines(lambda agree: np.sin(np.pi * agree / 2)), "formula again"),
        (machines(lambda agree: np.sin(2 * np.pi * (agree - 0.25))), "both gaps"),
        (lambda rates, agree, n, rng: rng.random((n, 2)), "still uniform"),
        (lambda rates, agree, n, rng: stats.expon.ppf(rng.random((n, 2)), 1 / rates), "a shift"),
        (machines(lambda agree: 0), "independent"),
        (machines(lambda agree: np.cos(np.pi * agree)), "sign is wrong"),
        (machines(scale=lambda rates: 1 / rates[::-1]), "other part"),
        (from_uniforms(stats.expon.ppf), "rate went in as a shift"),
        (from_uniforms(lambda u, rates: 1 - np.exp(-rates * u)), "inverse is needed"),
        (from_uniforms(lambda u, rates: -np.log(u[:, :1]) / rates), "One draw decides"),
        (lifetimes(lambda x, rates: x), "still normal"),
        (lifetimes(lambda x, rates: -np.log(1 - stats.norm.pdf(x)) / rates), "density"),
        (lifetimes(lambda x, rates: -np.log(stats.norm.sf(x * [1, 0.7])) / rates), "variance 1"),
        (machines(lambda agree: 2 * np.sin(np.pi * (2 * agree - 1) / 6)), "Spearman"),
        (machines(lambda agree: np.sin(np.pi * (2 * agree - 1))), "twice too large"),
        (machines(lambda agree: np.cos(np.pi * (agree - 0.5))), "cosine"),
        (machines(lambda agree: np.sin(agree - 0.5)), "π left out"),
        (machines(lambda agree: 0.5 + np.arcsin(agree) / np.pi), "Solve it for ρ"),
    ],
}
