"""Put doubts and their options in words, and changes in flags. The sentences are in `texts`."""

import string
from collections.abc import Iterable
from typing import Any

from ..._messages import joined, listing
from ..recipe.editing import flag
from ..recipe.model import LABEL_ROLES, QUANTITIES
from ..recipe.request import Change, listed
from ..shell import quote
from .doubt import Doubt, Option
from .texts import TEXTS

#: What each role is called in a sentence.
ROLE_NAMES = {
    "ci": "ci",
    "ce": "ce",
    "sorbed": "the sorbed amount",
    "mass": "the mass",
    "volume": "the volume",
    "mass_per_volume": "M/V",
    "nominal": "the intended ci",
    "organic_carbon": "organic carbon",
    "time": "the time",
    "temperature": "the temperature",
    "level": "the label of the level",
    "solution": "the label of the solution",
}
_DECIMAL_MARKS = {".": "a point (1,000 is a thousand)", ",": "a comma (1,000 is one)"}


class _Formatter(string.Formatter):
    """Writes a list as its first few items."""

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if isinstance(value, list):
            return listing([repr(item) if conversion else item for item in value], 12) or "nothing"
        return super().convert_field(value, conversion)


def _filled(text: str, doubt: Doubt) -> str:
    options = [typed(option.changes) for option in doubt.options]
    facts = dict(doubt.facts)
    facts["rows"] = f"{'rows' if len(doubt.rows) > 1 else 'row'} {listing(doubt.rows)}"
    facts["remedies"] = " or ".join(options[:-1]) or "--where, to keep rows in which it is constant"
    facts["last"] = options[-1] if options else ""
    if role := facts.get("role"):
        name = ROLE_NAMES[role]
        capital = name if name in ("ci", "ce") else name[0].upper() + name[1:]
        facts |= {"key": role, "flag": flag(role), "role": name, "Role": capital}
    if roles := facts.get("roles"):
        facts["flags"] = joined([flag(role) for role in roles])
    for key in facts.keys() & {"roles", "missing"}:
        facts[key] = joined([ROLE_NAMES[role] for role in facts[key]], "or")
    facts["among"] = ""
    if isotherms := [repr(label) for label in facts.get("isotherms", ())]:
        others = f" (and is off for {listing(isotherms[1:])})" if isotherms[1:] else ""
        facts["among"] = f" for {isotherms[0]}{others}"
    return _Formatter().vformat(text, options, facts)


def statement(doubt: Doubt) -> str:
    """What was found. It names no flag, unless it is an error's own message."""
    text = _filled(TEXTS[doubt.kind][0], doubt)
    return f"Sheet {listing([repr(own) for own in doubt.sheets])}: {text}" if doubt.sheets else text


def message(doubt: Doubt) -> str:
    """What was found, and what to do about it on the command line."""
    return f"{statement(doubt)} {_filled(TEXTS[doubt.kind][1], doubt)}".strip()


def arguments_for(change: Change) -> list[tuple[str, str]]:
    """The flags, each with its value, that make a change."""
    key, values = change.key, listed(change.value)
    if key in (*QUANTITIES, *LABEL_ROLES):
        return [(flag(key), ",".join(values))]
    if key == "unit":
        return [("--unit", f"{change.target}={change.value}")]
    if key in ("keep", "drop"):
        sign = "!=" if key == "drop" else "="
        return [("--where", f"{change.target}{sign}{value}") for value in values]
    if key == "extracted":
        return [("--extracted", "")]
    return [("--exclude-rows" if key == "exclude" else flag(key), value) for value in values]


def typed(changes: Iterable[Change]) -> str:
    """Changes as they would be typed on the command line."""
    return typed_arguments(pair for change in changes for pair in arguments_for(change))


def typed_arguments(arguments: Iterable[tuple[str, str]]) -> str:
    parts: list[str] = []
    previous = ""
    for name, value in arguments:
        text = quote(value, always=name == "--by")
        if not value:
            parts.append(name)
        elif value.startswith("-"):
            parts.append(quote(f"{name}={value}"))
        else:
            parts.append(text if name == previous == "--exclude-rows" else f"{name} {text}")
        previous = name
    return " ".join(parts)


def option_label(option: Option) -> str:
    """A few words for a button."""
    first, *others = option.changes
    if len(others) == 1 and others[0].key == "unit" and others[0].target == first.key:
        unit = f" (in {others[0].value})" if others[0].is_complete else ""
        labels = [_change_label(first) + unit]
    else:
        labels = list(dict.fromkeys(map(_change_label, option.changes)))
    text = ", and ".join(labels[:3]) + (" ..." if labels[3:] else "")
    return text[:1].upper() + text[1:]


def _change_label(change: Change) -> str:
    key, values = change.key, listed(change.value)
    shown = listing([repr(value) for value in values])
    if key in ROLE_NAMES:
        if values == ("?",):
            return f"choose {ROLE_NAMES[key]}"
        if all(value.startswith("=") and not value[1:].isalpha() for value in values):
            return f"compute {ROLE_NAMES[key]} as {listing([value[1:] for value in values])}"
        return f"use {shown} as {'replicates of ' if values[1:] else ''}{ROLE_NAMES[key]}"
    if key == "unit":
        name = ROLE_NAMES[change.target]
        return f"{name} is in {change.value}" if change.is_complete else f"give the unit of {name}"
    labels = {
        "by": f"fit one isotherm for each value of {shown}",
        "ignore": f"ignore {shown}",
        "keep": f"keep the rows with {shown} in {change.target!r}",
        "drop": f"leave out the rows with {shown} in {change.target!r}",
        "exclude": f"exclude row {change.value}",
        "range": f"read the cells {change.value}",
        "sheet": f"read sheet {shown}",
        "decimal": f"the decimal mark is {_DECIMAL_MARKS.get(str(change.value), shown)}",
        "extracted": "the sorbed amount was measured by extraction",
    }
    return labels.get(key, f"{key} {shown}")
