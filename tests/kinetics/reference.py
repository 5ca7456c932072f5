"""The same fits with SciPy and dense matrices, and simulated series to try them on."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import linalg, optimize, stats

HERE = Path(__file__).parent
TIMES = np.array([2.0, 5, 10, 20, 40, 80, 160, 320])
CURVES = {
    "first_order": lambda t, qe, k1: qe * (1 - np.exp(-k1 * t)),
    "second_order": lambda t, qe, k2: qe**2 * k2 * t / (1 + qe * k2 * t),
    "elovich": lambda t, a, b: np.log(1 + a * b * t) / b,
}
NAMES = {
    "first_order": ("qe", "k1"),
    "second_order": ("qe", "k2"),
    "elovich": ("a_elovich", "b_elovich"),
}
#: In mg/g and min, for 50 mg/L and 1 g/L.
TRUE = {"first_order": (28, 0.05), "second_order": (30, 0.003), "elovich": (10, 0.2)}


def one_ci():
    """The worked series, with M/V in kg/L."""
    table = pd.read_csv(HERE / "kinetics-one-ci.csv")
    return table.set_axis(["t", "ci", "ce", "mass", "volume"], axis=1)


def simulate(form="second_order", seed=0, times=TIMES, ci=50.0, cv=0.02, true=None):
    rng = np.random.default_rng(seed)
    q = CURVES[form](times, *(true or TRUE[form]))
    ce = (ci - q) * (1 + cv * rng.normal(size=len(times)))
    measured_ci = ci * (1 + cv / 2 * rng.normal())
    return pd.DataFrame({"t": times, "ci": measured_ci, "ce": ce, "ratio": 1.0})


def covariance(ci, ce, ratio, gamma_ratio=0.5):
    shared = np.outer(ci / ratio, ci / ratio) * (ci[:, None] == ci)
    return gamma_ratio**2 * shared + np.diag((np.maximum(ce, 0.1 * ci) / ratio) ** 2)


class DenseFit:
    """With a covariance `sigma`, or unweighted with the larger of the usual and HC3 variances."""

    def __init__(self, curve, t, q, start, sigma=None):
        root = linalg.cholesky(np.eye(len(t)) if sigma is None else sigma, lower=True)
        self.residuals = lambda ln: linalg.solve_triangular(
            root, q - curve(t, *np.exp(ln)), lower=True
        )
        best = optimize.least_squares(
            self.residuals, np.log(start), jac="3-point", xtol=1e-14, ftol=1e-14, gtol=1e-14
        )
        self.ln, self.params, self.s = best.x, np.exp(best.x), 2 * best.cost
        self.df = len(t) - 2
        b = np.linalg.pinv(best.jac)
        usual = self.s / self.df * (b**2).sum(axis=1)
        self.widening = np.ones(2)
        if sigma is None:
            hc3 = b**2 @ (best.fun / (1 - np.diag(best.jac @ b))) ** 2
            self.widening = np.maximum(1, hc3 / usual)
        self.cv = np.sqrt(usual * self.widening)

    def interval(self, place, alpha=0.05):
        t = stats.t.isf(alpha / 2, self.df)
        threshold = self.s * (1 + self.widening[place] * t**2 / self.df)

        def excess(ln_value):
            def residuals(other):
                return self.residuals(np.insert(other, place, ln_value))

            start = [self.ln[1 - place]]
            return 2 * optimize.least_squares(residuals, start, ftol=1e-13).cost - threshold

        ends = []
        for sign in (-1, 1):
            step = sign * t * self.cv[place]
            while excess(self.ln[place] + step) < 0:
                step *= 1.5
            ends.append(optimize.brentq(excess, self.ln[place], self.ln[place] + step, xtol=1e-9))
        return np.exp(ends)


def dense_balance(rows, curve, start, gamma_ratio=0.5):
    t, ci, ce, ratio = (rows[name].to_numpy() for name in ("t", "ci", "ce", "ratio"))
    return DenseFit(curve, t, (ci - ce) / ratio, start, covariance(ci, ce, ratio, gamma_ratio))
