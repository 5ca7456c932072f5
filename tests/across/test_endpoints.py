import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.weightstats import DescrStatsW

from statsmodels_freundlich import InputError, study_means

TABLE = pd.DataFrame({"kfoc": [120, 310, np.nan, 205], "exponent": [0.8, 0.92, 0.85, 0.77]})


def test_intervals_are_plain_t_intervals():
    means = study_means(TABLE, intervals=True, alpha=0.1)
    of_n = DescrStatsW(TABLE.exponent).tconfint_mean(0.1)
    of_kfoc = np.exp(DescrStatsW(np.log(TABLE.kfoc.dropna())).tconfint_mean(0.1))
    assert_allclose(means[["exponent_lower", "exponent_upper"]], of_n)
    assert_allclose(means[["kfoc_lower", "kfoc_upper"]], of_kfoc)
    assert means.kfom == pytest.approx((120 * 310 * 205) ** (1 / 3) / 1.724)
    pd.testing.assert_series_equal(means[:4], study_means(TABLE))


def test_one_soil_has_no_interval():
    assert study_means(TABLE[:1], intervals=True).filter(regex="lower|upper").isna().all()


def test_several_c_ref_are_refused():
    with pytest.raises(InputError, match="several values of c_ref"):
        study_means(TABLE.assign(c_ref=[1, 1, 1, 10]), intervals=True)
