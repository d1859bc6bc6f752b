"""Text, HTML and LaTeX forms of a result: a title, labelled facts, a table and notes."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from html import escape
from typing import Any

import pandas as pd

from bayesburr import conveniences
from bayesburr.common.checks import probability, whole_number
from bayesburr.common.errors import InputError, unknown
from bayesburr.common.latex import latex
from bayesburr.common.text import notebook_html, printable
from bayesburr.results.table import formatted, legend_of, named_ends
from bayesburr.results.table import number as number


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
    _DIGITS = 4  # in print
    _prob: float | None = None  # that of its intervals, if they are already made

    @property
    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _facts(self) -> list[tuple[str, str]]:
        """Labelled lines for the head of the repr."""

    @abstractmethod
    def summary(self) -> pd.DataFrame: ...

    def _numbers(self, prob: float) -> pd.DataFrame:
        """The table that is shown, with its legend."""
        summary: Callable[..., pd.DataFrame] = self.summary
        return summary() if self._prob else summary(prob)

    def _as_text(self, numbers: pd.DataFrame, prob: float, digits: int | None) -> pd.DataFrame:
        return formatted(numbers.rename(columns=named_ends(prob)), digits=digits or 5)

    def _table(self, prob: float = 0.95) -> pd.DataFrame:
        cells = self._as_text(self._numbers(prob), prob, None)
        return cells.rename_axis([None] * cells.index.nlevels)

    def _checked(self, prob: float | None) -> float:
        if self._prob and prob not in (None, self._prob):
            raise InputError(
                f"These intervals were made with prob={self._prob:g}. Give prob= to the call that "
                "made them."
            )
        return probability(self._prob or 0.95 if prob is None else prob)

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

    def to_latex(
        self,
        path: Any = None,
        *,
        caption: str | None = None,
        label: str | None = None,
        columns: Sequence[str] | None = None,
        digits: int | None = None,
        prob: float | None = None,
    ) -> str:
        r"""Return the table as LaTeX that needs no package. Any notes come first, as comments.

        Parameters
        ----------
        path : path, optional
            A file to write it to as well.
        caption, label : str, optional
            Either puts the ``tabular`` in a ``table``. The caption is text, and is escaped.
        columns : list of str, optional
            Those to keep, by their printed names.
        digits : int, optional
            Significant digits; by default 4, or 3 for a study.
        prob : float, optional
            The probability of a fit's intervals; by default 0.95.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "exponential", "mle")
        >>> print(fit.to_latex(columns=["estimate", "se"]))  # doctest: +ELLIPSIS
        % Exponential by maximum likelihood
        ...
        parameter & estimate & se \\
        \hline
        scale & $72.24$ & $15.06$ \\
        ...
        """
        numbers = self._numbers(self._checked(prob))
        return self._latex(numbers, path, caption, label, columns, digits, prob)

    def _latex(
        self,
        numbers: pd.DataFrame,
        path: Any,
        caption: str | None,
        label: str | None,
        columns: Sequence[str] | None,
        digits: int | None,
        prob: float | None,
    ) -> str:
        digits = self._DIGITS if digits is None else whole_number("digits", digits)
        cells = self._as_text(numbers, self._checked(prob), digits)
        if columns is not None:
            columns = [columns] if isinstance(columns, str) else list(columns)
            for name in (name for name in columns if name not in cells):
                raise unknown("column", name, cells.columns)
            cells = cells[columns]
        cells.attrs = numbers.attrs
        return latex(cells, legend_of(cells), [self._title, *self.notes], path, caption, label)

    def report(self, path: Any) -> None:
        """Write one self-contained HTML page: data, model, estimates, diagnostics and plots.

        Examples
        --------
        >>> bb.fit(bb.datasets.load("bearings"), "burrx", "mle").report("bearings.html")
        """
        conveniences.write_report(self, path)
