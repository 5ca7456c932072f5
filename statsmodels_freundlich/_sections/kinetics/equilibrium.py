"""How near the last sample was to equilibrium, by each form that has one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._display.blocks import Block, Section, Table, Text
from ..._display.numbers import confidence
from ..._kinetics.estimates import FormFit
from ..._kinetics.fit_remarks import LEAST_REACHED, share_text
from ..._kinetics.forms import STILL_RISING
from ..._study.kinetics import KineticStudy

_NARROW = 0.02


def state_of_equilibrium(study: KineticStudy, fit: FormFit, series: int) -> str:
    """For the answer of one series. At a limit, it gives the simpler curve."""
    if fit.shows_no_sorption[series]:
        return ""
    if fit.limits[series]:
        units = study.units
        curve = fit.simpler_curves(units.q_factor)[series]
        if fit.limits[series] == STILL_RISING:
            return f"The best curve is the line {curve}, with q in {units.q} and t in {units.time}."
        return f"The best curve is the level line {curve}, with q in {units.q}."
    if not fit.has_equilibrium:
        return "This form rises for ever, and so has no qe."
    reached, interval = _reached(fit, series)
    last = f"{study.series.last_time[series]:g} {study.units.time}"
    within = "" if interval == "-" else f" ({interval})"
    return f"By the last time, {last}, this curve has reached {reached} of qe{within}."


def _reached(fit: FormFit, series: int) -> tuple[str, str]:
    reached, lower, upper = (
        fit.columns[f"reached{end}"][series] for end in ("", "_lower", "_upper")
    )
    if np.isnan(lower):
        return share_text(reached), "-"
    # In whole per cent, a narrow interval would seem to have no width.
    decimals = 1 if upper - lower < _NARROW else 0
    interval = f"{share_text(lower, decimals)} to {share_text(upper, decimals)}"
    return share_text(reached, decimals), interval


def _judgement(fit: FormFit, series: int) -> str:
    if fit.shows_no_sorption[series]:
        return "-"
    if fit.columns["reached"][series] < LEAST_REACHED:
        return "not reached"
    if fit.columns["reached_lower"][series] >= LEAST_REACHED:
        return "reached"
    return "probably reached"


def equilibrium_section(study: KineticStudy) -> Section:
    def content() -> Iterator[Block]:
        level, unit = confidence(study.alpha), study.units.time
        t_95 = {fit: study.shown(fit)[-1] for fit in study.compared.fits if fit.has_equilibrium}
        ruled_out = {fit: study.compared.is_ruled_out(fit) for fit in t_95}
        rows, labels = [], []
        for series in study.fitted:
            for fit in study.fits_of(series):
                if not fit.has_equilibrium:
                    continue
                own, (reached, interval) = t_95[fit].take([series]), _reached(fit, series)
                judgement = _judgement(fit, series)
                if ruled_out[fit][series]:
                    judgement += " (another form fits clearly better)"
                labels.append(study.label(series))
                rows.append(
                    {
                        "form": fit.form.title,
                        f"t95 ({unit})": own.estimates()[0],
                        f"{level} interval of t95": own.intervals()[0],
                        f"last time ({unit})": f"{study.series.last_time[series]:g}",
                        "share of qe reached": reached,
                        f"{level} interval of the share": interval,
                        "equilibrium": judgement,
                    }
                )
        if not rows:
            return
        cells = pd.DataFrame(rows, pd.Index(labels, name=study.label_title))
        if len(study.isotherms) == 1:
            cells = cells.set_index("form")
        yield Table(cells, left=["form", "equilibrium"])
        yield Text(
            "t95 is the time to 95 % of qe. Equilibrium counts as reached if the curve has come to "
            f"{100 * LEAST_REACHED:g} % of qe by the last time. Each row holds only if its form is "
            "right, and a t95 past the last time is an extrapolation. For an isotherm, shake for "
            "at least the longest t95 of the forms that fit. The Elovich form has no equilibrium.",
            "quiet",
        )

    def methods() -> Iterator[str]:
        if any(fit.has_equilibrium for fit in study.compared.fits):
            yield "The time to equilibrium was taken as the time to 95 % of the fitted qe."

    return Section("equilibrium", "Time to equilibrium", content, methods=methods)
