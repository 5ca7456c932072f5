"""The regression on the points that stands behind a `FreundlichWLS`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.data import PandasData

from .._findings.failures import describe_failure
from .._findings.finding import Failure, found
from .._fitting.frames import points_frame
from .._fitting.paper_fit import paper_record, weigh_model
from .._fitting.record import FittedIsotherms
from .._fitting.tube_table import Batch
from .._paper.design_matrix import Design, fit_design, fit_straight
from .._paper.estimates import LineEstimates, point_columns
from .._typing import Floats
from .._uncertainty.scale_and_df import A_PRIORI, SCALED, ErrorScale
from ..exceptions import NotEstimableError
from . import compat
from .formula import Formula
from .formula_design import FormulaDesign
from .shared_terms import SharedTerms


class PointRegression:
    """A model's weighted points, fitted to its design; `source` is the DataFrame of its tubes."""

    def __init__(
        self,
        batch: Batch,
        source: pd.DataFrame | None = None,
        formula: Formula | None = None,
        stored_design: dict[str, Any] | None = None,
    ) -> None:
        self.batch, self.source, self.formula = batch, source, formula
        self.points, self.gammas, self.errors, self.failure = weigh_model(batch)
        self.c_ref = batch.table.inputs.c_ref
        if formula is None:
            design = Design(self.points.log_ce)
        else:
            design = FormulaDesign(batch, formula, self.points_frame(), stored_design)
        self.design = design
        with np.errstate(all="ignore"):
            if design.straight:
                self.fit = fit_straight(self.points, design, self.errors)
            else:
                self.fit = fit_design(self.points.log_sorbed, design.exog, design, self.errors)
        self.shared_terms = SharedTerms.of(design, formula)

    def record(self, cov_type: str, use_t: bool | None) -> tuple[FittedIsotherms, LineEstimates]:
        fit = self.fit
        df_resid = np.array([len(self.points.delta) - len(fit.params)], dtype=float)
        error_scale = ErrorScale(self.gammas, np.array([fit.chi2]), df_resid, cov_type)
        if error_scale.from_gammas[0] and not self.gammas.absolute[0]:
            raise NotEstimableError(describe_failure(Failure.NO_A_PRIORI))
        error_scale.use_t = error_scale.needs_t() if use_t is None else bool(use_t)
        estimates = LineEstimates(
            fit.lines, error_scale, self.points, self.errors, self.c_ref, self.design, fit
        )
        record = paper_record(self.batch, estimates, self.failure)
        if self.shared_terms.explains_differences:
            _add_variation_between_isotherms(record)
        return record, estimates

    def points_frame(self) -> pd.DataFrame:
        own = point_columns(self.points, self.errors, self.c_ref) | self.batch.dosing()
        if self.formula is not None:
            own |= dict.fromkeys(self.formula.ce_names, own["ce"])
            own |= dict.fromkeys(self.formula.sorbed_names, own["X"])
        return points_frame(self.batch, own, self.source)

    def loglike(self, chi2: float, cov_type: str) -> float:
        """The normal log-likelihood under Σ, at the best scale that `cov_type` allows."""
        n = len(self.points.delta)
        if cov_type == A_PRIORI:
            scale = 1.0
        elif cov_type == SCALED:
            scale = max(1.0, chi2 / n)
        else:
            scale = chi2 / n
        if scale == 0:  # the line passes through every point
            return math.inf
        misfit = chi2 / scale + n * math.log(scale)
        return -(misfit + self.errors.log_determinant() + n * math.log(2 * math.pi)) / 2


def _add_variation_between_isotherms(record: FittedIsotherms) -> None:
    """Warn of it. The findings on scatter must then not advise wider errors: they do not help."""
    for place, finding in enumerate(record.findings):
        if finding.kind in ("lack_of_fit", "excess_scatter"):
            record.findings[place] = finding._replace(about="between isotherms")
    record.findings += found("between_isotherms", record.failure == 0)


class PointData(PandasData):
    """statsmodels' account of a model's data, which carries the `regression` to its results."""

    def __init__(self, regression: PointRegression) -> None:
        self.regression, design = regression, regression.design
        known = design.straight  # then spare statsmodels the search for the constant
        super().__init__(
            regression.points.log_sorbed, design.exog, hasconst=False if known else None
        )
        if known:
            self.k_constant, self.const_idx = 1, 0
        self.xnames, self.ynames = list(design.names), design.response
        if isinstance(design, FormulaDesign):
            self.formula, self.frame = design.formula.text, design.frame
            setattr(self, compat.SPEC, design.spec)

    def _get_row_labels(self, arr: Floats) -> pd.Index:
        """Label the results as pandas does, without the cost of building frames for a small fit."""
        return pd.RangeIndex(len(arr), name="point")
