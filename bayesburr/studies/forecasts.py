"""The predictions that a study scores, and the future values by which it scores them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import is_number, whole_number
from bayesburr.common.errors import InputError, unknown
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import parts
from bayesburr.methods.series.futures import Futures
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.setting import Setting, laws_at
from bayesburr.observations.records import Kind
from bayesburr.observations.rows import Rows
from bayesburr.observations.windows import in_rows, lifetimes
from bayesburr.results.prediction import Prediction, Target
from bayesburr.results.quantity import named_quantities
from bayesburr.studies.design import Design

# Each call of a fit, with the name and default of the one argument that a study may give it.
_CALLS = {
    "predict": ("age", 0),
    "predict_record": ("steps", 1),
    "predict_failures": ("horizon", None),
}


class Forecast(NamedTuple):
    """One call of a fit. `at` is where a regression predicts a further unit."""

    call: str
    argument: float
    design: Design
    at: Mapping[str, Any] | None

    def of(self, fit: Any, prob: float, options: Mapping[str, Any]) -> Prediction:
        if self.call == "predict":
            fit = fit.given(*self.design.window) if self.design.window else fit
            fit = fit.at(self.at or {}) if isinstance(fit._family, Regression) else fit
        return getattr(fit, self.call)(
            **{_CALLS[self.call][0]: self.argument}, prob=prob, **options
        )

    def outcomes(self, law: Distribution, batch: Rows, rng: np.random.Generator) -> Floats:
        """What follows each data set of a batch, drawn from the true law."""
        family, values, _ = parts(law)
        if self.call == "predict_failures":
            own, running = in_rows(law, batch), batch.count * batch.right_censored
            with np.errstate(invalid="ignore"):
                used = own.cumhazard(batch.lower + self.argument) - own.cumhazard(batch.lower)
            chances = -np.expm1(-np.maximum(np.nan_to_num(used, nan=np.inf), 0.0))
            return rng.binomial(running.astype(np.int64), chances).sum(axis=1).astype(float)
        if self.call == "predict_record":
            kind: Kind = self.design.records or "upper"
            last = batch.time.max(axis=1) if kind == "upper" else batch.time.min(axis=1)
            if self.design.has_trend:
                futures = Futures.of(family, values, kind, last, batch.lower.shape[1])
                return futures.drawn(int(self.argument), rng)
            distances = rng.standard_gamma(self.argument, len(batch))
            return Target("", 0.0, kind).value(law, distances, last)
        if isinstance(family, Regression):
            law = laws_at(Setting.of(family, self.at or {})[0], family, family, values)
        above, below = self.design.window
        unit = Rows.of([1.0], 1.0, max(above, self.argument), below)
        return lifetimes(unit, law, len(batch), rng)[:, 0]


def forecasts_of(given: Any, design: Design, law: Distribution, at: Any) -> dict[str, Forecast]:
    found = {}
    for label, (call, args) in named_quantities([] if given is None else given).items():
        if not isinstance(call, str) or call not in _CALLS:
            raise unknown("prediction", call, _CALLS)
        name, default = _CALLS[call]
        argument: Any = args[0] if args else default
        if len(args) > 1 or not (is_number(argument) and 0 <= argument < np.inf):
            raise InputError(f"A study gives {call} its {name} alone, as in ({call!r}, 2).")
        argument = whole_number(name, argument) if name == "steps" else argument
        found[label] = Forecast(call, argument, design, at)
        if reason := _obstacle(found[label], law):
            raise InputError(f"This study cannot score {label}: {reason}.")
    return found


def _obstacle(forecast: Forecast, law: Distribution) -> str | None:
    design, family = forecast.design, parts(law).family
    regression = family if isinstance(family, Regression) else None
    if forecast.call == "predict_record":
        plain = not (design.is_censored or design.window or design.covariates is not None)
        return None if plain else "it needs records, or complete samples with no formula"
    if forecast.call == "predict_failures":
        if not design.is_censored or design.window.is_bounded:
            return "it needs survivors, so give censor_at= or failures=, and no cutoff"
        return "its groups are drawn anew" if regression and regression.effects else None
    if family.endless and not design.window.is_bounded:
        return "a life that never ends has no error to score; try predict_failures"
    if forecast.argument >= design.window.below:
        return "that age is beyond the cutoff"
    if regression and regression.columns and forecast.at is None:
        return f"say where it is wanted, as in at=dict({regression.example})"
    if regression and Setting.of(regression, forecast.at or {}).codes:
        return "its groups are drawn anew, so at= cannot name one"
    return None
