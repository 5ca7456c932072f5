"""The lines of Python that repeat a run."""

from __future__ import annotations

from .._study.study import Study


def python_lines(study: Study, recipe_name: str) -> str:
    function = "fit_isotherms" if study.ranking is None else "compare_forms"
    options = "".join(f"{name}={value!r}, " for name, value in study.python_options.items())
    return (
        f"from statsmodels_freundlich import {function}, read_tubes\n\n"
        f"tubes = read_tubes({study.source!r}, recipe={recipe_name!r})\n"
        f'table = {function}(tubes, by={study.by!r}, {options}**tubes.attrs["options"])\n'
    )
