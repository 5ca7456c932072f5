"""What a pickle holds: the model's inputs as plain data, so that it outlives our internals."""

from __future__ import annotations

from typing import Any

from .._tubes.inputs import Inputs
from .._uncertainty.gammas import Estimate, Gammas
from ..exceptions import UnsupportedError
from .design import FormulaDesign
from .formula import Formula
from .point_model import PointWLS
from .sample import Sample

FORMAT = 1


def store(model: PointWLS) -> dict[str, Any]:
    sample, design = model._sample, model._design
    gammas = sample.gammas
    return {
        "format": FORMAT,
        "inputs": vars(sample.inputs),
        "keys": list(sample.keys),
        "incomplete": sample.incomplete,
        "gammas": [[*gammas.for_ci], [*gammas.for_ce]] if sample.pooled_elsewhere else None,
        "table": model._table,
        "formula": None if model._formula is None else model._formula.stored(),
        "design": design.stored() if isinstance(design, FormulaDesign) else None,
    }


def restore(model: PointWLS, state: dict[str, Any]) -> None:
    if state["format"] > FORMAT:
        raise UnsupportedError(
            f"These results were saved in format {state['format']}, and this release reads up to "
            f"format {FORMAT}. Upgrade statsmodels-freundlich."
        )
    gammas = state["gammas"] and Gammas(*(Estimate(*pair) for pair in state["gammas"]))
    sample = Sample(Inputs(**state["inputs"]), state["keys"], state["incomplete"], gammas)
    formula = state["formula"] and Formula.restore(state["formula"])
    PointWLS.__init__(model, sample, state["table"], formula, state["design"])
