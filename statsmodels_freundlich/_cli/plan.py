"""Rank designs for the next experiment."""

from __future__ import annotations

import argparse
from typing import Any

import pandas as pd

from .._display.blocks import Table
from .._display.numbers import percent, rounded
from .._display.tables import flat
from .._display.text import cite, wrapped
from .._output import files
from .._output.terminal import aligned
from .._output.text_tables import table_text
from .._simulation.planning import USUAL_RATIOS, USUAL_TUBES, plan_experiment
from ..exceptions import InputError
from .console import print_data
from .values import in_unit

_PLAIN = ["kf", "exponent", "gamma_i", "gamma_e", "tubes", "target_cv", "parameter", "top"]
_PLAIN += ["min_delta", "min_levels", "min_replicates", "min_span"]
# A design is one line, even where its list of ci is long.
_WIDEST = 1000
_KEY = (
    "The designs are ranked by the half-width (+-) of their 95 % intervals. That assumes that both "
    "CVs are estimated from the experiment, so analyse the ci of every level."
)


def run(options: argparse.Namespace) -> None:
    units = [unit.resolved("L").name for _, unit in options.ci_range if unit]
    if len(set(units)) > 1 and not (options.c_ref and options.c_ref[1]):
        raise InputError('--ci-range has two units. Say where KF holds, as in --c-ref "1 mg/L".')
    unit, c_ref = next(iter(units), None), options.c_ref or (1.0, None)
    if unit is None and (options.loq[1] or c_ref[1]):
        raise InputError('--ci-range needs a unit too, as in --ci-range "0.1 mg/L" "10 mg/L".')
    ratios = [in_unit("--mass-per-volume", r, "kg/L") for r in options.mass_per_volume or ()]
    given = {name: value for name in _PLAIN if (value := getattr(options, name)) is not None}
    given |= {
        "ci_range": [in_unit("--ci-range", end, unit or "") for end in options.ci_range],
        "loq": in_unit("--loq", options.loq, unit or ""),
        "c_ref": in_unit("--c-ref", c_ref, unit or ""),
        "mass_per_volume": ratios or USUAL_RATIOS,
    }
    designs = plan_experiment(**given)
    if options.format == "summary":
        print(_heading(given, unit), _table(designs), wrapped([_KEY], 0), sep="\n\n")
    elif options.format == "csv":
        print_data(files.csv_text(flat(designs.assign(levels=designs["levels"].map(_listed)))))
    else:
        print_data(files.json_text(flat(designs).assign(ce_unit=unit)))


def _listed(values: Any) -> str:
    return " ".join(f"{value:g}" for value in values)


def _heading(given: dict[str, Any], unit: str | None) -> str:
    low, high = sorted(given["ci_range"])
    unit = f" {unit}" if unit else ""
    aim = [f"at most {given['tubes']} tubes"] if "tubes" in given else []
    if "target_cv" in given:
        aim.append(f"a CV of {percent(given['target_cv'])}, in the fewest tubes")
    guess = f"KF = {given['kf']:g} L/kg at c_ref = {given['c_ref']:g}{unit}"
    return aligned(
        [
            ("Guess", f"{guess}, N = {given['exponent']:g}"),
            ("CVs", f"ci {percent(given['gamma_i'])}, ce {percent(given['gamma_e'])}"),
            ("ci", f"{low:g} to {high:g}{unit}"),
            ("LOQ", f"{given['loq']:g}{unit}" if given["loq"] else "none given"),
            ("M/V", f"{_listed(given['mass_per_volume'])} kg/L"),
            ("Aim", "; ".join(aim) or f"at most {USUAL_TUBES} tubes"),
        ]
    )


def _table(designs: pd.DataFrame) -> str:
    def each(column: str, form: Any) -> pd.Series:
        return designs[column].map(form)

    def whole_percent(fraction: float) -> str:
        return f"{100 * fraction:.0f}"

    shown = {
        "M/V": each("mass_per_volume", "{:.3g}".format),
        "levels x tubes": each("n_levels", str) + " x " + each("replicates", str),
        "CV(KF)": each("kf_cv", percent),
        "CV(N)": each("exponent_cv", percent),
        "+-KF": each("kf_margin", percent),
        "+-N": each("exponent_margin", percent),
        "sorbed, %": each("delta_min", whole_percent) + "-" + each("delta_max", whole_percent),
        "lowest ce": each("ce_min", lambda ce: rounded(ce, 3)),
    }
    citations, notes = cite(designs["notes"].str.split("; "))
    cells = pd.DataFrame(shown).assign(notes=citations, ci=each("levels", _listed))
    return table_text(Table(cells, left=("notes", "ci"), notes=notes), _WIDEST)
