"""Which fit is the answer: each row of the rule, on simulated tubes."""

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, RELEASING, SATURATING, simulate
from numpy.testing import assert_allclose

import statsmodels_freundlich as sf
from statsmodels_freundlich import compare_forms, fit_isotherms
from statsmodels_freundlich._fitting import tube_table
from statsmodels_freundlich._fitting.answer import fit_answer
from statsmodels_freundlich._fitting.fit_isotherms import open_table
from statsmodels_freundlich._messages import naming_flags
from statsmodels_freundlich._tubes.columns import Columns
from statsmodels_freundlich._tubes.inputs import read_inputs

pytestmark = pytest.mark.usefixtures("quiet")
LEVELS = [0.1, 0.32, 1, 3.2, 10]
BALANCE = {"mass_per_volume": "ratio", "nominal": "nominal"}


def soil(kf=3, replicates=3):
    """Replicates that scatter by 5 % about means that lie almost on the curve."""
    tubes = simulate(lambda c: kf * c**0.8, LEVELS, 0.5, 0, replicates, gamma_i=0.01, gamma_e=0)
    return tubes.assign(ce=tubes.ce * np.tile([1, 0.95, 1.05][:replicates], 5))


def uneven_soil():
    tubes = soil()
    return tubes.assign(ce=tubes.ce * np.repeat([1, 1.07, 0.93, 1.05, 1], 3))


def together(**soils):
    return pd.concat(soils, names=["soil", None]).reset_index("soil").reset_index(drop=True)


def ce_and_x():
    tubes = pd.DataFrame(SATURATING)
    return pd.DataFrame({"ce": tubes.ce, "X": tubes.ci - tubes.ce})


def assert_is_fit_by(method, tubes, options, **explicit):
    answer = fit_isotherms(tubes, method="auto", **options)
    assert set(answer.method) == {method}
    expected = fit_isotherms(tubes, method=method, **options, **explicit)
    shared = expected.columns.drop(["notes", "method"], errors="ignore")
    pd.testing.assert_frame_equal(answer[shared], expected[shared])


@pytest.mark.parametrize(
    ("method", "tubes", "options"),
    [
        ("wls", soil(), BALANCE),
        ("gls", soil(), BALANCE | {"native": True}),
        ("gls", soil(), BALANCE | {"form": "langmuir"}),
        ("gls", soil(kf=0.5), BALANCE),
        ("wls", soil(kf=0.5), BALANCE | {"gamma_i": 0.02, "gamma_e": 0, "cov_type": "a priori"}),
        ("gls", soil().assign(ce=lambda t: t.ce.mask(t.index == 14, 10.5)), BALANCE),
        ("gls", pd.DataFrame(RELEASING), {"mass_per_volume": "mass_per_volume"}),
        ("wls", ce_and_x(), {"sorbed": "X"}),
        ("nls", ce_and_x(), {"sorbed": "X", "form": "langmuir"}),
        ("gls", ce_and_x(), {"sorbed": "X", "form": "langmuir", "extracted": True}),
        ("gls", ce_and_x(), {"sorbed": "X", "native": True}),
    ],
)
def test_each_row_of_the_rule(method, tubes, options):
    assert_is_fit_by(method, tubes, options)


def test_an_isotherm_that_only_the_mass_balance_can_fit_decides():
    """Blanks at two doses and one dosed tube are one point for Boesten, and three otherwise."""
    tubes = pd.DataFrame({"ci": [0, 0, 10], "ce": [0.3, 0.45, 2], "ratio": [0.1, 1, 1]})
    assert_is_fit_by("gls", tubes, {"mass_per_volume": "ratio"})
    columns = Columns(tubes)
    inputs = read_inputs(columns, mass_per_volume="ratio")
    answer = fit_answer(open_table(columns, inputs, None, False))
    assert [reason.kind for reason in answer.reasons] == ["only_balance"]


def test_release_that_the_user_sets_aside_is_no_reason():
    blank = pd.DataFrame({"nominal": [0], "ci": 0, "ce": 0.01, "ratio": 0.5})
    tubes = pd.concat([soil(), blank], ignore_index=True)
    assert_is_fit_by("gls", tubes, BALANCE)
    assert_is_fit_by("wls", tubes, BALANCE | {"native": False})


def test_scatter_scales_the_errors_unless_a_covariance_was_given():
    assert 0.01 < fit_isotherms(uneven_soil(), **BALANCE).chi2_pvalue[0] < 0.10
    assert_is_fit_by("wls", uneven_soil(), BALANCE, cov_type="scaled")
    given = fit_isotherms(uneven_soil(), method="auto", cov_type="a priori", **BALANCE)
    assert given.cov_type[0] == "a priori"


def test_scaling_spares_an_isotherm_without_known_errors():
    tubes = together(a=uneven_soil(), b=soil(replicates=1), c=soil(kf=4))
    table = fit_isotherms(tubes, "soil", method="auto", **BALANCE)
    assert table.cov_type.tolist() == ["scaled", "a posteriori", "scaled"]


def test_one_method_serves_all_batches(monkeypatch):
    tubes = together(a=soil(), b=soil(kf=4), c=soil(kf=5), z=soil(kf=0.3))
    whole = fit_isotherms(tubes, "soil", method="auto", **BALANCE)
    monkeypatch.setattr(tube_table, "BATCH_TUBES", 15)
    batched = fit_isotherms(tubes, "soil", method="auto", **BALANCE)
    assert batched.method.tolist() == ["gls"] * 4
    pd.testing.assert_frame_equal(batched, whole, rtol=1e-6)


def test_the_answer_for_native_solute():
    tubes = sf.read_tubes(CASES / "native.csv")
    row = fit_isotherms(tubes, method="auto", **tubes.attrs["options"]).iloc[0]
    assert_allclose([row.kf, row.exponent, row.epc0], [59.07, 0.459, 0.1413], rtol=5e-4)


def test_new_columns_follow_the_notes():
    assert fit_isotherms(soil(), **BALANCE).columns[-1] == "notes"
    assert fit_isotherms(soil(), method="auto", **BALANCE).columns[-2:].tolist() == [
        "notes",
        "method",
    ]
    for table in (fit_isotherms(soil(), method="gls", **BALANCE), compare_forms(soil(), **BALANCE)):
        after = table.columns[table.columns.get_loc("notes") + 1 :]
        assert len(after) == 5
        assert after.str.startswith("slope_epc0").all()


def test_forms_by_least_squares_rank_alike_in_any_unit():
    tubes = ce_and_x()
    table = compare_forms(tubes, sorbed="X", method="auto")
    assert set(table.method) == {"nls"}
    squares = {"langmuir": 16.527, "freundlich": 104.608}
    gap = 6 * np.log(squares["freundlich"] / squares["langmuir"])
    assert_allclose(table.aic["freundlich"] - table.aic["langmuir"], gap, rtol=1e-4)
    tiny = compare_forms(tubes.assign(X=tubes.X * 1e-9), sorbed="X", method="nls")
    assert_allclose(tiny.delta_aic, table.delta_aic, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "nls", "native": True}, "cannot allow for native solute"),
        ({"method": "nls", "cov_type": "scaled"}, "Leave out cov_type"),
        ({"method": "wls", "form": "sips"}, "only for the Freundlich form"),
        ({"method": "best"}, "'auto', 'wls', 'gls', 'nls'"),
    ],
)
def test_options_that_contradict_the_method(options, cause):
    with pytest.raises(sf.InputError, match=cause):
        fit_isotherms(soil(), **BALANCE, **options)


@pytest.mark.parametrize(
    ("tubes", "options"),
    [
        (soil(kf=0.5), BALANCE),
        (soil().assign(ce=lambda t: t.ce.mask(t.index == 14, 10.5)), BALANCE),
        (soil().assign(ce=lambda t: t.ce * np.repeat([1, 1.3, 0.8, 1.2, 1], 3)), BALANCE),
        (pd.DataFrame(RELEASING), {"mass_per_volume": "mass_per_volume"}),
        (ce_and_x(), {"sorbed": "X", "form": "langmuir"}),
    ],
)
def test_a_default_that_is_not_the_answer_names_it(tubes, options):
    with pytest.warns(sf.FreundlichWarning, match="method='auto'"):
        fit_isotherms(tubes, **options)


def test_a_method_that_was_asked_for_needs_no_warning():
    columns = Columns(soil(kf=0.5))
    answer = fit_answer(
        open_table(columns, read_inputs(columns, **BALANCE), None, False), method="nls"
    )
    assert answer.sentence() == "Fitted by least squares on X, as you asked."
    assert answer.default_warning() is None


def test_the_reasons_as_data_and_as_a_sentence():
    columns = Columns(together(a=soil(), b=soil(kf=0.5), c=soil(kf=4)))
    answer = fit_answer(open_table(columns, read_inputs(columns, **BALANCE), "soil", False))
    assert [(each.kind, each.isotherms.tolist()) for each in answer.reasons] == [("low_delta", [1])]
    assert answer.sentence() == (
        "Fitted by mass balance, because under 30 % of the solute is sorbed at some point "
        "(in 1 of 3 isotherms)."
    )
    with naming_flags():
        assert answer.default_warning().text.endswith("give --method auto.")
