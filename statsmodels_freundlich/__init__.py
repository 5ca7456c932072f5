"""Freundlich sorption isotherms by weighted least squares, with honest uncertainty."""

from . import equations
from ._analyses.endpoints import study_means
from ._example import example_tubes
from ._fitting.fit_isotherms import fit_isotherms
from ._output.forest import plot_forest
from ._reading.read import read_tubes
from ._simulation.experiment import Experiment
from ._simulation.monte_carlo import chi2_draws, monte_carlo
from ._simulation.paper import paper_chi2_experiments, paper_experiments
from ._simulation.planning import plan_experiment
from ._version import __version__
from .exceptions import (
    ExcludedTubesWarning,
    ExponentWarning,
    ExtrapolationWarning,
    FailedFitWarning,
    FileError,
    FormulaError,
    FreundlichError,
    FreundlichWarning,
    InputError,
    LackOfFitWarning,
    LargeGammaWarning,
    LowSorptionWarning,
    MissingDependencyError,
    NativeSoluteWarning,
    NoDesignError,
    NoMassBalanceWarning,
    NotEstimableError,
    NoUncertaintyWarning,
    ReadingWarning,
    SuspectDataWarning,
    UnknownKeywordError,
    UnsupportedError,
)
from .model import FreundlichWLS
from .results import FreundlichResults

__all__ = [
    "ExcludedTubesWarning",
    "Experiment",
    "ExponentWarning",
    "ExtrapolationWarning",
    "FailedFitWarning",
    "FileError",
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
    "NativeSoluteWarning",
    "NoDesignError",
    "NoMassBalanceWarning",
    "NoUncertaintyWarning",
    "NotEstimableError",
    "ReadingWarning",
    "SuspectDataWarning",
    "UnknownKeywordError",
    "UnsupportedError",
    "__version__",
    "chi2_draws",
    "equations",
    "example_tubes",
    "fit_isotherms",
    "monte_carlo",
    "paper_chi2_experiments",
    "paper_experiments",
    "plan_experiment",
    "plot_forest",
    "read_tubes",
    "study_means",
]
