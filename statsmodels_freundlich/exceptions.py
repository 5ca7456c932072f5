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
    """No experiment meets the limits that a plan was given."""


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
    """The concentration fell by under 30 % at some point."""


class NativeSoluteWarning(FreundlichWarning):
    """Blanks release solute, which the paper's fit cannot allow for."""


class NoMassBalanceWarning(FreundlichWarning):
    """There is no M/V, so ce and X are fitted alone."""


class SuspectDataWarning(FreundlichWarning):
    """M/V looks to be in the wrong unit, or a ce like a substituted limit."""


class LargeGammaWarning(FreundlichWarning):
    """A measurement CV is over 10 %, where the first-order weights are rough."""


class ExponentWarning(FreundlichWarning):
    """N is not positive."""


class LackOfFitWarning(FreundlichWarning):
    """The points scatter more about the fit than the measurement errors explain."""


class ExtrapolationWarning(FreundlichWarning):
    """``c_ref``, or the ce of a Kd, lies well outside the measured ce."""


class ReadingWarning(FreundlichWarning):
    """A file was read, but a guess or an unused column may have changed what it means."""
