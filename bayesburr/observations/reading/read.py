"""Samples from files."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, overload

from bayesburr.observations.reading.opening import Form, open_table
from bayesburr.observations.reading.roles import Roles
from bayesburr.observations.reading.samples import samples_of
from bayesburr.observations.sample import Sample


@overload
def read(path: Any, *, group: str, **options: Any) -> dict[str, Sample]: ...
@overload
def read(path: Any, *, group: None = None, **options: Any) -> Sample: ...
def read(  # type: ignore[misc]
    path: Any,
    *,
    time: str | None = None,
    event: str | Literal[False] | None = None,
    censored: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    entry: str | float | None = None,
    cutoff: str | float | None = None,
    counts: str | None = None,
    group: str | None = None,
    sheet: str | int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    skip: int | Iterable[int] = (),
    drop_missing: bool = False,
    weights: str | None = None,
    removed: str | None = None,
    failure_code: Any = None,
    unit: str | None = None,
    resolution: float | None = None,
    start: str | None = None,
    end: str | None = None,
    as_of: Any = None,
    dayfirst: bool | None = None,
    ignore: str | Iterable[str] | bool = (),
    covariates: str | Iterable[str] | None = None,
    cause: str | None = None,
) -> Sample | dict[str, Sample]:
    r"""Read a sample from CSV, TSV, xlsx, or numbers pasted from a paper or from R.

    Columns go by their names, in any letter case, or by ``"A"``, ``"B"``, ... if they have none.
    The file's form is detected; where it is ambiguous, the error names the option to set.

    Parameters
    ----------
    path : str, path or open file
        ``"-"`` is standard input.
    time : str, optional
        Needed if several columns hold numbers. A time written ``123+`` or ``>123`` is
        right-censored, ``<0.5`` is left-censored, and ``10-25`` is an interval.
    event, censored : str, optional
        A column that is 1, true or yes for a failure, or for a unit still running. The words
        failed/censored, F/S, left/interval/right and the marks < and > mean what they say.
        ``event=False`` says that every unit failed.
    lower, upper : str, optional
        In place of `time`, the ends of intervals, as in `Sample.intervals`.
    entry, cutoff : str or float, optional
        As in `Sample`: a column, in which an empty cell means none, or one age for every row.
    counts, weights, removed : str, optional
        Columns, as in `Sample`.
    group : str, optional
        A column of labels by which to split the rows.
    sheet : str or int, optional
        A workbook's sheet, by its name or by its place from 0.
    sep : str, optional
        The character between cells, ``"tab"`` or ``"space"``.
    decimal : {".", ","}, optional
    encoding : str, optional
    layout : {"list", "table"}, optional
        Whether a block of numbers is one list or several columns.
    skip : int or sequence of int, optional
        Rows to leave out, numbered from 1 as in a spreadsheet and in the messages.
    drop_missing : bool
        Leave out rows that lack a time, flag, count or group, and warn of how many.
    failure_code, unit, resolution : optional
        As in `Sample`.
    start, end : str, optional
        In place of `time`, columns of dates. A unit with no end is still running.
    as_of : date or str, optional
        The date up to which units with no end have run, or a column of such dates.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. Needed only if the dates do not show it.
    ignore : str, sequence of str or True, optional
        Columns that do not matter, or all the unused ones. Otherwise one warning names each unused
        column that could change the meaning of the rows.
    covariates : str or sequence of str, optional
        Columns of numbers or labels that a formula may use. Their gaps are kept.
    cause : str, optional
        A column of failure modes, in which an empty cell is a cause that is not known. With
        `failure_code` it may be the column of `event` too.

    Returns
    -------
    Sample, or with `group` a dict of them

    Examples
    --------
    >>> from io import StringIO
    >>> bb.read(StringIO("Hours;State\n12,5;F\n30;F\n41,25;S"), time="hours", event="state")
    Sample of 3: 2 failed, 1 right-censored
    >>> bb.read(StringIO("0.5, 1.2, 3.1,\n4.7+, 5.0"))
    Sample of 5: 4 failed, 1 right-censored
    """
    given: dict[str, Any] = dict(time=time, event=event, censored=censored)
    given |= dict(lower=lower, upper=upper, entry=entry, cutoff=cutoff, counts=counts, group=group)
    given |= dict(weights=weights, removed=removed, failure_code=failure_code, unit=unit)
    given |= dict(resolution=resolution, start=start, end=end, as_of=as_of, dayfirst=dayfirst)
    given["covariates"] = list(covariates) if isinstance(covariates, Iterator) else covariates
    given["cause"] = cause
    roles = Roles(given, ignore, drop_missing)
    table = open_table(path, roles.names(), Form(sheet, sep, decimal, encoding, layout, skip))
    return samples_of(table, roles)
