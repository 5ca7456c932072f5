"""Text files: their encoding and their separator."""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from itertools import islice

from ..._messages import require
from ...exceptions import FileError
from .grids import Grid

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In order of precedence: a comma may be a decimal mark, the others are nothing but separators.
_DELIMITERS = "\t;|,"
_SAMPLE = 65_536
_UNIT_SIGNS = "µ°²³¹·±–‰"


def read_delimited(content: bytes, encoding: str | None, notes: list[str]) -> Grid:
    text = _decode(content, encoding, notes).lstrip("\ufeff").replace("\0", "")
    if re.search(r"[\x01-\x08\x0e-\x19]", text[:_SAMPLE]) or text.startswith("%PDF"):
        raise FileError("The file is neither text nor a workbook. Save it as .xlsx or .csv.")
    if re.match(r"\s*<(!doctype|html|table|\?xml)", text[:200], re.IGNORECASE):
        raise FileError("The file is a web page or XML. Open it, and save it as .xlsx or .csv.")
    declared = re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _find_delimiter(text[:_SAMPLE])
    reader = _reader(text[declared.end() :] if declared else text, delimiter)
    try:
        grid = Grid.from_rows(reader, delimiter=delimiter)
    except csv.Error as error:
        raise FileError(f"The text is no table ({error}). Look for an unclosed quote.") from None
    if text.count('"') % 2:
        for row, cells in zip(grid.rows[-1:], grid.cells[-1:], strict=True):
            if any(cell.count("\n") > 1 for cell in cells):
                raise FileError(f"A quote in row {row} is never closed. Close or remove it.")
    return grid


def _reader(text: str, delimiter: str) -> csv.Reader:  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _find_delimiter(sample: str) -> str:
    """The first separator that gives most lines the same number of fields, two or more."""
    # csv.Sniffer takes decimal commas for separators, and gives up on a title line.
    agreeing = {}
    for delimiter in _DELIMITERS:
        widths = Counter(
            len(row) for row in islice(_reader(sample, delimiter), 200) if len(row) > 1
        )
        agreeing[delimiter] = max(widths.values(), default=0)
    best = max(agreeing.values())
    return next(d for d in _DELIMITERS if agreeing[d] >= 0.6 * best) if best else " "


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    known = encoding or next((name for m, name in _MARKS.items() if content.startswith(m)), None)
    head = content[:200]
    if known is None and head.count(0) > len(head) / 3:
        known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(known or "utf-8")
    except LookupError:
        raise FileError(f"There is no encoding {known!r}. Try --encoding cp1252.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if known is not None:
            raise FileError(f"Line {line} is not in {known}. Give another --encoding.") from None
    if re.search(r"[\xa0-\u024f]", content.decode("utf-8", "ignore")) and b"\xc2\xb5" in content:
        raise FileError(
            f"The file is UTF-8 but for line {line}, which is in another encoding. Retype that "
            "line, or save the file again as UTF-8."
        )
    guess = _guess_encoding(content)
    notes.append(f"The file is not UTF-8, and was read as {guess}; --encoding overrides that.")
    return content.decode(guess, "replace")


def _guess_encoding(content: bytes) -> str:
    """Windows' Western code page where that gives plausible words; else the detector's choice."""
    western = content.decode("cp1252", "replace")
    foreign = re.findall(r"[^\x00-\x7f]+", western)
    # Detectors need more text than a table of numbers has, and take its µ for another letter.
    if all(len(run) < 3 for run in foreign) and all(
        sign in _UNIT_SIGNS or unicodedata.category(sign) in ("Ll", "Lu", "Zs", "Pi", "Pf")
        for sign in set("".join(foreign))
    ):
        return "cp1252"
    lines = b"\n".join(dict.fromkeys(line for line in content.splitlines() if not line.isascii()))
    detector = require("charset_normalizer", "files", "Reading text that is not UTF-8")
    best = detector.from_bytes(lines[:_SAMPLE]).best()
    if best is None:
        raise FileError("The file's encoding is unknown. Give --encoding, or save it as UTF-8.")
    return best.encoding
