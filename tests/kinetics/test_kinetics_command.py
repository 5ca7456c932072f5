"""What ``freundlich kinetics`` shows and writes. All inputs are simulated, but for one test.

After a change of wording, write the snapshots again, and read the difference:

    UPDATE_SNAPSHOTS=1 pytest tests/kinetics && git diff tests/kinetics/snapshots
"""

import datetime
import html
import io
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from kinetics.reference import CURVES, HERE, TIMES, dense_balance, one_ci, simulate
from numpy.testing import assert_allclose

from statsmodels_freundlich import __version__, read_tubes
from statsmodels_freundlich._reading.cells import load_cells
from statsmodels_freundlich._reading.reading import read_cells
from statsmodels_freundlich._reading.recipe.request import Change, Request
from statsmodels_freundlich._sections.kinetics import (
    kinetics_document,
    python_lines,
    series_section,
)
from statsmodels_freundlich._study.kinetics import KineticSettings, analyse_kinetics, series_plot

HEADERS = {"t": "Time (min)", "ci": "C0 (mg/L)", "ce": "Ct (mg/L)", "ratio": "Dose (g/L)"}
SNAPSHOTS = {
    "one-series": "kinetics kinetics-one-ci.csv",
    "one-series-details": "kinetics kinetics-one-ci.csv --form all --details",
    "q-alone": "kinetics kinetics-q-only.csv --by dose_level",
    "runs": "kinetics runs.csv --by run",
    "runs-all-forms": "kinetics runs.csv --by run --form all",
}


def write(rows, name):
    rows.round(2).rename(columns=HEADERS).to_csv(name, index=False, lineterminator="\n")


@pytest.fixture(autouse=True)
def files(run):
    for path in HERE.glob("*.csv"):
        # The same bytes, and so the same SHA-256, whichever line ends the checkout has.
        Path(path.name).write_bytes(path.read_bytes().replace(b"\r\n", b"\n"))
    runs = {
        "char": simulate(seed=1, times=np.array([0, *TIMES])),
        "clay": simulate("first_order", seed=2),
        "peat": simulate(seed=3, times=TIMES[:5]),
        "sand": simulate(seed=4, times=TIMES[:2]),
    }
    rows = pd.concat(runs, names=["run"]).reset_index(0).reset_index(drop=True)
    rows["ce"] = rows["ce"].round(2).astype(object)
    rows.loc[3, "ce"] = "n.d."
    write(rows, "runs.csv")


def words(text):
    return " ".join(text.split())


def report_text(name):
    page = re.sub(r"<(svg|style).*?</\1>", "", Path(name).read_text("utf-8"), flags=re.DOTALL)
    return words(html.unescape(re.sub(r"<[^>]+>", " ", page)))


def numbers_after(label, text):
    """The numbers on the first line that starts with the label."""
    line = re.search(rf"^{label} (.*)", text, re.MULTILINE)[1]
    return [float(each) for each in re.findall(r"(?<!\S)-?\d[\d.e+-]*(?!\S)", line)]


def study_of(name, **settings):
    reading = read_cells(load_cells(name), Request(wanted=("time",)))
    if name == "runs.csv":
        reading = reading.changed([Change("by", ("run",))])
    return analyse_kinetics(reading, KineticSettings.from_mapping(settings))


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_snapshot(run, name):
    status, out, err = run(SNAPSHOTS[name])
    assert status == 0, err
    assert max(map(len, out.splitlines())) < 100
    text = f"$ freundlich {SNAPSHOTS[name]}\n{out}--- standard error\n{err}"
    text = text.replace(__version__, "VERSION").replace(datetime.date.today().isoformat(), "TODAY")
    path = HERE / "snapshots" / f"{name}.txt"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text, "utf-8")
    assert text == path.read_text("utf-8")


@pytest.mark.parametrize(
    ("form", "start", "shown"),
    [
        ("second_order", (30, 0.003), {"qe": "mg/g", "k2": "g/(mg·min)"}),
        ("first_order", (27, 0.06), {"qe": "mg/g", "k1": "1/min"}),
        ("elovich", (12, 0.2), {"α": "mg/(g·min)", "β": "g/mg"}),
    ],
)
def test_the_summary_shows_a_dense_fit_in_the_units_of_the_file(run, form, start, shown):
    _, out, err = run(f"kinetics kinetics-one-ci.csv --form {form}")
    dense = dense_balance(one_ci().assign(ratio=1.0), CURVES[form], start)
    for place, (symbol, unit) in enumerate(shown.items()):
        estimate, lower, upper, cv = numbers_after(symbol, out)[:4]
        assert_allclose(
            [estimate, lower, upper], [dense.params[place], *dense.interval(place)], 6e-4
        )
        assert_allclose(cv, 100 * dense.cv[place], 6e-3)
        assert re.search(rf"^{symbol} +\S+ +{re.escape(unit)} ", out, re.MULTILINE)
    assert (out + err).count("\n") <= 30
    assert ("fits clearly better" in words(err)) == (form != "second_order")


def test_other_units_give_the_same_result_in_those_units(run):
    rows = one_ci().eval("q = (ci - ce) * 1000")
    columns = {"t (h)": rows.t / 60, "C0 (µg/L)": rows.ci * 1000, "Ct (µg/L)": rows.ce * 1000}
    pd.DataFrame(columns | {"qt (mg/kg)": rows.q}).to_csv("other.csv", index=False)
    _, out, _ = run("kinetics other.csv")
    assert_allclose(numbers_after("qe", out)[0], 29873.4, 6e-4)
    assert_allclose(numbers_after("k2", out)[0], 3.03101e-6 * 60, 6e-4)
    assert_allclose(numbers_after("t95", out)[0], 19 / (29873.4 * 3.03101e-6) / 60, 6e-4)
    assert "kg/(mg·h)" in out
    table = pd.read_csv(io.StringIO(run("kinetics other.csv --format csv")[1]))
    assert_allclose(table["qe"], 29873.4e3, 1e-5)
    assert table[["qe_unit", "k2_unit"]].iloc[0].tolist() == ["ug/kg", "kg/(ug·h)"]


def test_the_customary_estimates_are_those_of_the_plots(run):
    _, out, _ = run("kinetics kinetics-one-ci.csv --details")
    t, q = TIMES, (one_ci().ci - one_ci().ce).to_numpy()
    second, first, elovich = (
        np.polyfit(t, t / q, 1),
        np.polyfit(t[:-1], np.log(q[-1] - q[:-1]), 1),
        np.polyfit(np.log(t), q, 1),
    )
    expected = {
        "Second order: ": [1 / second[0], second[0] ** 2 / second[1]],
        "First order: ": [np.exp(first[1]), -first[0]],
        "Elovich: ": [elovich[0] * np.exp(elovich[1] / elovich[0]), 1 / elovich[0]],
    }
    for heading, values in expected.items():
        table = out.partition(heading)[2].partition("our fit")[2]
        assert_allclose(numbers_after("the plot", table), values, 6e-4)


def test_a_recipe_repeats_the_run(run):
    first = run("kinetics runs.csv --by run --form all --gamma-i 2% --gamma-e 2% --format csv")
    run("kinetics runs.csv --by run --form all --gamma-i 2% --gamma-e 2% --out r.toml")
    assert run("kinetics runs.csv --recipe r.toml --format csv")[:2] == first[:2]
    assert set(pd.read_csv(io.StringIO(first[1]))["gamma_ratio"]) == {1}
    overridden = run("kinetics runs.csv --recipe r.toml --form elovich --format csv")[1]
    assert set(pd.read_csv(io.StringIO(overridden))["form"]) == {"elovich"}


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("name", ["kinetics-one-ci.csv", "runs.csv"])
def test_the_lines_of_python_repeat_the_run(name):
    study, names = study_of(name, form="all", alpha=0.1), {}
    Path("r.toml").write_text(kinetics_document(study).recipe(), "utf-8")
    exec(python_lines(study, "r.toml"), names)
    pd.testing.assert_frame_equal(names["table"], study.table)
    assert read_tubes(name, recipe="r.toml").attrs["time_unit"] == "min"


def test_the_workbook_accounts_for_every_row(run):
    pytest.importorskip("openpyxl")
    assert run("kinetics runs.csv --by run --out r.xlsx")[0] == 0
    sheets = pd.read_excel("r.xlsx", sheet_name=None)
    assert list(sheets) == ["results", "points", "excluded", "answer"]
    assert sorted([*sheets["points"]["row"], *sheets["excluded"]["row"]]) == list(range(2, 26))
    assert sheets["excluded"]["reason"].tolist() == ["time is 0", 'ce is "n.d."']
    clay = sheets["points"].query("series == 'clay'")
    qe, k2 = sheets["results"].set_index("run").loc["clay", ["qe", "k2"]]
    fitted = CURVES["second_order"](clay["t (min)"], qe, k2) / 1000
    assert_allclose(clay["second order (mg/g)"], fitted)


@pytest.mark.usefixtures("pyplot")
def test_the_report_has_its_figures_and_a_true_methods_paragraph(run):
    assert run("kinetics runs.csv --by run --out r.html --plot r.png --axes log")[0] == 0
    assert len(re.findall("<svg|<img", Path("r.html").read_text("utf-8"))) == 4
    text = report_text("r.html")
    for said in ("generalised nonlinear", "0.5 times", "t = 0 were not", "1 unusable row"):
        assert said in text
    run("kinetics kinetics-q-only.csv --by dose_level --alpha 0.1 --out q.html")
    text = report_text("q.html")
    assert "unweighted nonlinear least squares. The 90 % intervals" in text
    assert "generalised" not in text


@pytest.mark.usefixtures("pyplot")
@pytest.mark.parametrize("q", [[0] * 5, [10.2, 10.1, 9.8, 10.1, 9.9], [1, 2.1, 3.2, 4.3, 5.6]])
def test_a_limit_can_be_shown(run, q):
    pd.DataFrame({"t (h)": range(1, 6), "qt (mg/g)": q}).to_csv("limit.csv", index=False)
    assert run("kinetics limit.csv --form all --out r.html")[0] == 0
    assert not re.search(r"\bnan\b|form fits best", report_text("r.html"))


def test_the_points_of_a_plot_know_their_rows():
    study = study_of("runs.csv")
    plot = series_plot(study, 0)
    rows = study.reading.origins["row"].to_numpy()[plot.tubes["tube"]]
    own = pd.read_csv("runs.csv", na_values="n.d.").iloc[rows - 2]
    assert_allclose(plot.tubes["ce"], own["Time (min)"])
    assert_allclose(plot.tubes["X"], own["C0 (mg/L)"] - own["Ct (mg/L)"])
    assert plot.tubes["reason"].tolist() == ["time is 0", *[""] * 7]
    qe, k2 = study.table.loc["char", ["qe", "k2"]]
    curve = plot.curves[0]
    assert_allclose(curve.fitted, CURVES["second_order"](curve.ce, qe, k2) / 1000)
    assert series_plot(study, 3).curves == []


def test_each_series_has_only_its_own_warnings():
    study = study_of("runs.csv")
    texts = [
        " ".join(getattr(block, "text", "") for block in series_section(study, series).blocks)
        for series in study.isotherms
    ]
    assert ["Equilibrium was not reached" in text for text in texts] == [False, False, True, False]
    assert ["too few times" in text for text in texts] == [False, False, False, True]


@pytest.mark.parametrize(
    ("header", "times", "said"),
    [
        ("Time (min)", [-5, 5, 10, 20], "time is -5 in row 2"),
        ("Time (min)", [0, 5, 10, 10], "too few times"),
        ("Time", [2, 5, 10, 20], "--unit"),
        ("Time (min)", ["9:00", "9:30", "10:00", "12:00"], "time of day"),
    ],
)
def test_bad_times_stop_the_run(run, header, times, said):
    write(simulate()[:4].assign(t=times).rename(columns={"t": header}), "bad.csv")
    status, out, err = run("kinetics bad.csv --out r.html")
    assert (status, out, Path("r.html").exists()) == (1, "", False)
    assert said in err


@pytest.mark.parametrize("name", ["kinetics-one-ci.csv", "kinetics-q-only.csv"])
def test_fit_names_this_command(run, name):
    status, _, err = run(f"fit {name}")
    assert status == 1
    assert "freundlich kinetics" in words(err)


@pytest.mark.usefixtures("pyplot")
@pytest.mark.parametrize("flags", ["", "--form all", "--form first_order"])
def test_a_measured_series_that_was_cut_short(run, measured, flags):
    status, _, err = run(f"kinetics {flags} --out k.html", measured / "as-saved" / "kinetics.csv")
    assert status == 0
    for text in (words(err), report_text("k.html")):
        assert "Equilibrium was not reached if the second-order form is right" in text


@pytest.mark.parametrize(
    ("q", "said"),
    [
        ([10.2, 10.1, 9.8, 10.1, 9.9], "level line q = 10.02, with q in mg/g."),
        ([1, 2, 3, 4, 5.55], "line q = 1.05·t, with q in mg/g and t in h."),
    ],
)
@pytest.mark.parametrize("form", CURVES)
def test_the_simpler_curve_at_a_limit_is_shown_in_the_units_of_the_file(run, form, q, said):
    # The mean of q, and Σtq/Σt². With a ce, tables have q per kg.
    columns = {"t (h)": range(1, 6), "Ct (mg/L)": 50 - np.array(q), "qt (mg/g)": q}
    pd.DataFrame(columns).to_csv("limit.csv", index=False)
    assert said in words(run(f"kinetics limit.csv --form {form}")[1])


def test_q_with_ci_and_the_dose_is_fitted_as_if_the_concentrations_were_given(run):
    rows = one_ci()
    q = (rows.ci - rows.ce).round(2)
    pd.DataFrame({"t (min)": rows.t, "qt (mg/g)": q}).to_csv("q.csv", index=False)
    pd.DataFrame({"t (min)": rows.t, "qt": q}).to_csv("bare.csv", index=False)
    flags = "--ci 50mg/L --mass 0.1g --volume 100mL"
    assert "give --ci, --mass and --volume" in words(run("kinetics q.csv")[1])
    assert numbers_after("qe", run(f"kinetics q.csv {flags}")[1])[:3] == [29.87, 29.26, 30.49]
    status, _, err = run(f"kinetics bare.csv {flags}")
    assert status == 1
    assert "--unit" in err
