"""Text and HTML reprs: a title, labelled facts, a table and notes."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from html import escape
from typing import Any

import pandas as pd

from bayesburr import conveniences
from bayesburr.common.text import notebook_html, printable

_FORMATS = {"ess_bulk": ".0f", "ess_tail": ".0f", "r_hat": ".3f", "KS": ".4f"}
_FORMATS |= dict.fromkeys(["-2logL", "AIC", "AICc", "BIC", "elpd_loo", "elpd_se"], ".2f")


def number(value: float, digits: int = 5) -> str:
    """Significant digits, without an exponent for the thousands and millions."""
    text = f"{value:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e9 else text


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


@dataclass(frozen=True, eq=False)
class Page:
    """What a result declares for its report.

    Attributes
    ----------
    title : str
    facts : list of (label, text)
    tables : mapping
        By heading, each as text; or the reason why it cannot be made.
    remarks : sequence of str
        Whether the result can be trusted.
    pictures : mapping
        By name, a function that draws each.
    """

    title: str
    facts: Sequence[tuple[str, str]]
    tables: Mapping[str, pd.DataFrame | str]
    remarks: Sequence[str]
    pictures: Mapping[str, Callable[[], Any]] = field(default_factory=dict)

    def with_plots(self, plot: Callable[[str], Any], kinds: Sequence[str]) -> "Page":
        return replace(self, pictures={kind: partial(plot, kind) for kind in kinds})


def page(result: "Displayed") -> Page:
    return result._page()


class Displayed(ABC):
    """A result that prints well in a terminal and in a notebook."""

    notes: tuple[str, ...] = ()

    @property
    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _facts(self) -> list[tuple[str, str]]:
        """Labelled lines for the head of the repr."""

    @abstractmethod
    def summary(self) -> pd.DataFrame: ...

    def _table(self) -> pd.DataFrame:
        table = self.summary().rename(columns={"lower": "2.5%", "upper": "97.5%"})
        return formatted(table).rename_axis([None] * table.index.nlevels)

    def _page(self) -> Page:
        return Page(self._title, self._facts(), {"Estimates": self._table()}, self.notes)

    def __repr__(self) -> str:
        facts, table = self._facts(), self._table()
        width = max((len(label) for label, _ in facts), default=0)
        lines = [self._title, *(f"  {label:{width}}  {text}" for label, text in facts)]
        notes = [textwrap.fill(f"Note: {note}", 88, subsequent_indent="  ") for note in self.notes]
        parts = ["\n".join(lines), *([table.to_string()] if len(table) else []), *notes]
        return printable("\n\n".join(parts))

    def _repr_html_(self) -> str:
        facts = "".join(f"<br><b>{escape(k)}:</b> {escape(text)}" for k, text in self._facts())
        notes = "".join(f"<p><b>Note:</b> {escape(note)}</p>" for note in self.notes)
        table = self._table()
        body = table.to_html(border=0) if len(table) else ""
        return notebook_html(self._title, facts + body + notes)

    def report(self, path: Any) -> None:
        """Write one self-contained HTML page: data, model, estimates, diagnostics and plots.

        Examples
        --------
        >>> bb.fit(bb.datasets.load("bearings"), "burrx", "mle").report("bearings.html")
        """
        conveniences.write_report(self, path)
