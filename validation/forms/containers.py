"""Saves rows of cells in the workbook formats that XlsxWriter does not write."""

import io
import zipfile
from collections.abc import Sequence
from xml.sax.saxutils import escape

import xlwt

from validation.forms.readings import Cell

Rows = Sequence[Sequence[Cell]]


def as_xls(*sheets: Rows, far: tuple[int, int] | None = None) -> bytes:
    """`far` is the row and column of one more cell on each sheet."""
    book, content = xlwt.Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets, start=1):
        sheet = book.add_sheet(str(number))
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                sheet.write(row, column, value)
        if far:
            sheet.write(*far, "x")
    book.save(content)
    return content.getvalue()


def as_ods(rows: Rows, more_rows: str = "", styles: str = "") -> bytes:
    """`more_rows` and `styles` are XML, which is written as it is."""
    body = "".join(f"<table:table-row>{''.join(map(_cell, row))}</table:table-row>" for row in rows)
    names = {
        "office": "office",
        "table": "table",
        "text": "text",
        "style": "style",
        "number": "datastyle",
    }
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in names.items()
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}>"
            f"<office:automatic-styles>{styles}</office:automatic-styles>"
            "<office:body><office:spreadsheet>"
            f'<table:table table:name="one">{body}{more_rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def _cell(value: Cell) -> str:
    if value == "":
        return "<table:table-cell/>"
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    text = escape(str(value))
    return f"<table:table-cell office:value-type={kind}><text:p>{text}</text:p></table:table-cell>"
