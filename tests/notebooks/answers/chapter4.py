"""Answers to chapter 4: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
from scipy import linalg, stats

from helpers import estimate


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

WRONG = {
    "correlations-from-factor": [
        (lambda a: a @ a.T, "That is the covariance"),
        (lambda a: a @ a.T / np.outer(*[np.diag(a @ a.T)] * 2), "by variances"),
        (lambda a: a @ a.T / np.diag(a @ a.T), "both standard deviations"),
        (lambda a: unit_rows(a.T) @ unit_rows(a.T).T, "wrong side"),
        (np.corrcoef, "for a sample"),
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
    ],
    "sensor-factor-bug": [
        (by_factor(linalg.cholesky), "Which triangle"),
        (by_factor(np.sqrt), "root of each entry"),
        (by_factor(lambda cov: cov), "Σ itself"),
        (by_factor(lambda cov: np.diag(np.diag(cov) ** 0.5)), "independent"),
        (signs_for_normals, "jointly normal"),
        (lambda mean, cov, n, rng: rng.multivariate_normal(mean, cov, n), "method is the point"),
    ],
    "three-rivers-flood": [
        (flood(keep=lambda cov: np.diag(np.diag(cov))), "independent rivers"),
        (flood(lambda over: over.all(axis=1)), "all of them"),
        (flood(lambda over: ~over.any(axis=1)), "no flood"),
        (flood(np.ravel), "Count years"),
        (flood(lambda over: over.sum(axis=1)), "counts once"),
        (flood(keep=lambda cov: linalg.cholesky(cov) @ linalg.cholesky(cov).T), "wrong triangle"),
        (flood(years=lambda goal: 1 / goal), "the goal is"),
        (flood(years=lambda goal: 2 / goal**2), "at most"),
    ],
    "fixed-total-budget": [
        (budgets(lambda z, sd, d: sd * z), "independent"),
        (budgets(lambda z, sd, d: sd * np.c_[z[:, 1:], -z[:, 1:].sum(axis=1)]), "what is left"),
        (budgets(lambda z, sd, d: sd * (z - z.mean(axis=1)[:, None])), "scale them back"),
        (budgets(lambda z, sd, d: centred(z, sd**0.5, d)), "square of `sd`"),
        (budgets(lambda z, sd, d: sd * equal_correlations(z, -1 / d)), "Count the pairs"),
        (budgets(lambda z, sd, d: sd * equal_correlations(z, -0.9999 / (d - 1))), "nudge"),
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
    ],
}
