"""Small workbooks whose cells may lie anywhere. A sheet maps (row, column) to a value."""

import io
import itertools
import zipfile

import openpyxl
import xlwt

TABLE = {(0, 0): "x", (0, 1): "y"} | {
    (row, column): row * (1 + 1.5 * column) for row in range(1, 31) for column in (0, 1)
}


def _saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for (row, column), value in cells.items():
            sheet.cell(row + 1, column + 1, value)
    return _saved(book)


def xls(**sheets):
    book = xlwt.Workbook()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        for (row, column), value in cells.items():
            sheet.write(row, column, value)
    return _saved(book)


def ods_cell(value=None, repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    if isinstance(value, str):
        return f'{start} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return start + (
        "/>" if value is None else f' office:value-type="float" office:value="{value}"/>'
    )


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_rows(cells):
    xml, next_row = "", 0
    for row, places in itertools.groupby(sorted(cells), lambda place: place[0]):
        inside, next_column = "", 0
        for _, column in places:
            inside += ods_cell(None, column - next_column) * (column > next_column)
            inside, next_column = inside + ods_cell(cells[row, column]), column + 1
        xml += ods_row(ods_cell(), row - next_row) * (row > next_row) + ods_row(inside)
        next_row = row + 1
    return xml


def ods(**sheets):
    """A sheet may also be the XML of its rows."""
    tables = "".join(
        f'<table:table table:name="{name}">'
        f"{cells if isinstance(cells, str) else ods_rows(cells)}</table:table>"
        for name, cells in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()
