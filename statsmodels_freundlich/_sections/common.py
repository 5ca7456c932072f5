"""The sections and tables that every kind of analysis has."""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._display.blocks import Block, Depth, Facts, Notice, Section, Table, Text, Verbatim
from .._display.numbers import confidence, percent
from .._display.parameters import Shown, long_symbol
from .._display.units import beside_a_number, with_micro
from .._findings.messages import Message
from .._messages import count, joined, listing
from .._reading.reading import Reading
from .._reading.recipe.storing import recipe_to_toml
from .._typing import Ints
from .._version import __version__

PROGRAM = f"statsmodels-freundlich {__version__}"
_SUMMARY_LINES = 30
_ALWAYS_TOLD = ("controls", "excluded")
_ROLE_NAMES = {"sorbed": "X", "mass_per_volume": "M/V", "organic_carbon": "organic carbon"}


def line_budget(rows: int) -> int:
    """The most lines of a summary whose table has a row for each of so many fits."""
    return _SUMMARY_LINES + (rows if rows > 1 else 0)


def notice(message: Message, number: int | None = None) -> Notice:
    short = message.short if number is None else message.unnamed
    if message.category is None:
        optional = not message.could_be_wrong and message.kind not in _ALWAYS_TOLD
        return Notice(message.text, "note", number, short, optional)
    level = "grave" if message.could_be_wrong else "warning"
    return Notice(message.text, level, number, short)  # type: ignore[arg-type]


def numbered_messages(
    messages: Iterable[Message], isotherms: Ints
) -> Iterator[tuple[Message, int | None]]:
    """Number the messages that are about only some of the isotherms, for the table to cite."""
    numbers = itertools.count(1)
    for message in messages:
        is_cited = 0 < len(np.intersect1d(message.isotherms, isotherms)) < len(isotherms)
        yield message, next(numbers) if is_cited else None


def notice_sections(
    messages: Callable[[], Iterable[Message]], isotherms: Ints
) -> tuple[Section, Section]:
    """What could make a number wrong, to put first; and the other advice, to put last."""

    def notices(could_be_wrong: bool) -> list[Notice]:
        return [
            notice(message, number)
            for message, number in numbered_messages(messages(), isotherms)
            if message.could_be_wrong == could_be_wrong
        ]

    return (
        Section("cautions", "Check these first", lambda: notices(True), Depth.SUMMARY),
        Section("next", "Further advice", lambda: notices(False), Depth.SUMMARY),
    )


def reading_facts(
    reading: Reading, noun: str = "tube", also_used: Collection[str] = ()
) -> list[tuple[str, str]]:
    assert reading.tubes is not None
    attrs = reading.tubes.attrs
    facts = [("File", f"{reading.name}, with {count(len(reading.tubes), noun)}")]
    for role, text in attrs["taken"].items():
        source, words, unit = text.rpartition(", in ")
        if words:
            text = source + words + with_micro(unit)
        facts.append((_ROLE_NAMES.get(role, role), text))
    if attrs["by"]:
        facts.append(("Grouped by", joined([repr(name) for name in attrs["by"]])))
    if unused := [repr(name) for name in attrs["unused"] if name not in also_used]:
        facts.append(("Not used", listing(unused, 8)))
    return facts


def reading_notes(reading: Reading) -> list[str]:
    """What was assumed or skipped, without what is a warning."""
    assert reading.tubes is not None
    attrs = reading.tubes.attrs
    return [note for note in attrs["notes"] if note not in attrs["warnings"]]


def reading_section(
    reading: Reading,
    further_notes: Iterable[str] = (),
    noun: str = "tube",
    also_used: Collection[str] = (),
    further_facts: Iterable[tuple[str, str]] = (),
) -> Section:
    """`also_used` are columns that have no role in the fit, but that an analysis takes."""

    def content() -> Iterator[Block]:
        yield Facts([*reading_facts(reading, noun, also_used), *further_facts])
        for note in (*further_notes, *reading_notes(reading)):
            yield Notice(note, "note", optional=True)

    return Section("reading", "How the file was read", content, Depth.SUMMARY)


def methods_section(sections: Sequence[Section]) -> Section:
    """One paragraph, of the sentences that the `sections` have for it."""

    def content() -> Iterator[Block]:
        sentences = [sentence for section in sections for sentence in section.methods()]
        yield Text(" ".join([*sentences, f"The calculations were made with {PROGRAM}."]))

    return Section("methods", "Methods", content)


def recipe_text(reading: Reading, given: Mapping[str, Any]) -> str:
    """The recipe that repeats this run, with the settings that were `given`."""
    return recipe_to_toml(replace(reading.recipe, fit=dict(given)))


def recipe_section(reading: Reading, recipe: Callable[[], str]) -> Section:
    def content() -> Iterator[Block]:
        yield Facts(
            [
                ("Program", PROGRAM),
                ("Date", datetime.date.today().isoformat()),
                ("File", reading.name),
                ("SHA-256 of the file", reading.sha256),
            ]
        )
        yield Text(
            "To repeat this run, save the recipe below as recipe.toml, and give it with --recipe.",
            "quiet",
        )
        yield Verbatim(recipe())

    return Section("recipe", "Record of this run", content)


def estimates_table(
    parameters: Sequence[Shown], labels: Sequence[str] | None, label_title: str, alpha: float
) -> Table:
    """Without `labels`, one fit, with a row for each parameter. With them, a row for each fit."""
    if labels is None:
        return _by_parameter(parameters, alpha)

    cells: dict[str, Any] = {}
    numbers: dict[str, Any] = {}
    cvs, intervals = [], []
    for each in parameters:
        interval = f"{confidence(alpha)} interval of {each.symbol}"
        cells[each.heading], cells[interval] = each.estimates(), each.intervals()
        intervals.append(interval)
        numbers[each.heading] = each.values[0]
        numbers[f"{each.symbol}, lower end"] = each.values[1]
        numbers[f"{each.symbol}, upper end"] = each.values[2]
        if each.cv is not None:
            cvs.append(f"CV of {each.symbol}")
            numbers[f"CV of {each.symbol} (%)"] = 100 * each.cv
            if len(parameters) <= 2:  # a longer table has no room for them
                cells[cvs[-1]] = [percent(cv) for cv in each.cv]
    index = pd.Index(labels, name=label_title)
    return Table(
        cells=pd.DataFrame(cells, index),
        numbers=pd.DataFrame(numbers, index),
        spare=[*reversed(cvs), *reversed(intervals[1:])],
        if_narrowed="There is no room for all columns. --details has the rest.",
    )


def _by_parameter(parameters: Sequence[Shown], alpha: float) -> Table:
    # A parameter has no value where the curve is at a limit at which it has no effect.
    parameters = [each for each in parameters if not np.isnan(each.values).all()]
    index = pd.Index([long_symbol(each.symbol) for each in parameters], name="")
    cvs = [np.nan if each.cv is None else each.cv[0] for each in parameters]
    units = [beside_a_number(each.unit) for each in parameters]
    cells = {
        "estimate": [each.estimates()[0] for each in parameters],
        "unit": units,
        f"{confidence(alpha)} interval": [each.intervals()[0] for each in parameters],
        "CV": [percent(cv) for cv in cvs],
        "meaning": [each.meaning for each in parameters],
    }
    numbers = {
        "estimate": [each.values[0, 0] for each in parameters],
        "unit": units,
        "lower end": [each.values[1, 0] for each in parameters],
        "upper end": [each.values[2, 0] for each in parameters],
        "CV (%)": [100 * cv for cv in cvs],
    }
    return Table(
        cells=pd.DataFrame(cells, index),
        numbers=pd.DataFrame(numbers, index),
        left=("unit", "meaning"),
        spare=("meaning", "CV"),
    )


def with_column(table: Table, name: str, texts: Sequence[str], numbers: Any = None) -> Table:
    """Add a column on the right. One without `numbers` holds words, and is set flush left."""
    own = table.numbers
    if own is not None and any(text not in ("", "-") for text in texts):
        own = own.assign(**{name: texts if numbers is None else numbers})
    return replace(
        table,
        cells=table.cells.assign(**{name: texts}),
        numbers=own,
        left=(*table.left, name) if numbers is None else table.left,
    )
