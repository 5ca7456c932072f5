"""Column letters, cell addresses and ranges, written as in a spreadsheet."""

import re
from dataclasses import dataclass

from ...exceptions import FileError
from ..formats.grids import letter_of

_LETTERS = re.compile(r"[A-Z]{1,3}")
_CELL = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,8})")
_RANGE = re.compile(rf"{_CELL.pattern}:([A-Z]{{1,3}})([1-9][0-9]{{0,8}})?")


def column_of(letters: str) -> int:
    """0 for column A."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def is_letter(text: str) -> bool:
    return _LETTERS.fullmatch(text) is not None


def parse_cell(address: str) -> tuple[int, int]:
    """The row number and the column of an address such as B4."""
    match = _CELL.fullmatch(address)
    if match is None:
        raise FileError(f"{address!r} is not the address of a cell. Write it like B4.")
    return int(match[2]), column_of(match[1])


@dataclass(frozen=True)
class CellRange:
    """A block of cells. Rows have the spreadsheet's numbers, and columns count from 0."""

    first_row: int
    first_column: int
    last_column: int
    #: None if the block runs to the last row of the sheet.
    last_row: int | None = None

    @classmethod
    def parse(cls, text: str) -> "CellRange":
        match = _RANGE.fullmatch(re.sub(r"[\s$]", "", text).upper())
        if match is None:
            raise FileError(
                f"{text!r} is not a range. Write it like A4:E9, where row 4 is the header, or "
                "like A4:E to read to the last row."
            )
        found = cls(
            first_row=int(match[2]),
            first_column=column_of(match[1]),
            last_column=column_of(match[3]),
            last_row=int(match[4]) if match[4] else None,
        )
        ends_too_early = found.last_row is not None and found.last_row <= found.first_row
        if ends_too_early or found.last_column < found.first_column:
            raise FileError(
                f"The range {text} has no cells below its header. Give the top left cell first, "
                "and then the bottom right one, as in A4:E9."
            )
        return found

    @property
    def columns(self) -> range:
        return range(self.first_column, self.last_column + 1)

    def __str__(self) -> str:
        start = f"{letter_of(self.first_column)}{self.first_row}"
        return f"{start}:{letter_of(self.last_column)}{self.last_row or ''}"
