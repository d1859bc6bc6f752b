"""Choosing a result's report, and writing it."""

from collections.abc import Callable
from typing import Any

from bayesburr.assess.compared import Comparison
from bayesburr.common.atomic import replacing, require_fitting_name
from bayesburr.common.checks import options_of
from bayesburr.common.errors import InputError, collected
from bayesburr.reports.of_comparisons import of_a_comparison
from bayesburr.reports.of_fits import of_a_fit, of_groups, of_settings
from bayesburr.reports.of_studies import of_a_study
from bayesburr.reports.page import Page, html_of
from bayesburr.results import Fit
from bayesburr.results.display import Displayed
from bayesburr.results.several import FitsAt
from bayesburr.studies.result import Study

_WRITERS: dict[type, Callable[..., Page]] = {
    Fit: of_a_fit,
    FitsAt: of_settings,
    Comparison: of_a_comparison,
    Study: of_a_study,
    Displayed: of_groups,
}


def write_report(
    result: Displayed, path: Any, title: str | None, quantities: Any, prob: float, **options: Any
) -> None:
    require_fitting_name(path, ".html")
    if not (title is None or isinstance(title, str)):
        raise InputError(f"title must be text; got {title!r}. Give the others by keyword.")
    writer = next(each for kind, each in _WRITERS.items() if isinstance(result, kind))
    options_of(writer, options, "this report")
    with replacing(path) as draft, collected() as raised:
        page = writer(result, quantities, prob, **options)
        draft.write_text(html_of(page, title, raised), "utf-8", "replace")
