"""Decide which tubes can be used, and why the others cannot."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._typing import Floats, Ints, Mask
from .inputs import Inputs

_REQUIRED = ("ci", "ce", "sorbed", "mass", "volume", "mass_per_volume", "nominal")
# A tube's status is its position here.
REASONS = (
    "",
    "ce >= ci",
    "ce <= 0",
    "blank",
    "control without sorbent",
    "X = 0",
    "X < 0",
    *(f"missing {name}" for name in (*_REQUIRED, "level", "solution")),
    "missing isotherm label or covariate",
    "impossible value in the isotherm",
)
USED, NOT_SORBED, NOT_DETECTED, BLANK, CONTROL, NO_UPTAKE, RELEASED = range(7)
UNLABELLED, IMPOSSIBLE = len(REASONS) - 2, len(REASONS) - 1
# A blank's recovered ci misses zero by the rounding of X and ce: by up to this share of ce.
RECOVERED_ZERO = 0.01


@dataclass
class Tubes:
    """What the fit needs of each tube. `mass_per_volume` may be one number for all."""

    ci: Floats
    ce: Floats
    mass_per_volume: Floats
    status: Ints
    nominal: Floats | None = None
    level: Ints | None = None
    solution: Ints | None = None
    organic_carbon: Floats | None = None
    recovered: bool = False
    #: False for ce and X alone, whose ci and M/V are made up so that δ is 0.5.
    balanced: bool = True

    def take(self, rows: Ints | slice) -> Tubes:
        per_tube = {name: v[rows] for name, v in vars(self).items() if np.ndim(v)}
        return replace(self, **per_tube)

    def ratios(self, rows: Ints) -> Floats:
        """Mass per volume of the tubes in `rows`."""
        return self.mass_per_volume[rows] if self.mass_per_volume.ndim else self.mass_per_volume


@np.errstate(all="ignore")
def screen(inputs: Inputs, unlabelled: Mask | None = None) -> Tubes:
    """Give each tube its status. Impossible values are marked, for the caller to deal with."""
    values = inputs.values
    ce, nominal = values["ce"], values.get("nominal")
    recovered = "sorbed" in values
    if inputs.balanced:
        ratio = values["mass"] / values["volume"] if "mass" in values else values["mass_per_volume"]
        ci = ce + ratio * values["sorbed"] if recovered else values["ci"]
    else:
        ratio, ci = ce / np.abs(values["sorbed"]), ce * (1 + np.sign(values["sorbed"]))
    if ci.ndim == 0:
        ci = np.full(inputs.size, ci)
    if nominal is not None and nominal.ndim == 0:
        nominal = np.full(inputs.size, nominal)

    # Most tubes pass this one cheap test; only the rest are asked why they did not.
    sound = (ce > 0) & (ce < ci) & (ci < np.inf)
    for column in (ratio, values.get("volume"), nominal):
        if column is not None and column.ndim:
            sound &= (column > 0) & (column < np.inf)
    for labels in (values.get("level"), values.get("solution")):
        if labels is not None:
            sound &= labels >= 0
    status = np.zeros(inputs.size, np.uint8)
    if np.count_nonzero(sound) < inputs.size:
        rows = np.flatnonzero(~sound)
        status[rows] = _classify(inputs.take(rows), ci[rows])
    if unlabelled is not None:
        # A control needs no label: it then serves every isotherm.
        status[unlabelled & (status != CONTROL)] = UNLABELLED
    return Tubes(
        ci,
        ce,
        ratio,
        status,
        nominal=nominal,
        level=values.get("level"),
        solution=values.get("solution"),
        organic_carbon=values.get("organic_carbon"),
        recovered=recovered,
        balanced=inputs.balanced,
    )


def _classify(inputs: Inputs, ci: Floats) -> Ints:
    values = inputs.values
    ce = values["ce"]
    blank = ci == 0
    if "sorbed" in values:
        blank = (ci <= RECOVERED_ZERO * ce) & (ce > 0)
    # The first rule that applies to a tube gives its status.
    rules: list[tuple[int, Mask | bool]] = [
        (IMPOSSIBLE, wrong) for _, wrong, _ in impossible_values(inputs)
    ]
    if not inputs.balanced:
        rules += [(NO_UPTAKE, values["sorbed"] == 0), (RELEASED, blank & (values["sorbed"] < 0))]
    rules += [(BLANK, blank | (values.get("nominal") == 0)), (CONTROL, values.get("mass") == 0)]
    for name, column in values.items():
        if f"missing {name}" in REASONS:
            missing = np.isnan(column) if name in _REQUIRED else column < 0
            rules.append((REASONS.index(f"missing {name}"), missing))
    rules += [(NOT_DETECTED, ce <= 0), (NOT_SORBED, ce >= ci)]
    conditions = [np.broadcast_to(applies, ci.shape) for _, applies in rules]
    return np.select(conditions, [status for status, _ in rules], IMPOSSIBLE)


def impossible_values(inputs: Inputs) -> Iterator[tuple[str, Mask, str]]:
    for name, column in inputs.values.items():
        if name in ("volume", "mass_per_volume"):
            yield name, np.isinf(column) | (column <= 0), "finite and positive"
        elif name in ("ci", "nominal", "mass"):
            yield name, np.isinf(column) | (column < 0), "finite and not negative"
        elif name in ("ce", "sorbed"):
            yield name, np.isinf(column), "finite"
