"""What the command line shows of effects, enthalpies and endpoints."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_freundlich as sf

pytestmark = pytest.mark.usefixtures("quiet")
HEADERS = {"ci": "ci (mg/L)", "ce": "ce (mg/L)", "ratio": "M/V (kg/L)"}
OPTIONS = {"mass_per_volume": "ratio", "nominal": "nominal"}
BY_SOIL_AND_PH = "--by soil pH --across pH"
ONE_TUBE_EACH = """T (°C),C0 (mg/L),Ce (mg/L),qe (mg/g)
15,60,17.34,42.66
25,60,14.25,45.75
35,60,12.01,47.99
45,60,9.816,50.18
"""


@pytest.fixture
def fit(run):
    """Save the tubes and fit them; give the status, and all that is printed, on one line."""

    def call(tubes, flags):
        tubes.rename(columns=HEADERS).to_csv("tubes.csv", index=False)
        status, out, err = run(f"fit tubes.csv {flags}")
        return status, " ".join((out + err).split())

    return call


def test_the_sentences_have_the_numbers_of_python(fit, soil_tubes):
    status, text = fit(soil_tubes, "--by soil --across ph --method wls")
    table = sf.fit_isotherms(soil_tubes, by="soil", organic_carbon="oc", **OPTIONS)
    results = sf.regress_isotherms("np.log(kf) ~ pH", table, soil_tubes)
    change, lower, upper = 100 * np.expm1([results.params.pH, *results.conf_int().loc["pH"]])
    means = sf.study_means(table, intervals=True)
    assert status == 0
    assert (
        f"KF falls by {-change:.0f} % for each unit of pH. The 95 % interval runs from a fall of "
        f"{-lower:.0f} % to a rise of {upper:.0f} %, so these 6 isotherms do not show an effect."
    ) in text
    assert (
        f"is {means.kfoc:.1f} L/kg at c_ref = 1 mg/L (95 % interval {means.kfoc_lower:#.4g} to "
        f"{means.kfoc_upper:.1f})"
    ) in text


def test_labels_are_compared_with_the_first_in_the_file(fit, soil_tubes):
    _, text = fit(soil_tubes[::-1], "--by soil --across use --method wls --out study.xlsx")
    table = sf.fit_isotherms(soil_tubes, by="soil", **OPTIONS)
    results = sf.regress_isotherms("np.log(kf) ~ C(use, Treatment('meadow'))", table, soil_tubes)
    assert f"between the 3 kinds of use (p = {results.f_pvalue:.2g})" in text
    sheet = pd.read_excel("study.xlsx", sheet_name="across")[:2]
    assert sheet.when.tolist() == ["from meadow to forest", "from meadow to field"]
    assert_allclose(sheet.change, results.params.iloc[[2, 1]])


def test_a_soil_never_counts_twice(fit, soil_tubes):
    solutes = pd.concat([soil_tubes.assign(solute="Cd"), soil_tubes.assign(solute="Zn")])
    _, text = fit(solutes, "--by solute soil --across pH")
    assert re.search("For Cd, KF falls.*these 6 isotherms.*For Zn, KF falls", text)


def test_a_treatment_of_every_soil_is_judged_within_the_soils(fit, soil_tubes):
    # The same concentrations at half the dose mean twice the KF.
    limed = soil_tubes.assign(treatment="limed", ratio=0.25)
    tubes = pd.concat([soil_tubes.assign(treatment="control"), limed])
    _, text = fit(tubes, "--by soil treatment --across treatment")
    assert re.search(r"KF rises by 100 % from control to limed.*?isotherms show an effect", text)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--across clay", "no column 'clay'"),
        ("--across pH --where soil=A", "read as one isotherm"),
        ("--between-sd 0.1", "used only with --across or --temperature"),
        ("--molar-mass 200", "used only for the enthalpy"),
    ],
)
def test_bad_flags(fit, soil_tubes, flags, message):
    status, text = fit(soil_tubes, f"--by soil {flags}")
    assert status != 0
    assert message in text


def test_one_tube_for_each_temperature(run):
    Path("warm.csv").write_text(ONE_TUBE_EACH, "utf-8")
    status, _, error = run("fit warm.csv")
    assert status != 0
    assert '--temperature "T (°C)"' in " ".join(error.split())
    tubes = pd.read_csv(io.StringIO(ONE_TUBE_EACH)).to_numpy().T
    slope = np.polyfit(1 / (tubes[0] + 273.15), np.log(tubes[2] / tubes[3]), 1)[0]
    for flags in ('--temperature "T (°C)" --out warm.toml', "--recipe warm.toml"):
        assert f"apparent ΔH is {8.314463e-3 * slope:.1f} kJ/mol" in run(f"fit warm.csv {flags}")[1]
    _, table, error = run("fit warm.csv --recipe warm.toml --format csv")
    assert len(pd.read_csv(io.StringIO(table))["kd"]) == 4
    assert "does not hold the enthalpy" in " ".join(error.split())


def test_the_workbook_has_the_table_of_python(fit, warm_tubes):
    tubes = warm_tubes()
    flags = '--temperature "T (K)" --form langmuir --molar-mass 250 --out warm.xlsx'
    _, text = fit(tubes.rename(columns={"T": "T (K)"}), flags)
    table = sf.fit_enthalpy(tubes, "T", form="langmuir", molar_mass=250, **OPTIONS)
    numbers = table.select_dtypes("number")
    assert_allclose(pd.read_excel("warm.xlsx", "enthalpy")[numbers.columns], numbers, rtol=1e-6)
    assert f"isosteric ΔH is {table.enthalpy[1]:.1f} kJ/mol" in text
    assert "exothermic" in text


@pytest.mark.usefixtures("pyplot")
def test_the_report_has_the_endpoints_and_the_figures(fit, soil_tubes):
    fit(soil_tubes, "--by soil --across pH --out study.html")
    report = Path("study.html").read_text("utf-8")
    assert re.search(r"Variation between the soils makes up (over )?99 %", report)
    assert "KFom" in report
    assert "The fitted parameters against pH" in report


def test_real_files_as_their_owners_would(run, measured):
    _, out, _ = run("fit --temperature temp_K", measured / "as-saved" / "bentonite.csv")
    expected = "21.1 kJ/mol at X = 40.01 mg/g. The 95 % interval is -26.9 to 69.1 kJ/mol"
    assert expected in " ".join(out.split())
    _, out, _ = run("fit --across temperature", measured / "as-saved" / "pfoa.xlsx")
    assert re.search("KF rises by .* for each increase of 100 in temperature", out)


def effect_sentence(text):
    return re.search(r"KF (rises|falls) by .*? isotherms [a-z ]+\.", text)[0]


@pytest.mark.parametrize(
    ("write", "title"),
    [
        (lambda value: f"{value}%", "pH (%)"),
        (lambda value: f"{value} °C", "pH (°C)"),
        (lambda value: str(value).replace(".", ","), "pH"),
    ],
)
def test_numbers_are_numbers_however_they_are_written(fit, soil_tubes, write, title):
    clean = soil_tubes.assign(pH=soil_tubes.pH.where(soil_tubes.soil != "B"))
    written = soil_tubes.assign(pH=soil_tubes.pH.map(write).where(soil_tubes.soil != "B", "n.d."))
    expected = effect_sentence(fit(clean, "--by soil --across pH")[1])
    _, text = fit(written, "--by soil --across pH")
    assert effect_sentence(text) == expected.replace("pH", title)
    assert "missing where it is not a number: 'n.d.'" in text


@pytest.mark.parametrize("name", ['"OC (%)"', "oc", "organic_carbon", '"organic carbon (%)"', "=A"])
def test_the_effect_of_organic_carbon_is_given_in_per_cent(fit, soil_tubes, name):
    per_cent = soil_tubes.oc * 300
    table = sf.fit_isotherms(soil_tubes, by="soil", **OPTIONS)
    slope = sf.regress_isotherms("np.log(kf) ~ oc", table, soil_tubes.assign(oc=per_cent)).params.oc
    tubes = soil_tubes.drop(columns="oc")
    tubes.insert(0, "OC (%)", per_cent)
    _, text = fit(tubes, f"--by soil --across {name} --method wls")
    assert f"KF falls by {-100 * np.expm1(slope):.0f} % for each unit of organic carbon (%)" in text


def test_isotherms_are_not_compared_by_their_own_measurements(fit, soil_tubes):
    status, text = fit(soil_tubes, "--by soil --across ce")
    assert status == 1
    assert "cannot be compared by it" in text


def test_two_soils_differ_but_do_not_show_an_effect(fit, soil_tubes):
    _, text = fit(soil_tubes[soil_tubes.soil < "C"], "--by soil --across pH")
    assert effect_sentence(text).endswith("so these 2 isotherms differ.")
    assert "may have other causes than pH" in text


def test_sorbents_may_be_named_by_numbers(fit, soil_tubes):
    """Three sorbents, each at two pH."""
    position = soil_tubes.soil.map("ABCDEF".index)
    tubes = soil_tubes.drop(columns=["use", "oc"]).assign(pH=5 + position % 2)
    by_letter = fit(tubes.assign(soil=(position // 2).map("xyz".__getitem__)), BY_SOIL_AND_PH)[1]
    by_number = fit(tubes.assign(soil=position // 2), BY_SOIL_AND_PH)[1]
    assert "within each soil" in by_number
    assert "too narrow for other kinds" not in by_number
    assert effect_sentence(by_number) == effect_sentence(by_letter)


def test_a_slope_within_sorbents_is_not_claimed_for_other_sorbents(fit, soil_tubes):
    position = soil_tubes.soil.map("ABCDEF".index)
    tubes = soil_tubes.drop(columns=["use", "oc"]).assign(pH=5 + position % 3, soil=position // 3)
    assert "too narrow for other kinds" in fit(tubes, BY_SOIL_AND_PH)[1]
