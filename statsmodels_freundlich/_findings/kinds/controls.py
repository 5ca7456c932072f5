"""Findings about controls: tubes with solute and without sorbent."""

from __future__ import annotations

import numpy as np

from ..._typing import Floats
from ...exceptions import SuspectDataWarning
from ..kind import Gravity, Kind, Row
from ..phrases import percent


def _farthest_from_full(recoveries: Floats) -> int:
    return int(np.argmax(np.abs(recoveries - 1)))


def _recovery(row: Row) -> str:
    return f"The recovery in the controls without sorbent is {percent(row['value'])}"


def _span(factors: list[float]) -> str:
    low, high = (f"{factor:.3g}" for factor in sorted(factors))
    return low if low == high else f"{low} to {high}"


def _effect_on_x(row: Row) -> str:
    """What follows if the tubes with sorbent lost, or gained, the same share of their solute."""
    lost = 1 - row["value"]
    least, most = row["delta_min"], row["delta_max"]
    if lost < 0:
        if not least > 0:
            return "X is too low"
        factors = [(delta - lost) / delta for delta in (least, most)]
        return f"X is too low by a factor of {_span(factors)}"
    if np.isnan(most):
        return "X is too high"
    if most <= lost:
        return "that explains all of the fall in concentration"
    if least <= lost:
        return (
            f"X is too high by a factor of {most / (most - lost):.3g} or more, and some tubes "
            "sorbed nothing"
        )
    factors = [delta / (delta - lost) for delta in (least, most)]
    return f"X is too high by a factor of {_span(factors)}"


def _condition(row: Row) -> str:
    if row["value"] < 1:
        return "the tubes with sorbent lost as much"
    return "ci is as much too low in the tubes with sorbent"


def _poor_recovery(row: Row) -> str:
    if row["value"] < 1:
        cause = "a control can lose more solute to the walls than a tube with sorbent does"
    else:
        cause = "the cause may lie in the controls alone"
    text = (
        f"{_recovery(row)}, outside the accepted 90 to 110 %. If {_condition(row)}, "
        f"{_effect_on_x(row)}. Nothing was corrected, because {cause}."
    )
    if row["delta_max"] > 1 - row["value"]:
        text += f" To correct for it, give {row['ci_formula'](row['value'])}."
    else:
        text += " Check the controls, and the stability of the solute."
    return text


def _good_recovery(row: Row) -> str:
    ends = dict.fromkeys([percent(row["values"].min()), percent(row["values"].max())])
    return (
        f"The recovery in the controls without sorbent is {' to '.join(ends)}, within the "
        "accepted 90 to 110 %."
    )


KINDS = {
    "control_loss": Kind(
        category=SuspectDataWarning,
        gravity=Gravity.WRONG,
        worst=_farthest_from_full,
        brief="recovery in the controls outside 90 to 110 %",
        short=lambda row: f"{_recovery(row)}: if {_condition(row)}, {_effect_on_x(row)}.",
        detail=_poor_recovery,
    ),
    "controls": Kind(
        category=None,
        gravity=Gravity.SLIGHT,
        scope="table",
        brief="",
        detail=_good_recovery,
    ),
}
