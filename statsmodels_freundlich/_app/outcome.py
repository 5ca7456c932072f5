"""Run the analysis that a piece of work asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .._display.blocks import Document
from .._reading.reading import Reading, read_cells
from ..exceptions import FreundlichError
from .analyses import AnyStudy, analysis_of


@dataclass(frozen=True)
class Outcome:
    """The document to show, or the reason why there is none. Both lack while a question is open."""

    document: Document | None = None
    #: Also there if nothing could be fitted, since its tubes can still be plotted.
    study: AnyStudy | None = None
    problem: str = ""

    @cached_property
    def study_of_all_rows(self) -> AnyStudy | None:
        """The study without the user's exclusions, which alone knows where those tubes lie."""
        if self.study is None:
            return None
        reading = self.study.reading
        if not any(table.exclude for table in reading.recipe.tables):
            return None
        tables = tuple(replace(table, exclude=()) for table in reading.recipe.tables)
        whole = read_cells(reading.cells, recipe=replace(reading.recipe, tables=tables))
        return outcome_of(whole, fit={}).study

    @cached_property
    def unusable_rows(self) -> dict[int, dict[int, str]]:
        """By table and row, why the fit could use none of the row's tubes."""
        if self.study is None:
            return {}
        tubes = self.study.reading.origins[["table", "row"]].reset_index(drop=True)
        tubes["reason"] = analysis_of(self.study.reading.recipe).exclusions(self.study)
        has_used_tube = tubes["reason"].isna().groupby([tubes["table"], tubes["row"]])
        rows: dict[int, dict[int, str]] = {}
        for table, row, reason in tubes[~has_used_tube.transform("any")].itertuples(index=False):
            rows.setdefault(table, {})[row] = reason
        return rows


def outcome_of(reading: Reading, fit: Mapping[str, Any]) -> Outcome:
    if reading.stops:
        return Outcome()
    analysis, study = analysis_of(reading.recipe), None
    try:
        study = analysis.analyse(reading, analysis.settings(fit))
        study.require_fit()
        return Outcome(document=analysis.document(study), study=study)
    except FreundlichError as error:
        return Outcome(study=study, problem=str(error))
