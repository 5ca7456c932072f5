"""The fits of a table of series, as a table of results and as messages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._findings.messages import Message, gravest_first
from .._forms import Form
from .._messages import option, suggestion
from .._typing import Mask
from .._uncertainty.distributions import as_alpha
from ..exceptions import InputError, NotEstimableError
from .estimates import FormFit, FormRanking
from .fit_remarks import remark_on_equilibrium, remarks_on_fit
from .forms import KINETIC_FORMS
from .remarks import Remark, message_of, notes_of
from .row_remarks import messages_on_table, remarks_on_rows, too_few_times
from .series import SeriesTable, rows_by_reason

_OF_THE_RANKING = ["n_params", "aic", "delta_aic", "plausible"]


def read_forms(written: Any) -> tuple[Form, ...]:
    """From a name, "all", or several names in a list or with commas between them."""
    parts = written if isinstance(written, list | tuple) else str(written).split(",")
    names: list[str] = []
    for part in parts:
        name = str(part).strip().lower().replace("-", "_").replace(" ", "_")
        name = name.removeprefix("pseudo_")
        if name == "all":
            names += KINETIC_FORMS
        elif name in KINETIC_FORMS:
            names.append(name)
        else:
            near = suggestion(name, [*KINETIC_FORMS, "all"])
            raise InputError(f"There is no kinetic form {part!r} ({option('form')}). {near}")
    if not names:
        raise InputError(f"{option('form')} is empty. Name a form, or give 'all'.")
    return tuple(KINETIC_FORMS[name] for name in dict.fromkeys(names))


class KineticResults:
    """The answer for each series is its best form among those that were asked for."""

    def __init__(self, table: SeriesTable, forms: Sequence[Form], alpha: float) -> None:
        self.table, self.alpha = table, as_alpha(alpha)
        self.fits = [FormFit(table, form, self.alpha) for form in forms]
        self.ranking = FormRanking(self.fits)
        #: By series, whether any form could be fitted.
        self.fitted: Mask = np.any([fit.fitted for fit in self.fits], axis=0)

    def require_times(self) -> None:
        """Raise if no series has enough times, which is a fault of the table as a whole."""
        table = self.table
        if table.enough_times.any():
            return
        longest = int(table.n_times.argmax())
        text = too_few_times(table, longest)
        if len(table) > 1:
            text = f"No series can be fitted. In {table.label(longest)}: {text}"
        if (excluded := table.reasons != "").any():
            text += f" Not counted: {rows_by_reason(table, table.reasons, excluded)}."
        raise NotEstimableError(text)

    @cached_property
    def _remarks_on_rows(self) -> list[Remark]:
        return remarks_on_rows(self.table)

    def frame(self) -> pd.DataFrame:
        """A row for each series; or, for several forms, for each series and form."""
        frames = [self._frame_of(fit) for fit in self.fits]
        if len(frames) == 1:
            return frames[0]
        ranking, n_series = self.ranking, len(self.table)
        for place, (frame, fit) in enumerate(zip(frames, self.fits, strict=True)):
            frame["n_params"] = len(fit.form.parameters)
            frame["aic"] = ranking.aic[place]
            frame["delta_aic"] = ranking.delta_aic[place]
            frame["plausible"] = ranking.plausible[place]
            unranked = fit.fitted & np.isnan(ranking.aic[place])
            noted = ("not ranked: too few points; " + frame["notes"]).str.rstrip("; ")
            frame["notes"] = frame["notes"].mask(unranked, noted)
        best_first = (ranking.order * n_series + np.arange(n_series)).T.ravel()
        table = pd.concat(frames).iloc[best_first]

        estimates = list(dict.fromkeys(name for fit in self.fits for name in fit.columns))
        estimates.sort(key=lambda name: name.startswith(("t_95", "reached")))
        leading = [*_OF_THE_RANKING, *estimates]
        table = table[[*leading, *(name for name in frames[0] if name not in leading)]]
        return table.set_index("form", append=self.table.series.labels is not None)

    def _frame_of(self, fit: FormFit) -> pd.DataFrame:
        table = self.table
        remarks = [*self._remarks_on_rows, *remarks_on_fit(fit)]
        if fit.has_equilibrium:
            remarks.append(remark_on_equilibrium(fit))
        cov_type = "a posteriori" if table.has_balance else "robust"
        columns = fit.columns | {
            "form": fit.form.name,
            "cov_type": np.where(fit.fitted, cov_type, ""),
            "ssr": fit.fit.s,
            "df_resid": fit.fit.df,
            "rsquared": fit.rsquared,
            "gamma_ratio": table.gamma_ratio if table.has_balance else np.nan,
            "n_points": table.segments.counts,
            "n_times": table.n_times,
            "n_excluded": table.count(table.reasons != ""),
            "t_min": table.first_time,
            "t_max": table.last_time,
            "notes": notes_of(remarks, table),
        }
        index = table.series.index
        if table.series.labels is None:
            index = index.rename("series")
        return pd.DataFrame(columns, index)

    def remarks(self, time_unit: str = "", compared: FormRanking | None = None) -> list[Remark]:
        """On each series and its answer. The forms `compared` may doubt its equilibrium too."""
        remarks = list(self._remarks_on_rows)
        for fit in self.fits:
            # That a wrong form fits badly is no cause for a warning.
            remarks += [each.among(self.ranking.is_best(fit)) for each in remarks_on_fit(fit)]
        return [*remarks, *self._on_equilibrium(compared or self.ranking, time_unit)]

    def messages(self) -> list[Message]:
        messages = [each for remark in self.remarks() for each in message_of(remark, self.table)]
        return gravest_first([*messages, *messages_on_table(self.table, self.table.reasons)])

    def _on_equilibrium(self, compared: FormRanking, time_unit: str) -> Iterator[Remark]:
        """One warning for a series at most: from its answer, or else from a form that may hold."""
        candidates = [(fit, self.ranking.is_best(fit)) for fit in self.fits]
        # Where the best form has no qe, the uptake has not levelled off, and any qe may speak.
        has_no_qe = np.zeros(len(self.table), bool)
        for fit in compared.fits:
            if not fit.has_equilibrium:
                has_no_qe |= compared.is_best(fit)
        for fit, plausible in zip(compared.fits, compared.plausible, strict=True):
            candidates.append((fit, plausible | has_no_qe))

        unwarned = np.ones(len(self.table), bool)
        warned_by = {fit: ~unwarned for fit, _ in candidates if fit.has_equilibrium}
        for fit, may_hold in candidates:
            if fit.has_equilibrium:
                falls_short = remark_on_equilibrium(fit).applies & may_hold & unwarned
                warned_by[fit] |= falls_short
                unwarned &= ~falls_short
        for fit, series in warned_by.items():
            yield remark_on_equilibrium(fit, time_unit).among(series)
