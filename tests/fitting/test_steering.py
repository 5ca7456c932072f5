"""Points that steer a fit, against plain statsmodels and against fits without their rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import simulate
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_freundlich as sf
from statsmodels_freundlich import compare_forms, fit_isotherms
from statsmodels_freundlich._fitting.answer import fit_answer
from statsmodels_freundlich._fitting.fit_isotherms import open_table
from statsmodels_freundlich._fitting.result_table import ResultTable
from statsmodels_freundlich._tubes.columns import Columns
from statsmodels_freundlich._tubes.inputs import read_inputs

pytestmark = pytest.mark.usefixtures("quiet")
LEVELS = [0.2, 0.5, 1, 2, 5, 10, 20]


def soil(seed=0, replicates=1):
    return simulate(lambda c: 3 * c**0.8, LEVELS, 0.5, seed, replicates, 0.005, 0.02)


def spoilt(level, **options):
    tubes = soil(**options)
    return tubes.assign(ce=tubes.ce.mask(tubes.nominal == level, tubes.ce * 0.5))


def steering(tubes, method, by=None, pool=False, **options):
    columns = Columns(tubes)
    table = open_table(columns, read_inputs(columns, **options), by, pool)
    return ResultTable.of(fit_answer(table, method=method).records[0]).steering


def test_the_p_value_is_that_of_the_deleted_residual():
    tubes = spoilt(20).assign(X=lambda t: (t.ci - t.ce) / 0.5)
    (point,) = steering(tubes, "wls", sorbed="X", extracted=True)
    line = sm.OLS(np.log10(tubes.X), sm.add_constant(np.log10(tubes.ce))).fit()
    deleted = line.get_influence().resid_studentized_external[6]
    assert_allclose(point.pvalue, 2 * stats.t.sf(abs(deleted), 4), rtol=1e-8)


@pytest.mark.parametrize("replicates", [1, 3])
@pytest.mark.parametrize("method", ["wls", "gls", "nls"])
def test_what_remains_is_the_fit_without_those_rows(method, replicates):
    tubes = spoilt(20, replicates=replicates).sample(frac=1, random_state=0)
    (point,) = steering(tubes, method, mass_per_volume=0.5)
    assert point.rows.tolist() == np.flatnonzero(tubes.nominal == 20).tolist()
    rest = fit_isotherms(tubes[tubes.nominal != 20], method=method, mass_per_volume=0.5).iloc[0]
    assert_allclose(list(point.without.values()), [rest.kf, rest.exponent], rtol=1e-7)


def test_only_the_spoilt_isotherm_of_a_shuffled_pool_is_named():
    soils = {"a": soil(1, 2), "b": spoilt(0.2, replicates=2), "c": soil(2, 2)}
    tubes = pd.concat(soils, names=["soil", None]).sample(frac=1, random_state=0).reset_index()
    (point,) = steering(tubes, "wls", "soil", pool=True, mass_per_volume=0.5, nominal="nominal")
    assert point.isotherm == 1
    assert tubes.iloc[point.rows][["soil", "nominal"]].to_numpy().tolist() == [["b", 0.2]] * 2


def test_the_warning_names_the_row_and_drops_nothing():
    rest = fit_isotherms(spoilt(20)[:6], mass_per_volume=0.5).iloc[0]
    with pytest.warns(sf.SuspectDataWarning, match=rf"row 6\).*KF = {rest.kf:.4g} "):
        table = fit_isotherms(spoilt(20), method="auto", mass_per_volume=0.5)
    assert (table.n_tubes[0], table.notes[0]) == (7, "one point steers the fit (row 6)")
    with pytest.warns(sf.SuspectDataWarning, match="row 6"):
        compare_forms(spoilt(20), forms=["freundlich", "temkin"], mass_per_volume=0.5)


@pytest.mark.parametrize("method", ["wls", "gls", "nls"])
def test_without_mass_and_volume_a_gross_error_is_still_named(method):
    tubes = soil().assign(X=lambda t: (t.ci - t.ce) / 0.5)
    tubes.loc[6, "X"] *= 10
    (point,) = steering(tubes, method, sorbed="X")
    assert point.rows.tolist() == [6]


def test_rounding_in_exact_data_steers_nothing():
    ce = np.array([0.01, 0.1, 1, 10, 100, 3.0])
    tubes = pd.DataFrame({"ce": ce, "X": 2 * ce})
    tubes.loc[4, "X"] = 200.1
    assert steering(tubes, "wls", sorbed="X", extracted=True) == []


@pytest.mark.parametrize("method", ["wls", "gls", "nls"])
def test_few_sound_isotherms_are_accused(method):
    rng = np.random.default_rng(0)
    exact = simulate(lambda c: 3 * c**0.8, LEVELS, 0.5, 0, 1, gamma_i=0, gamma_e=0)
    tubes = pd.concat([exact] * 200, keys=range(200), names=["soil", None]).reset_index()
    tubes["ci"] *= rng.normal(1, 0.01, len(tubes))
    tubes["ce"] *= rng.normal(1, 0.05, len(tubes))
    assert len(steering(tubes, method, "soil", mass_per_volume=0.5)) <= stats.binom.ppf(
        0.99, 200, 0.04
    )
