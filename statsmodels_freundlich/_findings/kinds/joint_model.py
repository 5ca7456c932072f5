"""Findings about one formula for several isotherms."""

from __future__ import annotations

from ...exceptions import BetweenIsothermsWarning
from ..kind import Gravity, Kind

KINDS = {
    "between_isotherms": Kind(
        category=BetweenIsothermsWarning,
        gravity=Gravity.WRONG,
        scope="table",
        brief="errors ignore the variation between isotherms",
        short=lambda row: (
            "These errors ignore the random variation between isotherms, so test the effect with "
            "regress_isotherms."
        ),
        detail=lambda row: (
            "This formula explains the differences between the isotherms with fewer terms than "
            "there are isotherms. Its errors come from the tubes alone, and ignore the random "
            "variation between isotherms, so it often shows an effect that is not there. Fit each "
            "isotherm with fit_isotherms, and test the effect with regress_isotherms."
        ),
    ),
}
