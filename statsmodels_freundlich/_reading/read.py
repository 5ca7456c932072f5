"""The entry point for files."""

import os
from collections.abc import Mapping, Sequence
from typing import IO, Any

import pandas as pd

from .._messages import refuse_keywords, warn
from ..exceptions import FileError, ReadingWarning
from .doubts import Log
from .formats.delimited import read_delimited
from .formats.grids import read_bytes
from .formats.workbooks import is_workbook, read_workbook
from .layout.sheets import choose_sheets, find_layouts
from .request import Request
from .tubes.frame import join

Names = str | Sequence[str] | None


def read_tubes(
    path: str | os.PathLike[str] | IO[Any],
    *,
    sheet: Names = None,
    by: Names = None,
    where: Mapping[str, Any] | Names = None,
    ci: Names | float = None,
    ce: Names = None,
    sorbed: Names = None,
    mass: Names | float = None,
    volume: Names | float = None,
    mass_per_volume: Names | float = None,
    nominal: Names | float = None,
    organic_carbon: Names | float = None,
    level: str | None = None,
    solution: str | None = None,
    ignore: Names = None,
    extracted: bool = False,
    unit: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    r"""Read the tubes from a CSV, TSV, xlsx, xls or ods file, as a lab saved it.

    Usual headers and their units are recognised. Where the file leaves doubts, one error lists
    them all, with the flags of ``freundlich fit`` that settle them; the keywords here have the
    same names.

    Parameters
    ----------
    path : path or file
        "-" is standard input. The main limits are 100 MB, packed or unpacked, 2 million rows and
        10 million filled cells.
    sheet : str or list of str, optional
        By default every visible sheet that holds a table, each a group of its own.
    by : str or list of str, optional
        The columns that name the isotherms.
    where : dict, str or list of str, optional
        The rows to keep: ``{"type": "sample"}``, ``"type=sample"`` or ``"type!=blank"``.
    ci, ce, sorbed, mass, volume, mass_per_volume, nominal, organic_carbon : optional
        A column, a list of replicate columns, or one value for all tubes, such as ``"25 mL"``.
    level, solution : str, optional
        Columns of labels, as for `FreundlichWLS`.
    ignore : str or list of str, optional
        Columns to pass over.
    extracted : bool, default False
        The sorbed amount was measured by extraction, so ci, mass and volume are set aside.
    unit : dict, optional
        Units that the file lacks or has wrong, such as ``{"mass": "g"}``.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers do not show it.
    encoding : str, optional
        Of a text file, where it is guessed wrongly.
    separator : str, optional
        Likewise: one character, or "tab".

    Returns
    -------
    DataFrame
        A row for each tube, under the file's row numbers. The quantities have the names of the
        keywords, with mass in kg, volume in L and concentrations in the file's unit of ce.
        ``remark`` has the text of a cell such as "<LOQ", whose value is NaN. The file's other
        columns come along. ``attrs`` has:

        ``options``, ``by``
            The keywords for `fit_isotherms` and `FreundlichWLS.from_formula`, and the columns
            that name the isotherms.
        ``ce_unit``, ``sorbed_unit``
            The file's units, or None.
        ``taken``, ``unused``, ``notes``, ``warnings``
            Which column was taken for what, the headers of the others, all that was assumed or
            skipped, and the text of each warning, gravest first.

    Raises
    ------
    FileError

    Warns
    -----
    ReadingWarning
        An unused column matters, the file's sorbed amount contradicts the balance, or a unit
        was guessed.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("C0 (mg/L);Ceq (µg/L);m (g)\n1;310,5;5\n10;<LOQ;5")
    >>> tubes = read_tubes(file, volume="25 mL")
    >>> tubes
              ci     ce   mass  volume        remark
    row
    2     1000.0  310.5  0.005   0.025
    3    10000.0    NaN  0.005   0.025  ce is "<LOQ"
    >>> tubes.attrs["ce_unit"]
    'ug/L'
    """
    refuse_keywords(unknown, read_tubes)
    given = {"ci": ci, "ce": ce, "sorbed": sorbed, "mass": mass, "volume": volume}
    given |= {"mass_per_volume": mass_per_volume, "nominal": nominal, "level": level}
    given |= {"organic_carbon": organic_carbon, "solution": solution, "ignore": ignore}
    rows = {"sheet": sheet, "by": by, "where": where, "extracted": extracted, "unit": unit}
    text = {"decimal": decimal, "encoding": encoding, "separator": separator}
    tubes = read_as_requested(path, Request({**given, **rows, **text}))
    for message in tubes.attrs["warnings"]:
        warn(message, ReadingWarning)
    return tubes


def read_as_requested(path: Any, request: Request, arguments: Sequence[str] = ()) -> pd.DataFrame:
    """Go from bytes to cells, to layouts, to tubes. `arguments` are those of the command line."""
    log, content = Log(), read_bytes(path)
    if is_workbook(content):
        grids = choose_sheets(read_workbook(content), request.sheets, log)
    elif request.sheets:
        raise FileError("--sheet is for workbooks, and this is a text file. Leave it out.")
    else:
        grids = [read_delimited(content, request.encoding, log.notes, request.separator)]
    layouts = find_layouts(grids, request, log)
    if log.stops:
        file = os.fspath(path) if isinstance(path, str | os.PathLike) else "-"
        raise FileError(log.question(arguments or ["fit", file, *request.flags]))
    return join(layouts, request.extracted, log)
