"""A generator applied to a family, as most new laws in the literature are made."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations
from math import inf
from typing import Any

import numpy as np

from bayesburr.common.errors import InputError, unknown
from bayesburr.families import Family, inverse
from bayesburr.families.burrx import BURRX
from bayesburr.families.family import Limit, Spike
from bayesburr.families.frechet import FRECHET
from bayesburr.families.limiting import POWER_FUNCTION
from bayesburr.families.logspace import VAST
from bayesburr.families.made.generators import GENERATORS
from bayesburr.families.made.parts import Part, distinct_names
from bayesburr.families.made.recipe import MadeFamily, made, make
from bayesburr.families.namespace import NUMPY, Array, Formula, Namespace, Parameters
from bayesburr.families.obbx import OBBX
from bayesburr.families.parameter import Landmarks
from bayesburr.families.weibull import WEIBULL

_DEEPEST = -1e10  # below this level, the log hazard less the level is mostly rounding error
_ENOUGH_FOR_A_SPIKE = 4  # parameters: a place, a width, an end of the support and a power there


def generated(generator: str, family: Any) -> MadeFamily:
    """Apply a generator to a family, whose cdf is G and whose odds are O = G / (1 - G).

    The family's parameters keep their names. One of the generator's that clashes is prefixed with
    the generator's name.

    Parameters
    ----------
    generator : str
        - ``"exponentiated"``: F = G^a
        - ``"proportional_hazards"``: S = (1 - G)^b
        - ``"kumaraswamy"``: S = (1 - G^a)^b
        - ``"topp_leone"``: F = (1 - (1 - G)^2)^a
        - ``"beta"``: G has the beta law with shapes a and b
        - ``"gamma"``, ``"dual_gamma"``: -log(1 - G), or -log G, has the gamma law with shape a
        - ``"marshall_olkin"``: the odds are O / tilt
        - ``"transmuted"``: F = G + skew G (1 - G), with skew in (-1, 1)
        - ``"poisson"``: F = (1 - exp(-rate G)) / (1 - exp(-rate)), with a rate of either sign
        - ``"odd_loglogistic"``: the odds are O^nu
        - ``"odd_burr"``: S = (1 + O^nu)^-theta
        - ``"odd_weibull"``: S = exp(-theta O^nu)
        - ``"odd_burrx"``: F = (1 - exp(-O^2))^theta
        - ``"odd_lindley"``: S = (1 + theta O / (1 + theta)) exp(-theta O)
        - ``"inverse"``: the law of the reciprocal, in which a scale is still a scale
    family : str or Family

    Returns
    -------
    A family, for use wherever a family's name is taken.

    Examples
    --------
    >>> transmuted = bb.generated("transmuted", "weibull")
    >>> transmuted.parameters
    ('skew', 'shape', 'scale')
    >>> round(bb.fit(bb.datasets.load("glass_fibres"), transmuted, "mle").params["skew"], 3)
    -0.501
    """
    known = [*GENERATORS, "inverse"]
    name = str(generator).lower().replace("-", "_").replace(" ", "_")
    if name not in known:
        raise unknown("generator", generator, known)
    return make("generated", family, generator=name)


def build(base: Family, generator: str) -> Family:
    if base.threshold or base.ceiling or (base.late_start and generator == "inverse"):
        raise InputError(
            f"A generator needs a law on all the positive numbers, which {base.name} is not. For a "
            "threshold, apply bb.shifted last; Pareto's law is a shifted 'lomax'."
        )
    if base.endless:
        raise InputError(
            f"A generator would change the share of {base.name} that never fails, which then no "
            "parameter would give. Apply bb.cured last."
        )
    if generator == "inverse":
        return inverse.of(base, f"inverse({base.name})", f"Inverse {base.title}")
    return _Generated(base, generator)


class _Generated(Family):
    def __init__(self, base: Family, generator: str) -> None:
        self._generator = chosen = GENERATORS[generator]
        self._base, self._names = Part(base), _own_names(base, generator)
        added = [p.named(self._names[p.name]) for p in chosen.parameters]
        closed = base.has_closed_quantile and all(step.back for step in chosen.steps)
        multiplier = chosen.multiplier
        super().__init__(
            f"{generator}({base.name})",
            f"{chosen.title} {base.title}",
            [*added, *base.parameters.values()],
            level=self._level,
            log_hazard=self._log_hazard,
            logpdf=self._logpdf,
            log_quantile=self._log_quantile if closed else None,
            near_zero=self._near_zero if base.near_zero and chosen.early else None,
            multiplier=multiplier and multiplier._replace(name=self._names[multiplier.name]),
            anchors=self._base.anchors,
            limits=[*_NAMED_LIMITS.get((generator, base), ()), *_limits(base, generator)],
            guesses=self._guesses,
            held=base.held,
        )
        self.exact_tails, self.late_start, spike = base.exact_tails, base.late_start, self._spike()
        self.spike = spike if spike.needs else None
        if chosen.keeps_base:
            self.special_case = base, _idle(base, generator)
        if (generator, base) == ("odd_burr", BURRX):
            self.guesses, self.spike = OBBX.guesses, OBBX.spike

    def _own(self, params: Parameters) -> dict[str, Array]:
        return {name: params[new] for name, new in self._names.items()}

    def ordinary_time(self, xp: Namespace, params: Parameters) -> Array:
        return self._base.family.ordinary_time(xp, self._base.own(params))

    def _base_level(self, xp: Namespace, x: Array, params: Parameters) -> Array:
        return xp.minimum(xp.maximum(self._base.level(xp, x, **params), -VAST), VAST)

    def _base_slope(self, xp: Namespace, x: Array, params: Parameters) -> tuple[Array, Array]:
        """The base's level, and the log of its slope against time."""
        level = self._base_level(xp, x, params)
        log_slope = self._base.log_hazard(xp, x, **params) - level
        return level, xp.where(level < _DEEPEST, -np.inf, log_slope)

    def _level(self, xp: Namespace, x: Array, **params: Array) -> Array:
        return self._generator.forward(xp, self._base_level(xp, x, params), **self._own(params))[0]

    def _level_and_hazard(self, xp: Namespace, x: Array, params: Parameters) -> tuple[Array, Array]:
        inner, inner_slope = self._base_slope(xp, x, params)
        level, log_slope = self._generator.forward(xp, inner, **self._own(params))
        return level, level + log_slope + inner_slope

    def _log_hazard(self, xp: Namespace, x: Array, **params: Array) -> Array:
        return self._level_and_hazard(xp, x, params)[1]

    def _logpdf(self, xp: Namespace, x: Array, **params: Array) -> Array:
        if log_density := self._generator.log_density:
            level, log_slope = self._base_slope(xp, x, params)
            value = log_density(xp, level, **self._own(params)) + log_slope
        else:
            level, log_hazard = self._level_and_hazard(xp, x, params)
            value = log_hazard - xp.exp(level)
        return xp.where((level > 500) | xp.isnan(value), -np.inf, value)

    def _log_quantile(self, xp: Namespace, level: Array, **params: Array) -> Array:
        inner = self._generator.back(xp, level, **self._own(params))
        return self._base.log_quantile(xp, inner, **params)

    def _near_zero(self, xp: Namespace, **params: Array) -> tuple[Array, Array]:
        assert self._base.near_zero
        assert self._generator.early
        power, log_coefficient = self._base.near_zero(xp, **params)
        outer, log_factor = self._generator.early(xp, **self._own(params))
        return outer * power, outer * log_coefficient + log_factor

    def _guesses(self, marks: Landmarks) -> Parameters:
        """Each of the generator's shapes far to either side, where other maxima tend to lie."""
        solved = self.multiplier.name if self.multiplier and not self.has_closed_quantile else ""
        added = [self.parameters[name] for name in self._names.values() if name != solved]
        moves = np.kron(np.eye(len(added)), [0.0, -1.5, 1.5, -3.0, 3.0])
        moves = moves[:, None] + np.zeros_like(marks.spread)  # a row for each data set
        guesses = {
            p.name: p.from_log(NUMPY, p.log_typical + p.spread * move)
            for p, move in zip(added, moves, strict=True)
        }
        steep = [p for p in self._base.parameters if p.sharpness]
        return guesses | {p.name: p.typical * marks.spread**-p.sharpness for p in steep}

    def _spike(self) -> Spike:
        needs = list(combinations(self.parameters, _ENOUGH_FOR_A_SPIKE))
        base, inherited = self._base.family, self._base.spike
        if "nu" in self._names and base.scale and base.multiplier:
            needs.append((self._names["nu"], base.multiplier.name, base.scale.name))  # as in OBBX
        needs += inherited.needs if inherited else ()
        spike = Spike("smallest or largest", tuple(needs))
        return spike._replace(on="any") if inherited and inherited.on == "any" else spike


def _own_names(base: Family, generator: str) -> dict[str, str]:
    added = [p.name for p in GENERATORS[generator].parameters]
    return distinct_names({"": base.parameters, generator: added})[generator]


def _idle(base: Family, generator: str) -> dict[str, float]:
    """The values at which a generator that keeps its base leaves just that."""
    names, added = _own_names(base, generator), GENERATORS[generator].parameters
    return {names[p.name]: float(p.from_log(NUMPY, p.log_typical)) for p in added}


def _limits(base: Family, generator: str) -> Iterator[Limit]:
    """The generator applied to each of the base's limits, or idle at one that cannot take it."""
    for limit in base.limits:
        if not limit.is_on_all_times:
            if GENERATORS[generator].keeps_base:
                yield limit._replace(values={**_idle(base, generator), **limit.values})
            continue
        ours, theirs = _own_names(base, generator), _own_names(limit.law, generator)
        values = {
            name: partial(_of_own, to, limit.law) if callable(to) else to
            for name, to in limit.values.items()
        }
        law = made("generated", limit.law, generator=generator)
        yield Limit(law, {ours[name]: theirs[name] for name in ours} | values)


def _of_own(function: Formula, law: Family, **values: Array) -> Array:
    return function(**{name: values[name] for name in law.parameters})


_NAMED_LIMITS: Mapping[tuple[str, Family], tuple[Limit, ...]] = {
    ("odd_burr", BURRX): OBBX.limits,
    ("exponentiated", WEIBULL): (
        Limit(FRECHET, {"a": inf, "shape": 0.0, "scale": 0.0}),
        Limit(POWER_FUNCTION, {"a": 0.0, "shape": inf, "scale": "scale"}),
    ),
}
