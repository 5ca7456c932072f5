"""The panel beside the sheet: the choices of the fit, the plot, and the sections."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from markupsafe import Markup

from .._display.blocks import Block, Depth, Document, Notice, Section, Table, unnested
from .._output.html import blocks_html
from .._reading.doubts.doubt import Severity
from .._study.compared import comparable_columns
from ..exceptions import FreundlichError, InputError
from .analyses import Analysis, AnyStudy
from .figure import figure_of
from .rendering import render
from .settings_form import folded_settings, in_a_menu
from .tabs import Screen
from .view_changes import shown_isotherm

#: The coloured sheet shows this section already.
_NOT_SHOWN = "reading"


@dataclass
class Arrangement:
    """The sections, arranged so that the estimates and the plot fit on one screen."""

    #: What could make the values in view wrong. Each is folded to one sentence.
    cautions: list[Notice] = field(default_factory=list)
    above_plot: str = ""
    #: The other warnings. They follow the values, since below the plot they would be out of sight.
    warnings: list[Notice] = field(default_factory=list)
    below_plot: str = ""
    #: The other sections of the summary, each with its HTML.
    open: list[tuple[Section, str]] = field(default_factory=list)
    folded: list[Section] = field(default_factory=list)


def answer_panel(screen: Screen) -> str:
    work, outcome = screen.work, screen.work.fitted()
    study, document = outcome.study, outcome.document
    isotherms = {int(each): study.label(each) for each in study.isotherms} if study else {}
    shown = shown_isotherm(screen, study) if study else None
    arrangement = Arrangement()
    if document and shown is not None:
        arrangement = _arranged(document, work.analysis, study, shown)

    columns = _other_columns(study) if study else []
    temperature = study.attrs.get("temperature_column", "") if study else ""
    settings = folded_settings(
        columns, has_across="across" in work.fit, has_temperature=bool(temperature)
    )
    return render(
        "answer",
        screen=screen,
        analysis=work.analysis,
        fit=work.fit,
        in_a_menu=in_a_menu,
        form=",".join(work.forms),
        problem=outcome.problem,
        is_in_doubt=any(doubt.severity < Severity.LEFT_OUT for doubt in screen.reading.doubts),
        isotherms=isotherms,
        shown=shown,
        figure=None if shown is None else figure_of(screen, study, shown),
        arrangement=arrangement,
        columns=columns,
        comparable=comparable_columns(study) if study and "across" in work.analysis.keys else [],
        temperature=temperature,
        settings=[each for each in settings if each.key in work.analysis.keys],
    )


def folded_section(screen: Screen, key: str) -> str:
    document = screen.work.fitted().document
    for section in document.sections if document else ():
        if section.key == key:
            return blocks_html(section.blocks) or "There is nothing to show for these data."
    raise InputError("This result has no such section.")


def _arranged(document: Document, analysis: Analysis, study: AnyStudy, shown: int) -> Arrangement:
    arrangement = Arrangement()
    own = []
    for block in _blocks_to_show(analysis.section_of_one(study, shown), study):
        if not isinstance(block, Notice) or block.optional:
            own.append(block)
        elif block.level == "warning":
            arrangement.warnings.append(block)
        else:
            arrangement.cautions.append(block)
    tables = [place for place, block in enumerate(own) if isinstance(block, Table)]
    cut = tables[0] + 1 if tables else len(own)
    arrangement.above_plot = _html(map(_narrowed, own[:cut]))
    arrangement.below_plot = _html(own[cut:])

    for section in document.sections:
        # For a single isotherm, its own section holds all that these three have.
        is_said = len(study.isotherms) == 1 and section.key in ("cautions", "answer", "next")
        if section.key == _NOT_SHOWN or is_said:
            continue
        if section.depth != Depth.SUMMARY:
            arrangement.folded.append(section)
        elif html := _html(_blocks_to_show(section, study)):
            arrangement.open.append((section, html))
    arrangement.open.sort(key=lambda pair: not pair[0].leads)
    return arrangement


def _blocks_to_show(section: Section, study: AnyStudy) -> list[Block]:
    """Without the doubts about the reading. Those stand above the sheet, with their buttons."""
    doubts = study.attrs["warnings"]
    try:
        blocks = unnested(section.blocks)
    except FreundlichError as error:  # such as too few isotherms to compare; the rest still holds
        return [Notice(str(error))]
    return [block for block in blocks if not (isinstance(block, Notice) and block.text in doubts)]


def _narrowed(block: Block) -> Block:
    """A table without the column that it can best spare, so that no row takes two lines."""
    if isinstance(block, Table) and block.spare:
        return replace(block, cells=block.cells.drop(columns=block.spare[0], errors="ignore"))
    return block


def _html(blocks: Iterable[Block]) -> Markup:
    return Markup(blocks_html(blocks, pictures=False))


def _other_columns(study: AnyStudy) -> list[str]:
    """The file's own columns that came along with the tubes."""
    own = {*study.attrs["options"], "remark"}
    if study.attrs.get("temperature_column", "temperature") != "temperature":
        own.add("temperature")  # the same in kelvin
    return [name for name in study.tubes.columns if name not in own]
