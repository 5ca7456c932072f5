"""Findings that are worth knowing, and need no warning."""

from __future__ import annotations

import numpy as np

from ..._messages import either, option
from ..kind import Gravity, Kind
from ..phrases import blanks_rise, both_gammas, native_option, percent

KINDS = {
    "native": Kind(
        category=None,
        gravity=Gravity.SLIGHT,
        brief=(
            "native solute, since the blanks release it (an analytical background is not release: "
            "subtract it, and give {no_native})"
        ),
        short=lambda row: (
            "If the solute in the blanks is only an analytical background, subtract it and give "
            f"{native_option(False)}."
        ),
        detail=lambda row: (
            f"{blanks_rise(row)}, so the fit allows for "
            "native solute. EPC0 is the ce at which the sorbent neither takes up nor releases "
            "solute. If the rise is only an analytical background, subtract it and give "
            f"{native_option(False)}."
        ),
    ),
    "release_set_aside": Kind(
        category=None,
        gravity=Gravity.BIASED,
        brief="blanks release solute, which {no_native} sets aside",
        short=lambda row: (
            f"The blanks seem to release solute, which this fit ignores ({native_option(False)})."
        ),
        detail=lambda row: (
            f"{blanks_rise(row)}. The fit ignores that, "
            f"because you gave {native_option(False)}. If the sorbent released this solute, and "
            "it is not an analytical background, the fit is biased."
        ),
    ),
    "computed_ci": Kind(
        category=None,
        gravity=Gravity.SLIGHT,
        scope="fit",
        worst=np.argmin,
        brief="ci looks computed from nominal",
        detail=lambda row: (
            f"The CV of ci is only {percent(row['gamma_i'])}, so ci seems to be computed from the "
            "nominal concentration, and not measured. If so, "
            f"{either('leave out nominal', 'give --ignore for the nominal column')}, or give "
            f"{option('gamma_i')}."
        ),
    ),
    "one_solution": Kind(
        category=None,
        brief="one ci for all points: KF's error rests on an assumed gamma_i/gamma_e",
        short=lambda row: (
            "All points share one measurement of ci, whose error is assumed unless you give "
            f"{both_gammas()}."
        ),
        detail=lambda row: (
            "All points share one measurement of ci, so their scatter cannot show its error. The "
            "intervals assume that the CV of ci is half the CV of ce, and are too narrow if it is "
            f"larger. To do without that assumption, give {both_gammas()}."
        ),
    ),
    "too_exact": Kind(
        category=None,
        scope="fit",
        worst=np.argmin,
        brief="points fit too well to be measurements",
        short=lambda row: (
            "The points fit better than measurements usually do, so the intervals may be too "
            "narrow."
        ),
        detail=lambda row: (
            "The points lie closer to the curve than errors of 0.1 % would put them. If they were "
            "computed, or read from a fitted curve, the intervals are too narrow. Use the measured "
            "values."
        ),
    ),
    "carbon_varies": Kind(
        category=None,
        gravity=Gravity.SLIGHT,
        brief="no KFoc: organic carbon differs between tubes",
        detail=lambda row: (
            "There is no KFoc, because organic carbon differs between the tubes of one isotherm. "
            "Give one value for each isotherm."
        ),
    ),
}
