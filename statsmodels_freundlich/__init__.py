"""Freundlich sorption isotherms by weighted least squares, with honest uncertainty."""

import importlib
from typing import TYPE_CHECKING, Any

from ._version import __version__
from .exceptions import (
    BetweenIsothermsWarning,
    EquilibriumWarning,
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

if TYPE_CHECKING:
    from . import equations
    from ._across.fit_enthalpy import fit_enthalpy
    from ._analyses.compare_forms import compare_forms
    from ._analyses.endpoints import study_means
    from ._example import example_tubes
    from ._figures.forest import plot_forest
    from ._fitting.fit_isotherms import fit_isotherms
    from ._kinetics.fit_kinetics import fit_kinetics
    from ._reading.read import read_tubes
    from ._simulation.experiment import Experiment
    from ._simulation.monte_carlo import chi2_draws, monte_carlo
    from ._simulation.paper import paper_chi2_experiments, paper_experiments
    from ._simulation.planning import plan_experiment
    from .across_model import regress_isotherms
    from .across_results import AcrossIsothermsResults
    from .gls_model import IsothermGLS
    from .gls_results import IsothermGLSResults
    from .model import FreundlichWLS
    from .results import FreundlichResults

# These load on first use, so that the command line answers --help without statsmodels.
_HOMES = {
    "study_means": "_analyses.endpoints",
    "compare_forms": "_analyses.compare_forms",
    "example_tubes": "_example",
    "fit_isotherms": "_fitting.fit_isotherms",
    "plot_forest": "_figures.forest",
    "read_tubes": "_reading.read",
    "Experiment": "_simulation.experiment",
    "chi2_draws": "_simulation.monte_carlo",
    "monte_carlo": "_simulation.monte_carlo",
    "paper_chi2_experiments": "_simulation.paper",
    "paper_experiments": "_simulation.paper",
    "plan_experiment": "_simulation.planning",
    "regress_isotherms": "across_model",
    "AcrossIsothermsResults": "across_results",
    "fit_enthalpy": "_across.fit_enthalpy",
    "fit_kinetics": "_kinetics.fit_kinetics",
    "IsothermGLS": "gls_model",
    "IsothermGLSResults": "gls_results",
    "FreundlichWLS": "model",
    "FreundlichResults": "results",
}
__all__ = [
    "AcrossIsothermsResults",
    "BetweenIsothermsWarning",
    "EquilibriumWarning",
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
    "IsothermGLS",
    "IsothermGLSResults",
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
    "compare_forms",
    "equations",
    "example_tubes",
    "fit_enthalpy",
    "fit_isotherms",
    "fit_kinetics",
    "monte_carlo",
    "paper_chi2_experiments",
    "paper_experiments",
    "plan_experiment",
    "plot_forest",
    "read_tubes",
    "regress_isotherms",
    "study_means",
]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]
    if name in ("equations", "model", "results"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "model", "results"})
