"""Text files: their encoding and their separator."""

import csv
import io
import re
import unicodedata
from collections import Counter, deque
from importlib import import_module
from itertools import filterfalse, islice
from typing import NamedTuple

from ...exceptions import FileError
from .grids import MAX_COLUMNS, MAX_FILLED, Grid, Rows, check_limit, filled_rows, make_grid

_MARKS = {"\ufeff".encode(f"utf-{n}-{end}"): f"utf-{n}" for n in (32, 16) for end in ("le", "be")}
_SAMPLE = 65_536
# A number with nothing of a neighbouring field left on it.
_NUMBER = re.compile(r"[-+<]?[\d.]*,?\d[\d.]*(?:[eE][-+]?\d+)?[^\d,;|\t]*")
# Signs that Western text has in certain places. Elsewhere, their bytes are more likely letters of
# another code page.
_WESTERN_SIGNS = re.compile(
    r"""
      \b[Nn]\.?º | \d\ ?[ºª] | ºC                              # ordinals
    | [®™]                                                     # after any name
    | (?<![^\x00-\x7f\xa0]) [©€§×÷…•—¼½¡¿´] (?![^\x00-\x7f\xa0])  # standing alone
    | „(?=[^„“\n]*“)                                           # German quotation marks
    """,
    re.VERBOSE,
)
# Concentration, adsorption, mass, volume. A detector takes a few Chinese headers for Korean.
_CHINESE_WORDS = re.compile("浓度|吸附|质量|体积")


class TextFile(NamedTuple):
    grid: Grid
    #: What had to be guessed, because the file itself leaves it open.
    guessed_encoding: str | None
    guessed_separator: str | None


def read_delimited(
    content: bytes,
    encoding: str | None = None,
    separator: str | None = None,
    usual_encoding: str | None = None,
) -> TextFile:
    """`usual_encoding` holds unless the file shows that it is in Unicode."""
    if encoding is None and usual_encoding and not _shows_unicode(content):
        encoding = usual_encoding
    text, guessed_encoding = _decode(content, encoding)
    text = text.lstrip("\ufeff").replace("\0", "")
    if re.search(r"[\x01-\x08\x0e-\x19]", text[:_SAMPLE]) or text.startswith("%PDF"):
        raise FileError("The file is neither text nor a workbook. Save it as .xlsx or .csv.")
    if re.match(r"\s*<(!doctype|html|table|\?xml)", text[:200], re.IGNORECASE):
        raise FileError("The file is a web page or XML. Open it, and save it as .xlsx or .csv.")
    if declared := re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    is_in_doubt = False
    if not separator:
        separator, is_in_doubt = _find_separator(text[:_SAMPLE])
    separator = "\t" if separator.lower() in ("tab", r"\t") else separator
    if not re.fullmatch(r'[^"\r\n]', separator):
        raise FileError(f"{separator!r} is no separator. Give --separator one character, or tab.")
    try:
        if len(text) > MAX_FILLED:  # measure it first, so that a refusal takes little memory
            deque(_rows(text, separator), 0)
        grid = make_grid(_rows(text, separator), delimiter=separator)
    except csv.Error as error:
        raise FileError(f"The text is no table ({error}). Look for an unclosed quote.") from None
    if text.count('"') % 2 and any(cell.count("\n") > 1 for row in grid.cells[-1:] for cell in row):
        raise FileError(f"A quote in row {grid.rows[-1]} is never closed. Close or remove it.")
    return TextFile(grid, guessed_encoding, guessed_separator=separator if is_in_doubt else None)


def _rows(text: str, separator: str) -> Rows:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8")  # StringIO is four times as large
    short = (s for s in lines if check_limit(len(s), 100 * MAX_COLUMNS, "characters in a line"))
    reader = csv.reader(short, delimiter=separator, skipinitialspace=True)
    return filled_rows(enumerate(reader, 1), Counter())


def _find_separator(sample: str) -> tuple[str, bool]:
    """The likeliest, and whether another would also give a header with numbers under it."""
    evidence = {separator: _evidence(sample, separator) for separator in "\t;|, "}
    best = max(evidence, key=evidence.__getitem__)
    rivals = [own for own, (splits, numbers, _) in evidence.items() if splits and numbers > 1]
    return best, any(rival != best for rival in rivals)


def _evidence(sample: str, separator: str) -> tuple[bool, int, int]:
    """Whether it splits a header (spaces split any prose); the numbers under that, and in all."""
    # csv.Sniffer takes decimal commas for separators, and gives up on a title line.
    reader = csv.reader(sample.splitlines()[:200], delimiter=separator, skipinitialspace=True)
    rows = [row for row in reader if len(row) > 1]
    width = max(len(row) * (sum(any(map(str.isalpha, c)) for c in row) > 1) for row in [*rows, []])
    places = [place for row in rows for place, cell in enumerate(row) if _NUMBER.fullmatch(cell)]
    return width > 0 and separator != " ", sum(place < width for place in places), len(places)


def _shows_unicode(content: bytes) -> bool:
    if content.startswith(tuple(_MARKS)):
        return True
    try:
        return not content.decode("utf-8").isascii()
    except UnicodeDecodeError:
        return False


def _decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and its encoding if that had to be guessed."""
    known = encoding or next((name for m, name in _MARKS.items() if content.startswith(m)), None)
    head = content[:200]
    if known is None and head.count(0) > len(head) / 3:
        known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(known or "utf-8"), None
    except LookupError:
        raise FileError(f"There is no encoding {known!r}. Try --encoding cp1252.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if known is not None:
            raise FileError(f"Line {line} is not in {known}. Give another --encoding.") from None
    if re.search(r"[\xa0-\u024f]", content.decode("utf-8", "ignore")) and b"\xc2\xb5" in content:
        raise FileError(f"The file is UTF-8 but for line {line}. Retype it, or save all as UTF-8.")
    guess = _guess_encoding(content)
    return content.decode(guess, "replace"), guess


def _guess_encoding(content: bytes) -> str:
    """Windows' Western code page where that gives plausible words; else the detector's choice."""
    lines = dict.fromkeys(islice(filterfalse(bytes.isascii, io.BytesIO(content)), _SAMPLE))
    sample = b"".join(lines)[:_SAMPLE]
    western = _WESTERN_SIGNS.sub("", sample.decode("cp1252", "replace"))
    foreign = re.findall(r"[^\x00-\x7f]+", western)
    # Detectors need more text than a table of numbers has, and take its µ for another letter.
    kinds = {unicodedata.category(sign) for sign in set("".join(foreign)) - set("µ°²³¹·±–‰")}
    if all(len(run) < 3 for run in foreign) and kinds <= {"Ll", "Lu", "Zs", "Pi", "Pf"}:
        return "cp1252"
    if _CHINESE_WORDS.search(sample.decode("gb18030", "replace")):
        return "gb18030"
    if (best := import_module("charset_normalizer").from_bytes(sample).best()) is None:
        raise FileError("The file's encoding is unknown. Give --encoding, or save it as UTF-8.")
    return best.encoding
