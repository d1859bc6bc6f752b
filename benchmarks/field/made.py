"""The grid's made families: how their data are recorded, and a second opinion on their maxima.

All are made from the Weibull, whose formulas are written here apart from the package's.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy import optimize, special

import bayesburr as bb

Clock = Callable[[np.ndarray], np.ndarray]
Values = Mapping[str, float]

MADE = {
    "cured": bb.cured("weibull"),
    "shifted": bb.shifted("weibull"),
    "competing": bb.competing(early="weibull", late="weibull"),
    "unlabelled": bb.competing(early="weibull", late="weibull"),
}
MODES = ("early", "late")
KNOWN = 0.7  # the share of a competing sample's failures whose cause is recorded
_TOP = 5.0  # a cured population is followed until those that can fail reach this hazard
_PIECES = np.linspace(0, 1, 201)[:, None]
_STARTS = 6


def _hazard(x: np.ndarray, values: Values, prefix: str = "") -> tuple[np.ndarray, np.ndarray]:
    """A Weibull's cumulative hazard, and its hazard."""
    shape, scale = values[f"{prefix}shape"], values[f"{prefix}scale"]
    x = np.maximum(x - values.get("threshold", 0.0), 0.0)
    with np.errstate(divide="ignore"):
        return (x / scale) ** shape, shape / scale * (x / scale) ** (shape - 1)


def drawn(
    family: str,
    truth: Values,
    draw: Callable[..., bb.Sample | bb.Records],
    clock: Clock,
    rng: np.random.Generator,
    stretched: Clock | None = None,
) -> bb.Sample | bb.Records:
    """A design's data, with an end to the watch for a cured law, and causes for competing modes.

    `stretched` is a clock that runs in place of the law's own.
    """
    used = stretched or clock
    if family == "cured":
        last = -np.log(truth["cured"] + (1 - truth["cured"]) * np.exp(-_TOP))
        end = float(used(np.array(last)))
        frame = _frame(draw(lambda hazard: np.minimum(used(np.minimum(hazard, last)), end), rng))
        frame.loc[frame["upper"] >= end, "upper"] = np.inf
        return bb.Sample.intervals(**frame)
    data = draw(used, rng)
    if family != "competing":
        return data
    frame = _frame(data)
    each = np.where(frame["upper"] < np.inf, frame["counts"], 1)
    frame = frame.loc[frame.index.repeat(each)].reset_index(drop=True)
    failed = frame["upper"] < np.inf
    frame.loc[failed, "counts"] = 1
    low, high = (
        sum(_hazard(np.where(failed, frame[end], 0.0), truth, f"{mode}_")[0] for mode in MODES)
        for end in ("lower", "upper")
    )
    with np.errstate(all="ignore"):
        when = clock(low - np.log1p(rng.random(len(low)) * np.expm1(low - high)))
        early, late = (_hazard(when, truth, f"{mode}_")[1] for mode in MODES)
        cause = np.where(rng.random(len(low)) * (early + late) < early, *MODES)
    return bb.Sample.intervals(**frame, cause=np.where(rng.random(len(low)) < KNOWN, cause, None))


def _frame(data: bb.Sample | bb.Records) -> pd.DataFrame:
    assert isinstance(data, bb.Sample)
    return data.to_frame().query("counts > 0").copy()


def loglik(values: Values, frame: pd.DataFrame) -> float:
    """That of a sample's table, under whichever family has these parameters."""
    prefixes = [f"{mode}_" for mode in MODES] if "early_shape" in values else [""]
    lower, upper, entry, counts = (
        frame[n].to_numpy() for n in ("lower", "upper", "entry", "counts")
    )
    cause = frame["cause"].to_numpy(object) if "cause" in frame else np.full(len(frame), None)
    counted = np.array([(cause == p[:-1]) | pd.isna(cause) for p in prefixes])
    cured, exact, running = values.get("cured", 0.0), lower == upper, upper == np.inf

    def hazards(x: np.ndarray) -> np.ndarray:
        return np.stack([_hazard(x, values, prefix) for prefix in prefixes], axis=1)

    def survival(x: np.ndarray) -> np.ndarray:
        return cured + (1 - cured) * np.exp(-hazards(x)[0].sum(axis=0))

    total, rates = hazards(lower)
    density = (1 - cured) * (rates * counted).sum(axis=0) * np.exp(-total.sum(axis=0))
    chance = np.where(exact, density, survival(lower))
    if (within := ~(exact | running)).any():
        pieces = _PIECES**3 if "cause" in frame else _PIECES[[0, -1]]
        totals = hazards(lower[within] + pieces * (upper - lower)[within])[0]
        gains = np.diff(totals, axis=1)
        masses = -np.exp(-totals.sum(axis=0)[:-1]) * np.expm1(-gains.sum(axis=0))
        shares = np.nan_to_num((gains * counted[:, None, within]).sum(axis=0) / gains.sum(axis=0))
        chance[within] = (1 - cured) * (masses * shares).sum(axis=0)
    return float(counts @ (np.log(chance) - np.log(survival(entry))))


def best_loglik(data: bb.Sample, truth: Values, rng: np.random.Generator) -> float:
    """The highest maximum that is no spike, of climbs from the truth and from around it."""
    frame = _frame(data)
    first = frame["upper"].min()
    steep = {name: truth.get(name.replace("scale", "shape"), 1.0) for name in truth}

    def values_at(point: np.ndarray) -> dict[str, float]:
        found = {}
        for (name, value), u in zip(truth.items(), point, strict=True):
            top = {"cured": 1.0, "threshold": first}.get(name)
            step = u / steep[name] if "scale" in name else u
            found[name] = (
                top * special.expit(special.logit(value / top) + u) if top else value * np.exp(step)
            )
        return found

    def loss(point: np.ndarray) -> float:
        value = loglik(values_at(point), frame)
        return -value if np.isfinite(value) else 1e10

    best = -np.inf
    with np.errstate(all="ignore"):
        for start in rng.standard_normal((_STARTS, len(truth))) * np.arange(_STARTS)[:, None] / 3:
            end = optimize.minimize(loss, start, method="BFGS", options={"gtol": 1e-4})
            if np.abs(end.jac).max() < 1e-2 and not _is_spike(values_at(end.x), frame):
                best = max(best, -end.fun)
    return best


def _is_spike(values: Values, frame: pd.DataFrame) -> bool:
    times = np.unique(frame.query("lower == upper")["lower"])
    if len(times) < 2:
        return False
    if "threshold" in values:
        return values["shape"] < 1 and times[0] == frame["upper"].min()
    steepest = max(value for name, value in values.items() if "shape" in name)
    return "early_shape" in values and steepest * np.log(times[-1] / times[-2]) > 4
