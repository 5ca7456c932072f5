"""How often the intervals of method="auto" hold the truth, and how often a sound row is accused.

Each simulated isotherm is taken as a table of its own, and so gets its own method. The argument is
the number of isotherms for each design.
"""

import sys
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from common import langmuir, simulate

from statsmodels_freundlich import fit_isotherms

# The most isotherms in which steering points are sought at once.
CHUNK = 200
UPTAKE: dict[str, Callable[..., np.ndarray]] = {
    "freundlich": lambda c, kf, exponent, epc0=0: kf * (c**exponent - epc0**exponent),
    "langmuir": langmuir,
}


class Design(NamedTuple):
    """An experiment, and what the fit is told of it."""

    form: str
    truth: dict[str, float]
    levels: list[float]
    dose: float
    replicates: int
    nominal_known: bool = False
    unevenness: float = 0.0
    ce_and_x_alone: bool = False

    def tubes(self, number: int) -> tuple[pd.DataFrame, dict[str, Any]]:
        """Simulated tubes, and the options with which to fit them."""

        def uptake(c: np.ndarray) -> np.ndarray:
            return UPTAKE[self.form](c, **self.truth)

        tubes = simulate(uptake, self.levels, self.dose, self.replicates, number, self.unevenness)
        options: dict[str, Any] = {"by": "isotherm", "form": self.form, "progress": False}
        if self.ce_and_x_alone:
            tubes["X"] = (tubes.ci - tubes.ce) / self.dose
            options["sorbed"] = "X"
            if self.replicates > 1:
                options["level"] = "nominal"
        else:
            options["mass_per_volume"] = self.dose
            if self.nominal_known:
                options["nominal"] = "nominal"
        return tubes, options


FIVE, SIX = [0.1, 0.32, 1, 3.2, 10], [5, 10, 25, 50, 100, 200]
TRIPLICATES = Design("freundlich", {"kf": 2, "exponent": 0.8}, FIVE, 1, 3, nominal_known=True)
SINGLE = TRIPLICATES._replace(replicates=1, nominal_known=False)
SATURATING = Design("langmuir", {"qmax": 50, "kl": 0.1}, SIX, 1, 1)
ALONE = SATURATING._replace(ce_and_x_alone=True)
DESIGNS = {
    "triplicates": TRIPLICATES,
    "triplicates, sorbent CV 5 %": TRIPLICATES._replace(unevenness=0.05),
    "triplicates, sorbent CV 10 %": TRIPLICATES._replace(unevenness=0.1),
    "triplicates, sorbent CV 20 %": TRIPLICATES._replace(unevenness=0.2),
    "duplicates, no nominal ci": TRIPLICATES._replace(replicates=2, nominal_known=False),
    "single tubes": SINGLE,
    "single tubes, sorbent CV 10 %": SINGLE._replace(unevenness=0.1),
    "about 30 % sorbed": TRIPLICATES._replace(truth={"kf": 0.55, "exponent": 0.9}),
    "5 % sorbed": TRIPLICATES._replace(truth={"kf": 0.055, "exponent": 0.9}),
    "10 % sorbed, single tubes": SINGLE._replace(truth={"kf": 0.11, "exponent": 0.9}),
    "native solute": Design(
        "freundlich",
        {"kf": 8000, "exponent": 0.6, "epc0": 30},
        [0, 77, 155, 310, 620, 1240],
        0.0013,
        1,
    ),
    "Langmuir": SATURATING,
    "Langmuir, sorbent CV 10 %": SATURATING._replace(unevenness=0.1),
    "Freundlich, ce and X alone": SINGLE._replace(ce_and_x_alone=True),
    "Langmuir, ce and X alone": ALONE,
    "the same, 12 % sorbed at the top": ALONE._replace(levels=[*SIX, 400]),
    "ce and X alone, triplicates": ALONE._replace(replicates=3),
    "the same with sorbent CV 10 %": ALONE._replace(replicates=3, unevenness=0.1),
}


def answers(design: Design, number: int) -> pd.DataFrame:
    """Isotherms that would get the same method alone are fitted together, which is quicker."""
    tubes, options = design.tubes(number)
    if design.form != "freundlich" or design.ce_and_x_alone:
        return fit_isotherms(tubes, method="auto", **options)
    weighted = fit_isotherms(tubes, method="wls", **options)
    doubted = (weighted.n_excluded > 0) | ~(weighted.delta_min >= 0.3)
    group = np.select([doubted, weighted.chi2_pvalue < 0.1], [0, 1], 2)
    parts = tubes.groupby(group[tubes.isotherm])
    return pd.concat(fit_isotherms(part, method="auto", **options) for _, part in parts)


def coverage(design: Design, table: pd.DataFrame) -> str:
    held = [
        ((table[f"{name}_lower"] <= truth) & (truth <= table[f"{name}_upper"])).mean()
        for name, truth in design.truth.items()
        if name in table
    ]
    return ", ".join(f"{100 * share:.1f}" for share in held)


def false_alarms(design: Design, number: int, nls: bool) -> float:
    """The share of sound isotherms in which a point is said to steer the fit."""
    tubes, options = design.tubes(number)
    method = "nls" if nls else "auto"
    accused = 0
    for _, part in tubes.groupby(tubes.isotherm // CHUNK):
        table = fit_isotherms(part, method=method, **options)
        accused += table.notes.str.contains("one point steers").sum()
    return 100 * accused / number


def main(number: int) -> None:
    warnings.simplefilter("ignore")
    rows = {}
    for name, design in DESIGNS.items():
        table = answers(design, number)
        tubes, options = design.tubes(number)
        shares = table.method.value_counts(normalize=True)
        rows[name] = {
            "answer": ", ".join(f"{method} {share:.0%}" for method, share in shares.items()),
            "held, %": coverage(design, table),
            "default held, %": coverage(design, fit_isotherms(tubes, **options)),
            "false alarms, %": false_alarms(design, number, nls=False),
        }
        if "epc0" not in design.truth:
            rows[name]["with nls, %"] = false_alarms(design, number, nls=True)
    print(f"{number:,} simulated isotherms for each design; 95 % intervals")
    print(pd.DataFrame(rows).T.to_string(na_rep=""))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
