"""What fit_kinetics says of rows that it cannot use, and of series that need care."""

import datetime
import warnings

import numpy as np
import pandas as pd
import pytest
from kinetics.reference import TIMES, simulate

from statsmodels_freundlich import fit_kinetics
from statsmodels_freundlich.exceptions import (
    EquilibriumWarning,
    ExcludedTubesWarning,
    FailedFitWarning,
    InputError,
    NotEstimableError,
    SuspectDataWarning,
)

ESTIMATES = ["qe", "qe_lower", "qe_upper", "k2", "df_resid"]


def fit(rows, **options):
    return fit_kinetics(rows, **{"mass_per_volume": "ratio"} | options)


def with_rows(rows, **columns):
    further = pd.DataFrame({"ci": rows["ci"][0], "ratio": 1.0} | columns)
    return pd.concat([rows, further], ignore_index=True)


def test_a_row_at_the_start_is_noted_but_not_fitted_and_is_no_fault():
    rows = simulate()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        table = fit(with_rows(rows, t=[0], ce=[49.5]), invalid="raise")
    pd.testing.assert_frame_equal(table[ESTIMATES], fit(rows)[ESTIMATES])
    assert table[["n_points", "n_excluded", "notes"]].iloc[0].tolist() == [
        8,
        1,
        "excluded: time is 0",
    ]


def test_every_unusable_row_is_named():
    rows = simulate()
    spoilt = with_rows(rows, t=[np.nan, 7, 8, 9], ce=[30, np.nan, -999, 0.1], ci=[50, 50, 50, 0])
    named = r"missing time \(row 8\); missing ce \(row 9\); ce < 0 \(row 10\); blank \(row 11\)"
    with pytest.warns(ExcludedTubesWarning, match=f"4 of 12 rows left out: {named}"):
        table = fit(spoilt)
    pd.testing.assert_frame_equal(table[ESTIMATES], fit(rows)[ESTIMATES])
    with pytest.raises(InputError, match=named):
        fit(spoilt, invalid="raise")


def test_a_ce_just_above_ci_is_fitted():
    assert fit(with_rows(simulate(), t=[0.1], ce=[51.0]))["n_points"].item() == 9


@pytest.mark.usefixtures("quiet")
def test_a_short_or_unlabelled_series_costs_only_its_own_row():
    rows = pd.concat([simulate().assign(run="a"), simulate()[:2].assign(run="b"), simulate()[:1]])
    with pytest.warns(FailedFitWarning, match=r"In b: There are too few times to fit a curve: 2"):
        table = fit(rows, by="run")
    assert table["qe"].notna().tolist() == [True, False, False]
    assert (table["n_points"] + table["n_excluded"]).sum() == len(rows)


@pytest.mark.parametrize("times", [[0, 5, 10], [5, 5, 5, 10, 10, 10], [0, 0, 0]])
def test_too_few_times(times):
    with pytest.raises(NotEstimableError, match=r"too few times .* at least 3 are needed"):
        fit(simulate(times=np.array(times, float)))


@pytest.mark.parametrize(
    ("times", "said"),
    [
        (TIMES - 3, "The time is -1 in row 0, but a contact time cannot be negative"),
        ([f"{hour}:30" for hour in range(8, 16)], r"times of day or dates \(8:30\)"),
        ([datetime.time(hour) for hour in range(8)], "times of day"),
        (pd.date_range("2020-01-01", periods=8), "times of day or dates"),
        (pd.to_timedelta(TIMES, unit="min"), "would have no unit"),
        (["soon"] * 8, "'soon' in row 0, which is not a number"),
    ],
)
def test_bad_times(times, said):
    with pytest.raises(InputError, match=said):
        fit(simulate().assign(t=times))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"form": "langmuir"}, "no kinetic form 'langmuir'.*'second_order', 'first_order'"),
        ({"time": "minutes"}, "no column 'minutes'"),
        ({"time": 5}, "single value"),
        ({"mass_per_volume": None}, "no way to get M/V"),
        ({"mass": 1}, "two ways to get M/V"),
        ({"mass_per_volume": -np.ones(8)}, "mass_per_volume is -1 in row 0"),
        ({"ci": "ci", "ce": "ce", "sorbed": "t"}, "Leave out sorbed"),
        ({"ci": "ci", "ce": "ce", "sorbed": "t", "mass_per_volume": None}, "cannot be recovered"),
        ({"sorbed": "t", "mass_per_volume": None, "gamma_e": 0.1}, "q and t alone"),
        ({"gamma_i": 0.01, "gamma_e": 0}, "gamma_e is 0"),
        ({"extracted": True}, "Give that as sorbed"),
        ({"c_ref": 1}, "no keyword 'c_ref'"),
    ],
)
def test_bad_options(options, said):
    with pytest.raises(InputError, match=said):
        fit(simulate(), **options)


def test_a_short_contact_time_is_a_warning():
    rows = simulate(times=TIMES[:5], cv=1e-6)  # 30·0.003·40 = 3.6, and 3.6/4.6 = 78 %
    with pytest.warns(EquilibriumWarning, match=r"second-order form is right.*\(40\).* only 78 %"):
        assert fit(rows)["notes"].item() == "equilibrium not reached"


def test_an_elovich_curve_is_not_at_equilibrium():
    with pytest.warns(EquilibriumWarning):
        table = fit(simulate("elovich", cv=0.005, true=(1, 0.15)), form="all")
    assert table.index[0] == "elovich"


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (simulate().assign(t=TIMES[::-1]), "falls with time"),
        (simulate().rename(columns={"ci": "ce", "ce": "ci"}), "do not show any sorption"),
        (simulate(true=(1e-6, 1)), "do not show any sorption"),
        (pd.concat([simulate(), simulate(ci=100.0)]), "ci differs by a factor of 2 within"),
        (with_rows(simulate(), t=[30], ce=[280]), "ce is far above ci in row 8"),
        (with_rows(simulate(), t=[0], ce=[35]), r"At t = 0, q is far from 0 \(row 8\)"),
    ],
)
def test_suspect_series(rows, said):
    with pytest.warns(SuspectDataWarning, match=said):
        fit(rows)


@pytest.mark.usefixtures("quiet")
def test_controls_that_lose_solute_with_time():
    rows = with_rows(simulate(), t=[5, 320], ce=[50, 42], ci=50, ratio=0.0)
    with pytest.warns(SuspectDataWarning, match="recovery of 92 %. At their last time it is 84 %"):
        table = fit_kinetics(rows, mass="ratio", volume=1)
    assert table["n_excluded"].item() == 2


def test_one_cv_alone_is_not_ignored_in_silence():
    with pytest.warns(SuspectDataWarning, match="One CV alone has no effect"):
        assert fit(simulate(), gamma_e=0.03)["gamma_ratio"].item() == 0.5
