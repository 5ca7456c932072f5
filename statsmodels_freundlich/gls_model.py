"""The mass-balance fit as users call it."""

from __future__ import annotations

from typing import Any, Literal, NoReturn

import numpy as np
import pandas as pd
from statsmodels.base.model import Model

from ._findings.excluded_tubes import refuse_excluded, warn_of_excluded
from ._fitting.balance_points import BalanceBatch, read_form
from ._fitting.frames import excluded_tubes, points_frame
from ._fitting.tube_table import model_batch
from ._forms import FORMS
from ._forms.docstrings import lists_forms
from ._messages import refuse_keywords
from ._statsmodels import pickles
from ._tubes.columns import Columns, as_frame
from ._tubes.inputs import Inputs, read_inputs
from ._typing import CovType, Native, PerTube
from .exceptions import UnsupportedError
from .gls_results import IsothermGLSResults, fit_and_warn


@lists_forms(FORMS.values())
class IsothermGLS(Model):
    """The mass-balance fit: generalised least squares on ln ce, for any form of isotherm.

    It predicts the ce of each point from its ci and M/V. So it keeps tubes with ce >= ci, can use
    blanks, and holds where little is sorbed. The method is this package's own, not Boesten's.

    Parameters
    ----------
    ci, ce, mass, volume, mass_per_volume, sorbed, nominal, level, solution
        As for `FreundlichWLS`.
    gamma_i, gamma_e, c_ref, organic_carbon, invalid, extracted
        As for `FreundlichWLS`, except that `gamma_e` may not be 0.
    data : DataFrame, optional
        A row for each tube. With it a string names a column, and `ci` and `ce` are by default
        "ci" and "ce".
    form : str, default "freundlich"
        One of these, where c stands for ce. The names of the parameters follow each equation.

        {forms}
    native : {"auto", True, False}, default "auto"
        Whether the sorbent holds solute of its own. That adds the parameter ``epc0``, the ce at
        which it neither takes up nor releases. "auto" is True if the blanks rise by over 5 % of
        the lowest ce of the other points.

    Attributes
    ----------
    form : str
    native : bool
        Whether the fit allows for native solute.
    points, excluded : DataFrame
    gamma_i, gamma_e, c_ref : float
        As on `FreundlichWLS`.
    endog, exog : ndarray
        The points' ln ce, and their ci and M/V.

    Raises
    ------
    FreundlichError
        If the input cannot be used, or has too few points for the form.

    See Also
    --------
    compare_forms : Fit every form, and rank them.

    Examples
    --------
    >>> from statsmodels_freundlich import IsothermGLS
    >>> ci, ce = [5, 10, 25, 50, 100, 200], [0.93, 1.85, 6.3, 17.4, 59.8, 150]  # simulated
    >>> results = IsothermGLS(ci, ce, form="langmuir", mass_per_volume=1).fit()
    >>> results.conf_int().loc["qmax"].round(1).tolist()
    [43.4, 57.5]
    """

    def __init__(
        self,
        ci: PerTube = None,
        ce: PerTube = None,
        *,
        data: pd.DataFrame | None = None,
        form: str = "freundlich",
        native: Native = "auto",
        mass: PerTube = None,
        volume: PerTube = None,
        mass_per_volume: PerTube = None,
        sorbed: PerTube = None,
        nominal: PerTube = None,
        level: PerTube = None,
        solution: PerTube = None,
        gamma_i: float | None = None,
        gamma_e: float | None = None,
        c_ref: float = 1.0,
        organic_carbon: PerTube = None,
        invalid: Literal["drop", "raise"] = "drop",
        extracted: bool = False,
        **unknown: Any,
    ) -> None:
        refuse_keywords(unknown, IsothermGLS.__init__)
        source = None if data is None else as_frame(data).copy()
        inputs = read_inputs(
            Columns(source),
            ci=ci,
            ce=ce,
            sorbed=sorbed,
            mass=mass,
            volume=volume,
            mass_per_volume=mass_per_volume,
            nominal=nominal,
            organic_carbon=organic_carbon,
            level=level,
            solution=solution,
            gamma_i=gamma_i,
            gamma_e=gamma_e,
            c_ref=c_ref,
            invalid=invalid,
            extracted=extracted,
        )
        self._set_up(inputs.copy(), source, form, native)
        warn_of_excluded(inputs, self._prepared.batch.tubes.status)

    def fit(
        self, cov_type: CovType = "auto", *, use_t: bool | None = None, **unknown: Any
    ) -> IsothermGLSResults:
        """Fit the isotherm, and warn of anything that limits the result. It needs no start values.

        Parameters
        ----------
        cov_type : {"auto", "scaled", "a priori", "a posteriori"}, default "auto"
            As for `FreundlichWLS.fit`, except that "auto" is scaled where both γ are known or
            estimated.
        use_t : bool, optional
            False gives intervals and tests from the normal distribution.

        Returns
        -------
        IsothermGLSResults
        """
        refuse_keywords(unknown, self.fit)
        return fit_and_warn(self, cov_type, use_t)

    @property
    def form(self) -> str:
        """The name of the form."""
        return self.data.form.name

    @property
    def native(self) -> bool:
        """Whether the fit allows for native solute."""
        return bool(self._prepared.native[0])

    @property
    def points(self) -> pd.DataFrame:
        """Each point's ``X``, ``ce``, ``replicates``, ``delta``, ``ci``, ``mass_per_volume``."""
        return points_frame(self._prepared.batch, self._prepared.point_columns(), self._source)

    @property
    def excluded(self) -> pd.DataFrame:
        """The tubes that were left out, under the input's index, with a ``reason`` column."""
        batch = self._prepared.batch
        return excluded_tubes(batch.table.inputs, batch.tubes.status, self._source)

    @property
    def gamma_i(self) -> float:
        """CV of a ci measurement, as used; NaN if only the ratio of the two is known."""
        return float(self._prepared.gammas.gamma_i[0])

    @property
    def gamma_e(self) -> float:
        """CV of a ce measurement, as used; NaN if only the ratio of the two is known."""
        return float(self._prepared.gammas.gamma_e[0])

    @property
    def c_ref(self) -> float:
        """The reference concentration of Freundlich's KF, in the unit of ce."""
        return self._prepared.batch.table.inputs.c_ref

    @classmethod
    def from_formula(cls, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: the form is chosen by name."""
        raise UnsupportedError(
            "The mass-balance fit takes no formula. Use IsothermGLS(data=..., form=...), or "
            "fit_isotherms(..., method='gls') for several isotherms."
        )

    def predict(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: a curve at a limit has no finite parameters to predict from."""
        raise UnsupportedError(
            "The model cannot predict from parameters alone. Call fit(), and use predict or "
            "equilibrium on its results."
        )

    def _set_up(
        self, inputs: Inputs, source: pd.DataFrame | None, form: str, native: Native
    ) -> None:
        shape = read_form(form)
        self._source, self._prepared = source, BalanceBatch(model_batch(inputs), native)
        batch, points = self._prepared.batch, self._prepared.points
        refuse_excluded(inputs, batch.tubes.status)
        batch.refuse(self._prepared.failures(shape)[0])
        exog = np.column_stack([points.ci, points.mass_per_volume])
        super().__init__(points.ln_ce.copy(), exog, hasconst=False)
        self.data.ynames, self.data.xnames = "ln_ce", ["ci", "mass_per_volume"]
        self.data.param_names = list(shape.names(self.native))
        self.data.prepared, self.data.form = self._prepared, shape

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": pickles.FORMAT,
            "inputs": vars(self._prepared.batch.table.inputs),
            "table": self._source,
            "form": self.form,
            "native": self._prepared.asked,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        pickles.check_format(state)
        self._set_up(Inputs(**state["inputs"]), state["table"], state["form"], state["native"])
