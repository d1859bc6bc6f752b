"""The truth of a study with a formula."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.distributions.inside import parts
from bayesburr.model.regression.building import checked_formula, regression_of, trend_formula
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.setting import Setting
from bayesburr.observations.covariates import as_table
from bayesburr.observations.rows import Rows
from bayesburr.observations.series import POSITION
from bayesburr.results.quantity import Quantity


def design_table(formula: Any, covariates: Any, *others: Any) -> pd.DataFrame | None:
    if (formula is None) != (covariates is None) or (formula is None and any(others)):
        raise InputError(
            "A study of a regression needs formula=, covariates= (a table of the settings at "
            "which units are tested) and coefficients=. Give all three, or none and no at=."
        )
    return None if formula is None else as_table(covariates)


def true_regression(
    law: Distribution,
    formula: Any,
    table: pd.DataFrame,
    coefficients: Mapping[str, float],
    is_trend: bool = False,
) -> Distribution:
    """`law` holds where a fit reports its parameters, which is usually at covariates of zero."""
    base, rows = law._family, Rows.of(np.arange(1.0, len(table) + 1), np.inf)
    family = regression_of(
        base, checked_formula(base, formula), table, rows, base.parameters, False, is_trend
    )
    if family is None:
        raise InputError("The study's formula has no terms. Leave it out, with its covariates.")
    added = {name: value for name, value in coefficients.items() if name not in base.parameters}
    return Distribution(family, family.checked({**law._values, **added}))


def true_trend(law: Distribution, trend: Any, length: int) -> Distribution:
    """`law` holds at position 0, just before the series starts."""
    if not (isinstance(trend, Mapping) and trend):
        raise InputError(
            f"A study's trend gives each key its true slope, as in {{'time': 0.01}}; got {trend!r}."
        )
    sides = trend_formula(parts(law).family, list(trend))
    slopes = {f"{key}:{POSITION}": slope for key, slope in trend.items()}
    table = pd.DataFrame({POSITION: np.arange(1, max(length, 2) + 1)})
    return true_regression(law, sides, table, slopes, is_trend=True)


def true_value(law: Distribution, what: Any, args: tuple[Any, ...], at: Any) -> float:
    family, setting = law._family, None
    if isinstance(family, Regression) and not is_a_parameter(family, what):
        if at is None:
            raise InputError(f"Say where {what!r} is wanted, as in at=dict({family.example}).")
        setting = Setting.of(family, at)[0]
        if setting.codes:
            raise InputError("A study draws its groups anew, so at= cannot name one. Leave it out.")
    return float(Quantity(family, what, args, setting=setting).of(family, law._values))


def is_a_parameter(family: Any, what: Any) -> bool:
    return isinstance(what, str) and what in family.parameters
