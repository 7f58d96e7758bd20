"""The views of an ods workbook's sheets."""

import io
import re
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pyarrow as pa
import pyarrow.compute as pc

from groundfit.readers.formats.spreadsheets import sparse
from groundfit.readers.formats.spreadsheets.view import (
    PERCENT,
    PLAIN,
    Cell,
    Style,
    View,
    shown_unit,
)

CONTENT = "content.xml"
_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_COMMENT = re.compile(rb"(?s)<office:annotation\b[^>]*(?<!/)>.*?</office:annotation>")
_EMPTY_ROWS = re.compile(
    rb"""(number-rows-repeated=["'])\d{4,}"""
    rb"""(["'][^>]*(?:/>|>(?:\s*<table:table-cell[^>]*/>)*\s*</table:table-row>))"""
)
_EMPTY_CELLS = re.compile(rb"""(number-columns-repeated=["'])\d{3,}(["'][^>]*/>)""")
_SIGNS = (
    r"visibility|-spanned|:formula|.percentage.|.error.|line-through-style=.[^n]|display-factor"
    r"|value-type=.time.|<number:number [^>]*>\s*<number:text>|(rows-repeated=.\d{3}.*){3}"
    r"|columns-repeated=.\d\d[^>]*>\s*<table:table-cell[^>]*value-type"
    r"|value-type[^>]*-repeated=.\d\d|-repeated=.\d\d[^>]*value-type"
)
"""A long workbook with none of these shows what calamine gives, and is not parsed again."""
_LONG = 500_000
_ERROR = re.compile(r"#[^#\s]{2,12}|Err:\d+")
_AFTER_NUMBER = re.compile(r"[-+−]?[\d.,\s]*\d(?:[Ee][-+]?\d+)?(\D.{0,19})")


def views(parts: dict[str, bytes]) -> dict[str, View]:
    """Each sheet's view, by the sheet's name. `parts` loses its comments and long gaps."""
    content = _EMPTY_ROWS.sub(rb"\g<1>999\2", _COMMENT.sub(b"", parts[CONTENT]))
    parts[CONTENT] = content = _EMPTY_CELLS.sub(rb"\g<1>99\2", content)
    if re.search(rb"number-(?:rows-repeated=.\d{5}|columns-repeated=.\d{4})", content):
        raise sparse.too_sparse("a cell that is repeated many thousands of times")
    shared = parts.get("styles.xml", b"<none/>")
    both = pa.array([content, shared], pa.large_binary())
    if len(content) > _LONG and not pc.any(pc.match_substring_regex(both, _SIGNS)).as_py():
        return {}
    styles = _Styles(ElementTree.fromstring(shared))
    sheets = max(len(re.findall(rb"<table:table\s", content)), 1)
    found: dict[str, View] = {}
    view, row, width, filled = View(), 0, 0, 0
    defaults: list[str] = []
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_OFFICE}automatic-styles":
            styles.add(element)
        elif element.tag == f"{_TABLE}table-column":
            columns = _repeats(element, "columns", len(defaults))
            defaults += [element.get(f"{_TABLE}default-cell-style-name", "")] * len(columns)
            if _is_hidden(element):
                view.hidden_columns.update(columns)
        elif element.tag == f"{_TABLE}table-row":
            rows = _repeats(element, "rows", row)
            row = rows.stop
            if _is_hidden(element):
                view.hidden_rows.update(rows)
            for columns, cell in _filled_cells(element):
                width, filled = max(width, columns.stop), filled + 1
                if not sparse.fits(row * width, filled, sheets):
                    raise sparse.scattered([])
                for place in product(rows, columns):
                    name = cell.get(f"{_TABLE}style-name") or element.get(
                        f"{_TABLE}default-cell-style-name",
                        "".join(defaults[place[1] : place[1] + 1]),
                    )
                    _add_cell(view, place, cell, styles.of_cell(cell, name))
            element.clear()
        elif element.tag == f"{_TABLE}table":
            found[element.get(f"{_TABLE}name", "")] = view
            view, row, width, filled, defaults = View(), 0, 0, 0, []
    return found


class _Styles:
    """The named styles of cells, of text and of numbers."""

    def __init__(self, shared: Element) -> None:
        self._by_name: dict[str, Style] = {}
        self.add(shared)

    def add(self, holder: Element) -> None:
        for entry in holder.iter(f"{_NUMBER}number-style"):
            digits = entry.find(f"{_NUMBER}number")
            factor = 1.0 if digits is None else float(digits.get(f"{_NUMBER}display-factor", 1))
            self._by_name[entry.get(f"{_STYLE}name", "")] = Style(1 / (factor or 1))
        for entry in holder.iter(f"{_STYLE}style"):
            style = self._named(entry.get(f"{_STYLE}parent-style-name"))
            if number := entry.get(f"{_STYLE}data-style-name"):
                style = style._replace(scale=self._named(number).scale)
            for font in entry.iterfind(f"{_STYLE}text-properties"):
                if line := font.get(f"{_STYLE}text-line-through-style"):
                    style = style._replace(is_struck=line != "none")
            self._by_name[entry.get(f"{_STYLE}name", "")] = style

    def _named(self, name: str | None) -> Style:
        return self._by_name.get(name or "", PLAIN)

    def of_cell(self, cell: Element, name: str) -> Style:
        """A cell is also struck through if all its text is."""
        spans = [
            s
            for s in cell.iter(f"{_TEXT}span")
            if self._named(s.get(f"{_TEXT}style-name")).is_struck
        ]
        if spans and "".join(map(_text, spans)) == _text(cell):
            return self._named(name)._replace(is_struck=True)
        return self._named(name)


def _text(element: Element) -> str:
    return "".join(element.itertext()).strip()


def _repeats(element: Element, along: str, first: int) -> range:
    return range(first, first + int(element.get(f"{_TABLE}number-{along}-repeated", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _filled_cells(row: Element) -> Iterator[tuple[range, Element]]:
    columns = range(0)
    for cell in row:
        columns = _repeats(cell, "columns", columns.stop)
        if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            yield columns, cell


def _add_cell(view: View, place: Cell, cell: Element, style: Style) -> None:
    """The file holds the text that is shown, so most of a number format need not be looked up."""
    value_type, shown = cell.get(f"{_OFFICE}value-type"), _text(cell)
    height = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
    width = int(cell.get(f"{_TABLE}number-columns-spanned", 1))
    if height > 1 or width > 1:
        view.merged.append((place, (place[0] + height - 1, place[1] + width - 1)))
    has_formula = f"{_TABLE}formula" in cell.attrib
    if (has_formula or "error" in cell.attrib.values()) and _ERROR.fullmatch(shown):
        view.errors[place] = shown if shown.startswith("#") else "#VALUE!"
    elif has_formula and not len(cell) and not _has_value(cell):
        view.unsaved.append(place)
    elif value_type == "percentage":
        style = PERCENT._replace(is_struck=style.is_struck)
    elif value_type == "float" and (after := _AFTER_NUMBER.fullmatch(shown)):
        style = style._replace(unit=shown_unit(after[1]))
    elif value_type == "time" and (parts := re.fullmatch(r"(\d+):(\d\d)([.,]\d+)?", shown)):
        stored = re.match(r"PT(\d+)H(\d+)M", cell.get(f"{_OFFICE}time-value", ""))
        hours, minutes = map(int, stored.groups()) if stored else (0, 0)
        is_hours = (hours % 24, minutes) == (int(parts[1]) % 24, int(parts[2])) and hours + minutes
        style = style._replace(clock="h:mm" if is_hours else "mm:ss")
    if style != PLAIN:
        view.styled[style].append(place)


def _has_value(cell: Element) -> bool:
    return any(name.startswith(_OFFICE) and name.endswith("value") for name in cell.attrib)
