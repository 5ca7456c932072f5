"""A document as the bytes of a file of any kind."""

from __future__ import annotations

from .._display.blocks import Document
from .files import csv_text, figure_bytes, json_text
from .html import report_html
from .workbook import document_workbook


def data_text(document: Document, kind: str) -> str:
    """The table for programs, as "csv" or "json"."""
    table = document.data(kind)
    return csv_text(table) if kind == "csv" else json_text(table)


def file_bytes(document: Document, suffix: str) -> bytes:
    """For .html, .xlsx, .toml, .csv, .json, or the suffix of a figure."""
    kind = suffix.lower().removeprefix(".")
    if kind == "html":
        return report_html(document).encode()
    if kind == "xlsx":
        return document_workbook(document)
    if kind == "toml":
        return document.recipe().encode()
    if kind in ("csv", "json"):
        text = data_text(document, kind)
        # Excel reads a CSV file as UTF-8 only if it has the byte-order mark.
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")
    return figure_bytes(document.figure(), kind)
