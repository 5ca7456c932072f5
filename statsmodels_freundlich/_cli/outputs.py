"""Print a document, and write the files that were asked for."""

from __future__ import annotations

import argparse
import contextlib
import os
import shutil
import stat
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from .._display.blocks import Block, Depth, Document, Notice, Section, Text
from .._display.text import WIDTH
from .._output import terminal
from .._output.deliver import data_text, file_bytes
from .._output.files import write_whole
from ..exceptions import FileError
from .console import print_data, tell
from .flags import TARGETS

_FOR_PROGRAMS = {".csv", ".json"}
_NARROWEST = 60


def check_targets(options: argparse.Namespace) -> None:
    """Refuse a bad target before the work is done."""
    for name, kinds in TARGETS.items():
        for path in getattr(options, name):
            if _is_input(path, options.file):
                raise FileError(
                    f"{path} is the input, which is never overwritten. Choose another name."
                )
            if path.suffix.lower() not in kinds:
                raise FileError(
                    f"--{name} cannot write {path}. The name must end in one of {', '.join(kinds)}."
                )
            if not os.path.isdir(path.parent):
                raise FileError(
                    f"--{name} cannot write {path}, because there is no folder {path.parent}. "
                    "Create it first."
                )


def _is_input(path: Path, file: str) -> bool:
    with contextlib.suppress(OSError):
        source = os.fstat(sys.stdin.fileno()) if file == "-" else os.stat(os.path.expanduser(file))
        return os.path.samestat(source, os.stat(path))
    return False


def _suffixes(options: argparse.Namespace) -> set[str]:
    return {path.suffix.lower() for path in (*options.out, *options.plot)}


def is_only_for_programs(options: argparse.Namespace) -> bool:
    """Whether nothing is asked for that shows the answer to people."""
    return options.format != "summary" and _suffixes(options) <= {*_FOR_PROGRAMS, ".toml"}


def deliver(document: Document, options: argparse.Namespace) -> None:
    # Everything is made before anything is written, so that a failure leaves nothing behind.
    contents = {path: file_bytes(document, path.suffix) for path in (*options.out, *options.plot)}
    data = None if options.format == "summary" else data_text(document, options.format)
    if data is None:
        passages = _passages(document, options, lines_to_follow=len(contents))
    else:
        passages = list(filter(None, map(terminal.block_passage, _beside_data(document))))
    write_whole(contents)

    if data is None:
        print_passages(passages)
    else:
        print_data(data)
        sys.stdout.flush()
        for passage in passages:
            tell(passage.text)
    for path in contents:
        tell(f"Wrote {path}")


def _beside_data(document: Document) -> Iterable[Block]:
    if document.beside_data is not None:
        return document.beside_data()
    return [
        block
        for section in document.sections
        if section.depth == Depth.SUMMARY
        for block in section.blocks
        if isinstance(block, Notice)
    ]


def _passages(
    document: Document, options: argparse.Namespace, lines_to_follow: int
) -> list[terminal.Passage]:
    warnings = []
    if _suffixes(options) & {*_FOR_PROGRAMS, ".xlsx"}:
        warnings = list(document.data_warnings())
    if options.details:
        sections = [section for section in document.sections if not section.only_for_pictures]
        sections.append(Section("files", "The files", lambda: warnings))
        return terminal.in_full(sections, console_width())
    closing = "For every fit, check and note, add --details."
    if ".html" not in _suffixes(options):
        closing += " For a report, add --out report.html."
    sections = [section for section in document.sections if section.depth == Depth.SUMMARY]
    sections.append(Section("closing", "", lambda: [*warnings, Text(closing)]))
    most_lines = None if document.most_lines is None else document.most_lines - lines_to_follow
    return terminal.summary(sections, most_lines, console_width())


def console_width() -> int:
    if not sys.stdout.isatty():
        return WIDTH
    return max(_NARROWEST, min(shutil.get_terminal_size().columns - 1, 120))


def print_passages(passages: Sequence[terminal.Passage]) -> None:
    """In their order, with the warnings on standard error."""
    saved_apart = _is_saved_apart()
    for text, is_warning in passages:
        if saved_apart or not is_warning:
            print(text)
        if is_warning:
            sys.stdout.flush()
            tell(text)
    sys.stdout.flush()


def _is_saved_apart() -> bool:
    """Whether the summary goes to a file and the warnings to a screen, so that it needs them."""
    with contextlib.suppress(OSError, ValueError):
        return sys.stderr.isatty() and stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return False
