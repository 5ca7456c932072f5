"""Units as labs write them. Spellings are recognised here; pint does the conversions."""

import functools
import re
from typing import Any, NamedTuple

from .._messages import require
from ..exceptions import FileError
from .text import VOCABULARY, clean, fold

_VOLUME = r"[mudc]?l|[cd]?m\^?-?3|cc"
_MASS = r"[kmun]?g"
_AMOUNT = r"[kmunpf]?g|[cmunpf]?mol|[mu]?eq|[kmgu]?bq|[munp]ci|[dc]pm"
_PER = r"\s*(?:/|[ _]per[ _]|[ _.·⋅*])\s*"
# The solute or the sorbent may be named inside: "mg P/L", "mg/kg soil".
_COMPOUND = re.compile(
    rf"(?P<top>{_AMOUNT}|{_VOLUME})(?:(?:[ _-]?[a-z][a-z0-9.-]{{0,7}})??{_PER})?"
    rf"(?P<bottom>{_VOLUME}|{_MASS})(?:\s?\^?-1)?(?: (?:soil|sediment|sorbent|d\.?[wm]\.?))?"
)
_SPELLINGS = {"|".join(own.split()): symbol for symbol, own in VOCABULARY["unit spelling"].items()}
_SPELLINGS |= {"[−–]": "-", "∕": "/", r"\(\+\)": ""}
_SPELT = {"l": "L", "bq": "Bq", "ci": "Ci", "cc": "mL"}
# What ppm, ppb and ppt are a part of in a litre of water, or in a kilogram of sorbent.
_PARTS = {"ppm": "mg", "ppb": "ug", "ppt": "ng"}

_PREFIXES = {
    "f": -15,
    "p": -12,
    "n": -9,
    "u": -6,
    "m": -3,
    "c": -2,
    "d": -1,
    "k": 3,
    "M": 6,
    "G": 9,
}
# Counts and equivalents cannot become activity or moles without knowing more.
_DEFINITIONS = (
    *(f"{prefix}- = 1e{power}" for prefix, power in _PREFIXES.items()),
    *(f"{base} = [{base}]" for base in ("g", "m", "mol", "eq", "Bq", "cpm")),
    *("L = 1e-3 * m ** 3", "Ci = 3.7e10 * Bq", "dpm = Bq / 60", "fraction = []", "percent = 0.01"),
)


class Unit(NamedTuple):
    """`kind` is mass, volume, per volume, per mass, parts or fraction."""

    name: str
    kind: str

    def resolved(self, per: str) -> "Unit":
        """Spell out ppm and its kin, as so much `per` "L" or "kg"."""
        if self.kind != "parts":
            return self
        return Unit(f"{_PARTS[self.name]}/{per}", "per volume" if per == "L" else "per mass")


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit that `text` spells, in any letter case, or None."""
    spelt = fold(text).strip("()[]{} ").removeprefix("in ")
    for pattern, symbol in _SPELLINGS.items():
        spelt = re.sub(pattern, symbol, spelt)
    if re.fullmatch(r"(?:wt\.? ?)?%(?: ?w/w)?", spelt):
        return Unit("%", "fraction")
    if spelt in ("fraction", *_PARTS):
        return Unit(spelt, "parts" if spelt in _PARTS else "fraction")
    if re.fullmatch(r"[munp]m", spelt) or clean(text).strip("()[] ") == "M":
        return Unit(f"{spelt[:-1]}mol/L", "per volume")
    for pattern, kind in ((_MASS, "mass"), (_VOLUME, "volume")):
        if re.fullmatch(pattern, spelt):
            return Unit(_symbol(spelt), kind)
    match = _COMPOUND.fullmatch(spelt)
    if match is None:
        return None
    top = "MBq" if "MBq" in text else _symbol(match["top"])
    kind = "per mass" if re.fullmatch(_MASS, match["bottom"]) else "per volume"
    return Unit(f"{top}/{_symbol(match['bottom'])}", kind)


def _symbol(folded: str) -> str:
    symbol = re.sub(r"(l|bq|ci|cc)$", lambda m: _SPELT[m[1]], folded).replace("moL", "mol")
    return re.sub(r"\^?-?3", "^3", symbol).replace("gBq", "GBq")


@functools.cache
def _registry() -> Any:
    """Only our units, since pint takes half a second to read all of its own."""
    registry = require("pint", "files", "Converting units").UnitRegistry(None)
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry


def factor(source: str, target: str) -> float | None:
    """What a value in `source` is multiplied by to be in `target`; None if they cannot be."""
    if source == target:
        return 1.0
    registry = _registry()
    if not registry.Quantity(1, source).is_compatible_with(target):
        return None
    return float(f"{registry.Quantity(1.0, source).to(target).magnitude:.14g}")


def split_quantity(text: str) -> tuple[str, Unit | None] | None:
    """The number, still as text, and the unit in "5 g"; None if it is no such thing."""
    match = re.fullmatch(r"([-+]?[\d.,]*\d[.,]?(?:[eE][-+]?\d+)?)\s*(.*)", clean(text))
    unit = match and match[2] and parse_unit(match[2])
    return (match[1], unit or None) if match and (unit or not match[2]) else None


def known_unit(role: str, text: str) -> Unit:
    if unit := parse_unit(text):
        return unit
    known = "g, mL, ug/L, mmol/L, Bq/mL, mg/kg or %"
    raise FileError(f"The unit {text!r} for {role} is unknown. Write it like {known}.")
