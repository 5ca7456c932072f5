"""Every form, by both estimators, on every real isotherm in ../shared/data, if that is there."""

import time
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from statsmodels_freundlich import FreundlichWarning, fit_isotherms
from statsmodels_freundlich._form_names import FORM_NAMES

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
WEIGHED = {"by": "isotherm", "mass": "mass", "volume": "volume"}
FILES: dict[str, dict[str, Any]] = {
    "woodchip.csv": {"mass": "mass", "volume": "volume"},
    "radium.csv": WEIGHED,
    "pfoa.csv": WEIGHED,
    "stream.csv": WEIGHED,
    "metals.csv": {"by": "isotherm", "mass_per_volume": "ratio"},
    "phosphate.csv": {"by": "Adsorbent", "ce": "Ce (mg/L)", "sorbed": "qe (mg/g)"},
    "plateau.csv": {"by": "case", "ce": "Ce", "sorbed": "q"},
    "as-saved/bentonite.csv": {"by": ["chemical", "temp_K"], "ce": "ce_mg_L", "sorbed": "qe_mg_g"},
}


def read(name: str) -> pd.DataFrame:
    header_row = 1 if name.startswith("as-saved") else 0
    return pd.read_csv(DATA / name, header=header_row).dropna(how="all")


def counts(table: pd.DataFrame) -> dict[str, int]:
    outside = 0
    for lower in table.filter(like="_lower"):
        name = lower.removesuffix("_lower")
        outside += ((table[name] < table[lower]) | (table[name] > table[f"{name}_upper"])).sum()
    failed = table.notes.str.contains("Not fitted")
    too_few = table.notes.str.contains("fewer")
    return {
        "isotherms": len(table),
        "at a limit": table.notes.str.contains("at a limit").sum(),
        "too few points": (failed & too_few).sum(),
        "otherwise not fitted": (failed & ~too_few).sum(),
        "no interval": table.notes.str.contains("no uncertainty").sum(),
        "outside its interval": outside,
    }


def main() -> None:
    tubes = {name: read(name) for name in FILES}
    rows = {}
    for method in ("gls", "nls"):
        for form in FORM_NAMES:
            start = time.process_time()
            tables = [
                fit_isotherms(tubes[name], method=method, form=form, progress=False, **options)
                for name, options in FILES.items()
            ]
            seconds = round(time.process_time() - start)
            rows[method, form] = counts(pd.concat(tables, ignore_index=True)) | {"s": seconds}
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__" and DATA.is_dir():
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", FreundlichWarning)
    main()
