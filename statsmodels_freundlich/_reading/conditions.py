"""Times and temperatures: their units, in headers and in cells."""

import re

from .._typing import Floats
from .text import plain
from .units import Unit

_SPELLINGS = {
    "time": {
        "s": r"s|secs?|seconds?|segundos?|secondes?|sekunden?|秒",
        "min": r"mins?|minutes?|minutos?|minuten|分钟",
        "h": r"h|hrs?|hours?|horas?|heures?|std|stunden?|小时",
        "d": r"d|days?|dias?|jours?|tage?n?|天",
    },
    "temperature": {
        "°C": r"(?:°|o|˚|deg(?:rees?)?[. _]*)? ?c|(?:degrees? )?(?:celsius|centigrade)",
        "°F": r"(?:°|o|˚|deg(?:rees?)?[. _]*)? ?f|(?:degrees? )?fahrenheit",
        "K": r"°? ?k|kelvin",
    },
}
_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}
_ABSOLUTE_ZERO = 273.15
_NUMBER = r"(?<![\w.,])(-?\d+(?:[.,]\d+)?)"
_CLOCK = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d|\d+[./]\d+[./]\d+")


def unit_names(role: str) -> list[str]:
    return list(_SPELLINGS[role])


def condition_unit(role: str, text: str) -> Unit | None:
    """The unit of time or of temperature that all of `text` spells."""
    for name, spelling in _SPELLINGS[role].items():
        if re.fullmatch(spelling, plain(text).strip("()[]. ")):
            return Unit(name, role)
    return None


def unit_in_header(role: str, header: str) -> Unit | None:
    """The unit in such as "Time (min)", "temp_K", "T/°C" or "Days"."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?=[°℃])", " ", header)
    parts = [part for part in re.split(r"[\s()\[\]/_,.]+", parted) if part]
    for place in reversed(range(len(parts))):
        # In "Time after 24 h" the unit belongs to the number, and a lone C or d may be anything.
        follows_number = place > 0 and parts[place - 1].isdigit()
        is_lone_letter = place == 0 and len(parts[0]) == 1 and parts[0] not in "℃天秒"
        unit = condition_unit(role, parts[place])
        if unit and not follows_number and not is_lone_letter:
            return unit
    return None


def value_with_unit(role: str, text: str) -> tuple[float, Unit] | None:
    """The one time or temperature in a text such as "24 h" or "Loam, 25 °C"."""
    found = []
    for name, spelling in _SPELLINGS[role].items():
        for number in re.findall(rf"{_NUMBER} ?(?:{spelling})(?!\w)", plain(text)):
            found.append((float(number.replace(",", ".")), Unit(name, role)))
    return found[0] if len(found) == 1 else None


def is_clock_or_date(text: str) -> bool:
    return _CLOCK.search(text) is not None


def to_kelvin(values: Floats, unit: Unit) -> Floats:
    if unit.name == "°F":
        return (values - 32) / 1.8 + _ABSOLUTE_ZERO
    return values + _ABSOLUTE_ZERO if unit.name == "°C" else values


def convert_condition(values: Floats, source: Unit, target: Unit) -> Floats:
    if source == target:
        return values
    if source.kind == "time":
        return values * _SECONDS[source.name] / _SECONDS[target.name]
    kelvin = to_kelvin(values, source)
    if target.name == "°F":
        return (kelvin - _ABSOLUTE_ZERO) * 1.8 + 32
    return kelvin - _ABSOLUTE_ZERO if target.name == "°C" else kelvin
