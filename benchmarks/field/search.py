"""A second opinion on a maximum likelihood: SciPy's optimiser, many starts, formulas of its own.

Nothing here comes from the package's families or its search, so that the two share no fault.
Parameters are handled as logarithms, and so is time: t = log x.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

import bayesburr as bb

Array = Any
Logs = Mapping[str, Array]

_STARTS = (0, 2, 4, 8, 12, 14)  # by the number of free parameters
_CANDIDATES_A_START = 20
_STEP = 1e-6
_ROUNDING = 1e-6  # the most that rounding may move a log-likelihood which is to be believed
_LARGEST_LOG = 690.0  # of a parameter that a float can hold
_PEAK = 4.0  # a spike's density, over the mean density up to the next value
_WORST = 1e10


def _log_cdf(log_h: Array) -> Array:
    """log(1 - exp(-H)), from log H."""
    h = np.exp(log_h)
    near = np.where(log_h < -36, log_h, np.log(-np.expm1(-h)))
    return np.where(h > 1, np.log1p(-np.exp(-h)), near)


def _other_tail(log_h: Array) -> Array:
    """log(-log(1 - exp(-H))), from log H."""
    return np.where(log_h > 3.6, -np.exp(log_h), np.log(-_log_cdf(log_h)))


def _log_softplus(z: Array) -> Array:
    return np.where(z < -36, z, np.log(np.logaddexp(0, z)))


# Each law gives log H and log(x h) at t, where H is the cumulative hazard and h the hazard.


def _weibull(t: Array, shape: Array, scale: Array) -> tuple[Array, Array]:
    log_h = np.exp(shape) * (t - scale)
    return log_h, shape + log_h


def _lognormal(t: Array, mu: Array, sigma: Array) -> tuple[Array, Array]:
    z = (t - mu) / np.exp(sigma)
    log_h = np.where(z < -8, special.log_ndtr(z), np.log(-special.log_ndtr(-z)))
    mills = np.where(
        z < 0,
        special.log_ndtr(-z) + z * z / 2 + np.log(2 * np.pi) / 2,
        np.log(special.erfcx(z / np.sqrt(2)) * np.sqrt(np.pi / 2)),
    )
    return log_h, -mills - sigma


def _burr12(t: Array, c: Array, k: Array, scale: Array) -> tuple[Array, Array]:
    z = np.exp(c) * (t - scale)
    return k + _log_softplus(z), c + k - np.logaddexp(0, -z)


def _burrx_odds(t: Array, alpha: Array, lam: Array) -> tuple[Array, Array, Array]:
    """Burr X's log(-log F), its log S, and the log of the slope of its log odds in t."""
    log_w = 2 * (t + lam)
    base = _other_tail(log_w)
    reverse = alpha + base
    log_sf = _log_cdf(reverse)
    first = np.where(log_w > 3.6, 0.0, -np.exp(log_w) - _log_cdf(log_w) - base)
    return reverse, log_sf, np.log(2) + log_w + first + (reverse - log_sf)


def _burrx(t: Array, alpha: Array, lam: Array) -> tuple[Array, Array]:
    reverse, _, slope = _burrx_odds(t, alpha, lam)
    return _other_tail(reverse), slope - np.exp(reverse)


def _obbx(t: Array, nu: Array, theta: Array, alpha: Array, lam: Array) -> tuple[Array, Array]:
    reverse, log_sf, slope = _burrx_odds(t, alpha, lam)
    z = -np.exp(nu) * (np.exp(reverse) + log_sf)
    return theta + _log_softplus(z), nu + theta + slope - np.logaddexp(0, -z)


def _wear(t: Array, alpha: Array, beta: Array, lam: Array) -> tuple[Array, Array]:
    log_h = alpha + np.exp(beta) * t + np.exp(lam + t)
    return log_h, log_h + np.logaddexp(beta, lam + t)


def _bmw(t: Array, c: Array, k: Array, scale: Array, **wear: Array) -> tuple[Array, Array]:
    risks = zip(_burr12(t, c, k, scale), _wear(t - scale, **wear), strict=True)
    log_h, log_rate = (np.logaddexp(*pair) for pair in risks)
    return log_h, log_rate


class _Marks(NamedTuple):
    """The failures' mean, spread and greatest value in t, and a rough log H among them."""

    centre: float
    spread: float
    top: float
    level: float


# A log parameter from a standard normal u, the data's marks m, and the logs p found before it.
Chart = Callable[[Array, _Marks, Logs], Array]


def _power(u: Array, m: _Marks, p: Logs) -> Array:
    return u - np.log(m.spread)


def _burrx_alpha(u: Array, m: _Marks, p: Logs) -> Array:
    return u + _other_tail(m.level) - _other_tail(2 * (m.centre + p["lam"]))


def _burrx_lam(u: Array, m: _Marks, p: Logs) -> Array:
    return u - m.centre - np.log(m.spread) / 2


_LAWS: dict[str, tuple[Callable[..., tuple[Array, Array]], dict[str, Chart]]] = {
    "weibull": (
        _weibull,
        {"shape": _power, "scale": lambda u, m, p: m.centre - (m.level + u) / np.exp(p["shape"])},
    ),
    "lognormal": (
        _lognormal,
        {
            "sigma": lambda u, m, p: u + np.log(m.spread),
            "mu": lambda u, m, p: m.centre - (m.level / 2 + u) * np.exp(p["sigma"]),
        },
    ),
    "burrx": (_burrx, {"lam": _burrx_lam, "alpha": _burrx_alpha}),
    "burr12": (
        _burr12,
        {
            "c": _power,
            "scale": lambda u, m, p: m.centre + u * m.spread,
            "k": lambda u, m, p: u + m.level - _burr12(m.centre, p["c"], 0.0, p["scale"])[0],
        },
    ),
    "obbx": (
        _obbx,
        {
            "nu": lambda u, m, p: 1.5 * u,
            "lam": _burrx_lam,
            "alpha": lambda u, m, p: u - 0.5 - _other_tail(2 * (m.centre + p["lam"])),
            "theta": lambda u, m, p: u + m.level - _obbx(m.centre, **{**p, "theta": 0.0})[0],
        },
    ),
    "bmw": (
        _bmw,
        {
            "c": lambda u, m, p: 1.5 * u,
            "beta": _power,
            "lam": lambda u, m, p: 1.5 * u - m.top + p["scale"],
            "k": lambda u, m, p: u + m.level - _burr12(m.top, p["c"], 0.0, p["scale"])[0],
            "alpha": lambda u, m, p: (
                u + m.level - _wear(m.top - p["scale"], 0.0, p["beta"], p["lam"])[0]
            ),
        },
    ),
}


def _columns(data: bb.Sample | bb.Records) -> Array:
    """Lower, upper, entry, cutoff and count, for each row."""
    if isinstance(data, bb.Sample):
        return data.to_frame().to_numpy(float).T
    if data.times is not None or data.k != 1:
        raise ValueError("This search takes ordinary records, without their times.")
    x, ones = data.values, np.ones(data.n)
    if data.kind == "upper":
        return np.array([x, x, np.r_[0.0, x[:-1]], np.inf * ones, ones])
    return np.array([x, x, 0 * ones, np.r_[np.inf, x[:-1]], ones])


class _Surface:
    """A log-likelihood over standardised coordinates, for many points at once."""

    def __init__(self, family: str, data: bb.Sample | bb.Records, fixed: Logs) -> None:
        self.law, charts = _LAWS[family]
        self.fixed, self.can_spike = fixed, family in ("obbx", "bmw")
        self.charts = {name: chart for name, chart in charts.items() if name not in fixed}
        columns = _columns(data)
        *ends, count = columns[:, columns[4] > 0]
        lower, upper, entry, cutoff = np.log(ends)
        exact, failed = lower == upper, upper < np.inf
        self.exact, self.exact_count = lower[exact], count[exact]

        # Each span of time adds its log probability: once if seen, less once if a window.
        starts = np.r_[np.maximum(lower, entry)[~exact], entry]
        stops = np.r_[np.minimum(upper, cutoff)[~exact], cutoff]
        spans, where = np.unique([starts, stops], axis=1, return_inverse=True)
        weight = np.bincount(where.ravel(), np.r_[count[~exact], -count])
        bounded = np.isfinite(spans).any(axis=0)
        self.spans, self.weight = spans[:, bounded], weight[bounded]
        self.times = np.unique(np.r_[self.exact, self.spans[np.isfinite(self.spans)]])
        self.exact_at = np.searchsorted(self.times, self.exact)
        self.spans_at = np.searchsorted(np.r_[-np.inf, self.times, np.inf], self.spans)

        centre = np.average(upper[failed], weights=count[failed])
        spread = np.average((upper[failed] - centre) ** 2, weights=count[failed]) ** 0.5
        level = np.log(0.6 * count[failed].sum() / count.sum())
        self.marks = _Marks(centre, spread if spread > 1e-9 else 1.0, upper[failed].max(), level)

    def logs(self, points: Array) -> Logs:
        found = dict(self.fixed)
        for (name, chart), u in zip(self.charts.items(), points.T, strict=True):
            found[name] = chart(u[:, None], self.marks, found)
        return found

    def locate(self, logs: Logs) -> Array:
        """The point with these parameters; every chart is linear in its own coordinate."""
        known, point = dict(self.fixed), []
        for name, chart in self.charts.items():
            zero, one = (chart(u, self.marks, known) for u in (0.0, 1.0))
            known[name] = np.clip(logs[name], -_LARGEST_LOG, _LARGEST_LOG)
            point.append((known[name] - zero) / (one - zero))
        return np.array(point, float)

    def __call__(self, points: Array) -> Array:
        log_h, log_rate = map(np.atleast_2d, self.law(self.times, **self.logs(points)))
        density = (log_rate - np.exp(log_h) - self.times)[:, self.exact_at]
        total, size = density @ self.exact_count, np.abs(density) @ self.exact_count
        if self.weight.size:
            far = np.full((len(log_h), 1), np.inf)
            mass = _log_mass(*np.hstack([-far, log_h, far])[:, self.spans_at].swapaxes(0, 1))
            total, size = total + mass @ self.weight, size + np.abs(mass) @ np.abs(self.weight)
        # Under truncation, huge terms can cancel and leave nothing but their rounding.
        return np.where(size * 1e-15 < _ROUNDING, total, -np.inf)

    def loss(self, point: Array) -> tuple[float, Array]:
        steps = _STEP * np.eye(len(point))
        values = -self(point + np.vstack([0 * point, steps, -steps]))
        if not np.isfinite(values).all():
            return _WORST, np.zeros(len(point))
        return values[0], np.subtract(*values[1:].reshape(2, -1)) / (2 * _STEP)

    def is_sound(self, point: Array) -> bool:
        """Whether floats can hold the point, its value survives a nudge, and it is no spike."""
        logs = self.logs(point[None])
        if any(np.abs(logs[name]) > _LARGEST_LOG for name in self.charts if name != "mu"):
            return False
        nudges = 1e-13 * np.arange(-3, 4)[:, None] * (1 + np.abs(point))
        return bool(np.ptp(self(point + nudges)) < _ROUNDING) and not self._is_spike(logs)

    def _is_spike(self, logs: Logs) -> bool:
        values = np.unique(self.exact)
        if not self.can_spike or len(values) < 2:
            return False
        for pair, extreme in ((values[:2], 0), (values[-2:], 1)):
            log_h, log_rate = map(np.ravel, self.law(pair, **logs))
            density = (log_rate - np.exp(log_h))[extreme]
            if density + np.log(np.ptp(pair)) - _log_mass(*log_h) > np.log(_PEAK):
                return True
        return False


def _log_mass(start: Array, stop: Array) -> Array:
    """The log probability between two times, from the log H of each."""
    return _log_cdf(stop + np.log(-np.expm1(start - stop))) - np.exp(start)


def _climb(surface: _Surface, point: Array, iterations: int) -> tuple[float, Array]:
    options = {"maxfun": iterations, "ftol": 1e-13, "gtol": 1e-6, "maxcor": 20}
    end = optimize.minimize(surface.loss, point, jac=True, method="L-BFGS-B", options=options)
    return float(surface(end.x[None])[0]), end.x


def _as_logs(values: Mapping[str, float]) -> Logs:
    return {name: value if name == "mu" else np.log(value) for name, value in values.items()}


def best_point(
    family: str,
    data: bb.Sample | bb.Records,
    truth: Mapping[str, float],
    rng: np.random.Generator,
    fixed: Mapping[str, float] | None = None,
) -> tuple[float, dict[str, float]]:
    """As `best_loglik`, with the parameters at which it was found."""
    held = {**({"scale": 1.0} if family == "bmw" else {}), **(fixed or {})}
    with np.errstate(all="ignore"):
        surface = _Surface(family, data, _as_logs(held))
        free = len(surface.charts)
        if not free:
            return float(surface(np.zeros((1, 0)))[0]), held
        count = _STARTS[free]
        scatter = 1.5 * rng.standard_normal((count * _CANDIDATES_A_START, free))
        starts = list(scatter[np.argsort(-surface(scatter))[: 4 * count : 4]])
        if set(surface.charts) <= set(truth):
            starts.append(surface.locate(_as_logs(truth)))
        ends = sorted((_climb(surface, start, 40 * free) for start in starts), key=lambda e: -e[0])

        # The best ends climb on, which also carries those bound for a spike all the way there.
        kept: list[tuple[float, Array]] = []
        for value, point in ends:
            if len(kept) < free - 1 + (free == 1) and surface.is_sound(point):
                for _ in range(3):
                    before, (value, point) = value, _climb(surface, point, 60 * free)
                    if value - before < 1e-6:
                        break
                if surface.is_sound(point):
                    kept.append((value, point))
        if not kept:
            return -np.inf, {}
        value, point = max(kept, key=lambda end: end[0])
        logs = surface.logs(point[None])
        return value, {n: np.asarray(v if n == "mu" else np.exp(v)).item() for n, v in logs.items()}


def best_loglik(
    family: str,
    data: bb.Sample | bb.Records,
    truth: dict[str, float],
    rng: np.random.Generator,
    fixed: Mapping[str, float] | None = None,
) -> float:
    """The greatest log-likelihood that many climbs reach, spikes and rounding artefacts aside.

    Parameters
    ----------
    family : {"burrx", "burr12", "obbx", "bmw", "weibull", "lognormal"}
        BMW's scale is held at 1.
    data : Sample or Records
        With at least one failure. Records are ordinary ones, without times.
    truth : dict
        Parameters from which one climb starts; it may be empty.
    rng : numpy.random.Generator
        Scatters the other starts.
    fixed : dict, optional

    Returns
    -------
    float
        -inf if no climb ends at a sound point.
    """
    return best_point(family, data, truth, rng, fixed)[0]
