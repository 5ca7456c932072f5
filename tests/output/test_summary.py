import csv
import io
import re

import numpy as np
import pytest
from helpers import SOIL_OPTIONS, fit_of
from statsmodels.iolib import summary, summary2


def words(report):
    return " ".join(str(report).split())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("method", "kind"), [("summary", summary.Summary), ("summary2", summary2.Summary)]
)
def test_content(worked, method, kind):
    report = getattr(fit_of(worked, nominal="nominal"), method)()
    assert isinstance(report, kind)
    text = words(report)
    assert re.search(r"N \(1/n\) 0.69571 0.00792\d+ 1.14 % 12.5 0.67851 0.71292", text)
    assert "KF 2.22 % 0.946 %" in text
    assert "4.66 % 10 estimated from replicates" in text
    assert "chi2: 0.5426" in text
    assert "Omnibus" not in text
    assert len({len(line) for line in str(report).splitlines() if line.startswith("==")}) == 1
    assert "2.9671" in report.as_html()
    assert "2.9671" in report.as_latex()


def test_notes_say_what_would_give_a_priori_errors(worked):
    assert "half the CV of ce. For a priori errors, give gamma_i" in words(fit_of(worked).summary())
    assert "Both CVs are unknown" in words(fit_of(worked[::3]).summary())


def test_notes_on_values_too_good_to_be_measured(worked):
    worked["ci"] = worked.nominal * np.repeat([1, 1.002, 0.998, 1.002, 0.998], 3)
    assert "seems to be computed" in words(fit_of(worked, nominal="nominal").summary())
    exact = worked.assign(ce=worked.nominal / 3, ci=worked.nominal)
    assert "read from a fitted curve" in words(fit_of(exact).summary())


@pytest.mark.parametrize("method", ["summary", "summary2"])
def test_labels_stay_text(soils, method):
    soils["soil"] = soils.soil.replace({"clay": "<b>x</b>", "loam": r"50% \input{a_b}"})
    report = getattr(fit_of(soils, "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS), method)(
        title="<i>&"
    )
    html, latex = report.as_html(), report.as_latex()
    assert "&lt;b&gt;x" in html
    assert "<b>" not in html
    assert "<i>" not in html
    assert r"50\% \textbackslash{}input\{a\_b\}" in latex
    assert "<b>x</b>: KF" in str(report)


@pytest.mark.usefixtures("quiet")
def test_one_ci_for_all_doses_is_noted_unless_both_gammas_are_known(doses):
    for gammas, noted in (({"gamma_i": 0.02}, True), ({"gamma_i": 0.02, "gamma_e": 0.05}, False)):
        text = words(fit_of(doses, mass_per_volume="dose", **gammas).summary())
        assert ("share one measurement of ci, " in text) == noted


def test_greek_labels_are_mathematics_in_latex(soils):
    results = fit_of(soils.replace("clay", "α-Λ"), "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS)
    for report in (results.summary(), results.summary2()):
        assert r"\ensuremath{\alpha}-\ensuremath{\Lambda}" in report.as_latex()


def test_labels_stay_in_their_cell_and_are_no_formula_in_csv(soils):
    soils["soil"] = soils.soil.replace({"clay": "=1+1", "loam": 'Loam, "wet"'})
    report = fit_of(soils, "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS).summary(title="@a, b")
    rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(report.as_csv()))]
    widths = {row[0]: len(row) for row in reversed(rows) if row}
    assert widths["'=1+1: KF"] == widths['Loam, "wet": KF'] == widths["sand: KF"] == 7
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "@"))]
    assert {len(row) for row in rows if row and row[0].startswith("[")} == {1}
