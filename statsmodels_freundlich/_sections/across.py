"""The sections that look across the isotherms of a study. Each is loaded only where it applies."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._display.blocks import Notice, Section
from .._messages import option
from .._study.study import Study
from ..exceptions import InputError


def sections(study: Study) -> list[Section]:
    _check_settings(study)
    if not len(study.fitted):
        return []
    # Parameters can be compared only within one form, so take the one that is best most often.
    fit = study.groups[0].fit
    found: list[Section] = []
    if study.settings.across is not None:
        from .across_effects import EffectSections

        found += EffectSections(study, fit, study.settings.across).sections()
    if _has_temperatures(study):
        from .enthalpy import EnthalpySections

        found += EnthalpySections(study, fit).sections()
    kfoc = fit.results.columns.get("kfoc")
    if kfoc is not None and np.count_nonzero(kfoc > 0) > 1 and not _has_temperatures(study):
        from .endpoints import EndpointSections

        found += EndpointSections(study, fit).sections()
    return found


def notices_beside_data(study: Study) -> Iterator[Notice]:
    """CSV and JSON keep their one table whatever the flags, so say where these results are."""
    asked = {
        "across": ("effect", study.settings.across is not None),
        "enthalpy": ("enthalpy", _has_temperatures(study)),
    }
    for sheet, (result, is_asked) in asked.items():
        if is_asked:
            yield Notice(
                f"This table has a row for each isotherm, and does not hold the {result}. That is "
                f"in the summary, in the report, and on the sheet {sheet!r} of the workbook "
                f"({option('out', 'results.xlsx')}).",
                "note",
            )


def _has_temperatures(study: Study) -> bool:
    return "temperature_column" in study.attrs


def _check_settings(study: Study) -> None:
    """A setting that would have no effect is refused, so that nobody thinks that it had one."""
    settings = study.settings
    if _has_temperatures(study):
        return
    if settings.temperature is not None:
        raise InputError(
            f"The file was not read with {settings.temperature!r} as its temperature. Name that "
            f"column with {option('temperature', settings.temperature)}."
        )
    if settings.molar_mass is not None:
        raise InputError(
            f"{option('molar_mass')} is used only for the enthalpy. Name the column of "
            f"temperatures with {option('temperature')}, or leave out the molar mass."
        )
    if settings.between_sd is not None and settings.across is None:
        raise InputError(
            f"{option('between_sd')} is used only with {option('across')} or "
            f"{option('temperature')}. Give one of them, or leave it out."
        )
