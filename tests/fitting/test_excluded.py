"""The sentence on excluded tubes."""

import numpy as np
import pandas as pd

from statsmodels_freundlich._fitting.answer import fit_answer
from statsmodels_freundlich._fitting.fit_isotherms import open_table
from statsmodels_freundlich._fitting.result_table import ResultTable
from statsmodels_freundlich._tubes.columns import Columns
from statsmodels_freundlich._tubes.inputs import read_inputs


def test_a_front_end_can_give_its_own_reasons():
    ce = [np.nan, 0.7, np.nan, 3.5, 8, np.nan]
    columns = Columns(pd.DataFrame({"ci": [1, 2, 5, 10, 20, 50], "ce": ce}, index=range(2, 8)))
    table = open_table(columns, read_inputs(columns, mass_per_volume=1), None, False)
    results = ResultTable.of(fit_answer(table).records[0])
    (message,) = results.excluded_message()
    assert message.text == "3 of 6 tubes excluded: 3 missing ce (rows 2, 4, 7)."
    results.exclusion_reasons = pd.Series({0: "<LOQ", 2: "cracked", 5: "<LOQ"})
    (message,) = results.excluded_message()
    assert message.short == "3 of 6 tubes excluded: 2 <LOQ (rows 2, 7); 1 cracked (row 4)."
