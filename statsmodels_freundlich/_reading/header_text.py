"""Split a column's header into its name and its unit. What the name means is not asked here."""

import functools
import re
import unicodedata
from dataclasses import dataclass

from .text import clean
from .units import Unit, parse_unit

_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|\{[^{}]*\}")
# What changes a unit that it stands beside, and slashes that are in none.
_MULTIPLIER = re.compile(r"(?<![a-z])[x×*] ?\d|\d ?[x×]|\bper\b|(?<![.,\d])10+\b|\de|/", re.I)
_NO_UNIT = re.compile(r"\b(?:[wv]/[wv]|(?:[GL]C|MS|UV|ICP)/[a-z]+)", re.I)
_SPACED_ML = re.compile(r"(?<=[ _(\[/])m[ _]l(?![a-z])", re.I)
# Joined to its number, the nm in "Abs 254 nm" cannot pass for nmol/L.
_WAVELENGTH = re.compile(r"(?<=[2-9]\d\d)[ _]nm\b")
_DRY_SORBENT = re.compile(r"(?<=g) (?:of )?(?:oven.|air.)?dr(?:y|ied)(?: [a-z]+)?$", re.I)
_REPLICATE = re.compile(r"(.*?)[ _.#-]*(?:(?:rep(?:licate)?|tube)[ _.#-]*|[ _]r)?([1-9]\d?)", re.I)


@dataclass(frozen=True)
class HeaderText:
    text: str
    #: The text without its unit.
    name: str
    unit: Unit | None = None
    #: The unit as it is written. Without a `unit`, it looks like one but is none that we know.
    written_unit: str | None = None

    @property
    def strange_unit(self) -> str | None:
        return None if self.unit else self.written_unit

    @functools.cached_property
    def numbered(self) -> tuple[str, int] | None:
        """The name without its number, and that number, for a header such as "ce 2"."""
        match = _REPLICATE.fullmatch(re.sub(r"[()\[\]]", " ", self.name).strip())
        return (match[1], int(match[2])) if match and match[1] else None


@functools.lru_cache(maxsize=32_768)
def split_header(text: str) -> HeaderText:
    text = clean(text)
    plain = _SPACED_ML.sub("mL", unicodedata.normalize("NFKC", text)[:200])
    plain = _WAVELENGTH.sub("nm", plain)
    for match in _BRACKETS.finditer(plain):
        if unit := parse_unit(match[0][1:-1]):
            return HeaderText(text, _without(match), unit, match[0][1:-1])
    for match in _BRACKETS.finditer(plain):
        inside = match[0][1:-1]
        if written := _unit_among_words(inside):
            return HeaderText(text, _without(match), parse_unit(written), written)
        has_unit = any(word != "M" and parse_unit(word) for word in re.split(r"[ ,]+", inside))
        if has_unit or re.search(r"/|[-−][13]", _NO_UNIT.sub("", inside)):
            return HeaderText(text, _without(match), None, inside)
    # "Added_ugP_L" ends in the unit L too, so prefer a compound unit, and then the shortest.
    # The end of an unknown unit in brackets is no unit.
    outside = _BRACKETS.sub(lambda match: "#" * len(match[0]), plain)
    cuts = [match.end() for match in re.finditer(r"[ _,/.]+|(?=%$)", outside) if match.start()]
    endings = [(cut, unit) for cut in reversed(cuts) if (unit := parse_unit(plain[cut:]))]
    for cut, unit in sorted(endings, key=lambda ending: "/" not in ending[1].name):
        if plain[cut:] != "M":
            name = plain[:cut].rstrip(" _,/.").removesuffix(" in")
            return HeaderText(text, name, unit, plain[cut:])
    if plain.startswith("%"):
        return HeaderText(text, plain[1:].strip(), parse_unit("%"), "%")
    return HeaderText(text, plain)


def _unit_among_words(text: str) -> str | None:
    """The unit in such as "g dry", "dry wt g", "mL 0.01 M CaCl2" or "24 h, mg/L"."""
    if parse_unit(shorter := _DRY_SORBENT.sub("", text)):
        return shorter
    parts = [re.sub(r"(?i)^(?:(?:oven|air|dry|wt)\W+)+", "", p.strip()) for p in text.split(", ")]
    words = [word for part in parts for word in part.split() if word != "M"]
    units = [word for word in words if parse_unit(word)]
    if len(units) != 1 or not any(part.split()[:1] == units for part in parts):
        return None
    rest = " ".join(word for word in words if word != units[0])
    return None if _MULTIPLIER.search(_NO_UNIT.sub("", rest)) else units[0]


def _without(match: re.Match[str]) -> str:
    return clean(f"{match.string[: match.start()]} {match.string[match.end() :]}").rstrip(" /")
