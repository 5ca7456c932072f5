import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_freundlich import (
    Experiment,
    InputError,
    NoDesignError,
    fit_isotherms,
    plan_experiment,
)

GUESS = {"kf": 3, "exponent": 0.8, "gamma_i": 0.01, "gamma_e": 0.05}


def experiment_of(design, guess=GUESS):
    return Experiment(**guess, **design[["mass_per_volume", "levels", "replicates"]])


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("rank", [1, -1])
@pytest.mark.parametrize(
    ("guess", "limits"),
    [
        (GUESS, {"loq": 0.05}),
        (GUESS | {"kf": 40, "exponent": 0.5, "gamma_i": 0.025}, {"loq": 0.01, "tubes": 24}),
        (GUESS | {"kf": 0.6, "exponent": 1.1, "c_ref": 0.3}, {"target_cv": 0.05}),
    ],
)
def test_promised_cvs_agree_with_simulation(guess, limits, rank):
    design = plan_experiment(**guess, **limits).iloc[min(rank, 0)]
    tubes = experiment_of(design, guess).simulate(10_000, seed=0)
    options = {"mass_per_volume": "mass_per_volume", "nominal": "nominal"}
    fits = fit_isotherms(tubes, "isotherm", c_ref=guess.get("c_ref", 1), **options)
    found = fits[["kf", "exponent"]].std() / fits[["kf", "exponent"]].mean()
    assert_allclose(found, [design.kf_cv, design.exponent_cv], rtol=0.05)


def test_designs_keep_the_limits_and_are_ranked():
    limits = {"ci_range": (0.033, 47), "mass_per_volume": [0.1, 0.2, 0.5], "loq": 0.02}
    designs = plan_experiment(**GUESS, **limits, tubes=20, top=100)
    levels = np.concatenate(designs.levels.tolist())
    assert 0.033 <= levels.min() < levels.max() <= 47
    assert (designs.n_tubes <= 20).all()
    assert (designs.delta_min >= 0.3).all()
    assert (designs.ce_min > 0.02).all()
    assert designs[["kf_margin", "exponent_margin"]].max(axis=1).is_monotonic_increasing
    for _, design in designs.iterrows():
        expected = experiment_of(design).expected()
        assert_allclose(design[expected.index].astype(float), expected)


def test_replicates_count_for_their_degrees_of_freedom():
    designs = plan_experiment(**GUESS, mass_per_volume=1, tubes=10, min_replicates=1)
    duplicates, singles = (designs[designs.replicates == u].iloc[0] for u in (2, 1))
    assert (duplicates.n_levels, singles.n_levels) == (5, 10)
    assert singles.kf_margin / singles.kf_cv == pytest.approx(2.306, abs=1e-3)  # t on 8 df
    designs = plan_experiment(**GUESS, mass_per_volume=1, tubes=18).set_index("n_levels")
    assert designs.kf_cv[9] < designs.kf_cv[6]
    assert designs.index[0] == 6


def test_a_target_takes_the_fewest_tubes():
    best = plan_experiment(**GUESS, target_cv=0.015).loc[1]
    assert best.kf_cv <= 0.015
    with pytest.raises(NoDesignError, match=f"with this tubes.*takes {best.n_tubes} tubes"):
        plan_experiment(**GUESS, target_cv=0.015, tubes=best.n_tubes - 1)


@pytest.mark.parametrize(
    ("options", "limit", "remedy", "step"),
    [
        ({"kf": 0.1}, "mass_per_volume", r"takes over ([\d.]+) kg", 1.01),
        ({"kf": 0.1, "exponent": 1.2}, "mass_per_volume", r"takes over ([\d.]+) kg", 1.01),
        ({"loq": 2}, "loq", r"loq under ([\d.]+\d)", 0.99),
        ({"tubes": 6}, "tubes", r"take (\d+)", 1),
    ],
)
def test_the_constraint_in_the_way_is_named_with_what_would_do(options, limit, remedy, step):
    with pytest.raises(NoDesignError, match=f"with this {limit}") as caught:
        plan_experiment(**GUESS | options)
    needed = float(re.search(remedy, str(caught.value))[1])
    assert len(plan_experiment(**GUESS | options | {limit: needed * step}))
    with pytest.raises(NoDesignError):
        plan_experiment(**GUESS | options | {limit: needed / step - (step == 1)})


@pytest.mark.parametrize(
    "options",
    [
        {"target_cv": 5},
        {"ci_range": 10},
        {"tubes": 10**6},
        {"loq": -1},
        {"mass_per_volume": []},
        {"mass_per_volume": 200},
        {"min_span": 1},
    ],
)
def test_bad_constraints(options):
    with pytest.raises(InputError, match=next(iter(options))):
        plan_experiment(**GUESS, **options)


@pytest.mark.parametrize("min_span", [10, 100])
def test_no_narrower_range_does_much_better(min_span):
    options = {"mass_per_volume": 1, "ci_range": (0.001, 100), "min_span": min_span}
    best = plan_experiment(**GUESS, **options).loc[1]
    assert best.levels[-1] >= min_span * best.levels[0] * (1 - 1e-9)
    assert best.notes.startswith("range of ci narrowed")
    ends = np.geomspace(0.001, 100, 21)
    margins = [
        Experiment(**GUESS, mass_per_volume=1, levels=np.geomspace(low, high, 5))
        .expected()[["kf_margin", "exponent_margin"]]
        .max()
        for low in ends
        for high in ends[ends >= 0.999 * min_span * low]
    ]
    assert max(best.kf_margin, best.exponent_margin) <= 1.02 * min(margins)


def test_designs_outside_first_order_say_so():
    assert "under 30 % is sorbed" in plan_experiment(**GUESS | {"kf": 0.05}, min_delta=0).notes[1]
    assert "ce is over 10 %" in plan_experiment(**GUESS | {"gamma_e": 0.2}).notes[1]
    assert plan_experiment(**GUESS).notes[1] == ""


def test_a_second_constraint_in_the_way_is_named_too():
    with pytest.raises(NoDesignError, match="with this mass_per_volume.*loq under the present 5"):
        plan_experiment(**GUESS | {"kf": 0.1}, loq=5)


def test_one_poor_ratio_does_not_stop_the_rest():
    options = {"exponent": 0.9, "min_levels": 40, "tubes": 80, "mass_per_volume": [0.14, 1]}
    assert plan_experiment(**GUESS | options).mass_per_volume.tolist() == [1]
