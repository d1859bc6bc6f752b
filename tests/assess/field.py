"""Samples of the designs that field data have, from a frozen SciPy law or the like."""

import numpy as np

import bayesburr as bb


def stopped(law, rng, failures=15, n=30):
    first = law.ppf(np.sort(rng.random(n))[:failures])
    return bb.Sample.progressive(first, [0] * (failures - 1) + [n - failures])


def half_censored(law, rng):
    lives, end = law.ppf(rng.random(30)), law.ppf(0.5)
    return bb.Sample(np.minimum(lives, end), event=lives < end)


def rounded(law, rng):
    return bb.Sample(np.round(law.ppf(rng.random(100))), resolution=1)


def _inspected(lives, looks):
    ends = np.pad(looks, ((0, 0), (1, 1)), constant_values=(0, np.inf))
    unit, passed = np.arange(len(lives)), (looks < lives[:, None]).sum(axis=1)
    return bb.Sample.intervals(ends[unit, passed], ends[unit, passed + 1])


def on_a_schedule(law, rng):
    return _inspected(law.ppf(rng.random(60)), np.tile([1.0, 2, 4, 7, 10, 14], (60, 1)))


def at_their_own_looks(law, rng):
    return _inspected(law.ppf(rng.random(60)), rng.uniform(1, 5, (60, 5)).cumsum(axis=1))


def with_detection_limits(law, rng):
    values, limit = law.ppf(rng.random(60)), rng.choice([0.5, 2, 5], 60)
    return bb.Sample.intervals(np.where(values < limit, 0, values), np.maximum(values, limit))
