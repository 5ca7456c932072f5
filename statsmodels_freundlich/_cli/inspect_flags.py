"""The flags of ``freundlich inspect``."""

import argparse

from . import file_flags
from .command import Command


def _add_flags(parser: argparse.ArgumentParser) -> None:
    file_flags.add_arguments(parser)
    add = parser.add_argument_group("conditions").add_argument
    add("--time", metavar="COLUMN", help="the time, for freundlich kinetics")
    add("--temperature", metavar="COLUMN", help="the temperature, for the enthalpy")
    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE.toml", help="write the recipe there, even if doubts remain")
    about = "json gives the recipe, the columns and the doubts as data"
    add("--format", choices=("text", "json"), default="text", help=about)


COMMAND = Command(
    about="Show how a file is read, and what is in doubt, without fitting it.",
    add_flags=_add_flags,
    examples=("lab.xlsx", "lab.xlsx --out lab.toml", "next-week.xlsx --recipe lab.toml"),
)
