"""Tables of text as LaTeX that needs no package."""

import re
import unicodedata
from collections.abc import Sequence
from textwrap import wrap
from typing import Any

import pandas as pd

from bayesburr.common.atomic import replacing, require_fitting_name
from bayesburr.common.errors import InputError
from bayesburr.common.text import printable

_SPECIAL = {mark: rf"\{mark}" for mark in "&%$#_{}"}
# After the end of a row, a bracket or a star would be read as an option of it.
_SPECIAL |= {mark: f"{{{mark}}}" for mark in "[]*`"}
_SPECIAL |= {mark: f"${mark}$" for mark in "<>|"}
_SPECIAL |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_SPECIAL |= {'"': "''", "\N{MINUS SIGN}": "$-$", "\N{DIVISION SLASH}": "/", "\n": " "}
_SPECIAL |= {"≤": r"$\leq$", "≥": r"$\geq$", "≈": r"$\approx$", "∞": r"$\infty$"}
for _figure, (_above, _below) in enumerate(zip("⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉", strict=True)):
    _SPECIAL |= {_above: f"$^{_figure}$", _below: f"$_{_figure}$"}
_SPECIAL["⁻"] = "$^-$"
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
for _name in f"{_GREEK} upsilon phi chi psi omega {_CAPITALS}".split():
    _case = "SMALL" if _name.islower() else "CAPITAL"
    _letter = unicodedata.lookup(f"GREEK {_case} LETTER {_name.upper().replace('MBD', 'MD')}")
    _SPECIAL[_letter] = rf"$\{_name}$"

_NUMBER = r"-?(?:inf|\d+(?:\.\d+)?(?:e[+-]\d+)?)"
_FIGURES = re.compile(rf"{_NUMBER}(?: \({_NUMBER}(?: to {_NUMBER})?\))?|n/a|")
_FOOT = 80  # characters: a longer footnote would make the table wider than a page
_KEY = re.compile(r"[A-Za-z0-9:._/ -]+")


def escaped(text: object) -> str:
    """Text that LaTeX prints and does not obey."""
    plain = unicodedata.normalize("NFC", printable(text))
    return re.sub("-(?=-)", "-{}", "".join(_SPECIAL.get(mark, mark) for mark in plain))


def _mathematics(number: re.Match[str]) -> str:
    text = re.sub(r"e(.+)", lambda power: rf" \times 10^{{{int(power[1])}}}", number[0])
    return "$" + text.replace("inf", r"\infty") + "$"


def only_counts(index: pd.Index) -> bool:
    """Whether it merely numbers the rows, so that no reader needs it."""
    return index.names == [None] and pd.api.types.is_integer_dtype(index)


def _stubs(index: pd.Index) -> list[list[str]]:
    """Each row's labels, of which one that repeats the row above is left blank."""
    rows = [[*map(str, key)] if index.nlevels > 1 else [str(key)] for key in index]
    last = index.nlevels - 1
    return [
        ["" if j < last and row[: j + 1] == above[: j + 1] else row[j] for j in range(len(row))]
        for above, row in zip([[], *rows], rows, strict=False)
    ]


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def latex(
    cells: pd.DataFrame,
    foot: Sequence[str],
    comments: Sequence[str],
    path: Any,
    caption: str | None,
    label: str | None,
) -> str:
    """A ``tabular`` of formatted `cells`, within a ``table`` if it has a caption or a label."""
    if label is not None and not _KEY.fullmatch(str(label)):
        raise InputError(f"label is a key for \\ref, such as 'tab:lives'; got {label!r}.")
    index = cells.index
    counted = only_counts(index)
    names = [] if counted else [name or "" for name in index.names]
    stubs = [[] for _ in index] if counted else _stubs(index)
    figures = [all(map(_FIGURES.fullmatch, column)) for _, column in cells.items()]
    heads = [" ".join(map(str, n)) if isinstance(n, tuple) else n for n in cells.columns]
    form = "l" * len(names) + "".join("r" if each else "l" for each in figures)
    lines = [rf"\begin{{tabular}}{{{form}}}", r"\hline", _row([*map(escaped, names + heads)])]
    for number, (stub, row) in enumerate(zip(stubs, cells.to_numpy(), strict=True)):
        lines += [r"\hline"] * (number == 0 or (len(stub) > 2 and bool(stub[0])))
        texts = [
            re.sub(_NUMBER, _mathematics, cell) if is_figure else escaped(cell)
            for cell, is_figure in zip(row, figures, strict=True)
        ]
        lines.append(_row([*map(escaped, stub), *texts]))
    lines.append(r"\hline")
    across = rf"\multicolumn{{{len(form)}}}{{l}}"
    feet = (line for text in foot for line in wrap(text, _FOOT, break_on_hyphens=False))
    lines += [_row([rf"{across}{{\footnotesize {escaped(line)}}}"]) for line in feet]
    lines.append(r"\end{tabular}")
    if caption is not None or label is not None:
        head = [r"\begin{table}", r"\centering", rf"\caption{{{escaped(caption or '')}}}"]
        lines = [*head, *[rf"\label{{{label}}}"] * (label is not None), *lines, r"\end{table}"]
    remarks = [f"% {' '.join(printable(comment).split())}" for comment in comments]
    text = "\n".join([*remarks, *lines, ""])
    if path is not None:
        require_fitting_name(path, ".tex")
        with replacing(path) as draft:
            draft.write_text(text, "utf-8")
    return text
