"""What the commands share: talking on standard error, and printing data."""

from __future__ import annotations

import io
import sys


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_data(text: str) -> None:
    """Print CSV or JSON: in UTF-8 whatever the console's encoding, since a program reads it."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)
