"""What the readers of xlsx, ods and xls share, so that a cell comes out the same from each."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from .grids import MAX_COLUMNS, Rows, check_limit

# What in a number format does not act on the value: text, padding, colours, decimals of a second.
_INERT = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+])[^]]*]|(?<=s)[.,]0+|[^a-z0#?%]')
_SECONDS_IN_A_DAY = 86_400
_DAYS_FROM_1900_TO_1904 = 1462
_LAST_DAY = 2.9e6  # near the year 9999


class Sheet(NamedTuple):
    """A sheet whose rows are read as they are asked for, and before the next sheet."""

    name: str
    rows: Rows
    hidden: bool
    #: As in `Grid`. It is filled while the rows are read.
    uncalculated: Sequence[tuple[int, int]] = ()


def as_shown(value: float, number_format: str, from_1904: bool = False) -> str | float:
    """A number as it is, or as text if its format makes it a percentage, a date or a time."""
    signs = set(_INERT.sub("", number_format.lower()))
    is_date_or_time = signs & set("dmyhs") and signs <= set("dmyhsapegb")
    if not is_date_or_time:
        return f"{100 * value:.12g}%" if "%" in signs else value  # what shows 2 % holds 0.02
    is_date = signs & set("dy") or signs == {"m"}
    if is_date and 1 <= value < _LAST_DAY:
        days = _DAYS_FROM_1900_TO_1904 if from_1904 else 0
        moment = datetime(1899, 12, 30) + timedelta(days, round(value * _SECONDS_IN_A_DAY))
        return str(moment).removesuffix(" 00:00:00")
    minutes, seconds = divmod(round(abs(value) * _SECONDS_IN_A_DAY, 3), 60)
    # A ratio typed as 1:5 is stored as hours and minutes, but 1:2.5 as minutes and seconds.
    clock = f"{minutes:.0f}" if seconds % 1 else f"{minutes // 60:02.0f}:{minutes % 60:02.0f}"
    sign = "-" if value < 0 else ""
    return f"{sign}{clock}:{seconds:02g}"


def iso_date_as_shown(text: str) -> str:
    """A date or time in ISO 8601, written as `as_shown` writes it."""
    return text.removesuffix("Z").removesuffix("T00:00:00").replace("T", " ").strip()


def put(row: list[Any], column: int, value: str | float, times: int = 1) -> None:
    """Set cells of a row, which grows only as far as its last filled cell."""
    if value != "":
        check_limit(column + times, MAX_COLUMNS, "columns")
        row += [""] * (column - len(row))
        row[column : column + times] = [value] * times


def xml_events(file: IO[bytes]) -> Iterator[tuple[str, Element]]:
    """The "start" and "end" of each element, whose names are stripped of their namespaces."""
    for event, element in iterparse(file, ("start", "end")):
        if "}" in element.tag:
            element.tag = element.tag.rpartition("}")[2]
            element.attrib = {key.rpartition("}")[2]: text for key, text in element.items()}
        yield event, element
