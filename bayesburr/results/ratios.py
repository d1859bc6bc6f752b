"""What a regression's coefficients mean, as columns of its summary."""

import numpy as np
import pandas as pd

from bayesburr.families.adjusted import HAZARD, TIME
from bayesburr.model.regression.family import Regression

ENERGY = "activation energy, eV"
RATIOS = {"ratio": "estimate", "ratio_lower": "lower", "ratio_upper": "upper"}


def meanings(family: Regression) -> dict[str, str]:
    """For each coefficient, what its exponential is; or what it is itself, if that is no ratio."""
    found = {
        effect.sd: f"spread between groups of {effect.grouping.name}" for effect in family.effects
    }
    for key, predictor in family.predictors.items():
        on_time = family.actions[key] == (TIME, 1)
        for name, kind in zip(predictor.names, predictor.terms.kinds, strict=True):
            found[name] = ENERGY if on_time and kind == "arrhenius" else meaning_of(family, key)
    return found


def meaning_of(family: Regression, key: str) -> str:
    target, sign = family.actions[key]
    if target in (TIME, HAZARD) and sign > 0:
        return f"{target} ratio"
    parameter = family.base.parameters[key]
    if parameter.domain == "real":
        return f"change in {key}"
    return f"odds ratio of {key}" if parameter.is_bounded else f"ratio of {key}"


def with_ratios(summary: pd.DataFrame, family: Regression) -> pd.DataFrame:
    meaning = pd.Series(meanings(family), dtype=object).reindex(summary.index).fillna("")
    is_ratio = meaning.str.contains(r"^(?:time |hazard |odds )?ratio")
    with np.errstate(over="ignore"):
        ratios = {name: np.exp(summary[of].where(is_ratio)) for name, of in RATIOS.items()}
    return summary.assign(**ratios, meaning=meaning)


def ratios_in_words(table: pd.DataFrame) -> pd.DataFrame:
    """A formatted summary, with one column in place of the four that `with_ratios` adds."""
    if "meaning" not in table:
        return table
    words = [
        meaning
        if ratio == "n/a"
        else f"{meaning} {_short(ratio)}" + f" ({_short(low)} to {_short(high)})" * (low != "n/a")
        for ratio, low, high, meaning in table[[*RATIOS, "meaning"]].itertuples(index=False)
    ]
    return table.drop(columns=[*RATIOS, "meaning"]).assign(meaning=words)


def _short(text: str) -> str:
    return text if text == "n/a" or abs(float(text) - 1) < 0.002 else f"{float(text):.4g}"
