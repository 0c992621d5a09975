"""Answers to chapter 6: right ones unlike the solutions, and mistakes with their diagnoses."""

import math

import numpy as np
from scipy import special, stats

from helpers import Estimate, estimate


def by_hand(values, divisor=math.sqrt):
    return Estimate(np.mean(values), np.std(values) / divisor(len(values)), len(values))


def overflow(summary):
    return lambda mu, sigma, wall, n, rng: summary(mu + sigma * rng.standard_normal(n) - wall)


def count_up_to_the_claim(p, level):
    n = 1
    while stats.binomtest(0, n).proportion_ci(level, method="wilson").high > p:
        n += 1
    return n


def two_sided(level):
    return special.ndtri((1 + level) / 2)


def after_pilot(size, rule=lambda variance, goal: variance / goal**2):
    return lambda draw, goal, rng: estimate(
        draw(2 + int(rule(draw(size, rng).var(ddof=1), goal)), rng)
    )


def top_up(draw, goal, rng):
    values = draw(500, rng)
    while estimate(values).se > goal:
        values = np.append(values, draw(500, rng))
    return estimate(values)


def screening(summary, reuse=False):
    def answer(prevalence, sensitivity, false_alarm, n, rng):
        u, v = rng.random((2, n))
        ill = u < prevalence
        return summary(ill, (u if reuse else v) < np.where(ill, sensitivity, false_alarm))

    return answer


def false_alarms_for_everyone(prevalence, sensitivity, false_alarm, n, rng):
    u, v, w = rng.random((3, n))
    ill = u < prevalence
    return estimate(ill[(ill & (v < sensitivity)) | (w < false_alarm)])


def error_from_everyone(ill, positive):
    p = ill[positive].mean()
    return Estimate(p, math.sqrt(p * (1 - p) / len(ill)), len(ill))


def solar(value, error):
    def answer(power, start, stop, n, rng):
        heights, width = power(rng.uniform(start, stop, n)), stop - start
        return Estimate(heights.mean() * value(width), heights.std() * error(width, n), n)

    return answer


def substituted(limit=lambda b: b, factor=lambda t: t**-2):
    def answer(b, n, rng):
        t = 1 - rng.random(n)
        x = limit(b) + 1 - 1 / t
        return estimate(np.exp(x) / (1 + x**2) * factor(t))

    return answer


def not_reflected(b, n, rng):
    t = 1 - rng.random(n)
    x = b + 1 / t - 1
    return estimate(np.exp(x) / (1 + x**2) / t**2)


def below_by_exponentials(b, n, rng):
    return estimate(np.exp(b) / (1 + (b + np.log(1 - rng.random(n))) ** 2))


def plate(summary, low=-1):
    def answer(r, n, rng):
        x, y = rng.uniform(low * r, r, (2, n))
        return summary(np.exp(x), x**2 + y**2 <= r**2, 4 * r**2)

    return answer


def radius_not_squared(r, n, rng):
    x, y = rng.uniform(-r, r, (2, n))
    return estimate(4 * r**2 * np.exp(x) * (x**2 + y**2 <= r))


def polar(weight):
    def answer(r, n, rng):
        u, v = rng.random((2, n))
        return estimate(np.pi * r**2 * weight(u) * np.exp(r * u * np.cos(2 * np.pi * v)))

    return answer


def auditing(covers, summary=estimate):
    return lambda method, exact, m, rng: summary([covers(method(rng), exact) for _ in range(m)])


def within(errors):
    return lambda run, exact: abs(run.value - exact) <= errors * run.se


def ends_from_two_runs(method, exact, m, rng):
    return estimate(
        [method(rng).interval()[0] <= exact <= method(rng).interval()[1] for _ in range(m)]
    )


def spike_from_uniforms(p, n, rng):
    x = 1 - rng.random(n)
    return estimate(np.cos(x) / x**p)


RIGHT = {
    "mean-overflow": overflow(lambda excess: by_hand(excess * (excess > 0))),
    "tests-without-failure": count_up_to_the_claim,
    "pilot-then-run": top_up,
    "ill-given-positive": screening(lambda ill, positive: by_hand(ill[positive])),
    "solar-energy-bugs": solar(lambda width: width, lambda width, n: width / n**0.5),
    "integral-below-b": below_by_exponentials,
    "plate-mass": polar(lambda u: 2 * u),
    "audit-an-error-bar": auditing(within(2), by_hand),
    "tame-the-spike": lambda p, n, rng: estimate(np.cos(rng.beta(1 - p, 1, n)) / (1 - p)),
}

WRONG = {
    "mean-overflow": [
        (overflow(lambda excess: excess.clip(0).mean()), "no standard error"),
        (overflow(estimate), "overflow of the mean peak"),
        (overflow(lambda excess: estimate(excess[excess > 0])), "flood years only"),
        (overflow(lambda excess: estimate(excess > 0)), "chance of an overflow"),
        (lambda mu, s, w, n, rng: estimate(rng.normal(mu - w, s**2, n).clip(0)), "square sigma"),
        (overflow(lambda excess: by_hand(excess.clip(0), lambda n: 1)), "of one value"),
        (overflow(lambda excess: by_hand(excess.clip(0), lambda n: n)), "not by its root"),
        (overflow(lambda excess: estimate((excess + 5.5) * (excess > 0))), "whole peak"),
    ],
    "tests-without-failure": [
        (lambda p, level: int(two_sided(level) ** 2 * (1 - p) / p), "round up"),
        (lambda p, level: math.ceil(special.ndtri(level) ** 2 * (1 - p) / p), "one-sided"),
        (lambda p, level: math.ceil(1.96**2 * (1 - p) / p), "follow `level`"),
        (lambda p, level: math.ceil(two_sided(level) ** 2 / p), "denominator"),
        (lambda p, level: two_sided(level) ** 2 * (1 - p) / p, "unrounded"),
        (lambda p, level: math.ceil(two_sided(level) * (1 - p) / p), "square z"),
        (lambda p, level: math.ceil(math.log(1 - level, 1 - p)), "Wilson's upper end"),
    ],
    "pilot-then-run": [
        (lambda draw, goal, rng: draw(1000, rng).mean(), "no standard error"),
        (lambda draw, goal, rng: estimate(draw(10_000, rng)), "Let a pilot run choose"),
        (after_pilot(10), "pilot too short"),
        (after_pilot(1000, lambda variance, goal: variance**0.5 / goal**2), "square of the goal"),
        (after_pilot(1000, lambda variance, goal: 1.96**2 * variance / goal**2), "factor of 1.96"),
    ],
    "ill-given-positive": [
        (screening(lambda ill, positive: estimate(positive[ill])), "other way round"),
        (screening(lambda ill, positive: estimate(ill & positive)), "ill and positive"),
        (screening(lambda ill, positive: estimate(positive)), "chance of a positive"),
        (screening(lambda ill, positive: estimate(ill[positive]), reuse=True), "one uniform"),
        (screening(error_from_everyone), "all n people"),
        (screening(lambda ill, kept: estimate((ill & kept) / kept.mean())), "as if it were exact"),
        (false_alarms_for_everyone, "false alarms too"),
    ],
    "solar-energy-bugs": [
        (solar(lambda width: 1, lambda width, n: 1), "mean power"),
        (solar(lambda width: 15, lambda width, n: 1), "multiply by stop"),
        (solar(lambda width: width, lambda width, n: 1), "of one height"),
        (solar(lambda width: width, lambda width, n: width), "of one value"),
        (solar(lambda width: width, lambda width, n: n**-0.5), "error needs it too"),
        (solar(lambda width: 1 / width, lambda width, n: 1), "divided by the width"),
    ],
    "integral-below-b": [
        (substituted(limit=lambda b: -b), "Reflect the limit"),
        (substituted(limit=lambda b: 0), "where is b"),
        (substituted(factor=lambda t: 1), "factor 1/t²"),
        (substituted(factor=lambda t: -(t**-2)), "sign is wrong"),
        (not_reflected, "run down from b"),
    ],
    "plate-mass": [
        (plate(lambda g, inside, box: estimate(g[inside])), "mean height"),
        (plate(lambda g, inside, box: estimate(g * inside)), "mean height"),
        (plate(lambda g, inside, box: estimate(box * g[inside])), "used the area of the box"),
        (plate(lambda g, inside, box: estimate(box * g)), "whole square"),
        (plate(lambda g, inside, box: estimate(box / 4 * g * inside)), "side is 2r"),
        (plate(lambda g, inside, box: estimate(box * g * inside), low=0), "only x > 0"),
        (plate(lambda g, inside, box: estimate(box * inside.mean() * g[inside])), "its noise"),
        (polar(lambda u: 1), "uniform radius"),
        (plate(lambda g, inside, box: estimate(box * np.pi / 4 * g * inside)), "the box's area"),
        (radius_not_squared, "not with r²"),
    ],
    "audit-an-error-bar": [
        (auditing(within(1.96), np.mean), "no standard error"),
        (auditing(lambda run, exact: not within(1.96)(run, exact)), "that miss"),
        (auditing(within(1)), "one standard error each way"),
        (auditing(lambda run, exact: run.interval()[0] <= exact), "one end"),
        (auditing(within(1.96), lambda hits: by_hand(hits, lambda n: 1)), "of one value"),
        (ends_from_two_runs, "once for each run"),
        (auditing(lambda run, exact: run.value), "mean of the estimates"),
    ],
    "tame-the-spike": [
        (spike_from_uniforms, "infinite variance"),
        (lambda p, n, rng: estimate(np.cos(rng.power(1 - p, n))), "leave out the constant"),
        (lambda p, n, rng: estimate(np.cos(rng.power(1 - p, n)) * (1 - p)), "upside down"),
        (lambda p, n, rng: estimate(np.cos(rng.random(n)) / (1 - p)), "still uniform"),
        (lambda p, n, rng: estimate(np.cos(rng.random(n) ** (1 - p)) / (1 - p)), "its inverse"),
        (lambda p, n, rng: spike_from_uniforms(p, 10 * n, rng), "at most"),
    ],
}
