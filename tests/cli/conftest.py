"""Ways to take the displayed numbers back out of each kind of output."""

import re
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest


class Report(HTMLParser):
    """The text and the tables of each section of an HTML report."""

    def __init__(self, path):
        super().__init__()
        self.lines, self.tables, self.texts, self.tags = [], {}, {}, []
        self._key, self._open, self._text = "", [], ""
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append((tag, attributes))
        self._open.append(tag)
        if tag == "section":
            self._key = attributes["id"]
            self.lines.append("")
        elif tag == "table":
            self.tables.setdefault(self._key, []).append([])
        elif tag == "tr":
            self.tables[self._key][-1].append([])
        elif tag == "img":
            self.lines.append(f"(figure: {attributes['alt']})")
        elif tag == "details":
            self.lines.append("(folded)")

    def handle_data(self, text):
        if self._open and self._open[-1] not in ("style", "title"):
            self._text += text

    def handle_endtag(self, tag):
        if tag in ("b", "a"):
            return
        text, self._text = self._text.strip(), ""
        if tag in ("th", "td"):
            self.tables[self._key][-1][-1].append(text)
        elif tag == "tr":
            self.lines.append(" | ".join(self.tables[self._key][-1][-1]))
        elif text:
            self.lines.append(text)
            self.texts[self._key] = f"{self.texts.get(self._key, '')} {text}"

    def table(self, key, place=0):
        """The cells by the label of their row, and then by their heading."""
        (_, *headings), *rows = self.tables[key][place]
        return {label: dict(zip(headings, cells, strict=True)) for label, *cells in rows}


@pytest.fixture
def report():
    return Report


@pytest.fixture
def shown(run):
    """Fit one isotherm, and give a parameter's (estimate, lower, upper, unit) from each output."""

    def fit(flags, *paths):
        status, out, err = run(f"fit --out shown.html --out shown.xlsx {flags}", *paths)
        assert status == 0, err
        in_report = Report("shown.html").table("answer")
        rows = openpyxl.load_workbook("shown.xlsx").active.iter_rows(values_only=True)
        in_workbook = {row[0]: row[1:] for row in reversed(list(rows))}

        def parameter(symbol):
            pattern = rf"^{re.escape(symbol)}  +(\S+) +(.*?) *(\S+) to (\S+)"
            estimate, unit, lower, upper = re.search(pattern, out, re.MULTILINE).groups()
            yield float(estimate), float(lower), float(upper), unit

            cells = in_report[symbol]
            (interval,) = (text for name, text in cells.items() if name.endswith("% interval"))
            yield float(cells["estimate"]), *map(float, interval.split(" to ")), cells["unit"]

            estimate, unit, lower, upper = in_workbook[symbol][:4]
            yield float(estimate), float(lower), float(upper), unit or ""

        return parameter

    return fit
