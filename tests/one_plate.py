"""One plate test, whose modulus is 80 MN/m³, for the tests of reading."""

import io

import numpy as np
import xlsxwriter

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
