"""Tables that were reshaped on their way to the regression give its result, or say why not."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_freundlich as sf

FORMULA = "np.log(kf) ~ pH"
SLOPE = -0.295210


@pytest.mark.parametrize(
    "reshape",
    [
        lambda table: table.sort_values("kf"),
        lambda table: table[table.kf > 0].iloc[[3, 1, 0, 5, 2, 4]],
        lambda table: table[["kf", "kf_se", "soil"]],
        lambda table: pd.read_csv(io.StringIO(table.to_csv())),
    ],
    ids=["sorted", "selected", "label last", "from csv"],
)
def test_rows_are_paired_by_label_and_not_by_position(six_soils, reshape):
    table = reshape(six_soils.drop(columns=["pH", "use"]).reset_index())
    properties = six_soils[["pH"]].iloc[::-1].reset_index()
    assert_allclose(sf.regress_isotherms(FORMULA, table, properties).params["pH"], SLOPE, rtol=1e-5)


def test_a_table_merged_with_its_tubes_is_not_taken_in_silence(six_soils, soil_tubes):
    merged = soil_tubes[["soil", "ci", "ce"]].merge(six_soils.reset_index())
    with pytest.warns(sf.BetweenIsothermsWarning, match="counted several times"):
        sf.regress_isotherms(FORMULA, merged)
    with pytest.warns(sf.BetweenIsothermsWarning, match="counted several times"):
        sf.regress_isotherms(FORMULA, pd.concat([six_soils, six_soils[:1]]))


def test_two_soils_may_agree_by_chance(six_soils):
    six_soils.loc["C", ["kf", "kf_se"]] = six_soils.loc["A", ["kf", "kf_se"]]
    assert sf.regress_isotherms(FORMULA, six_soils).notes == []


@pytest.mark.parametrize("first", ["4.8", "4,8", "n.d."])
def test_numbers_in_a_column_of_text_do_not_become_labels(six_soils, first):
    table = six_soils.assign(pH=[first, "5.4", "6.0", "6.5", "7.1", "7.6"])
    with pytest.raises(sf.InputError, match="column of text"):
        sf.regress_isotherms(FORMULA, table)
    assert len(sf.regress_isotherms("np.log(kf) ~ C(pH)", table).params) == 6


@pytest.mark.parametrize("name", ["kf_unit", "ce_unit"])
def test_tables_in_different_units_are_refused(six_soils, name):
    with pytest.raises(sf.InputError, match="several units"):
        sf.regress_isotherms(FORMULA, six_soils.assign(**{name: ["a", "b"] * 3}))


def test_endpoints_in_different_units_are_refused():
    table = pd.DataFrame({"kfoc": [100, 400], "exponent": 0.9, "ce_unit": ["mg/L", "ug/L"]})
    with pytest.raises(sf.InputError, match="same unit"):
        sf.study_means(table, intervals=True)


def test_two_soils_say_nothing_of_an_untested_one(six_soils):
    new = {"pH": 5.0}
    unknown = sf.regress_isotherms(FORMULA, six_soils[:2]).get_prediction(new).summary_frame()
    assert np.isnan(unknown.obs_ci_lower[0])
    assert np.isfinite(unknown.mean_ci_lower[0])
    given = sf.regress_isotherms(FORMULA, six_soils[:2], between_sd=0.3).get_prediction(new)
    assert_allclose(given.se_obs**2 - given.se_mean**2, 0.09)
