"""The workbook to fill in."""

import pandas as pd

from .workbook import workbook_bytes

# Filled-in copies must open in every later release: see tests/saved.
_COLUMNS = {
    "Isotherm": "The name of the soil or sorbent. Tubes with one name are fitted together.",
    "Nominal (mg/L)": "Optional: the intended concentration. Fill it in only if Ci was analysed.",
    "Ci (mg/L)": "The initial concentration. Tubes dosed from one solution have the same value.",
    "Ce (mg/L)": "The concentration at equilibrium. Write <LOQ or n.d. where there is no number.",
    "Mass (g)": "The dry mass of the sorbent; 0 for a control without any.",
    "Volume (mL)": "The volume of the solution.",
    "Organic carbon (%)": "Optional: for KFoc.",
    "Remarks": "Optional: anything you like.",
}
_STEPS = [
    "On the sheet Tubes, fill in one row for each tube, with replicates below one another.",
    "Change the units in the headers to yours, such as ug/L, mmol/L or Bq/mL.",
    "Save the file, and run: freundlich fit FILE.xlsx --out report.html",
    "",
]


def template_bytes() -> bytes:
    guide = [*_STEPS, *(f"{name}: {advice}" for name, advice in _COLUMNS.items())]
    return workbook_bytes(
        {
            "Tubes": pd.DataFrame(columns=list(_COLUMNS)),
            "Guide": pd.DataFrame({"How to use": guide}),
        }
    )
