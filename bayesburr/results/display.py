"""Text, HTML and LaTeX forms of a result: a title, labelled facts, a table and notes."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from bayesburr import conveniences
from bayesburr.common.checks import probability, whole_number
from bayesburr.common.errors import InputError, unknown
from bayesburr.common.latex import latex
from bayesburr.common.text import notebook_html, printable
from bayesburr.results.table import formatted, legend_of, named_ends


class Shown(NamedTuple):
    """What a result prints: a title, labelled facts, a table as text, and what that holds."""

    title: str
    facts: list[tuple[str, str]]
    cells: pd.DataFrame
    legend: list[str]


def shown(result: "Displayed", prob: float) -> Shown:
    numbers = result._numbers(prob)
    cells = result._as_text(numbers, prob, None)
    return Shown(result._title, result._facts(), cells, legend_of(numbers))


def printed(result: "Displayed", prob: float, wording: Callable[[str], str] = str) -> str:
    """The repr, with intervals of this probability."""
    facts, table = result._facts(), result._table(prob)
    width = max((len(label) for label, _ in facts), default=0)
    lines = [result._title, *(f"  {label:{width}}  {text}" for label, text in facts)]
    notes = [textwrap.fill(f"Note: {wording(n)}", 88, subsequent_indent="  ") for n in result.notes]
    parts = ["\n".join(lines), *([table.to_string()] if len(table) else []), *notes]
    return printable("\n\n".join(parts))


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

    def _table(self, prob: float) -> pd.DataFrame:
        cells = self._as_text(self._numbers(prob), prob, None)
        return cells.rename_axis([None] * cells.index.nlevels)

    def _checked(self, prob: float | None) -> float:
        if self._prob and prob not in (None, self._prob):
            raise InputError(
                f"These intervals were made with prob={self._prob:g}. Give prob= to the call that "
                "made them."
            )
        return probability(self._prob or 0.95 if prob is None else prob)

    def __repr__(self) -> str:
        return printed(self, self._checked(None))

    def _repr_html_(self) -> str:
        facts = "".join(f"<br><b>{escape(k)}:</b> {escape(text)}" for k, text in self._facts())
        notes = "".join(f"<p><b>Note:</b> {escape(note)}</p>" for note in self.notes)
        table = self._table(self._checked(None))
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

    def report(
        self,
        path: Any,
        title: str | None = None,
        quantities: Any = None,
        prob: float | None = None,
        **options: Any,
    ) -> None:
        """Write one self-contained HTML page: the answers in plain words, then their grounds.

        Parameters
        ----------
        path : path
        title : str, optional
        quantities : list or dict, optional
            As for `compare`. By default the B10 and median lives; of other values, the 10%, 50%
            and 90% points. A comparison has its own, and a study takes the labels of its own.
        prob : float, optional
            The probability of every interval; by default 0.95, or that of a comparison or study.
        **options
            For fits and groups, ``side`` and ``kind``, as for `Fit.interval`. ``lives``: whether
            to speak of lives and failures, which is otherwise judged from the data's name, unit
            and censoring. For one fit, ``at``: a setting, a list of them or a table; ``horizon``,
            ``units`` and ``cause``, as for `Fit.predict_failures`; ``records``, which says
            ``"upper"`` or ``"lower"`` of a whole series, and ``steps``; and ``calibrate``, for
            those predictions.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("automotive"), "weibull", "mle")
        >>> fit.report("warranty.html", "Warranty", ["B10", ("cdf", 36_000)], 0.9)
        """
        conveniences.write_report(self, path, title, quantities, self._reported_at(prob), **options)

    def _reported_at(self, prob: float | None) -> float:
        return self._checked(prob)
