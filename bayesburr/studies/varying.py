"""The truth of a study with a formula."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.errors import InputError
from bayesburr.distributions import Distribution
from bayesburr.model.regression.building import checked_formula, regression_of
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.setting import Setting
from bayesburr.observations.covariates import as_table
from bayesburr.observations.rows import Rows
from bayesburr.results.quantity import Quantity


def design_table(formula: Any, covariates: Any, *others: Any) -> pd.DataFrame | None:
    if (formula is None) != (covariates is None) or (formula is None and any(others)):
        raise InputError(
            "A study of a regression needs formula=, covariates= (a table of the settings at "
            "which units are tested) and coefficients=. Give all three, or none and no at=."
        )
    return None if formula is None else as_table(covariates)


def true_regression(
    law: Distribution, formula: Any, table: pd.DataFrame, coefficients: Mapping[str, float]
) -> Distribution:
    """`law` holds where a fit reports its parameters, which is usually at covariates of zero."""
    base, rows = law._family, Rows.of(np.arange(1.0, len(table) + 1), np.inf)
    family = regression_of(
        base, checked_formula(base, formula), table, rows, base.parameters, False
    )
    if family is None:
        raise InputError("The study's formula has no terms. Leave it out, with its covariates.")
    added = {name: value for name, value in coefficients.items() if name not in base.parameters}
    return Distribution(family, family.checked({**law._values, **added}))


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
