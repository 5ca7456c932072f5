"""What the commands share: talking on standard error, and printing data."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import unicodedata

_PLAIN_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "∞": "infinity",
    "→": "->",
    "✗": "FAILS",
    "…": "...",
    "°": "deg ",
    "½": "1/2",
    "µ": "u",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
}


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_data(text: str) -> None:
    """Print CSV or JSON: in UTF-8 whatever the console's encoding, since a program reads it."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)


def discard_output() -> None:
    """Drop what standard output still holds, or Python would try to write it again on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def spell_out_what_cannot_be_encoded() -> None:
    """Have "ΔAIC" printed as "delta AIC" where the output has no Greek letters.

    That is so on Windows whenever the output goes to a file or a pipe.
    """
    codecs.register_error("freundlich.spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="freundlich.spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Replace the first sign that could not be encoded."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, place = error.object, error.start
    before, after = text[place - 1 : place], text[place + 1 : place + 2]
    return _in_ascii(text[place], before, after), place + 1


def _in_ascii(sign: str, before: str, after: str) -> str:
    if sign in _PLAIN_SIGNS:
        return _PLAIN_SIGNS[sign]
    if greek := re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(sign, "")):
        name = greek[1].lower()
        return f"{name} " if after.isalpha() else name
    # This parts a letter from its accent, and takes a raised or lowered sign to the line.
    base = unicodedata.normalize("NFKD", sign)[0]
    base = _PLAIN_SIGNS.get(base, base)
    if not base.isascii():
        return sign.encode("ascii", "backslashreplace").decode()  # so that labels stay distinct
    if _is_raised(sign) and not _is_raised(before):
        return f"^{base}"
    return base


def _is_raised(sign: str) -> bool:
    return sign != "" and unicodedata.decomposition(sign).startswith("<super>")
