"""Simulated isotherms, and a short way to hand them to the balance fit."""

from typing import NamedTuple

import numpy as np

from statsmodels_freundlich._balance.fit import fit_balance
from statsmodels_freundlich._balance.points import BalancePoints
from statsmodels_freundlich._forms import FORMS
from statsmodels_freundlich._optimisation.limits import limit_notes
from statsmodels_freundlich._tubes.segments import Segments
from statsmodels_freundlich._uncertainty.gammas import GammaEstimate, Gammas


class Isotherm(NamedTuple):
    ci: np.ndarray
    ce: np.ndarray
    ratio: np.ndarray
    replicates: np.ndarray
    solution: np.ndarray

    def take(self, rows):
        return Isotherm(*(column[rows] for column in self))


def isotherm(ci, ce, ratio=1.0, replicates=1):
    """Points with equal ci share a solution."""
    ci, ce, ratio = (each.astype(float) for each in np.broadcast_arrays(ci, ce, ratio))
    solution = np.unique(ci, return_inverse=True)[1]
    return Isotherm(ci, ce, ratio, np.full(len(ci), replicates), solution)


def given(gamma_i, gamma_e):
    return Gammas(GammaEstimate.given(gamma_i), GammaEstimate.given(gamma_e))


UNKNOWN = Gammas(*[GammaEstimate(np.zeros(1), np.zeros(1))] * 2)
KNOWN = given(0.01, 0.05)

LEVELS = np.array([5, 10, 25, 50, 100, 200.0])
WITH_BLANK = np.array([0, 20, 50, 150, 400, 1000.0])
B = isotherm(5, [3.66, 2.79, 1.72, 0.74, 0.301], [0.3, 0.6, 1.2, 2.5, 5])
C = isotherm(LEVELS, [0.93, 1.85, 6.3, 17.4, 59.8, 150])
D = isotherm(WITH_BLANK, [19.6, 25.9, 38.5, 80.4, 219, 590], 0.0013)
E = isotherm([0.1, 0.32, 1, 3.2, 10], [0.089, 0.297, 1.02, 2.91, 9.6])
F = isotherm(LEVELS, [2.61, 4.93, 12.9, 24.1, 51.0, 96.5])
G = isotherm(WITH_BLANK, [20.5, 24.1, 31.0, 61.8, 236, 790], 0.0013)

EVERY_MODEL = [(form, native) for form in FORMS for native in (False, True)]
EVERY_MODEL.remove(("temkin", False))  # the same fit, with one column less


def points_of(isotherms):
    ci, ce, ratio, replicates, solution = map(np.concatenate, zip(*isotherms, strict=True))
    with np.errstate(all="ignore"):
        ln_ce = np.log(ce)
    counts = np.array([len(each.ci) for each in isotherms])
    return BalancePoints(ln_ce, ci, ratio, replicates, solution, Segments(counts))


def fit_of(isotherms, form, native=False, gammas=UNKNOWN, **options):
    isotherms = [isotherms] if isinstance(isotherms, Isotherm) else isotherms
    return fit_balance(points_of(isotherms), FORMS[form], native, gammas, **options)


def least_s(fit):
    return fit.error_scale.working_chi2


def limits_of(fit, row=0):
    """What the form becomes, by the condition of each limit that the estimate is at."""
    notes = limit_notes(fit.form, fit.native[row])
    return {note.condition: note.becomes for bit, note in notes.items() if fit.limit[row] & bit}


def from_curve(uptake, ce, ratio=1.0, noise=0.0, seed=0):
    """Points whose true ce are these; a ce gets the CV `noise`, and a ci a fifth of it."""
    ce = np.asarray(ce, float)
    errors = np.exp(noise * np.random.default_rng(seed).standard_normal((2, len(ce))))
    return isotherm((ce + ratio * uptake(ce)) * errors[0] ** 0.2, ce * errors[1], ratio)


def assorted(number, seed, native=False):
    """Curves from flat to S-shaped, weak to strong, on 4 to 9 levels, with little noise or much."""
    rng = np.random.default_rng(seed)
    isotherms = []
    for _ in range(number):
        ce = np.geomspace(1, 10 ** rng.uniform(1, 3), rng.integers(4, 10))
        power, half = rng.uniform(0.3, 1.5), 10 ** rng.uniform(0, 3.5)
        x = 1 / (1 + (half / ce) ** power)
        x *= 10 ** rng.uniform(-1, 1.5) * np.median(ce / x)
        ci = ce + x - native * (ce[0] + x[0])
        errors = np.exp(rng.choice([0.02, 0.05, 0.2]) * rng.standard_normal((2, len(ce))))
        isotherms.append(isotherm(ci * errors[0] ** 0.2, ce * errors[1]))
    return isotherms
