"""Where pickles of format 1 look for this class."""

from .._statsmodels.influence import PointInfluence

__all__ = ["PointInfluence"]
