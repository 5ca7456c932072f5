"""The lines of Python that repeat a run."""

from __future__ import annotations

import re
from typing import Any

from .._study.study import Study

_COLUMNS = '**tubes.attrs["options"]'
_EFFECT_IS_NOT_REPEATED = (
    "# These lines do not repeat the comparison of the isotherms. The command does.\n"
    "# To make your own comparison in Python, give this table to regress_isotherms."
)


def python_lines(study: Study, recipe_name: str) -> str:
    function = "fit_isotherms" if study.ranking is None else "compare_forms"
    functions = [function, "read_tubes"]
    keywords = _keywords({"by": study.by, **study.python_options})
    lines = [
        f"tubes = read_tubes({study.source!r}, recipe={recipe_name!r})",
        f"table = {function}(tubes, {keywords}, {_COLUMNS})",
    ]
    if "temperature_column" in study.attrs:
        functions.append("fit_enthalpy")
        lines.append(f"enthalpy = fit_enthalpy(tubes, {_enthalpy_keywords(study)}, {_COLUMNS})")
    if study.settings.across is not None:
        if regressions := _regression_lines(study, study.settings.across):
            functions.append("regress_isotherms")
        lines += regressions or [_EFFECT_IS_NOT_REPEATED]
    imports = f"from statsmodels_freundlich import {', '.join(sorted(functions))}"
    return "\n".join([imports, "", *lines, ""])


def _keywords(options: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def _enthalpy_keywords(study: Study) -> str:
    options = dict(study.python_options)
    if study.ranking is not None:  # the enthalpy is that of the form that is best most often
        del options["forms"]
        options |= {"method": study.method, "form": study.groups[0].fit.form.name}
    if study.attrs["by"]:
        options["by"] = list(study.attrs["by"])
    for name in ("between_sd", "molar_mass"):
        if name in study.settings.given:
            options[name] = getattr(study.settings, name)
    return _keywords(options)


def _regression_lines(study: Study, across: str) -> list[str]:
    """Empty unless one plain formula gives the very regression that was shown."""
    from .._study.compared import compared_column

    compared = compared_column(study, across)
    name, values = compared.name, compared.values
    if study.ranking is not None or len(study.by) != 1 or re.search(r"""["'`\\]""", name):
        return []
    column = study.tubes[name]
    is_converted = values.dtype != "category" and not values.equals(column)
    varies_within = (column.groupby(study.tubes[study.by[0]]).nunique() > 1).any()
    if is_converted or varies_within or name in study.table.columns:
        return []

    first, *others = (parameter.name for parameter in study.fits[0].parameters)
    term = f'Q("{name}")'
    between_sd = study.settings.between_sd
    known = "" if between_sd is None else f", between_sd={between_sd!r}"
    lines = [f"effect = regress_isotherms('np.log({first}) ~ {term}', table, tubes{known})"]
    if "exponent" in others:
        if between_sd != 0:  # any other value is on the scale of the first parameter
            known = ""
        lines.append(f"effect_on_n = regress_isotherms('exponent ~ {term}', table, tubes{known})")
    return lines
