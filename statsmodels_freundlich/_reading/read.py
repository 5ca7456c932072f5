"""The entry point for files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

import pandas as pd

from .._messages import refuse_keywords, warn
from ..exceptions import FileError, ReadingWarning
from .cells import load_cells
from .question import question, request_arguments
from .reading import Reading, read_cells
from .recipe.request import Request, request_from_keywords
from .recipe.storing import load_recipe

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
    recipe: str | os.PathLike[str] | None = None,
    range: str | None = None,
    exclude_rows: int | Iterable[int | str] | Mapping[int, str] | None = None,
    time: str | None = None,
    temperature: str | float | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    r"""Read the tubes from a CSV, TSV, xlsx, xls or ods file, as a lab saved it.

    What the file means is described by a recipe. If you give none, one is drafted from the
    headers and their units. Where the file leaves doubts, one error lists them all, with the
    flags of ``freundlich fit`` that settle them. The keywords here have the same names.

    A column is named by its header, or by its letter, as in ``"=D"``.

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
        A column, a list of replicate columns, one value for all tubes such as ``"25 mL"``, or a
        formula such as ``"=[Reading] * [Dilution]"``, whose unit is given in `unit`.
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
    recipe : path, optional
        A recipe that was saved earlier. Nothing is then guessed, and other keywords override it.
    range : str, optional
        The block of cells whose first row is the header, such as ``"A4:E9"``. ``"A4:E"`` runs to
        the last row.
    exclude_rows : int, list or dict, optional
        Tubes that are not to be fitted, by the row numbers that the spreadsheet shows. A dict
        gives a reason for each. With several sheets, write ``"Run 2:12"``.
    time, temperature : str, optional
        The columns for `fit_kinetics` and `fit_enthalpy`, with their units in the file. The time
        keeps its unit, and the temperature is converted to kelvin. Each temperature has isotherms
        of its own, so its column is added to ``attrs["by"]``.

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
        ``recipe``
            The recipe of this reading as TOML text. Save it to repeat the reading exactly.
        ``time_unit``, ``temperature_column``
            Only with `time` or `temperature`: the unit of the one, and the name under which the
            file's own column of the other comes along.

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
    request = request_from_keywords(
        {
            "sheet": sheet,
            "range": range,
            "by": by,
            "where": where,
            "exclude_rows": exclude_rows,
            "ci": ci,
            "ce": ce,
            "sorbed": sorbed,
            "mass": mass,
            "volume": volume,
            "mass_per_volume": mass_per_volume,
            "nominal": nominal,
            "organic_carbon": organic_carbon,
            "time": time,
            "temperature": temperature,
            "level": level,
            "solution": solution,
            "ignore": ignore,
            "extracted": extracted,
            "unit": unit,
            "decimal": decimal,
            "encoding": encoding,
            "separator": separator,
        }
    )
    reading = open_reading(path, request, recipe)
    if reading.tubes is None:
        file = os.fspath(path) if isinstance(path, str | os.PathLike) else "-"
        arguments = ["kinetics" if time else "fit", file, *request_arguments(request)]
        if recipe is not None:
            arguments += ["--recipe", os.fspath(recipe)]
        raise FileError(question(reading, arguments))
    for message in reading.tubes.attrs["warnings"]:
        warn(message, ReadingWarning)
    return reading.tubes


def open_reading(path: Any, request: Request, recipe: str | os.PathLike[str] | None) -> Reading:
    """Load a file and any recipe, and read the one by the other. The reading may stop."""
    stored = None if recipe is None else load_recipe(recipe)
    cells = load_cells(
        path,
        encoding=request.encoding,
        usual_encoding=stored.encoding if stored else None,
        separator=request.separator or (stored.separator if stored else None),
    )
    return read_cells(cells, request, stored)
