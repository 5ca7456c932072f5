"""Work out the whole layout of one table, and log every doubt on the way."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._tubes.labels import Isotherms
from ..._tubes.segments import changes
from ..._typing import Ints
from ...exceptions import FileError
from ..doubts import Log, flag, typed
from ..numbers import Numbers
from ..request import Request
from ..text import as_labels, clean, fold
from ..units import Unit, known_unit
from . import blocks, desorption, guesses, isotherm_names, side_by_side, tube_rows
from .evidence import Measurements, cut
from .headers import KINDS
from .mass_balance import DOSE, Balance, has_dose
from .quantities import read_quantities
from .roles import Source, assign_roles
from .scales import Scale, concentration_unit, find_scales
from .table import Table


@dataclass
class Layout:
    """All that was decided about a table. Its rows are tubes, and columns go by their place."""

    table: Table
    sources: dict[str, Source]
    #: The values in the file's units, and what brings them to the model's.
    quantities: dict[str, Numbers]
    scales: dict[str, Scale]
    labels: dict[str, int]
    by: list[int]
    #: The columns that hold no quantity, and those that served no purpose at all.
    others: list[int]
    unused: list[int]
    ce_unit: Unit | None
    sorbed_unit: Unit | None


@np.errstate(all="ignore")  # an impossible value is for the fit to report
def survey(table: Table, request: Request, ce_unit: Unit | None, log: Log) -> Layout | None:
    """None if there are no tubes, or no way on. Concentrations are to be in `ce_unit`, if any."""
    if not len(table.rows):
        log.note("The table has a header but no rows.")
        return None
    try:
        return _Survey(*side_by_side.stack(table, request, log), log).run(ce_unit)
    except FileError as error:
        log.ask(str(error))
        return None


class _Survey:
    def __init__(self, table: Table, request: Request, log: Log) -> None:
        self.table, self.request, self.log = table, request, log
        self.labels = {role: table.find(name, flag(role)) for role, name in request.labels.items()}
        self.ignored = {column for name in request.ignore for column in table.matching(name)}
        self.sources, self.check = assign_roles(table, request, self.ignored, log)
        self.by: list[int] = []
        self.others: list[int] = []
        #: The columns that were filled down, and those that chose rows.
        self.filled: list[int] = []
        self.selecting: list[int] = []

    def run(self, ce_unit: Unit | None) -> Layout | None:
        if not self.sources["ce"].columns:
            self._ask_for_dose({})
            return None
        headers_again = self._find_rows()
        if not len(self.table.rows):
            return None
        width = len(self.table.headers)
        quantities, check, isotherm = self._find_isotherms(headers_again)
        sorbed = check or quantities.get("sorbed")
        if check is not None:
            quantities = self._check_balance(quantities, check, isotherm)
        quantities = self._ask_for_dose(quantities)
        ratio = self.sources.get("mass_per_volume", Source())
        named = ratio.asked or any("per" in self.table.headers[c].words for c in ratio.columns)
        unit = (own := concentration_unit(quantities)) and (ce_unit or own)
        scales = find_scales(quantities, unit, named, self.log)
        used = {c for role in scales if role in self.sources for c in self.sources[role].columns}
        others = [c for c in range(width) if c not in used and c not in self.ignored]
        used |= {
            *self.by,
            *self.labels.values(),
            *self.selecting,
            *(self.check or Source()).columns,
        }
        unused = [c for c in range(width) if c not in used and (self.table.cells[:, c] != "").any()]
        sorbed_unit = sorbed.unit.resolved("kg") if sorbed and sorbed.unit else None
        return Layout(
            self.table,
            self.sources,
            quantities,
            scales,
            self.labels,
            self.by,
            others,
            unused,
            unit,
            sorbed_unit,
        )

    def _find_rows(self) -> Ints:
        """Keep the rows that were asked for and hold a tube; return those of repeated headers."""
        request, sources, log = self.request, self.sources, self.log
        measured = [c for role in ("ce", *sources) for c in sources[role].columns]
        table, headers_again = tube_rows.drop_other_rows(self.table, measured, log.notes)
        table = blocks.headings_as_labels(table, measured)
        self.by = [table.find(name, "--by") for name in request.by or () if table.matching(name)]
        self.others = sorted(set(range(len(table.headers))) - {*measured, *self.ignored})
        if request.by is None:
            self.by = [c for c in self.others if fold(table.headers[c].name) == "isotherm"][:1]
        table, self.filled = blocks.fill_labels(
            table, self.others, [*self.by, *self.labels.values()]
        )
        for name, values, keep in request.where:
            self.selecting.append(table.find(name, "--where"))
            table = tube_rows.select(table, self.selecting[-1], values, keep, log.notes)
        ce = sources["ce"].columns
        if len(table.rows) and (table.cells[:, ce] == "").all():
            log.note(
                f"Column {table.name(ce[0])!r} is empty. If it holds formulas, open the workbook "
                "and save it, so that their values are stored."
            )
            table = table.take(np.zeros(len(table.rows), bool))
        desorption.report_columns(table, ce, log)
        table, marking = desorption.drop_rows(table, self.others, log)
        self.selecting += marking
        amounts = [c for r in ("ce", "ci", "sorbed") if r in sources for c in sources[r].columns]
        self.table = tube_rows.drop_bare_rows(table, amounts, log.notes)
        self.by = [
            c for c in self.by if request.by or not tube_rows.is_empty(self.table.cells[:, c]).all()
        ]
        return headers_again

    def _read_numbers(self, log: Log) -> tuple[dict[str, Numbers], Numbers | None, Ints]:
        """The quantities, the sorbed amount that checks them, and the isotherm of each row."""
        table, request = self.table, self.request
        keys = [as_labels(table.cells[:, column]) for column in self.by]
        isotherm = Isotherms.from_keys(keys, len(table.rows)).codes
        starts = changes(isotherm)
        if np.count_nonzero(starts) > isotherm.max() + 1:  # the isotherms lie within the blocks
            starts[:] = False
        controls = self._controls() >= 0
        quantities, filled = read_quantities(table, self.sources, request, starts, controls, log)
        self._note_filled(filled, log)
        check = self.check and self._read_aside("sorbed", self.check)
        return quantities, check, isotherm

    def _read_aside(self, role: str, source: Source) -> Numbers | None:
        """Read a column that the fit does not need, and whose faults must therefore not stop it."""
        nowhere = np.zeros(len(self.table.rows), bool)
        try:
            return read_quantities(
                self.table, {role: source}, self.request, nowhere, nowhere, Log()
            )[0][role]
        except FileError:
            return None

    def _controls(self) -> Ints:
        return tube_rows.control_labels(self.table, [c for c in self.others if c not in self.by])

    def _note_filled(self, columns: list[int], log: Log) -> None:
        for name in map(self.table.name, columns):
            log.note(f"{name!r} is written once for each block, and was filled down.")

    def _find_isotherms(
        self, headers_again: Ints
    ) -> tuple[dict[str, Numbers], Numbers | None, Ints]:
        request, log, width = self.request, self.log, len(self.table.headers)
        quantities, check, isotherm = self._read_numbers(reading := Log())
        for column in self.sources.get("ci", Source()).columns[:1]:
            ce, no_ci = quantities["ce"].values[:, 0], self.table.cells[:, column] == ""
            if (statistics := tube_rows.unlabelled_statistics(ce, no_ci)).any():
                which = "hold the mean and the SD of the rows above"
                self.table = tube_rows.drop(self.table, statistics, which, log.notes)
                quantities, check, isotherm = self._read_numbers(reading := Log())
        headers, tubes = self.table.headers, Measurements(quantities, check)
        free = [
            c for c in self.others if headers[c].text and c not in (*self.by, *self.labels.values())
        ]
        self.table = isotherm_names.with_stems(self.table, free)
        stems = [
            c
            for c in range(width, len(self.table.headers))
            if self.table.name(c) not in request.ignore
        ]
        asked = [
            name
            for name in request.by or ()
            if name != isotherm_names.SERIES or self.table.matching(name)
        ]
        keys = [self.table.find(name, "--by") for name in asked] or self.by
        for column in set(keys) - set(self.by):
            isotherm = cut(isotherm, as_labels(self.table.cells[:, column]).factorize()[0])
        if len(asked) < len(request.by or ()):
            series = isotherm_names.series_numbers(self.table.rows, headers_again, tubes, isotherm)
            keys, isotherm = [*keys, len(self.table.headers)], cut(isotherm, series)
            self.table = self.table.with_column(isotherm_names.SERIES, series.astype(object))
        candidates = [c for c in free if _may_be_a_cause(self.table, c)]
        candidates += [*self.sources.get("organic_carbon", Source()).columns, *stems]
        search = isotherm_names.Search(self.table, tubes, isotherm, log, width)
        chosen = search.run(candidates, keys, may_choose=request.by is None)
        series = isotherm_names.series_numbers(
            self.table.rows, headers_again, tubes, search.isotherm
        )
        numbered = any(
            headers[c].mentions("replicate")
            and 1 < len(set(self.table.cells[:, c])) <= len(series) / 3
            for c in free
        )
        if "level" not in self.labels or len(headers_again):
            search.check_series(series, len(headers_again) > 0, request.by is not None or numbered)
        self.by = [*keys, *chosen]
        if chosen:  # blocks must not run on into the next isotherm
            quantities, check, isotherm = self._read_numbers(reading := Log())
        log.doubts += reading.doubts
        log.notes += reading.notes
        self._check_controls(tubes, search.isotherm if log.stops else isotherm)
        used = (*self.by, *self.labels.values(), *self.selecting)
        self._note_filled([column for column in used if column in self.filled], log)
        for column in self.by:
            isotherm_names.point_out_strays(
                self.table.name(column), self.table.cells[:, column], log
            )
        return quantities, check, search.isotherm if log.stops else isotherm

    def _check_controls(self, tubes: Measurements, isotherm: Ints) -> None:
        """Stop at a row that is called a blank or a control, yet would be fitted."""
        labelled = self._controls()
        # A whole isotherm of that name is the control of a treatment.
        rows = np.flatnonzero(
            (labelled >= 0) & np.isin(isotherm, isotherm[labelled < 0]) & tubes.dosed
        )
        marks = dict.fromkeys(
            (self.table.name(labelled[r]), clean(self.table.cells[r, labelled[r]])) for r in rows
        )
        proposals = [("--where", f"{name}!={label}") for name, label in marks]
        for name, label in list(marks)[:1]:
            self.log.ask(
                f"Row {self.table.rows[rows[0]]} is called {label!r}, but has solute and sorbent "
                f"like any tube. Give it a ci or a mass of 0, or drop it with "
                f"{typed(proposals[0])}. To fit it, give {typed(('--ignore', name))}.",
                *proposals,
            )

    def _check_balance(
        self, quantities: dict[str, Numbers], check: Numbers, isotherm: Ints
    ) -> dict[str, Numbers]:
        """The quantities with what the sorbed amount adds to them, or else that in place of ci."""
        source = self.check or Source()
        name = self.table.name(source.columns[0])
        balance = Balance(quantities, check, name, self.table.rows, self.log)
        if not balance.is_amount:
            self.check = None
        elif has_dose(quantities):
            balance.settle_units()
            balance.compare(self._rivals())
        elif role := balance.recover_dose(isotherm):
            self.sources[role] = source._replace(recovered=True)
        elif (
            quantities.keys().isdisjoint(DOSE)
            and not self.sources["ci"].asked
            and bool(check.unit) == bool(concentration_unit(quantities))
        ):
            self.log.note(
                f"There is no M/V, and ci, ce and {name!r} do not give a constant one, so ce and "
                f"{name!r} are fitted alone. --mass and --volume would add the mass balance: "
                "weights for the points, errors from the replicates, and the share that was sorbed."
            )
            self.sources["sorbed"], self.labels = (
                source,
                {r: c for r, c in self.labels.items() if r == "level"},
            )
            ce = quantities["ce"]._replace(unit=concentration_unit(quantities))
            return {"ce": ce, "sorbed": check} | {
                r: n for r, n in quantities.items() if r == "organic_carbon"
            }
        return balance.quantities

    def _rivals(self) -> Iterator[tuple[str, str, Numbers]]:
        """Each unused column that could stand for a quantity of the balance, with that role."""
        for column in (*self.others, *self.sources.get("nominal", Source()).columns):
            header = self.table.headers[column]
            for role in self.sources.keys() & {*DOSE, "ci", "ce"}:
                suits = header.unit.kind in KINDS[role] if header.unit else header.text
                if (
                    suits
                    and not header.is_derived
                    and column not in (self.check or Source()).columns
                    and (numbers := self._read_aside(role, Source((column,))))
                ):
                    yield role, header.text, numbers

    def _ask_for_dose(self, quantities: dict[str, Numbers]) -> dict[str, Numbers]:
        """Ask for a mass or a volume that is needed, and go on with a stand-in."""
        missing = [role for role in ("mass", "volume") if role not in self.sources]
        alone = "sorbed" in self.sources and len(missing) == 2
        if has_dose(self.sources) or alone or not self.request.needs_dose:
            return quantities
        spoken_for = {c for source in self.sources.values() for c in source.columns} | self.ignored
        free = [c for c in range(len(self.table.headers)) if c not in spoken_for]
        proposals = guesses.dose(self.table, free, missing)
        examples = {"mass": '--mass "5 g"', "volume": '--volume "25 mL"'}
        self.log.ask(
            f"No column is recognised as the {' or the '.join(missing)}. Name a column or a value, "
            f"as in {' '.join(examples[role] for role in missing)}, or give --mass-per-volume.",
            *proposals,
        )
        unknown = np.full(len(self.table.rows), np.nan)
        units = {"mass": "g", "volume": "mL"}
        return quantities | {r: Numbers.unmarked(unknown, known_unit(r, units[r])) for r in missing}


def _may_be_a_cause(table: Table, column: int) -> bool:
    """Errors and results, such as a final pH, follow the tubes and explain nothing."""
    header = table.headers[column]
    result = (
        header.is_derived
        or header.is_desorption
        or header.mentions("ce", "sorbed", "signal")
        or header.role in ("ce", "sorbed")
    )
    return bool(header.condition) or not (result and table.has_numbers(column))
