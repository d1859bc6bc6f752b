"""The record that holds one law's mathematics."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bayesburr.common.errors import InputError, unknown
from bayesburr.families.logspace import logcdf_from_level
from bayesburr.families.modes import Cuts, Modes
from bayesburr.families.namespace import NUMPY, Array, Formula, Namespace, Parameters
from bayesburr.families.parameter import Anchor, Landmarks, Multiplier, Parameter


class Limit(NamedTuple):
    """A law on the edge of a family.

    `values` gives each of the family's parameters there: the name of one of the law's
    parameters, the number that it runs to, or a function of the law's parameters. A `truncated`
    limit takes all the mass to zero, so only data that all entered late can reach it.
    """

    law: "Family"
    values: Mapping[str, str | float | Formula]
    truncated: bool = False

    @property
    def is_on_all_times(self) -> bool:
        """Whether its law spreads over all the positive numbers, as most constructions need."""
        return not (self.truncated or self.law.threshold or self.law.ceiling)


class Spike(NamedTuple):
    """Where a family can make the likelihood unbounded, once any one set in `needs` is free."""

    on: Literal["any", "largest", "smallest", "smallest or largest"]
    needs: tuple[tuple[str, ...], ...]


class Family:
    """A law on the positive numbers, stated once for NumPy and PyTensor.

    Every formula is called as ``formula(xp, x, **params)`` with positive finite `x`;
    `bayesburr.families.support` extends them to the whole line.

    Parameters
    ----------
    name, title : str
        What programs and people call it.
    parameters : sequence of Parameter
    level : callable
        The log of the cumulative hazard.
    log_hazard, logpdf : callable
        At least one of them; the other follows.
    logcdf : callable, optional
        Given only where it is much cheaper than its route through `level`.
    log_quantile : callable, optional
        log x from the level. Without it, a root search inverts `level`.
    log_moment : callable, optional
        ``log_moment(order, **params)``, under NumPy alone. Without it, moments are integrated.
    near_zero : callable, optional
        ``(p, log a)`` such that F(x) behaves as a x^p at zero. Without it NumPy measures them,
        and under PyTensor the density there is 0.
    threshold : str, optional
        The parameter at which the support starts, if it does not start at zero.
    ceiling : str, optional
        The parameter at which it ends, if it does.
    multiplier : Multiplier, optional
    anchors : mapping, optional
        An `Anchor` for each parameter that needs one; each may use those before it.
    limits : sequence of Limit, optional
        Laws on the family's edge, which an optimiser fits in their own right.
    name_edge : callable, optional
        Names any other edge, from the parameters that run to 0 or inf.
    guesses : callable, optional
        ``guesses(landmarks)``: shapes near which lie maxima that ordinary starts miss. Landmarks
        are columns, and each guess is a column of the result; an anchor's unit counts as 1.
    spike : Spike, optional
    held : mapping, optional
        Values that a fit holds unless told others.
    parent : tuple, optional
        The family of which this is a sub-model, and the values that make it so.
    """

    whole_line = False  # whether the formulas hold for every x, and values may be negative
    modes: Modes | None = None
    has_several_scales = False  # whether its times and rates stretch the law only together
    exact_tails = True  # whether they keep their digits out to the ends of the floats
    chart: Any = None  # chart(name, u), for a family that brings its own search coordinates
    recipe: Any = None  # the `Recipe` of a family that was made from others
    # The family that this one wraps, and the values of its own parameters that leave just that.
    special_case: "tuple[Family, Mapping[str, float]] | None" = None

    # late_start(xp, params), where every mode has a threshold; `params` may hold a wrapper's too.
    late_start: Callable[[Namespace, Parameters], Array] | None = None

    def __init__(
        self,
        name: str,
        title: str,
        parameters: Sequence[Parameter],
        *,
        level: Formula,
        log_hazard: Formula | None = None,
        logpdf: Formula | None = None,
        logcdf: Formula | None = None,
        log_quantile: Formula | None = None,
        log_moment: Formula | None = None,
        near_zero: Formula | None = None,
        threshold: str | None = None,
        ceiling: str | None = None,
        multiplier: Multiplier | None = None,
        anchors: Mapping[str, Anchor] | None = None,
        limits: Sequence[Limit] = (),
        name_edge: Callable[[Mapping[str, float]], str | None] | None = None,
        guesses: Callable[[Landmarks], Parameters] | None = None,
        spike: Spike | None = None,
        held: Mapping[str, float] | None = None,
        parent: "tuple[Family, Mapping[str, float]] | None" = None,
    ) -> None:
        self.name, self.title = name, title
        self.parameters = {parameter.name: parameter for parameter in parameters}
        self.level = level
        self.log_hazard = log_hazard or self._log_hazard_from_density
        self.logpdf = logpdf or self._logpdf_from_hazard
        self.logcdf = logcdf or self._logcdf_from_level
        self.log_quantile = log_quantile or self._log_quantile_by_search
        self.has_closed_quantile, self.log_moment = log_quantile is not None, log_moment
        self.near_zero, self.threshold, self.multiplier = near_zero, threshold, multiplier
        self.anchors, self.limits = dict(anchors or {}), tuple(limits)
        self.name_edge, self.guesses, self.spike = name_edge, guesses, spike
        self.ceiling = ceiling
        self.held, self.parent = dict(held or {}), parent
        self.scale = next((parameter for parameter in parameters if parameter.unit), None)

    def __repr__(self) -> str:
        return f"<family {self.name}({', '.join(self.parameters)})>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A built-in family goes to a worker by name, and a made one by its recipe.

        Either is then the same object each time that it arrives.
        """
        from bayesburr.families import is_built_in, resolve

        if self.recipe:
            return type(self.recipe).family, (self.recipe,)
        return (resolve, (self.name,)) if is_built_in(self) else super().__reduce_ex__(protocol)

    @property
    def endless(self) -> bool:
        """Whether some lives are infinite."""
        return any(parameter.role == "cured" for parameter in self.parameters.values())

    @property
    def location(self) -> str | None:
        """The threshold, if it is simply added to every life."""
        name = self.threshold
        return name if name and self.parameters[name].role == "location" else None

    @property
    def delays(self) -> list[str]:
        """The location, and the threshold of any mode that has its own."""
        modes = self.modes.parts if self.modes else ()
        return [name for name in (self.location, *(mode.threshold for mode in modes)) if name]

    @property
    def stretches(self) -> bool:
        """Whether a change of unit moves only the parameters that have one."""
        return bool(self.scale) or self.has_several_scales

    def log_share(self, xp: Namespace, x: Array, cause: Array, **params: Array) -> Array:
        assert self.modes
        return self.modes.log_share(xp, x, cause, **params)

    def cuts(
        self, xp: Namespace, lower: Array, upper: Array, narrow: bool, **params: Array
    ) -> list[Cuts]:
        """Where to divide an interval, to integrate over it; nowhere if one panel will do."""
        assert self.modes
        if not self.modes.late:
            if narrow:
                return []
            # Moving the cuts changes no integral, unless they must keep up with a threshold.
            params = {name: xp.without_slope(value) for name, value in params.items()}
        return list(self.modes.cuts(xp, lower, upper, 0.0, **params))

    def logsf(self, xp: Namespace, x: Array, **params: Array) -> Array:
        return -xp.exp(self.level(xp, x, **params))

    def log_reversed_hazard(self, xp: Namespace, x: Array, **params: Array) -> Array:
        return self.logpdf(xp, x, **params) - self.logcdf(xp, x, **params)

    def support_start(self, xp: Namespace, params: Parameters) -> Array:
        if self.late_start:
            return self.late_start(xp, params)
        return params[self.threshold] if self.threshold else 0.0

    def quantile(self, xp: Namespace, level: Array, **params: Array) -> Array:
        return xp.exp(self.log_quantile(xp, level, **params))

    def _log_hazard_from_density(self, xp: Namespace, x: Array, **params: Array) -> Array:
        level = self.level(xp, x, **params)
        # Far out, the two logs cancel each other's digits, and the level's slope is better.
        below, above = (self.level(xp, x * step, **params) for step in np.exp([-1e-5, 1e-5]))
        far = level + xp.log((above - below) / 2e-5) - xp.log(x)
        return xp.where(level > 14, far, self.logpdf(xp, x, **params) + xp.exp(level))

    def _logpdf_from_hazard(self, xp: Namespace, x: Array, **params: Array) -> Array:
        return self.log_hazard(xp, x, **params) + self.logsf(xp, x, **params)

    def _logcdf_from_level(self, xp: Namespace, x: Array, **params: Array) -> Array:
        return logcdf_from_level(xp, self.level(xp, x, **params))

    def _log_quantile_by_search(self, xp: Namespace, level: Array, **params: Array) -> Array:
        return xp.solve_increasing(self.level, level, params)

    def in_rows(
        self, xp: Namespace, params: Parameters, setting: Array
    ) -> "tuple[Family, Parameters]":
        """The law of rows with these settings, which only a regression makes differ."""
        return self, params

    def with_new_groups(self, params: Parameters, count: int, rng: np.random.Generator) -> "Family":
        """The family for `count` replicates of the data, in each of which groups are drawn anew."""
        return self

    def reported(self, params: Parameters) -> dict[str, Array]:
        """The parameters as a user is shown them."""
        return dict(params)

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            raise unknown(f"{self.name} parameter", name, self.parameters)
        return self.parameters[name]

    def free(self, fixed: Parameters) -> list[str]:
        """The names of the parameters that `fixed` leaves to be estimated."""
        return [name for name in self.parameters if name not in fixed]

    def in_dependency_order(self, names: Sequence[str]) -> list[str]:
        """`names`, with each anchored parameter after those that its anchor uses."""
        anchored = [name for name in self.anchors if name in names]
        return [name for name in names if name not in anchored] + anchored

    def log_size(self, xp: Namespace, name: str, marks: Landmarks, params: Parameters) -> Array:
        """The log of a parameter's typical value, for data that lie at `marks`."""
        parameter = self.parameters[name]
        if name in self.anchors:
            return parameter.log_typical + self.anchors[name].log_unit(xp, marks, **params)
        return parameter.log_typical + parameter.unit * xp.log(marks.typical)

    def ordinary_time(self, xp: Namespace, params: Parameters) -> Array:
        """A time at which no formula overflows, whatever the unit."""
        scale = self.scale or next((p for p in self.parameters.values() if p.unit), None)
        return 2 * xp.exp(scale.unit * scale.to_log(xp, params[scale.name])) if scale else 1.0

    def log_scale_for(
        self, xp: Namespace, level: Array, log_time: Array, params: Parameters
    ) -> Array:
        """The log of the scale at which the law reaches `level` at a given time."""
        assert self.scale
        shapes = {name: params[name] for name in self.parameters if name != self.scale.name}
        at_one = {**shapes, self.scale.name: float(self.scale.from_log(NUMPY, 0.0))}
        return self.scale.unit * (log_time - self.log_quantile(xp, level, **at_one))

    def limit_at(self, law: "Family") -> Limit:
        return next(limit for limit in self.limits if limit.law is law)

    def edge_name(self, runs: Mapping[str, float]) -> str:
        """The name of the law that is left when parameters run to 0 or inf."""
        named = self.name_edge(runs) if self.name_edge else None
        return named or f"{self.name} with {', '.join(f'{n} = {to:g}' for n, to in runs.items())}"

    def checked(self, given: Mapping[str, Any]) -> dict[str, NDArray[np.float64]]:
        """Return a full, valid set of parameters in the family's order."""
        defaults = {n: p.default for n, p in self.parameters.items() if p.default is not None}
        values = {n: self.parameter(n).checked(v) for n, v in {**defaults, **given}.items()}
        if missing := self.free(values):
            raise InputError(f"{self.name} needs a value for {', '.join(missing)}.")
        return {name: values[name] for name in self.parameters}

    def submodel(
        self,
        name: str,
        title: str,
        without: Mapping[str, float],
        *,
        held: Mapping[str, float] | None = None,
        limits: Sequence[Limit] = (),
    ) -> "Family":
        """Return the family that is left when the parameters in `without` take those values."""

        def bound(formula: Formula) -> Formula:
            return partial(formula, **without)

        multiplier = self.multiplier
        return Family(
            name,
            title,
            [self.parameters[kept] for kept in self.free(without)],
            level=bound(self.level),
            log_hazard=bound(self.log_hazard),
            logpdf=bound(self.logpdf),
            logcdf=bound(self.logcdf),
            log_quantile=bound(self.log_quantile) if self.has_closed_quantile else None,
            log_moment=bound(self.log_moment) if self.log_moment else None,
            near_zero=bound(self.near_zero) if self.near_zero else None,
            threshold=self.threshold,
            multiplier=multiplier if multiplier and multiplier.name not in without else None,
            anchors={
                anchored: anchor._replace(log_unit=bound(anchor.log_unit))
                for anchored, anchor in self.anchors.items()
                if anchored not in without
            },
            limits=limits,
            name_edge=self.name_edge if not without else None,
            guesses=self.guesses,
            spike=self.spike,
            held=self.held if held is None else held,
            parent=(self, without),
        )
