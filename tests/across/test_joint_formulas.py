"""What a joint formula says about the variation between its isotherms."""

import warnings

import pytest

import statsmodels_freundlich as sf


def fit(tubes, formula, **options):
    """The text of the summary, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = sf.FreundlichWLS.from_formula(
            formula, tubes, mass_per_volume="ratio", nominal="nominal", **options
        )
        summary = " ".join(str(model.fit().summary()).split())
    return summary, {each.category: str(each.message) for each in caught}


@pytest.mark.parametrize(
    ("formula", "groups"),
    [
        ("log_X ~ log_ce + pH", None),
        ("log_X ~ log_ce + pH", "soil"),
        ("log_X ~ log_ce * C(use)", "soil"),
        ("log_X ~ C(soil) + log_ce + log_ce:pH", "soil"),
    ],
)
def test_fewer_terms_than_isotherms_always_warn(soil_tubes, formula, groups):
    summary, said = fit(soil_tubes, formula, groups=groups)
    assert "regress_isotherms" in said[sf.BetweenIsothermsWarning]
    assert "regress_isotherms" in summary
    assert not any("scaled" in text for text in said.values())


@pytest.mark.parametrize("formula", ["C(soil) * log_ce", "C(soil) + log_ce", "log_ce"])
def test_other_formulas_do_not(soil_tubes, formula):
    summary, said = fit(soil_tubes, f"log_X ~ {formula}", groups="soil")
    assert sf.BetweenIsothermsWarning not in said
    assert ("share one slope" in summary) == ("*" not in formula)
    assert "taken as one sorbent" not in summary


def test_a_label_without_groups_is_taken_as_one_sorbent(soil_tubes):
    assert "each label of use is taken as one" in fit(soil_tubes, "log_X ~ use * log_ce")[0]
