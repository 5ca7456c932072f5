"""fit_enthalpy, against closed forms and plain statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import statsmodels_freundlich as sf
from statsmodels_freundlich import fit_enthalpy

R = 8.314463
OPTIONS = {"temperature": "T", "mass_per_volume": "ratio", "nominal": "nominal"}
LANGMUIR = OPTIONS | {"form": "langmuir"}


@pytest.mark.usefixtures("quiet")
def test_worked_value_for_ampicillin(measured):
    tubes = pd.read_csv(measured / "as-saved" / "bentonite.csv", skiprows=[0, 2])
    table = fit_enthalpy(tubes, "temp_K", "chemical", ce="ce_mg_L", sorbed="qe_mg_g")
    row = table.loc["Ampicillin"].iloc[1]
    found = row[["loading", "enthalpy", "enthalpy_se", "enthalpy_lower", "enthalpy_upper"]]
    assert_allclose(found.astype(float), [40.007, 21.12, 3.776, -26.86, 69.10], rtol=1e-4)
    assert "fourth temperature" in row.notes


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(
    "options",
    [
        {"form": "langmuir"},
        {"form": "langmuir", "method": "nls"},
        {"form": "sips", "method": "auto"},
        {"form": "toth"},
        {"form": "redlich_peterson"},
    ],
)
def test_a_form_that_holds_the_truth_recovers_it(warm_tubes, options):
    table = fit_enthalpy(warm_tubes(error=1e-5), **OPTIONS, **options)
    assert_allclose(table.enthalpy, -20, rtol=1e-3)
    assert table.n_temperatures.tolist() == [4, 4, 4]
    assert (table.enthalpy_se > 0).all()


def test_the_error_of_ln_ce_follows_from_the_covariance(warm_tubes):
    tubes, loading = warm_tubes(), 20
    ln_ce, variance = [], []
    for _, own in tubes.groupby("T"):
        model = sf.IsothermGLS(data=own, form="langmuir", mass_per_volume=1, nominal="nominal")
        fit = model.fit()
        qmax, kl = fit.params
        ln_ce.append(np.log(loading / kl / (qmax - loading)))
        variance.append(fit.cov_params(r_matrix=[-1 / (qmax - loading), -1 / kl]))
    design = sm.add_constant(1 / tubes["T"].unique())
    plain = sm.WLS(ln_ce, design, 1 / (np.array(variance) + 0.01**2)).fit(cov_type="fixed scale")
    row = fit_enthalpy(tubes, loadings=loading, between_sd=0.01, **LANGMUIR).iloc[0]
    assert_allclose(row.enthalpy, R * plain.params[1] / 1000, rtol=1e-8)
    assert_allclose(row.enthalpy_se, R * plain.bse[1] / 1000, rtol=1e-5)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(
    ("units", "moles_per_unit"),
    [
        ({"molar_mass": 250}, 1e-3 / 250),
        ({"molar_mass": 250, "ce_unit": "µg/L"}, 1e-6 / 250),
        ({"ce_unit": "mM"}, 1e-3),
    ],
)
def test_standard_quantities(warm_tubes, units, moles_per_unit):
    row = fit_enthalpy(warm_tubes(error=1e-5), **LANGMUIR, **units).iloc[0]
    gibbs = -R * 298.15 * np.log(0.1 / moles_per_unit) / 1000
    assert_allclose([row.standard_enthalpy, row.standard_gibbs], [-20, gibbs], rtol=1e-4)
    assert row.standard_entropy == pytest.approx(1000 * (-20 - gibbs) / 298.15, abs=0.01)
    assert "qmax changes" not in row.notes


def test_a_changing_capacity_is_noted(warm_tubes):
    tubes = warm_tubes(qmax=lambda kelvin: 50 + (kelvin - 298) / 2)
    assert "qmax changes" in fit_enthalpy(tubes, molar_mass=250, **LANGMUIR).notes.iloc[0]
    assert "standard_gibbs" not in fit_enthalpy(tubes, **LANGMUIR)


def test_one_tube_for_each_temperature_gives_an_apparent_enthalpy():
    tubes = pd.DataFrame({"T": [288, 298, 308, 318], "ci": 60, "ce": [17.3, 14.3, 12.0, 9.8]})
    table = fit_enthalpy(tubes, "T", form="linear", mass_per_volume=0.001)
    plain = sm.OLS(np.log(tubes.ce / (60 - tubes.ce)), sm.add_constant(1 / tubes["T"])).fit()
    ends = table[["enthalpy_lower", "enthalpy_upper"]].iloc[0]
    assert_allclose(ends, R * plain.conf_int().loc["T"] / 1000, rtol=1e-6)
    assert "apparent" in table.notes.item()
    with pytest.raises(sf.NotEstimableError, match="form='linear'"):
        fit_enthalpy(tubes, "T", mass_per_volume=0.001)


def test_a_group_that_fails_costs_only_its_own_row(warm_tubes):
    tubes = pd.concat([warm_tubes().assign(solute="a"), warm_tubes([290]).assign(solute="b")])
    with pytest.warns(sf.FailedFitWarning, match="For b: .*two temperatures"):
        table = fit_enthalpy(tubes, by="solute", **LANGMUIR)
    assert table.enthalpy.notna().groupby("solute").sum().to_dict() == {"a": 3, "b": 0}


def test_loadings_outside_the_measurements_warn(warm_tubes):
    with pytest.warns(sf.FreundlichWarning) as caught:
        table = fit_enthalpy(warm_tubes(), loadings=[1, 20, 80], **LANGMUIR)
    assert {each.category for each in caught} == {sf.ExtrapolationWarning, sf.FailedFitWarning}
    assert table.enthalpy.isna().tolist() == [False, False, True]


def test_bad_input(warm_tubes):
    tubes = warm_tubes()
    with pytest.raises(sf.InputError, match="add 273.15"):
        fit_enthalpy(tubes.assign(T=tubes["T"] - 273.15), **OPTIONS)
    with pytest.raises(sf.UnsupportedError, match="constant without a unit"):
        fit_enthalpy(tubes, molar_mass=250, **OPTIONS)
    with pytest.raises(sf.InputError, match="cannot turn into mol/L"):
        fit_enthalpy(tubes, molar_mass=250, ce_unit="Bq/L", **LANGMUIR)
    apart = tubes[(tubes["T"] < 300) == (tubes.nominal <= 25)]
    with pytest.raises(sf.NotEstimableError, match="No range of X is common"):
        fit_enthalpy(apart, **LANGMUIR)


def test_the_plot_has_the_slopes_of_the_table(warm_tubes, pyplot):
    figure = pyplot.figure()
    table = fit_enthalpy(warm_tubes(), fig=figure, **LANGMUIR)
    slopes = [np.polyfit(*line.get_data(), 1)[0] for line in figure.axes[0].lines[::2]]
    assert_allclose(R * np.array(slopes), table.enthalpy)


def test_a_temperature_of_pyrolysis_is_doubted(warm_tubes):
    tubes = warm_tubes()
    with pytest.warns(sf.SuspectDataWarning) as caught:
        fit_enthalpy(tubes.assign(T=tubes["T"] + 500), **LANGMUIR)
    assert any("pyrolysis, use regress_isotherms" in str(each.message) for each in caught)


@pytest.mark.usefixtures("quiet")
def test_a_reading_for_each_tube_is_named_as_the_cause(warm_tubes):
    tubes = warm_tubes()
    readings = tubes["T"] + 0.1 * (tubes["nominal"] > 25)
    with pytest.raises(sf.NotEstimableError, match=r"^Some temperatures differ by less than 1 K"):
        sf.fit_enthalpy(tubes, readings, form="langmuir", mass_per_volume="ratio")


@pytest.mark.usefixtures("quiet")
def test_a_gap_within_the_error_of_the_standard_enthalpy_is_not_called_far(warm_tubes):
    """qmax is constant in these 40 simulated studies."""
    exact = warm_tubes(error=0)
    tubes = pd.concat([exact.assign(study=study) for study in range(40)], ignore_index=True)
    tubes["ce"] *= np.random.default_rng(0).normal(1, 0.1, len(tubes))
    table = sf.fit_enthalpy(
        tubes, "T", by="study", form="langmuir", molar_mass=200, mass_per_volume="ratio"
    )
    studies = table.assign(gap=(table.enthalpy - table.standard_enthalpy).abs())
    studies = studies.sort_values("gap").groupby("study").last()
    share = studies.gap / studies.standard_enthalpy.abs()
    is_called_far = studies.notes.str.contains("far from")
    by_chance = share.between(0.1, 0.5) & (studies.gap < 2 * studies.standard_enthalpy_se)
    assert by_chance.any()
    assert not is_called_far[by_chance].any()
    assert is_called_far[share > 0.5].all()
