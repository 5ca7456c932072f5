"""A formula's text, and the columns and outside names that it refers to."""

from __future__ import annotations

import contextlib
import importlib
import pickle
import re
import sys
from collections import ChainMap
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from .._tubes.columns import as_count
from ..exceptions import FormulaError

_TOKEN = re.compile(
    r"""Q\(\s*(['"])(?P<quoted>.*?)\1\s*\) | `(?P<ticked>[^`]*)` | '[^']*' | "[^"]*"
    | (?<![\w.]) (?P<name>[^\W\d]\w*) \b (?!\s*=[^=]) (?P<call>\s*\()?""",
    re.VERBOSE,
)
# Made by the model, and so not taken from the data.
_OF_THE_POINT = ("delta", "replicates", "sigma")


def names_in(text: str, *, with_functions: bool = False) -> list[str]:
    """The variables that a formula mentions, in order and once each."""
    names = []
    for match in _TOKEN.finditer(text):
        name = match["quoted"] or match["ticked"] or match["name"]
        if name and (with_functions or not match["call"]):
            names.append(name)
    return list(dict.fromkeys(names))


def caller_scope(eval_env: int | Mapping[str, Any]) -> Mapping[str, Any]:
    """The names that the user can see who called the function that calls this one."""
    if isinstance(eval_env, Mapping):
        return eval_env
    if eval_env == -1:  # statsmodels' spelling of "no names"
        return {}
    frame = sys._getframe(2)
    for _ in range(as_count("eval_env", eval_env, least=0)):
        frame = frame.f_back or frame
    return ChainMap(dict(frame.f_locals), frame.f_globals)


def outside_names(text: str, columns: Collection[Any], scope: Mapping[str, Any]) -> dict[str, Any]:
    """The user's functions and constants that a formula refers to, and NumPy."""
    from_columns = {name for name in names_in(text) if name in columns}
    namespace: dict[str, Any] = {"np": np}
    for name in names_in(text, with_functions=True):
        if name in from_columns or name not in scope:
            continue
        hides_an_operator = name in ("C", "I", "Q") and not callable(scope[name])
        if not hides_an_operator:
            namespace[name] = scope[name]
    return namespace


def pack_names(namespace: Mapping[str, Any]) -> dict[str, str | bytes]:
    """Plain data for a pickle. Each name is packed by itself, since any of them may not load."""
    packed: dict[str, str | bytes] = {}
    for name, value in namespace.items():
        if isinstance(value, ModuleType):
            packed[name] = value.__name__
        else:
            with contextlib.suppress(pickle.PicklingError, AttributeError, TypeError):
                packed[name] = pickle.dumps(value)
    return packed


def unpack_names(packed: Mapping[str, str | bytes]) -> dict[str, Any]:
    """Those of the packed names that can still be loaded."""
    namespace = {}
    for name, value in packed.items():
        with contextlib.suppress(ImportError, AttributeError):
            if isinstance(value, str):
                namespace[name] = importlib.import_module(value)
            else:
                namespace[name] = pickle.loads(value)
    return namespace


@dataclass
class Formula:
    """The formula of a `FreundlichWLS`."""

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
    #: No ``groups`` were given, so the covariates say which tubes form an isotherm.
    names_the_isotherms: bool = False

    @classmethod
    def read(
        cls,
        text: Any,
        data: pd.DataFrame,
        scope: Mapping[str, Any],
        *,
        ce: Any,
        sorbed: Any,
        names_the_isotherms: bool,
    ) -> Formula:
        if not isinstance(text, str) or "~" not in text:
            raise FormulaError(f"{text!r:.60} is not a formula. Write it like 'log_X ~ log_ce'.")
        ce_names = [ce, "ce"] if isinstance(ce, str) else ["ce"]
        sorbed_names = [sorbed, "X"] if isinstance(sorbed, str) else ["X"]
        right = names_in(text.partition("~")[2])
        for name in right:
            if name in (*sorbed_names, "log_X"):
                raise FormulaError(f"{name!r} is the response. Take it off the right-hand side.")
            if name in _OF_THE_POINT and name in data.columns:
                raise FormulaError(
                    f"The points have a column {name!r} of their own. Rename your column."
                )
            if name in ("delta", "sigma"):
                raise FormulaError(
                    f"{name!r} follows from the response, so it cannot explain it. Take it out "
                    "of the formula."
                )
        concentration = {*ce_names, "log_ce"}
        covariates = [name for name in right if name in data.columns and name not in concentration]
        if concentration.isdisjoint(right) and data[covariates].select_dtypes("floating").size:
            raise FormulaError(
                f"The right-hand side of {text!r} has no concentration, so it gives no N. "
                "Write log_ce, or np.log10(ce), in place of a column of your own."
            )
        columns = {*data.columns, *concentration, *sorbed_names, "log_X", *_OF_THE_POINT}
        return cls(
            text=text,
            namespace=outside_names(text, columns, scope),
            ce_names=ce_names,
            sorbed_names=sorbed_names,
            covariates=covariates,
            columns=[str(name) for name in data.columns],
            names_the_isotherms=names_the_isotherms,
        )

    @property
    def variables(self) -> list[str]:
        return names_in(self.text)

    def stored(self) -> dict[str, Any]:
        """Plain data for a pickle."""
        return vars(self) | {"namespace": pack_names(self.namespace)}

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> Formula:
        return cls(**{**stored, "namespace": unpack_names(stored["namespace"])})
