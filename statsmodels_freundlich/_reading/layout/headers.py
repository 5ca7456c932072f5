"""What a column's header says: its name, its unit, and what it probably holds."""

from __future__ import annotations

import functools
import re
import unicodedata
from typing import NamedTuple

from ..text import clean, fold, means, mentions, words_of
from ..units import Unit, parse_unit

# The roles in order of precedence, each with the kinds of unit that it can have.
_CONCENTRATION = ("per volume", "parts")
KINDS = {
    "mass_per_volume": ("per volume", "per mass"),
    "organic_carbon": ("fraction", "per mass"),
    "mass": ("mass",),
    "volume": ("volume", "mass"),
    "nominal": _CONCENTRATION,
    "sorbed": ("per mass", "parts"),
    "ci": _CONCENTRATION,
    "ce": _CONCENTRATION,
}
_WITH_UNIT = {"mass": "weighed", "volume": "poured", "mass_per_volume": "suspended"}
#: In mg/L, a dose may be the solute's.
DOSE_UNITS = ("g/L", "g/mL", "kg/L")
NOT_ADSORPTION = "desorption starts from a loaded sorbent, which the balance of ci and ce omits"
_UNCERTAIN = re.compile(r"^(?:±|\+/-|[usδΔ] ?\()|\d ?% ?CI\b|\bCI ?9\d")
_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|\{[^{}]*\}")
# What changes a unit that it stands beside, and slashes that are in none.
_MULTIPLIER = re.compile(r"(?<![a-z])[x×*] ?\d|\d ?[x×]|\bper\b|(?<![.,\d])10+\b|\de|/", re.I)
_NO_UNIT = re.compile(r"\b(?:[wv]/[wv]|(?:[GL]C|MS|UV|ICP)/[a-z]+)", re.I)
_SPACED_ML = re.compile(r"(?<=[ _(\[/])m[ _]l(?![a-z])", re.I)
_REPLICATE = re.compile(r"(.*?)[ _.#-]*(?:(?:rep(?:licate)?|tube)[ _.#-]*|[ _]r)?([1-9]\d?)", re.I)


class Header(NamedTuple):
    text: str
    #: The text without its unit.
    name: str
    unit: Unit | None
    #: What looks like a unit but is none that we know.
    strange_unit: str | None = None
    #: The column is not the file's, but was made from what it says.
    made: bool = False

    @property
    def words(self) -> tuple[str, ...]:
        return words_of(self.name)

    def mentions(self, *meanings: str) -> bool:
        return mentions([*self.words, *(w.rstrip("0123456789") for w in self.words)], *meanings)

    @property
    def replicate(self) -> tuple[Header, int] | None:
        """The header without its number, and that number, for one such as "ce 2"."""
        match = _REPLICATE.fullmatch(re.sub(r"[()\[\]]", " ", self.name).strip())
        return (self._replace(name=match[1]), int(match[2])) if match and match[1] else None

    @property
    def is_volume_per_mass(self) -> bool:
        first = next((word for word in self.words if means(word, "liquid", "solid")), "")
        starts = "".join(self.words).startswith(("ls", "vm", "solution", "liquid"))
        return starts or means(first, "liquid")

    @property
    def is_derived(self) -> bool:
        """Whether it holds an uncertainty, or a result of the tubes."""
        return self.mentions("uncertainty", "computed") or bool(_UNCERTAIN.search(self.name))

    @property
    def is_desorption(self) -> bool:
        # Amid other words, "des" is French or German.
        ends = [word.rstrip("0123456789") for word in self.words if not word.isdigit()][-1:]
        named = self.mentions("desorption") or mentions(ends, "short desorption")
        return named and not self.mentions("adsorption", "before")

    def says_more(self, role: str) -> bool:
        """Whether a mass may not be the dry sorbent's, or a volume not the solution's."""
        whose = ("weighed", "sorbent", "isotherm") if role == "mass" else ("poured", "solution")
        words = [word for word in self.words if len(word) > 1]
        known = (role, f"symbol {role}", "filler", "mean", "replicate", "within")
        strange = any(not means(re.sub(r"(?<=\D)\d+$", "", word), *known) for word in words)
        singular = [word.removesuffix("s") for word in words]
        vessel = mentions(words, "vessel") and not mentions(words, "within")
        unnamed = (strange or vessel) and not (self.symbol or mentions(words + singular, *whose))
        return unnamed or mentions(words_of(self.text), "not the dose")

    @property
    def condition(self) -> str | None:
        """Either "time" or "temperature", if its unit or its name says so."""
        name = re.sub(r"(?<![A-Za-z])oC\b", "°C", self.name)
        ending = re.split(r"[(\[/_,]|\s(?=\S+$)|(?=°)", name.rstrip(")] "))[-1]
        for kind, symbols in (("temperature", ("c", "k", "oc")), ("time", ("s",))):
            by_symbol = self.words[:1] == ("t",) and fold(ending) in symbols
            by_unit = means(ending, f"unit of {kind}") and (len(ending) > 1 or name[-1] in ")]")
            # "Ce 24 h" and "Ce (20 °C)" state a condition, and do not hold one.
            stated = re.search(rf"\d\W*{re.escape(ending)}\W*$", name)
            if mentions(self.words, kind) or by_symbol or (by_unit and not stated):
                return kind
        return "time" if re.fullmatch(r"t[ _/]+[hd]", fold(name)) else None

    @property
    def symbol(self) -> str | None:
        """The role of which the whole name is the symbol."""
        whole = "".join(word for word in self.words if not means(word, "mean"))
        return next((role for role in KINDS if means(whole, f"symbol {role}")), None)

    @property
    def role(self) -> str | None:
        replicate = self.replicate
        return _role(self) or (_role(replicate[0]) if replicate else None)


@functools.lru_cache(maxsize=4096)
def _role(header: Header) -> str | None:
    words, kind = header.words, header.unit and header.unit.kind
    if is_of_something_else(header):
        return None
    if mentions(words, "dose") and header.unit and header.unit.name in DOSE_UNITS:
        return "mass_per_volume"
    roles = [header.symbol] if header.symbol else []
    if "/" not in header.name and not re.search(r"\b(ci|c0|co) ?- ?ce\b", fold(header.name)):
        roles += [role for role in KINDS if mentions(words, role)]
        roles += [r for r, m in _WITH_UNIT.items() if kind == KINDS[r][0] and mentions(words, m)]
    elif mentions(words, "mass_per_volume") and mentions(words, "solid"):
        roles.append("mass_per_volume")
    return next((role for role in roles if kind is None or kind in KINDS[role]), None)


def is_of_something_else(header: Header) -> bool:
    """Whether it is a result or a condition, or measures a vessel, an aliquot or the pores."""
    words, kind = header.words, header.unit and header.unit.kind
    mass, volume = (kind == role or mentions(words, role) for role in ("mass", "volume"))
    of_sorbent = mentions(words, "property") and not mentions(words, *_WITH_UNIT.values())
    return (
        (header.is_derived or mentions(words, "other subject", "time", "temperature"))
        or (bool(header.condition) and not kind)
        or (volume and mentions(words, "portion"))
        or (mass and mentions(words, "vessel") and not mentions(words, "within"))
        or ((volume or mass) and of_sorbent)
    )


def _qualified_unit(text: str) -> Unit | None:
    """The unit in such as "g dry", "dry wt g", "mL 0.01 M CaCl2" or "24 h, mg/L"."""
    parts = [re.sub(r"(?i)^(?:(?:oven|air|dry|wt)\W+)+", "", p.strip()) for p in text.split(", ")]
    words = [word for part in parts for word in part.split() if word != "M"]
    units = [word for word in words if parse_unit(word)]
    if len(units) != 1 or not any(part.split()[:1] == units for part in parts):
        return None
    rest = " ".join(word for word in words if word != units[0])
    return None if _MULTIPLIER.search(_NO_UNIT.sub("", rest)) else parse_unit(units[0])


def _without(match: re.Match[str]) -> str:
    return clean(f"{match.string[: match.start()]} {match.string[match.end() :]}").rstrip(" /")


@functools.lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    text = clean(text)
    plain = _SPACED_ML.sub("mL", unicodedata.normalize("NFKC", text)[:200])
    for match in _BRACKETS.finditer(plain):
        if unit := parse_unit(match[0][1:-1]):
            return Header(text, _without(match), unit)
    for match in _BRACKETS.finditer(plain):
        inside = match[0][1:-1]
        if unit := _qualified_unit(inside):
            return Header(text, _without(match), unit)
        has_unit = any(word != "M" and parse_unit(word) for word in re.split(r"[ ,]+", inside))
        if has_unit or re.search(r"/|[-−][13]", _NO_UNIT.sub("", inside)):
            return Header(text, _without(match), None, inside)
    # "Added_ugP_L" ends in the unit L too, so prefer a compound unit, and then the shortest.
    # The end of an unknown unit in brackets is no unit.
    outside = _BRACKETS.sub(lambda match: "#" * len(match[0]), plain)
    cuts = [match.end() for match in re.finditer(r"[ _,/.]+|(?=%$)", outside) if match.start()]
    endings = [(cut, unit) for cut in reversed(cuts) if (unit := parse_unit(plain[cut:]))]
    for cut, unit in sorted(endings, key=lambda ending: "/" not in ending[1].name):
        if plain[cut:] != "M":
            return Header(text, plain[:cut].rstrip(" _,/.").removesuffix(" in"), unit)
    if plain.startswith("%"):
        return Header(text, plain[1:].strip(), parse_unit("%"))
    return Header(text, plain, None)
