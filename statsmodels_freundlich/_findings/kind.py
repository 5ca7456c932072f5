"""What a kind of finding consists of: its warning, its gravity and its sentences."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import IntEnum, auto
from typing import Any, Literal, NamedTuple

import numpy as np

from .._typing import Floats

#: An isotherm's row of the table of results, with the fit's ``method`` and ``ce_unit``, and the
#: finding's ``value``, ``about``, ``equation``, ``rows`` and ``n_rows``. ``values`` are those of
#: all isotherms that have the finding.
Row = Mapping[str, Any]


class Gravity(IntEnum):
    """What a finding may mean for the result, the gravest first."""

    #: The estimates may be far from the truth.
    WRONG = auto()
    #: The estimates may be shifted, or may not mean what they seem to.
    BIASED = auto()
    #: The estimates stand, but their intervals need care.
    UNCERTAIN = auto()
    SLIGHT = auto()


class Kind(NamedTuple):
    #: None for a note that needs no warning.
    category: type[Warning] | None
    #: For the ``notes`` column, which programs read. Empty for no note. It may hold ``{about}``.
    brief: str
    #: What happened, and then what to do.
    detail: Callable[[Row], str]
    gravity: Gravity = Gravity.UNCERTAIN
    #: What it is true of: in a joint model, a "fit" is all its isotherms.
    scope: Literal["isotherm", "fit", "table"] = "isotherm"
    #: Picks the position of the worst from the finding's values.
    worst: Callable[[Floats], Any] = np.argmax
    #: One sentence, for a summary. By default the first sentence of `detail`.
    short: Callable[[Row], str] | None = None
    #: Whether it is about one form's curve, where other kinds are about the tubes.
    of_the_curve: bool = False
