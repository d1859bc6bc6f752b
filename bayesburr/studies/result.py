"""What a study found."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayesburr import conveniences
from bayesburr.common.arrays import Floats
from bayesburr.common.synonyms import also
from bayesburr.families.namespace import Array
from bayesburr.results.display import Displayed
from bayesburr.results.losses import Loss, Squared, estimate_under
from bayesburr.results.quantiles import quantiles
from bayesburr.results.table import (
    Table,
    explained,
    formatted,
    number,
    percent,
)
from bayesburr.studies.estimators import STATUSES

KEYS = ["setting", "n", "method", "quantity"]
METRICS = ["mean", "bias", "mse", "rmse", "risk", "coverage", "width"]
_AVERAGES, _WITH_ERRORS = ("bias", "mse", "risk"), "means over the replicates (Monte Carlo error)"


class Cell(NamedTuple):
    """One quantity's truth, and a row for each replicate: estimate, lower, upper, status.

    A prediction's truth is the future value of each replicate.
    """

    truth: float | Floats
    values: Array


class Study(Displayed):
    """The result of `simulate`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each ``setting``, ``n``, ``method`` and ``quantity``. It has the ``truth``, the
        ``median`` estimate, and the ``mean``, ``bias``, ``mse``, ``rmse``, ``risk``, ``coverage``
        and ``width``, each with its Monte Carlo error in a column such as ``bias_se``. Then come
        the numbers of replicates that ``failed`` (left out), ran to a ``limit`` (kept, with
        values such as inf), ``warned`` (kept), or gave an estimate but ``no_interval``. For a
        prediction the estimate is its median, and ``truth`` is the mean of the future values.
    seed : int

    Examples
    --------
    >>> study = bb.simulate(bb.distribution("exponential", scale=2), 10, "mle", 2000, seed=1)
    >>> study.table[["truth", "mse", "failed"]].round(1)
       truth  mse  failed
    0    2.0  0.4       0
    """

    _DIGITS = 3
    _prob: float

    def __init__(
        self,
        cells: Mapping[tuple, Cell],
        loss: Loss,
        prob: float,
        seed: int,
        about: Mapping[str, str],
        losses: Mapping[str, Loss],
        by_wald: Sequence[str],
    ) -> None:
        """`losses` are those of the methods that have a posterior; `by_wald` names others."""
        self._cells, self._loss, self._prob, self._about, self.seed = cells, loss, prob, about, seed
        rows = [dict(zip(KEYS, key, strict=True)) | _summary(c, loss) for key, c in cells.items()]
        alike: dict[str, list[str]] = {}
        for label, each in losses.items():
            alike.setdefault(estimate_under(each), []).append(label)
        said = [
            f"{', '.join(labels)} give{'s' * (len(labels) == 1)} the {estimate}"
            for estimate, labels in alike.items()
        ]
        predicted = [bool(np.ndim(cell.truth)) for cell in cells.values()]
        said = said * (not all(predicted)) + ["a prediction is its median"] * any(predicted)
        wald = f", Wald's for {', '.join(by_wald)}" if by_wald and not all(predicted) else ""
        self._intervals = f"{percent(prob)} intervals{wald}"
        self._legend = {"method": "; ".join(said)} if said else {}
        self.table = explained(pd.DataFrame(rows), self._legend)
        remarks = {
            "failed": "Replicates that failed have no estimate, as when no unit fails before "
            "the test stops, so the figures leave them out.",
            "limit": "Replicates at a limit count with their limiting values, which may be inf; "
            "the median stays finite. They have no Wald interval, so coverage leaves them out.",
            "warned": "Replicates that warned are kept.",
        }
        self.notes = tuple(text for name, text in remarks.items() if self.table[name].any())

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Every replicate's ``estimate``, ``lower``, ``upper``, ``status`` and ``truth``."""
        parts = {
            key: pd.DataFrame(cell.values[:, :3], columns=["estimate", "lower", "upper"]).assign(
                status=pd.Categorical.from_codes(cell.values[:, 3].astype(int), STATUSES),
                truth=cell.truth,
            )
            for key, cell in self._cells.items()
        }
        return pd.concat(parts, names=[*KEYS, "replicate"]).reset_index()

    def summary(self) -> Table:
        """Return the main columns of `table`."""
        table = self.table
        shown = ["truth", "bias", "bias_se", "mse", "mse_se", "rmse", "rmse_se"]
        shown += ["risk", "risk_se"] * (self._loss != Squared())
        shown += ["coverage", "width"] * bool(table["coverage"].notna().any())
        shown += ["median"] * bool(table["limit"].any())
        shown += [name for name in STATUSES[1:] if table[name].any()]
        order = ["setting"] * (table["setting"].nunique() > 1) + ["quantity", "method", "n"]
        ranks = table[order].apply(lambda column: pd.factorize(column)[0])
        ordered = table.loc[ranks.sort_values(order).index].set_index(order)
        legend = dict.fromkeys(_AVERAGES, "means over the replicates")
        legend |= dict.fromkeys(["coverage", "width"], f"means, of {self._intervals}")
        return explained(ordered[shown], self._legend | legend)

    @also(kind="metric")
    def plot(
        self,
        metric: str = "rmse",
        ax: Any = None,
        *,
        quantity: str | None = None,
        label: str | None = None,
        color: Any = None,
    ) -> Any:
        """Draw a metric against n, with bars of two Monte Carlo errors.

        Parameters
        ----------
        metric : {"rmse", "mse", "bias", "mean", "risk", "coverage", "width"}
        ax : matplotlib.axes.Axes, optional
        quantity : str, optional
            One to draw; by default each gets a panel.
        label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes or matplotlib.figure.Figure
        """
        return conveniences.plot_study(
            self.table, self._prob, metric, ax, quantity, label=label, color=color
        )

    @property
    def _title(self) -> str:
        return "Simulation study"

    def _facts(self) -> list[tuple[str, str]]:
        figures = f"{_WITH_ERRORS}; {self._intervals}"
        estimates = [("estimates", text) for text in self._legend.values()]
        return [*self._about.items(), *estimates, ("figures", figures)]

    def _numbers(self, prob: float) -> pd.DataFrame:
        table = self.summary()
        table.attrs["legend"] |= dict.fromkeys(_AVERAGES, _WITH_ERRORS)
        return table

    def _as_text(self, numbers: pd.DataFrame, prob: float, digits: int | None) -> pd.DataFrame:
        cells = formatted(numbers, digits=digits or self._DIGITS)
        for name in (name for name in METRICS if f"{name}_se" in numbers):
            errors = (f" ({number(e, 2)})" if np.isfinite(e) else "" for e in numbers[f"{name}_se"])
            cells[name] = list(map(str.__add__, cells[name], errors))
            del cells[f"{name}_se"]
        return cells


def _mean(values: Floats) -> tuple[float, float]:
    """A mean and its standard error."""
    if not len(values):
        return np.nan, np.nan
    error = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
    return float(values.mean()), float(error)


@np.errstate(all="ignore")
def _summary(cell: Cell, loss: Loss) -> dict[str, Any]:
    counts, kept = (
        np.bincount(cell.values[:, 3].astype(int), minlength=4),
        ~np.isnan(cell.values[:, 0]),
    )
    (estimate, lower, upper, _), truth = (
        cell.values[kept].T,
        np.broadcast_to(cell.truth, len(kept))[kept],
    )
    lower, upper, aim = (
        each[~np.isnan(lower) & ~np.isnan(upper)] for each in (lower, upper, truth)
    )
    mse, mse_error = _mean((estimate - truth) ** 2)
    figures = [
        _mean(estimate),
        _mean(estimate - truth),
        (mse, mse_error),
        (np.sqrt(mse), mse_error / (2 * np.sqrt(mse))),
        _mean(np.where(np.isinf(estimate), np.inf, loss(estimate, truth))),
        _mean(((lower <= aim) & (aim <= upper)).astype(float)),
        _mean(upper - lower),
    ]
    row = {"truth": float(np.mean(cell.truth))}
    row["median"] = float(quantiles(estimate, 0.5)) if len(estimate) else np.nan
    for name, (value, error) in zip(METRICS, figures, strict=True):
        row |= {name: value, f"{name}_se": error}
    row |= {
        "replicates": len(cell.values),
        **dict(zip(STATUSES[:0:-1], counts[:0:-1], strict=True)),
    }
    return row | {"no_interval": len(estimate) - len(lower)}
