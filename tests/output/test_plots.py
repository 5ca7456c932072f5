import warnings
from itertools import pairwise

import numpy as np
import pytest
from helpers import SOIL_OPTIONS, fit_of
from numpy.testing import assert_allclose

from statsmodels_freundlich import InputError, fit_isotherms, plot_forest
from statsmodels_freundlich._figures import canvas

JOINT = "log_X ~ C(soil) * log_ce"


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_the_line_and_band_are_the_predictions(pyplot, worked, scale):
    results, (figure, ax) = fit_of(worked, nominal="nominal", c_ref=0.3), pyplot.subplots()
    assert results.plot_fit(ax, scale=scale, alpha=0.1) is figure
    ce, line = ax.lines[0].get_data()
    predicted = 10 ** results.get_prediction({"ce": ce}).summary_frame(0.1)
    assert_allclose(line, predicted["mean"])
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert_allclose(
        [band.min(), band.max()], [predicted.mean_ci_lower.min(), predicted.mean_ci_upper.max()]
    )
    assert ax.get_xscale() == ax.get_yscale() == scale


@pytest.mark.usefixtures("quiet")
def test_two_points_have_a_line_and_excluded_tubes_a_mark(pyplot, worked):
    tubes = worked[-6:].assign(ce=[*worked.ce[-6:-1], 11.0])
    (ax,) = fit_of(tubes).plot_fit().axes
    assert np.isfinite(ax.lines[0].get_ydata()).all()
    assert [list(line.get_xdata()) for line in ax.lines if line.get_marker() == "v"] == [[11.0]]


def test_the_region_is_where_the_joint_test_just_rejects(pyplot, worked):
    results = fit_of(worked, nominal="nominal")
    outline = results.plot_confidence_region(alpha=0.1).axes[0].lines[0].get_xydata()
    for kf, exponent in outline[::40]:
        test = results.f_test((np.eye(2), [np.log10(kf), exponent]))
        assert test.pvalue == pytest.approx(0.1)


def test_diagnostics_show_the_points(pyplot, worked):
    results = fit_of(worked, nominal="nominal")
    residuals, deltas, weights = results.plot_diagnostics().axes
    studentized = results.get_influence().resid_studentized_internal
    assert_allclose(residuals.lines[0].get_ydata(), studentized)
    assert_allclose(deltas.lines[0].get_ydata(), 100 * results.model.points.delta)
    assert list(deltas.lines[1].get_ydata()) == [30, 30]
    assert weights.lines[0].get_ydata().sum() == pytest.approx(100)


def test_several_isotherms_get_a_panel_each_and_labels_stay_text(pyplot, soils):
    results = fit_of(soils.replace({"clay": r"$\clay{$"}), JOINT, **SOIL_OPTIONS)
    figure = results.plot_fit()
    figure.canvas.draw()  # as mathematics, that label would raise
    assert len(figure.axes) == 3
    assert len(results.plot_fit(isotherms=["loam", "sand"]).axes) == 2
    with pytest.raises(InputError, match="no isotherm 'peat'"):
        results.plot_fit(isotherms="peat")


def test_the_forest_shows_the_intervals(pyplot, soils):
    table = fit_isotherms(soils, "soil", organic_carbon="oc", **SOIL_OPTIONS)
    kf, _, exponent = plot_forest(table).axes
    assert [label.get_text() for label in kf.get_yticklabels()] == list(table.index)
    drawn = np.array(exponent.collections[0].get_segments())[:, :, 0]
    assert_allclose(drawn, table[["exponent_lower", "exponent_upper"]])


@pytest.mark.parametrize("width", [1.6, 3, 8])
@pytest.mark.parametrize("ends", [(95, 690), (0.0011, 0.0079), (3, 170), (2e4, 9e5), (1e-7, 1e9)])
def test_tick_labels_keep_clear_of_each_other(pyplot, width, ends):
    figure, ax = pyplot.subplots(figsize=(width, 2))
    ax.plot(ends, ends)
    canvas.log_axis(ax, "x")
    figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert len(boxes) >= (2 if width > 2 else 1)
    assert all(left.x1 + 2 < right.x0 for left, right in pairwise(boxes))


def test_chinese_labels_use_an_installed_font(pyplot, soils):
    if len(canvas.fonts("黄")) == len(canvas.fonts("a")):
        pytest.skip("no font for Chinese is installed")
    soils["soil"] = soils.soil.map({"clay": "黏土", "loam": "壤土", "sand": "砂土"})
    results = fit_of(soils, "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS)
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # a missing glyph is a warning
        for figure in (results.plot_fit(), results.plot_diagnostics(), plot_forest(results.tidy())):
            figure.canvas.draw()
