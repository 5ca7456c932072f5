"""`freundlich fit` on 50 rows with 2,000 unused columns, beside the same tubes without them."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import ratio, time_in_turn

ROWS, UNUSED = 50, 2_000


def fit(path: Path) -> None:
    command = [sys.executable, "-m", "statsmodels_freundlich", "fit", str(path)]
    subprocess.run(command, check=True, capture_output=True)


def write_files(folder: Path) -> None:
    rng = np.random.default_rng(0)
    ce = np.repeat(np.geomspace(0.1, 10, 10), ROWS // 10)
    tubes = pd.DataFrame(
        {
            "C0 (mg/L)": (ce + 0.2 * 10 * ce**0.8).round(3),
            "Ce (mg/L)": (ce * rng.lognormal(0, 0.03, ROWS)).round(4),
            "Mass (g)": 5,
            "V (mL)": 25,
        }
    )
    tubes.to_csv(folder / "narrow.csv", index=False)
    fillings = {
        "numbers": rng.uniform(1, 100, (ROWS, UNUSED)).round(2),
        "labels": rng.choice(["red", "green", "blue", "grey", "pink"], (ROWS, UNUSED)),
    }
    for name, cells in fillings.items():
        unused = pd.DataFrame(cells, columns=[f"extra {number}" for number in range(UNUSED)])
        tubes.join(unused).to_csv(folder / f"{name}.csv", index=False)


def main(folder: Path) -> None:
    write_files(folder)
    names = ("numbers", "labels")
    jobs = [partial(fit, folder / f"{name}.csv") for name in ("narrow", *names)]
    least, *seconds = time_in_turn(*jobs, rounds=5)
    print(f"Starting and fitting {ROWS} tubes take {np.median(least):.2f} s")
    for name, own in zip(names, seconds, strict=True):
        print(
            f"with {UNUSED:,} unused columns of {name}: {ratio(own, least)} times that; at most 3"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
