"""The regressions that answer whether a file's isotherms depend on one of its columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._across.regression import IsothermRegression, regress
from .._across.response import known_parameters
from .._display.parameters import Shown
from .._findings.kind import Gravity
from .._findings.messages import Message
from .._messages import joined, label_text, listing, option
from .._tubes.screening import USED
from .._typing import Ints
from ..exceptions import BetweenIsothermsWarning, FailedFitWarning, NotEstimableError
from .compared import ComparedColumn
from .fit import Fit
from .study import Study

# Pairs the tubes with their isotherms. No header of a file can be spelt like this.
_KEY = "\0isotherm"


class Effect(NamedTuple):
    """One parameter's regression. The coefficients of the column come last."""

    parameter: Shown
    regression: IsothermRegression
    #: The isotherms that it is limited to, such as those of one solute; empty for all.
    stratum: str


@dataclass
class Effects:
    #: The column as the formulas name it.
    variable: str
    effects: list[Effect] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)


class _Plan(NamedTuple):
    """What to do about the other columns that name the isotherms."""

    #: Each of their values gets its own regression, or one soil would count several times.
    strata: list[str]
    #: Each of their values gets its own intercept, since each was measured under all conditions.
    blocks: list[str]


def effects_of(study: Study, fit: Fit, compared: ComparedColumn) -> Effects:
    """Regress the form's first parameter, as a logarithm, and its exponent if it has one."""
    column = compared.title
    if len(study.isotherms) < 2:
        raise NotEstimableError(
            f"{option('across')} compares isotherms, but the file was read as one isotherm. Name "
            f"the column that tells the isotherms apart, as in {option('by', compared.name)}."
        )
    tubes = _used_tubes(study, fit, compared)
    values = tubes.groupby(_KEY)[compared.name].first()
    if values.nunique() < 2:
        raise NotEstimableError(
            f"The isotherms do not differ in {column!r}, so its effect cannot be estimated. Give "
            f"{option('across')} a column that has another value for some of them."
        )
    plan = _plan(tubes, study.by, compared.name)
    variable = _formula_name(column)
    found = Effects(variable, messages=_describe_plan(plan, study.by, compared.name))
    if plan.blocks and values.dtype.kind in "fiu" and values.nunique() > 2:
        # Each block then adds degrees of freedom that say nothing of how its slope differs.
        text = (
            f"The interval is for the kinds of {joined(plan.blocks)} that you measured. If the "
            "effect differs between them, the interval is too narrow for other kinds. To see the "
            f"effect in one of them, choose it with {option('where')}."
        )
        found.messages.append(Message(None, text))
    if compared.not_numbers:
        cells = listing([repr(cell) for cell in compared.not_numbers])
        text = f"{column} is taken as missing where it is not a number: {cells}."
        found.messages.append(Message(None, text))
    data = pd.DataFrame({_KEY: tubes[_KEY], variable: tubes[compared.name]})
    terms = [f'Q("{variable}")']
    if plan.blocks:
        blocks = _formula_name(joined(plan.blocks))
        data[blocks] = _joint_labels(tubes, plan.blocks).astype("category")
        terms.insert(0, f'Q("{blocks}")')

    first, *others = fit.parameters
    parameters = [first, *(each for each in others if each.name == "exponent")]
    failures = []
    for stratum, isotherms in _strata(study, plan.strata).items():
        for parameter in parameters:
            try:
                regression = _regress(study, fit, parameter, isotherms, " + ".join(terms), data)
            except NotEstimableError as error:
                whose = f" for {stratum}" if stratum else ""
                failures.append(
                    f"The effect of {column} on {parameter.symbol} cannot be estimated{whose}. "
                    f"Too few isotherms have a usable {parameter.symbol} and differ in {column}."
                )
                cause = error
            else:
                found.effects.append(Effect(parameter, regression, stratum))
    if not found.effects:
        raise NotEstimableError(f"{failures[0]} Add isotherms, or try another form.") from cause
    found.messages += [Message(FailedFitWarning, text, Gravity.SLIGHT) for text in failures]
    return found


def _regress(
    study: Study, fit: Fit, parameter: Shown, isotherms: Ints, terms: str, data: pd.DataFrame
) -> IsothermRegression:
    name, columns = parameter.name, fit.results.columns
    table = pd.DataFrame(
        {
            name: parameter.values[0, isotherms],
            f"{name}_se": columns[f"{name}_se"][isotherms] * parameter.factor,
            "df_resid": columns["df_resid"][isotherms],
            "form": fit.form.name,
        },
        index=pd.Index([study.label(isotherm) for isotherm in isotherms], name=_KEY),
    )
    response, between_sd = f"np.log({name})", study.settings.between_sd
    if name == "exponent":
        response = name
        if between_sd != 0:  # any other value is on the scale of the first parameter
            between_sd = None
    if not data[_KEY].isin(table.index).any():
        raise NotEstimableError("None of these isotherms has a usable tube.")
    return regress(f"{response} ~ {terms}", table, data, between_sd=between_sd, scope={})


def _used_tubes(study: Study, fit: Fit, compared: ComparedColumn) -> pd.DataFrame:
    """Controls and excluded tubes are left out, since their pH is not that of the isotherm."""
    used = fit.results.status == USED
    tubes = study.tubes.loc[used, study.by].reset_index(drop=True)
    labels = np.array([study.label(isotherm) for isotherm in range(len(fit.record))], object)
    tubes[_KEY] = labels[study.tube_table.isotherms.codes[used]]
    tubes[compared.name] = compared.values[used].reset_index(drop=True)
    return tubes


def _plan(tubes: pd.DataFrame, by: list[str], column: str) -> _Plan:
    def determines(first: str, second: str) -> bool:
        return bool((tubes.groupby(first, observed=True)[second].nunique() <= 1).all())

    others = [name for name in by if name != column and tubes[name].nunique() > 1]
    sorbents = [name for name in others if determines(name, column)]
    if sorbents:
        sorbent = max(sorbents, key=lambda name: tubes[name].nunique())
        return _Plan(strata=[name for name in others if not determines(sorbent, name)], blocks=[])
    if column in by and others:
        within_blocks = tubes.groupby(others, observed=True)[column].nunique()
        if (within_blocks > 1).any():
            return _Plan(strata=[], blocks=others)
    return _Plan(strata=[], blocks=[])


def _describe_plan(plan: _Plan, by: list[str], column: str) -> list[Message]:
    if plan.strata:
        text = f"Each {joined(plan.strata)} has a regression of its own."
    elif plan.blocks:
        text = (
            f"The effect of {column} is estimated within each {joined(plan.blocks)}, and is then "
            "averaged over them."
        )
    elif len(by) > 1 and column not in by:
        text = (
            f"The regression counts each {' / '.join(by)} as an independent sample. If several of "
            "these isotherms share a sorbent, or if they differ in solute, its interval does not "
            f"hold. Then choose one set of them with {option('where')}."
        )
        return [Message(BetweenIsothermsWarning, text, Gravity.BIASED)]
    else:
        return []
    return [Message(None, text)]


def _strata(study: Study, columns: list[str]) -> dict[str, Ints]:
    labels = study.record.labels[study.isotherms].to_frame(index=False)
    is_named = labels.notna().all(axis=1)
    labels, isotherms = labels[is_named], study.isotherms[is_named]
    if not columns:
        return {"": isotherms}
    names = _joint_labels(labels, columns)
    return {name: isotherms[names == name] for name in names.unique()}


def _joint_labels(frame: pd.DataFrame, columns: list[str]) -> pd.Series:
    rows = frame[columns].itertuples(index=False, name=None)
    return pd.Series([label_text(row) for row in rows], index=frame.index, dtype=object)


def _formula_name(column: str) -> str:
    """A name that can stand in quotes, and that no column of the table of estimates has."""
    name = re.sub(r"""["'`\\\s]+""", " ", column).strip()
    return f"{name} " if _is_reserved(name) else name


def _is_reserved(name: str) -> bool:
    base = name.removesuffix("_se").removesuffix("_cv")
    return base in known_parameters() or name in ("df_resid", "form")
