"""Coverage and bias of the mass-balance fit, beside Boesten's and curve_fit, on simulated designs.

The first argument is the number of isotherms for each design. Any others choose the designs whose
names contain them.
"""

import contextlib
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from common import langmuir, simulate
from scipy import optimize, stats

from statsmodels_freundlich import fit_isotherms

UPTAKE: dict[str, Callable[..., np.ndarray]] = {
    "freundlich": lambda c, kf, exponent, epc0=0: kf * (c**exponent - epc0**exponent),
    "linear": lambda c, kd: kd * c,
    "langmuir": langmuir,
    "temkin": lambda c, bt, kt: bt * np.log(kt * c),
    "sips": lambda c, qmax, ks, exponent: qmax / (1 + (ks * c) ** -exponent),
    "redlich_peterson": lambda c, kr, ar, exponent: kr * c / (1 + ar * c**exponent),
    "toth": lambda c, qmax, kt, exponent: qmax / (1 + (kt * c) ** -exponent) ** (1 / exponent),
}
BOESTENS, WIDE = [0.1, 0.32, 1, 3.2, 10], [5, 10, 25, 50, 100, 200]
KNOWN, ANALYSED = {"gamma_i": 0.01, "gamma_e": 0.05}, {"nominal": "nominal"}


class Design(NamedTuple):
    """An experiment, and what the fit is told of it."""

    form: str
    truth: dict[str, float]
    levels: list[float]
    doses: float | list[float]
    replicates: int
    options: dict[str, Any]
    unevenness: float = 0.0


PLAIN = Design("freundlich", {"kf": 2, "exponent": 0.8}, BOESTENS, 1, 3, ANALYSED)
REDLICH_PETERSON = Design(
    "redlich_peterson", {"kr": 8, "ar": 0.5, "exponent": 0.8}, [1, 2.5, *WIDE], 1, 3, ANALYSED
)
TOTH = REDLICH_PETERSON._replace(form="toth", truth={"qmax": 60, "kt": 0.2, "exponent": 0.6})
DESIGNS = {
    "Boesten's": PLAIN,
    "5 % sorbed": PLAIN._replace(truth={"kf": 0.055, "exponent": 0.9}),
    "10 % sorbed, single tubes": Design(
        "freundlich", {"kf": 0.11, "exponent": 0.9}, BOESTENS, 1, 1, {}
    ),
    "native solute": Design(
        "freundlich",
        {"kf": 8000, "exponent": 0.6, "epc0": 30},
        [0, 77, 155, 310, 620, 1240],
        0.0013,
        1,
        {},
    ),
    "uneven sorbent": PLAIN._replace(unevenness=0.1),
    "one ci, five doses": PLAIN._replace(
        levels=[5], doses=[0.3, 0.6, 1.2, 2.5, 5], replicates=1, options=KNOWN
    ),
    "Langmuir": Design("langmuir", {"qmax": 50, "kl": 0.1}, WIDE, 1, 1, {}),
    "Langmuir, unsaturated": Design("langmuir", {"qmax": 500, "kl": 0.003}, WIDE, 1, 3, ANALYSED),
    "Sips": Design(
        "sips", {"qmax": 50, "ks": 0.1, "exponent": 0.8}, [1, 2.5, *WIDE], 1, 3, ANALYSED
    ),
    "Redlich-Peterson": REDLICH_PETERSON,
    "Redlich-Peterson, single tubes": REDLICH_PETERSON._replace(replicates=1, options={}),
    "Toth": TOTH,
    "Toth, single tubes": TOTH._replace(replicates=1, options={}),
    "Toth, nearly Freundlich": TOTH._replace(truth={"qmax": 5000, "kt": 0.05, "exponent": 0.15}),
}


def by_curve_fit(tubes: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Started at the truth, which flatters it."""
    truth, rows = list(design.truth.values()), []
    for _, own in tubes.groupby("isotherm"):
        params = margin = np.full(len(truth), np.nan)
        ci, ce, dose = own[["ci", "ce", "mass_per_volume"]].to_numpy().T
        with contextlib.suppress(RuntimeError):
            params, covariance = optimize.curve_fit(
                UPTAKE[design.form], ce, (ci - ce) / dose, truth
            )
            margin = stats.t.ppf(0.975, len(own) - len(truth)) * np.sqrt(covariance.diagonal())
        rows.append([*params, *(params - margin), *(params + margin)])
    names = [name + end for end in ("", "_lower", "_upper") for name in design.truth]
    return pd.DataFrame(rows, columns=names)


def scores(table: pd.DataFrame, truth: dict[str, float]) -> dict[str, str]:
    """A fit without an interval counts as a miss."""
    fitted = {name: value for name, value in truth.items() if name in table}
    held = [
        ((table[f"{n}_lower"] <= v) & (v <= table[f"{n}_upper"])).mean() for n, v in fitted.items()
    ]
    return {
        "coverage, %": ", ".join(f"{100 * share:.0f}" for share in held),
        "median bias, %": ", ".join(
            f"{100 * (table[n].median() / v - 1):+.0f}" for n, v in fitted.items()
        ),
        "outside 92-98 %": "" if all(0.915 <= share < 0.985 for share in held) else "yes",
    }


def simulate_design(design: Design, number: int) -> pd.DataFrame:
    return simulate(
        lambda c: UPTAKE[design.form](c, **design.truth),
        design.levels,
        design.doses,
        design.replicates,
        number,
        design.unevenness,
    )


def with_slope(truth: dict[str, float]) -> dict[str, float]:
    """With native solute, the slope of Freundlich's curve at EPC0 is scored too, last."""
    if "epc0" not in truth:
        return truth
    slope = truth["kf"] * truth["exponent"] * truth["epc0"] ** (truth["exponent"] - 1)
    return truth | {"slope_epc0": slope}


def main(number: int = 4000, chosen: Sequence[str] = ()) -> None:
    rows = {}
    for name, design in DESIGNS.items():
        if chosen and not any(part in name for part in chosen):
            continue
        tubes = simulate_design(design, number)
        options = {"by": "isotherm", "mass_per_volume": "mass_per_volume"} | design.options
        tables = {
            "balance": fit_isotherms(
                tubes, method="gls", form=design.form, progress=False, **options
            )
        }
        if design.form == "freundlich":
            tables["Boesten"] = fit_isotherms(tubes, **options)
        tables["curve_fit"] = by_curve_fit(tubes, design)
        for fit, table in tables.items():
            rows[name, fit] = scores(table, with_slope(design.truth))
    print(f"{number:,} simulated isotherms a design; each figure is for one parameter, in order")
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*map(int, sys.argv[1:2]), chosen=sys.argv[2:])
