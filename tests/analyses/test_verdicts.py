"""What is said about forms claims no more than the points show."""

import pandas as pd
import pytest
from helpers import SATURATING, simulate

from statsmodels_freundlich._analyses.better_forms import better_forms
from statsmodels_freundlich._analyses.ranking import Ranking
from statsmodels_freundlich._fitting.answer import fit_answer
from statsmodels_freundlich._fitting.fit_isotherms import open_table
from statsmodels_freundlich._fitting.result_table import ResultTable
from statsmodels_freundlich._form_names import COMPARED_FORMS
from statsmodels_freundlich._forms import FORMS
from statsmodels_freundlich._tubes.columns import Columns
from statsmodels_freundlich._tubes.inputs import read_inputs

KNOWN = {"gamma_i": 0.01, "gamma_e": 0.05}
TUBES = pd.DataFrame(SATURATING)


def answer_for(tubes, names=("freundlich",), method="auto", **options):
    columns = Columns(tubes)
    table = open_table(columns, read_inputs(columns, mass_per_volume=1, **options), None, False)
    return fit_answer(table, [FORMS[name] for name in names], method)


def verdict(tubes, names=COMPARED_FORMS, **options):
    records = answer_for(tubes, names, **options).records
    return Ranking({each.estimates.form: ResultTable.of(each) for each in records}).verdict(0)


def test_a_clear_case_and_a_close_one():
    assert verdict(TUBES, ["freundlich", "langmuir"], **KNOWN) == (
        "Langmuir fits best. Freundlich fits clearly worse."
    )
    assert verdict(TUBES, **KNOWN) == "Langmuir fits best. Sips fits about equally well."


@pytest.mark.parametrize("method", ["gls", "nls"])
@pytest.mark.parametrize("replicates", [1, 3])
def test_two_concentrations_give_no_verdict(method, replicates):
    tubes = simulate(lambda c: 5 * c / (1 + 0.1 * c), [10, 100], 1, 0, replicates)
    assert verdict(tubes, method=method, **KNOWN).startswith("There are too few points")


def test_a_form_with_a_parameter_for_each_point_is_not_called_the_best():
    ce = pd.Series([1.0, 5, 100])
    s_shaped = pd.DataFrame({"ci": ce + 50 * ce**2 / (25 + ce**2), "ce": ce})
    assert "any sorption" not in verdict(s_shaped, ["freundlich", "langmuir"], **KNOWN)
    # Each tube has its own measured ci, so there are nine points at three concentrations.
    tubes = pd.concat([s_shaped.assign(ci=s_shaped.ci * error) for error in (0.99, 1, 1.01)])
    tubes["level"] = tubes.index
    forms = ["freundlich", "langmuir", "sips"]
    assert "would fit any data" in verdict(tubes, forms, level="level", **KNOWN)


def test_four_points_can_judge_forms_of_equal_size():
    assert verdict(TUBES.iloc[[0, 2, 4, 5]], ["freundlich", "langmuir", "sips"]) == (
        "Langmuir fits best. Freundlich fits clearly worse. These points cannot judge Sips."
    )


def test_no_sorption_is_said_only_where_nothing_is_sorbed():
    nothing = TUBES.assign(ce=TUBES.ci * [1.02, 0.97, 1.01, 0.99, 1.03, 0.98])
    assert verdict(nothing, **KNOWN).startswith("These data do not show any sorption")
    temkin_is_flat = pd.DataFrame({"ci": [5, 50, 200], "ce": [2.5, 12, 150]})
    assert "any sorption" not in verdict(temkin_is_flat, **KNOWN)


def test_a_better_form_is_named_only_where_there_is_one():
    assert better_forms(answer_for(TUBES, **KNOWN)).text.startswith("Langmuir fits clearly better")
    straight = simulate(lambda c: 2 * c**0.8, [0.1, 0.32, 1, 3.2, 10], 1, 0, gamma_e=0.01)
    assert better_forms(answer_for(straight, **KNOWN)) is None
    assert better_forms(answer_for(TUBES[:2], **KNOWN)) is None
