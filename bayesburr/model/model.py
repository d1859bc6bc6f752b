"""The one object between the data and the methods."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np

from bayesburr.common.text import without_slashes
from bayesburr.distributions import Distribution
from bayesburr.families import Family
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.coordinates import Coordinates
from bayesburr.model.default_prior import DefaultPrior
from bayesburr.model.priors import Prior
from bayesburr.model.quantile_prior import QuantilePrior
from bayesburr.model.regression.coordinates import RegressionCoordinates
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect
from bayesburr.model.terms import Term, law_of, terms_of
from bayesburr.observations.rows import Rows

AnyCoordinates: TypeAlias = Coordinates | RegressionCoordinates


@dataclass(frozen=True, eq=False)
class Model:
    """A fit's unknowns, their coordinates and priors, and the law of each row.

    Methods that take a namespace `xp` run under NumPy and PyTensor alike.

    Attributes
    ----------
    family : Family
        Its parameters, less those that are `fixed`, are the unknowns.
    fixed : mapping
    priors : mapping
        None for a classical method. Otherwise one for each unknown, after those on which it rests.
    """

    family: Family
    fixed: Parameters = field(default_factory=dict)
    priors: Mapping[str, Prior] = field(default_factory=dict)

    @cached_property
    def free(self) -> list[str]:
        """The names of the unknowns."""
        return self.family.free(self.fixed)

    @property
    def own(self) -> list[str]:
        """The unknowns that are the base family's, on which a search's difficulty rests."""
        return self.base.free(self.fixed)

    @property
    def effects(self) -> list[Effect]:
        return self.family.effects if isinstance(self.family, Regression) else []

    def holding(self, values: Parameters) -> Self:
        """The model with these unknowns fixed too."""
        priors = {name: prior for name, prior in self.priors.items() if name not in values}
        return replace(self, fixed={**self.fixed, **values}, priors=priors)

    def with_priors(self, priors: Mapping[str, Prior]) -> Self:
        return replace(self, priors=priors)

    def coordinates(self, pivot: bool | str = True, by_level: bool = False) -> AnyCoordinates:
        bounds = {name: prior.bounds for name, prior in self.priors.items() if prior.bounds}
        if isinstance(self.family, Regression):
            return RegressionCoordinates(self.family, self.free, bounds, pivot, by_level)
        return Coordinates(self.family, self.free, bounds, pivot, by_level)

    @property
    def regression(self) -> Regression:
        """The family, where it is known to have a formula."""
        assert isinstance(self.family, Regression)
        return self.family

    @property
    def base(self) -> Family:
        """The family whose parameters a formula varies; without one, the family itself."""
        return self.family.base if isinstance(self.family, Regression) else self.family

    def baseline_rows(self, rows: Rows) -> Rows:
        """The rows with any covariates' effect roughly taken out, by which the base is placed."""
        return self.family.baseline_rows(rows) if isinstance(self.family, Regression) else rows

    def landmarks(self, rows: Rows) -> Landmarks:
        marks = self.baseline_rows(rows).landmarks
        if isinstance(self.family, Regression) and not self.family.moves_time:
            return marks._replace(
                largest=rows.landmarks.largest, first_failure=rows.landmarks.first_failure
            )
        return marks

    def distribution(self, values: Parameters) -> Distribution:
        """The model with numbers in it, from which replicates are drawn."""
        return Distribution(self.family, {**self.fixed, **values})

    def log_chances(self, xp: Namespace, params: Parameters, term: Term) -> Array:
        """A term's log probabilities, each under the law of its own row."""
        return term.values(xp, law_of(xp, *self.family.in_rows(xp, params, term.setting)))

    def pointwise(self, rows: Rows, params: Parameters) -> Array:
        """Each row's log-likelihood, along a new last axis of the parameters."""
        columns = {name: np.asarray(params[name])[..., None] for name in self.family.parameters}
        total = np.zeros(np.broadcast_shapes(len(rows), *map(np.shape, columns.values())))
        columns |= {e.name: params[e.name] for e in self.effects if e.name in params}
        with np.errstate(all="ignore"):
            for term in terms_of(rows):
                total[..., term.index] += term.weight * self.log_chances(NUMPY, columns, term)
        return total + rows.offset

    def log_prior(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        return sum(prior.logpdf(xp, params, marks) for prior in self.priors.values())

    def draw_priors(
        self, marks: Landmarks, count: int, rng: np.random.Generator
    ) -> dict[str, Array]:
        params = dict(self.fixed)
        with np.errstate(all="ignore"):
            for name, prior in self.priors.items():
                params[name] = prior.draw(params, marks, count, rng)
        return {**params, **self.subjects(params)}

    def subjects(self, params: Parameters) -> dict[str, Array]:
        """The values of whatever, besides the unknowns, a prior was stated for."""
        stated = [prior for prior in self.priors.values() if isinstance(prior, QuantilePrior)]
        with np.errstate(all="ignore"):
            return {prior.subject: prior.quantile(NUMPY, params) for prior in stated}

    def variable(self, name: str) -> str:
        """An unknown's name in PyMC, ArviZ and files."""
        centred = isinstance(self.family, Regression) and name in self.family.baselines
        return f"{name}_at_centre" if centred else without_slashes(name)

    def variables(self, drawn: Parameters) -> dict[str, Array]:
        """Draws under the names of the PyMC model's variables, with those that follow from them."""
        named = {self.variable(name): values for name, values in drawn.items()}
        if isinstance(family := self.family, Regression):
            reported = family.reported({**self.fixed, **drawn})
            named |= {name: reported[name] for name in family.baselines}
        return named

    def priors_in_words(self, marks: Landmarks) -> dict[str, str]:
        given = [(name, self.priors[name]) for name in self.free if name in self.priors]
        centred = self.family.baselines if isinstance(self.family, Regression) else []
        return {
            prior.subject or name: prior.describe(marks) + ", amid the data" * (name in centred)
            for name, prior in given
        }

    @cached_property
    def defaults(self) -> dict[str, DefaultPrior]:
        """The priors that the user did not give."""
        return {n: prior for n, prior in self.priors.items() if isinstance(prior, DefaultPrior)}

    @property
    def default_numbers(self) -> dict[str, dict[str, float]]:
        return {name: prior.mapped(float).numbers for name, prior in self.defaults.items()}

    def with_default_numbers(self, function: Callable[[Array], Array]) -> Self:
        """The model with each number of its default priors replaced, in order."""
        mapped = {name: prior.mapped(function) for name, prior in self.defaults.items()}
        return self.with_priors({**self.priors, **mapped})

    @property
    def prior_numbers(self) -> list[float]:
        return [number for prior in self.priors.values() for number in prior.numbers.values()]

    def with_prior_numbers(self, function: Callable[[Array], Array]) -> Self:
        """The model with each of its `prior_numbers` replaced, in order."""
        return self.with_priors({n: prior.mapped(function) for n, prior in self.priors.items()})

    @property
    def structure(self) -> Hashable:
        """Equal for models that differ only in their fixed values and their priors' numbers."""
        return self.family, tuple((name, prior.key) for name, prior in self.priors.items())
