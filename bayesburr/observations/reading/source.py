"""The bytes of a file or stream, and the text that they stand for."""

import codecs
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

from bayesburr.common import limits
from bayesburr.common.atomic import as_path
from bayesburr.common.errors import InputError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# All write digits and separators as ASCII does, so a wrong guess can spoil only labels.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850", "koi8_r"]
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF5 file, perhaps a saved result for bb.load",
}
_FULL_WIDTH = {ord(c) + 0xFEE0: c for c in "+-./0123456789<>"}


class Text(NamedTuple):
    """Decoded text, with the code page if it had to be guessed."""

    text: str
    guessed: str | None = None


def content_of(source: Any) -> bytes | str:
    """Everything in a file, an open stream, or standard input (``"-"``)."""
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if hasattr(source, "read"):
        return _capped(getattr(source, "buffer", source) if source is sys.stdin else source)
    if hasattr(source, "columns"):
        raise InputError("This table is already read. Give its columns to bb.Sample(time, event=).")
    path = as_path(source)
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.within("The file's size in bytes", size, limits.FILE_BYTES, limits.SMALLER_FILE)
            return _capped(file)
    except OSError as error:
        raise InputError(
            f"Cannot read {str(source)[:200]!r}: {error.strerror}. Give the path of a file, or "
            "wrap pasted numbers in io.StringIO."
        ) from None


def _capped(stream: Any) -> bytes | str:
    parts, size = [], 0
    try:
        while part := stream.read(1 << 22):
            size = limits.within(
                "The input's size", size + len(part), limits.FILE_BYTES, limits.SMALLER_FILE
            )
            parts.append(part)
    except UnicodeError:
        raise InputError("The stream is not in its stated encoding. Open it with 'rb'.") from None
    return parts[0][:0].join(parts) if parts else ""


def decoded(content: bytes | str, encoding: str | None, names: Sequence[str]) -> Text:
    """Decode by `encoding`, a byte-order mark, UTF-8, or a code page that spells `names`."""
    if isinstance(content, str):
        found = Text(content)
    else:
        for magic, kind in _OTHER_FORMATS.items():
            if content.startswith(magic):
                raise InputError(f"This file is {kind}. Save the table as CSV or xlsx.")
        stated = encoding or _marked(content)
        try:
            found = Text(content.decode(stated or "utf-8"))
        except LookupError:
            raise InputError(f"Unknown encoding {encoding!r}. Try 'cp1252' or 'utf-8'.") from None
        except UnicodeError as error:
            if stated:
                raise InputError(f"The file is not {stated}: {error}. Set encoding=.") from None
            found = _guessed(content.removeprefix(codecs.BOM_UTF8), names)
    text = narrowed(found.text.replace("\ufeff", "").rstrip("\x1a\0"))
    if "\0" in text:
        raise InputError("This file is not text. Save the table as CSV or xlsx, or set encoding=.")
    return found._replace(text=text.replace("\r\n", "\n").replace("\r", "\n"))


def narrowed(text: str) -> str:
    """The text with East Asian full-width digits and signs as plain ones."""
    return text.translate(_FULL_WIDTH) if re.search("[\uff0b-\uff1e]", text) else text


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every digit.
    even, odd = (content[start:2000:2].count(0) for start in (0, 1))
    if max(even, odd) > len(content[:2000]) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guessed(content: bytes, names: Sequence[str]) -> Text:
    import charset_normalizer

    head = content[:20_000]
    wanted = [name.casefold() for name in names if not name.isascii()]
    spelling = [
        page
        for page in _CODE_PAGES
        if wanted and all(name in head.decode(page, "replace").casefold() for name in wanted)
    ]
    likely = [m.encoding for m in charset_normalizer.from_bytes(content, cp_isolation=_CODE_PAGES)]
    # A few accents cannot tell code pages apart, and the Western one is by far the commonest.
    few = sum(byte > 127 for byte in head) < sum(chr(byte).isalpha() for byte in head) / 4
    page = (spelling or (likely if likely and not few else _CODE_PAGES))[0]
    return Text(content.decode(page, "replace"), page)
