"""Merged cells. A workbook stores their value in the first cell only, and shows it in all."""

from itertools import product

from groundfit.readers.formats.spreadsheets.cells import Sheet
from groundfit.readers.formats.spreadsheets.view import Cell, Range
from groundfit.readers.layout.grid import Kind, kind, unit_after_number


def is_value(value: object) -> bool:
    """Whether a cell holds a number or a time, also if it is stored as text."""
    return (
        not isinstance(value, str)
        or kind(value) in (Kind.NUMBER, Kind.TIME)
        or bool(unit_after_number(value))
    )


def visible(sheet: Sheet, merged: list[Range], rows: set[int], columns: set[int]) -> list[Range]:
    """The ranges from their first cell outside the hidden `rows` and `columns`, within the sheet.

    Each value moves to that cell, and whatever the range covers is emptied.
    """
    height, width = len(sheet), len(sheet[0]) if sheet else 0
    found = []
    for (top, left), (bottom, right) in merged:
        down, across = range(top, min(bottom + 1, height)), range(left, min(right + 1, width))
        row = next((row for row in down if row not in rows), None)
        column = next((column for column in across if column not in columns), None)
        if row is not None and column is not None:
            value = sheet[top][left]
            for covered in down:
                sheet[covered][left : across.stop] = [""] * len(across)
            sheet[row][column] = value
            found.append(((row, column), (down[-1], across[-1])))
    return found


def fill(sheet: Sheet, merged: list[Range]) -> None:
    """Repeat each merged value among the readings. Titles and headers stay in their first cell.

    Forms also merge cells only to make a row taller or a column wider. So a value spreads only to
    rows and columns that have readings of their own.
    """
    filled: dict[Cell, object] = {}
    for (top, left), (bottom, right) in merged:
        value = sheet[top][left]
        if value == "" or not any(map(is_value, sheet[top])):
            continue
        rows = [row for row in range(top, bottom + 1) if any(map(is_value, sheet[row]))]
        neighbours = sheet[max(top - 1, 0) : bottom + 2]
        columns = [left] + [
            column
            for column in range(left + 1, right + 1)
            if is_value(value) and any(is_value(row[column]) for row in neighbours)
        ]
        filled |= dict.fromkeys(product(rows, columns), value)
    for (row, column), value in filled.items():
        sheet[row][column] = value
