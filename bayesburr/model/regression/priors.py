"""Default priors on coefficients that ignore each covariate's unit and origin.

The coefficients of a predictor's orthonormal columns are independent normals with one spread,
which is Zellner's g-prior. In the stated columns, each is normal given those after it.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np

from bayesburr.families.adjusted import HAZARD, TIME
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Landmarks
from bayesburr.model.default_prior import DefaultPrior
from bayesburr.model.model import Model
from bayesburr.model.regression.coordinates import RegressionCoordinates
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import combined

# How much one orthonormal column may plausibly spread the units' predictor.
_SPREADS = {TIME: 2.0, HAZARD: 2.5}
_SPREAD_OF_A_SHAPE = 1.0


@dataclass(frozen=True, eq=False)
class CoefficientPrior(DefaultPrior):
    """A normal law whose mean moves with the `later` coefficients, by these slopes.

    `widening` carries its spread to that of the coefficient alone.
    """

    predictor: str = ""
    later: Mapping[str, float] = field(default_factory=dict)
    widening: float = 1.0

    @property
    def key(self) -> Hashable:
        return "coefficient"

    def widens_with(self, other: DefaultPrior) -> bool:
        return isinstance(other, CoefficientPrior) and other.predictor == self.predictor

    def log_median(self, xp: Namespace, params: Parameters, marks: Landmarks) -> Array:
        slopes = np.array(list(self.later.values()))
        return self.centre + combined(xp, [params[name] for name in self.later], slopes)

    def describe(self, marks: Landmarks) -> str:
        return f"Normal({self.centre:.4g}, {self.spread * self.widening:.3g}) (default)"


def added_priors(model: Model, names: list[str], marks: Landmarks) -> dict[str, DefaultPrior]:
    """The default priors of whatever, among `names`, a formula adds to the family."""
    if not isinstance(family := model.family, Regression):
        return {}
    priors: dict[str, DefaultPrior] = {**_coefficient_priors(family, names, marks)}
    coordinates, ones = (
        RegressionCoordinates(family, model.free, {}),
        np.ones(np.shape(marks.spread)),
    )
    for name in (effect.sd for effect in family.effects if effect.sd in names):
        centre = coordinates.log_typical_sd(NUMPY, name, marks.spread) * ones
        priors[name] = DefaultPrior(family, name, centre, family.parameters[name].spread * ones)
    return priors


def _coefficient_priors(
    family: Regression, names: list[str], marks: Landmarks
) -> dict[str, CoefficientPrior]:
    """The priors of those coefficients that are among `names`, each after the ones it rests on."""
    priors = {}
    for key, predictor in family.predictors.items():
        own, target = (
            [name for name in predictor.names if name in names],
            family.actions[key].target,
        )
        spread = np.full(np.shape(marks.spread), _SPREADS.get(target, _SPREAD_OF_A_SHAPE))[()]
        spread = spread * (np.maximum(marks.spread, 1.0) if target == TIME else 1.0)
        root = predictor.root(own)
        alone = np.linalg.norm(np.linalg.inv(root), axis=1)
        for j, name in reversed(list(enumerate(own))):
            size = root[j, j]
            later = dict(zip(own[j + 1 :], -root[j, j + 1 :] / size, strict=True))
            priors[name] = CoefficientPrior(
                family, name, 0 * spread, spread / size, None, key, later, alone[j] * size
            )
    return priors
