"""Files that hold one small test, and a great deal of nothing."""

import io
from collections.abc import Callable

import xlsxwriter

from validation.forms.containers import as_xls

_ROWS: list[list[str | float]] = [
    ["Plate diameter", 300, "mm"],
    ["Pressure (kPa)", "Settlement (mm)"],
    *([p, round(5 * p / (500 - p), 3)] for p in range(0, 300, 50)),
]
_TEXT = "".join(",".join(map(str, row)) + "\n" for row in _ROWS)


def _xlsx(sheets: int, far: tuple[int, int], title: str = "x") -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for number in range(sheets):
            sheet = book.add_worksheet()
            sheet.write(0, 0, title)
            for row, values in enumerate([] if number else _ROWS, start=1):
                sheet.write_row(row, 0, values)
            sheet.write(*far, "x")
    return content.getvalue()


_SPACED_TITLE = "Plate" + " " * 32_000 + "test"
FILES: dict[str, Callable[[], bytes]] = {
    "plain": lambda: _TEXT.encode(),
    "65,000 blank lines": lambda: (_TEXT + "\n" * 65_000).encode(),
    "65,000 blank lines first": lambda: ("\r\n" * 65_000 + _TEXT).encode(),
    "a title with 32,000 spaces": lambda: f"{_SPACED_TITLE}\n{_TEXT}".encode(),
    "that title in a workbook": lambda: _xlsx(1, (20, 0), _SPACED_TITLE),
    "a million rows of commas": lambda: (_TEXT + ",,,,,,,,,\n" * 1_000_000).encode(),
    "an xls with one far cell": lambda: as_xls(_ROWS, far=(65_535, 255)),
    "ten such sheets": lambda: as_xls(_ROWS, *[[]] * 9, far=(65_535, 255)),
    "sixty sparse sheets": lambda: _xlsx(60, (4900, 490)),
}
"""The modulus of each is 80 MN/m³: 100 kPa at 1.25 mm."""
