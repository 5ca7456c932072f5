"""The same cells, written as xlsx, xls and ods, must be read alike."""

import io
import re
import zipfile
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

from statsmodels_freundlich import FileError
from statsmodels_freundlich._reading.formats import grids
from statsmodels_freundlich._reading.formats.workbooks import read_workbook


class Cell(NamedTuple):
    value: object
    number_format: str = "General"
    #: The attributes of the cell in ods, and the text that it shows there.
    ods: str = ""
    shown: str = ""


def xlsx(sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for place, cell in cells.items():
            sheet.cell(*place, cell.value).number_format = cell.number_format
    book.save(file)
    return file.getvalue()


def xls(sheets):
    book, file = xlwt.Workbook(style_compression=2), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "hidden")
        for (row, column), (value, number_format, *_) in cells.items():
            if str(value).startswith("#"):
                sheet.row(row - 1).set_cell_error(column - 1, {"#N/A": 42, "#DIV/0!": 7}[value])
            else:
                value = xlwt.Formula(value[1:]) if str(value).startswith("=") else value
                sheet.write(row - 1, column - 1, value, xlwt.easyxf(num_format_str=number_format))
    book.save(file)
    return file.getvalue()


def ods(sheets):
    def element(cell):
        if cell.ods or cell.value is None:
            return f"<t:table-cell {cell.ods}><x:p>{cell.shown}</x:p></t:table-cell>"
        if isinstance(cell.value, str):
            return element(Cell(None, ods='o:value-type="string"', shown=escape(cell.value)))
        return element(Cell(None, ods=f'o:value-type="float" o:value="{cell.value}"', shown="###"))

    def gap(tag, noun, count):
        return f'<t:table-{tag} t:number-{noun}-repeated="{count}"/>' if count else ""

    body = ""
    for name, cells in sheets.items():
        body += f'<t:table t:name="{name}" t:style-name="{name}"><t:table-row>'
        last = 1, 0
        for (row, column), cell in sorted(cells.items()):
            if row > last[0]:
                body += f"</t:table-row>{gap('row', 'rows', row - last[0] - 1)}<t:table-row>"
                last = row, 0
            body += gap("cell", "columns", column - last[1] - 1) + element(cell)
            last = row, column
        body += "</t:table-row></t:table>"
    return ods_of(body)


def ods_of(tables):
    spaces = {"o": "office", "t": "table", "x": "text", "s": "style"}
    declared = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in spaces.items()
    )
    style = '<s:style s:name="hidden"><s:table-properties t:display="false"/></s:style>'
    content = f"<o:document-content {declared}>{style}{tables}</o:document-content>"
    return zipped({"content.xml": content})


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def only_sheet(content):
    ((grid, _),) = read_workbook(content)
    return grid


@pytest.fixture(params=[xlsx, xls, ods])
def write(request):
    return request.param


PERCENT = 'o:value-type="percentage" o:value="0.0237"', "2%"
CELLS = [
    (Cell(0.123456789, "0.0"), 0.123456789),
    (Cell(0, "0.00E+00"), 0.0),
    (Cell("<0,5 µg & less"), "<0,5 µg & less"),
    (Cell("007"), "007"),
    (Cell(False, ods='o:value-type="boolean" o:boolean-value="false"', shown="FALSCH"), "False"),
    (Cell("#N/A", ods='o:value-type="string" o:string-value=""', shown="#N/A"), "#N/A"),
    (Cell("#DIV/0!", ods='o:value-type="float" o:value="0"', shown="#DIV/0!"), "#DIV/0!"),
    (Cell("=1+1", ods='t:formula="of:=1+1"'), ""),
    (Cell(0.0237, "0%", *PERCENT), "2.37%"),
    (Cell(0.0237, r"0.0\ %;[Red]\-0.0\ %;\-", *PERCENT), "2.37%"),
    (Cell(0.0237, '0%" dry mass"', *PERCENT), "2.37%"),
    (Cell(2.37, '0.0"%"'), 2.37),
    (Cell(2.37, r"0.0\%"), 2.37),
    (Cell(2.37, "0.0_%"), 2.37),
    (Cell(2.37, '[Red]0.0" days"'), 2.37),
    (Cell(2.37, "Standard"), 2.37),
    (Cell(85 / 1440, "h:mm AM/PM", 'o:time-value="PT01H25M00S"', "1:25 AM"), "01:25:00"),
    (Cell(62.5 / 86400, "mm:ss.0", 'o:time-value="PT00H01M02.5S"', "01:02.5"), "1:2.5"),
    (Cell(7, "[h]:mm:ss", 'o:time-value="P7D"', "168:00:00"), "168:00:00"),
    (Cell(-0.5, "[h]:mm", 'o:time-value="-PT12H00M00S"', "-12:00"), "-12:00:00"),
    (Cell(45352, "d-mmm-yy", 'o:date-value="2024-03-01"', "1-Mar-24"), "2024-03-01"),
    (Cell(45352, "mmm", 'o:date-value="2024-03-01T00:00:00"', "Mar"), "2024-03-01"),
    (Cell(45352.75, "m/d/yy h:mm", 'o:date-value="2024-03-01T18:00:00"'), "2024-03-01 18:00:00"),
]


@pytest.mark.parametrize(("cell", "expected"), CELLS)
def test_a_cell_between_two_others(write, cell, expected):
    grid = only_sheet(write({"a": {(2, 1): Cell(1), (2, 2): cell, (2, 4): Cell("end")}}))
    assert grid.cells.tolist() == [[1.0, expected, "", "end"]]
    assert type(grid.cells[0, 1]) is type(expected)
    assert grid.rows.tolist() == [2]


def test_hidden_and_empty_sheets(write):
    sheets = read_workbook(write({"a": {(1, 1): Cell(1)}, "hidden": {(1, 1): Cell(2)}, "b": {}}))
    found = [(grid.sheet, grid.cells.tolist(), hidden) for grid, hidden in sheets]
    assert found == [("a", [[1]], False), ("hidden", [[2]], True), ("b", [], False)]


def test_a_far_cell_and_formatted_empty_ones_take_no_room(write):
    empty = {(row, 256): Cell(None, "0.0") for row in range(1, 300)}
    grid = only_sheet(write({"a": {**empty, (1, 1): Cell(1), (65_536, 3): Cell(2)}}))
    assert grid.rows.tolist() == [1, 65_536]
    assert grid.cells.tolist() == [[1, "", ""], ["", "", 2]]


@pytest.mark.parametrize(
    ("limit", "used"),
    [("SHEETS", 2), ("ROWS", 4), ("COLUMNS", 3), ("FILLED", 4), ("CELLS", 12)],
)
def test_the_sheets_share_the_limits(write, limit, used, monkeypatch):
    content = write({name: {(1, 3): Cell(1), (9, 1): Cell(2)} for name in "ab"})
    monkeypatch.setattr(grids, f"MAX_{limit}", used)
    assert len(read_workbook(content)) == 2
    monkeypatch.setattr(grids, f"MAX_{limit}", used - 1)
    with pytest.raises(FileError, match=f"over {used - 1} .*which is the limit"):
        read_workbook(content)


def test_a_file_cut_short(write):
    with pytest.raises(FileError, match="cannot be opened"):
        read_workbook(write({"a": {(1, 1): Cell(1)}})[:300])


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_as_libreoffice_saves_it(suffix):
    """With merged cells, a comment, mixed fonts, formulas, and dates counted from 1904."""
    content = (Path(__file__).parents[2] / "cases" / f"libreoffice.{suffix}").read_bytes()
    (grid, hidden), (_, second_hidden) = read_workbook(content)
    assert (hidden, second_hidden) == (False, True)
    assert [[re.sub(r"\s+", " ", str(cell)) for cell in row] for row in grid.cells] == [
        ["Merged title", "", "", "Ce (mg/L)", "two lines"],
        ["5.0", "5.0", "5.0", "#N/A", "#DIV/0!"],
        ["5.0", "5.0", "5.0", "#N/A", "#DIV/0!"],
        ["1.49%", "01:05:00", "48:00:00", "2024-03-01", "<LOQ"],
    ]


def test_repeats_in_ods():
    row = '<t:table><t:table-row t:number-rows-repeated="{}"><t:table-cell o:value="1" '
    row += 't:number-columns-repeated="{}"/></t:table-row></t:table>'
    grid = only_sheet(ods_of(row.format(2, 3)))
    assert (grid.rows.tolist(), grid.cells.tolist()) == ([1, 2], [[1, 1, 1]] * 2)
    for rows, columns in [(1, 10**12), (10**12, 1000)]:
        with pytest.raises(FileError, match="which is the limit"):
            read_workbook(ods_of(row.format(rows, columns)))


def test_xlsx_whose_cells_have_no_addresses():
    rows = '<row/><row><c><v>1</v></c><c/><c t="inlineStr"><is><t>b</t></is></c></row>'
    grid = only_sheet(xlsx_with(rows))
    assert (grid.rows.tolist(), grid.cells.tolist()) == ([2], [[1, "", "b"]])


def test_a_small_file_that_unpacks_to_a_large_one():
    with pytest.raises(FileError, match="unpacked, which is the limit"):
        read_workbook(zipped({"content.xml": bytes(grids.MAX_BYTES + 1)}))


def xlsx_with(rows):
    with zipfile.ZipFile(io.BytesIO(xlsx({"a": {}}))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub(rb"<sheetData ?/>|<sheetData></sheetData>", rows.encode(), parts[sheet])
    return zipped(parts)


@pytest.mark.parametrize(
    "content",
    [
        xlsx_with(
            '<row r="3"><c><v>1</v></c><c><f>A3</f></c><c t="str"><f>""</f><v/></c>'
            "<c><f>A3</f><v>1</v></c></row>"
        ),
        ods_of(
            '<t:table t:name="a"><t:table-row t:number-rows-repeated="2"/><t:table-row>'
            '<t:table-cell o:value="1"/><t:table-cell t:formula="of:=[.A3]"/>'
            '<t:table-cell t:formula="of:=T(1)"><x:p/></t:table-cell>'
            '<t:table-cell t:formula="of:=[.A3]" o:value="1"/></t:table-row></t:table>'
        ),
    ],
    ids=["xlsx", "ods"],
)
def test_a_formula_without_a_value_is_told_from_one_that_gave_no_text(content):
    grid = only_sheet(content)
    assert grid.cells.tolist() == [[1, "", "", 1]]
    grids.refuse_uncalculated(grid, columns=[0, 2, 3], first_row=1, last_row=9)
    grids.refuse_uncalculated(grid, columns=[1], first_row=4, last_row=9)
    with pytest.raises(FileError, match=r"Cell B3 of sheet 'a' .* save it"):
        grids.refuse_uncalculated(grid, columns=[1], first_row=3, last_row=3)


def test_letter_of_are_those_of_openpyxl():
    for column in range(grids.MAX_COLUMNS):
        assert grids.letter_of(column) == openpyxl.utils.get_column_letter(column + 1)


def test_escaped_control_characters_and_iso_dates_in_xlsx():
    cells = '<c t="inlineStr"><is><t>Clay_x000D__x000a_B_x2_</t></is></c>'
    cells += '<c t="d"><v>2024-03-01T00:00:00</v></c>'
    assert only_sheet(xlsx_with(f"<row>{cells}</row>")).cells.tolist() == [
        ["Clay\r\nB_x2_", "2024-03-01"]
    ]


def test_a_strict_workbook_is_read_like_a_usual_one():
    usual = xlsx({"a": {(1, 1): Cell("OC"), (2, 1): Cell(0.0237, "0%")}})
    with zipfile.ZipFile(io.BytesIO(usual)) as archive:
        parts = {
            name: re.sub(
                rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/",
                rb"purl.oclc.org/ooxml/\1/",
                archive.read(name),
            )
            for name in archive.namelist()
        }
    assert only_sheet(zipped(parts)).cells.tolist() == [["OC"], ["2.37%"]]


def test_tables_in_ods_that_are_no_sheets():
    def table(name, value, inside=""):
        row = f'<t:table-row><t:table-cell o:value="{value}">{inside}</t:table-cell></t:table-row>'
        return f'<t:table t:name="{name}">{row}{row}</t:table>'

    sheet = table("a", 1, inside=table("in a cell", 2, inside=table("deeper", 3)))
    linked = table("'file:///old.ods'#Sheet1", 4)
    cache = f"<t:dde-links><t:dde-link>{table('', 5)}</t:dde-link></t:dde-links>"
    assert only_sheet(ods_of(linked + sheet + cache)).cells.tolist() == [[1], [1]]


@pytest.mark.parametrize("shown", ["#¡DIV/0!", "#ДЕЛ/0!", "Err:502", "Fehler:502", "Err :502"])
def test_an_error_in_any_language_is_not_the_zero_that_ods_stores(shown):
    cell = Cell(None, ods='o:value-type="float" o:value="0"', shown=shown)
    assert only_sheet(ods({"a": {(1, 1): cell}})).cells.tolist() == [[shown]]
