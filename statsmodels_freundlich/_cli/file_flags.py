"""The flags of ``freundlich fit`` that say how to read the file."""

import argparse
from typing import Any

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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="csv, tsv, xlsx, xls or ods; - for standard input"
    )
    add = parser.add_argument_group(
        "columns", "Usual headers are recognised. X is a column, or one value for all tubes."
    ).add_argument
    for role, about in _ROLE_HELP.items():
        flag = "--" + role.replace("_", "-")
        add(flag, metavar="COLUMN" if role in ("ce", "sorbed") else "X", help=about)
    add("--level", metavar="COLUMN", help="label that replicates share")
    add("--solution", metavar="COLUMN", help="label of the ci measurement")
    about = "the sorbed amount was measured: fit it and ce alone"
    add("--extracted", action="store_true", help=about)
    several: dict[str, Any] = {"action": "extend", "nargs": "+"}
    add("--by", metavar="COLUMN", help="what names the isotherms", **several)
    add("--ignore", metavar="COLUMN", help="columns to pass over", **several)

    add = parser.add_argument_group("reading").add_argument
    add("--where", metavar="COLUMN=VALUE", help="keep these rows (!= drops them)", **several)
    add("--sheet", metavar="NAME", help="by default all, each a group", **several)
    add("--unit", metavar="NAME=UNIT", help="a unit that the file lacks: mass=g", **several)
    add("--decimal", metavar="MARK", help="the decimal mark, where it is in doubt")
    add("--encoding", help="of a text file, such as cp1251")
    add("--separator", metavar="MARK", help='of a text file, such as ";" or tab')
