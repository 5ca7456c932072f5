"""A formula's text, and the columns and outside names that it refers to."""

from __future__ import annotations

import contextlib
import importlib
import pickle
import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from ..exceptions import FormulaError

_TOKEN = re.compile(
    r"""Q\(\s*(['"])(?P<quoted>.*?)\1\s*\) | `(?P<ticked>[^`]*)` | '[^']*' | "[^"]*"
    | (?<![\w.]) (?P<name>[^\W\d]\w*) \b (?!\s*=[^=]) (?P<call>\s*\()?""",
    re.VERBOSE,
)
# Made by the model, and so not taken from the data.
_OF_THE_POINT = ("delta", "replicates", "sigma")


def _names(text: str, calls: bool) -> list[str]:
    found = (
        match["quoted"] or match["ticked"] or match["name"]
        for match in _TOKEN.finditer(text)
        if calls or not match["call"]
    )
    return list(dict.fromkeys(name for name in found if name))


@dataclass
class Formula:
    text: str
    #: The caller's functions and constants that the text refers to.
    namespace: dict[str, Any]
    #: What ce and X are called: the user's names, where there are any, and ours.
    ce_names: list[str]
    sorbed_names: list[str]
    #: The other columns of the data on the right-hand side.
    covariates: list[str]
    #: All columns of the data, to suggest in place of a misspelt one.
    columns: list[str]

    @classmethod
    def read(
        cls, text: Any, data: pd.DataFrame, scope: Mapping[str, Any], ce: Any, sorbed: Any
    ) -> Formula:
        if not isinstance(text, str) or "~" not in text:
            raise FormulaError(f"{text!r:.60} is not a formula. Write it like 'log_X ~ log_ce'.")
        ce_names = [ce, "ce"] if isinstance(ce, str) else ["ce"]
        sorbed_names = [sorbed, "X"] if isinstance(sorbed, str) else ["X"]
        right = _names(text.partition("~")[2], calls=False)
        for name in right:
            if name in (*sorbed_names, "log_X"):
                raise FormulaError(f"{name!r} is the response. Take it off the right-hand side.")
            if name in _OF_THE_POINT and name in data.columns:
                raise FormulaError(f"The points have a column {name!r} of their own. Rename yours.")
            if name in ("delta", "sigma"):
                raise FormulaError(f"{name!r} follows from the response. Take it out.")
        concentration = {*ce_names, "log_ce"}
        covariates = [name for name in right if name in data.columns and name not in concentration]
        if concentration.isdisjoint(right) and data[covariates].select_dtypes("floating").size:
            raise FormulaError(
                f"The right-hand side of {text!r} has no concentration, so it gives no N. "
                "Write log_ce, or np.log10(ce), in place of a column of your own."
            )
        columns = {*data.columns, *concentration, *sorbed_names, "log_X", *_OF_THE_POINT}
        outside = set(_names(text, calls=True)) - (columns & set(_names(text, calls=False)))
        namespace = {"np": np} | {name: scope[name] for name in outside if name in scope}
        for name in ("C", "I", "Q"):  # a user's variable must not hide the formula operator
            if not callable(namespace.get(name, len)):
                del namespace[name]
        return cls(
            text, namespace, ce_names, sorbed_names, covariates, list(map(str, data.columns))
        )

    @property
    def variables(self) -> list[str]:
        return _names(self.text, calls=False)

    def stored(self) -> dict[str, Any]:
        """Plain data for a pickle; each outside name is packed apart, since any may not load."""
        packed: dict[str, str | bytes] = {}
        for name, value in self.namespace.items():
            with contextlib.suppress(pickle.PicklingError, AttributeError, TypeError):
                is_module = isinstance(value, ModuleType)
                packed[name] = value.__name__ if is_module else pickle.dumps(value)
        return vars(self) | {"namespace": packed}

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> Formula:
        namespace = {}
        for name, packed in stored["namespace"].items():
            with contextlib.suppress(ImportError, AttributeError):
                is_module = isinstance(packed, str)
                namespace[name] = (importlib.import_module if is_module else pickle.loads)(packed)
        return cls(**{**stored, "namespace": namespace})
