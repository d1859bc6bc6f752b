"""The law of a unit drawn from several settings: what their common Kaplan-Meier curve estimates."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from bayesburr.common.arrays import Floats
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import level_at
from bayesburr.families import Family
from bayesburr.families.adjusted import Member
from bayesburr.families.logspace import level_from_tails, logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Parameter
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.setting import Setting


@dataclass(frozen=True, eq=False)
class Pool(Setting):
    """Rows of covariates with the share of the units at each, which together are one law."""

    shares: tuple[float, ...] = field(default=())

    @classmethod
    def over(cls, rows: Setting, counts: Floats) -> Setting:
        if len(counts) == 1:
            return rows[0]
        return cls(
            rows.regression,
            rows.table,
            rows.columns,
            rows.codes,
            rows.guess,
            0.0,
            tuple(counts / counts.sum()),
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return ()

    @property
    def is_costly(self) -> bool:
        return True

    @property
    def _rows(self) -> Setting:
        return Setting(
            self.regression, self.table, self.columns, self.codes, self.guess, self.nudge
        )

    @cached_property
    def family(self) -> Family:
        return _mixture(self._rows.family, self.shares)

    def member(self, law: Regression, values: Parameters) -> Member:
        each, own = self._rows.member(law, values)
        columns = dict(zip(own, np.broadcast_arrays(*own.values()), strict=True))
        rows = range(len(self.shares))
        flat = {f"{name} {j}": columns[name][..., j] for j in rows for name in each.parameters}
        return _mixture(each, self.shares), flat


def _mixture(law: Family, shares: tuple[float, ...]) -> Family:
    def laws(params: Parameters) -> list[Distribution]:
        own = ({n: params[f"{n} {j}"] for n in law.parameters} for j in range(len(shares)))
        return [Distribution(law, values) for values in own]

    def mean(logs: list[Floats]) -> Floats:
        return logsumexp(np.stack(np.broadcast_arrays(*logs), axis=-1), axis=-1, b=shares)

    def level(xp: Namespace, x: Array, **params: Array) -> Array:
        levels = [level_at(each, x) for each in laws(params)]
        logcdf = mean([logcdf_from_level(NUMPY, each) for each in levels])
        return level_from_tails(NUMPY, logcdf, mean([-np.exp(each) for each in levels]))

    def logpdf(xp: Namespace, x: Array, **params: Array) -> Array:
        return mean([each.logpdf(x) for each in laws(params)])

    names = [f"{name} {j}" for j in range(len(shares)) for name in law.parameters]
    parameters = [Parameter(name, "real") for name in names]
    return Family(law.name, law.title, parameters, level=level, logpdf=logpdf)
