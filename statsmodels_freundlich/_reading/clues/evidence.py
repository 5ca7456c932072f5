"""What the numbers say of labels that cut isotherms into parts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..._typing import Floats, Ints, Mask
from ..recipe.scales import Quantities, cut, design_of, has_dose, row_means

# No reading is better than this, however well rounded values agree.
_LEAST_NOISE = 0.01


class Shape(NamedTuple):
    """How the parts lie in some isotherm. A part is whole if it could be an isotherm."""

    several: bool
    #: Whole parts overlap in concentration, as those of stock solutions or dilutions do not.
    overlapping: bool
    #: Besides, they are blocks of rows; they hold nearly all tubes, as blocks or in equal numbers.
    blocks: bool
    only_blocks: bool
    even: bool
    #: Other parts lie within the range of a whole one; three tubes or more, all at one level;
    #: four or more, as a block beside its block.
    within: bool
    aside: bool
    block_aside: bool


class Measurements:
    """The rows of a table on scales where an isotherm, or a series in time, is a smooth curve."""

    def __init__(self, quantities: Quantities) -> None:
        means = row_means(quantities)
        self.design, self.ratio = design_of(means), means["ratio"]
        self.levels, self.dosed = self.design.levels, self.design.dosed
        unknown = np.full(len(self.ratio), np.nan)
        ci, ce = means.get("ci", unknown), means.get("ce", unknown)
        is_balanced = "ci" in means and has_dose(means)
        sorbed = (ci - ce) / self.ratio if is_balanced or "sorbed" not in means else means["sorbed"]
        self._x, self._y = np.log(means.get("time", ce)), np.log(sorbed)
        self._left = np.log(ce / ci)
        # An error in ce moves ln X the more, the less was sorbed.
        self._weight = np.nan_to_num((0.7 + 1 / np.expm1(-self._left)) ** -2.0, nan=1)
        level = next(means[role] for role in ("time", "nominal", "ci", "ce") if role in means)
        self._settings = [pd.factorize(own)[0] for own in np.log([level, self.ratio]).round(1)]

    def shape(
        self, isotherm: Ints, part: Ints, labelled: Mask, fewest_levels: int, levels: Floats
    ) -> Shape | None:
        """None if no part spans any range, as those of tube numbers and of levels do not."""
        tubes = pd.DataFrame({"design": levels, "of": isotherm, "place": self.dosed.cumsum()})
        each = tubes[self.dosed & labelled].groupby(part[self.dosed & labelled])
        parts = each.design.agg(low="min", high="max", tubes="size").assign(of=each.of.first())
        parts["span"] = np.log(parts.high / parts.low)
        if not (wide := parts.span > np.log(1.5)).any():
            return None
        parts["block"] = each.place.max() - each.place.min() + 1 == parts.tubes
        is_whole = wide & (each.design.nunique() >= fewest_levels)
        whole = parts[is_whole].groupby("of")
        low, high, blocks = whole.low.min(), whole.high.max(), whole.block.all()
        overlap = whole.span.sum() > np.log(high / low) + 1e-9
        filled = overlap & (whole.tubes.sum() > 0.8 * np.bincount(isotherm[self.dosed])[low.index])
        rest = parts[~is_whole & parts.low.between(parts.of.map(low), parts.of.map(high))]
        even, others = whole.tubes.nunique() == 1, rest.groupby("of")
        aside = (others.tubes.sum() > 2) & (others.high.max() < 1.1 * others.low.min())
        beside = blocks[rest.of[rest.block & (rest.tubes > 3)]]
        return Shape(
            several=bool((whole.size() > 1).any()),
            overlapping=bool(overlap.any()),
            blocks=bool((overlap & blocks).any()),
            only_blocks=bool((filled & blocks).any()),
            even=bool((filled & even).any()),
            within=bool(rest.tubes.any()),
            aside=bool(aside.any()),
            block_aside=bool(beside.any()),
        )

    def crossed(self, isotherm: Ints, part: Ints) -> bool:
        """Whether, in most isotherms, the parts all have the same levels, equally often."""
        design = pd.Series(self.levels[rows := self.levels > 0])
        each = design.groupby([isotherm[rows], design.groupby(part[rows]).rank(method="first")])
        parts = each.size().groupby(level=0).transform("max").clip(lower=2)
        same = (each.max() < 1.25 * each.min()) & (each.size() == parts)
        return bool(same.groupby(level=0).all().mean() > 0.5)

    def apart(self, isotherm: Ints, part: Ints) -> bool:
        """Whether some part's ce lie to one side of the first's: all by 10 %, and 30 % in all."""
        left = pd.Series(self._left).where(self.dosed & np.isfinite(self._left))
        first = pd.Series(part).where(self.dosed).groupby(isotherm).transform("first") == part
        cell = cut(isotherm, *self._settings)
        steps = (left - left.where(first).groupby(cell).transform("mean"))[~first].dropna()
        each, levels = (s.groupby(part[steps.index]) for s in (steps, pd.Series(cell[steps.index])))
        throughout = (each.min() > np.log(1.1)) | (each.max() < -np.log(1.1))
        return bool((throughout & (each.mean().abs() > np.log(1.3)) & (levels.nunique() > 2)).any())

    def chance(self, isotherm: Ints, part: Ints, least_shift: float) -> float:
        """The p-value of the parts' differing: about a common curve, or among replicates.

        Shifts whose root mean square is under `least_shift`, in ln X or ln ce, do not count.
        """
        cell, x = cut(isotherm, *self._settings), self._x
        spare = np.bincount(isotherm, self.dosed) - pd.Series(part).groupby(isotherm).nunique()
        bend = x**2 * (spare.to_numpy() > 4)[isotherm]  # few tubes can only tell a line
        curve = np.array([self._y, x, bend]), self._weight, isotherm, isotherm, part
        replicates = self._left[None], np.ones(len(x)), isotherm, cell, cut(cell, part)
        chances = []
        for values, *rest in (curve, replicates):
            if (rows := self.dosed & np.isfinite(values).all(0) & (rest[0] > 0)).any():
                groups = (pd.factorize(own[rows])[0] for own in rest[1:])
                chances.append(_f_test(values[:, rows], rest[0][rows], least_shift, *groups))
        return min(chances, default=1)

    def rough_chances(self, isotherm: Ints, codes: Sequence[Ints]) -> Floats:
        """For many sets of labels, quickly: the p-value of their explaining the residuals."""
        rows = self.dosed & np.isfinite(self._x) & np.isfinite(self._y)
        if np.count_nonzero(rows) < 4:
            return np.ones(len(codes))
        points = pd.DataFrame({"x": self._x[rows], "y": self._y[rows]})
        x, y = (points - points.groupby(isotherm[rows]).transform("mean")).to_numpy().T
        residuals = y - x * (x @ y) / (x @ x + 1e-12)
        total, chances = float(residuals @ residuals) + 1e-12, []
        for own in codes:
            sizes = np.bincount(own[rows])
            between = float(np.sum(np.bincount(own[rows], residuals) ** 2 / np.maximum(sizes, 1)))
            groups = int(np.count_nonzero(sizes))
            spare = len(residuals) - groups - 1
            ratio = between * spare / (max(total - between, 1e-12) * max(groups - 1, 1))
            chances.append(special.fdtrc(groups - 1, spare, ratio))
        return np.nan_to_num(chances, nan=1)

    def follows(self, values: pd.Series, isotherm: Ints) -> bool:
        """Whether `values` rise or fall with ce, X or Kd, as if they were computed from them."""
        columns = [values.astype(float), self._x, self._y, self._y - self._x, self._left]
        own = pd.DataFrame(np.column_stack(columns)[self.dosed]).groupby(isotherm[self.dosed])
        return bool((own.rank(pct=True).corr()[0][1:].abs() > 0.85).any())


def scatter_about_lines(x: Floats, y: Floats, isotherm: Ints) -> float:
    """The sum of squared residuals, if each isotherm has a straight line of its own."""
    points = pd.DataFrame({"x": x, "y": y})
    x, y = (points - points.groupby(isotherm).transform("mean")).to_numpy().T
    slopes = np.bincount(isotherm, x * y) / (np.bincount(isotherm, x * x) + 1e-12)
    return float(np.sum((y - slopes[isotherm] * x) ** 2))


def _f_test(values: Floats, weight: Floats, least_shift: float, *groups: Ints) -> float:
    """Regress the first of `values` on the others, and test offsets, isotherm by isotherm.

    `groups` are the isotherms, the coarse groups that have an offset anyway, and the finer ones.
    """
    isotherm, coarse, fine = groups
    total, size = np.bincount(isotherm, weight), np.bincount(isotherm)

    def centred(own: Floats, group: Ints) -> Floats:
        return own - (np.bincount(group, weight * own) / np.bincount(group, weight))[group]

    def fitted(group: Ints) -> tuple[Floats, Floats, Floats]:
        """The squared residuals, the offsets, and the number of parameters."""
        (y, *terms), count = values, pd.Series(group).groupby(isotherm).nunique().to_numpy()
        while terms:
            within = centred(term := terms.pop(0), group)
            norm = np.bincount(isotherm, weight * within**2) + 1e-12
            slopes = [np.bincount(isotherm, weight * within * v) / norm for v in (y, *terms)]
            y, *terms = (v - b[isotherm] * term for v, b in zip((y, *terms), slopes, strict=True))
            count = count + (norm > 1e-9)
        squares = weight * (size / total)[isotherm] * centred(y, group) ** 2
        return squares, centred(y - centred(y, group), coarse), count

    (before, _, few), (after, offsets, many) = fitted(coarse), fitted(fine)
    # One outlier with a label of its own is no evidence, so the tube that gains most is left out.
    gains = pd.Series(before - after).groupby(isotherm)
    gain, df = (gains.sum() - gains.max()).clip(0).to_numpy(), size - many
    noise = np.maximum(np.bincount(isotherm, after) / df, _LEAST_NOISE**2)
    shifted = np.bincount(isotherm, weight * offsets**2) / total > least_shift**2
    each = np.where(shifted, special.fdtrc(many - few, df, gain / (many - few) / noise), 1)
    if not len(each := each[(many > few) & (df > 0)]):
        return 1.0
    # Either one isotherm shows it beyond doubt, or many show it a little.
    return min(each.min() * len(each), special.chdtrc(2 * len(each), -2 * np.log(each).sum()))
