"""Least squares on X, as users call it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from balance.test_worked_values import assert_rounds_to
from least_squares.reference import Reference

from statsmodels_freundlich import (
    FailedFitWarning,
    NativeSoluteWarning,
    NoUncertaintyWarning,
    compare_forms,
    fit_isotherms,
)

TUBES = pd.DataFrame({"ci": [5, 10, 25, 50, 100, 200], "ce": [0.93, 1.85, 6.3, 17.4, 59.8, 150]})
PLATEAU = pd.read_csv(Path(__file__).with_name("plateau-one-low-point.csv"))
PLATEAU.columns = ["ce", "x"]


def nls(data, form, **options):
    given = {"sorbed": "x"} if "x" in data else {"mass_per_volume": 1}
    return fit_isotherms(data, method="nls", form=form, **(given | options))


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(
    ("data", "form", "name", "written"),
    [
        (PLATEAU, "langmuir", "qmax", "12.365 0.051548 10.749 14.284"),
        (PLATEAU, "langmuir", "kl", "0.175836 0.19133 0.10439 0.29533"),
        (TUBES, "langmuir", "qmax", "51.2285 0.10627 37.775 70.73"),
        (TUBES, "langmuir", "kl", "0.0926118 0.2284 0.047969 0.17867"),
        (TUBES, "freundlich", "kf", "9.77686 0.31786 3.1831 19.01"),
        (TUBES, "freundlich", "exponent", "0.336548 0.26475 0.13801 0.64941"),
    ],
)
def test_worked_values(data, form, name, written):
    row = nls(data, form).iloc[0]
    assert (row["cov_type"], row["df_resid"]) == ("robust", 4)
    for ending, each in zip(["", "_cv", "_lower", "_upper"], written.split(), strict=True):
        assert_rounds_to(row[name + ending], each)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("unit", [1, 1e-9])
def test_forms_are_ranked_by_their_sums_of_squares(unit):
    data = pd.DataFrame({"ce": TUBES.ce, "x": (TUBES.ci - TUBES.ce) * unit})
    table = compare_forms(data, forms=["freundlich", "langmuir"], sorbed="x", method="nls")
    assert table.delta_aic.to_dict() == pytest.approx(
        {"langmuir": 0, "freundlich": 6 * np.log(104.608 / 16.527)}, abs=1e-3
    )


@pytest.mark.usefixtures("quiet")
def test_the_linear_form_is_ols_with_hc3_on_rows_of_any_sign():
    data = pd.DataFrame({"ce": [0.5, 1, 2, 4, 8, 16, 0], "x": [-0.4, 0, 2.6, 3.1, 9.9, 14, 1]})
    expected = sm.OLS(data.x[:6], data.ce[:6]).fit(cov_type="HC3")
    row = nls(data, "linear").iloc[0]
    assert (row["n_points"], row["n_excluded"]) == (6, 1)
    assert [row["kd"], row["kd_se"]] == pytest.approx([expected.params.item(), expected.bse.item()])


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("by_label", [False, True])
def test_replicates_are_left_out_together(worked, by_label):
    x = (worked.ci - worked.ce) / 0.5
    if by_label:
        row = nls(worked[["ce", "nominal"]].assign(x=x), "freundlich", level="nominal").iloc[0]
    else:
        row = nls(worked, "freundlich", mass_per_volume=0.5).iloc[0]
    level = worked.nominal.to_numpy()
    expected = Reference("freundlich", worked.ce.to_numpy(), x.to_numpy(), [3, 0.7], level)
    assert (row["n_points"], row["df_resid"]) == (15, 3)
    assert [row["kf"], row["exponent"]] == pytest.approx(expected.params)
    se = np.sqrt(expected.covariance.diagonal())
    assert [row["kf_se"], row["exponent_se"]] == pytest.approx(se, rel=1e-5)


@pytest.mark.usefixtures("quiet")
def test_doses_of_one_solution_are_no_replicates(doses):
    assert nls(doses, "freundlich", mass_per_volume="dose").df_resid.item() == 3


def test_a_level_that_alone_fixes_the_curve():
    data = pd.DataFrame({"ce": [1, 2, 3, 4, 500], "x": [1.1, 1.9, 3.2, 3.9, 420]})
    row = nls(data, "linear").iloc[0]
    assert "one level alone" in row["notes"]
    assert np.isfinite(row["kd_upper"])
    with pytest.warns(NoUncertaintyWarning, match=r"alone fixes part of the curve \(row 4\)"):
        row = nls(data.assign(ce=[1, 2, 3, 4, 5e5], x=[1.1, 1.9, 3.2, 3.9, 4e5]), "linear").iloc[0]
    assert row["kd"] == pytest.approx(0.8)
    assert row[["kd_se", "kd_lower", "kd_upper"]].isna().all()


def test_few_levels():
    assert "rough" in nls(TUBES[2:5], "langmuir").notes.item()
    with pytest.warns(NoUncertaintyWarning, match="as many parameters"):
        assert nls(TUBES[2:4], "langmuir").qmax_lower.isna().all()
    with pytest.warns(FailedFitWarning):
        assert nls(TUBES[:1], "langmuir").qmax.isna().all()


def test_swapped_columns_are_not_fitted():
    with pytest.warns(FailedFitWarning, match="swapped"):
        assert nls(TUBES, "langmuir", ci="ce", ce="ci").qmax.isna().all()


@pytest.mark.usefixtures("quiet")
def test_blanks_that_release_solute_give_a_warning():
    tubes = pd.DataFrame({"ci": [0, 20, 50, 150, 400], "ce": [19.6, 25.9, 38.5, 80.4, 219]})
    with pytest.warns(NativeSoluteWarning, match="takes the sorbent to be clean"):
        assert nls(tubes, "langmuir").n_points.item() == 5
