"""The flags of ``freundlich kinetics``. Nothing heavy is imported, so that help is quick."""

from __future__ import annotations

import argparse

from . import file_flags
from .command import Command
from .values import fraction, significance


def _add_flags(parser: argparse.ArgumentParser) -> None:
    """A setting that is not given is None here, so that a recipe can supply it."""
    from .flags import add_output_flags  # which imports this module for its list of commands

    parser.usage = "%(prog)s FILE [options]"
    file_flags.add_arguments(parser)
    add = parser.add_argument_group("fitting").add_argument
    add(
        "--time",
        metavar="COLUMN",
        help="the column of contact times, if it is not found by itself; if its header has no "
        "unit, add --unit time=min (or s, h, d)",
    )
    add(
        "--form",
        type=str.lower,
        metavar="NAME",
        help="the equation: second_order (the default), first_order or elovich. With all, the "
        "result is the one that fits best",
    )
    add(
        "--gamma-i",
        type=fraction,
        metavar="CV",
        help="the CV of ci, such as 1%%; it is taken as half the CV of ce unless both are given",
    )
    add("--gamma-e", type=fraction, metavar="CV", help="the CV of ce, such as 2%%")
    add("--alpha", type=significance, help="0.05 (the default) gives 95 %% intervals")
    add(
        "--invalid",
        choices=("drop", "raise"),
        help="at a row that cannot be used, leave it out with a warning (drop, the default), "
        "or stop (raise)",
    )
    add(
        "--axes",
        choices=("auto", "log", "linear"),
        help="the time axis of the figures; auto is logarithmic if the times span a wide range",
    )
    add_output_flags(parser)


COMMAND = Command(
    "Fit the uptake over time, and tell whether equilibrium was reached.",
    _add_flags,
    (
        "uptake.xlsx --out report.html",
        "uptake.xlsx --form all --out results.xlsx",
        'uptake.csv --time Minutes --unit time=min --ci "50 mg/L" --mass "0.1 g" --volume "100 mL"',
    ),
)
