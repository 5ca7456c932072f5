"""How long --help, a mistyped command and a report take, beside loading the package's model."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import ratio, simulate, time_in_turn


def python(*arguments: str, status: int = 0) -> Callable[[], None]:
    def run() -> None:
        done = subprocess.run([sys.executable, *arguments], capture_output=True, check=False)
        assert done.returncode == status, done.stderr

    return run


def main(folder: Path) -> None:
    # Weak sorption, so that the report has the balance fit too.
    tubes = simulate(lambda c: 300 * c**0.7, [1, 10, 100, 1000, 10_000], 0.005, 1, 23)
    tubes = tubes.drop(columns=["nominal", "mass_per_volume"]).assign(
        **{"Mass (g)": 0.25, "V (mL)": 50}
    )
    tubes.rename(columns={"ci": "Ci (ug/L)", "ce": "Ce (ug/L)"}).to_excel(
        folder / "t.xlsx", index=False
    )
    program = ("-m", "statsmodels_freundlich")
    start, *times = time_in_turn(
        python("-c", "from statsmodels_freundlich import FreundlichWLS"),
        python(*program, "--help"),
        python(*program, "fti", status=2),
        python(*program, "fit", str(folder / "t.xlsx"), "--out", str(folder / "report.html")),
        rounds=7,
    )
    print(f"start-up with statsmodels: {np.median(start):.2f} s")
    aims = {"--help": 0.1, "a mistyped command": 0.1, "a report on 23 isotherms": 2}
    for (name, aim), own in zip(aims.items(), times, strict=True):
        print(f"{name}: {np.median(own):.2f} s, {ratio(own, start)} times that; aim for {aim}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
