"""Thin renderers of a document: for the terminal, as HTML, as a workbook, and as data."""
