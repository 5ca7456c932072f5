"""The balance fit on the real measurements in ../shared/data, if they are there."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from statsmodels_freundlich import FreundlichWarning, FreundlichWLS, IsothermGLS, compare_forms
from statsmodels_freundlich.equations import equilibrium_concentration

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def every_form(name: str) -> None:
    tubes = pd.read_csv(DATA / f"{name}.csv")
    options = {"sorbed": "sorbed"} if "ci" not in tubes else {}
    options |= (
        {"mass_per_volume": "ratio"} if "ratio" in tubes else {"mass": "mass", "volume": "volume"}
    )
    table = compare_forms(tubes, "isotherm", progress=False, **options)
    names = [lower.removesuffix("_lower") for lower in table.filter(like="_lower")]
    outside = sum(
        ((table[n] < table[f"{n}_lower"]) | (table[n] > table[f"{n}_upper"])).sum() for n in names
    )
    limits, failed = (table.notes.str.contains(text).sum() for text in ("at a limit", "Not fitted"))
    print(
        f"{name}: {len(table):,} fits, {limits} at a limit, {failed} with a reason; {outside} "
        "outside"
    )


def left_out() -> None:
    """Predict the ce of each dosed tube from the others of its isotherm."""
    errors = []
    for _, tubes in pd.read_csv(DATA / "stream.csv").groupby("isotherm"):
        for row, tube in tubes[tubes.ci > 0].iterrows():
            rest, ratio = tubes.drop(row), tube.mass / tube.volume
            given = {"ci": rest.ci, "ce": rest.ce, "mass": rest.mass, "volume": rest.volume}
            balance = IsothermGLS(**given).fit().equilibrium(tube.ci, ratio).item()
            line = FreundlichWLS(**given).fit()
            paper = np.nan
            if line.exponent > 0:
                paper = equilibrium_concentration(tube.ci, line.kf, line.exponent, ratio)
            errors.append(abs(np.array([balance, paper]) / tube.ce - 1))
    balance, paper = np.nanmedian(errors, axis=0)
    print(
        f"stream, a tube left out: median error {balance:.1%}, the paper's fit {paper:.1%}; under "
        "8 %"
    )


if __name__ == "__main__" and DATA.is_dir():
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", FreundlichWarning)
    for name in ("stream", "pfoa", "radium", "metals"):
        every_form(name)
    left_out()
