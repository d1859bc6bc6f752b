"""The tables that results return, and their numbers as text."""

from collections.abc import Mapping
from html import escape
from typing import Any, Self

import pandas as pd

from bayesburr.common.checks import whole_number
from bayesburr.common.latex import latex
from bayesburr.common.text import printable

_FORMATS = {"ess_bulk": ".0f", "ess_tail": ".0f", "ess": ".0f", "r_hat": ".3f", "KS": ".4f"}
_FORMATS |= dict.fromkeys(["-2logL", "AIC", "AICc", "BIC", "elpd_loo", "elpd_se"], ".2f")
_FORMATS |= dict.fromkeys(["log evidence", "if wider"], ".2f")


def number(value: float, digits: int = 5) -> str:
    """Significant digits, without an exponent for the thousands and millions."""
    text = f"{value:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e9 else text


def percent(share: float) -> str:
    """A share that was asked for, in full."""
    return f"{100 * share:.10g}%"


def named_ends(prob: float) -> dict[str, str]:
    """Headings for the ends of an equal-tailed interval."""
    return {"lower": percent((1 - prob) / 2), "upper": percent((1 + prob) / 2)}


def formatted(table: pd.DataFrame, missing: str = "n/a", digits: int = 5) -> pd.DataFrame:
    """The table as text."""

    def cell(value: Any, column: Any) -> str:
        if pd.isna(value):
            return missing
        if isinstance(value, float):
            return format(value, _FORMATS[column]) if column in _FORMATS else number(value, digits)
        return str(value)

    cells = {column: [cell(value, column) for value in table[column]] for column in table}
    return pd.DataFrame(cells, index=table.index)


class Table(pd.DataFrame):
    """A pandas DataFrame that says what its estimates are, and writes itself as LaTeX.

    Examples
    --------
    >>> bb.fit([1, 2, 6], "exponential", "mle").summary()[["estimate"]].round(2)
               estimate
    parameter
    scale           3.0
    estimate: maximum likelihood
    """

    @property
    def _constructor(self) -> type[Self]:
        return type(self)

    def to_latex(
        self,
        buf: Any = None,
        *,
        caption: str | None = None,
        label: str | None = None,
        digits: int = 4,
        **options: Any,
    ) -> Any:
        """Return the table as LaTeX, as a result's ``to_latex`` does, and write it to a path `buf`.

        With an open file, or any other of pandas' `options`, this is pandas' own method.
        """
        if options or hasattr(buf, "write"):
            return super().to_latex(buf, caption=caption, label=label, **options)
        cells = formatted(self, "", whole_number("digits", digits))
        return latex(cells, legend_of(self), (), buf, caption, label)

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *map(printable, legend_of(self))])

    def _repr_html_(self) -> str | None:
        html = super()._repr_html_()
        return html and html + "".join(f"<p>{escape(line)}</p>" for line in legend_of(self))


def explained(table: pd.DataFrame, legend: Mapping[str, str]) -> Table:
    """The table, with what some of its columns hold."""
    table = Table(table)
    table.attrs["legend"] = dict(legend)
    return table


def legend_of(table: pd.DataFrame) -> list[str]:
    """A line for each meaning, of the columns that a table still has."""
    columns: dict[str, list[str]] = {}
    for name, text in table.attrs.get("legend", {}).items():
        if name in table.columns or name in table.index.names:
            columns.setdefault(text, []).append(name)
    return [f"{', '.join(names)}: {text}" for text, names in columns.items()]
