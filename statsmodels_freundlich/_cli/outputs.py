"""What ``freundlich fit`` prints and writes."""

from __future__ import annotations

import argparse
import contextlib
import os
import stat
import sys
from collections.abc import Iterator
from pathlib import Path

from .._figures import canvas, plots
from .._figures.plot_data import MOST_DRAWN
from .._messages import listing
from .._output import exports, files, sections
from .._output.fitted_file import FittedFile
from .._output.form_plots import draw_all_forms
from .._output.overview import Section, aligned, section_text, without_empty, wrapped
from .._output.report import report_html
from .._output.summary import summary_content
from ..exceptions import FileError
from .console import print_data, tell
from .flags import TARGETS


def source_name(file: str) -> str:
    name = "standard input" if file == "-" else Path(file).name
    return name.encode(errors="replace").decode()


def check_targets(options: argparse.Namespace) -> None:
    """Refuse a bad target before the work is done."""
    for name, kinds in TARGETS.items():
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


def gives_data(options: argparse.Namespace) -> bool:
    """Whether CSV or JSON is asked for."""
    suffixes = {path.suffix.lower() for path in options.out}
    return options.format != "summary" or not suffixes.isdisjoint((".csv", ".json"))


def deliver(fitted_file: FittedFile, options: argparse.Namespace) -> None:
    # Everything is made before anything is written, so that a failure leaves nothing behind.
    contents = {
        path: _file_content(fitted_file, path.suffix.lower(), options.compare)
        for path in options.out
    }
    contents |= {path: _figure(fitted_file, path.suffix.lower()[1:]) for path in options.plot}
    files.write_whole(contents)

    notes = wrapped((f"Note: {note}" for note in fitted_file.reading_notes), 6)
    heading = f"{aligned(fitted_file.facts())}\n{notes}".rstrip()
    cited = options.format == "summary" and len(fitted_file.record) > 1 and not fitted_file.ranking
    messages = wrapped(
        f"{'Warning' if message.category else 'Note'}: {f'[{place}] ' * cited}{message.text}"
        for place, message in enumerate(fitted_file.messages, 1)
    )
    if options.format == "summary":
        parts = [heading, *_summary(fitted_file, options.compare), messages * _is_saved_apart()]
        print(*filter(None, parts), sep="\n\n", end="\n\n" if messages else "\n")
    else:
        means = [f"{name}: {text}" for name, text in fitted_file.means]
        tell("\n".join(filter(None, [heading, *means, _marked(fitted_file)])))
        print_data(exports.table_text(fitted_file, options.format, options.compare))
    sys.stdout.flush()
    for text in filter(None, [messages, *(f"Wrote {path}" for path in contents)]):
        tell(text)


def _is_saved_apart() -> bool:
    """Whether the summary goes to a file and the warnings to a screen, so that it needs them."""
    with contextlib.suppress(OSError, ValueError):
        return sys.stderr.isatty() and stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return False


def _summary(fitted_file: FittedFile, compare: bool) -> Iterator[str]:
    yield wrapped(sections.advice(fitted_file), 0)
    if fitted_file.ranking:
        yield section_text(sections.ranking_overview(fitted_file))
        yield from (section_text(section) for _, section in sections.forms(fitted_file))
    elif len(fitted_file.record) > 1:
        title = "The paper's fit" if fitted_file.second_fit else ""
        yield section_text(Section(title, table=sections.overview(fitted_file)))
        yield aligned(means) if (means := fitted_file.means) else ""
    elif len(fitted_file.fitted):
        yield _one_isotherm(fitted_file)
    if not fitted_file.ranking:
        yield from map(section_text, sections.per_gram(fitted_file, fitted_file.fits[0]))
    yield from map(section_text, sections.second_opinion(fitted_file))
    yield _marked(fitted_file)
    yield from map(section_text, sections.estimators(fitted_file) if compare else ())


def _one_isotherm(fitted_file: FittedFile) -> str:
    from .._output.rendering import Summary  # which loads statsmodels

    content = summary_content(fitted_file.record, fitted_file.alpha, ce_unit=fitted_file.ce_unit)
    tables = [table for table in map(without_empty, content.tables) if not table.empty]
    return str(Summary(content._replace(tables=tables, findings=[])))


def _marked(fitted_file: FittedFile) -> str:
    """The tubes that the file itself excludes, with a mark such as "<LOQ"."""
    if not fitted_file.results.status.any():
        return ""
    marked = fitted_file.excluded["reason"][lambda reason: reason.str.contains('"')]
    by_reason = marked.index.groupby(marked.to_numpy()).items()
    return wrapped(f"Excluded, because {why}: row {listing(rows)}." for why, rows in by_reason)


def _file_content(fitted_file: FittedFile, suffix: str, compare: bool) -> bytes:
    if suffix == ".html":
        return report_html(fitted_file, compare).encode()
    if suffix == ".xlsx":
        return exports.workbook(fitted_file, compare)
    text = exports.table_text(fitted_file, suffix[1:], compare)
    # Excel reads a CSV file as UTF-8 only if it has the byte-order mark.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _figure(fitted_file: FittedFile, kind: str) -> bytes:
    if len(fitted_file.fitted) > MOST_DRAWN:
        tell(f"Warning: The figure shows the first {MOST_DRAWN} isotherms; choose with --where.")
    blank = canvas.detached_figure()
    if fitted_file.ranking:
        figure = draw_all_forms(fitted_file, list(fitted_file.fitted[:MOST_DRAWN]), blank)
    else:
        fit = fitted_file.fits[0] if len(fitted_file.fitted) else fitted_file.second_fit
        assert fit
        doubted = (
            opinion.isotherms
            if (opinion := fitted_file.second_opinion) and fit is fitted_file.fits[0]
            else ()
        )
        drawn = [
            each._replace(caption=each.caption + "\n(but see --method gls)" * (isotherm in doubted))
            for isotherm, each in fit.drawn.items()
        ]
        figure = plots.draw_fits(drawn, None, blank, "auto", fit.alpha, fitted_file.ce_unit)
    return files.figure_bytes(figure, kind)
