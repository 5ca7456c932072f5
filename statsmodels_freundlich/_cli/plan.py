"""Rank designs for the next experiment."""

from __future__ import annotations

import argparse
from typing import Any

import pandas as pd

from .._output import files
from .._output.overview import aligned, rounded, with_notes, wrapped
from .._output.summary import percent
from .._simulation.planning import USUAL_RATIOS, USUAL_TUBES, plan_experiment
from ..exceptions import InputError
from .console import fraction, in_unit, noted_table, print_data, quantity

EXAMPLES = """\
examples:
  freundlich plan --kf 3 --exponent 0.9 --gamma-i 1% --gamma-e 5% --tubes 15
  freundlich plan --kf 12 --exponent 0.8 --gamma-i 1% --gamma-e 4% --target-cv 2% \\
      --ci-range "0.05 mg/L" "5 mg/L" --loq "2 ug/L" --mass-per-volume 1:5 1:10 1:25"""

_PLAIN = ["kf", "exponent", "gamma_i", "gamma_e", "tubes", "target_cv", "parameter", "top"]
_PLAIN += ["min_delta", "min_levels", "min_replicates", "min_span"]
_KEY = (
    "Designs rank by the half-width of their 95 % intervals (+-) when both CVs are estimated from "
    "the experiment, which needs each level's ci to be analysed."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the guess, and the lab's precision (required)").add_argument
    add("--kf", type=float, required=True, help="in L/kg")
    add("--exponent", type=float, required=True, metavar="N", help="which others write 1/n")
    add("--gamma-i", type=fraction, required=True, metavar="CV", help="of ci, such as 1%%")
    add("--gamma-e", type=fraction, required=True, metavar="CV", help="of ce, such as 5%%")

    add = parser.add_argument_group("the lab's limits").add_argument
    pair: dict[str, Any] = {"nargs": 2, "metavar": ("LOW", "HIGH")}
    add(
        "--ci-range",
        type=quantity,
        default=[(0.1, None), (10, None)],
        help="default: 0.1 10",
        **pair,
    )
    about = 'each ratio that can be used, such as 0.2, 1:5 or "200 g/L"; default: 1:100 to 1:1'
    add("--mass-per-volume", type=quantity, action="extend", nargs="+", metavar="R", help=about)
    add("--loq", type=quantity, default="0", metavar="C", help="limit of quantification for ce")
    add("--tubes", type=int, help=f"the most to use; {USUAL_TUBES} if there is no target")
    add("--target-cv", type=fraction, metavar="CV", help="find the fewest tubes that reach this")
    add("--min-delta", type=fraction, metavar="D", help="least fraction sorbed; default: 30%%")
    add("--min-levels", type=int, metavar="L", help="default: 5")
    add("--min-replicates", type=int, metavar="U", help="default: 2")
    add("--min-span", type=float, metavar="F", help="highest ci over lowest; default: 100")

    add = parser.add_argument_group("ranking and output").add_argument
    add("--c-ref", type=quantity, metavar="C", help="default: 1 in the unit of ci")
    add("--parameter", choices=("both", "kf", "exponent"), help="whose precision counts")
    add("--top", type=int, help="how many designs; default: 10")
    add("--format", choices=("summary", "csv", "json"), default="summary", help="what is printed")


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
        print_data(
            files.csv_text(files.flat(designs.assign(levels=designs["levels"].map(_listed))))
        )
    else:
        print_data(files.json_text(files.flat(designs).assign(ce_unit=unit)))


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
        "delta, %": each("delta_min", whole_percent) + "-" + each("delta_max", whole_percent),
        "lowest ce": each("ce_min", lambda ce: rounded(ce, 3)),
    }
    table, notes = with_notes(pd.DataFrame(shown), designs["notes"].str.split("; "))
    return noted_table(table.assign(ci=each("levels", _listed)), notes, ("notes", "ci"))
