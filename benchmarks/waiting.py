"""How long --help, a mistyped command and a report take, beside loading the package's model."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from common import ratio, simulate, time_in_turn


def python(*arguments: str, status: int = 0) -> Callable[[], None]:
    def run() -> None:
        done = subprocess.run([sys.executable, *arguments], capture_output=True, check=False)
        assert done.returncode == status, done.stderr

    return run


def native_sediments(number: int) -> pd.DataFrame:
    """Simulated sediments that release solute, each with a blank and five single tubes."""
    rng = np.random.default_rng(0)
    ci, ratio = np.array([0, 50, 100, 200, 400, 800]), 0.0025
    grid = np.geomspace(1, 1000, 2000)
    tables = []
    for sediment in range(number):
        kf, epc0 = rng.lognormal(np.log(2e4), 0.5), rng.uniform(10, 40)
        ce = np.interp(ci, grid + ratio * kf * (grid**0.3 - epc0**0.3), grid)
        measured = ce * rng.lognormal(0, 0.08, len(ci))
        columns = {"Sample": f"s{sediment}", "Ci (ug/L)": ci, "Ce (ug/L)": measured}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables).assign(**{"Mass (g)": 0.1, "V (mL)": 40})


def main(folder: Path) -> None:
    # Weak sorption, so that the report has the mass-balance fit.
    tubes = simulate(lambda c: 300 * c**0.7, [1, 10, 100, 1000, 10_000], 0.005, 1, 23)
    tubes = tubes.drop(columns=["nominal", "mass_per_volume"]).assign(
        **{"Mass (g)": 0.25, "V (mL)": 50}
    )
    tubes.rename(columns={"ci": "Ci (ug/L)", "ce": "Ce (ug/L)"}).to_excel(
        folder / "t.xlsx", index=False
    )
    native_sediments(78).to_csv(folder / "sediments.csv", index=False)
    program = ("-m", "statsmodels_freundlich")
    start, *times = time_in_turn(
        python("-c", "from statsmodels_freundlich import FreundlichWLS"),
        python(*program, "--help"),
        python(*program, "fti", status=2),
        python(*program, "fit", str(folder / "t.xlsx"), "--out", str(folder / "report.html")),
        python(*program, "fit", str(folder / "sediments.csv"), "--out", str(folder / "r.html")),
        rounds=7,
    )
    print(f"start-up with statsmodels: {np.median(start):.2f} s")
    aims = {
        "--help": 0.1,
        "a mistyped command": 0.1,
        "a report on 23 isotherms": 2,
        "a report on 78 isotherms with native solute": 3,
    }
    for (name, aim), own in zip(aims.items(), times, strict=True):
        print(f"{name}: {np.median(own):.2f} s, {ratio(own, start)} times that; aim for {aim}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
