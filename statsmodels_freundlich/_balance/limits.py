"""Which limits of a form an estimate is at."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._forms import Limit
from .._typing import Floats, Ints, Mask
from .box import Box
from .objective import Objective
from .solver import Trials

#: Sums of squares this close, relatively, are a tie.
TIE = 1e-9


class Face(NamedTuple):
    """A limit as it lies in one box. Its arrays are columns, with a row for each axis."""

    bit: int
    limit: Limit
    held: Mask
    idle: Mask
    #: The coordinates that are held; halfway for the others.
    centre: Floats


def faces(box: Box) -> list[Face]:
    """The limits that this box can reach, the first to count first."""
    found: list[Face] = []
    for index, limit in enumerate(box.form.curve.limits):
        held = np.array([[name in limit.at] for name in box.names])
        at = np.minimum([[limit.at.get(name, 0)] for name in box.names], box.upper)
        agrees = all(box.fixed.get(name, value) == value for name, value in limit.at.items())
        centre = np.where(held, at, box.upper / 2)
        covered = any((centre == face.centre)[face.held].all() for face in found)
        if agrees and held.any() and box.on_face(at).all() and not covered:
            idle = np.array([[name in limit.idle] for name in box.names])
            found.append(Face(1 << index, limit, held, idle, centre))
    return found


def condition(box: Box, face: Face) -> str:
    """The parameters that a limit puts at an end of their range, such as "qmax = inf, kl = 0"."""
    with np.errstate(all="ignore"):
        values = np.exp(box.ln_values(face.centre, np.zeros(1))[:, 0])
    return ", ".join(
        f"{each.symbol if each.name == 'exponent' else each.name} = {value:g}"
        for each, value, idle in zip(box.parameters, values, face.idle[box.own, 0], strict=True)
        if not idle and (value == 0 or value >= each.cap * (1 - TIE))
    )


class Settled(NamedTuple):
    coordinates: Floats
    #: The bits of the limits, and the coefficient of the simpler form, in the block's unit of X.
    limit: Ints
    coefficient: Floats
    held: Mask
    idle: Mask


def settle(objective: Objective, best: Trials) -> Settled:
    """Move each isotherm's estimate onto every limit that fits as well as it does."""
    box, block = objective.box, objective.block
    coordinates, allowed = best.coordinates.copy(), best.s * (1 + TIE) + block.negligible
    bits, coefficient = np.zeros(len(allowed), np.intp), np.full(len(allowed), np.nan)
    held, idle = np.zeros((2, *coordinates.shape), bool)
    stiffness = np.einsum("iik->ik", best.hessian)

    def near(distance: Floats) -> Mask:  # cheap and generous, to spare most isotherms the trial
        return stiffness * distance**2 <= 1e-4 * allowed + 1e4 * block.negligible

    if not near(np.minimum(coordinates, box.upper - coordinates)).any():
        return Settled(coordinates, bits, coefficient, held, idle)
    for face in faces(box):
        possible = ~face.held | (near(coordinates - face.centre) & ~held & ~idle)
        chosen = np.flatnonzero(possible.all(axis=0) & np.isfinite(allowed))
        if not len(chosen):
            continue
        # Idle coordinates go to the middle: on a face of their own, parameters would be 0/0.
        for moving in (face.held, face.idle)[: 1 + face.idle.any()]:
            moved = np.where(moving, face.centre, coordinates[:, chosen])
            fits = objective(moved, chosen).s <= allowed[chosen]
            coordinates[:, chosen[fits]] = moved[:, fits]
            chosen = chosen[fits] if moving is face.held else chosen
        bits[chosen] |= face.bit
        held[:, chosen] |= face.held
        idle[:, chosen] |= face.idle
        if face.limit.coefficient:
            at = box.place(coordinates[:, chosen], block.ln_c_ref[chosen])
            coefficient[chosen] = face.limit.coefficient(at, block.c_unit[chosen])
    return Settled(coordinates, bits, coefficient, held, idle)
