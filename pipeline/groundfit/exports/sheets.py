"""One sheet of a workbook."""

from datetime import date
from typing import Any

Cell = str | float | date | None
LOOKS = {
    "title": {"bold": True, "font_size": 14},
    "warning": {"bold": True, "font_color": "#8a2c00"},
    "header": {"bold": True, "bg_color": "#e8ecf0", "text_wrap": True, "valign": "top"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
}


class Sheet:
    """Writes row after row. Text is always written as text, and never as a formula or link."""

    def __init__(self, book: Any, name: str, looks: dict[str, Any]) -> None:
        self.cells, self.looks, self.row = book.add_worksheet(name[:31]), looks, 0
        self.cells.set_landscape()
        self.cells.set_paper(9)  # A4
        self.cells.fit_to_pages(1, 0)

    def add(self, *cells: Cell, look: str = "") -> None:
        style = self.looks.get(look)
        for column, cell in enumerate(cells):
            if isinstance(cell, date):
                self.cells.write_datetime(self.row, column, cell, self.looks["date"])
            elif not isinstance(cell, str):
                if cell is not None:
                    self.cells.write_number(self.row, column, cell)
            elif cell.startswith("<r>"):  # XlsxWriter would take this for its own markup
                self.cells.write_rich_string(self.row, column, "<", "r", cell[2:])
            elif cell:
                self.cells.write_string(self.row, column, cell, style)
        self.row += 1


def scaled(scale: float, *values: float | None) -> list[Cell]:
    return [None if value is None else float(f"{value * scale:.6g}") for value in values]
