"""From `fit`'s data, family and formula to the sample and the family that are fitted."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from bayesburr.common.errors import InputError
from bayesburr.families import Family
from bayesburr.families.adjusted import TIME
from bayesburr.families.rival import Rival
from bayesburr.formulas.tree import Name
from bayesburr.model.regression.building import checked_formula, rebuilt, regression_of, settings_of
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Data, Sample, as_data
from bayesburr.results import Fit
from bayesburr.results.findings import findings
from bayesburr.results.task import METHODS

TAKE_A_FORMULA = ("bayes", "map", "mle")


def data_and_formula(data: Any, formula: Any) -> tuple[Data, Any]:
    """A dict of samples becomes one. Unless a formula says otherwise, each has its time ratio."""
    if not isinstance(data, Mapping):
        return as_data(data), formula
    sample = Sample._joined(data)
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
        raise InputError("Records have no covariates, so take no formula. Leave it out.")
    if (family := regression_of(base, sides, _table(data), data._rows, stated)) is None:
        return _without_settings(data), base
    _check_groupings(family, method)
    return data._in_settings(settings_of(family)), family


def restored_formula(data: Data, base: Family, about: Mapping[str, Any]) -> tuple[Data, Family]:
    """The same, from a saved description."""
    if not isinstance(data, Sample):
        raise ValueError("it has a formula for records")
    family = rebuilt(base, about, _table(data), data._rows)
    return data._in_settings(settings_of(family)), family


def _table(sample: Sample) -> pd.DataFrame:
    table = sample._covariates
    return pd.DataFrame(index=range(len(sample))) if table is None else table


def require_a_taker(base: Family, method: str) -> None:
    if method not in TAKE_A_FORMULA:
        raise InputError(
            f"method={method!r} ({METHODS[method]}) takes no formula, nor a dict of samples. "
            f"Choose from: {', '.join(TAKE_A_FORMULA)}."
        )
    if isinstance(base, Rival):
        raise InputError(f"{base.title} takes no formula. Write it as a bb.Family, which does.")


def _without_settings(data: Data) -> Data:
    """A regression's `data` may be fitted again."""
    return data._in_settings(0.0) if isinstance(data, Sample) and data._rows.setting.any() else data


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
    if not isinstance(family := findings(fit).family, Regression):
        return
    central = findings(fit).central()
    reported = central._family.reported(central._values)
    for name in set(family.baselines) & set(reported):
        if reported[name] in central._family.parameters[name].ends:
            fit.notes += (
                f"At covariates of zero, {name} is beyond the range of floating point. Answers "
                "from at(...) lose nothing by that.",
            )
