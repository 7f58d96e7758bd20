"""One plate test, whose modulus is 80 MN/m³, for the tests of reading."""

import io
import zipfile

import numpy as np
import xlsxwriter
import xlwt

import groundfit

POINTS = [(0, 0.0), (25, 0.27), (50, 0.56), (75, 0.89), (100, 1.25), (150, 2.11), (250, 4.69)]
HEAD = "pressure (kPa),settlement (mm)\n"


def lines(form="{p},{s:.2f}", points=POINTS):
    return "".join(
        form.format(p=p, s=s, i=i, kn=p * np.pi * 0.15**2) + "\n" for i, (p, s) in enumerate(points)
    )


def k_plate(path, **settings):
    return [fit["k_plate"].value for fit in groundfit.fit("subgrade", path, **settings)]


def channel(path, role, **options):
    (table,) = groundfit.read(path, **options).to_dict()["tables"]
    return next(found for found in table["channels"] if found["role"] == role)


SHEET = [["Plate diameter", 300, "mm"], [], ["pressure (kPa)", "settlement (mm)"], *POINTS]


def xlsx(sheets, extra=lambda book, sheet: None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 1, 1, row)
        extra(book, sheet)
    return content.getvalue()


def xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("one")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.save(content)
    return content.getvalue()


def ods(rows, tail=""):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return (
            "<table:table-cell "
            f"office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"
        )

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="one">{body}{tail}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()
