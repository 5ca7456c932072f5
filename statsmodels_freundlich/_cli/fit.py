"""Fit the isotherms in a CSV file or a workbook."""

from __future__ import annotations

import argparse

import pandas as pd

from .._messages import suggestion
from .._output.fitted_file import FittedFile, Settings
from .._reading.text import fold
from .._uncertainty.scale_and_df import COV_TYPES
from ..exceptions import InputError, NotEstimableError
from . import file_flags, outputs
from .console import fraction, in_unit, quantity
from .file_input import read_file

EXAMPLES = """\
examples:
  freundlich fit tubes.xlsx --out report.html
  freundlich fit tubes.csv --mass "5 g" --volume "25 mL" --c-ref "1 ug/L" --gamma-e 5%
  freundlich fit study.xlsx --where type=sample --by soil --pool --out results.xlsx
  freundlich fit tubes.csv --compare --plot fit.png
  freundlich fit tubes.csv --ci Start --ce "Day 2" --unit mass=g --format csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    file_flags.add_arguments(parser)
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
    tubes = read_file(options)
    settings = Settings(
        gamma_i=options.gamma_i,
        gamma_e=options.gamma_e,
        c_ref=_c_ref(options, tubes.attrs["ce_unit"]),
        invalid=options.invalid,
        pool=_pool(options, tubes),
        cov_type=options.cov_type,
        alpha=options.alpha,
    )
    fitted_file = FittedFile(outputs.source_name(options.file), tubes, settings)
    if not len(fitted_file.fitted):
        reason = fitted_file.results.notes()[0][0].removeprefix("Not fitted. ")
        taken = "; ".join(f"{role}: {source}" for role, source in tubes.attrs["taken"].items())
        raise NotEstimableError(f"No isotherm can be fitted. {reason} Read as {taken}.")
    outputs.deliver(fitted_file, options)


def _alpha(text: str) -> float:
    if 0 < quantity(text)[0] < 50 and fraction(text) < 0.5:
        return fraction(text)
    raise argparse.ArgumentTypeError("give what the intervals leave out: 0.05 for 95 %")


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
