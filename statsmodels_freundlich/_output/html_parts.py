"""Pieces of HTML, in which users' text stays text."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from .._messages import label_text
from .files import figure_bytes
from .overview import FLUSH_LEFT, Section, without_empty

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A longer table is cut; the workbook has it whole.
MOST_LISTED = 2_000


def paragraph(text: str, style: str = "quiet") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def listed(tag: str, items: Iterable[str], style: str = "") -> str:
    body = "".join(f"<li>{escape(item)}</li>" for item in items)
    return body and f'<{tag} class="{style}">{body}</{tag}>'


def facts(pairs: list[tuple[str, str]]) -> str:
    rows = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in pairs
    )
    return rows and f'<table class="prose"><tbody>{rows}</tbody></table>'


def table(
    cells: pd.DataFrame, styles: pd.DataFrame | None = None, most: float = MOST_LISTED
) -> str:
    """`styles` has a class for each cell."""
    shown = without_empty(cells[: int(min(most, len(cells)))])
    if styles is None:
        flush = {name: name if name in FLUSH_LEFT else "" for name in shown}
        styles = pd.DataFrame(flush, shown.index)
    head = f"<th>{escape(str(shown.index.name or ''))}</th>"
    head += "".join(_cell("th", name, name if name in FLUSH_LEFT else "") for name in shown)
    rows = (
        f"<tr><th>{escape(label_text(label))}</th>"
        + "".join(_cell("td", *pair) for pair in zip(row, classes, strict=True))
        + "</tr>\n"
        for (label, *row), classes in zip(
            shown.itertuples(), styles[shown.columns].to_numpy(), strict=False
        )
    )
    cut = f"The first {len(shown):,} of {len(cells):,}; an .xlsx output has all."
    box = "scroll unlabelled" if list(shown.index) == [""] else "scroll"
    content = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    return f'<div class="{box}">{content}</div>' + paragraph(cut) * (len(shown) < len(cells))


def _cell(tag: str, content: object, style: str) -> str:
    opening = f'{tag} class="{style}"' if style else tag
    return f"<{opening}>{escape(str(content))}</{tag}>"


def section(content: Section, tag: str = "h2", style: str = "quiet") -> str:
    parts = [content.title and f"<{tag}>{escape(content.title)}</{tag}>"]
    parts += (paragraph(text, style) for text in content.text)
    parts += [] if content.table is None else [table(content.table)]
    return "".join([*parts, listed("ol", content.notes, "quiet lettered")])


def image(figure: Figure, description: str) -> str:
    encoded = base64.b64encode(figure_bytes(figure, "svg")).decode()
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{encoded}">'
