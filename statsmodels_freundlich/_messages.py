"""Helpers for wording and raising errors and warnings."""

import contextlib
import difflib
import importlib
import inspect
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from types import FrameType, ModuleType
from typing import Any

import pandas as pd

from .exceptions import InputError, MissingDependencyError, UnknownKeywordError

_NAMING_FLAGS = ContextVar("naming_flags", default=False)


@contextlib.contextmanager
def naming_flags(flags: bool = True) -> Iterator[None]:
    """Have the messages made inside name the command line's flags, not Python's keywords."""
    token = _NAMING_FLAGS.set(flags)
    try:
        yield
    finally:
        _NAMING_FLAGS.reset(token)


def option(name: str, value: str | bool | None = None) -> str:
    """An option as the reader would type it: cov_type='scaled', or --cov-type scaled."""
    if not _NAMING_FLAGS.get():
        return name if value is None else f"{name}={value!r}"
    flag = "--" + name.replace("_", "-")
    if isinstance(value, str):
        return f'{flag} "{value}"' if " " in value else f"{flag} {value}"
    return flag


def either(in_python: str, on_command_line: str) -> str:
    """For advice that is more than an option's name."""
    return on_command_line if _NAMING_FLAGS.get() else in_python


def warn(message: str, category: type[Warning]) -> None:
    """Warn, pointing at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def count(number: int, noun: str) -> str:
    """Give '1 tube' or '3 tubes'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def label_text(label: Any) -> str:
    """Show a label, or the parts of a combined one, as a person would write it."""
    if isinstance(label, tuple):
        return " / ".join(map(label_text, label))
    return "(no label)" if pd.isna(label) is True else str(label)


def listing(labels: Any, most: int = 6) -> str:
    """Join the first few of a sequence of labels."""
    shown = ", ".join(label_text(label) for label in labels[:most])
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most:,} more"


def joined(words: Sequence[str], last: str = "and") -> str:
    """Give 'a, b and c'."""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def suggestion(name: Any, known: Iterable[Any]) -> str:
    """Name the near matches of a misspelt name, or else all the choices."""
    choices = [str(choice) for choice in known]
    folded = {choice.strip().casefold(): choice for choice in choices}
    near = difflib.get_close_matches(str(name).strip().casefold(), folded)
    if near:
        return f"Did you mean {' or '.join(repr(folded[match]) for match in near)}?"
    return f"Choose from {listing([repr(choice) for choice in choices], 25)}."


def refuse_keywords(unknown: Mapping[str, Any], function: Callable[..., Any]) -> None:
    """Raise for the first keyword that `function` does not take."""
    if unknown:
        name = next(iter(unknown))
        parameters = inspect.signature(function).parameters.values()
        known = [p.name for p in parameters if p.kind is not p.VAR_KEYWORD and p.name != "self"]
        raise UnknownKeywordError(f"There is no keyword {name!r}. {suggestion(name, known)}")


def check_choice(name: str, value: Any, choices: Sequence[object]) -> None:
    """Raise unless `value` is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        allowed = ", ".join(map(repr, choices))
        raise InputError(f"{name}={value!r} is not an option. Choose from {allowed}.")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0].replace("odf", "odfpy")
        raise MissingDependencyError(
            f"{purpose} needs {library}, which is not installed. Run: pip install {library}. Or, "
            f'in the project\'s folder: pip install ".[{extra}]" (".[all]" has everything).'
        ) from error
