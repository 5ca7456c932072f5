"""What ``freundlich fit`` prints and writes."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
from pathlib import Path

import pandas as pd

from .._messages import listing
from .._output import canvas, files, plots
from .._output.fitted_file import FittedFile
from .._output.overview import (
    ESTIMATOR_ADVICE,
    aligned,
    estimator_overview,
    isotherm_overview,
    wrapped,
)
from .._output.plot_data import MOST_DRAWN
from .._output.rendering import Summary
from .._output.report import report_html
from .._output.summary import summary_content
from .._reading.layout.scales import AT_RISK
from ..exceptions import FileError
from .console import noted_table, print_data, tell

_KINDS = {"out": (".csv", ".json", ".xlsx", ".html"), "plot": (".png", ".pdf", ".svg")}


def add_arguments(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--format", choices=("summary", "csv", "json"), default="summary", help="what is printed")
    about = "set other estimators beside the fit; csv and json then hold that table"
    add("--compare", action="store_true", help=about)
    for name, about in (("out", "write results"), ("plot", "write the figure")):
        about += f" as {', '.join(_KINDS[name])}"
        add(f"--{name}", type=Path, action="append", default=[], metavar="FILE", help=about)


def source_name(file: str) -> str:
    name = "standard input" if file == "-" else Path(file).name
    return name.encode(errors="replace").decode()


def check_targets(options: argparse.Namespace) -> None:
    """Refuse a bad target before the work is done."""
    for name, kinds in _KINDS.items():
        for path in getattr(options, name):
            if _is_input(path, options.file):
                raise FileError(
                    f"{path} is the input, which is never overwritten. Choose another name."
                )
            if path.suffix.lower() not in kinds:
                raise FileError(f"--{name} {path}: the name must end in one of {', '.join(kinds)}.")
            if not os.path.isdir(path.parent):
                raise FileError(
                    f"--{name} {path}: there is no folder {path.parent}. Create it first."
                )


def _is_input(path: Path, file: str) -> bool:
    with contextlib.suppress(OSError):
        source = os.fstat(sys.stdin.fileno()) if file == "-" else os.stat(os.path.expanduser(file))
        return os.path.samestat(source, os.stat(path))
    return False


def deliver(fitted_file: FittedFile, options: argparse.Namespace) -> None:
    # Everything is made before anything is written, so that a failure leaves nothing behind.
    contents = {
        path: _file_content(fitted_file, path.suffix.lower(), options.compare)
        for path in options.out
    }
    contents |= {path: _figure(fitted_file, path.suffix.lower()[1:]) for path in options.plot}
    files.write_whole(contents)

    heading = aligned(fitted_file.facts())
    if notes := fitted_file.reading["notes"]:
        heading += "\n" + wrapped((f"Note: {note}" for note in notes), 6)
    if options.format == "summary":
        comparison = _comparison(fitted_file) if options.compare else ""
        print(
            *filter(None, [heading, _summary(fitted_file), _marked(fitted_file), comparison]),
            sep="\n\n",
        )
    else:
        means = [f"{name}: {text}" for name, text in fitted_file.means()]
        tell("\n".join(filter(None, [heading, *means, _marked(fitted_file)])))
        print_data(_table_text(fitted_file, options.format, options.compare))
    sys.stdout.flush()
    if any(note.endswith(AT_RISK) for note in notes):
        tell(f"Warning: Units were assumed, as the note above says. If wrongly, {AT_RISK}")
    for kind, text, _ in fitted_file.messages:
        tell(wrapped([f"{'Warning' if kind else 'Note'}: {text}"]))
    for path in contents:
        tell(f"Wrote {path}")


def _summary(fitted_file: FittedFile) -> str:
    if len(fitted_file.table) == 1:
        parts = [str(Summary(summary_content(fitted_file.record, fitted_file.alpha)))]
    else:
        parts = [
            noted_table(
                *isotherm_overview(
                    fitted_file.table, fitted_file.results.notes(), fitted_file.alpha
                )
            )
        ]
        parts += [aligned(means)] if (means := fitted_file.means()) else []
    return "\n\n".join(parts)


def _marked(fitted_file: FittedFile) -> str:
    """The tubes that the file itself excludes, with a mark such as "<LOQ"."""
    if not fitted_file.results.status.any():
        return ""
    marked = fitted_file.excluded["reason"][lambda reason: reason.str.contains('"')]
    by_reason = marked.index.groupby(marked.to_numpy()).items()
    return wrapped(f"Excluded, because {why}: row {listing(rows)}." for why, rows in by_reason)


def _comparison(fitted_file: FittedFile) -> str:
    table = noted_table(*estimator_overview(fitted_file.comparison, fitted_file.alpha))
    return wrapped([f"Other estimators. {ESTIMATOR_ADVICE}"], 0) + f"\n\n{table}"


def _table_text(fitted_file: FittedFile, kind: str, compare: bool) -> str:
    table = files.flat(fitted_file.comparison if compare else fitted_file.table)
    if kind == "csv":
        return files.csv_text(table)
    return files.json_text(table.assign(kf_unit="L/kg", ce_unit=fitted_file.ce_unit))


def _file_content(fitted_file: FittedFile, suffix: str, compare: bool) -> bytes:
    if suffix == ".html":
        return report_html(fitted_file, compare).encode()
    if suffix != ".xlsx":
        # Excel reads a CSV file as UTF-8 only if it has the byte-order mark.
        text = _table_text(fitted_file, suffix[1:], compare)
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")
    about = fitted_file.facts() + fitted_file.means()
    about += [("Note", note) for note in fitted_file.reading["notes"]]
    about += [("Warning" if kind else "Note", text) for kind, text, _ in fitted_file.messages]
    tables = {
        "results": fitted_file.table,
        "points": fitted_file.record.points(),
        "excluded": fitted_file.excluded,
        "checks": fitted_file.checks,
    }
    if compare:
        tables["estimators"] = fitted_file.comparison
    sheets = {title: files.flat(table) for title, table in tables.items()}
    return files.workbook_bytes(sheets | {"about": pd.DataFrame(about, columns=["item", "text"])})


def _figure(fitted_file: FittedFile, kind: str) -> bytes:
    if len(fitted_file.fitted) > MOST_DRAWN:
        tell(f"Warning: The figure shows the first {MOST_DRAWN} isotherms; choose with --where.")
    blank = canvas.detached_figure()
    figure = plots.draw_fits(
        fitted_file.drawn, None, blank, "log", fitted_file.alpha, fitted_file.ce_unit
    )
    return files.figure_bytes(figure, kind)
