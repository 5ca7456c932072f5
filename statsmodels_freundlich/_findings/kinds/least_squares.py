"""What limits least squares on X."""

from __future__ import annotations

from ... import exceptions
from ..._messages import option
from ..kind import Gravity, Kind

KINDS = {
    "release_in_least_squares": Kind(
        category=exceptions.NativeSoluteWarning,
        gravity=Gravity.WRONG,
        brief="blanks release solute",
        detail=lambda row: (
            "The blanks release solute, but least squares on X takes the sorbent to be clean, so "
            f"its estimates are biased. Give {option('method', 'auto')} for the mass-balance fit, "
            "which allows for this and gives EPC0."
        ),
    ),
    "no_spare_level": Kind(
        category=exceptions.NoUncertaintyWarning,
        gravity=Gravity.BIASED,
        brief="no uncertainty: too few points",
        detail=lambda row: (
            "There are no intervals, because the form has as many parameters as there are "
            "concentrations. Measure more concentrations, or choose a simpler form."
        ),
    ),
    "leverage_no_interval": Kind(
        category=exceptions.NoUncertaintyWarning,
        brief="no uncertainty: one level alone fixes part of the curve",
        detail=lambda row: (
            "There are no intervals, because one concentration alone fixes part of the curve "
            f"({row['rows']}). The curve passes through it, whatever its error. Measure another "
            "concentration near that one, or choose a simpler form."
        ),
    ),
    "leverage": Kind(
        category=None,
        of_the_curve=True,
        brief="one level alone fixes part of the curve",
        detail=lambda row: (
            f"One concentration fixes part of the curve almost alone ({row['rows']}), so the "
            "intervals may be very wide. No other point can show an error in it. Check it, or "
            "measure another concentration near it."
        ),
    ),
    "one_spare_level": Kind(
        category=None,
        of_the_curve=True,
        brief="rough intervals: one degree of freedom",
        detail=lambda row: (
            "The intervals are rough, because there is only one more concentration than the form "
            "has parameters. Measure more concentrations, or choose a simpler form."
        ),
    ),
}
