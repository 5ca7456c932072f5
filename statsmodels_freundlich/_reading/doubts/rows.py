"""Doubts about rows: those left out, and those fitted that perhaps should not be."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ..._typing import Ints, Mask
from ..clues.headers import header_of
from ..clues.roles import desorption_columns
from ..clues.rows import (
    called_controls,
    called_without_sorbent,
    marked_rows,
    phases,
    statistics,
    worded_columns,
)
from ..formats.grids import Cells
from ..recipe.apply import AppliedTable
from ..recipe.request import Change
from ..recipe.rows import CAPTION, measured_columns
from ..shell import is_safe
from ..text import clean
from .doubt import Doubt, Option, Severity, ignoring, name_of


def distinct_labels(cells: Cells) -> list[str]:
    return list(dict.fromkeys(map(clean, pd.unique(cells))))


def excluding(applied: AppliedTable, rows: Iterable[int], reason: str) -> Option:
    sheet = applied.recipe.sheet
    places = [int(row) if sheet is None else f"{sheet}:{row}" for row in rows]
    return Option.of(*(Change("exclude", place, target=reason) for place in places))


def _leaving_out(applied: AppliedTable, column: str, rows: Mask, reason: str) -> Option:
    """By their labels, which serves next week's file too; or else by their numbers."""
    cells = applied.table.cells(column)
    labels = distinct_labels(cells[rows])
    if not all(map(is_safe, labels)) or not set(labels).isdisjoint(distinct_labels(cells[~rows])):
        return excluding(applied, applied.table.rows[rows], reason)
    target = name_of(applied.table, column)
    return Option.of(*(Change("drop", label, target=target) for label in labels))


def desorption_left_out(name: str, labels: Cells) -> Doubt:
    options = [Option.of(Change("ignore", name))]
    return Doubt.of(
        "desorption rows",
        Severity.LEFT_OUT,
        options=options,
        name=name,
        labels=distinct_labels(labels),
    )


def maybe_desorption(name: str, labels: Cells, adsorption: Cells) -> Doubt:
    keep = [Change("keep", label, target=name) for label in distinct_labels(adsorption)]
    drop = [Change("drop", label, target=name) for label in distinct_labels(labels)]
    return Doubt.of(
        "maybe desorption",
        Severity.CONTRADICTED,
        options=[Option.of(*(keep or drop)), Option.of(Change("ignore", name))],
        proposal=keep,
        name=name,
        labels=distinct_labels(labels),
    )


def rows_left_out(applied: AppliedTable) -> Iterator[Doubt]:
    """Notes on what the recipe did with the rows."""
    for reason, rows in applied.rows.not_tubes.items():
        kind = "captions" if reason == CAPTION else "not tubes"
        yield Doubt.of(kind, Severity.NOTE, rows=rows, reason=reason)
    for filtered in applied.rows.filtered:
        condition, kept = filtered.condition, np.count_nonzero(~filtered.dropped)
        yield Doubt.of(
            "filtered" if kept else "all filtered",
            Severity.NOTE,
            columns=[condition.column],
            kept=kept,
            total=len(filtered.dropped),
            name=filtered.before.names[condition.column],
            sign="!=" if condition.drop else "=",
            values=list(condition.values),
            present=[] if kept else distinct_labels(filtered.before.cells(condition.column)),
        )
    recipe = applied.recipe
    used = {*measured_columns(recipe, applied.table), *recipe.by, *recipe.label_roles.values()}
    used |= {condition.column for condition in recipe.where}
    for column in recipe.fill_down:
        if column in used:
            name = applied.table.names[column]
            yield Doubt.of("filled down", Severity.NOTE, columns=[column], name=name)


def doubt_desorption(applied: AppliedTable) -> Iterator[Doubt]:
    table, desorbed = applied.table, desorption_columns(applied.table)
    amounts = measured_columns(applied.recipe, table, "ce", "ci", "sorbed")
    fitted = [c for c in amounts if c in desorbed or header_of(table, c).is_desorption]
    kept_out = [c for c in applied.other_columns if c in desorbed and table.has_numbers(c)]
    if fitted:
        names = [table.names[column] for column in fitted]
        yield Doubt.of("desorption fitted", Severity.CONTRADICTED, columns=fitted, names=names)
    elif kept_out:
        names = [table.names[column] for column in kept_out]
        yield Doubt.of("desorption columns", Severity.NOTE, columns=kept_out, names=names)
    ci = [table.cells(column) for column in applied.columns("ci")]
    for column in applied.other_columns:
        if column not in applied.recipe.labels:
            cells = table.cells(column)
            if found := phases(header_of(table, column), cells, ci):
                labels = cells[found.desorption | found.doubtful]
                yield maybe_desorption(name_of(table, column), labels, cells[found.adsorption])


def doubt_tubes(applied: AppliedTable, dosed: Mask, isotherm: Ints) -> Iterator[Doubt]:
    """Rows that would be fitted, though they are called controls, averages or rejects."""
    table = applied.table
    labels = [c for c in applied.other_columns if c not in applied.keys and c in table.names]
    for column in labels:
        header, cells = header_of(table, column), table.cells(column)
        rows = marked_rows(header, cells) & dosed
        # A word that a whole isotherm has may be part of its name, as in "food waste reject".
        if rows.any() and np.isin(isotherm[rows], isotherm[dosed & ~rows]).any():
            yield _about_rows(applied, "marked rows", Severity.CONTRADICTED, column, rows)
    for column in worded_columns(table, labels):
        cells = table.cells(column)
        called = called_controls(cells)
        tests = [("control", Severity.STOPS, called)]
        tests.append(
            ("without sorbent", Severity.CONTRADICTED, called_without_sorbent(cells) & ~called)
        )
        for kind, severity, rows in tests:
            # A whole isotherm of that name is the control of a treatment.
            if rows.any() and (rows := rows & dosed & np.isin(isotherm, isotherm[~rows])).any():
                yield _about_rows(applied, kind, severity, column, rows)


def _about_rows(
    applied: AppliedTable, kind: str, severity: Severity, column: str, rows: Mask
) -> Doubt:
    table = applied.table
    labels = distinct_labels(table.cells(column)[rows])
    option = _leaving_out(applied, column, rows, reason=f"{table.names[column]}: {labels[0]}")
    return Doubt.of(
        kind,
        severity,
        columns=[column],
        rows=table.rows[rows],
        options=[option, ignoring(table, column)],
        proposal=option.changes if severity is Severity.STOPS else (),
        name=table.names[column],
        labels=labels,
    )


def doubt_statistics(applied: AppliedTable) -> Iterator[Doubt]:
    """Averages that a stored recipe does not know of."""
    table = applied.table
    if measured := measured_columns(applied.recipe, table):
        rows = table.rows[statistics(table, measured) & ~applied.reader.excluded]
        if len(rows):
            options = [excluding(applied, rows, "an average or the like")]
            yield Doubt.of("statistics fitted", Severity.CONTRADICTED, rows=rows, options=options)
