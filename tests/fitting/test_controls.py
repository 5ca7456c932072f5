"""Controls without sorbent: whom they serve, and what is said of their recovery."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_freundlich as sf
from statsmodels_freundlich import fit_isotherms

DOSE = {"mass": "mass", "volume": 25}
CI = np.array([0.2, 0.5, 1, 2, 5])
# Simulated: from 70 % sorbed down to 50 %.
CE = CI * [0.3, 0.36, 0.39, 0.45, 0.5]


def isotherm(**labels):
    return pd.DataFrame({"ci": CI, "ce": CE, "mass": 5.0, **labels})


def controls(*recoveries, **labels):
    return pd.DataFrame({"ci": 2.0, "ce": np.multiply(recoveries, 2), "mass": 0.0, **labels})


def table_of(*parts):
    return pd.concat(parts, ignore_index=True)


def fitted(tubes, by=None, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = fit_isotherms(tubes, by, **DOSE, **options)
    return table, {each.category: str(each.message) for each in caught}


@pytest.mark.parametrize("method", [None, "gls", "nls"])
def test_a_loss_is_reported_and_not_corrected(method):
    table, said = fitted(table_of(isotherm(), controls(0.78, 0.82)), method=method)
    assert_allclose(table.control_recovery, 0.8)
    assert_allclose(table.kf, fitted(isotherm(), method=method)[0].kf)
    # 0.7/(0.7 - 0.2) and 0.5/(0.5 - 0.2)
    assert "too high by a factor of 1.4 to 1.67" in said[sf.SuspectDataWarning]
    assert "ci=data['ci'] * 0.8" in said[sf.SuspectDataWarning]


@pytest.mark.parametrize(
    ("recovery", "effect"),
    [
        (0.4, "a factor of 7 or more"),
        (0.25, "explains all of the fall"),
        (0.0, "explains all of the fall"),
        (1.2, "too low by a factor of 1.29 to 1.4"),
    ],
)
def test_the_effect_on_x(recovery, effect):
    text = fitted(table_of(isotherm(), controls(recovery)))[1][sf.SuspectDataWarning]
    assert effect in text
    assert ("To correct" in text) == (recovery > 0.3)


@pytest.mark.parametrize("recovery", [0.9, 1.0, 1.1])
def test_a_good_recovery_is_no_warning(recovery):
    table, said = fitted(table_of(isotherm(), controls(recovery)))
    assert_allclose(table.control_recovery, recovery)
    assert sf.SuspectDataWarning not in said


@pytest.mark.parametrize("label", ["none", None])
def test_common_controls_serve_those_without_their_own(label):
    tubes = table_of(
        isotherm(soil="a"), controls(0.95, soil="a"), isotherm(soil="b"), controls(0.8, soil=label)
    )
    table, said = fitted(tubes, "soil")
    assert_allclose(table.control_recovery, [0.95, 0.8, 0.8])
    assert table.kf.isna().tolist() == [False, False, True]
    assert sf.FailedFitWarning not in said
    assert said[sf.SuspectDataWarning].startswith("1 of 2 isotherms (b)")


def test_own_controls_are_not_lent():
    table, _ = fitted(
        table_of(isotherm(soil="a"), controls(0.7, soil="a"), isotherm(soil="b")), "soil"
    )
    assert_allclose(table.control_recovery, [0.7, np.nan])


def test_a_control_serves_only_its_own_solute():
    parts = [isotherm(soil=soil, solute=solute) for soil in "ab" for solute in "xy"]
    parts += [controls(0.7, soil="none", solute="x"), controls(1.0, soil="none", solute="y")]
    table, _ = fitted(table_of(*parts), ["soil", "solute"])
    assert_allclose(table.control_recovery, [0.7, 1.0] * 3)


def test_tubes_that_give_no_recovery_add_no_column():
    no_solute = controls(0.01).assign(ci=0.0)
    for tubes in (isotherm(), table_of(isotherm(), no_solute, controls(np.nan))):
        assert "control_recovery" not in fitted(tubes)[0]


def test_a_table_of_controls_alone_fails():
    assert sf.FailedFitWarning in fitted(controls(0.9, 1.0))[1]


@pytest.mark.usefixtures("quiet")
def test_the_check_has_a_row_only_with_controls():
    def checks(tubes):
        return sf.FreundlichWLS(tubes.ci, tubes.ce, mass=tubes.mass, volume=25).fit().check()

    assert "control recovery" not in checks(isotherm()).index
    for recovery, verdict in ((0.89, "fail"), (0.9, "pass"), (1.1, "pass"), (1.11, "fail")):
        row = checks(table_of(isotherm(), controls(recovery))).loc["control recovery"]
        assert (row.value, row.verdict) == (pytest.approx(recovery), verdict)


@pytest.mark.usefixtures("quiet")
def test_unlabelled_controls_serve_a_joint_model():
    tubes = table_of(isotherm(soil="a"), isotherm(soil="b"), controls(0.8, soil=None))
    model = sf.FreundlichWLS.from_formula("log_X ~ soil * log_ce", tubes, groups="soil", **DOSE)
    assert_allclose(model.fit().tidy().control_recovery, [0.8, 0.8])
