"""A continuous ``scipy.stats`` distribution as a family, to stand as a classical rival."""

import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from bayesburr.common.errors import InputError, unknown
from bayesburr.families import Family
from bayesburr.families.logspace import level_from_tails, logcdf_from_level
from bayesburr.families.namespace import NUMPY, Array, Namespace
from bayesburr.families.parameter import Parameter

PREFIX = "scipy."
_OTHER_NAMES = {"gev": "genextreme", "gpd": "genpareto", "gp": "genpareto", "gumbel": "gumbel_r"}
_OTHER_NAMES |= {"normal": "norm", "gaussian": "norm", "inversegaussian": "invgauss"}
_OTHER_NAMES |= {"birnbaumsaunders": "fatiguelife", "inversegamma": "invgamma"}


def scipy_law(family: Any) -> Any:
    """The SciPy distribution meant by `family`, as an object or as ``"scipy.fisk"``; else None."""
    if isinstance(family, str) and family.lower().startswith(PREFIX):
        from scipy import stats

        known = {n: law for n, law in vars(stats).items() if isinstance(law, stats.rv_continuous)}
        name = family.lower().removeprefix(PREFIX).removeprefix("stats.")
        if name not in known:
            raise unknown("continuous scipy.stats distribution", name, known)
        return known[name]
    stats = sys.modules.get("scipy.stats")
    return family if stats and isinstance(family, stats.rv_continuous) else None


def nearest_in_scipy(name: str) -> str:
    """Advice for a name that is not one of our families."""
    spelt = re.sub(r"[\s_-]", "", name.lower())
    for law in filter(None, [_OTHER_NAMES.get(spelt), name.lower()]):
        with suppress(InputError):
            return f"SciPy has that law: say '{PREFIX}{scipy_law(PREFIX + law).name}'."
    return f"Any continuous law of SciPy will do too, as in '{PREFIX}genextreme'."


class Rival(Family):
    """SciPy's formulas under SciPy's names. A law that starts at ``loc`` holds it at zero."""

    def __init__(self, law: Any) -> None:
        self._law, self._shapes = law, (law.shapes or "").replace(",", " ").split()
        self.start: dict[str, float] = {}

        def domain(name: str) -> Any:
            probe = [np.float64(-0.5 if other == name else 1.5) for other in self._shapes]
            return "real" if law._argcheck(*probe) else "positive"

        super().__init__(
            PREFIX + law.name,
            f"SciPy's {law.name}",
            [
                *(Parameter(name, domain(name), spread=0.5) for name in self._shapes),
                Parameter("loc", "real", spread=0.5),
                Parameter("scale", spread=0.5),
            ],
            level=self._level,
            logpdf=lambda xp, x, **params: self._call("logpdf", x, params),
            logcdf=lambda xp, x, **params: self._call("logcdf", x, params),
            held={"loc": 0.0} if law.a >= 0 else {},
        )
        self.whole_line = True

    def _call(self, method: str, x: Array, params: Mapping[str, Array]) -> Array:
        with np.errstate(all="ignore"):  # a search tries wild values, and discards them
            return getattr(self._law, method)(x, **params)

    def _level(self, xp: Namespace, x: Array, **params: Array) -> Array:
        return level_from_tails(xp, self._call("logcdf", x, params), self._call("logsf", x, params))

    def quantile(self, xp: Namespace, level: Array, **params: Array) -> Array:
        lower = self._call("ppf", np.exp(logcdf_from_level(NUMPY, level)), params)
        return np.where(level < 0, lower, self._call("isf", np.exp(-np.exp(level)), params))

    def chart(self, name: str, u: Array) -> Array:
        if self.parameters[name].domain != "real":
            return self.start[name] * np.exp(u)
        return self.start[name] + u * (self.start["scale"] if name == "loc" else 1.0)

    @property
    def is_in_scipy(self) -> bool:
        """Whether its name is enough to find the law again."""
        from scipy import stats

        return getattr(stats, self._law.name, None) is self._law

    def start_from_scipy(self, times: Array, unit: float, fixed: Mapping[str, float]) -> None:
        """Centre the search on SciPy's own fit, made in a `unit` that suits the times."""
        units = {name: unit if name in ("loc", "scale") else 1.0 for name in self.parameters}
        held = {f"f{name}": value / units[name] for name, value in fixed.items()}
        self.start = dict(fixed)
        if not self.free(fixed):
            return
        try:
            with np.errstate(all="ignore"):
                found = self._law.fit(times / unit, **held)
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{self.title} cannot be fitted to these data: {error}") from None
        self.start = {name: float(v * units[name]) for name, v in zip(units, found, strict=True)}
