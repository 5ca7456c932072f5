"""What the plots show of each isotherm, as plain arrays."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._fitting.fits import kf_from_intercept
from .._fitting.isotherm_results import IsothermResults
from .._messages import label_text, listing
from .._tubes.screening import USED
from .._typing import Floats
from .._uncertainty.distributions import f_quantile
from ..equations import sorbed_amount
from ..exceptions import InputError

# More isotherms than this cannot be told apart in one figure.
MOST_DRAWN = 100


class View(NamedTuple):
    """One isotherm. Arrays of pairs have ce, or KF, in their first row."""

    label: str
    kf: float
    exponent: float
    tubes: Floats
    excluded: Floats
    #: ``ce``, ``X``, ``delta``, ``sd`` (of log X), ``residual`` and ``weight_share``.
    points: pd.DataFrame
    #: ce, the fitted X, and the limits of its interval.
    curve: Floats
    #: The outline of the joint confidence region; NaN if there is none.
    region: Floats


@np.errstate(all="ignore")
def views_of(results: IsothermResults, alpha: float, chosen: Any = None) -> list[View]:
    model, sample = results.model, results.model._sample
    labels, tubes, segments = sample.isotherms.index, sample.tubes, sample.points.isotherms
    drawn = [place for place in _choose(results, chosen) if segments.counts[place]]
    every_point = model.points.assign(
        sd=np.sqrt(results.scale / model.weights),
        residual=np.nan,
        weight_share=segments.shares(model.weights),
    )
    if results.df_resid:
        every_point["residual"] = results.get_influence().resid_studentized_internal
    pairs = np.array([tubes.ce, sorbed_amount(tubes.ci, tubes.ce, tubes.mass_per_volume)])
    finite, used, views = np.isfinite(pairs).all(axis=0), tubes.status == USED, []
    for place in drawn:
        points = every_point.iloc[segments.starts[place] :][: segments.counts[place]]
        own = (sample.isotherms.codes == place) & finite
        views.append(
            View(
                "" if sample.isotherms.labels is None else label_text(labels[place]),
                float(kf_from_intercept(results._lines.intercept[place], model.c_ref)),
                float(results._lines.exponent[place]),
                pairs[:, own & used],
                pairs[:, own & ~used],
                points,
                _curve(results, points, alpha),
                _region(results, place, alpha),
            )
        )
    return views


def _choose(results: IsothermResults, chosen: Any) -> list[int]:
    reported, labels = results.model._sample.reported, list(results._labels)
    wanted = labels if chosen is None else chosen if isinstance(chosen, list) else [chosen]
    if not 0 < len(wanted) <= MOST_DRAWN:
        raise InputError(
            f"A figure holds 1 to {MOST_DRAWN} isotherms. Choose with isotherms=[...]."
        )
    for label in wanted:
        if label not in labels:
            raise InputError(f"There is no isotherm {label!r}. The fit has {listing(labels, 12)}.")
    return [reported[labels.index(label)] for label in wanted]


def _curve(results: IsothermResults, points: pd.DataFrame, alpha: float) -> Floats:
    model = results.model
    log_ce = np.linspace(points.log_ce.min(), points.log_ce.max(), 60)
    # A covariate that varies within the isotherm is taken as it is at the nearest point.
    nearest = np.abs(log_ce[:, None] - points.log_ce.to_numpy()).argmin(axis=1)
    rows = model._design.rows(log_ce, points.iloc[nearest])
    line = results.get_prediction(rows, transform=False)
    limits = line.conf_int(alpha=alpha).T
    return 10 ** np.vstack([log_ce + np.log10(model.c_ref), line.predicted_mean, limits])


def _region(results: IsothermResults, place: int, alpha: float) -> Floats:
    """The pairs of KF and N that the joint F test would just reject."""
    design = results.model._design
    contrasts = np.array([design.heights[place], design.slopes[place]])
    covariance = contrasts @ results.cov_params() @ contrasts.T
    if np.isnan(covariance).any():
        return np.full((2, 1), np.nan)
    variances, axes = np.linalg.eigh(covariance)
    radius = np.sqrt(2 * f_quantile(2, results._joint_df(contrasts), alpha))
    angle = np.linspace(0, 2 * np.pi, 241)
    circle = radius * np.array([np.cos(angle), np.sin(angle)])
    intercept, exponent = (contrasts @ results.params)[:, None] + axes * np.sqrt(
        variances.clip(0)
    ) @ circle
    return np.array([kf_from_intercept(intercept, results.model.c_ref), exponent])
