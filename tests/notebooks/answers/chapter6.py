"""Answers to chapter 6: right ones unlike the solutions, and mistakes with their diagnoses."""

import math

import numpy as np
import pandas as pd
from answers import chapter6_practice
from scipy import special, stats

from helpers import Estimate, estimate, estimate_ratio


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


def in_interval(run, exact):
    low, high = run.interval()
    return low <= exact <= high


def error_from_the_methods_n(method, exact, m, rng):
    runs = [method(rng) for _ in range(m)]
    return by_hand([in_interval(run, exact) for run in runs], lambda n: runs[0].n ** 0.5)


def ends_from_two_runs(method, exact, m, rng):
    return estimate(
        [method(rng).interval()[0] <= exact <= method(rng).interval()[1] for _ in range(m)]
    )


def spike_from_uniforms(p, n, rng):
    x = 1 - rng.random(n)
    return estimate(np.cos(x) / x**p)


def peaks(value):
    return lambda mu, sigma, wall, n, rng: estimate(value(rng.normal(mu, sigma, n), wall))


def overflow_by_scipy(mu, sigma, wall, n, rng):
    x = pd.Series(stats.norm.rvs(mu, sigma, n, random_state=rng), dtype=np.float32)
    return estimate((x - wall).clip(lower=0))


def pilot_returned(draw, goal, rng):
    pilot = draw(500, rng)
    draw(int(pilot.var() / goal**2), rng)
    return estimate(pilot)


def pilot_pooled(draw, goal, rng):
    pilot = draw(200, rng)
    return estimate([*pilot, *draw(max(math.ceil(np.var(pilot) / goal**2) - 200, 0), rng)])


def screening_by_counts(prevalence, sensitivity, false_alarm, n, rng):
    ill = rng.binomial(n, prevalence)
    counts = rng.binomial([ill, n - ill], [sensitivity, false_alarm])
    return estimate(np.repeat([True, False], counts))


def energy(values=lambda start, stop, heights: (stop - start) * heights, times=None):
    def answer(power, start, stop, n, rng):
        t = times(start, stop, rng.random(n)) if times else rng.uniform(start, stop, n)
        return estimate(values(start, stop, power(t)))

    return answer


def cut_off(low):
    def answer(b, n, rng):
        x = rng.uniform(low(b), b, n)
        return estimate((b - low(b)) * np.exp(x) / (1 + x**2))

    return answer


def below_by_tangents(b, n, *, rng):
    width = math.atan(b) + np.pi / 2
    return estimate([width * math.exp(math.tan(width * u - np.pi / 2)) for u in 1 - rng.random(n)])


def plate_by_rejection(r, n, rng):
    x, y = rng.uniform(-r, r, (2, 10_000))
    return np.pi * r**2 * estimate(np.exp(x[np.hypot(x, y) < r][:n]))


def plate_by_strips(r, n, rng):
    x = rng.uniform(-r, r, n)
    return by_hand(4 * r * np.exp(x) * np.sqrt(r**2 - x**2))


def spike_from(draws):
    return lambda p, n, rng: estimate(np.cos(draws(p, rng.random(n))) / (1 - p))


def spike_taken_away(p, n, rng):
    x = 1 - rng.random(n)
    return estimate((np.cos(x) - 1) / x**p)


def with_fixed_n(exercise_id):
    return lambda *args: RIGHT[exercise_id](*args[:-2], 1000, args[-1])


def below_with_a_pole(b, n, rng, scale=1):
    t = 1 - rng.random(n)
    x = b + scale * (1 - 1 / t)
    return estimate(scale * np.exp(x) / (1 - x**2) / t**2)


def spike_cut_off(p, n, rng):
    x = rng.uniform(0.01, 1, n)
    return estimate(0.99 * np.cos(x) / x**p)


RIGHT = {
    "mean-overflow": overflow(lambda excess: by_hand(excess * (excess > 0))),
    "tests-without-failure": count_up_to_the_claim,
    "pilot-then-run": top_up,
    "ill-given-positive": screening(lambda ill, positive: by_hand(ill[positive])),
    "solar-energy-bugs": solar(lambda width: width, lambda width, n: width / n**0.5),
    "integral-below-b": below_by_exponentials,
    "plate-mass": polar(lambda u: 2 * u),
    "audit-an-error-bar": auditing(in_interval, by_hand),
    "tame-the-spike": lambda p, n, rng: estimate(np.cos(rng.beta(1 - p, 1, n)) / (1 - p)),
}

UNUSUAL = [
    ("mean-overflow", overflow_by_scipy),
    ("mean-overflow", peaks(lambda x, wall: [max(peak - wall, 0) for peak in x])),
    ("tests-without-failure", lambda p, level: np.ceil(stats.chi2.ppf(level, 1) * (1 / p - 1))),
    (
        "tests-without-failure",
        lambda p, level: int(round(two_sided(level), 2) ** 2 * (1 / p - 1)) + 1,
    ),
    ("pilot-then-run", pilot_pooled),
    ("pilot-then-run", after_pilot(2000, lambda variance, goal: 1.5 * variance / goal**2)),
    ("ill-given-positive", screening_by_counts),
    (
        "ill-given-positive",
        screening(lambda ill, positive: estimate_ratio(ill & positive, positive)),
    ),
    ("solar-energy-bugs", energy(times=lambda start, stop, u: stop - (stop - start) * u)),
    (
        "solar-energy-bugs",
        energy(lambda start, stop, heights: list(np.float32((stop - start) * heights))),
    ),
    ("integral-below-b", below_by_tangents),
    ("integral-below-b", substituted()),
    ("plate-mass", plate_by_rejection),
    ("plate-mass", plate_by_strips),
    (
        "audit-an-error-bar",
        auditing(in_interval, lambda hits: estimate(pd.Series(hits, dtype=float))),
    ),
    (
        "audit-an-error-bar",
        lambda method, x, m, rng: estimate([in_interval(method(r), x) for r in rng.spawn(m)]),
    ),
    ("tame-the-spike", lambda p, n, rng: spike_taken_away(p, n, rng) + 1 / (1 - p)),
    ("tame-the-spike", spike_from(lambda p, u: stats.powerlaw.ppf(u, 1 - p).astype(np.float32))),
]

WRONG = {
    "mean-overflow": [
        (overflow(lambda excess: excess.clip(0).mean()), "no standard error"),
        (overflow(estimate), "not negative"),
        (
            overflow(lambda excess: estimate(excess) * int(excess.mean() > 0)),
            "overflow of the mean peak",
        ),
        (overflow(lambda excess: estimate(excess[excess > 0])), "flood years only"),
        (overflow(lambda excess: estimate(excess > 0)), "chance of an overflow"),
        (lambda mu, s, w, n, rng: estimate(rng.normal(mu - w, s**2, n).clip(0)), "square sigma"),
        (overflow(lambda excess: by_hand(excess.clip(0), lambda n: 1)), "of one value"),
        (overflow(lambda excess: by_hand(excess.clip(0), lambda n: n)), "not by its root"),
        (peaks(lambda x, wall: x * (x > wall)), "whole peak"),
        (peaks(np.maximum), "max(peak, wall)"),
        (peaks(lambda x, wall: np.maximum(wall - x, 0)), "room left"),
        (peaks(lambda x, wall: np.minimum(x - wall, 0)), "negative differences"),
        (peaks(lambda x, wall: abs(x - wall)), "mean distance"),
        (peaks(lambda x, wall: x[x > wall]), "mean peak of the flood years"),
        (overflow(lambda excess: by_hand(excess.clip(0), lambda n: n**0.5 / 1.96)), "no 1.96"),
        (with_fixed_n("mean-overflow"), "follow n"),
        (peaks(lambda x, wall: (x - wall).clip(0).astype(int)), "array of integers"),
    ],
    "tests-without-failure": [
        (lambda p, level: int(two_sided(level) ** 2 * (1 - p) / p), "round up"),
        (lambda p, level: math.ceil(special.ndtri(level) ** 2 * (1 - p) / p), "one-sided"),
        (lambda p, level: math.ceil(1.96**2 * (1 - p) / p), "follow `level`"),
        (lambda p, level: math.ceil(two_sided(level) ** 2 / p), "denominator"),
        (lambda p, level: two_sided(level) ** 2 * (1 - p) / p, "unrounded"),
        (lambda p, level: math.ceil(two_sided(level) * (1 - p) / p), "square z"),
        (lambda p, level: math.ceil(math.log(1 - level, 1 - p)), "Wilson's upper end"),
        (lambda p, level: round(two_sided(level) ** 2 * (1 - p) / p), "nearest number"),
        (lambda p, level: math.ceil(level**2 * (1 - p) / p), "used as z"),
        (
            lambda p, level: math.ceil(special.ndtri(1 - level / 2) ** 2 * (1 - p) / p),
            "from the middle",
        ),
        (lambda p, level: math.ceil(3 / p), "rule of three"),
        (
            lambda p, level: min(math.ceil(two_sided(level) ** 2 * (1 - p) / p), 1000),
            "1,917 is right",
        ),
    ],
    "pilot-then-run": [
        (lambda draw, goal, rng: draw(1000, rng).mean(), "no standard error"),
        (lambda draw, goal, rng: estimate(draw(10_000, rng)), "Let a pilot run choose"),
        (after_pilot(10), "pilot of 10 misjudges"),
        (
            after_pilot(1000, lambda variance, goal: variance**0.5 / goal**2),
            "You use the standard deviation",
        ),
        (after_pilot(1000, lambda variance, goal: 1.96**2 * variance / goal**2), "factor of 1.96"),
        (after_pilot(1000, lambda variance, goal: variance / goal), "square the goal"),
        (after_pilot(1000, lambda variance, goal: variance**0.5 / goal), "square nothing"),
        (after_pilot(1000, lambda variance, goal: variance**2 / goal**2), "square the variance"),
        (
            after_pilot(100, lambda variance, goal: variance / 100 / goal**2),
            "pilot's standard error",
        ),
        (after_pilot(1000, lambda variance, goal: 3000), "always has 3,002 draws"),
        (pilot_returned, "pilot's estimate"),
        (after_pilot(1000, lambda variance, goal: max(variance / 1000 / goal**2, 98)), "or a max"),
        (after_pilot(1000, lambda variance, goal: 0.25 / goal**2), "only for a share"),
    ],
    "ill-given-positive": [
        (screening(lambda ill, positive: estimate(positive[ill])), "other way round"),
        (screening(lambda ill, positive: estimate(ill & positive)), "ill and positive"),
        (screening(lambda ill, positive: estimate(positive)), "chance of a positive"),
        (screening(lambda ill, positive: estimate(ill[positive]), reuse=True), "one uniform"),
        (screening(error_from_everyone), "all n people"),
        (screening(lambda ill, kept: estimate((ill & kept) / kept.mean())), "as if it were exact"),
        (false_alarms_for_everyone, "false alarms too"),
        (screening(lambda ill, positive: estimate(ill)), "share of all people"),
        (screening(lambda ill, positive: estimate(~ill[positive])), "is well"),
        (screening(lambda ill, positive: estimate(ill[~positive])), "P(ill | negative)"),
        (screening(lambda ill, positive: estimate(ill == positive)), "tests that are right"),
        (screening(lambda ill, positive: estimate_ratio(ill, positive)), "all the ill"),
        (lambda p, s, f, n, rng: screening_by_counts(p, s, 1 - f, n, rng), "Well people"),
        (lambda p, s, f, n, rng: screening_by_counts(p, f, s, n, rng), "swapped"),
        (screening(lambda ill, positive: estimate(ill[positive * 1])), "read as positions"),
        (screening(lambda ill, positive: estimate(ill[ill & positive])), "always 1"),
    ],
    "solar-energy-bugs": [
        (solar(lambda width: 1, lambda width, n: 1), "mean power"),
        (energy(lambda start, stop, heights: stop * heights), "multiply by stop"),
        (solar(lambda width: width, lambda width, n: 1), "of one height"),
        (solar(lambda width: width, lambda width, n: width), "of one value"),
        (solar(lambda width: width, lambda width, n: n**-0.5), "error needs it too"),
        (solar(lambda width: 1 / width, lambda width, n: 1), "divided by the width"),
        (energy(lambda start, stop, heights: stop - start * heights), "Put brackets"),
        (energy(lambda start, stop, heights: (start - stop) * heights), "yours is negative"),
        (energy(lambda start, stop, heights: len(heights) * heights), "sum of the heights"),
        (energy(times=lambda start, stop, u: (stop - start) * u), "Add start"),
        (energy(times=lambda start, stop, u: start + stop * u), "Scale by the width"),
        (solar(lambda width: width, lambda width, n: (width / n) ** 0.5), "under the square root"),
        (solar(lambda width: width, lambda width, n: width / (n**1 / 2)), "brackets round 1 / 2"),
    ],
    "integral-below-b": [
        (substituted(limit=lambda b: -b), "Reflect the limit"),
        (substituted(limit=lambda b: 0), "where is b"),
        (substituted(factor=lambda t: 1), "factor 1/t²"),
        (substituted(factor=lambda t: -(t**-2)), "sign is wrong"),
        (not_reflected, "run down from b"),
        (substituted(limit=lambda b: b - 1), "below b − 1"),
        (substituted(limit=abs), "below |b|"),
        (substituted(factor=lambda t: 1 / t), "Your factor is 1/t"),
        (substituted(factor=lambda t: t**2), "multiply by t²"),
        (lambda b, n, rng: below_by_exponentials(b, n, rng) / np.exp(b), "exp(b) missing"),
        (cut_off(lambda b: -10), "from about -10 to b"),
        (cut_off(lambda b: b - 50), "cut off"),
        (cut_off(lambda b: -1000), "cut off"),
        (below_with_a_pole, "(-x)**2"),
        (lambda b, n, rng: below_with_a_pole(b, n, rng, scale=2), "next to nothing"),
    ],
    "plate-mass": [
        (plate(lambda g, inside, box: estimate(g[inside])), "mean height"),
        (plate(lambda g, inside, box: estimate(g * inside)), "mean height over the box"),
        (plate(lambda g, inside, box: estimate(box * g[inside])), "used the area of the box"),
        (plate(lambda g, inside, box: estimate(box * g)), "whole square"),
        (plate(lambda g, inside, box: estimate(box / 4 * g * inside)), "side is 2r"),
        (plate(lambda g, inside, box: estimate(box * g * inside), low=0), "only x > 0"),
        (plate(lambda g, inside, box: estimate(box * inside.mean() * g[inside])), "its noise"),
        (polar(lambda u: 1), "uniform radius"),
        (plate(lambda g, inside, box: estimate(box * np.pi / 4 * g * inside)), "the box's area"),
        (radius_not_squared, "not with r²"),
        (plate(lambda g, inside, box: estimate(box * inside)), "the plate's area"),
        (plate(lambda g, inside, box: estimate(box * g * ~inside)), "outside the plate"),
        (plate(lambda g, inside, box: estimate(box**0.5 * g * inside)), "the box's side."),
        (plate(lambda g, inside, box: estimate(np.pi * box**0.5 * g[inside])), "circumference"),
        (with_fixed_n("plate-mass"), "follow n"),
    ],
    "audit-an-error-bar": [
        (auditing(in_interval, np.mean), "no standard error"),
        (auditing(lambda run, exact: not in_interval(run, exact)), "that miss"),
        (auditing(within(1)), "one standard error each way"),
        (auditing(lambda run, exact: run.interval()[0] <= exact), "only the low end"),
        (auditing(in_interval, lambda hits: by_hand(hits, lambda n: 1)), "of one value"),
        (ends_from_two_runs, "once for each run"),
        (auditing(lambda run, exact: run.value), "mean of the estimates"),
        (auditing(lambda run, exact: exact <= run.interval()[1]), "only the high end"),
        (auditing(lambda run, exact: exact in run.interval()), "No run covers"),
        (auditing(lambda run, exact: within(1.96)(run, run.value)), "Every run covers"),
        (
            auditing(lambda run, exact: run.interval(0.9)[0] <= exact <= run.interval(0.9)[1]),
            "90% interval",
        ),
        (error_from_the_methods_n, "method's own n"),
        (auditing(within(1.96)), "its own interval is wider"),
        (auditing(within(2)), "its own interval is wider"),
    ],
    "tame-the-spike": [
        (spike_from_uniforms, "infinite variance"),
        (lambda p, n, rng: estimate(np.cos(rng.power(1 - p, n))), "leave out the constant"),
        (lambda p, n, rng: estimate(np.cos(rng.power(1 - p, n)) * (1 - p)), "upside down"),
        (lambda p, n, rng: estimate(np.cos(rng.random(n)) / (1 - p)), "still uniform"),
        (lambda p, n, rng: estimate(np.cos(rng.random(n) ** (1 - p)) / (1 - p)), "its inverse"),
        (lambda p, n, rng: spike_from_uniforms(p, 10 * n, rng), "at most"),
        (spike_from(lambda p, u: u**1 / (1 - p)), "whole exponent"),
        (spike_from(lambda p, u: u ** (1 / p)), "U^(1/p)"),
        (spike_from(lambda p, u: 1 - u ** (1 / (1 - p))), "towards 1"),
        (spike_taken_away, "Add its integral"),
        (with_fixed_n("tame-the-spike"), "follow n"),
        (spike_from(lambda p, u: u), "cos(u) in place of"),
        (spike_cut_off, "from 0.01 to 1"),
    ],
}

RIGHT |= chapter6_practice.RIGHT
WRONG |= chapter6_practice.WRONG
