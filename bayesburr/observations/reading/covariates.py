"""A file's columns as covariates: numbers, truth values or labels, with their gaps kept."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bayesburr.common.errors import warn
from bayesburr.observations.columns import refuse
from bayesburr.observations.reading import numerals
from bayesburr.observations.reading.table import Table, folded

_CODE = re.compile(r"0\d+|\d{16,}")  # padded, or too long for a float
_PLAIN = re.compile(r"\d+")
_TRUTHS = {"true": True, "false": False}


def covariate(table: Table, column: int) -> pd.Series:
    codes, found = pd.factorize(table.cells(column))
    cells, name = found.tolist(), table.names[column]
    gaps = numerals.missing_among(cells)
    written = [cell for cell, gap in zip(cells, gaps, strict=True) if not gap]
    texts = [cell for cell in written if isinstance(cell, str)]
    words = {cell for cell in texts if not numerals.readings(cell)}
    if not words and not any(map(_CODE.fullmatch, texts)):
        values = table.numbers(column)
        whole = (np.abs(values) < 2**53).all() and (values == np.rint(values)).all()
        return pd.Series(values.astype(np.int64) if whole else values)
    if len(words) == len(written) and {word.lower() for word in words} <= _TRUTHS.keys():
        truths = pd.array([_TRUTHS.get(cell.lower()) for cell in cells], "boolean")[codes]
        return pd.Series(truths, dtype=None if gaps.any() else bool)
    labels = [unicodedata.normalize("NFC", label_of(cell)) for cell in cells]
    measured = not all(_PLAIN.fullmatch(label_of(cell)) for cell in written if cell not in words)
    if measured and 2 * len(words) < len(written):
        with table.naming_rows():
            refuse(
                np.array([cell in words for cell in cells])[codes],
                lambda i: (
                    f"column {name!r} is {labels[codes[i]][:60]!r}, though most of its values are "
                    "numbers. Correct it, or leave the cell empty if it is not known."
                ),
            )
    # Among words, "None" is a treatment, and a minus beside a plus is a level.
    levels = {"none", "-"} if "+" in words else {"none"}
    kept = [
        None if gap and label.lower() not in levels else label
        for label, gap in zip(labels, gaps, strict=True)
    ]
    check_labels(table, [label for label in kept if label], f"labels in {name!r}")
    return pd.Series(np.array(kept, object)[codes])


def cause_labels(table: Table, column: int) -> list[str | None]:
    cells = table.cells(column).tolist()
    labels = [
        None if gap else unicodedata.normalize("NFC", label_of(cell))
        for cell, gap in zip(cells, numerals.missing_among(cells), strict=True)
    ]
    check_labels(table, [label for label in labels if label], "causes")
    return labels


def label_of(cell: Any) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def check_labels(table: Table, labels: Sequence[str], what: str) -> None:
    if table.code_page and not "".join(labels).isascii():
        warn(f"The labels were read as {table.code_page}. If they look wrong, set encoding=.")
    if len(set(map(folded, labels))) < len(set(labels)):
        warn(f"Some {what} differ only in letter case or spacing, and were kept apart.")
