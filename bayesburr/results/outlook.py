"""What the report of a fit shows beside its summary."""

import pandas as pd

from bayesburr.common.errors import InputError
from bayesburr.observations import Records
from bayesburr.observations.contents import contents
from bayesburr.results.findings import Findings
from bayesburr.results.losses import Absolute
from bayesburr.results.prediction import A_PERCENT
from bayesburr.results.table import formatted

_MOST_SETTINGS, _MOST_GROUPS = 12, 50
_LIVES = {"B1 (1% failed)": 0.01, "B10 (10% failed)": 0.1, "median": 0.5, "B90 (90% failed)": 0.9}


def is_of_records(found: Findings) -> bool:
    """Whether records are what the fit is asked about first."""
    data = found.task.data
    of_a_series = found.task.has_trend and contents(data).recorded.complete
    return (isinstance(data, Records) or of_a_series) and not (found.setting or found.window)


def outlook(found: Findings) -> dict[str, pd.DataFrame | str]:
    """A titled table of lives or of future records, or the reason why there is none."""
    fit, rows = found.fit, {}
    if is_of_records(found):
        title = "Future records"
        try:
            for steps in (1, 2, 3):
                ahead = fit.predict_record(steps)
                unless = f", if it comes ({1 - ahead.never:.0%})" * (ahead.never > A_PERCENT)
                rows[f"{steps} ahead{unless}"] = ahead.median, ahead.lower, ahead.upper
        except InputError as error:
            return {title: str(error)}
        wait = fit.predict_wait()
        rows["observations until the next"] = wait.median, wait.lower, wait.upper
    elif found.needs_a_setting:
        return _of_a_regression(found)
    else:
        title, loss = ("Lives", None) if found.best else ("Lives (posterior medians)", Absolute())
        for name, share in _LIVES.items():
            try:
                rows[name] = fit.estimate("ppf", share, loss=loss), *fit.interval("ppf", share)
            except InputError as error:
                return {title: str(error)}
    table = pd.DataFrame.from_dict(rows, "index", columns=["estimate", "2.5%", "97.5%"])
    return {title: formatted(table)}


def _of_a_regression(found: Findings) -> dict[str, pd.DataFrame | str]:
    """The median life at each setting, if they are few, and any groups' effects."""
    fit, family = found.fit, found.model.regression
    settings = found.covariates[family.columns]
    settings = (
        settings.drop_duplicates().sort_values(family.columns) if family.columns else settings[:1]
    )
    tables: dict[str, pd.DataFrame | str] = {}
    ends = {"lower": "2.5%", "upper": "97.5%"}
    if len(settings) <= _MOST_SETTINGS:
        try:
            tables["Median lives"] = formatted(fit.at(settings).summary().rename(columns=ends))
        except InputError as error:
            tables["Median lives"] = str(error)
    if 0 < sum(effect.size for effect in family.effects) <= _MOST_GROUPS:
        tables["Groups"] = formatted(fit.effects().rename(columns=ends))
    return tables


def kinds_of_plot(found: Findings) -> list[str]:
    failures = not isinstance(found.shown, Records) and bool(found.shown.event.any())
    failures = failures and not found.task.has_trend
    checks = ["prior", "posterior_predictive"] if found.posterior else []
    return ["overview", *["paper"] * failures, *checks]
