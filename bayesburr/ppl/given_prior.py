"""A prior that the user gave as a PyMC or PreliZ distribution."""

from collections.abc import Callable, Hashable, Mapping
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.distribution import SymbolicRandomVariable
from pymc.distributions.shape_utils import change_dist_size
from pymc.distributions.transforms import _default_transform
from pymc.logprob.utils import ParameterValueError
from pymc.printing import str_for_dist
from pytensor.graph.replace import graph_replace
from pytensor.graph.traversal import ancestors
from pytensor.tensor.random.basic import ExponentialRV, GammaRV
from pytensor.tensor.random.op import RandomVariable

from bayesburr.common.errors import InputError
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks, Parameter
from bayesburr.model.coordinates import Range
from bayesburr.ppl.fingerprint import fingerprint
from bayesburr.ppl.from_preliz import as_pymc, in_preliz_words, is_preliz
from bayesburr.ppl.prior_forms import (
    COMPILING,
    INTERPRET,
    arguments,
    built,
    form_of,
    in_words,
    interpret,
    with_numbers,
)

_STRAY_MASS = 1e-3  # the most that a prior may put outside its parameter's domain


class GivenPrior:
    """A checked scalar distribution for one parameter."""

    subject = ""

    def __init__(self, parameter: Parameter, given: Any) -> None:
        self._name, self._given = parameter.name, given
        self._inside = parameter.inside
        with COMPILING:
            try:
                self.dist = _scalar_distribution(parameter.name, given)
                self._density(np.ones(1))
            except (ParameterValueError, NotImplementedError) as error:
                raise InputError(f"The prior for {self._name} has no density: {error}.") from None
            self.bounds = self._bounds_within(parameter)

    def _bounds_within(self, parameter: Parameter) -> Range | None:
        low, high = _support(self.dist)
        least, most = parameter.ends
        if parameter.is_bounded and (low < least or high > most):
            stray = 1 - np.ptp(np.exp(interpret(pm.logcdf(self.dist, np.array([least, most])))))
            if stray > _STRAY_MASS:
                raise InputError(
                    f"The prior for {self._name} puts {stray:.1%} of its mass outside "
                    f"{parameter.condition}. Use {'Uniform' if least else 'Beta'}, or "
                    f"pm.Truncated.dist(prior, lower={least:g}, upper={most:g})."
                )
        elif low < least:
            stray = np.exp(interpret(pm.logcdf(self.dist, 0.0)))
            if stray > _STRAY_MASS:
                raise InputError(
                    f"The prior for {self._name} puts {stray:.1%} of its mass below zero, but "
                    f"{self._name} is positive. Use a positive distribution such as LogNormal or "
                    "Gamma, or pm.Truncated.dist(prior, lower=0)."
                )
        return Range(max(low, least), min(high, most)) if low > least or high < most else None

    @cached_property
    def _density(self) -> Callable[[Array], Array]:
        values = pt.dvector()
        return pytensor.function([values], pm.logp(self.dist, values), mode=INTERPRET)

    @cached_property
    def _form(self) -> dict[str, Any] | None:
        return form_of(self.dist)

    @property
    def key(self) -> Hashable:
        """All that a compiled model takes from the prior, but for its `numbers`."""
        ends = self.bounds and tuple(np.isfinite(self.bounds[:2]))
        if self._form:
            return ends, repr(with_numbers(self._form, lambda _: None))
        value = pt.dscalar()
        return ends, fingerprint([value], [pm.logp(self.dist, value)])

    @cached_property
    def numbers(self) -> Mapping[str, Array]:
        found: list[float] = []
        self._replaced(lambda number: found.append(number))
        return {str(place): number for place, number in enumerate(found)}

    def _replaced(self, function: Callable[[Array], Array]) -> tuple[Any, Range | None]:
        form = self._form and with_numbers(self._form, function)
        ends = [function(end) if np.isfinite(end) else end for end in (self.bounds or ())[:2]]
        return form, Range(*ends) if ends else None

    def mapped(self, function: Callable[[Array], Array]) -> "GivenPrior":
        prior = copy(self)
        form, prior.bounds = self._replaced(function)
        prior.dist = built(form) if form else self.dist
        vars(prior).pop("_density", None)
        return prior

    def logpdf(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        value = params[self._name]
        if xp is NUMPY:
            return self._density(np.ravel(value)).reshape(np.shape(value))
        # PyMC warns if the value from which it derives a density rests on a random variable.
        stand_in = value.type()
        return graph_replace(pm.logp(self.dist, stand_in), {stand_in: value}, strict=False)

    def draw(self, params: Parameters, marks: Landmarks, count: int, rng: Any) -> Array:
        with COMPILING:
            values = pm.draw(change_dist_size(self.dist, count), random_seed=rng, mode=INTERPRET)
        return self._inside(values)

    def unnamed(self) -> Array:
        return change_dist_size(self.dist, ())

    def describe(self, marks: Landmarks | None) -> str:
        form = self._form
        if is_preliz(self._given) and (words := in_preliz_words(self._given)):
            return words
        return in_words(form) if form else f"{str_for_dist(self.dist)}, as PyMC holds it"

    def equals(self, other: "GivenPrior") -> bool:
        values = interpret(change_dist_size(self.dist, 20))
        return np.allclose(self._density(values), other._density(values), rtol=1e-6, atol=1e-6)

    @cached_property
    def gamma(self) -> tuple[float, float] | None:
        """The shape and rate, if this is a gamma distribution."""
        if not isinstance(self.dist.owner.op, GammaRV | ExponentialRV):
            return None
        *shape, scale = arguments(self.dist)
        return (shape[0] if shape else 1.0), 1 / scale


class UnsavedPrior:
    """Stands in, after loading, for a prior of which a file could hold only the description."""

    subject, gamma = "", None

    def __init__(self, text: str, bounds: Range | None) -> None:
        self._text, self.bounds = text, bounds

    def describe(self, marks: Landmarks | None) -> str:
        return self._text

    def _refuse(self, *args: Any) -> Any:
        raise InputError(f"This needs the prior {self._text}, which could not be saved. Fit again.")

    logpdf = draw = unnamed = mapped = _refuse
    key = numbers = property(_refuse)


def given_prior(parameter: Parameter, given: Any) -> Any:
    return given if isinstance(given, UnsavedPrior) else GivenPrior(parameter, given)


def _scalar_distribution(name: str, given: Any) -> Array:
    dist = as_pymc(name, given) if is_preliz(given) else given
    op = getattr(getattr(dist, "owner", None), "op", None)
    if not isinstance(op, RandomVariable | SymbolicRandomVariable):
        raise InputError(
            f"The prior for {name} must be an unnamed PyMC distribution, such as "
            f"pm.Gamma.dist(2, 1), or a PreliZ one; got {given!r}. To hold it, use fixed=."
        )
    if dist.ndim or not dist.dtype.startswith("float"):
        raise InputError(f"The prior for {name} must be a continuous distribution of one number.")
    random = RandomVariable | SymbolicRandomVariable
    density = pm.logp(dist, pt.dscalar(), warn_rvs=False)
    if any(v.owner and isinstance(v.owner.op, random) for v in ancestors([density])):
        raise InputError(
            f"The prior for {name} depends on another random variable. For a hierarchy, write a "
            "PyMC model and add the data with bb.observe."
        )
    return dist


def _support(dist: Array) -> tuple[float, float]:
    """The ends of the support, which PyMC states only through a default transform."""
    transform = _default_transform(dist.owner.op, dist)
    if transform is None:
        return -np.inf, np.inf
    ends = transform.backward(pt.constant(np.array([-1e4, 1e4])), *dist.owner.inputs)
    low, high = sorted(map(float, interpret(ends)))
    return low, high
