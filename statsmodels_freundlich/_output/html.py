"""Sections as HTML, for the report and the page. Users' text stays text."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator
from html import escape
from importlib import resources

from .._display.blocks import (
    Beside,
    Block,
    Depth,
    Document,
    Facts,
    Gallery,
    Heading,
    Items,
    Notice,
    Picture,
    Section,
    Table,
    Text,
    Verbatim,
    unnested,
)
from .._display.tables import without_empty
from .._messages import count, label_text
from .files import figure_bytes

#: For everything inside an element of the class "fr".
STYLE = resources.files(__package__).joinpath("sections.css").read_text("utf-8")
_PAGE_STYLE = resources.files(__package__).joinpath("report.css").read_text("utf-8")
#: A longer table is cut. The workbook has it whole.
MOST_LISTED = 2_000


def report_html(document: Document) -> str:
    """One page that needs no other file, and has no script."""
    title = escape(document.title)
    sections = sorted(document.sections, key=lambda section: not section.leads)
    parts = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<style>{_PAGE_STYLE}{STYLE}</style></head><body><h1>{title}</h1>",
        _pointer_to_grave_warnings(sections),
        *(section_html(section) for section in sections),
        "</body></html>\n",
    ]
    return "\n".join(part for part in parts if part)


def _pointer_to_grave_warnings(sections: Iterable[Section]) -> str:
    """The warnings follow the answer, which may be a long table."""
    keys = [
        section.key
        for section in sections
        for block in unnested(section.blocks)
        if isinstance(block, Notice) and block.level == "grave"
    ]
    if not keys:
        return ""
    link = f'<a href="#{escape(keys[0])}">Read {"it" if len(keys) == 1 else "them"} first.</a>'
    return f'<p class="pointer">{count(len(keys), "warning")} may affect these values. {link}</p>'


def section_html(section: Section, pictures: bool = True) -> str:
    body = blocks_html(section.blocks, pictures)
    if not body:
        return ""
    title = f"<h2>{escape(section.title)}</h2>"
    if section.depth == Depth.DETAILS:
        title, body = f"<details><summary>{title}</summary>", f"{body}</details>"
    return f'<section id="{escape(section.key)}" class="fr">{title}\n{body}</section>'


def blocks_html(blocks: Iterable[Block], pictures: bool = True) -> str:
    if not pictures:
        blocks = [block for block in unnested(blocks) if not isinstance(block, Picture)]
    return "\n".join(filter(None, map(_block, blocks)))


def _block(block: Block) -> str:
    if isinstance(block, Text):
        return f'<p class="{block.style}">{escape(block.text)}</p>'
    if isinstance(block, Heading):
        return f"<h3>{escape(block.text)}</h3>"
    if isinstance(block, Notice):
        number = "" if block.number is None else f" [{block.number}]"
        kind = "Note" if block.level == "note" else "Warning"
        return f'<p class="notice {block.level}"><b>{kind}{number}:</b> {escape(block.text)}</p>'
    if isinstance(block, Facts):
        rows = (f"<tr><th>{escape(k)}</th><td>{escape(text)}</td></tr>" for k, text in block.pairs)
        return f'<table class="facts"><tbody>{"".join(rows)}</tbody></table>'
    if isinstance(block, Items):
        return _list("ul", block.items)
    if isinstance(block, Verbatim):
        return f"<pre>{escape(block.text)}</pre>"
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Gallery):
        return f'<div class="gallery">{blocks_html(block.pictures)}</div>'
    if isinstance(block, Beside):
        text = blocks_html(block.blocks)
        return f'<div class="beside"><div>{text}</div>{_picture(block.picture)}</div>'
    return _picture(block)


def _list(tag: str, items: Iterable[str]) -> str:
    body = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f"<{tag}>{body}</{tag}>" if body else ""


def _table(table: Table) -> str:
    """Plain markup, with the alignment as an attribute, so that a word processor keeps it."""
    cells = without_empty(table.cells[:MOST_LISTED])
    sides = ["left" if name in table.left else "right" for name in cells.columns]
    head = f'<th align="left">{escape(str(cells.index.name or ""))}</th>'
    for name, side in zip(cells.columns, sides, strict=True):
        head += f'<th align="{side}">{escape(str(name))}</th>'
    body = "\n".join(_rows(table, list(cells.columns), sides))
    markup = f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"
    parts = [f'<div class="scroll">{markup}</div>', _list("ol", table.notes)]
    if len(cells) < len(table.cells):
        cut = f"These are the first {len(cells):,} of {len(table.cells):,} rows."
        parts.append(_block(Text(f"{cut} The workbook has all.", "quiet")))
    return "".join(parts)


def _rows(table: Table, names: list[str], sides: list[str]) -> Iterator[str]:
    cells = table.cells[:MOST_LISTED][names]
    verdicts = None if table.verdicts is None else table.verdicts.reindex(columns=names).to_numpy()
    for place, (label, *texts) in enumerate(cells.itertuples(name=None)):
        row = (
            "<tr>" if table.isotherms is None else f'<tr data-isotherm="{table.isotherms[place]}">'
        )
        row += f'<th align="left">{escape(label_text(label))}</th>'
        for column, (text, side) in enumerate(zip(texts, sides, strict=True)):
            verdict = None if verdicts is None else verdicts[place, column]
            style = f' class="{verdict}"' if verdict in ("fail", "marginal") else ""
            row += f'<td align="{side}"{style}>{escape(str(text))}</td>'
        yield f"{row}</tr>"


def _picture(picture: Picture) -> str:
    drawn = picture.draw()
    svg = drawn.encode() if isinstance(drawn, str) else figure_bytes(drawn, "svg")
    encoded = base64.b64encode(svg).decode()
    image = f'<img alt="{escape(picture.description)}" src="data:image/svg+xml;base64,{encoded}">'
    caption = f"<figcaption>{escape(picture.caption)}</figcaption>" if picture.caption else ""
    return f"<figure>{image}{caption}</figure>"
