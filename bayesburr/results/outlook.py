"""What the report of a fit shows beside its summary."""

import pandas as pd

from bayesburr.common.errors import InputError
from bayesburr.observations import Records
from bayesburr.results.display import formatted
from bayesburr.results.findings import Findings
from bayesburr.results.losses import Absolute

_LIVES = {"B1 (1% failed)": 0.01, "B10 (10% failed)": 0.1, "median": 0.5, "B90 (90% failed)": 0.9}


def outlook(found: Findings) -> dict[str, pd.DataFrame | str]:
    """A titled table of lives or of future records, or the reason why there is none."""
    fit, rows = found.fit, {}
    if isinstance(fit.data, Records):
        title = "Future records"
        for steps in (1, 2, 3):
            ahead = fit.predict_record(steps)
            rows[f"{steps} ahead"] = ahead.median, ahead.lower, ahead.upper
    else:
        title, loss = ("Lives", None) if found.best else ("Lives (posterior medians)", Absolute())
        for name, share in _LIVES.items():
            try:
                rows[name] = fit.estimate("ppf", share, loss=loss), *fit.interval("ppf", share)
            except InputError as error:
                return {title: str(error)}
    table = pd.DataFrame.from_dict(rows, "index", columns=["estimate", "2.5%", "97.5%"])
    return {title: formatted(table)}


def kinds_of_plot(found: Findings) -> list[str]:
    failures = not isinstance(found.shown, Records) and bool(found.shown.event.any())
    checks = ["prior", "posterior_predictive"] if found.posterior else []
    return ["overview", *["paper"] * failures, *checks]
