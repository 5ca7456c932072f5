"""What a column's header says: its name, its unit, and what it probably holds."""

from __future__ import annotations

import functools
import re
import unicodedata
from typing import NamedTuple

from .text import clean, fold
from .units import Unit, parse_unit

# A role is recognised by the whole name with its separators removed, or by one of its words.
_NAMES = {
    "mass_per_volume": r"r|[mw]v|sl|ls|vm|mass(?:per)?v(?:ol(?:ume)?)?|(?:soil|solid)s?(?:to)?"
    r"(?:solution|liquid|water)|(?:solution|liquid|water)(?:to)?(?:soil|solid)",
    "organic_carbon": r"corg|orgc|organicc",
    "mass": r"m|w|ms|msoil",
    "volume": r"v|v0|vw|vs",
    "nominal": r"cnom",
    "sorbed": r"q|x|s|qe|qeq|cs|xm|cads|csorb",
    "ci": r"ci|c0|co|cin|cini|cinit",
    "ce": r"ce|ceq|cw|cf|caq",
}
_WORDS = {
    "mass_per_volume": {"ratio"},
    "organic_carbon": {"oc", "foc", "toc", "soc", "carbon"},
    "mass": {"mass", "weight", "wt"},
    "volume": {"volume", "vol"},
    "nominal": {"nominal", "target", "intended"},
    "sorbed": {"qe", "qeq", "cs", "sorbed", "adsorbed", "adsorption", "sorption"},
    "ci": {"ci", "c0", "co", "initial", "init", "added", "start", "starting", "cinitial"},
    "ce": {"ce", "ceq", "cw", "final", "equilibrium", "equil", "eq", "cfinal"},
}
# These name a role only together with a unit of the right kind.
_WITH_UNIT = {
    ("mass", "mass"): {"soil", "sorbent", "adsorbent", "sediment", "biochar", "dose", "m"},
    ("volume", "volume"): {"solution", "water", "liquid", "v"},
    ("mass_per_volume", "per volume"): {"dosage", "sorbent", "adsorbent", "solids"},
}
_KINDS = {
    "mass_per_volume": ("per volume", "per mass"),
    "organic_carbon": ("fraction", "per mass"),
    "mass": ("mass",),
    "volume": ("volume", "mass"),
    "sorbed": ("per mass", "parts"),
}
# A column computed from a role's, or about something else.
_OTHER = {"log", "log10", "lg", "ln", "sd", "std", "stdev", "se", "sem", "err", "error"}
_OTHER |= {"cv", "rsd"}
_OTHER |= {"ph", "time", "temp", "temperature", "date", "theoretical", "molar", "molecular", "ec"}
_OTHER |= {"predicted", "fitted", "model", "unit", "units", "blank", "control", "inorganic", "id"}
# A volume that is not the tube's.
_PORTIONS = {"injection", "injected", "aliquot", "spike", "stock", "dilution", "extract"}
_VESSELS = {"tube", "vial", "tare", "bottle", "flask"}
_SORBENTS = {"soil", "sorbent", "adsorbent", "sediment", "biochar", "mineral", "material"}
_SORBENTS |= {"boden", "bodem", "suelo", "terreno", "jord"}
_CONDITIONS = {"compound", "solute", "analyte", "substance", "chemical", "metal", "treatment"}
_CONDITIONS |= {"site", "horizon", "group", "series", "isotherm", "temperature", "temp"}
_TIMES = {"day", "days", "d", "hour", "hours", "h", "t", "week", "step"}
_REPLICATES = {"rep", "reps", "repl", "replicate", "replicates", "replication", "tube", "vial"}
_REPLICATES |= {"duplicate", "triplicate", "dup", "repeat", "replica", "parallel", "flask"}
_REPLICATES |= {"bottle", "subsample", "wdh", "wiederholung"}
_REMARKS = {"remark", "remarks", "comment", "comments", "note", "notes", "flag", "flags", "qc"}
_REMARKS |= {"outlier", "exclude", "excluded", "observation", "observations", "obs", "info"}
_LIQUID, _SOLID = {"solution", "liquid", "water", "volume", "v"}, {"soil", "solid", "mass", "m"}
_MEANS = {"mean", "avg", "average"}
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

    @property
    def words(self) -> list[str]:
        parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", self.name)
        return re.findall(r"[^\W_]+", fold(parted))

    @property
    def replicate(self) -> tuple[Header, int] | None:
        """The header without its number, and that number, for one such as "ce 2"."""
        match = _REPLICATE.fullmatch(re.sub(r"[()\[\]]", " ", self.name).strip())
        return (self._replace(name=match[1]), int(match[2])) if match and match[1] else None

    @property
    def is_mean(self) -> bool:
        return not _MEANS.isdisjoint(self.words)

    @property
    def is_volume_per_mass(self) -> bool:
        first = next((word for word in self.words if word in _LIQUID | _SOLID), None)
        return first in _LIQUID or bool(re.match("ls|vm|solution|liquid", "".join(self.words)))

    @property
    def names_isotherms(self) -> bool:
        return self._mentions(_SORBENTS | _CONDITIONS | {"sample"})

    @property
    def is_vague(self) -> bool:
        """Whether its labels may as well be those of levels or replicates."""
        return not self._mentions((_SORBENTS | _CONDITIONS) - {"group", "series"})

    @property
    def marks_replicates(self) -> bool:
        return self._mentions(_REPLICATES)

    @property
    def is_remark(self) -> bool:
        return self._mentions(_REMARKS)

    @property
    def counts_conditions(self) -> bool:
        """Whether its number is that of a soil or a day, as in "Ce day 2", not of a replicate."""
        stem = self.replicate[0].words if self.replicate else []
        return bool(stem) and stem[-1] in _SORBENTS | _CONDITIONS | _TIMES

    def _mentions(self, words: set[str]) -> bool:
        return any(word.rstrip("0123456789") in words for word in self.words)

    @property
    def role(self) -> str | None:
        replicate = self.replicate
        return _role(self) or (_role(replicate[0]) if replicate else None)


@functools.lru_cache(maxsize=4096)
def _role(header: Header) -> str | None:
    words, kind = set(header.words), header.unit and header.unit.kind
    if words & _OTHER or (words & _PORTIONS and (kind == "volume" or words & _WORDS["volume"])):
        return None
    if (
        words & _VESSELS
        and not words & {"per", "in"}
        and (kind == "mass" or words & _WORDS["mass"])
    ):
        return None
    if "dose" in words and header.unit and header.unit.name in ("g/L", "g/mL", "kg/L"):
        return "mass_per_volume"  # in mg/L, a dose may be the solute's
    whole = "".join(word for word in header.words if word not in _MEANS)
    roles = [role for role, pattern in _NAMES.items() if re.fullmatch(pattern, whole)]
    if "/" not in header.name and not re.search(r"\b(ci|c0|co) ?- ?ce\b", fold(header.name)):
        roles += [role for role, known in _WORDS.items() if words & known]
        roles += [
            role for (role, need), known in _WITH_UNIT.items() if kind == need and words & known
        ]
    elif "ratio" in words and words & {"soil", "solid", "m", "s"}:
        roles.append("mass_per_volume")
    suits = (r for r in roles if kind is None or kind in _KINDS.get(r, ("per volume", "parts")))
    return next(suits, None)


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
    return clean(f"{match.string[: match.start()]} {match.string[match.end() :]}")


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
