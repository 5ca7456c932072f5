"""Fit the isotherms in a CSV file or a workbook."""

from __future__ import annotations

import argparse
import sys
from typing import Any

import pandas as pd

from .._messages import suggestion
from .._output.analysis import Analysis
from .._reading.read import read_tubes
from .._reading.roles import ROLES, flag
from .._reading.text import fold
from .._uncertainty.scale_and_df import COV_TYPES
from ..exceptions import FileError, InputError, NotEstimableError
from . import outputs
from .console import fraction, in_flags, in_unit, quantity

EXAMPLES = """\
examples:
  freundlich fit tubes.xlsx --out report.html
  freundlich fit tubes.csv --mass "5 g" --volume "25 mL" --c-ref "1 ug/L" --gamma-e 5%
  freundlich fit study.xlsx --where type=sample --by soil --pool --out results.xlsx
  freundlich fit tubes.csv --compare --plot fit.png
  freundlich fit tubes.csv --ci Start --ce "Day 2" --unit mass=g --format csv"""

_ROLE_HELP = {
    "ci": "initial concentration",
    "ce": "equilibrium concentration; A,B,C for replicates side by side",
    "sorbed": "sorbed amount, in place of ci",
    "mass": 'mass of sorbent, such as "5 g"',
    "volume": 'volume of solution, such as "25 mL"',
    "mass_per_volume": 'in place of mass and volume, such as "200 g/L" or 1:5',
    "nominal": "intended ci, where ci was analysed",
    "organic_carbon": "for KFoc, such as 1.8%%",
}
_READING = (*ROLES, "level", "solution", "sheet", "by", "where", "ignore", "decimal", "encoding")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    parser.add_argument(
        "file", metavar="FILE", help="csv, tsv, xlsx, xls or ods; - for standard input"
    )
    add = parser.add_argument_group(
        "columns", "Usual headers are recognised. X is a column, or one value for all tubes."
    ).add_argument
    for role, about in _ROLE_HELP.items():
        add(flag(role), metavar="COLUMN" if role in ("ce", "sorbed") else "X", help=about)
    add("--level", metavar="COLUMN", help="label that replicates share")
    add("--solution", metavar="COLUMN", help="label of the ci measurement")
    several: dict[str, Any] = {"action": "extend", "nargs": "+"}
    add("--by", metavar="COLUMN", help="what names the isotherms", **several)
    add("--ignore", metavar="COLUMN", help="columns to pass over", **several)

    add = parser.add_argument_group("reading").add_argument
    add("--where", metavar="COLUMN=VALUE", help="keep these rows (!= drops them)", **several)
    add("--sheet", metavar="NAME", help="by default all, each a group", **several)
    add("--unit", metavar="NAME=UNIT", help="a unit that the file lacks: mass=g", **several)
    add("--decimal", metavar="MARK", help="the decimal mark, where it is in doubt")
    add("--encoding", help="of a text file, such as cp1251")

    add = parser.add_argument_group("fitting").add_argument
    add("--gamma-i", type=fraction, metavar="CV", help="known CV of ci, such as 1%%")
    add("--gamma-e", type=fraction, metavar="CV", help="known CV of ce, such as 5%%")
    add("--c-ref", type=quantity, default="1", metavar="C", help="default: 1 in the unit of ce")
    about = "pool the CVs over the file, or within the values of a column"
    add("--pool", nargs="?", const=True, default=False, metavar="COLUMN", help=about)
    add("--cov-type", type=lambda text: text.replace("-", " "), choices=COV_TYPES, default="auto")
    add("--alpha", type=_alpha, default=0.05, help="default: 0.05, for 95 %% intervals")
    add("--invalid", choices=("drop", "raise"), default="drop", help="tubes that cannot be used")
    outputs.add_arguments(parser.add_argument_group("output"))


def run(options: argparse.Namespace) -> None:
    outputs.check_targets(options)
    if options.file == "-" and sys.stdin.isatty():
        raise FileError("Nothing is piped in. Give a file's name in place of -.")
    tubes = read_tubes(
        options.file,
        unit=dict(map(_unit_pair, options.unit or ())),
        **{name: getattr(options, name) for name in _READING},
    )
    _check_dose(tubes)
    names = ("gamma_i", "gamma_e", "cov_type", "alpha", "invalid")
    settings = {name: getattr(options, name) for name in names}
    settings |= {"c_ref": _c_ref(options, tubes.attrs["ce_unit"]), "pool": _pool(options, tubes)}
    try:
        analysis = Analysis(outputs.source_name(options.file), tubes, settings)
    except InputError as error:
        raise InputError(in_flags(str(error))) from None
    if not len(analysis.fitted):
        reason = in_flags(analysis.table["notes"].iloc[0]).removeprefix("Not fitted. ")
        taken = "; ".join(f"{role}: {source}" for role, source in tubes.attrs["taken"].items())
        raise NotEstimableError(f"No isotherm can be fitted. {reason} Read as {taken}.")
    outputs.deliver(analysis, options)


def _alpha(text: str) -> float:
    if 0 < quantity(text)[0] < 50 and fraction(text) < 0.5:
        return fraction(text)
    raise argparse.ArgumentTypeError("give what the intervals leave out: 0.05 for 95 %")


def _unit_pair(text: str) -> tuple[str, str]:
    role, equals, unit = text.partition("=")
    if not equals:
        raise InputError(f"--unit {text!r} does not say of what. Write it like --unit mass=g.")
    return role.strip().lower(), unit


def _check_dose(tubes: pd.DataFrame) -> None:
    found = tubes.attrs["options"]
    missing = [role for role in ("mass", "volume") if role not in found]
    if missing and "mass_per_volume" not in found:
        examples = {"mass": '--mass "5 g"', "volume": '--volume "25 mL"'}
        raise InputError(
            f"No column is recognised as the {' or the '.join(missing)}. Name a column or a value, "
            f"as in {' '.join(examples[role] for role in missing)}, or give --mass-per-volume."
        )


def _c_ref(options: argparse.Namespace, ce_unit: str | None) -> float:
    if ce_unit is None and options.c_ref[1] is not None:
        raise InputError("--c-ref has a unit, but ce has none. Add, for instance, --unit ce=mg/L.")
    return in_unit("--c-ref", options.c_ref, ce_unit or "")


def _pool(options: argparse.Namespace, tubes: pd.DataFrame) -> bool | str:
    if isinstance(options.pool, bool):
        return options.pool
    columns = {fold(name): name for name in tubes.columns}
    if fold(options.pool) not in columns:
        near = suggestion(options.pool, tubes.columns)
        raise InputError(f"There is no column {options.pool!r} (--pool). {near}")
    return columns[fold(options.pool)]
