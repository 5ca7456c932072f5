"""Coverage of least squares on X, beside the usual intervals of curve_fit, on simulated designs.

Both have the same estimates. The fit is told only ce and X, and which tubes are replicates. The
argument is the number of isotherms for each design.
"""

import sys
import warnings

import pandas as pd
from balance_coverage import (
    BOESTENS,
    REDLICH_PETERSON,
    TOTH,
    WIDE,
    Design,
    by_curve_fit,
    simulate_design,
)

from statsmodels_freundlich import fit_isotherms

LEAST_COVERAGE = 0.895
# curve_fit is slow, and its intervals are far enough from 95 % for fewer isotherms to show it.
MOST_FOR_CURVE_FIT = 500
EIGHT = [1, 2.5, *WIDE]
CURVES = {
    "linear": Design("linear", {"kd": 2}, BOESTENS, 1, 1, {}),
    "Freundlich": Design("freundlich", {"kf": 2, "exponent": 0.8}, BOESTENS, 1, 1, {}),
    "Freundlich, 8 levels": Design("freundlich", {"kf": 5, "exponent": 0.5}, EIGHT, 1, 1, {}),
    "Langmuir": Design("langmuir", {"qmax": 50, "kl": 0.1}, WIDE, 1, 1, {}),
    "Langmuir, strong sorption": Design("langmuir", {"qmax": 150, "kl": 0.5}, WIDE, 1, 1, {}),
    "Langmuir, unsaturated": Design("langmuir", {"qmax": 500, "kl": 0.003}, WIDE, 1, 1, {}),
    "Temkin": Design("temkin", {"bt": 9, "kt": 1.5}, WIDE, 1, 1, {}),
    "Sips": Design("sips", {"qmax": 50, "ks": 0.1, "exponent": 0.8}, EIGHT, 1, 1, {}),
    "Redlich-Peterson": REDLICH_PETERSON._replace(replicates=1),
    "Toth": TOTH._replace(replicates=1),
}
VARIANTS = {
    "single tubes": {},
    "triplicates": {"replicates": 3},
    "uneven sorbent": {"unevenness": 0.1},
    "triplicates, uneven": {"replicates": 3, "unevenness": 0.1},
}


def coverage(table: pd.DataFrame, truth: dict[str, float]) -> list[float]:
    """A fit without an interval counts as a miss."""
    return [
        ((table[f"{name}_lower"] <= value) & (value <= table[f"{name}_upper"])).mean()
        for name, value in truth.items()
    ]


def in_percent(shares: list[float]) -> str:
    return ", ".join(f"{100 * share:.0f}" for share in shares)


def main(number: int = 2000) -> None:
    rows = {}
    for curve, single in CURVES.items():
        for variant, changes in VARIANTS.items():
            design = single._replace(**changes)
            tubes = simulate_design(design, number)
            tubes["sorbed"] = (tubes.ci - tubes.ce) / tubes.mass_per_volume
            table = fit_isotherms(
                tubes[["isotherm", "nominal", "ce", "sorbed"]],
                by="isotherm",
                sorbed="sorbed",
                level="nominal",
                method="nls",
                form=design.form,
                progress=False,
            )
            ours = coverage(table, design.truth)
            usual = by_curve_fit(tubes[tubes.isotherm < MOST_FOR_CURVE_FIT], design)
            rows[curve, variant] = {
                "ours, %": in_percent(ours),
                "curve_fit, %": in_percent(coverage(usual, design.truth)),
                "under 90 %": "yes" if min(ours) < LEAST_COVERAGE else "",
            }
    print(f"{number:,} simulated isotherms a design; each figure is for one parameter, in order")
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*map(int, sys.argv[1:]))
