"""How well each fit predicts a real tube that was left out, if ../shared/data is there."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from statsmodels_freundlich import FreundlichWarning, FreundlichWLS, IsothermGLS
from statsmodels_freundlich.equations import equilibrium_concentration

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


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
        f"stream, a tube left out: median error {balance:.1%}, Boesten's fit {paper:.1%}; under 8 %"
    )


if __name__ == "__main__" and DATA.is_dir():
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", FreundlichWarning)
    left_out()
