"""What the numbers say of a column that cuts isotherms into parts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..._typing import Floats, Ints, Mask
from ..numbers import Numbers
from .mass_balance import DOSE, has_dose
from .scales import Scale, concentration_unit, scale_of

# No reading is better than this, however well rounded values agree.
_LEAST_NOISE = 0.01
# The ci and M/V of replicates lie within about this of one another.
_ALIKE = 0.05


class Shape(NamedTuple):
    """How the parts lie in some isotherm. A part is whole if it could be an isotherm."""

    #: There are two whole parts.
    several: bool = False
    #: Their concentrations overlap, as those of stock solutions or dilutions do not.
    overlapping: bool = False
    #: Besides, they hold nearly all the tubes: in blocks of rows, or in equal numbers.
    blocks: bool = False
    even: bool = False
    #: Tubes of other parts lie within the range of a whole one; three or more at one level alone;
    #: four or more in a block beside its block.
    within: bool = False
    aside: bool = False
    block_aside: bool = False


def cut(isotherm: Ints, codes: Ints) -> Ints:
    """Number the parts into which `codes` cut the isotherms."""
    return pd.factorize(isotherm * (codes.max() + 2) + codes + 1)[0]


class Measurements:
    """The rows of a table on scales where an isotherm is a smooth curve."""

    def __init__(self, quantities: Mapping[str, Numbers], check: Numbers | None) -> None:
        unit = concentration_unit(quantities)
        own = {
            role: _row_means((scale_of(role, numbers.unit, unit) or Scale())(numbers.values))
            for role, numbers in quantities.items()
        }
        ce = own["ce"]
        #: The rows that have solute and sorbent, so neither blanks nor controls.
        self.dosed: Mask = ~np.isnan(ce)
        for role in own.keys() & {"ci", "nominal", "mass"}:
            self.dosed &= own[role] > 0
        varied = (own[r] for r in ("nominal", "ci", *DOSE[::2]) if r in own and "ci" in own)
        #: What was varied from level to level: the concentration, or failing that the dose.
        self.design = next((v for v in varied if np.fmax.reduce(v) > 1.5 * np.fmin.reduce(v)), ce)
        self.has_levels = "ci" in own
        ratio = own.get("mass_per_volume", own.get("mass", np.ones(len(ce))) / own.get("volume", 1))
        self._x, self._left = np.log(ce), np.log(ce / own.get("ci", np.nan))
        self._settings = own.get("nominal", own.get("ci", ce)), ratio
        if "ci" in own and (has_dose(own) or check is None):
            self._y = np.log((own["ci"] - ce) / ratio)
        else:
            self._y = np.log(own["sorbed"] if check is None else _row_means(check.values))
        # An error in ce moves ln X the more, the less was sorbed.
        self._weight = np.nan_to_num((0.7 + 1 / np.expm1(-self._left)) ** -2.0, nan=1)

    def shape(self, isotherm: Ints, part: Ints, labelled: Mask, fewest_levels: int) -> Shape | None:
        """None if no part spans any range, as those of tube numbers and of levels do not."""
        tubes = pd.DataFrame({"design": self.design, "isotherm": isotherm, "part": part})
        parts = (
            tubes.assign(place=self.dosed.cumsum())[self.dosed & labelled]
            .groupby("part")
            .agg(
                isotherm=("isotherm", "first"),
                low=("design", "min"),
                high=("design", "max"),
                levels=("design", "nunique"),
                tubes=("place", "size"),
                start=("place", "min"),
                end=("place", "max"),
            )
            .assign(
                block=lambda p: p.end - p.start + 1 == p.tubes,
                span=lambda p: np.log(p.high / p.low),
            )
        )
        wide = parts.span > np.log(1.5)
        if not wide.any():
            return None
        is_whole = wide & (parts.levels >= fewest_levels)
        whole = parts[is_whole].groupby("isotherm")
        low, high, blocks = whole.low.min(), whole.high.max(), whole.block.all()
        overlapping = whole.span.sum() > np.log(high / low) + 1e-9
        filled = overlapping & (
            whole.tubes.sum() > 0.8 * np.bincount(isotherm[self.dosed])[low.index]
        )
        rest = parts[
            ~is_whole & parts.low.between(parts.isotherm.map(low), parts.isotherm.map(high))
        ]
        others = rest.groupby("isotherm")
        return Shape(
            several=(whole.size() > 1).any(),
            overlapping=overlapping.any(),
            blocks=(filled & blocks).any(),
            even=(filled & (whole.tubes.nunique() == 1)).any(),
            within=len(rest) > 0,
            aside=((others.tubes.sum() > 2) & (others.high.max() < 1.1 * others.low.min())).any(),
            block_aside=blocks[rest.isotherm[rest.block & (rest.tubes > 3)]].any(),
        )

    def chance(self, isotherm: Ints, part: Ints, least_shift: float) -> float:
        """The p-value of the parts' differing: about a common curve, or among replicates.

        Shifts whose root mean square is under `least_shift`, in ln X or ln ce, do not count.
        """
        rows = self.dosed & np.isfinite(self._x + self._y)
        x, weight = self._x[rows], self._weight[rows]
        curve = _f_test(
            self._y[rows],
            [x, x**2],
            weight,
            isotherm[rows],
            isotherm[rows],
            part[rows],
            least_shift,
        )
        rows = self.dosed & np.isfinite(self._left)
        cell = isotherm
        for values in self._settings:
            cell = cut(cell, pd.factorize(np.round(np.log(values) / _ALIKE))[0])
        replicates = _f_test(
            self._left[rows],
            [],
            np.ones(rows.sum()),
            isotherm[rows],
            cell[rows],
            cut(cell, part)[rows],
            least_shift,
        )
        return 2 * min(curve, replicates)

    def follows(self, values: pd.Series, isotherm: Ints) -> bool:
        """Whether `values` rise or fall with ce, X or Kd, as if they were computed from them."""
        table = pd.DataFrame(
            {
                "own": values,
                "ce": self._x,
                "x": self._y,
                "kd": self._y - self._x,
                "left": self._left,
            }
        )
        ranks = table[self.dosed].groupby(isotherm[self.dosed]).rank(pct=True)
        return bool((ranks.corr()["own"].drop("own").abs() > 0.85).any())


def _row_means(values: Floats) -> Floats:
    return np.nansum(values, 1) / np.count_nonzero(~np.isnan(values), 1)


def _f_test(
    y: Floats,
    terms: list[Floats],
    weight: Floats,
    isotherm: Ints,
    coarse: Ints,
    fine: Ints,
    least_shift: float,
) -> float:
    """Test an offset for each `fine` group against one for each `coarse`, isotherm by isotherm."""
    if not len(y):
        return 1.0
    isotherm = pd.factorize(isotherm)[0]
    size = np.bincount(isotherm)
    weight = weight * (size / np.bincount(isotherm, weight))[isotherm]

    def squares(group: Ints) -> tuple[Floats, Ints]:
        columns = [
            v - (np.bincount(group, weight * v) / np.bincount(group, weight))[group]
            for v in (*terms, y)
        ]
        for place, term in enumerate(columns[:-1]):
            term, later = columns[place], slice(place + 1, None)
            norm = np.bincount(isotherm, weight * term**2) + 1e-12
            columns[later] = [
                v - term * (np.bincount(isotherm, weight * term * v) / norm)[isotherm]
                for v in columns[later]
            ]
        return weight * columns[-1] ** 2, np.bincount(
            isotherm[np.unique(group, return_index=True)[1]]
        )

    (before, few), (after, many) = squares(coarse), squares(fine)
    # One outlier with a label of its own is no evidence, so the tube that gains most is left out.
    gains = pd.Series(before - after).groupby(isotherm)
    gain, df = (gains.sum() - gains.max()).to_numpy(), size - many - len(terms)
    tested = (many > few) & (df > 0)
    noise = np.maximum(np.bincount(isotherm, after) / df, _LEAST_NOISE**2)
    each = special.fdtrc(many - few, df, gain / (many - few) / noise)
    each = np.where(gain / size > least_shift**2, each, 1)[tested]
    if not len(each):
        return 1.0
    # Either one isotherm shows it beyond doubt, or many show it a little.
    return min(each.min() * len(each), special.chdtrc(2 * len(each), -2 * np.log(each).sum()))
