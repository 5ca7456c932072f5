"""The report's account of the method, worded for the covariances that it used."""

from __future__ import annotations

from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI
from .fitted_file import FittedFile

_FIT = (
    "The Freundlich isotherm X = KF·c_ref·(ce/c_ref)^N was fitted to log X and log ce, averaged "
    "over replicates, by weighted least squares, with X the amount that left the solution. The "
    "weights follow from the fraction sorbed (δ) and from the coefficients of variation (CV) of "
    "the measured initial and equilibrium concentrations (γi and γe), after J.J.T.I. Boesten, "
    "“Estimating the coefficients of variation of Freundlich parameters with weighted least "
    "squares analysis”. Points dosed from one solution were treated as correlated."
)
_EXCLUDED = "Blanks, controls, and tubes with a missing value, ce ≤ 0 or ce ≥ ci were excluded."


def methods_paragraph(fitted_file: FittedFile) -> str:
    settings, kinds = fitted_file.settings, set(fitted_file.table["cov_type"].dropna())
    given = settings.gamma_i is not None and settings.gamma_e is not None
    reference = "the normal distribution" if given else "t on Satterthwaite's degrees of freedom"
    sentences = [_FIT]
    if A_PRIORI in kinds:
        sentences.append(f"A priori errors follow from γi and γe, with intervals from {reference}.")
    if A_POSTERIORI in kinds:
        sentences.append(
            "A posteriori errors follow from the scatter of the points about the line, with "
            "intervals from t on the residual degrees of freedom."
        )
    if fitted_file.known_gammas.iloc[fitted_file.fitted].isna().any(axis=None):
        sentences.append("Where γi or γe was unknown, γe = 2γi was assumed.")
    if settings.pool and not given:
        sentences.append("Estimates of the CVs were pooled over isotherms.")
    return " ".join([*sentences, _EXCLUDED])
