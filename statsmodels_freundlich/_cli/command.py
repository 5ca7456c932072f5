"""What describes a command of the ``freundlich`` program."""

import argparse
from collections.abc import Callable
from typing import NamedTuple


class Command(NamedTuple):
    """The help text and flags of a command. The module of the command's name has `run`."""

    about: str
    add_flags: Callable[[argparse.ArgumentParser], None]
    examples: tuple[str, ...]
