"""The flags of ``freundlich app``."""

import argparse

from .command import Command


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65_535):
        raise argparse.ArgumentTypeError(f"{text!r} is no port. Give a number such as 8000")
    return int(text)


def _add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a file to open at the start")
    parser.add_argument("--recipe", metavar="RECIPE", help="read FILE as this recipe says")
    parser.add_argument(
        "--port", type=_port, default=0, metavar="N", help="the port (default: any free one)"
    )
    parser.add_argument(
        "--no-browser", action="store_true", help="only print the address of the page"
    )


COMMAND = Command(
    about="Open a page in your browser, where you see your sheet and correct it with a click.",
    add_flags=_add_flags,
    examples=("", "tubes.xlsx", "next-week.xlsx --recipe lab.toml"),
)
