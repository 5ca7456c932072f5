"""statsmodels' two Summary classes, made to keep users' labels as text in HTML and LaTeX."""

from __future__ import annotations

import copy
import html
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import pandas as pd
from statsmodels.iolib import summary, summary2
from statsmodels.iolib.table import SimpleTable

from ..exceptions import InputError
from .numbers import number
from .summary import Content
from .tables import defused
from .text import wrapped

WIDTH = 78
# SimpleTable escapes # $ % & > _ | in its cells, and nothing else, and nothing elsewhere.
_IN_CELLS = {
    "\\": r"\textbackslash{}",
    "{": r"\{",
    "}": r"\}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    "[": "{[}",
    "*": "{*}",
}
# pdflatex has no Greek outside mathematics, and minerals and isomers have it in their names.
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _IN_CELLS[_letter] = rf"\ensuremath{{\{_name.title() if _letter.isupper() else _name.lower()}}}"
_FLOAT_FORMAT = r"[^%]*%[-+ #0-9.]*[deEfFgGs]([^%]|%%)*"
_ELSEWHERE = {**_IN_CELLS, **{c: "\\" + c for c in "#$%&_"}, ">": "$>$", "|": "$|$"}


def _latex_cell(text: str) -> str:
    return text.translate(str.maketrans(_IN_CELLS))


def _latex_text(text: str) -> str:
    return text.translate(str.maketrans(_ELSEWHERE))


def _csv_cell(text: str) -> str:
    if re.fullmatch(r"[-+]?(?:[\d.]*(?:e[-+]\d+)?(?: %)?|inf)", text):
        return text
    text = defused(text.lstrip()) if text.lstrip() != defused(text.lstrip()) else text
    return '"' + text.replace('"', '""') + '"' if re.search('[,"\r\n]', text) else text


def _numbered(notes: list[str]) -> list[str]:
    return ["Notes:", *(f"[{place}] {note}" for place, note in enumerate(notes, 1))]


def _as_text(table: pd.DataFrame, float_format: str | None = None) -> pd.DataFrame:
    def cell(value: Any, heading: Any) -> str:
        if isinstance(value, str):
            return value
        if float_format is not None:
            return float_format % value
        return f"{value:.3f}" if str(heading).startswith("P>") and value >= 0 else number(value)

    return table.apply(lambda column: column.map(lambda value: cell(value, column.name)))


def _widths(table: pd.DataFrame, header: bool) -> list[int]:
    """The width that each column of a table of text needs, the index first."""
    widths = [max(map(len, [*cells, str(name) if header else ""])) for name, cells in table.items()]
    return [max(len(str(name)) for name in table.index), *widths]


def _simple_tables(tables: list[pd.DataFrame], title: str | None) -> list[SimpleTable]:
    """Tables of text at one width. The first holds the facts: it has the title and no headings."""
    needs = [_widths(table, header=place > 0) for place, table in enumerate(tables)]
    width = max(WIDTH, *(sum(widths) + 2 * (len(widths) - 1) for widths in needs))
    simple = []
    for place, (table, widths) in enumerate(zip(tables, needs, strict=True)):
        each, rest = divmod(width - sum(widths), len(widths) - 1)
        text_format = {
            "colwidths": [widths[0] + rest, *(needed + each - 1 for needed in widths[1:])],
            "data_aligns": "r" if place else "rlr",
            "header_align": "r",
            "stubs_align": "l",
            "table_dec_below": "=" if place == len(tables) - 1 else None,
        }
        headers = list(map(str, table.columns)) if place else None
        cells, stubs = table.to_numpy().tolist(), list(map(str, table.index))
        simple.append(
            SimpleTable(cells, headers, stubs, None if place else title, txt_fmt=text_format)
        )
    return simple


class Summary(summary.Summary):
    def __init__(self, content: Content) -> None:
        super().__init__()
        self.tables = _simple_tables([content.facts, *map(_as_text, content.tables)], content.title)
        self.extra_txt = wrapped(_numbered(content.notes + content.findings), width=WIDTH)

    def as_text(self) -> str:
        return "\n".join(table.as_text() for table in self.tables) + f"\n\n{self.extra_txt}"

    def as_html(self) -> str:
        return self._escaped(html.escape, html.escape).as_html()

    def as_csv(self) -> str:
        safe = self._escaped(_csv_cell, _csv_cell)
        safe.extra_txt = "\n".join(
            map(_csv_cell, self.extra_txt.replace("\n    ", " ").split("\n"))
        )
        for table in safe.tables:  # no space may stand outside the quotes
            table.output_formats["csv"].update(colwidths=0)
        return "\n".join(line.strip(" ") for line in safe.as_csv().split("\n"))

    def as_latex(self) -> str:
        # statsmodels joins the tables first, and fails if one has fewer columns than the first.
        safe = self._escaped(_latex_cell, _latex_text)
        tables = "\n".join(table.as_latex_tabular() for table in safe.tables)
        return tables + "\n\n" + safe.extra_txt.replace("\n", " \\newline\n")

    def _escaped(self, in_cells: Callable[[str], str], elsewhere: Callable[[str], str]) -> Any:
        safe = summary.Summary()
        safe.tables = copy.deepcopy(self.tables)
        for table in safe.tables:
            table.title = table.title and elsewhere(table.title)
            for cell in (cell for row in table for cell in row):
                if isinstance(cell.data, str):
                    cell.data = in_cells(cell.data)
        safe.extra_txt = elsewhere(self.extra_txt.replace("\n    ", " "))
        return safe


class Summary2(summary2.Summary):
    def __init__(self, content: Content, float_format: str | None) -> None:
        super().__init__()
        if float_format is not None and not re.fullmatch(_FLOAT_FORMAT, str(float_format)):
            raise InputError(f"float_format={float_format!r} cannot be used. Write it like '%.4f'.")
        self._float_format = float_format
        self.add_title(content.title)
        self.add_df(content.facts, header=False)
        for table in content.tables:
            self.add_df(table)
        for note in _numbered(content.notes + content.findings):
            self.add_text(note)

    def as_text(self) -> str:
        # statsmodels' own layout gives tables of few columns a different width from the rest.
        tables = _simple_tables(self._escaped(str, str).tables, self.title)
        notes = wrapped(self.extra_txt, width=WIDTH)
        return "\n".join([*(table.as_text() for table in tables), notes])

    def as_html(self) -> str:
        return self._escaped(html.escape, html.escape).as_html()

    def as_latex(self, label: str = "") -> str:
        return self._escaped(_latex_cell, _latex_text).as_latex(label)

    def _escaped(self, in_cells: Callable[[str], str], elsewhere: Callable[[str], str]) -> Any:
        def label(name: Any) -> str:
            return in_cells(str(name))

        safe = summary2.Summary()
        safe.settings, safe.title = self.settings, self.title and elsewhere(self.title)
        safe.tables = [
            _as_text(table, self._float_format).map(in_cells).rename(index=label, columns=label)
            for table in self.tables
        ]
        safe.extra_txt = [elsewhere(line) for line in self.extra_txt]
        return safe
