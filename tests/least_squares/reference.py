"""Least squares in the textbook's parameters, with dense matrices. It shares no code with us."""

import numpy as np
from balance.dense import CURVES as ISOTHERMS
from scipy import optimize, stats

CURVES = ISOTHERMS | {
    "first_order": lambda t, qe, k1: qe * (1 - np.exp(-k1 * t)),
    "second_order": lambda t, qe, k2: qe**2 * k2 * t / (1 + qe * k2 * t),
    "elovich": lambda t, a, b: np.log(1 + a * b * t) / b,
}


class Reference:
    """Robust errors by `level`, unless the covariance `sigma` is given."""

    def __init__(self, form, c, x, start, level=None, sigma=None):
        self.curve, self.c, self.x = CURVES[form], c, x
        n, p = len(c), len(start)
        self.whiten = np.eye(n) if sigma is None else np.linalg.inv(np.linalg.cholesky(sigma))
        self.s, self.params = self.minimum(np.array(start))
        self.scale = self.s / (n - p)
        jacobian = self.whiten @ self.gradient(c)
        b = np.linalg.solve(jacobian.T @ jacobian, jacobian.T)
        self.hat, self.usual = jacobian @ b, self.scale * b @ b.T
        self.jackknife, self.df = np.zeros((p, p)), n - p
        if sigma is None:
            level = np.arange(n) if level is None else level
            residuals = x - self.curve(c, *self.params)
            for own in level == np.unique(level)[:, None]:
                rest = np.eye(own.sum()) - self.hat[np.ix_(own, own)]
                move = b[:, own] @ np.linalg.solve(rest, residuals[own])
                self.jackknife += np.outer(move, move)
            self.df = len(np.unique(level)) - p
        self.widening = np.maximum(1, self.jackknife.diagonal() / self.usual.diagonal())
        self.covariance = self.usual * np.sqrt(np.outer(self.widening, self.widening))
        self.allowed_rise = self.widening * self.scale * stats.t.ppf(0.975, self.df) ** 2

    def gradient(self, c):
        steps = 1e-30j * np.eye(len(self.params))
        return np.array([self.curve(c, *(self.params + h)).imag for h in steps]).T * 1e30

    def minimum(self, start, pinned=None):
        free = np.arange(len(start)) != pinned

        def placed(logs):
            params = start.copy()
            params[free] = np.exp(logs)
            return params

        def residuals(logs):
            return self.whiten @ (self.x - self.curve(self.c, *placed(logs)))

        logs = np.log(start[free])
        if free.any():
            logs = optimize.least_squares(residuals, logs, xtol=1e-14, ftol=1e-14, gtol=1e-14).x
        return (residuals(logs) ** 2).sum(), placed(logs)

    def rise(self, which, value):
        """Of the least S, with one parameter at `value`, followed there from the estimate."""
        params = self.params.copy()
        for each in np.geomspace(params[which], value, 4)[1:]:
            params[which] = each
            s, params = self.minimum(params, which)
        return s - self.s
