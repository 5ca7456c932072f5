"""The balance fit in its textbook parameters, with dense matrices. It shares no code with us."""

import numpy as np
from scipy import optimize

CURVES = {
    "linear": lambda c, kd: kd * c,
    "freundlich": lambda c, kf, n: kf * c**n,
    "langmuir": lambda c, qmax, kl: qmax * kl * c / (1 + kl * c),
    "sips": lambda c, qmax, ks, n: qmax / (1 + (ks * c) ** -n),
    "temkin": lambda c, bt, kt: bt * np.log(kt * c),
    "redlich_peterson": lambda c, kr, ar, g: kr * c / (1 + ar * c**g),
    "toth": lambda c, qmax, k, n: qmax / (1 + (k * c) ** -n) ** (1 / n),
}


class Dense:
    """Parameters are given as logarithms, with epc0 last."""

    def __init__(self, points, form, native, gamma_i, gamma_e):
        self.points, self.curve, self.native = points, CURVES[form], native and form != "temkin"
        self.gamma_i, self.gamma_e = gamma_i, gamma_e
        self.capped_at_one = form in ("redlich_peterson", "toth")

    def uptake(self, c, logs):
        values = np.exp(logs)
        if self.native:
            return self.curve(c, *values[:-1]) - self.curve(values[-1], *values[:-1])
        return self.curve(c, *values)

    def ln_ce(self, logs):
        def excess(ln_c, ci, ratio):
            return np.exp(ln_c) + ratio * self.uptake(np.exp(ln_c), logs) - ci

        return np.array(
            [
                optimize.brentq(excess, np.log(ce) - 25, np.log(ce) + 25, (ci, ratio), 1e-14)
                for ci, ce, ratio in zip(*self.points[:3], strict=True)
            ]
        )

    def sigma(self, logs, ln_ce):
        """Σi and Σe."""
        ci, ce, ratio, replicates, solution = self.points
        c = np.exp(ln_ce)
        d = c + ratio * self.uptake(c * (1 + 1e-30j), logs).imag / 1e-30
        s = ci / np.maximum(d, ce / 2)
        shared = solution[:, None] == solution
        return self.gamma_i**2 * np.outer(s, s) * shared, np.diag(self.gamma_e**2 / replicates)

    def residuals(self, logs):
        ln_ce = self.ln_ce(logs)
        root = np.linalg.cholesky(sum(self.sigma(logs, ln_ce)))
        return np.linalg.solve(root, np.log(self.points.ce) - ln_ce)

    def minimum(self, logs, pinned=None):
        """The least S from this start, and where it is."""
        free = np.arange(len(logs)) != pinned

        def placed(values):
            whole = np.array(logs)
            whole[free] = values
            return whole

        if not free.any():
            return (self.residuals(logs) ** 2).sum(), logs
        tight = {"xtol": 1e-12, "ftol": 1e-12, "gtol": 1e-12}
        upper = np.where((np.arange(len(logs)) == 2) & self.capped_at_one, 0, np.inf)[free]
        found = optimize.least_squares(
            lambda x: self.residuals(placed(x)),
            np.minimum(logs[free], upper),
            bounds=(-np.inf, upper),
            **tight,
        )
        return 2 * found.cost, placed(found.x)

    def covariance(self, logs):
        """The parts of the logarithms' covariance that come from ci and from ce."""
        steps = 1e-5 * np.eye(len(logs))
        jacobian = np.array([self.ln_ce(logs + h) - self.ln_ce(logs - h) for h in steps]).T / 2e-5
        parts = self.sigma(logs, self.ln_ce(logs))
        weighted = np.linalg.solve(sum(parts), jacobian).T
        influence = np.linalg.solve(weighted @ jacobian, weighted)
        return [influence @ part @ influence.T for part in parts]

    def profile(self, logs, which, value):
        """The least S with one parameter at `value`, followed there from the estimate."""
        for each in np.linspace(logs[which], np.log(value), 3)[1:]:
            logs = np.where(np.arange(len(logs)) == which, each, logs)
            s, logs = self.minimum(logs, which)
        return s
