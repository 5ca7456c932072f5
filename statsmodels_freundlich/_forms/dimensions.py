"""How a parameter changes with the units of X and of c.

A dimension is written as in a textbook: "X", "X/c", "1/c", "1/(X·c)", or "" for a pure number.
"1/c^exponent" means that the whole unit is raised to the parameter named `exponent`.
"""

from __future__ import annotations

import functools
from typing import NamedTuple


class Powers(NamedTuple):
    """The unit X^of_x · c^of_c, raised to the parameter `raised_to` if there is one."""

    of_x: int
    of_c: int
    raised_to: str | None = None


@functools.cache
def read_dimension(dimension: str) -> Powers:
    unit, _, raised_to = dimension.partition("^")
    numerator, _, denominator = unit.partition("/")
    above = numerator.split("·")
    below = denominator.strip("()").split("·")
    if not {*above, *below} <= {"X", "c", "1", ""}:
        raise ValueError(
            f"The dimension {dimension!r} cannot be read. Write it with X and c, like 'X/c', "
            "'1/(X·c)' or '1/c^exponent'."
        )
    return Powers(
        of_x=above.count("X") - below.count("X"),
        of_c=above.count("c") - below.count("c"),
        raised_to=raised_to or None,
    )
