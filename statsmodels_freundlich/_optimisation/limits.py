"""Whether the best curve is a limit of its form, such as the straight line that Langmuir becomes.

A descent may stop just short of a face of the box, or anywhere along an axis that has no effect.
So each limit is tried in turn, and the estimate moves there if S is no greater. Its parameters
are then exactly 0 or infinite, and never a large number at which the solver happened to stop.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._forms import Form, Limit
from .._typing import Floats, Ints, Mask
from .blocks import Units
from .box import Box
from .linear_algebra import diagonal
from .objective import Objective
from .solver import minimise
from .trials import Trials

#: Sums of squares this close, relatively, are a tie.
TIE = 1e-9
# Past this logarithm, the variance of a parameter would overflow.
_LARGEST_LN = 300.0
# An overflow is put down to a limit only within this distance of it.
_OVERFLOW_DISTANCE = 0.05


class Face(NamedTuple):
    """A limit as it lies in one box. Its arrays have a row for each axis, and one column."""

    #: Stands for this limit in a set of bits.
    bit: int
    limit: Limit
    #: The axes that are at a bound.
    held: Mask
    #: The axes that have no effect.
    idle: Mask
    #: The bounds of the held axes, and the middle of the others.
    centre: Floats


class LimitNote(NamedTuple):
    """What there is to say of a limit."""

    #: The parameters that are at an end of their range, such as "qmax = inf, kl = 0".
    condition: str
    becomes: str
    #: The simpler form, with {} for each of its coefficients; empty if it has none.
    equation: str


class Settled(NamedTuple):
    """The estimates of a block, after each has moved to the limits that fit as well."""

    coordinates: Floats
    #: By column, the bits of those limits.
    limit: Ints
    held: Mask
    idle: Mask


def faces(box: Box) -> list[Face]:
    """The limits that this box can reach, in the order in which they are tried."""
    found: list[Face] = []
    for index, limit in enumerate(box.form.curve.limits):
        if any(box.fixed.get(name, value) != value for name, value in limit.at.items()):
            continue
        held = np.array([[name in limit.at] for name in box.names])
        bounds = np.minimum([[limit.at.get(name, 0)] for name in box.names], box.upper)
        if not held.any() or not box.at_bound(bounds).all():
            continue
        centre = np.where(held, bounds, box.upper / 2)
        if limit.within:
            is_distinct = box.native
        else:
            is_distinct = not any((centre == face.centre)[face.held].all() for face in found)
        if is_distinct:
            idle = np.array([[name in limit.idle] for name in box.names])
            found.append(Face(bit=1 << index, limit=limit, held=held, idle=idle, centre=centre))
    return found


def limit_notes(form: Form, native: bool) -> dict[int, LimitNote]:
    """The limits that a form can reach, by their bit."""
    box = Box(form, native)
    return {
        face.bit: LimitNote(_condition(box, face), face.limit.becomes, face.limit.equation)
        for face in faces(box)
    }


def _condition(box: Box, face: Face) -> str:
    any_units = Units(c=np.ones(1), x=np.ones(1), ln_c_ref=np.zeros(1))
    with np.errstate(all="ignore"):
        values = np.exp(box.ln_values(face.centre, any_units)[:, 0])
    conditions = []
    for parameter, value, axis in zip(box.parameters, values, box.own_axis, strict=True):
        at_an_end = value == 0 or value >= parameter.cap * (1 - TIE)
        if at_an_end and not face.idle[axis, 0]:
            name = parameter.name if parameter.dimension else parameter.symbol
            conditions.append(f"{name} = {value:g}")
    return ", ".join(conditions)


def move_overflows_to_their_limit(objective: Objective, best: Trials) -> None:
    """Fit again at a limit wherever the estimate is so near it that a parameter is no number.

    Points that were read off a Freundlich curve, for example, may give Tóth an exponent of 1e-9.
    """
    box = objective.box
    if not any(limit.overflows_nearby for limit in box.form.curve.limits):
        return
    ln_values = box.ln_values(best.coordinates, objective.block.units)
    overflows = (np.isfinite(ln_values) & (abs(ln_values) > _LARGEST_LN)).any(axis=0)
    for face in faces(box):
        close = ~face.held | (abs(best.coordinates - face.centre) < _OVERFLOW_DISTANCE)
        columns = np.flatnonzero(overflows & close.all(axis=0))
        if face.limit.overflows_nearby and len(columns):
            start = np.where(face.held, face.centre, best.coordinates[:, columns])
            best.put(columns, _minimum_on_face(objective, face, start, columns))


def _minimum_on_face(objective: Objective, face: Face, start: Floats, columns: Ints) -> Trials:
    free = ~face.held

    def evaluate(coordinates: Floats, running: Ints) -> Trials:
        trials = objective(coordinates, columns[running])
        trials.gradient *= free
        trials.hessian *= free[:, None] & free
        return trials

    def tolerance(s: Floats, running: Ints) -> Floats:
        return 1e-3 * TIE * s + objective.block.negligible_s[columns[running]]

    first = evaluate(start, np.arange(len(columns)))
    return objective(minimise(evaluate, first, objective.box, tolerance).best.coordinates, columns)


def settle(objective: Objective, best: Trials) -> Settled:
    """Move each column's estimate to every limit that fits as well as it does."""
    box, negligible = objective.box, objective.block.negligible_s
    coordinates = best.coordinates.copy()
    allowed_s = best.s * (1 + TIE) + negligible
    bits = np.zeros(len(best), np.intp)
    held = np.zeros(coordinates.shape, bool)
    idle = np.zeros(coordinates.shape, bool)

    def is_near(distance: Floats) -> Mask:
        """A cheap and generous test, which spares most isotherms the trial."""
        return diagonal(best.hessian) * distance**2 <= 1e-4 * allowed_s + 1e4 * negligible

    def move_if_no_worse(columns: Ints, axes: Mask, target: Floats) -> Ints:
        if not (len(columns) and axes.any()):
            return columns
        moved = np.where(axes, target, coordinates[:, columns])
        no_worse = objective(moved, columns).s <= allowed_s[columns]
        coordinates[:, columns[no_worse]] = moved[:, no_worse]
        return columns[no_worse]

    to_bound = np.minimum(coordinates, box.upper - coordinates)
    widest = max(limit.within for limit in box.form.curve.limits)
    if not (is_near(to_bound) | (to_bound < widest)).any():
        return Settled(coordinates=coordinates, limit=bits, held=held, idle=idle)

    for face in faces(box):
        distance = abs(coordinates - face.centre)
        close = distance < face.limit.within if face.limit.within else is_near(distance)
        possible = ~face.held | (close & ~held & ~idle)
        columns = np.flatnonzero(possible.all(axis=0) & np.isfinite(allowed_s))
        if face.limit.within:
            # The way into this corner decides the curve, so one axis stays free to describe it.
            furthest = np.where(face.held, distance[:, columns], -1).argmax(axis=0)
            held[:, columns] |= face.held
            held[furthest, columns] = False
            bits[columns] |= face.bit
            continue
        columns = move_if_no_worse(columns, face.held, face.centre)
        # Idle coordinates go to the middle: at a bound of their own, parameters would be 0/0.
        move_if_no_worse(columns, face.idle, face.centre)
        bits[columns] |= face.bit
        held[:, columns] |= face.held
        idle[:, columns] |= face.idle
    return Settled(coordinates=coordinates, limit=bits, held=held, idle=idle)
