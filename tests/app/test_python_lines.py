"""The lines of Python that the page shows give its enthalpy and its effects. Data are simulated."""

import numpy as np
import pandas as pd
import pytest

pytest.importorskip("jinja2")

from statsmodels_freundlich._app.actions import ACTIONS, Fields
from statsmodels_freundlich._app.downloads import download
from statsmodels_freundlich._app.opening import open_work
from statsmodels_freundlich._app.tabs import Screen

pytestmark = pytest.mark.usefixtures("quiet")


def langmuir_sheet(conditions):
    """`conditions` has a row for each isotherm."""
    random = np.random.default_rng(0)
    conditions = pd.DataFrame(conditions)
    affinities = 0.1 * np.exp(0.3 * np.arange(len(conditions)))
    conditions["KL"] = affinities * random.lognormal(0, 0.1, len(conditions))
    tubes = conditions.merge(pd.DataFrame({"ce": [0.5, 1, 3, 10, 30, 60]}), how="cross")
    kl, ce = tubes.pop("KL"), tubes.pop("ce")
    tubes["Ci (mg/L)"] = ce + 0.2 * 400 * kl * ce / (1 + kl * ce)
    tubes["Ce (mg/L)"] = ce * random.lognormal(0, 0.02, len(ce))
    tubes["M/V (kg/L)"] = 0.2
    return tubes.to_csv(index=False).encode()


@pytest.fixture
def repeat(tmp_path, monkeypatch):
    """Gives the page's workbook, the lines, and the names that they define."""
    monkeypatch.chdir(tmp_path)

    def run(conditions, roles, settings):
        content = langmuir_sheet(conditions)
        screen = Screen.of(open_work(content, "tubes.csv"))
        for column, role in roles.items():
            screen = ACTIONS["role"](screen, Fields({"column": column, "role": role}))
        work = ACTIONS["settings"](screen, Fields(settings)).work
        (tmp_path / "tubes.csv").write_bytes(content)
        (tmp_path / "lab.toml").write_bytes(download(work, "recipe"))
        (tmp_path / "book.xlsx").write_bytes(download(work, "workbook"))
        lines, names = work.analysis.python_lines(work.fitted().study, "lab.toml"), {}
        exec(lines, names)
        return pd.read_excel("book.xlsx", sheet_name=None), lines, names

    return run


@pytest.mark.parametrize(
    "settings",
    [
        {"form": "langmuir", "molar_mass": "200", "alpha": "0.1", "between_sd": "0.1"},
        {"form": "freundlich,langmuir", "pool": "true"},
    ],
)
def test_the_enthalpy(repeat, settings):
    conditions = {"Solute": ["a"] * 3 + ["b"] * 3, "T (°C)": [10, 25, 40] * 2}
    book, _, names = repeat(conditions, {"A": "by", "B": "temperature"}, settings)
    for column in ("enthalpy", "enthalpy_lower"):
        assert names["enthalpy"][column].tolist() == pytest.approx(
            book["enthalpy"][column].tolist()
        )


@pytest.mark.parametrize(
    ("column", "step"),
    [({"Clay (%)": [5, 12, 20, 31]}, 10), ({"Use": ["crop", "crop", "wood", "wood"]}, 1)],
)
def test_the_effect_of_a_column(repeat, column, step):
    settings = {"across": next(iter(column)), "between_sd": "0.2"}
    book, _, names = repeat({"Soil": list("abcd"), **column}, {"A": "by"}, settings)
    shown = book["across"].select_dtypes("number").to_numpy()
    for results in (names["effect"], names["effect_on_n"]):
        assert np.isclose(shown, step * results.params.iloc[-1]).any()
        assert np.isclose(shown, step * results.bse.iloc[-1]).any()


def test_an_effect_that_no_plain_formula_gives_is_not_imitated(repeat):
    conditions = {"Soil": list("aaabbb"), "pH": [4, 6, 8] * 2}
    _, lines, names = repeat(conditions, {"A": "by", "B": "by"}, {"across": "pH"})
    assert "effect" not in names
    assert "do not repeat the comparison" in lines
