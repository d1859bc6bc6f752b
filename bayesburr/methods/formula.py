"""From `fit`'s data, family and formula to the sample and the family that are fitted."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from bayesburr.common.errors import InputError, warn
from bayesburr.families import Family
from bayesburr.families.adjusted import TIME
from bayesburr.families.rival import Rival
from bayesburr.formulas.tree import Name
from bayesburr.model.regression.building import (
    checked_formula,
    rebuilt,
    regression_of,
    settings_of,
    trend_formula,
)
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Data, Sample, as_data
from bayesburr.observations.calendar import UNEVEN
from bayesburr.observations.contents import calendar_in, contents
from bayesburr.observations.joining import joined
from bayesburr.observations.series import in_positions, unplaced
from bayesburr.results import Fit
from bayesburr.results.findings import findings
from bayesburr.results.task import METHODS

TAKE_A_FORMULA = ("bayes", "map", "mle")


def data_and_formula(data: Any, formula: Any) -> tuple[Data, Any]:
    """A dict of samples becomes one. Unless a formula says otherwise, each has its time ratio."""
    if not isinstance(data, Mapping):
        return as_data(data), formula
    sample = joined(data)
    if formula is None and len(data) > 1:
        formula = str(Name(getattr(data, "_column", "group")))
    return sample, formula


def with_formula(
    data: Data, base: Family, formula: Any, method: str, stated: Collection[Any]
) -> tuple[Data, Family]:
    """`stated` names the parameters that were given a value or a prior."""
    if formula is None:
        return _without_settings(data), base
    sides = checked_formula(base, formula)
    require_a_taker(base, method)
    if not isinstance(data, Sample):
        raise InputError("Records have no covariates, so take no formula. Try trend='time'.")
    if (family := regression_of(base, sides, _table(data), data._rows, stated)) is None:
        return _without_settings(data), base
    _check_groupings(family, method)
    return data._in_settings(settings_of(family)), family


def with_trend(
    data: Data, base: Family, trend: Any, method: str, stated: Collection[Any]
) -> tuple[Data, Family]:
    sides = trend_formula(base, trend)
    require_a_taker(base, method, "trend")
    data = in_positions(data)
    if len(rows := contents(data).rows) < 2:
        raise InputError("One observation shows no trend. Leave it out.")
    family = regression_of(base, sides, _table(data), rows, stated, is_trend=True)
    assert family
    return data, family


def with_variation(
    data: Data, base: Family, formula: Any, trend: Any, method: str, stated: Collection[Any]
) -> tuple[Data, Family]:
    if trend is None:
        return with_formula(data, base, formula, method, stated)
    if formula is not None:
        raise InputError(
            "A trend is of one series, so takes no formula, nor a dict of samples. To have both, "
            "give the time as a covariate and put it in the formula."
        )
    return with_trend(data, base, trend, method, stated)


def restored_formula(data: Data, base: Family, about: Mapping[str, Any]) -> tuple[Data, Family]:
    """The same, from a saved description."""
    if about.get("trend"):
        data = in_positions(data)
        return data, rebuilt(base, about, _table(data), data._rows)
    if not isinstance(data, Sample):
        raise ValueError("it has a formula for records")
    family = rebuilt(base, about, _table(data), data._rows)
    return data._in_settings(settings_of(family)), family


def _table(data: Data) -> pd.DataFrame:
    table = contents(data).covariates
    return pd.DataFrame(index=range(len(data))) if table is None else table


def require_a_taker(base: Family, method: str, what: str = "formula") -> None:
    if method not in TAKE_A_FORMULA:
        raise InputError(
            f"method={method!r} ({METHODS[method]}) takes no {what}"
            + ", nor a dict of samples" * (what == "formula")
            + f". Choose from: {', '.join(TAKE_A_FORMULA)}."
        )
    if isinstance(base, Rival):
        raise InputError(f"{base.title} takes no {what}. Write it as a bb.Family, which does.")


def _without_settings(data: Data) -> Data:
    """A regression's `data` may be fitted again."""
    if isinstance(data, Sample) and data._rows.setting.any():
        return data._in_settings(0.0)
    return unplaced(data)


def _check_groupings(family: Regression, method: str) -> None:
    if method != "bayes" and len(family.effects) > 1:
        names = ", ".join(effect.name for effect in family.effects)
        raise InputError(
            f"method={method!r} integrates over one set of group effects, and this formula has "
            f"{names}. Keep one, or use method='bayes'."
        )
    for effect in family.effects if family.threshold else ():
        if family.actions[effect.key].target in (TIME, family.threshold):
            raise InputError(
                f"An effect of {effect.grouping.name} on {effect.key} would move the threshold of "
                f"{family.title}, where the likelihood is not smooth. Put it on the hazard, as in "
                f"formula={{'hazard': '(1 | {effect.grouping.name})'}}, or make it a factor."
            )


def note_a_distant_origin(fit: Fit) -> None:
    found = findings(fit)
    family, central = found.model.regression, found.central()
    reported = central._family.reported(central._values)
    for name in set(family.baselines) & set(reported):
        if reported[name] in central._family.parameters[name].ends:
            fit.notes += (
                f"At covariates of zero, {name} is beyond the range of floating point. Answers "
                "from at(...) lose nothing by that.",
            )


def note_uneven_labels(fit: Fit) -> None:
    if findings(fit).task.has_trend and (calendar := calendar_in(fit.data)) and not calendar.unit:
        fit.notes += (UNEVEN,)
        warn(UNEVEN)
