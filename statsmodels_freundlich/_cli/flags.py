"""The commands and their flags. Nothing heavy is imported, so that help and mistakes are quick."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from . import file_flags
from .command import Command
from .values import fraction, quantity, significance

PAPERS_DRAWS = 10_000
TARGETS = {"out": (".csv", ".json", ".xlsx", ".html"), "plot": (".png", ".pdf", ".svg")}
_FORMATS = ("summary", "csv", "json")


def _fit(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    file_flags.add_arguments(parser)
    add = parser.add_argument_group("fitting").add_argument
    about = (
        "wls: the paper's fit, the default; gls: the balance fit, for weak sorption and the like"
    )
    add("--method", choices=("wls", "gls"), help=about)
    about = "freundlich (the default), langmuir, sips, temkin or linear; all compares them"
    add("--form", type=str.lower, default="freundlich", metavar="NAME", help=about)
    about = "whether the sorbent holds solute of its own; auto asks the blanks"
    add("--native", choices=("auto", "yes", "no"), default="auto", help=about)
    add("--gamma-i", type=fraction, metavar="CV", help="known CV of ci, such as 1%%")
    add("--gamma-e", type=fraction, metavar="CV", help="known CV of ce, such as 5%%")
    about = "default: 1 in the unit of ce"
    add("--c-ref", type=quantity, default=(1.0, None), metavar="C", help=about)
    about = "pool the CVs over the file, or within the values of a column"
    add("--pool", nargs="?", const=True, default=False, metavar="COLUMN", help=about)
    add(
        "--cov-type",
        type=lambda text: text.replace("-", " "),
        choices=("auto", "a priori", "a posteriori", "scaled"),
        default="auto",
        help="errors from the CVs, from the scatter, or from the CVs widened to the scatter",
    )
    add("--alpha", type=significance, default=0.05, help="default: 0.05, for 95 %% intervals")
    add("--invalid", choices=("drop", "raise"), default="drop", help="tubes that cannot be used")

    add = parser.add_argument_group("output").add_argument
    add("--format", choices=_FORMATS, default="summary", help="what is printed")
    about = "set other estimators beside the fit; csv and json then hold that table"
    add("--compare", action="store_true", help=about)
    for name, about in (("out", "write results"), ("plot", "write the figure")):
        about += f" as {', '.join(TARGETS[name])}"
        add(f"--{name}", type=Path, action="append", default=[], metavar="FILE", help=about)


def _plan(parser: argparse.ArgumentParser) -> None:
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
    add(
        "--loq",
        type=quantity,
        default=(0.0, None),
        metavar="C",
        help="limit of quantification for ce",
    )
    add("--tubes", type=int, help="the most to use; 15 if there is no target")
    add("--target-cv", type=fraction, metavar="CV", help="find the fewest tubes that reach this")
    add("--min-delta", type=fraction, metavar="D", help="least fraction sorbed; default: 30%%")
    add("--min-levels", type=int, metavar="L", help="default: 5")
    add("--min-replicates", type=int, metavar="U", help="default: 2")
    add("--min-span", type=float, metavar="F", help="highest ci over lowest; default: 100")

    add = parser.add_argument_group("ranking and output").add_argument
    add("--c-ref", type=quantity, metavar="C", help="default: 1 in the unit of ci")
    add("--parameter", choices=("both", "kf", "exponent"), help="whose precision counts")
    add("--top", type=int, help="how many designs; default: 10")
    add("--format", choices=_FORMATS, default="summary", help="what is printed")


def _template(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="default: tubes.xlsx")
    parser.add_argument("--out", metavar="FILE", type=Path, help="the same as FILE")


def _validate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--isotherms", type=int, default=PAPERS_DRAWS, help="for each system; default: %(default)s")
    add("--seed", type=int, default=0)
    add("--n-jobs", type=int, help="cores to use; -1 for all; default: 1")


COMMANDS = {
    "fit": Command(
        "Fit the isotherms in a CSV file or a workbook.",
        _fit,
        (
            "tubes.xlsx --out report.html",
            "tubes.xlsx --form all --out report.html",
            "sediments.csv --by site --method gls",
            'tubes.csv --mass "5 g" --volume "25 mL" --c-ref "1 ug/L" --gamma-e 5%',
            "study.xlsx --where type=sample --by soil --pool --out results.xlsx",
            "tubes.csv --compare --plot fit.png",
            'tubes.csv --ci Start --ce "Day 2" --unit mass=g --format csv',
        ),
    ),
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
        "Run the paper's Monte Carlo study, and set it beside the published figures.",
        _validate,
        ("", "--isotherms 1000 --seed 3"),
    ),
}
