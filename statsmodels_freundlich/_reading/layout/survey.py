"""Work out the whole layout of one table, and log every doubt on the way."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..._tubes.labels import Isotherms
from ..._tubes.segments import changes
from ..._typing import Floats, Ints
from ...exceptions import FileError
from ..doubts import Log, flag, typed
from ..numbers import Numbers, find_decimal
from ..request import Request
from ..text import as_labels, clean, fold
from ..units import Unit, parse_unit
from . import guesses, isotherms, side_by_side, tube_rows
from .evidence import Measurements, cut
from .headers import KINDS, NOT_ADSORPTION
from .mass_balance import Balance
from .quantities import FILLED, QuantityReader
from .roles import Source, assign_roles, doubt_doses, named_source
from .scales import DOSE, Quantities, ci_from_dose, concentration_unit, convert, has_dose, row_means
from .table import Table


@dataclass
class Layout:
    """All that was decided about a table. Its rows are tubes, and columns go by their place."""

    table: Table
    sources: dict[str, Source]
    labels: dict[str, int]
    by: list[int]
    #: The numbers as the file has them, and in the model's units.
    quantities: Quantities
    values: dict[str, Floats]
    #: The columns that hold no quantity, and those that served no purpose at all.
    others: list[int]
    unused: list[int]
    ce_unit: Unit | None
    sorbed_unit: Unit | None


@np.errstate(all="ignore")  # an impossible value is for the fit to report
def survey(table: Table, request: Request, ce_unit: Unit | None, log: Log) -> Layout | None:
    """None if there are no tubes, or no way on. Concentrations are to be in `ce_unit`, if any."""
    if not len(table.rows):
        log.notes.append("The table has a header but no rows.")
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
        self.sources = assign_roles(table, request, self._matching(request.ignore), log)
        #: A sorbed amount beside ci. The fit does not need it, so its faults must not stop that.
        self.check = self.sources.pop("sorbed", None) if "ci" in self.sources else None
        #: The columns that name isotherms, those that served otherwise, and those filled down.
        self.by, self.served, self.filled = list[int](), {*self.labels.values()}, set[int]()

    def _matching(self, names: list[str]) -> set[int]:
        return {column for name in names for column in self.table.matching(name)}

    def _columns(self, *roles: str) -> list[int]:
        return [c for role in roles if role in self.sources for c in self.sources[role].columns]

    @property
    def others(self) -> list[int]:
        taken = {*self._columns(*self.sources), *self._matching(self.request.ignore)}
        return [column for column in range(len(self.table.headers)) if column not in taken]

    def run(self, ce_unit: Unit | None) -> Layout | None:
        if not self._columns("ce"):
            self._ask_for_dose()
            return None
        headers_again = self._find_rows()
        if not len(self.table.rows):
            return None
        self.decimal = self._decimal(self._columns(*self.sources))
        quantities, isotherm = self._find_isotherms(headers_again)
        confirmed = self.check and self._check_balance(self.check, quantities, isotherm)
        sorbed = quantities.get("sorbed") if self.check or "sorbed" in self.sources else None
        for role, choice in (proposed := self._ask_for_dose()).items():
            self.sources[role] = self._proposed_source(role, choice)
            quantities |= self._read_aside(role, self.sources[role])
        if proposed and self.check:
            quantities = ci_from_dose(quantities, self.log)
            confirmed = self._check_balance(self.check, quantities, isotherm)
        resting = {r: own for r, own in self.sources.items() if own.recovered or r == "sorbed"}
        if resting and not self.request.extracted:
            with suppress(FileError):  # a fault in what is unused must not stop the fit
                self._doubt_sorbed(resting, quantities, isotherm)
        quantities = {role: quantities[role] for role in quantities if role in self.sources}
        quantities = ci_from_dose(quantities, self.log)  # M/V may have come only now
        if "ci" in quantities and not confirmed:
            doubt_doses(self.table, self.sources, self.log)
            self._doubt_dilution(quantities)
        table, ratio = self.table, self.sources.get("mass_per_volume", Source())
        named = ratio.asked or any("per" in table.headers[c].words for c in ratio.columns)
        unit = (own := concentration_unit(quantities)) and (ce_unit or own)
        values = convert(quantities, unit, named, self.log)
        self.sources = {role: self.sources[role] for role in values}
        used = {*self._columns(*values), *self.by, *self.served}
        own_columns = [c for c, header in enumerate(table.headers) if not header.made]
        unused = [c for c in own_columns if c not in used and (table.cells[:, c] != "").any()]
        others = [column for column in self.others if not table.headers[column].made]
        found = table, self.sources, self.labels, self.by, quantities, values, others, unused
        return Layout(*found, unit, sorbed.unit.resolved("kg") if sorbed and sorbed.unit else None)

    def _find_rows(self) -> Ints:
        """Keep the rows that were asked for and hold a tube; return those of repeated headers."""
        request, log, measured = self.request, self.log, self._columns("ce", *self.sources)
        table, headers_again = tube_rows.drop_other_rows(self.table, measured, log)
        self.table = table = tube_rows.headings_as_labels(table, measured)
        others, keys = self.others, self._matching(request.by or []) | self.served
        for column in others:
            table, before = tube_rows.fill_labels(table, column, column in keys), table
            self.filled |= {column} if table is not before else set()
        for name, without, values in request.where:
            self.served.add(column := table.find(name, "--where"))
            table = tube_rows.select(table, column, values, without, log)
        ce = self._columns("ce")
        if len(table.rows) and (table.cells[:, ce] == "").all():
            text = f"Column {table.listed(ce)} is empty. If it holds formulas, open the workbook "
            log.notes.append(f"{text}and save it, so that their values are stored.")
            table = table.take(np.zeros(len(table.rows), bool))
        desorbed, ci = table.desorbed, self._columns("ci")
        amounts = self._columns("ce", "ci", "sorbed")
        if fitted := [c for c in amounts if c in desorbed or table.headers[c].is_desorption]:
            text = f"{table.listed(fitted)} is fitted as adsorption. If it is desorption, KF is "
            log.warn(f"{text}wrong: {NOT_ADSORPTION}.")
        elif kept_out := [c for c in others if c in desorbed and table.has_numbers(c)]:
            log.notes.append(f"Not fitted: {table.listed(kept_out)}, since {NOT_ADSORPTION}.")
        for column in others:
            table, before = tube_rows.drop_desorption(table, column, ci, log), table
            self.served |= {column} if table is not before else set()
        bare = np.ones(len(table.rows), bool)
        for column in self._columns("ce", "ci", "sorbed"):
            bare[bare] = tube_rows.is_empty(table.cells[bare, column])
        self.table = tube_rows.drop(table, bare, "have no concentration", log)
        return headers_again

    def _decimal(self, columns: Sequence[int]) -> str | None:
        cells = [self.table.cells[:, column] for column in columns]
        return self.request.decimal or find_decimal(cells, self.table.grid.delimiter)

    def _read(self, log: Log) -> tuple[Quantities, Ints]:
        """The quantities, and the isotherm of each row."""
        table, request = self.table, self.request
        keys = [as_labels(table.cells[:, column]) for column in self.by]
        isotherm = Isotherms.from_keys(keys, len(table.rows)).codes
        starts = changes(isotherm)
        starts &= np.count_nonzero(starts) <= isotherm.max() + 1  # or they lie within the blocks
        labels = [c for c in self.others if c not in self.by and not table.headers[c].made]
        self.controls = tube_rows.control_labels(table, labels)
        self.reader = QuantityReader(table, request.units, self.decimal, starts, self.controls >= 0)
        quantities = {role: self.reader.read(role, own, log) for role, own in self.sources.items()}
        return ci_from_dose(quantities, log) | self._read_aside("sorbed", self.check), isotherm

    def _read_aside(self, role: str, source: Source | None) -> Quantities:
        """Read what the fit does not need, with a decimal mark of its own."""
        own = self._decimal(source.columns) if source else None
        reader = replace(self.reader, decimal=own or self.decimal)
        return {role: reader.read(role, source, Log())} if source else {}

    def _find_isotherms(self, headers_again: Ints) -> tuple[Quantities, Ints]:
        request, log, reading = self.request, self.log, Log()
        self.table = table = isotherms.with_stems(self.table, self.others)
        by_series = isotherms.SERIES in (request.by or ()) and not table.matching(isotherms.SERIES)
        names = [name for name in request.by or () if not (by_series and name == isotherms.SERIES)]
        self.by = [table.find(name, "--by") for name in names]
        if request.by is None:
            plain = (c for c in self.others if fold(table.headers[c].name) == "isotherm")
            self.by = [c for c in plain if not tube_rows.is_empty(table.cells[:, c]).all()][:1]
        quantities, isotherm = self._read(reading)
        for column in self._columns("ci")[:1]:
            ce, no_ci = quantities["ce"].values[:, 0], table.cells[:, column] == ""
            if (statistics := tube_rows.unlabelled_statistics(ce, no_ci)).any():
                which = "hold the mean and the SD of the rows above"
                self.table = table = tube_rows.drop(table, statistics, which, log)
                quantities, isotherm = self._read(reading := Log())
        free = [c for c in self.others if table.name(c) and c not in self.labels.values()]
        free = [c for c in free if c not in self.by and not _is_result(table, c)]
        search = isotherms.Search(table, Measurements(quantities), isotherm, self.by, log)
        if by_series:
            search.isotherm = cut(isotherm, series := search.series(headers_again))
            search.by = self.by = [*self.by, len(table.headers)]
            search.table = self.table = table.with_column(isotherms.SERIES, series, made=True)
            isotherm = search.isotherm
        if search.run(free + self._columns("organic_carbon"), may_choose=request.by is None):
            self.by = search.by  # blocks must not run on into the next isotherm
            quantities, isotherm = self._read(reading := Log())
        numbers = (table.cells[:, c] for c in free if table.headers[c].mentions("replicate"))
        trusted = request.by is not None or any(1 < len({*n}) <= len(n) / 3 for n in numbers)
        search.check_series(headers_again, trusted, "level" in self.labels)
        log.doubts |= reading.doubts
        log.proposals += reading.proposals
        filled = sorted(self.filled & {*self.by, *self.served})
        log.notes += reading.notes + [FILLED.format(table.name(column)) for column in filled]
        isotherm, self.keys = (search.isotherm, search.by) if log.stops else (isotherm, self.by)
        self._check_controls(search.tubes, isotherm)
        if len(ce_columns := self._columns("ce")) > 1 and not self.sources["ce"].asked:
            read = {role: own for role, own in quantities.items() if role in self.sources}
            isotherms.doubt_replicates(table, ce_columns, read, isotherm, log)
        for column in search.by:
            isotherms.point_out_strays(self.table, column, log)
        return quantities, isotherm

    def _check_controls(self, tubes: Measurements, isotherm: Ints) -> None:
        """Stop at a row that is called a blank or a control, yet would be fitted."""
        table, labelled = self.table, self.controls
        # A whole isotherm of that name is the control of a treatment.
        among_others = np.isin(isotherm, isotherm[labelled < 0])
        rows = np.flatnonzero((labelled >= 0) & among_others & tubes.dosed)
        marks = [(table.name(labelled[r]), clean(table.cells[r, labelled[r]])) for r in rows]
        proposals = [("--where", f"{name}!={label}") for name, label in marks]
        for name, label in marks[:1]:
            text = f"Row {table.rows[rows[0]]} is called {label!r}, but has solute and sorbent "
            text += "like any tube. Give it a ci or a mass of 0, or drop it with "
            text += f"{typed(proposals[0])}. To fit it, give {typed(('--ignore', name))}."
            self.log.ask(text, *proposals)

    def _check_balance(self, check: Source, quantities: Quantities, isotherm: Ints) -> bool:
        """Take what the sorbed amount adds, or fit it in place of ci. True if it confirms M/V."""
        header, sources = self.table.headers[check.columns[0]], self.sources
        balance = Balance(quantities, header.text, isotherm, self.log)
        named, unit = check.asked or header.role == "sorbed", concentration_unit(quantities)
        if not balance.is_amount(named):
            self.check = None
            return False
        self.served |= {*check.columns}
        no_dose = sources.keys().isdisjoint(DOSE)
        if has_dose(sources):
            balance.settle_units()
            keys = self.table.cells[:, self.keys]
            return balance.compare(self.table.rows, keys, self._rivals())
        if role := balance.recover_dose():
            sources[role] = check._replace(recovered=True)
        elif named and bool(header.unit) == bool(unit) and not sources["ci"].asked and no_dose:
            self.log.notes.append(
                f"There is no M/V, and the balance gives no constant one, so ce and {header.text!r}"
                " are fitted alone."
            )
            quantities["ce"] = quantities["ce"]._replace(unit=quantities["ce"].unit or unit)
            self.sources = {r: s for r, s in sources.items() if r in ("ce", "organic_carbon")}
            self.sources["sorbed"] = check
            self.labels.pop("solution", None)
        return bool(role)

    def _doubt_sorbed(
        self, resting: dict[str, Source], quantities: Quantities, isotherm: Ints
    ) -> None:
        """`resting` come from X. Check it with what is unused and would complete the balance."""
        table, others, log = self.table, self.others, Log()
        known = {role: quantities[role] for role in self.sources.keys() - resting.keys()}
        missing = [] if has_dose(known) else [r for r in ("mass", "volume") if r not in known]
        likely = (
            {} if "ci" in known else {"ci": guesses.initial(table, others, self._columns("ce"))}
        )
        likely |= guesses.dose(table, others, missing)
        if any(choice.startswith("?") for choice in likely.values()):
            return
        for role, choice in likely.items():
            known |= self._read_aside(role, named_source(table, role, choice, log))
        name = table.name(next(iter(resting.values())).columns[0])
        balance = Balance(known | {"sorbed": quantities["sorbed"]}, name, isotherm, log)
        agrees = not balance.is_amount(False) or balance.compare(table.rows, table.cells[:, :0], ())
        if log.doubts and not agrees:
            proposals = [(flag(role), choice) for role, choice in likely.items()]
            text = f"KF rests on {name!r}, which contradicts the balance of ci and ce under "
            text += f"{typed(*proposals)}. If that is the experiment, give it. If {name!r} was "
            self.log.warn(f"{text}measured by extraction, give --extracted.", *proposals)

    def _rivals(self) -> Iterator[tuple[str, str, Numbers]]:
        """Each unused column that could stand for a quantity of the balance, with that role."""
        for column in sorted({*self.others, *self._columns("nominal")} - self.served):
            header = self.table.headers[column]
            for role in (role for role in (*DOSE, "ci", "ce") if role in self.sources):
                suits = header.unit.kind in KINDS[role] if header.unit else header.name
                if suits and not header.is_derived and self.table.has_numbers(column):
                    yield role, header.text, self._read_aside(role, Source((column,)))[role]

    def _doubt_dilution(self, quantities: Quantities) -> None:
        """Warn of a dilution factor, unless the numbers show that ce includes it."""
        table, others = self.table, self.others

        def numbers(column: int) -> Floats:
            role = "mass_per_volume"  # which reads 1:10 too
            return self._read_aside(role, Source((column,)))[role].values[:, 0]

        unitless = (column for column in others if not table.headers[column].unit)
        for column in (c for c in unitless if table.headers[c].mentions("dilution")):
            given, own = numbers(column), row_means(quantities)
            times = np.fmax(given, 1 / given)
            left = times * own["ce"] / own["ci"]
            rows = (times > 1) & np.isfinite(left)
            if not rows.any() or np.mean(left[rows] > 1.05) > 0.1:  # ce would exceed ci
                continue
            reading = (quantities["ce"].values[:, 0] / times)[rows]
            if not any(np.isclose(numbers(c)[rows], reading, 0.03, 0).mean() > 0.8 for c in others):
                text = f"ce was not multiplied by {table.name(column)!r}. If it is that of the "
                text += "diluted solution, KF is wrong: multiply it in the file. If that has been "
                self.log.warn(f"{text}done, give {typed(('--ignore', table.name(column)))}.")

    def _ask_for_dose(self) -> dict[str, str]:
        """Ask for a mass or a volume that is needed, and return what is proposed for each."""
        missing = [role for role in ("mass", "volume") if role not in self.sources]
        if has_dose(self.sources) or not self.request.needs_dose or self.request.extracted:
            return {}
        if "sorbed" in self.sources and self.request.roles.keys().isdisjoint(DOSE):
            self.sources = {role: own for role, own in self.sources.items() if role not in DOSE}
            return {}
        examples = {"mass": "5 g", "volume": "25 mL"}
        text = f"No column is recognised as the {' or the '.join(missing)}. Name a column or a "
        text += f"value, as in {typed(*((flag(role), examples[role]) for role in missing))}, or "
        likely = guesses.dose(self.table, self.others, missing)
        self.log.ask(f"{text}give --mass-per-volume.", *((flag(r), likely[r]) for r in likely))
        return likely

    def _proposed_source(self, role: str, choice: str) -> Source:
        if choice.startswith("? "):  # only the user knows the value
            return Source(value=np.nan, unit=parse_unit(choice[2:]))
        return named_source(self.table, role, choice, self.log)


def _is_result(table: Table, column: int) -> bool:
    """Errors and results, such as a final pH, follow the tubes and explain nothing."""
    header = table.headers[column]
    result = header.is_derived or header.is_desorption or header.role in ("ce", "sorbed")
    result = (result or header.mentions("ce", "sorbed")) and not header.condition
    return (result or header.mentions("signal")) and table.has_numbers(column)
