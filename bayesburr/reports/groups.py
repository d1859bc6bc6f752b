"""Groups that were fitted one by one, shown together."""

from collections.abc import ItemsView
from typing import Any

import pandas as pd

from bayesburr.common.errors import warn
from bayesburr.results import Fit
from bayesburr.results.display import Displayed
from bayesburr.results.findings import findings
from bayesburr.results.table import Table, explained

_MOST_DRAWN = 8


class Separate(Displayed):
    """One fit for each group, all of one family and by one method."""

    def __init__(self, fits: dict[str, Fit]) -> None:
        self._fits = fits
        self.notes = tuple(f"{label}: {note}" for label, fit in fits.items() for note in fit.notes)

    def items(self) -> ItemsView[str, Fit]:
        return self._fits.items()

    @property
    def _title(self) -> str:
        return f"{findings(next(iter(self._fits.values()))).title}, for each group"

    def _facts(self) -> list[tuple[str, str]]:
        legend = self.summary().attrs["legend"]
        return [*((label, repr(fit.data)) for label, fit in self.items()), *legend.items()]

    def summary(self, prob: float = 0.95) -> Table:
        tables = {label: fit.summary(prob) for label, fit in self.items()}
        legend = next(iter(tables.values())).attrs["legend"]
        return explained(pd.concat(tables, names=["group"]), legend)

    def plot(self, kind: str = "sf", prob: float = 0.95, **options: Any) -> Any:
        fits = self._fits
        if kind == "paper":
            bare = [n for n, fit in fits.items() if findings(fit).rows.right_censored.all()]
            if 0 < len(bare) < len(fits):
                warn(f"The paper leaves out the groups with no failure: {', '.join(bare)}.")
                fits = {label: fit for label, fit in fits.items() if label not in bare}
        if len(fits) > _MOST_DRAWN:
            warn(f"The picture shows the first {_MOST_DRAWN} of the {len(fits)} groups.")
        ax = None
        for label, fit in list(fits.items())[:_MOST_DRAWN]:
            ax = fit.plot(kind, ax, prob, label=label, **options)
        return ax
