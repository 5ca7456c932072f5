"""statsmodels' two Summary classes, made to keep users' labels as text in HTML and LaTeX."""

from __future__ import annotations

import copy
import html
import textwrap
from collections.abc import Callable
from typing import Any

import pandas as pd
from statsmodels.iolib import summary, summary2
from statsmodels.iolib.table import SimpleTable

from .summary import Content, number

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
_ELSEWHERE = {**_IN_CELLS, **{c: "\\" + c for c in "#$%&_"}, ">": "$>$", "|": "$|$"}


def _latex_cell(text: str) -> str:
    return text.translate(str.maketrans(_IN_CELLS))


def _latex_text(text: str) -> str:
    return text.translate(str.maketrans(_ELSEWHERE))


def _numbered(notes: list[str]) -> list[str]:
    return ["Notes:", *(f"[{place}] {note}" for place, note in enumerate(notes, 1))]


def _as_text(table: pd.DataFrame, float_format: str | None = None) -> pd.DataFrame:
    def cell(value: Any, heading: Any) -> str:
        if isinstance(value, str):
            return value
        if float_format is not None:
            return float_format % value
        return f"{value:.3f}" if str(heading).startswith("P>") else number(value)

    return table.apply(lambda column: column.map(lambda value: cell(value, column.name)))


def _widths(table: pd.DataFrame, index: bool = True, header: bool = True) -> list[int]:
    """The width that each column of a table of text needs, the index first."""
    widths = [max(map(len, [*table[name], *([str(name)] * header)])) for name in table.columns]
    return [max(len(str(name)) for name in table.index), *widths] if index else widths


def _span(widths: list[int]) -> int:
    return sum(widths) + len(widths) - 1


def _simple_table(table: pd.DataFrame, width: int, title: str | None = None) -> SimpleTable:
    """A table of text, padded to `width`; the one with the title has no headings."""
    widths = _widths(table, header=title is None)
    each, rest = divmod(width - _span(widths), len(widths) - 1)
    text_format = {
        "colwidths": [widths[0] + rest, *(needed + each for needed in widths[1:])],
        "data_aligns": "r" if title is None else "rlr",
        "header_align": "r",
        "stubs_align": "l",
        "table_dec_below": "=",
    }
    headers = list(table.columns) if title is None else None
    stubs = [str(name) for name in table.index]
    return SimpleTable(table.to_numpy().tolist(), headers, stubs, title, txt_fmt=text_format)


class Summary(summary.Summary):
    def __init__(self, content: Content) -> None:
        super().__init__()
        tables = [_as_text(table) for table in content.tables]
        width = max(WIDTH, *(_span(_widths(table)) + table.shape[1] for table in tables))
        self.tables = [_simple_table(content.facts, width, content.title)]
        self.tables += [_simple_table(table, width) for table in tables]
        lines = (
            textwrap.fill(note, width, subsequent_indent="    ", break_on_hyphens=False)
            for note in _numbered(content.notes)
        )
        self.extra_txt = "\n".join(lines)

    def as_html(self) -> str:
        return self._escaped(html.escape, html.escape).as_html()

    def as_latex(self) -> str:
        return self._escaped(_latex_cell, _latex_text).as_latex()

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
        self._float_format = float_format
        self.add_title(content.title)
        self.add_df(content.facts, header=False)
        for table in content.tables:
            self.add_df(table)
        for note in _numbered(content.notes):
            self.add_text(note)

    def as_text(self) -> str:
        plain = self._escaped(str, str)
        # statsmodels overshoots when it widens a table of few columns, so leave it none to widen.
        spans = [
            _widths(table, setting["index"], setting["header"])
            for table, setting in zip(plain.tables, plain.settings, strict=True)
        ]
        width = max(WIDTH, *(_span(widths) + len(widths) for widths in spans))
        for table, widths in zip(plain.tables, spans, strict=True):
            each, rest = divmod(width - _span(widths), len(widths))
            table.index = [name.ljust(widths[0] + each + rest) for name in table.index]
            for name, needed in zip(table.columns, widths[-table.shape[1] :], strict=True):
                table[name] = table[name].str.rjust(needed + each)
        return plain.as_text()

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
