"""Units as labs write them. Spellings are recognised here; pint does the conversions."""

import functools
import re
import unicodedata
from typing import Any, NamedTuple

from .._messages import require
from ..exceptions import FileError
from .text import clean

# Words and signs that stand for a symbol. They are replaced in this order, in any letter case.
_SPELLINGS = {
    "[−–]": "-",
    "∕": "/",
    r"\(\+\)": "",
    r"lit(?:er|re|ro)s?|升|л": "L",
    r"gram(?:me|m|o|a)?s?|克|г": "g",
    # These short forms must end a word, since "ngmL" is ng/mL and "gm-3" is g/m³.
    r"g(?:ms?|r)(?=kg|(?![a-z]|\^?-?3))": "g",
    r"micro|mikro|mc(?=g|l|mol|eq)|μ|微|мк": "u",
    r"milli|mili|毫|м": "m",
    r"kilo|千|к": "k",
    r"nano|纳": "n",
    r"per\s?cent|pct": "%",
}

_VOLUME = r"[mudc]?l|[cd]?m\^?-?3|cc"
_MASS = r"[kmun]?g"
_AMOUNT = r"[kmgu]?bq|[kcmunpf]?mol|[kmunpf]?g|[mu]?eq|[munp]ci|[dc]pm"
_PER = r"\s*(?:/|[ _]per[ _]|[ _.·⋅*])\s*"
_TOP = rf"(?P<top>{_AMOUNT}|{_VOLUME})"
_BOTTOM = rf"(?P<bottom>{_VOLUME}|{_MASS})(?:\s?\^?-1)?(?: (?:soil|sediment|sorbent|d\.?[wm]\.?))?"
# The solute or the sorbent may be named inside: "mg P/L", "mg/kg soil".
_ANY_SOLUTE = r"[ _-]?(?!mol|bq)[a-z][a-z0-9.-]{0,7}"
_COMPOUND = re.compile(rf"{_TOP}(?:(?:{_ANY_SOLUTE})??{_PER})?{_BOTTOM}", re.IGNORECASE)

# Where nothing parts the solute from the unit below, as in "mgCL-1", it must be one of these.
_SOLUTES = (
    "Ag Al As B Ba Br C Ca Cd Cl Co Cr Cs Cu F Fe Hg I K Li Mg Mn Mo N Na Ni P Pb S Sb Se Si Sr "
    "U V Zn DOC TOC OC NH4 NO3 PO4 SO4"
)
_AMOUNT_AT_START = re.compile(rf"(?P<top>{_AMOUNT})(?P<gap>[ _]?)(?P<rest>.+)", re.IGNORECASE)
# Labs seldom give an amount per one of these, and their prefixes look like solutes.
_RARE_BOTTOMS = {"cL", "dL", "uL", "ug", "ng"}

_SYMBOL_ENDINGS = {"mol": "mol", "l": "L", "bq": "Bq", "ci": "Ci", "cc": "mL"}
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


def parse_unit(text: str) -> Unit | None:
    """The unit that `text` most likely spells, or None."""
    meanings = unit_meanings(text)
    return meanings[0] if meanings else None


@functools.lru_cache(maxsize=4096)
def unit_meanings(text: str) -> tuple[Unit, ...]:
    """Every unit that `text` may spell, the most likely first.

    There are several where letter case would decide and does not, as in "MBQ/L" or "mgcl-1".
    The name of each has that one meaning, so it can be offered as the answer.
    """
    spelt = unicodedata.normalize("NFKC", clean(text)).strip("()[]{} ")
    spelt = re.sub(r"(?i)^in ", "", spelt)
    if spelt == "M":
        return (Unit("mol/L", "per volume"),)
    case_is_lost = spelt.isupper()
    for pattern, symbol in _SPELLINGS.items():
        spelt = re.sub(pattern, symbol, spelt, flags=re.IGNORECASE)
    if case_is_lost:
        spelt = spelt.upper()
    if unit := _simple_unit(spelt.lower()):
        return (unit,)
    meanings = []
    for top, bottom in _fractions(spelt, case_is_lost):
        meanings += _milli_or_mega(top, bottom)
    return tuple(dict.fromkeys(meanings))


def _simple_unit(lower_case: str) -> Unit | None:
    """A unit that is written as one symbol."""
    if re.fullmatch(r"(?:wt\.? ?)?%(?: ?w/w)?", lower_case):
        return Unit("%", "fraction")
    if lower_case == "fraction":
        return Unit("fraction", "fraction")
    if lower_case in _PARTS:
        return Unit(lower_case, "parts")
    if re.fullmatch(r"[munp]m", lower_case):
        return Unit(f"{lower_case[0]}mol/L", "per volume")
    if re.fullmatch(_MASS, lower_case):
        return Unit(lower_case, "mass")
    if re.fullmatch(_VOLUME, lower_case):
        return Unit(_symbol(lower_case), "volume")
    return None


def _fractions(spelt: str, case_is_lost: bool) -> list[tuple[str, str]]:
    """The ways to part a unit into what is above and below the line, each as it is written."""
    match = _COMPOUND.fullmatch(spelt)
    surely_named = [] if case_is_lost else _around_a_solute(spelt, match_case=True)
    if match is None:
        return surely_named
    plain = (match["top"], match["bottom"])
    if _symbol(match["bottom"]) in _RARE_BOTTOMS:
        if surely_named:
            return surely_named
        if match.end("top") == match.start("bottom") or case_is_lost:
            return [plain, *_around_a_solute(spelt, match_case=False)]
    return [plain, *surely_named]


def _around_a_solute(spelt: str, match_case: bool) -> list[tuple[str, str]]:
    """The same, where a solute is joined to the unit below: "mgCL-1" is mg of carbon per L."""
    start = _AMOUNT_AT_START.fullmatch(spelt)
    if start is None:
        return []
    solutes = _SOLUTES.split()
    if start["gap"]:
        solutes.remove("K")  # "mg Kg-1" is a common way to write mg/kg
    elif start["top"].lower().endswith("mol") and not start["rest"].startswith("cm"):
        solutes.append("c")  # moles of charge
    fractions = []
    for solute in solutes:
        written, below = start["rest"][: len(solute)], start["rest"][len(solute) :]
        if written != solute and (match_case or written.lower() != solute.lower()):
            continue
        end = re.fullmatch(_BOTTOM, below, re.IGNORECASE)
        if end is None or _symbol(end["bottom"]) in _RARE_BOTTOMS:
            continue
        if not (match_case and end["bottom"] == "G"):  # "mgKG-1" names no solute
            fractions.append((start["top"], end["bottom"]))
    return fractions


def _milli_or_mega(top: str, bottom: str) -> list[Unit]:
    """The units that a fraction may be, given that M is mega but is often typed for milli.

    Only megabecquerels, and megagrams (of soil, or beside cubic metres), are met in a lab. So
    "Mg/L" and "ML" are milligrams and millilitres without a doubt.
    """
    tops, bottoms = [_symbol(top)], [_symbol(bottom)]
    if top == "MBq" or (top == "Mg" and bottoms == ["m^3"]):
        tops = [top]
    elif tops == ["mBq"] and top != "mBq":
        tops.append("MBq")
    elif top == "MG" and bottoms == ["m^3"]:
        tops.append("Mg")
    if bottom == "Mg" and tops == ["m^3"]:
        bottoms = [bottom]
    elif bottom == "MG" and tops == ["m^3"]:
        bottoms.append("Mg")
    kind = "per mass" if re.fullmatch(_MASS, bottom.lower()) else "per volume"
    return [Unit(f"{above}/{below}", kind) for above in tops for below in bottoms]


def _symbol(written: str) -> str:
    """The usual way to write one symbol, with M taken for milli."""
    symbol = re.sub(r"(?:mol|l|bq|ci|cc)$", lambda end: _SYMBOL_ENDINGS[end[0]], written.lower())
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
    if match is None:
        return None
    number, after = match.groups()
    if not after:
        return number, None
    unit = parse_unit(after)
    return (number, unit) if unit else None


def known_unit(role: str, text: str) -> Unit:
    """The unit that a user typed for a quantity, or an error that says how to write it."""
    if unit := parse_unit(text):
        return unit
    known = "g, mL, ug/L, mmol/L, Bq/mL, mg/kg or %"
    raise FileError(f"The unit {text!r} for {role} is unknown. Write it like {known}.")
