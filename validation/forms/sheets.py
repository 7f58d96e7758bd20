"""Lays a made-up test out on a form, and saves it as text or as a workbook."""

import csv
import io
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from validation.forms.readings import Cell, Column, Test, made_up_test

_WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
_HEADERS = (
    "load", "pressure", "settlement", "gauge", "horizontal", "step", "date", "temperature",
    "remarks",
)  # fmt: skip
LANGUAGES = {
    name: dict(zip(_WORDS["keys"], words, strict=True))
    for name, words in _WORDS["languages"].items()
}


@dataclass
class Sheet:
    """Cells by row and column, both from 0."""

    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)

    def put(self, row: int, column: int, *cells: Cell) -> None:
        self.cells.update({(row, column + n): cell for n, cell in enumerate(cells) if cell != ""})

    def rows(self) -> list[list[Cell]]:
        height, width = (max(place) + 1 for place in zip(*self.cells, strict=True))
        return [[self.cells.get((r, c), "") for c in range(width)] for r in range(height)]


@dataclass
class Form:
    test: Test
    language: str
    suffix: str
    content: bytes
    layout: dict[str, Any]
    """Its true layout."""
    rows: list[list[Cell]]


def made_up_form(seed: int, known_words: bool = True) -> Form:
    rng = Random(seed)
    language = rng.choice(list(LANGUAGES))
    words = LANGUAGES[language] | ({} if known_words else _nonsense(Random(-seed)))
    test = made_up_test(rng, words)
    sheet, layout = _laid_out(rng, words, test)
    if rng.random() < 0.6:
        return Form(
            test, language, ".csv", _as_text(rng, sheet, words["code_page"]), layout, sheet.rows()
        )
    sheets = {"1": sheet} | _decoy_sheets(rng, words, test, sheet)
    return Form(
        test, language, ".xlsx", _as_workbook(sheets), layout | {"sheets": ["1"]}, sheet.rows()
    )


def _nonsense(rng: Random) -> dict[str, str]:
    """For each header, one or two words of no language."""

    def word() -> str:
        return "".join(rng.choice("bdfgjklmnprstvz") + rng.choice("aeiou") for _ in range(4))

    return {
        key: " ".join(word() for _ in range(rng.randint(1, 2))).capitalize() for key in _HEADERS
    }


def _laid_out(rng: Random, words: Mapping[str, str], test: Test) -> tuple[Sheet, dict[str, Any]]:
    sheet, layout = Sheet(), dict[str, Any]()
    is_across = rng.random() < 0.08 and not any(column.heading for column in test.columns)
    place = rng.choice(["above"] * 4 + ["below"] + ([] if is_across else ["left", "right"]))
    left = 5 if place == "left" else rng.choice([0, 0, 1])
    row = 0
    if rng.random() < 0.6:
        sheet.put(0, rng.choice([0, left]), words["title"])
        row = rng.choice([1, 2])
    if place == "above":
        row = _facts(rng, words, test, sheet, layout, (row, left), 2) + rng.choice([0, 0, 1])
    count, width = len(test.columns[0].cells), len(test.columns)
    if is_across:
        for number, column in enumerate(test.columns):
            sheet.put(row + number, left, _with_unit(rng, column.name, column.unit), *column.cells)
        cells = f"{xl_col_to_name(left + 1)}{row + 1}:{row + width}"
        layout |= {"across": True, "header": xl_col_to_name(left), "cells": cells}
        end = row + width
    else:
        top = _header(rng, test.columns, sheet, row, left)
        for number, cells_of_row in enumerate(zip(*(c.cells for c in test.columns), strict=True)):
            sheet.put(top + number, left, *cells_of_row)
        cells = f"{xl_col_to_name(left)}{top + 1}:{xl_col_to_name(left + width - 1)}"
        layout |= {"header": f"{row + 1}:{top}", "cells": cells}
        end, beside = top + count, left + width + rng.choice([1, 2])
        if place in ("left", "right"):
            corner = rng.choice([row, top]), 0 if place == "left" else beside
            _facts(rng, words, test, sheet, layout, corner, 1)
        if place != "right" and rng.random() < 0.3:
            for number in range(rng.randint(1, count)):
                scratch = [round(rng.uniform(0, 9), 2) for _ in range(3)]
                sheet.put(top + number, beside, *rng.choice([scratch, scratch, ["x 1.05 ?"]]))
    if place == "below":
        end = _facts(rng, words, test, sheet, layout, (end + rng.choice([0, 1]), left), 2)
    if rng.random() < 0.4:
        sheet.put(end + 1, left, f"{words['signed']}:", "", f"{words['date']}:", "2025-11-04")
    return sheet, layout


def _facts(
    rng: Random,
    words: Mapping[str, str],
    test: Test,
    sheet: Sheet,
    layout: dict[str, Any],
    corner: tuple[int, int],
    most_in_a_row: int,
) -> int:
    """Write the facts in one of the usual ways, and return the row after them."""
    (row, column), style = corner, rng.randrange(7)
    facts = [(words["client"], "A. B. C.", ""), (words["weather"], "18", "°C")]
    facts = rng.sample(facts, rng.randint(0, 2))
    if test.diameter:
        facts.insert(rng.randint(0, len(facts)), (words["diameter"], str(test.diameter), "mm"))
    in_a_row = rng.randint(1, most_in_a_row)
    for number, (label, text, unit) in enumerate(facts):
        value: Cell = float(text) if unit else text
        whole, in_label = f"{text} {unit}".strip(), f"{label} ({unit})" if unit else label
        ways: list[tuple[list[Cell], int]] = [
            ([f"{label}: {whole}"], 0),
            ([f"{label} :- {whole}"], 0),
            ([f"{label} :-", whole], 1),
            ([f"{label}:", "", value, unit], 2),
            ([label, ":", value, unit], 2),
            ([in_label, value], 1),
            ([label, value, unit], 1),
        ]
        cells, value_at = ways[style]
        at = row + number // in_a_row, column + number % in_a_row * len(cells)
        sheet.put(*at, *cells)
        if label == words["diameter"]:
            cell = f"{xl_col_to_name(at[1] + value_at)}{at[0] + 1}"
            layout["facts"] = {"plate_diameter": f"{cell} (mm)"}
    return row - len(facts) // -in_a_row


def _with_unit(rng: Random, name: str, unit: str) -> str:
    return rng.choice(["{} ({})", "{} [{}]", "{}, {}"]).format(name, unit) if unit else name


def _header(rng: Random, columns: list[Column], sheet: Sheet, top: int, left: int) -> int:
    """Write headings, names, units and the columns' numbers, and return the row after them."""
    has_headings = any(column.heading for column in columns)
    names_row = top + 1 if has_headings else top
    has_units_row, is_raised = rng.random() < 0.5, rng.random() < 0.6
    brackets = rng.choice(["{}", "({})", "[{}]"])
    for at, column in enumerate(columns, left):
        same = [n for n, other in enumerate(columns, left) if other.heading == column.heading]
        unit = "" if has_units_row else column.unit
        if column.heading and at == same[0]:
            heading = _with_unit(rng, column.heading, unit if column.name.isdigit() else "")
            sheet.put(top, at, heading)
            sheet.merged.append((top, at, top, same[-1]))
        name = float(column.name) if column.name.isdigit() else _with_unit(rng, column.name, unit)
        sheet.put(top if is_raised and not column.heading else names_row, at, name)
        if has_units_row and column.unit:
            sheet.put(names_row + 1, at, brackets.format(column.unit))
    row = names_row + (2 if has_units_row else 1)
    if len(columns) > 2 and rng.random() < 0.15:
        sheet.put(row, left, *map(float, range(1, len(columns) + 1)))
        row += 1
    return row


def _decoy_sheets(
    rng: Random, words: Mapping[str, str], test: Test, sheet: Sheet
) -> dict[str, Sheet]:
    cover, sums = Sheet(), Sheet()
    cover.put(1, 1, words["title"])
    cover.put(3, 1, words["client"], "A. B. C.")
    for row in range(5):
        sums.put(row, 0, *(round(rng.uniform(0, 50), 2) for _ in range(3)))
    stiffer = [
        replace(c, cells=[cell / 2 if isinstance(cell, float) else cell for cell in c.cells])
        if c.unit in ("mm", "cm")
        else c
        for c in test.columns
    ]
    hidden, _ = _laid_out(rng, words, replace(test, columns=stiffer))
    decoys = {"cover": cover, "Sheet3": sums, "1 (2)": sheet, "hidden": hidden}
    return {name: decoy for name, decoy in decoys.items() if rng.random() < 0.3}


def _as_text(rng: Random, sheet: Sheet, code_page: str) -> bytes:
    delimiter, mark = rng.choice([",.", ";,", "\t.", "\t,"])
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [f"{cell:.10g}".replace(".", mark) if isinstance(cell, float) else cell for cell in row]
        for row in sheet.rows()
    )
    try:
        return text.getvalue().encode(rng.choice([code_page, "utf-8", "utf-8-sig"]))
    except UnicodeEncodeError:
        return text.getvalue().encode("utf-16")


def _as_workbook(sheets: Mapping[str, Sheet]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, sheet in sheets.items():
            page = book.add_worksheet(name)
            for area in sheet.merged:
                page.merge_range(*area, "")
            for (row, column), cell in sheet.cells.items():
                page.write(row, column, cell)
            if name == "hidden":
                page.hide()
    return content.getvalue()
