"""Controls, which have solute and no sorbent, and the isotherms that they serve."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Floats, Ints, Mask
from .inputs import Inputs
from .labels import Isotherms
from .screening import BLANK, IMPOSSIBLE, Tubes


class Controls(NamedTuple):
    """By isotherm."""

    #: The mean ce/ci of the controls that serve it; NaN where none does.
    recovery: Floats
    #: Whether its label stands for controls alone, and so for no isotherm.
    alone: Mask


@np.errstate(all="ignore")
def find_controls(inputs: Inputs, tubes: Tubes, isotherms: Isotherms) -> Controls | None:
    """None if no tube is a control whose recovery is known."""
    if not tubes.balanced or not np.count_nonzero(tubes.status):
        return None
    # The volume of a control is often left out, so its mass counts where there is one.
    sorbent = inputs.values.get("mass", tubes.mass_per_volume)
    no_sorbent = (sorbent == 0) & (tubes.status != IMPOSSIBLE)
    if not no_sorbent.any():
        return None
    recovery = tubes.ce.clip(0) / _added(tubes)
    control = no_sorbent & np.isfinite(recovery)
    if not control.any():
        return None

    # A model gives its unlabelled tubes the code after the last isotherm.
    codes, number = isotherms.codes, len(isotherms)
    counts = np.bincount(codes[control], minlength=number + 1)
    totals = np.bincount(codes[control], recovery[control], minlength=number + 1)
    dosed = ~no_sorbent & (tubes.status != BLANK)
    alone = (counts > 0) & (np.bincount(codes[dosed], minlength=number + 1) == 0)
    common = alone.copy()
    if isotherms.unlabelled is not None:
        common[codes[isotherms.unlabelled]] = True
    real = np.flatnonzero(~common[:number])
    if not len(real):
        return Controls((totals / counts)[:number], np.zeros(number, bool))

    means = totals / counts
    lacking = real[counts[real] == 0]
    if len(lacking):
        means[lacking] = _borrowed(isotherms, real, lacking, totals * common, counts * common)
    return Controls(means[:number], alone[:number])


def _added(tubes: Tubes) -> Floats:
    """The ci of each tube as a control. One that was recovered from X would only repeat its ce."""
    ci = np.full_like(tubes.ce, np.nan) if tubes.recovered else tubes.ci
    if tubes.nominal is not None:
        ci = np.where(np.isnan(ci), tubes.nominal, ci)
    return np.where((ci > 0) & (tubes.status != BLANK), ci, np.nan)


def _borrowed(
    isotherms: Isotherms, real: Ints, lacking: Ints, totals: Floats, counts: Ints
) -> Floats:
    """The mean recovery of the common controls, for each isotherm that is `lacking` its own.

    With several label columns, a control labelled (no soil, atrazine) serves only the isotherms
    of atrazine: it must agree with them in each label that a real isotherm also has.
    """
    index, lenders = isotherms.index, np.flatnonzero(counts)
    if not isinstance(index, pd.MultiIndex) or not len(lenders) or lenders[-1] == len(index):
        return np.full(len(lacking), totals.sum() / counts.sum())
    labels = np.column_stack(index.codes)
    binding = np.column_stack([np.isin(column[lenders], column[real]) for column in labels.T])
    total, count = np.zeros((2, len(lacking)))
    for pattern in np.unique(binding, axis=0):
        alike = lenders[(binding == pattern).all(axis=1)]
        keys = labels[np.concatenate([alike, lacking])] * pattern
        groups = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        of_lenders, of_lacking = groups[: len(alike)], groups[len(alike) :]
        total += np.bincount(of_lenders, totals[alike], len(groups))[of_lacking]
        count += np.bincount(of_lenders, counts[alike], len(groups))[of_lacking]
    return total / count
