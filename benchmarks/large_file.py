"""`freundlich fit` on 100,000 rows, beside loading the model and reading them with pandas."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import EXPERIMENT, ratio, time_in_turn

FLOOR = "import sys, pandas, statsmodels_freundlich.model; pandas.read_csv(sys.argv[1])"


def python(*arguments: object) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def main(folder: Path) -> None:
    tubes = EXPERIMENT.simulate(6_667, seed=0)
    tubes.to_csv(folder / "plain.csv", index=False)
    names = {"nominal": "Nominal (mg/L)", "ci": "C0 (mg/L)", "ce": "Ceq (mg/L)"}
    typed = tubes.rename(columns=names).drop(columns="mass_per_volume")
    typed = typed.assign(isotherm="soil " + tubes.isotherm.astype(str))
    typed[["Mass (g)", "V (mL)"]] = 25, 25
    typed.to_csv(folder / "typed.csv", index=False, sep=";", decimal=",", float_format="%.5g")
    fit = partial(python, "-m", "statsmodels_freundlich", "fit")
    jobs = {
        "plain, as csv": partial(fit, folder / "plain.csv", "--format", "csv"),
        "plain, as a summary": partial(fit, folder / "plain.csv"),
        "units and decimal commas, as csv": partial(fit, folder / "typed.csv", "--format", "csv"),
    }
    floor = partial(python, "-c", FLOOR, folder / "plain.csv")
    least, *seconds = time_in_turn(floor, *jobs.values(), rounds=7)
    print(f"{len(tubes):,} rows; starting and reading take {np.median(least):.2f} s")
    for name, own in zip(jobs, seconds, strict=True):
        print(f"{name}: {ratio(own, least)} times that; at most 2")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
