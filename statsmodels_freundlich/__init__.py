"""Freundlich sorption isotherms by weighted least squares, with honest uncertainty."""

from . import equations
from ._example import example_tubes
from ._version import __version__
from .exceptions import (
    ExcludedTubesWarning,
    ExponentWarning,
    ExtrapolationWarning,
    FailedFitWarning,
    FormulaError,
    FreundlichError,
    FreundlichWarning,
    InputError,
    LackOfFitWarning,
    LargeGammaWarning,
    LowSorptionWarning,
    MissingDependencyError,
    NotEstimableError,
    NoUncertaintyWarning,
    UnknownKeywordError,
    UnsupportedError,
)
from .model import FreundlichWLS
from .results import FreundlichResults

__all__ = [
    "ExcludedTubesWarning",
    "ExponentWarning",
    "ExtrapolationWarning",
    "FailedFitWarning",
    "FormulaError",
    "FreundlichError",
    "FreundlichResults",
    "FreundlichWLS",
    "FreundlichWarning",
    "InputError",
    "LackOfFitWarning",
    "LargeGammaWarning",
    "LowSorptionWarning",
    "MissingDependencyError",
    "NoUncertaintyWarning",
    "NotEstimableError",
    "UnknownKeywordError",
    "UnsupportedError",
    "__version__",
    "equations",
    "example_tubes",
]
