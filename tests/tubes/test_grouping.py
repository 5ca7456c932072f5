"""From tubes to points: exclusions, levels, replicates and solutions."""

import numpy as np
import pandas as pd
import pytest
from helpers import SOIL_OPTIONS, assert_same_fit, fit_of, model_of
from numpy.testing import assert_allclose

from statsmodels_freundlich import ExcludedTubesWarning, Experiment, FreundlichWLS


def test_each_excluded_tube_is_listed_with_its_reason_and_one_warning(worked):
    odd = pd.DataFrame(
        [[0, 0, 0.0005, 1], [1, 1.01, 1.0, 0], [1, 1.01, np.nan, 1], [1, 1.01, -0.1, 1]],
        columns=["nominal", "ci", "ce", "mass"],
        index=list("wxyz"),
    )
    tubes = pd.concat([worked.assign(mass=1.0), odd])
    with pytest.warns(ExcludedTubesWarning) as caught:
        model = model_of(tubes, mass="mass", volume=2, nominal="nominal")
    assert len(caught) == 1
    assert caught[0].filename.endswith("helpers.py")
    reasons = ["blank", "control without sorbent", "missing ce", "ce <= 0"]
    assert model.excluded.reason.to_dict() == dict(zip("wxyz", reasons, strict=True))
    assert_allclose(model.fit().bse, fit_of(worked, nominal="nominal").bse)


def test_tubes_above_ci_leave_the_points_but_count_in_both_gammas(worked):
    worked.loc[12:, "ce"] = [9.9, 10.1, 10.2]
    worked.loc[:2, "ce"] = [0.11, 0.12, 0.13]
    with pytest.warns(ExcludedTubesWarning, match="makes KF too high"):
        model = model_of(worked, nominal="nominal")
    assert model.points.replicates.tolist() == [3, 3, 3, 1]
    ce = worked.groupby("nominal").ce
    assert_allclose(model.gamma_e**2, (ce.var() / ce.mean() ** 2).mean())
    assert_allclose(model.gamma_i, 0.008182, atol=5e-7)


def test_unequal_replicates_and_a_mass_for_each_tube(worked):
    tubes = worked.assign(mass=np.linspace(0.97, 1.03, 15)).drop(index=[0, 3, 4])
    model = model_of(tubes, mass="mass", volume=2)
    ce = tubes.groupby("nominal").ce
    assert_allclose(model.gamma_e**2, ((ce.count() - 1) * ce.var() / ce.mean() ** 2).sum() / 7)
    log_sorbed = np.log10((tubes.ci - tubes.ce) * 2 / tubes.mass).groupby(tubes.nominal).mean()
    assert_allclose(model.points.log_X, log_sorbed)
    assert model.points.replicates.tolist() == [2, 1, 3, 3, 3]


def test_ci_measured_for_each_tube(worked):
    worked["ci"] *= np.tile([0.99, 1, 1.012], 5)
    model = model_of(worked, nominal="nominal")
    assert model.points.replicates.tolist() == [1] * 15
    quotients = worked.ci / worked.nominal
    assert_allclose(
        [model.gamma_i, model.gamma_e], [quotients.std() / quotients.mean(), 0.046581], atol=5e-7
    )
    labelled = model_of(worked, nominal="nominal", solution="nominal")
    assert labelled.points.replicates.tolist() == [3] * 5


def test_ci_computed_for_each_tube_is_one_solution(worked):
    worked["ci"] *= np.tile([0.998, 1, 1.002], 5)
    for options in ({}, {"nominal": "nominal"}, {"level": "nominal"}):
        assert model_of(worked, **options).points.replicates.tolist() == [3] * 5


def test_recovered_ci(worked):
    tubes = worked.assign(qe=((worked.ci - worked.ce) / 0.5).map("{:.4g}".format).astype(float))
    results = fit_of(tubes.drop(columns="ci"), "np.log10(qe) ~ log_ce", sorbed="qe")
    assert_allclose(results.params, fit_of(worked).params, rtol=1e-4)
    assert results.model.points.replicates.tolist() == [3] * 5


def test_recovered_levels_near_saturation_are_told_apart_by_ce():
    model = FreundlichWLS(
        ce=[0.01, 0.1, 0.11, 0.5], sorbed=[100, 100.3, 100.3, 100.6], mass_per_volume=1
    )
    assert model.points.replicates.tolist() == [1, 2, 1]


def test_copied_values_are_not_taken_for_exact_ones(worked):
    assert fit_of(worked.assign(ci=worked.nominal), nominal="nominal").cov_type == "a posteriori"
    assert np.isnan(model_of(worked.assign(ce=worked.ce[::3].repeat(3).array)).gamma_e)


def test_soils_dosed_from_the_same_solutions_count_them_once(soils):
    results = fit_of(soils, "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS)
    assert results.summary2().tables[-1].df.tolist() == ["4", "30"]
    assert results.model.gamma_i == pytest.approx(model_of(soils[:15], **SOIL_OPTIONS).gamma_i)


@pytest.fixture(params=range(8))
def drawn(request):
    rng = np.random.default_rng(request.param)
    tubes = Experiment(
        kf=rng.uniform(2, 8),
        exponent=rng.uniform(0.5, 1),
        mass_per_volume=[1, 1, 2, 1, 0.5, 1],
        levels=[0.1, 1, 1, 3, 3, 10],
        replicates=rng.integers(1, 5, 6),
        gamma_i=0.02,
        gamma_e=0.04,
    ).simulate(seed=rng)
    return tubes.rename(columns={"mass_per_volume": "dose"})


@pytest.mark.usefixtures("quiet")
class TestProperties:
    def fit(self, tubes, **options):
        return fit_of(tubes, mass_per_volume="dose", nominal="nominal", **options)

    def test_row_order_and_duplicate_index(self, drawn):
        shuffled = drawn.sample(frac=1, random_state=1).set_axis([0] * len(drawn))
        assert_same_fit(self.fit(shuffled), self.fit(drawn))

    @pytest.mark.parametrize("dtype", ["Float64", "double[pyarrow]", "category", object])
    def test_dtypes(self, drawn, dtype):
        drawn.loc[len(drawn)] = [0, 1, 1, np.nan, 1]
        assert_same_fit(self.fit(drawn.astype(dtype)), self.fit(drawn))

    def test_units(self, drawn):
        micrograms = drawn.assign(**{c: drawn[c] * 1000 for c in ("ci", "ce", "nominal")})
        same = ["kf", "exponent", "kf_cv", "exponent_se", "kf_upper", "chi2"]
        assert_allclose(self.fit(micrograms, c_ref=1000).tidy()[same], self.fit(drawn).tidy()[same])

    def test_c_ref(self, drawn):
        one, other = self.fit(drawn), self.fit(drawn, c_ref=0.03)
        assert_allclose(other.kf, one.kf * 0.03 ** (one.exponent - 1))
        assert_allclose([other.exponent_se, other.chi2], [one.exponent_se, one.chi2])
        best = one.tidy().best_c_ref.item()
        cvs = [self.fit(drawn, c_ref=best * factor).kf_cv for factor in (0.99, 1, 1.01)]
        assert np.argmin(cvs) == 1

    def test_scaling_both_gammas(self, drawn):
        one, two = (self.fit(drawn, gamma_i=0.01 * k, gamma_e=0.03 * k) for k in (1, 2))
        assert_allclose(two.params, one.params)
        assert_allclose(two.cov_a_priori, 4 * one.cov_a_priori)
        assert_allclose(two.cov_a_posteriori, one.cov_a_posteriori)
