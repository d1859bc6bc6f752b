"""What a report holds, and that as one self-contained HTML page."""

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import pandas as pd

from bayesburr import __version__
from bayesburr.common.errors import InputError
from bayesburr.common.latex import only_counts
from bayesburr.common.text import printable
from bayesburr.plots.words import speaking_of_lives
from bayesburr.reports.advice import plain

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto;
  padding: 0 1rem; color: #222; background: #fff; overflow-wrap: break-word }}
h1 {{ margin-bottom: .2rem; line-height: 1.2; font-size: 1.8rem }}
h2 {{ margin-top: 1.8rem; border-bottom: 1px solid #ccc; font-size: 1.2rem; break-after: avoid }}
h3 {{ margin-bottom: .3rem; font-size: 1rem; break-after: avoid }}
.finding {{ margin: .7rem 0; padding: .3rem .9rem; border-left: 4px solid #2a6f97;
  background: #f4f8fb; break-inside: avoid }}
.finding.weak {{ border-color: #c77700; background: #fff8ec }}
.finding p {{ margin: .1rem 0 }} .finding b {{ font-size: 1.1rem }}
table {{ border-collapse: collapse; display: block; overflow-x: auto; font-size: .9rem;
  font-variant-numeric: tabular-nums }}
th, td {{ padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #eee }}
td {{ white-space: nowrap }} tbody th {{ text-align: left; vertical-align: top }}
dl {{ display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 0 1rem }}
dt {{ font-weight: bold }} dd {{ margin: 0; min-width: 0 }} li {{ margin: .25rem 0 }}
.pictures {{ display: flex; flex-wrap: wrap; gap: 1rem }}
figure {{ margin: 0; flex: 0 1 calc(50% - .5rem); break-inside: avoid }}
@media screen and (max-width: 40rem) {{ figure {{ flex-basis: 100% }} }}
figure.wide {{ flex-basis: 100% }} img {{ max-width: 100% }}
.aside, figcaption, footer {{ margin: .2rem 0; color: #555; font-size: .85rem }}
footer {{ margin-top: 2rem }}
</style></head><body><h1>{title}</h1>{subtitle}
{sections}
<footer>Made by bayesburr {version}.</footer></body></html>
"""
# A picture takes a whole row if it is so many times as wide as high, or so many inches wide.
_WIDE, _INCHES = 1.7, 8


class Finding(NamedTuple):
    """One answer in plain words: what it is of, the answer, its bounds, and why it is weak."""

    topic: str
    statement: str
    bounds: str = ""
    weakness: str = ""


class Listing(NamedTuple):
    """A table of text, with what its figures are."""

    heading: str
    cells: pd.DataFrame
    legend: Sequence[str] = ()


class Picture(NamedTuple):
    """A caption, and what draws the axes or the figure."""

    caption: str
    draw: Callable[[], Any]


@dataclass(eq=False)
class Page:
    """The parts of a report in their order, all as plain text.

    Attributes
    ----------
    subject : str
        The model and the method; the title, unless one is given.
    findings, answers : list
        What was asked, in words and in tables.
    trust, cautions, computation : list of str
        Whether it can be trusted: by the data, by any warnings, and by the arithmetic.
    pictures, facts, details : list
    lives : bool or None
        Whether the axes speak of lives; by default the data decide.
    wording : callable
        Puts a warning that is raised while drawing into the page's own words.
    """

    subject: str
    findings: list[Finding] = field(default_factory=list)
    answers: list[Listing] = field(default_factory=list)
    trust: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    computation: list[str] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    facts: list[tuple[str, str]] = field(default_factory=list)
    details: list[Listing] = field(default_factory=list)
    lives: bool | None = None
    wording: Callable[[str], str] = str


def html_of(page: Page, title: str | None, raised: Sequence[str]) -> str:
    """`raised` is the list that collects warnings, to which drawing may add."""
    with speaking_of_lives(page.lives):
        pictures = "".join(map(_picture, page.pictures))
    cautions = _items(map(plain, [*page.cautions, *map(page.wording, raised)]))
    facts = "".join(_tag("dt", label) + _tag("dd", text) for label, text in page.facts)
    trust = [_items(page.trust), cautions and "<h3>Cautions</h3>" + cautions]
    sections = {
        "In short": "".join([*map(_finding, page.findings), *map(_listing, page.answers)]),
        "Can it be trusted?": "".join([*trust, *(_aside(text) for text in page.computation)]),
        "Pictures": pictures and f'<div class="pictures">{pictures}</div>',
        "Data and model": f"<dl>{facts}</dl>" + "".join(map(_listing, page.details)),
    }
    return _PAGE.format(
        title=_text(title or page.subject),
        subtitle=_aside(page.subject if title else ""),
        sections="\n".join(f"<h2>{name}</h2>{html}" for name, html in sections.items() if html),
        version=__version__,
    )


def _text(text: str) -> str:
    return escape(printable(text))


def _tag(name: str, text: str) -> str:
    return text and f"<{name}>{_text(text)}</{name}>"


def _aside(text: str) -> str:
    return text and f'<p class="aside">{_text(text)}</p>'


def _items(texts: Iterable[str]) -> str:
    items = "".join(_tag("li", text) for text in dict.fromkeys(texts))
    return items and f"<ul>{items}</ul>"


def _finding(finding: Finding) -> str:
    topic, statement, bounds, weakness = finding
    body = f"{_aside(topic)}<p>{_tag('b', statement)} {_text(bounds)}</p>{_tag('p', weakness)}"
    return f'<div class="finding{" weak" * bool(weakness)}">{body}</div>\n'


def _listing(listing: Listing) -> str:
    if (cells := listing.cells).empty:
        return ""
    labelled = not only_counts(cells.index)
    with pd.option_context("display.max_colwidth", None):
        table = printable(cells.to_html(border=0, index=labelled, index_names=False))
    return _tag("h3", listing.heading) + table + "".join(map(_aside, listing.legend))


def _picture(picture: Picture) -> str:
    try:
        figure = picture.draw().figure
    except InputError as error:
        return _aside(str(error))
    try:
        figure.savefig(png := io.BytesIO(), format="png", dpi=110)
    finally:
        plt.close(figure)
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    wide = ' class="wide"' * bool(
        figure.get_figwidth() > min(_WIDE * figure.get_figheight(), _INCHES)
    )
    image = f'<img alt="{_text(picture.caption)}" src="{source}">'
    return f"<figure{wide}>{image}{_tag('figcaption', picture.caption)}</figure>\n"
