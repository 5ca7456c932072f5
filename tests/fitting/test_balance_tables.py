"""The balance fit of whole tables, and the ranking of forms. The tubes are simulated."""

import numpy as np
import pandas as pd
import pytest
from helpers import RELEASING, SATURATING, STRAIGHT, simulate
from numpy.testing import assert_allclose

import statsmodels_freundlich as sf
from statsmodels_freundlich import IsothermGLS, compare_forms, fit_isotherms
from statsmodels_freundlich._fitting import tube_table
from statsmodels_freundlich._form_names import COMPARED_FORMS, FORM_NAMES

OPTIONS = {"mass_per_volume": "mass_per_volume"}


@pytest.fixture
def mixed():
    parts = {"a": SATURATING, "b": RELEASING, "c": STRAIGHT}
    parts["short"] = {"ci": [5], "ce": [1], "mass_per_volume": 1}
    parts["spoilt"] = SATURATING | {"mass_per_volume": [1, 1, -1, 1, 1, 1]}
    tubes = pd.concat([pd.DataFrame(part).assign(soil=name) for name, part in parts.items()])
    return tubes.reset_index(drop=True).sample(frac=1, random_state=0)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("form", FORM_NAMES)
def test_each_row_is_the_isotherms_own_fit_and_bad_ones_spoil_no_other(mixed, form, monkeypatch):
    table = fit_isotherms(mixed, "soil", method="gls", form=form, **OPTIONS)
    for name in "abc":
        own = IsothermGLS(data=mixed[mixed.soil == name], form=form, **OPTIONS).fit().tidy()
        expected = own.set_axis(table.loc[[name]].index)
        pd.testing.assert_frame_equal(table.loc[[name]], expected, rtol=1e-5)
    assert table.native.tolist() == [False, True, False, False, False]
    assert "Not fitted" in table.notes["spoilt"]
    assert ("fewer different points" in table.notes["short"]) == (form != "linear")
    monkeypatch.setattr(tube_table, "BATCH_TUBES", 6)
    in_batches = fit_isotherms(mixed, "soil", method="gls", form=form, **OPTIONS)
    pd.testing.assert_frame_equal(in_batches, table, rtol=1e-5)


def test_a_form_or_native_solute_implies_the_balance_fit():
    tubes = pd.DataFrame(SATURATING)
    assert "qmax" in fit_isotherms(tubes, form="langmuir", **OPTIONS)
    assert fit_isotherms(tubes, native=True, **OPTIONS).native.item()
    with pytest.raises(sf.InputError, match="method='gls'"):
        fit_isotherms(tubes, method="wls", form="sips", **OPTIONS)


def test_pooled_gammas_are_those_of_the_papers_fit(soils):
    options = {"mass": "mass", "volume": "volume", "nominal": "nominal", "pool": True}
    paper, balance = (fit_isotherms(soils, "soil", method=m, **options) for m in ("wls", "gls"))
    pd.testing.assert_frame_equal(paper.filter(like="gamma"), balance.filter(like="gamma"))
    assert_allclose(balance[["kf", "best_c_ref"]], paper[["kf", "best_c_ref"]], rtol=0.1)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("seed", range(3))
def test_units_and_c_ref_change_only_what_they_should(seed):
    tubes = simulate(lambda c: 80 * (c**0.6 - 3**0.6), [0, 2, 8, 30, 120, 500], 0.05, seed)
    base = fit_isotherms(tubes, method="gls", mass_per_volume="ratio").iloc[0]
    scaled = tubes.assign(ci=1e3 * tubes.ci, ce=1e3 * tubes.ce, ratio=tubes.ratio / 7)[::-1]
    other = fit_isotherms(scaled, method="gls", mass_per_volume="ratio", c_ref=1e3).iloc[0]
    for name, change in {"kf": 7, "exponent": 1, "epc0": 1e3}.items():
        for end in ("", "_se", "_lower", "_upper"):
            assert_allclose(other[name + end], change * base[name + end], rtol=1e-5)


def test_aic_without_gammas_is_that_of_the_worked_sums():
    table = compare_forms(pd.DataFrame(SATURATING), **OPTIONS)
    for form, s, p in (
        ("langmuir", 0.00489562, 2),
        ("sips", 0.00462452, 3),
        ("temkin", 0.0307899, 2),
    ):
        expected = 6 * np.log(s / 6) + 2 * p + 2 * p * (p + 1) / (6 - p - 1)
        assert_allclose(table.aic[form], expected, atol=1e-4)
    assert table.index[table.plausible].tolist() == ["langmuir"]
    assert table.delta_aic.is_monotonic_increasing
    assert table.chi2.isna().all()


def test_aic_with_a_gamma_is_scaled_by_the_best_form():
    tubes = pd.DataFrame(SATURATING)
    with pytest.warns(sf.LackOfFitWarning) as caught:
        table = compare_forms(
            tubes, None, ["temkin", "langmuir"], gamma_e=0.01, gamma_i=0.005, **OPTIONS
        )
    assert len(caught) == 1
    assert_allclose(table.chi2, [48.9562, 307.899], rtol=1e-5)
    assert_allclose(table.aic, table.chi2 / (48.9562 / 4) + 4, rtol=1e-5)


def test_forms_without_an_aic_come_last_and_are_not_plausible(mixed):
    with pytest.warns(sf.FreundlichWarning) as caught:
        table = compare_forms(mixed, "soil", **OPTIONS)
    assert str(caught[0].message).startswith("1 of 5 isotherms (spoilt): Not fitted")
    assert table.index.names == ["soil", "form"]
    assert table.loc["short"].index[0] == "linear"
    assert not table.loc["short"].plausible.any()
    assert table.loc["b"].n_params.to_dict() == dict(
        zip(COMPARED_FORMS, [2, 3, 3, 4, 2], strict=True)
    )
    assert table.loc["b"].index[-1] == "sips"
    three = compare_forms(pd.DataFrame(SATURATING)[:3], **OPTIONS).notes
    assert three["linear"].startswith("the only form ranked")
    assert three["langmuir"].startswith("not ranked")


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("name", ["stream", "pfoa", "radium"])
def test_real_isotherms_have_their_estimates_inside_their_intervals(measured, name):
    tubes = pd.read_csv(measured / f"{name}.csv")
    table = compare_forms(tubes, "isotherm", mass="mass", volume="volume")
    for lower in table.filter(like="_lower"):
        estimate, upper = (
            table[lower.removesuffix("_lower")],
            table[lower.replace("lower", "upper")],
        )
        assert not ((estimate < table[lower]) | (estimate > upper)).any()
    assert table.rsquared.count() > 0.95 * len(table)
    if name == "stream":
        assert (table.xs("freundlich", level="form").exponent == 0).sum() == 24
