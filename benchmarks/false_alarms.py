"""How often the reader doubts a simulated table whose other columns are harmless.

Also how often it notices one more column, under a header that it does not know, that changes KF.
"""

import io
import sys
import warnings
from collections import Counter

import numpy as np
import pandas as pd

from statsmodels_freundlich import FileError, ReadingWarning, read_tubes


def isotherm(rng: np.random.Generator, ci: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The true ce at 0.2 kg/L: two times in three by Freundlich, and else by Langmuir."""
    middle, sorbed, exponent = np.median(ci), rng.uniform(0.3, 0.9), rng.uniform(0.5, 1)
    ce = np.geomspace(1e-9, 1.1, 3000) * ci.max()
    shape = ce**exponent if rng.random() < 2 / 3 else ce / (ce + middle * rng.uniform(0.5, 5))
    taken = shape * sorbed * middle / np.interp((1 - sorbed) * middle, ce, shape)
    return np.array([np.interp(c, ce + k * taken, ce) for c, k in zip(ci, times, strict=True)])


def table(rng: np.random.Generator, effect: float) -> pd.DataFrame:
    levels, copies, soils = rng.integers(4, 9), rng.integers(1, 4), rng.choice([1, 1, 2, 5])
    copies = max(copies, 2) if effect != 1 else copies
    level, copy = np.repeat(np.arange(levels), copies), np.tile(np.arange(copies), levels)
    if rng.random() < 0.25:
        level, copy = np.tile(np.arange(levels), copies), np.repeat(np.arange(copies), levels)
    nominal = np.geomspace(0.5, 0.5 * 10 ** rng.uniform(1.3, 2.5), levels).round(2)
    noise, parts = rng.choice([0.01, 0.03, 0.05, 0.1]), []
    for soil in range(soils):
        true = (nominal * rng.lognormal(0, 0.01, levels))[level]
        ce = isotherm(rng, true, np.where(copy == 0, effect, 1))
        ce = [float(f"{c:.4g}") for c in ce * rng.lognormal(0, noise, len(ce))]
        own = {"Soil": f"soil {soil}", "C0 (mg/L)": nominal[level], "Ce (mg/L)": ce}
        parts.append(pd.DataFrame(own | {"level": level, "copy": copy}))
    tubes = pd.concat(parts, ignore_index=True)
    level, copy, size = tubes.pop("level"), tubes.pop("copy"), len(tubes)
    ci, ce, mass = tubes["C0 (mg/L)"], tubes["Ce (mg/L)"], rng.normal(5, 0.02, size).round(3)
    sorbed = (ci - ce) * 25 / mass
    harmless = {
        "Tube": np.arange(size) + 1,
        "Code": [f"T{n:03}" for n in range(size)],
        "Replicate": copy + 1,
        "Rack": np.array(list("ABC"))[np.arange(size) % 3],
        "Analyst": rng.choice(["AB", "CD", "EF"], size),
        "Checked": rng.choice(["JM", "KL"], size),
        "Final pH": (6.5 - 0.05 * level + rng.normal(0, 0.1, size)).round(1),
        "pH": rng.normal(6, 0.1, size).round(1),
        "EC (uS/cm)": rng.normal(2000, 30, size).round(-1),
        "Room (°C)": rng.normal(21, 0.3, size).round(1),
        "Shaken (h)": 24,
        "Stock": np.where(level < levels / 2, "weak", "strong"),
        "Dilution": 10 ** np.ceil(np.log10(ce).clip(0)),
        "Peak": (ce * 1234).round(),
        "Uptake (%)": (100 * (1 - ce / ci)).round(),
        "Cs (mg/kg)": sorbed.round(3),
        "D": (sorbed / ce).round(1),
        "Remark": rng.choice(["", "", "", "", "cloudy", "rerun"], size),
    }
    chosen = {name: own for name, own in harmless.items() if rng.random() < 0.5}
    cause = {"Medium": np.where(copy == 0, "brine", "fresh")} if effect != 1 else {}
    return tubes.assign(**{"m (g)": mass, "V (mL)": 25}, **chosen, **cause)


def doubts(tubes: pd.DataFrame) -> list[str]:
    try:
        attrs = read_tubes(io.StringIO(tubes.to_csv(index=False))).attrs
    except FileError as error:
        return [str(error)]
    return attrs["warnings"] + [f"Split by {name!r}" for name in attrs["by"] if name != "Soil"]


def main(tables: int = 1000, seed: int = 0) -> None:
    warnings.simplefilter("ignore", ReadingWarning)
    rng = np.random.default_rng(seed)
    alarms = Counter(found[0][:70] for _ in range(tables) if (found := doubts(table(rng, 1))))
    print(f"False alarms in {alarms.total()} of {tables:,} tables; the aim is under 1 %")
    for text, count in alarms.most_common():
        print(f"{count:5} {text!r}")
    for effect in (1.2, 1.5, 2):
        noticed = sum("Medium" in " ".join(doubts(table(rng, effect))) for _ in range(tables // 10))
        print(f"A column that multiplies KF by {effect} is named in {noticed} of {tables // 10}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
