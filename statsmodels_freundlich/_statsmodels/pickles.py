"""What a pickle holds: the model's inputs as plain data, so that it outlives our internals."""

from __future__ import annotations

from typing import Any

from .._fitting.tube_table import model_batch
from .._tubes.inputs import Inputs
from ..exceptions import UnsupportedError
from .formula import Formula
from .formula_design import FormulaDesign
from .point_regression import PointRegression

# Format 2 added `IsothermGLS`, and `Inputs.extracted`, whose default serves format 1.
# Format 3 added `regress_isotherms`, and `Formula.names_the_isotherms`, which has a default too.
FORMAT = 3


def store_regression(regression: PointRegression) -> dict[str, Any]:
    table, design = regression.batch.table, regression.design
    return {
        "format": FORMAT,
        "inputs": vars(table.inputs),
        "keys": list(table.isotherms.keys),
        "incomplete": table.incomplete,
        "table": regression.source,
        "formula": None if regression.formula is None else regression.formula.stored(),
        "design": design.stored() if isinstance(design, FormulaDesign) else None,
    }


def check_format(state: dict[str, Any]) -> None:
    if state["format"] > FORMAT:
        raise UnsupportedError(
            f"These results were saved in format {state['format']}, and this release reads up to "
            f"format {FORMAT}. Upgrade statsmodels-freundlich."
        )


def restore_regression(state: dict[str, Any]) -> PointRegression:
    check_format(state)
    batch = model_batch(Inputs(**state["inputs"]), state["keys"], state["incomplete"])
    formula = None if state["formula"] is None else Formula.restore(state["formula"])
    return PointRegression(batch, state["table"], formula, state["design"])
