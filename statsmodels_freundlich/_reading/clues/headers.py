"""What a column's header suggests that it holds."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, replace

from ..header_text import HeaderText, split_header
from ..recipe.doses import DOSE_UNITS
from ..recipe.table import Table
from ..text import fold, means, mentions, words_of
from ..units import Unit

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
_UNCERTAIN = re.compile(r"^(?:±|\+/-|[usδΔ] ?\()|\d ?% ?CI\b|\bCI ?9\d")
_SUBTRACTION = re.compile(r"(.+?) ?[-−–] ?(.+)")


@dataclass(frozen=True)
class Header(HeaderText):
    @functools.cached_property
    def words(self) -> tuple[str, ...]:
        return words_of(self.name)

    @functools.cached_property
    def _words_and_stems(self) -> set[str]:
        return {*self.words, *(word.rstrip("0123456789") for word in self.words)}

    def mentions(self, *meanings: str) -> bool:
        return mentions(self._words_and_stems, *meanings)

    def has_unit_of(self, role: str) -> bool:
        return self.unit is not None and self.unit.kind in KINDS[role]

    @property
    def unnumbered(self) -> Header | None:
        """The header without its number, for one such as "ce 2"."""
        return replace(self, name=self.numbered[0]) if self.numbered else None

    @property
    def role_in_time(self) -> str | None:
        """The role of qt or Ct, alone or numbered."""
        name = self.numbered[0] if self.numbered else self.name
        return next((role for role in ("sorbed", "ce") if means(name, f"{role} in time")), None)

    @property
    def is_per_carbon(self) -> bool:
        """Whether it is an amount per mass of carbon. In "mg OC/g", carbon is the solute."""
        text = re.sub(r"(?<=[gl]) ?[A-Za-z]+ ?/", "/", self.text)
        return mentions(words_of(text), "per carbon")

    @property
    def is_difference(self) -> bool:
        """Whether it reads like "C0 - Ce", or "decrease"."""
        if match := _SUBTRACTION.fullmatch(self.name):
            before, after = words_of(match[1]), words_of(match[2])
            if mentions(before, "ci", "perhaps ci") and mentions(after, "ce", "perhaps ce"):
                return True
        return self.mentions("difference") or self.name.startswith("Δ")

    @property
    def is_volume_per_mass(self) -> bool:
        first = next((word for word in self.words if means(word, "liquid", "solid")), "")
        starts = "".join(self.words).startswith(("ls", "vm", "solution", "liquid"))
        return starts or means(first, "liquid")

    @property
    def is_derived(self) -> bool:
        """Whether it holds an uncertainty, or a result of the tubes."""
        return self.mentions("uncertainty", "computed") or bool(_UNCERTAIN.search(self.name))

    @functools.cached_property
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

    @functools.cached_property
    def condition(self) -> str | None:
        """Either "time" or "temperature", if its unit or its name says so."""
        name = re.sub(r"(?<![A-Za-z])oC\b", "°C", self.name)
        ending = re.split(r"[(\[/_,]|\s(?=\S+$)|(?=°)", name.rstrip(")] "))[-1]
        for kind, symbols in (("temperature", ("c", "k", "oc")), ("time", ("s",))):
            by_symbol = self.words[:1] == ("t",) and fold(ending) in symbols
            by_unit = means(ending, f"unit of {kind}") and (len(ending) > 1 or name[-1] in ")]")
            # "Ce 24 h" and "Ce (20 °C)" state a condition, and do not hold one.
            stated = by_unit and re.search(rf"\d\W*{re.escape(ending)}\W*$", name)
            if mentions(self.words, kind) or by_symbol or (by_unit and not stated):
                return kind
        return "time" if re.fullmatch(r"t[ _/]+[hd]", fold(name)) else None

    @property
    def symbol(self) -> str | None:
        """The role of which the whole name is the symbol."""
        whole = "".join(word for word in self.words if not means(word, "mean"))
        return next((role for role in KINDS if means(whole, f"symbol {role}")), None)

    @functools.cached_property
    def role(self) -> str | None:
        own = _role(self.name, self.unit)
        return own or (_role(self.numbered[0], self.unit) if self.numbered else None)


@functools.lru_cache(maxsize=32_768)
def _role(name: str, unit: Unit | None) -> str | None:
    header = Header(name, name, unit)
    words, kind = header.words, header.unit and header.unit.kind
    roles = [header.symbol] if header.symbol else []
    if mentions(words, "dose") and unit and unit.name in DOSE_UNITS:
        roles.insert(0, "mass_per_volume")
    if "/" not in header.name and not re.search(r"\b(ci|c0|co) ?- ?ce\b", fold(header.name)):
        roles += [role for role in KINDS if mentions(words, role)]
        roles += [r for r, m in _WITH_UNIT.items() if kind == KINDS[r][0] and mentions(words, m)]
    elif mentions(words, "mass_per_volume") and mentions(words, "solid"):
        roles.append("mass_per_volume")
    found = next((role for role in roles if kind is None or kind in KINDS[role]), None)
    return found if found and not is_of_something_else(header) else None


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


@functools.lru_cache(maxsize=32_768)
def parse_header(text: str) -> Header:
    parts = split_header(text)
    return Header(parts.text, parts.name, parts.unit, parts.written_unit)


def header_of(table: Table, column: str) -> Header:
    return parse_header(table.names[column])
