"""Least squares on X, against the fits that were published with real measurements."""

import numpy as np
import pandas as pd
import pytest
from balance.test_worked_values import assert_rounds_to
from least_squares.reference import Reference

from statsmodels_freundlich import fit_isotherms
from statsmodels_freundlich._form_names import FORM_NAMES

pytestmark = pytest.mark.usefixtures("quiet")
PHOSPHATE = {"by": "Adsorbent", "ce": "Ce (mg/L)", "sorbed": "qe (mg/g)", "method": "nls"}
PUBLISHED = {
    "Al-BC": [122.2, 0.00164],
    "Ca-BC": [91.6, 0.00813],
    "Fe-BC": [46.6, 0.01349],
    "La-BC": [34.7, 0.06766],
    "Mg-BC": [106.3, 0.03021],
}


def test_plateaus_with_noisy_low_points_are_found(measured):
    tubes = pd.read_csv(measured / "plateau.csv")
    table = fit_isotherms(tubes, "case", ce="Ce", sorbed="q", form="langmuir", method="nls")
    for qmax, published in zip(
        sorted(table.qmax), ["5.909", "20.82", "44.35", "52.47"], strict=True
    ):
        assert_rounds_to(qmax, published)
    assert ((table.qmax_lower > 0) & (table.qmax_upper < np.inf)).all()


def test_the_published_langmuir_fits_of_wang_and_others(measured):
    tubes = pd.read_csv(measured / "phosphate.csv")
    table = fit_isotherms(tubes, form="langmuir", **PHOSPHATE)
    for label, published in PUBLISHED.items():
        own = tubes[tubes.Adsorbent == label]
        ce, sorbed = own["Ce (mg/L)"].to_numpy(), own["qe (mg/g)"].to_numpy()
        ours = table.loc[label, ["qmax", "kl"]].to_numpy(float)
        np.testing.assert_allclose(ours, Reference("langmuir", ce, sorbed, published).params, 1e-6)
        # From the table as published, SciPy too misses the last digits of the authors' fits.
        se = table.loc[label, ["qmax_se", "kl_se"]].to_numpy(float)
        assert (abs(ours - published) < se / 10).all()


@pytest.mark.parametrize("form", FORM_NAMES)
def test_every_form_has_its_estimates_inside_their_intervals(measured, form):
    table = fit_isotherms(pd.read_csv(measured / "phosphate.csv"), form=form, **PHOSPHATE)
    assert table.df_resid.notna().all()
    for lower in table.filter(like="_lower"):
        name = lower.removesuffix("_lower")
        known = table[table[name].notna()]
        assert known[name].between(known[lower], known[f"{name}_upper"]).all()
