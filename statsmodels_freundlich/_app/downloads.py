"""What the user can take away: files, and the command and Python that repeat the run."""

from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from .._output.deliver import file_bytes
from .._reading.recipe.storing import recipe_to_toml
from .._reading.shell import command_line
from ..exceptions import InputError
from .rendering import render
from .tabs import Screen, Work


class Download(NamedTuple):
    title: str
    about: str
    #: Follows the name of the user's file, so that a download never takes that name.
    ending: str


_DOWNLOADS = {
    "report": Download("Report", "A web page to read, print or send", "-report.html"),
    "workbook": Download("Workbook", "All results, for Excel", "-results.xlsx"),
    "png": Download("Figure (PNG)", "For slides", "-figure.png"),
    "svg": Download("Figure (SVG)", "For a paper; it can be edited", "-figure.svg"),
    "recipe": Download("Recipe", "Your choices, to use on the next file", "-recipe.toml"),
    "cells": Download("The cells", "The data, which the command needs", ""),
}


def _offered(work: Work) -> dict[str, Download]:
    kinds = ["report", "workbook", "png", "svg"] if work.fitted().document else []
    kinds.append("recipe")
    if not work.is_saved:
        kinds.append("cells")
    return {kind: _DOWNLOADS[kind] for kind in kinds}


def _file_name(work: Work, kind: str) -> str:
    if kind == "cells":
        return work.reading.name
    return PurePath(work.reading.name).stem + _DOWNLOADS[kind].ending


def download(work: Work, kind: str) -> bytes:
    if kind not in _offered(work):
        raise InputError("There is no result to download yet.")
    document = work.fitted().document
    if kind == "cells":
        return work.content
    if document is None:
        return recipe_to_toml(replace(work.reading.recipe, fit=work.fit)).encode()
    return file_bytes(document, PurePath(_DOWNLOADS[kind].ending).suffix)


def take_away_dialog(screen: Screen) -> str:
    work = screen.work
    outcome, offered = work.fitted(), _offered(work)
    names = {kind: _file_name(work, kind) for kind in _DOWNLOADS}
    command = python = ""
    if outcome.document and outcome.study:
        # A name that starts with a dash would be taken for a flag.
        paths = {kind: f"./{name}" if name[0] == "-" else name for kind, name in names.items()}
        arguments = [paths["cells"], "--recipe", paths["recipe"], "--out", paths["report"]]
        command = command_line(["freundlich", work.analysis.command, *arguments])
        python = work.analysis.python_lines(outcome.study, names["recipe"])
        if unit := work.analysis.other_unit(outcome.study):
            python += f"# The table is in {unit}. The page shows the same values in other units.\n"
    return render("dialog_take_away", offered=offered, names=names, command=command, python=python)
