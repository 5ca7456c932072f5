"""The commands and their flags. Nothing heavy is imported, so that help and mistakes are quick."""

from __future__ import annotations

import argparse
from pathlib import Path

from .._form_names import COMPARED_FORMS, FORM_NAMES
from . import app_flags, file_flags, inspect_flags, kinetics_flags
from .command import Command
from .values import fraction, quantity, quantity_as_typed, significance

BOESTENS_DRAWS = 10_000
TARGETS = {"out": (".csv", ".json", ".xlsx", ".html", ".toml"), "plot": (".png", ".pdf", ".svg")}
_FORMATS = ("summary", "csv", "json")


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--details", action="store_true", help="print every fit, check and note")
    add(
        "--format",
        choices=_FORMATS,
        default="summary",
        help="print a summary for people (the default), or a table for programs",
    )
    abouts = {
        "out": "write a report (.html), a workbook (.xlsx), a table (.csv or .json), or the "
        "recipe that repeats this run (.toml)",
        "plot": "write the figure (.png, .pdf or .svg)",
    }
    for name, about in abouts.items():
        add(f"--{name}", type=Path, action="append", default=[], metavar="FILE", help=about)


def _fit(parser: argparse.ArgumentParser) -> None:
    """A setting that is not given is None here, so that a recipe can supply it."""
    parser.usage = "%(prog)s FILE [options]"
    file_flags.add_arguments(parser)
    _fitting(parser)
    _across(parser)
    add_output_flags(parser)
    add = parser.add_argument_group("figures and comparisons").add_argument
    add(
        "--axes",
        choices=("auto", "log", "linear"),
        help="the axes of the figures; auto is logarithmic where that shows every tube",
    )
    add(
        "--compare",
        action="store_true",
        default=None,
        help="show what other estimators give; csv and json then hold that table",
    )


def _fitting(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("fitting").add_argument
    add(
        "--method",
        choices=("auto", "wls", "gls", "nls"),
        help="auto: the fit that suits the data (the default, except in csv and json); "
        "wls: Boesten's weighted fit; gls: the mass-balance fit; nls: least squares on X",
    )
    add(
        "--form",
        type=str.lower,
        metavar="NAME",
        help=f"the equation: {', '.join(FORM_NAMES)} (default: freundlich). Names with commas "
        f"between them are compared. all compares {', '.join(COMPARED_FORMS)}",
    )
    add(
        "--native",
        choices=("auto", "yes", "no"),
        help="whether the sorbent holds solute of its own; auto (the default): yes, if the blank "
        "tubes release solute",
    )
    add("--gamma-i", type=fraction, metavar="CV", help="the CV of ci, if you know it, such as 1%%")
    add("--gamma-e", type=fraction, metavar="CV", help="the CV of ce, if you know it, such as 5%%")
    add(
        "--c-ref",
        type=quantity_as_typed,
        metavar="C",
        help="the concentration at which KF is given (default: 1, in the unit of ce)",
    )
    add(
        "--pool",
        nargs="?",
        const=True,
        metavar="COLUMN",
        help="estimate the CVs from all isotherms together, or from those that share a value of "
        "this column",
    )
    add(
        "--cov-type",
        type=lambda text: text.replace("-", " "),
        choices=("auto", "a priori", "a posteriori", "scaled"),
        metavar="TYPE",
        help="where the errors come from; a-priori: the CVs; a-posteriori: the scatter of the "
        "points; scaled: the CVs, widened to match the scatter; auto (the default) chooses",
    )
    add("--alpha", type=significance, help="0.05 (the default) gives 95 %% intervals")
    add(
        "--invalid",
        choices=("drop", "raise"),
        help="at a tube that cannot be used, leave it out with a warning (drop, the default), "
        "or stop (raise)",
    )


def _across(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("across isotherms").add_argument
    add(
        "--across",
        metavar="COLUMN",
        help="test whether sorption depends on this column, such as pH or a treatment",
    )
    add(
        "--temperature",
        metavar="COLUMN",
        help="the column of temperatures, from which the enthalpy of sorption is estimated",
    )
    add(
        "--between-sd",
        type=quantity_as_typed,
        metavar="SD",
        help="how much isotherms differ at random, if you know it, such as 0.3 or 30%%; give 0 for "
        "treatments of one sorbent",
    )
    add(
        "--molar-mass",
        metavar="M",
        help="of the solute, in g/mol, for the standard enthalpy, entropy and Gibbs energy",
    )


def _plan(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("your guess, and your lab's precision (required)").add_argument
    add("--kf", type=float, required=True, help="the KF that you expect, in L/kg")
    about = "the exponent that you expect, which others write as 1/n"
    add("--exponent", type=float, required=True, metavar="N", help=about)
    add("--gamma-i", type=fraction, required=True, metavar="CV", help="the CV of ci, such as 1%%")
    add("--gamma-e", type=fraction, required=True, metavar="CV", help="the CV of ce, such as 5%%")

    add = parser.add_argument_group("what your lab can do").add_argument
    add(
        "--ci-range",
        type=quantity,
        default=[(0.1, None), (10, None)],
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="the lowest and highest ci that you can prepare (default: 0.1 10)",
    )
    about = 'each ratio that you can use, such as 0.2, 1:5 or "200 g/L" (default: 1:100 to 1:1)'
    add("--mass-per-volume", type=quantity, action="extend", nargs="+", metavar="R", help=about)
    about = "the limit of quantification for ce"
    add("--loq", type=quantity, default=(0.0, None), metavar="C", help=about)
    add("--tubes", type=int, help="the most tubes to use (default: 15, if there is no target)")
    add("--target-cv", type=fraction, metavar="CV", help="find the fewest tubes that reach this CV")
    add("--min-delta", type=fraction, metavar="D", help="the least fraction sorbed (default: 30%%)")
    add("--min-levels", type=int, metavar="L", help="the fewest concentrations (default: 5)")
    add("--min-replicates", type=int, metavar="U", help="the fewest replicates (default: 2)")
    about = "the least ratio of the highest ci to the lowest (default: 100)"
    add("--min-span", type=float, metavar="F", help=about)

    add = parser.add_argument_group("ranking and output").add_argument
    about = "the concentration at which KF is given (default: 1, in the unit of ci)"
    add("--c-ref", type=quantity, metavar="C", help=about)
    about = "the parameter whose precision ranks the designs (default: both)"
    add("--parameter", choices=("both", "kf", "exponent"), help=about)
    add("--top", type=int, help="how many designs to show (default: 10)")
    about = "print a summary for people (the default), or a table for programs"
    add("--format", choices=_FORMATS, default="summary", help=about)


def _template(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        type=Path,
        help="the workbook to write (default: tubes.xlsx)",
    )
    parser.add_argument("--out", metavar="FILE", type=Path, help="the same as FILE")


def _validate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--isotherms",
        type=int,
        default=BOESTENS_DRAWS,
        help="how many isotherms to simulate for each system (default: %(default)s)",
    )
    add("--seed", type=int, default=0, help="the seed of the random numbers (default: 0)")
    add("--n-jobs", type=int, help="how many cores to use, or -1 for all (default: 1)")


COMMANDS = {
    "app": app_flags.COMMAND,
    "fit": Command(
        "Fit the isotherms in a CSV file or a workbook.",
        _fit,
        (
            "tubes.xlsx --out report.html",
            "tubes.xlsx --form all --out report.html",
            "tubes.xlsx --form langmuir --axes linear --plot fit.png",
            "soils.csv --by soil --across pH",
            'tubes.csv --mass "5 g" --volume "25 mL" --c-ref "1 ug/L" --gamma-e 5%',
            "study.xlsx --where type=sample --by soil --pool --out results.xlsx",
            "next-week.xlsx --recipe lab.toml --details",
            'tubes.csv --ci Start --ce "Day 2" --unit mass=g --format csv',
        ),
    ),
    "inspect": inspect_flags.COMMAND,
    "kinetics": kinetics_flags.COMMAND,
    "plan": Command(
        "Rank designs for the next experiment.",
        _plan,
        (
            "--kf 3 --exponent 0.9 --gamma-i 1% --gamma-e 5% --tubes 15",
            "--kf 12 --exponent 0.8 --gamma-i 1% --gamma-e 4% --target-cv 2% \\\n"
            '      --ci-range "0.05 mg/L" "5 mg/L" --loq "2 ug/L" --mass-per-volume 1:5 1:10 1:25',
        ),
    ),
    "template": Command("Write a workbook to fill in.", _template, ("atrazine.xlsx",)),
    "demo": Command("Fit a simulated example.", lambda parser: None, ("",)),
    "validate": Command(
        "Repeat Boesten's simulations, and compare them with his published figures.",
        _validate,
        ("", "--isotherms 1000 --seed 3"),
    ),
}
