"""Tubes without error, and noisy measurements of them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._tubes.inputs import Inputs
from .._tubes.labels import Isotherms
from .._typing import Floats, Ints, Seed
from ..exceptions import InputError


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed={seed!r} cannot be used. Give a whole number from 0 up.") from None


@dataclass(frozen=True)
class TrueTubes:
    """`ci` is by solution; `solution`, `ce` and `mass_per_volume` are by tube."""

    ci: Floats
    solution: Ints
    ce: Floats
    mass_per_volume: Floats
    gamma_i: float
    gamma_e: float

    def take(self, rows: Ints) -> TrueTubes:
        return replace(
            self,
            solution=self.solution[rows],
            ce=self.ce[rows],
            mass_per_volume=self.mass_per_volume[rows],
        )

    def measure(self, isotherms: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The ci and ce with normal relative errors, in a column for each isotherm."""
        solutions = len(self.ci)
        measured = rng.standard_normal((solutions + len(self.ce), isotherms))
        ci, ce = measured[:solutions], measured[solutions:]
        for draws, true, gamma in ((ci, self.ci, self.gamma_i), (ce, self.ce, self.gamma_e)):
            draws *= gamma * true[:, None]
            draws += true[:, None]
        return ci, ce

    def long_columns(self, ci: Floats, ce: Floats) -> dict[str, Floats]:
        """Measurements as the columns of a table with a row for each tube."""
        number = ce.shape[1]
        return {
            "isotherm": np.arange(number).repeat(len(self.ce)),
            "nominal": np.tile(self.ci[self.solution], number),
            "ci": ci[self.solution].ravel("F"),
            "ce": ce.ravel("F"),
            "mass_per_volume": np.tile(self.mass_per_volume, number),
        }


def as_inputs(columns: dict[str, Floats], **options: float | None) -> tuple[Inputs, Isotherms]:
    """What a fit takes, from `TrueTubes.long_columns`."""
    codes = columns["isotherm"]
    values = {name: column for name, column in columns.items() if name != "isotherm"}
    inputs = Inputs(values, len(codes), **options)  # type: ignore[arg-type]
    return inputs, Isotherms.numbered(codes)
