"""The flags that say how to read the file."""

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
    "organic_carbon": "organic carbon of the sorbent, for KFoc, such as 1.8%%",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="csv, tsv, xlsx, xls or ods; - for standard input"
    )
    add = parser.add_argument_group(
        "columns",
        "Usual headers are recognised. A COLUMN is a header, or a letter as in =D. X is a column,\n"
        'one value for all tubes, or a formula such as "=[Reading] * [Dilution]".',
    ).add_argument
    for role, about in _ROLE_HELP.items():
        flag = "--" + role.replace("_", "-")
        add(flag, metavar="COLUMN" if role in ("ce", "sorbed") else "X", help=about)
    add("--level", metavar="COLUMN", help="a label that replicates share")
    add(
        "--solution",
        metavar="COLUMN",
        help="a label that tubes share if they share one measured ci",
    )
    about = "the sorbed amount was measured by extraction, so ci is not used"
    add("--extracted", action="store_true", help=about)
    several: dict[str, Any] = {"action": "extend", "nargs": "+"}
    add("--by", metavar="COLUMN", help="the columns that name the isotherms", **several)
    add("--ignore", metavar="COLUMN", help="columns to pass over", **several)

    add = parser.add_argument_group("reading").add_argument
    add("--recipe", metavar="FILE", help="read as this saved recipe says, and guess nothing")
    add("--range", metavar="CELLS", help="the table with its header, such as A4:E9 or A4:E")
    about = "tubes not to fit, by the spreadsheet's row numbers"
    add("--exclude-rows", metavar="ROW", help=about, **several)
    add("--where", metavar="COLUMN=VALUE", help="keep these rows (!= drops them)", **several)
    add(
        "--sheet",
        metavar="NAME",
        help="the sheets to read; by default all, each fitted apart",
        **several,
    )
    add("--unit", metavar="NAME=UNIT", help="a unit that the file lacks: mass=g", **several)
    add("--decimal", metavar="MARK", help="the decimal mark, where it is in doubt")
    add("--encoding", help="of a text file, such as cp1251")
    add("--separator", metavar="MARK", help='of a text file, such as ";" or tab')
