"""Errors and warnings. Catch or filter a base class for all, a subclass for one kind."""


class FreundlichError(ValueError):
    """Base of every error that this package raises."""


class InputError(FreundlichError):
    """A column, value or option cannot be used."""


class UnknownKeywordError(InputError, TypeError):
    """A keyword argument does not exist."""


class FileError(InputError):
    """A file cannot be read or written, or leaves in doubt what it means."""


class FormulaError(FreundlichError):
    """A formula cannot be evaluated, or does not describe an isotherm."""


class NotEstimableError(FreundlichError):
    """The tubes do not determine what was asked for."""


class NoDesignError(FreundlichError):
    """No experiment meets the constraints that a plan was given."""


class UnsupportedError(FreundlichError, NotImplementedError):
    """A method that would give a wrong answer for this model."""


class MissingDependencyError(FreundlichError, ImportError):
    """An optional library is not installed."""


class FreundlichWarning(UserWarning):
    """Base of every warning that this package gives."""


class ExcludedTubesWarning(FreundlichWarning):
    """Some tubes were left out of the fit."""


class FailedFitWarning(FreundlichWarning):
    """Some isotherms of a table could not be fitted."""


class NoUncertaintyWarning(FreundlichWarning):
    """KF and N were estimated, but their uncertainty could not be."""


class LowSorptionWarning(FreundlichWarning):
    """Under 30 % of the solute was sorbed at some point."""


class NativeSoluteWarning(FreundlichWarning):
    """Blanks release solute, or a ce is far above its ci."""


class NoMassBalanceWarning(FreundlichWarning):
    """There is no mass and volume, so ce and X are fitted alone."""


class SuspectDataWarning(FreundlichWarning):
    """Some of the data need checking.

    M/V seems to be in the wrong unit, a ce seems to stand for a detection limit, the controls
    have a poor recovery, or one point steers the fit.
    """


class LargeGammaWarning(FreundlichWarning):
    """A measurement CV is over 10 %, where the first-order weights are rough."""


class ExponentWarning(FreundlichWarning):
    """N is not positive."""


class LackOfFitWarning(FreundlichWarning):
    """The points scatter more about the fit than the measurement errors explain."""


class ExtrapolationWarning(FreundlichWarning):
    """``c_ref``, or the ce of a Kd, lies well outside the measured ce."""


class BetweenIsothermsWarning(FreundlichWarning):
    """The errors of a joint formula ignore the random variation between isotherms."""


class ReadingWarning(FreundlichWarning):
    """A file was read, but a guess or an unused column may have changed what it means."""


class EquilibriumWarning(FreundlichWarning):
    """A series in time had not reached equilibrium at its last sample."""
