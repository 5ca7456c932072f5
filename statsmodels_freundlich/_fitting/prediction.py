"""Where pickles of format 1 look for these classes."""

from .._statsmodels.prediction import Prediction, UnweightedResults

__all__ = ["Prediction", "UnweightedResults"]
