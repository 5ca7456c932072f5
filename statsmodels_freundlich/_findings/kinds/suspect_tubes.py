"""Findings about tubes whose numbers may not mean what the fit takes them to mean."""

from __future__ import annotations

from ...exceptions import NativeSoluteWarning, SuspectDataWarning
from ..kind import Gravity, Kind, Row
from ..phrases import balance_fit, native_option, with_ce_unit


def _times(row: Row) -> str:
    """The value is that of the worst tube."""
    times = f"{row['value']:.3g} times"
    return f"up to {times}" if row["n_rows"] > 1 else times


def _release(row: Row) -> str:
    rise, lowest = (with_ce_unit(f"{row[name]:.3g}", row) for name in ("value", "ce_min"))
    return (
        f"The blanks release solute: their concentration rises by {rise}, and the lowest ce in "
        f"the fit is {lowest}. Boesten's weighted fit assumes a clean sorbent, so KF and N are "
        f"biased. Use {balance_fit()}, which allows for native solute and gives EPC0."
    )


KINDS = {
    "dense": Kind(
        category=SuspectDataWarning,
        gravity=Gravity.WRONG,
        brief="M/V over 1.5 kg/L: check the units",
        short=lambda row: (
            f"There is about {row['value']:.3g} kg of sorbent per litre, so check the units of "
            "mass and volume."
        ),
        detail=lambda row: (
            f"The ratio of sorbent to solution is about {row['value']:.3g} kg/L, which is too "
            "thick to shake. If the mass is in g and the volume in L, the sorbed amounts are 1,000 "
            "times too small. Give the mass and the volume in kg and L, or in g and mL."
        ),
    ),
    "release": Kind(
        category=NativeSoluteWarning,
        gravity=Gravity.WRONG,
        brief="blanks release solute",
        short=lambda row: (
            f"The blanks release solute, which biases Boesten's weighted fit, so use "
            f"{balance_fit()}."
        ),
        detail=_release,
    ),
    "rise": Kind(
        category=NativeSoluteWarning,
        gravity=Gravity.WRONG,
        brief="a ce far above its ci steers the fit: a mistake, or native solute?",
        short=lambda row: (
            f"Check {row['rows']} for a typing error: ce is {_times(row)} ci, and that "
            "steers the fit."
        ),
        detail=lambda row: (
            f"A ce is {_times(row)} its ci ({row['rows']}). A clean sorbent cannot "
            "cause that, and it steers the fit. Check for a typing error. If the sorbent releases "
            f"solute of its own, give {native_option(True)}."
        ),
    ),
    "lost_blanks": Kind(
        category=NativeSoluteWarning,
        gravity=Gravity.WRONG,
        brief="blanks with ce <= 0 are left out: EPC0 too high",
        short=lambda row: "Blanks with a ce of 0 or less are left out, so EPC0 is too high.",
        detail=lambda row: (
            "Some blanks have a ce of 0 or less, and cannot be fitted. The other blanks then make "
            "EPC0 too high, and bend the curve. If the blanks only scatter around zero, give "
            f"{native_option(False)}."
        ),
    ),
    "substituted": Kind(
        category=SuspectDataWarning,
        gravity=Gravity.BIASED,
        brief="identical ce: a substituted limit?",
        short=lambda row: (
            f"If ce = {row['value']:g} in {row['rows']} stands for a value below the detection "
            "limit, leave those cells empty."
        ),
        detail=lambda row: (
            f"Several tubes have ce = {row['value']:g}, while other tubes differ from each other "
            f"({row['rows']}). If that number stands for values below the detection limit, it "
            "biases the fit, so leave those cells empty. If it was measured, keep it."
        ),
    ),
}
