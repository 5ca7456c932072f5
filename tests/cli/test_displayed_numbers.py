"""Each number that people copy, against one that is worked out apart from the package.

All tubes are simulated.
"""

import base64
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import CASES
from numpy.testing import assert_allclose
from scipy import optimize, stats

from statsmodels_freundlich._reading.cells import load_cells
from statsmodels_freundlich._reading.reading import read_cells
from statsmodels_freundlich._sections.figures import main_figure
from statsmodels_freundlich._study.curves import isotherm_plot
from statsmodels_freundlich._study.settings import Settings
from statsmodels_freundlich._study.study import analyse

INPUTS = Path(__file__).parent / "inputs"
# Half a unit in the fourth digit, which is the last that is shown.
SHOWN = 5.1e-4
CE = np.array([0.8, 2.1, 5.5, 12.0, 31.0, 68.0, 150.0])
SORBED = np.array([1.31, 2.72, 5.61, 7.92, 10.61, 11.32, 12.33])


def langmuir(ce, qmax, kl):
    return qmax * kl * ce / (1 + kl * ce)


def assert_shown(outputs, values, unit, atol=0):
    outputs = list(outputs)
    assert len(outputs) == 3
    for *numbers, own_unit in outputs:
        assert_allclose(numbers[: len(values)], values, rtol=SHOWN, atol=atol)
        assert own_unit == unit


def save_worked(worked, **more):
    columns = {"Nominal (mg/L)": worked.nominal, "Ci (mg/L)": worked.ci, "Ce (mg/L)": worked.ce}
    columns |= {"Mass (g)": 12.5, "Volume (mL)": 25}
    pd.DataFrame(columns | more).to_csv("t.csv", index=False)


def save_ce_and_x(ce, sorbed, ce_unit, sorbed_unit):
    pd.DataFrame({f"Ce ({ce_unit})": ce, f"qe ({sorbed_unit})": sorbed}).to_csv(
        "t.csv", index=False
    )


def percent(text):
    return float(re.search(r"([\d.]+) %", text)[1]) / 100


def boesten(worked, gamma_i, gamma_e, alpha):
    """KF and N, each with its interval and its CV, by Boesten's Eq. 8 in plain statsmodels."""
    tubes = worked.assign(log_x=np.log10((worked.ci - worked.ce) / 0.5), log_ce=np.log10(worked.ce))
    points = tubes.assign(delta=1 - worked.ce / worked.ci).groupby("nominal").mean()
    exog = sm.add_constant(points.log_ce.to_numpy())
    first = sm.OLS(points.log_x.to_numpy(), exog).fit().params[1]
    delta = points.delta.to_numpy()
    variance = (gamma_i**2 + gamma_e**2 * (1 - delta * (1 - first)) ** 2 / 3) / delta**2
    fit = sm.WLS(points.log_x.to_numpy(), exog, np.log(10) ** 2 / variance).fit()
    se = np.sqrt(np.diag(fit.normalized_cov_params))
    ends = fit.params[:, None] + np.outer(se, [0, -1, 1]) * stats.norm.isf(alpha / 2)
    return 10 ** ends[0], ends[1], [np.log(10) * se[0], se[1] / fit.params[1]]


@pytest.mark.parametrize(("alpha", "level"), [(0.05, "95 %"), (0.2, "80 %")])
def test_boestens_fit_with_its_intervals_and_cvs(shown, report, worked, alpha, level):
    save_worked(worked, **{"OC (%)": 1.6})
    kf, exponent, cvs = boesten(worked, 0.01, 0.05, alpha)
    parameter = shown(f"t.csv --gamma-i 1% --gamma-e 5% --alpha {alpha}")
    assert_shown(parameter("KF"), kf, "L/kg")
    assert_shown(parameter("N (1/n)"), exponent, "", atol=5e-4)
    assert_shown(parameter("KFoc"), kf / 0.016, "L/kg")
    page = report("shown.html")
    table = page.table("answer")
    assert_allclose([percent(table[name]["CV"]) for name in ("KF", "N (1/n)")], cvs, rtol=5e-3)
    assert set(re.findall(r"\d+ %(?= (?:confidence )?interval)", " ".join(page.lines))) == {level}
    about = pd.read_excel("shown.xlsx", "about", index_col=0).text
    assert about["Covariance"].endswith(f"; {level} intervals")
    assert (about["gamma_i"], about["gamma_e"]) == ("1 %, given", "5 %, given")


@pytest.mark.parametrize("given", ["i", "e"])
def test_each_cv_has_its_own_value_and_source(run, report, worked, given):
    save_worked(worked)
    by_level = worked.groupby("nominal")
    ratios = by_level.ci.first() / by_level.nominal.first()
    estimates = {
        "ci": ratios.std() / ratios.mean(),
        "ce": np.sqrt(((by_level.ce.std() / by_level.ce.mean()) ** 2).mean()),
    }
    run(f"fit t.csv --gamma-{given} 2.5% --out r.html")
    page = report("r.html")
    for of, estimate in estimates.items():
        value, source = (0.025, "given") if of == f"c{given}" else (estimate, "estimated")
        cell = page.table("statistics")[f"CV of {of}"]["value"]
        sentence = re.search(rf"The CV of {of} was (\w+) [^%]*%", page.texts["methods"])
        assert (cell.split(", ")[1], sentence[1]) == (source, source)
        assert_allclose([percent(cell), percent(sentence[0])], value, rtol=5e-3)


@pytest.mark.parametrize(
    ("ce_unit", "sorbed_unit", "kf_unit"),
    [
        ("mg/L", "mg/g", "(mg/g)(L/mg)^N"),
        ("ug/L", "mg/g", "(mg/g)(L/µg)^N"),
        ("ug/L", "mg/kg", "(mg/kg)(L/µg)^N"),
        ("mg/L", "mg/kg", "L/kg"),
        ("ug/mL", "ug/g", "mL/g"),
        ("mmol/mL", "mmol/kg", "(mmol/kg)(mL/mmol)^N"),
    ],
)
def test_kf_is_that_of_the_files_own_numbers(shown, ce_unit, sorbed_unit, kf_unit):
    save_ce_and_x(CE, SORBED, ce_unit, sorbed_unit)
    line = sm.OLS(np.log(SORBED), sm.add_constant(np.log(CE))).fit()
    ends = np.column_stack([line.params, line.conf_int()])
    parameter = shown("t.csv")
    assert_shown(parameter("KF"), np.exp(ends[0]), kf_unit)
    assert_shown(parameter("N (1/n)"), ends[1], "", atol=5e-4)


def test_concentrations_per_millilitre_give_the_kf_of_those_per_litre(shown, worked):
    save_worked(worked, **{"OC (%)": 1.6})
    Path("t.csv").write_text(Path("t.csv").read_text().replace("mg/L", "ug/mL"))
    kf, _, _ = boesten(worked, 0.01, 0.05, 0.05)
    parameter = shown("t.csv --gamma-i 1% --gamma-e 5%")
    assert_shown(parameter("KF"), kf, "mL/g")
    assert_shown(parameter("KFoc"), kf / 0.016, "L/kg")


def test_kf_at_another_c_ref_is_x_over_ce_there(shown):
    save_ce_and_x(CE, SORBED, "mg/L", "mg/g")
    line = stats.linregress(np.log(CE), np.log(SORBED))
    parameter = shown('t.csv --c-ref "10000 ug/L"')
    assert_shown(parameter("KF"), [np.exp(line.intercept) * 10**line.slope / 10], "L/g")


@pytest.mark.parametrize(
    ("ce_unit", "sorbed_unit", "units"),
    [
        ("mg/L", "mg/g", ("mg/g", "L/mg")),
        ("ug/L", "mg/g", ("mg/g", "L/µg")),
        ("umol/L", "mmol/kg", ("mmol/kg", "L/µmol")),
    ],
)
def test_langmuir_is_that_of_the_files_own_numbers(shown, ce_unit, sorbed_unit, units):
    save_ce_and_x(CE, SORBED, ce_unit, sorbed_unit)
    qmax, kl = optimize.curve_fit(langmuir, CE, SORBED, [10, 0.1])[0]
    parameter = shown("t.csv --form langmuir")
    assert_shown(parameter("qmax"), [qmax], units[0])
    assert_shown(parameter("KL"), [kl], units[1])


def test_langmuirs_intervals(shown):
    parameter = shown("--form langmuir", INPUTS / "plateau-one-low-point.csv")
    assert_shown(parameter("qmax"), [12.365, 10.749, 14.284], "mg/g")
    assert_shown(parameter("KL"), [0.175836, 0.10439, 0.29533], "L/mg")


def test_redlich_petersons_ar_is_in_the_files_unit_of_ce(shown):
    def curve(ce, kr, ar, exponent):
        return kr * ce / (1 + ar * ce**exponent)

    sorbed = curve(CE, 2, 0.5, 0.8) * [1.01, 0.99, 1.0, 1.02, 0.98, 1.01, 1.0]
    save_ce_and_x(CE, sorbed, "ug/L", "ug/g")
    kr, ar, _ = optimize.curve_fit(curve, CE, sorbed, [2, 0.5, 0.8], xtol=1e-12, ftol=1e-12)[0]
    parameter = shown("t.csv --form redlich_peterson")
    assert_shown(parameter("KR"), [kr], "L/g")
    assert_shown(parameter("aR"), [ar], "(L/µg)^g")


@pytest.mark.parametrize(("grams", "unit", "per_kg"), [(0.1, "µg/g", 1000), (5, "µg/kg", 1)])
def test_a_light_dose_is_shown_per_gram(shown, grams, unit, per_kg):
    """The tubes lie exactly on a curve with qmax = 3e6 µg/kg and KL = 2e-4 L/µg."""
    ce = 1000 * CE
    ci = ce + grams / 50 * langmuir(ce, 3e6, 2e-4)
    columns = {"Ci (ug/L)": ci, "Ce (ug/L)": ce, "Mass (g)": grams, "V (mL)": 50}
    pd.DataFrame(columns).to_csv("t.csv", index=False)
    parameter = shown("t.csv --form langmuir --gamma-i 1% --gamma-e 2%")
    assert_shown(parameter("qmax"), [3e6 / per_kg], unit)
    assert_shown(parameter("KL"), [2e-4], "L/µg")
    assert_allclose(pd.read_excel("shown.xlsx", "results").qmax, 3e6, rtol=1e-5)
    if grams < 1:
        rows = pd.read_excel("shown.xlsx", "per gram").set_index("parameter")
        assert rows.unit.to_dict() == {"qmax": "mg/g", "kl": "L/mg"}
        assert_allclose(rows.estimate[["qmax", "kl"]], [3, 0.2], rtol=1e-5)


def test_the_sheet_per_gram_has_kf_at_one_milligram_per_litre(run):
    save_ce_and_x(1000 * CE, SORBED, "ug/L", "mg/g")
    line = sm.OLS(np.log(SORBED), sm.add_constant(np.log(CE))).fit()
    ends = np.column_stack([line.params, line.conf_int()])
    run("fit t.csv --out r.xlsx")
    rows = pd.read_excel("r.xlsx", "per gram").set_index("parameter")[
        ["estimate", "lower", "upper"]
    ]
    assert_allclose(rows.loc["kf"], np.exp(ends[0]))
    assert_allclose(rows.loc["n"], 1 / ends[1, [0, 2, 1]])


def test_the_simpler_curve_at_a_limit_is_in_the_units_shown(run):
    sorbed = 0.05 * CE * (1 + CE / 2000)  # bends upwards, so Langmuir is at best a line
    save_ce_and_x(CE, sorbed, "mg/L", "mg/g")
    out = " ".join(run("fit t.csv --form langmuir --details")[1].split())
    slope = float(re.search(r"X = ([\d.]+)·c", out)[1])
    assert slope == pytest.approx(CE @ sorbed / (CE @ CE), rel=1e-3)


@pytest.mark.parametrize("flags", ["--details", "--compare"])
def test_only_the_amount_of_a_simpler_form_with_two_parameters_is_converted(run, flags):
    sorbed = langmuir(CE, 12, 0.15) * [1, 1, 1, 1, 1, 0.98, 0.93]  # falls, which it cannot follow
    save_ce_and_x(CE, sorbed, "mg/L", "mg/g")
    expected = optimize.curve_fit(langmuir, CE, sorbed, [10, 0.1])[0]
    out = " ".join(run(f"fit t.csv --form redlich_peterson {flags}")[1].split())
    found = re.findall(r"qmax = ([\d.e+-]+\d).{0,20}?(?:kl|KL) = ([\d.e+-]+\d)", out)
    assert len(found) == 1 + (flags == "--compare")
    assert_allclose(np.array(found, float), [expected] * len(found), rtol=1e-3)


def test_the_standard_errors_and_the_cvs_of_the_workbook(run, report):
    table = pd.DataFrame({"Ce (mg/L)": CE, "qe (mg/g)": SORBED})
    pd.concat([table.assign(Sorbent="a"), table.assign(Sorbent="b")]).to_csv("t.csv", index=False)
    line = stats.linregress(np.log(CE), np.log(SORBED))
    run("fit t.csv --out r.html --out r.xlsx")
    cells = report("r.html").table("statistics")["a"]
    errors = [float(cells[f"standard error of {symbol}"]) for symbol in ("KF", "N")]
    assert_allclose(errors, [np.exp(line.intercept) * line.intercept_stderr, line.stderr], 5e-3)
    sheet = pd.read_excel("r.xlsx", "answer", header=None).drop_duplicates(0).set_index(0)
    numbers = dict(zip(sheet.loc["Sorbent"], sheet.loc["a"], strict=True))
    assert numbers["CV of KF (%)"] == pytest.approx(100 * line.intercept_stderr)
    customary = report("r.html").table("customary")["a"]
    kf = float(customary["KF, (mg/g)(L/mg)^N: the line of log X against log ce"])
    assert kf == pytest.approx(np.exp(line.intercept), rel=SHOWN)


def test_native_solute(shown, report):
    parameter = shown("", CASES / "native.csv")
    assert list(report("shown.html").table("answer")) == ["EPC0", "Slope at EPC0", "KF", "N (1/n)"]
    assert_shown(parameter("EPC0"), [0.1413], "mg/L")
    assert_shown(parameter("KF"), [59.07], "L/kg")
    assert_shown(parameter("N (1/n)"), [0.459], "", atol=5e-4)
    for slope, *_, unit in parameter("Slope at EPC0"):  # from those three, which are rounded
        assert (slope, unit) == (pytest.approx(59.07 * 0.459 * 0.1413**-0.541, rel=2e-3), "L/kg")


def test_each_isotherm_has_its_own_row(run, report):
    factors = {"oak": 1, "ash": 30, "elm": 0.2}
    rows = [
        {"Sorbent": name, "Ce (mg/L)": ce, "qe (mg/g)": factor * sorbed}
        for name, factor in factors.items()
        for ce, sorbed in zip(CE, SORBED, strict=True)
    ]
    pd.DataFrame(rows).to_csv("t.csv", index=False)
    line = sm.OLS(np.log(SORBED), sm.add_constant(np.log(CE))).fit()
    out = run("fit t.csv --out r.html --out r.xlsx")[1]
    table = report("r.html").table("answer")
    sheet = pd.read_excel("r.xlsx", "answer", header=None).drop_duplicates(0).set_index(0)
    for name, factor in factors.items():
        expected = factor * np.exp([line.params[0], *line.conf_int()[0]])
        printed = re.search(rf"^{name} +(\S+) +(\S+) to (\S+)", out, re.MULTILINE).groups()
        cells = table[name]
        reported = [cells["KF, (mg/g)(L/mg)^N"], *cells["95 % interval of KF"].split(" to ")]
        for numbers in (printed, reported, sheet.loc[name].iloc[:3]):
            assert_allclose(np.array(numbers, float), expected, rtol=SHOWN)
        assert percent(cells["CV of KF"]) == pytest.approx(line.bse[0], rel=5e-3)


def test_the_customary_estimates(run, report, worked):
    save_worked(worked)
    ce, sorbed = worked.ce, (worked.ci - worked.ce) / 0.5
    line = stats.linregress(np.log(ce), np.log(sorbed))
    expected = {
        "the line of log X against log ce": [np.exp(line.intercept), line.slope],
        "unweighted least squares": optimize.curve_fit(lambda c, k, n: k * c**n, ce, sorbed)[0],
    }
    run("fit t.csv --out r.html")
    page = report("r.html")
    for name, values in expected.items():
        assert_allclose(np.array(list(page.table("customary")[name].values()), float), values, 1e-3)
    assert "agrees with the result" in page.texts["customary"]


def test_a_large_gap_to_the_customary_estimate_is_explained(run, report):
    ci, ce, mass, volume = pd.read_csv(CASES / "native.csv").to_numpy(float).T
    sorbed = (ci - ce) * volume / mass
    kf = np.exp(stats.linregress(np.log(ce[sorbed > 0]), np.log(sorbed[sorbed > 0])).intercept)
    run("fit --out r.html", CASES / "native.csv")
    text = report("r.html").texts["customary"]
    assert f"is {kf / 59.07:.2g} times the result. The sorbent held solute" in text


def test_the_ranking_of_forms(run, report):
    save_ce_and_x(CE, SORBED, "mg/L", "mg/g")
    aic, rsquared = {}, {}
    for name, curve in {"Langmuir": langmuir, "Freundlich": lambda c, k, n: k * c**n}.items():
        missed = SORBED - curve(CE, *optimize.curve_fit(curve, CE, SORBED, [10, 0.1])[0])
        aic[name] = len(CE) * np.log(missed @ missed)
        rsquared[name] = 1 - missed @ missed / (len(CE) * SORBED.var())
    out = run("fit t.csv --form freundlich,langmuir --out r.html")[1]
    delta, table = aic["Freundlich"] - aic["Langmuir"], report("r.html").table("forms")
    assert "Langmuir fits best" in out
    assert re.search(rf"^Freundlich +{delta:.1f} ", out, re.MULTILINE)
    assert [table[name]["ΔAIC"] for name in aic] == ["0.0", f"{delta:.1f}"]
    assert [table[name]["R²"] for name in aic] == [f"{each:.4f}" for each in rsquared.values()]


def test_only_checks_that_fail_are_marked(run, report, worked):
    tubes = worked[3:]  # four concentrations, over 1.5 orders of magnitude
    save_worked(tubes)
    run("fit t.csv --out r.html")
    page = report("r.html")
    cells = {name: row["value"] for name, row in page.table("checks").items()}
    delta = (1 - tubes.ce / tubes.ci).groupby(tubes.nominal).mean().min()
    assert cells["Number of concentrations"] == "4 ✗"
    assert cells["Orders of magnitude of ci"] == f"{np.log10(10 / 0.32):.2f} ~"
    assert cells["Fewest replicates"] == "3"
    assert cells["Lowest fraction sorbed"] == f"{delta:.3f} ~"
    assert cells["Lowest Kd × M/V"] == f"{delta / (1 - delta):.3f}"
    assert sum("✗" in line for line in page.lines if "|" in line) == 1
    assert [attributes.get("class") for _, attributes in page.tags].count("fail") == 1


def test_the_correction_that_controls_propose_works(run, shown):
    tubes = pd.read_csv(INPUTS / "wall-loss.csv")
    controls = tubes[tubes["Mass (g)"] == 0]
    recovery = (controls["Ce (mg/L)"] / controls["Ci (mg/L)"]).mean()
    warning = " ".join(run("fit", INPUTS / "wall-loss.csv")[2].split())
    assert percent(warning) == pytest.approx(recovery, abs=5e-4)
    flags = re.search(r"To correct for it, give (.*?)\.(?: |$)", warning)[1]
    for kf, *_ in shown(f"{flags} --", INPUTS / "wall-loss.csv")("KF"):
        assert kf == pytest.approx(5, rel=0.03)  # which the tubes were simulated from


def test_the_estimate_without_a_steering_row_is_in_the_units_shown(run):
    ce = np.geomspace(1, 200, 9)
    sorbed = 2 * ce**0.5 * [1.01, 0.99, 1.0, 1.02, 0.98, 1.01, 1.0, 0.99, 2.5]
    save_ce_and_x(ce, sorbed, "mg/L", "mg/g")
    line = stats.linregress(np.log(ce[:-1]), np.log(sorbed[:-1]))
    warning = " ".join(run("fit t.csv")[2].split())
    assert "ow 10" in warning
    assert f"KF = {np.exp(line.intercept):.3f} (mg/g)(L/mg)^N and N = {line.slope:.3f}" in warning


@pytest.mark.parametrize("axes", ["log", "linear"])
def test_figures_are_in_the_files_units(run, axes):
    save_ce_and_x(CE, SORBED, "ug/L", "mg/g")
    params = optimize.curve_fit(langmuir, CE, SORBED, [10, 0.1])[0]
    settings = Settings.from_mapping({"form": "langmuir", "axes": axes})
    study = analyse(read_cells(load_cells("t.csv")), settings)
    (ax,) = main_figure(study).axes
    ce, fitted = ax.lines[0].get_data()
    assert_allclose(fitted, langmuir(ce, *params), rtol=1e-5)
    (dots,) = (line for line in ax.lines if line.get_marker() == ".")
    assert_allclose(dots.get_data(), [CE, SORBED])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("ce (µg/L)", "X (mg/g)")
    assert ax.get_xscale() == ax.get_yscale() == axes

    plot = isotherm_plot(study, 0)
    assert_allclose(plot.tubes[["tube", "ce", "X"]].T, [range(len(CE)), CE, SORBED])
    assert_allclose(plot.curves[0].fitted, langmuir(plot.curves[0].ce, *params), rtol=1e-5)
    assert plot.log_ce == plot.log_x == (axes == "log")


def test_the_residuals_of_compared_forms_are_in_the_files_units(run):
    save_ce_and_x(CE, SORBED, "ug/L", "mg/g")
    params = optimize.curve_fit(langmuir, CE, SORBED, [10, 0.1])[0]
    settings = Settings.from_mapping({"form": "linear,langmuir"})
    _, residuals = main_figure(analyse(read_cells(load_cells("t.csv")), settings)).axes
    assert_allclose(residuals.lines[0].get_ydata(), SORBED - langmuir(CE, *params), atol=1e-4)


@pytest.mark.parametrize(("axes", "scale"), [("log", np.log), ("linear", np.asarray)])
def test_the_dots_of_a_small_figure_agree_with_its_ticks(run, report, axes, scale):
    table = pd.DataFrame({"Ce (mg/L)": CE, "qe (mg/g)": SORBED})
    pd.concat([table.assign(Sorbent="a"), table.assign(Sorbent="b")]).to_csv("t.csv", index=False)
    run(f"fit t.csv --axes {axes} --out r.html")
    (image,) = (a for _, a in report("r.html").tags if a.get("alt") == "The fit of a")
    svg = ElementTree.fromstring(base64.b64decode(image["src"].partition(",")[2]))
    dots = [each for each in svg if each.tag.endswith("circle")]
    for direction, pixel, values in (("v4", "cx", CE), ("h-4", "cy", SORBED)):
        marks = [(i, e.get("d")) for i, e in enumerate(svg) if e.get("d", "").endswith(direction)]
        at = [float(re.findall(r"[\d.]+", path)[pixel == "cy"]) for _, path in marks]
        to_pixel = np.polyfit(scale([float(svg[place + 1].text) for place, _ in marks]), at, 1)
        drawn = [float(dot.get(pixel)) for dot in dots]
        assert_allclose(drawn, np.polyval(to_pixel, scale(values)), atol=0.3)
