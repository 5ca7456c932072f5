"""The arithmetic of comparing a file's own sorbed amount with X = (ci - ce) V / M."""

import numpy as np
import pandas as pd

from ..._typing import Floats, Ints, Mask
from ..numbers import Numbers
from .scales import Quantities, concentration_unit, converted, cut, row_means

MODEL_UNITS = {"mass": "kg", "volume": "L", "mass_per_volume": "kg/L"}
#: The slack beyond rounding, for a nominal mass or a dried one.
SLACK = 0.05


def are_comparable(known: Quantities) -> bool:
    """Whether the units of X and of the concentrations are stated, and go together."""
    sorbed = known["sorbed"]
    return bool(sorbed.unit) and converted("sorbed", sorbed, concentration_unit(known)) is not None


def _rounding(numbers: Numbers) -> Floats:
    """Half of the last digit, as a share of each value."""
    values = np.abs(numbers.values)
    half = np.zeros(values.shape)
    for digits in range(8, -1, -1):
        half[np.abs(np.round(values, digits) - values) <= 1e-12 * values] = 0.5 / 10**digits
    return np.nansum(half, 1) / np.nansum(values, 1)


class Balance:
    """`known` has ci, ce and the sorbed amount. The methods also take trials with other doses."""

    def __init__(self, known: Quantities, isotherm: Ints) -> None:
        self.known, self.isotherm = known, isotherm
        #: The rows that are compared.
        self.within = np.ones(len(isotherm), bool)
        # Replicates that share one X have their mean there.
        means = row_means(known)
        shared = (means["sorbed"], np.log(means["ci"]).round(1))
        self._shared = cut(isotherm, *(pd.factorize(values)[0] for values in shared))
        self._ce_rounding, self._x_rounding = _rounding(known["ce"]), _rounding(known["sorbed"])

    def _quotients_and_rounding(self, known: Quantities) -> tuple[Floats, Floats]:
        means = row_means(known)
        fall = means["ci"] - means["ce"]
        rounding = self._ce_rounding * np.abs(means["ce"] / fall) + self._x_rounding
        balance = pd.Series(fall / means["ratio"]).groupby(self._shared).transform("mean")
        quotient = means["sorbed"] / balance.to_numpy()
        usable = np.isfinite(quotient) & (rounding < 0.3) & self.within
        return np.where(usable, quotient, np.nan), rounding

    def quotients(self) -> Floats:
        """The file's amount over the balance; NaN where that tells nothing."""
        return self._quotients_and_rounding(self.known)[0]

    def misfits(self, times: float | Floats, slack: float) -> Mask:
        quotient, rounding = self._quotients_and_rounding(self.known)
        return np.abs(quotient / times - 1) > rounding + slack

    def agrees(self, known: Quantities, times: float = 1, slack: float = SLACK) -> bool:
        """Whether, in four tubes of five, the file's amount is `times` the balance."""
        quotient, rounding = self._quotients_and_rounding(known)
        misfits = np.abs(quotient / times - 1) > rounding + slack
        return bool(misfits.sum() < 0.2 * np.count_nonzero(~np.isnan(quotient)))

    def _medians(self) -> Floats:
        return pd.Series(self.quotients()).groupby(self.isotherm).transform("median").to_numpy()

    def recovered(self, role: str) -> Floats:
        """The mass, volume or M/V that makes the balance hold, as one value for each isotherm."""
        return self._medians() if role == "volume" else 1 / self._medians()

    def is_steady(self) -> bool:
        """Whether one such value does make it hold throughout each isotherm."""
        each = pd.Series(self.quotients()).groupby(self.isotherm)
        misfits = pd.Series(self.misfits(self._medians(), 0.02)).groupby(self.isotherm).sum()
        steady = (each.median() > 0) & (misfits < 0.2 * each.count())
        return bool(steady.all() and each.count().max() >= 3)
