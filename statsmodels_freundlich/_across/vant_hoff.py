"""Straight lines against 1/T, and the thermodynamic quantities that are read off them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._typing import Floats
from .between import BetweenFit, fit_between

#: In J/(mol K).
GAS_CONSTANT = 8.314463
#: In K.
STANDARD_TEMPERATURE = 298.15
_JOULES_PER_KILOJOULE = 1000.0
ENDS = ("", "_se", "_lower", "_upper")


@dataclass(frozen=True)
class TemperatureLine:
    """The logarithm of a concentration or of a constant, regressed on 1/T."""

    temperatures: Floats
    values: Floats
    variance: Floats
    fit: BetweenFit

    @classmethod
    def through(
        cls,
        temperatures: Floats,
        values: Floats,
        variance: Floats,
        *,
        own_df: Floats,
        between_sd: float | None,
    ) -> TemperatureLine | None:
        """The line through the values that are finite; None if there are fewer than two."""
        known = np.isfinite(values)
        if known.sum() < 2:
            return None
        temperatures, values, variance = temperatures[known], values[known], variance[known]
        fit = fit_between(
            values, variance, rows_at(temperatures), own_df=own_df[known], between_sd=between_sd
        )
        return cls(temperatures=temperatures, values=values, variance=variance, fit=fit)

    def isosteric_enthalpy(self, alpha: float) -> dict[str, float]:
        """ΔH = R·d(ln ce)/d(1/T), in kJ/mol, for a line of ln ce."""
        return self._quantity("enthalpy", [0, GAS_CONSTANT / _JOULES_PER_KILOJOULE], alpha)

    def standard_quantities(self, alpha: float) -> dict[str, float]:
        """For a line of ln K° = ΔS°/R − ΔH°/(RT). ΔS° is in J/(mol K), the others in kJ/mol."""
        in_kilojoules = GAS_CONSTANT / _JOULES_PER_KILOJOULE
        gibbs = [-in_kilojoules * STANDARD_TEMPERATURE, -in_kilojoules]
        return {
            **self._quantity("standard_enthalpy", [0, -in_kilojoules], alpha),
            **self._quantity("standard_entropy", [GAS_CONSTANT, 0], alpha),
            **self._quantity("standard_gibbs", gibbs, alpha),
        }

    def _quantity(self, name: str, contrast: list[float], alpha: float) -> dict[str, float]:
        rows = np.array([contrast])
        estimate, lower, upper = self.fit.interval(rows, alpha)
        return {
            name: float(estimate[0]),
            f"{name}_se": float(np.sqrt(self.fit.variance(rows)[0])),
            f"{name}_lower": float(lower[0]),
            f"{name}_upper": float(upper[0]),
        }


def rows_at(temperatures: Floats) -> Floats:
    """The design of a line against 1/T."""
    return np.column_stack([np.ones(len(temperatures)), 1 / temperatures])
