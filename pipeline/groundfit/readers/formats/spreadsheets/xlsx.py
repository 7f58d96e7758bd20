"""The views of an xlsx workbook's sheets.

A sheet's XML can be tens of megabytes, which an XML parser in Python would take several times as
long over as calamine does. So it is searched as bytes, and only for what it is seen to hold.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from groundfit.readers.formats.spreadsheets import sparse
from groundfit.readers.formats.spreadsheets.view import (
    BUILT_IN_FORMATS,
    PLAIN,
    Cell,
    Range,
    Style,
    View,
    address,
    style_of,
)
from groundfit.readers.layout.given import column_index, column_letters

WORKBOOK = "xl/workbook.xml"
_MOST_COLUMNS = 1 << 14
_START = b'<c r="'
_LONGEST_ADDRESS = len("XFD1048576")
_HIDDEN = re.compile(rb' (?:hidden="(?:1|true)"|(?:ht|width)="0(?:\.0*)?")')
_ERROR = re.compile(rb'<c r="[^>]* t="e"[^>]*(?<!/)>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
_ATTRIBUTE = re.compile(rb"""(?<=\s)([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_UNUSUAL = (
    r"""<(c|row)(/?>| ([^r]|r[^=]|r=[^"]))"""
    r"|<(c|row|col)([\t\r\n]| [^>]*(['\t\r\n]| =|= ))"
)
"""A tag that Excel would write otherwise."""
_FORMAT_OF_RULE = re.compile(rb"""<cfRule [^<>]{0,200}?dxfId=["'](\d{1,9})""")
_AREA = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})(?::([A-Z]{1,3})(\d{1,7}))?")
_MOST_RULES = 200
_FORMULA = rb"<f[^>]*(?:/>|>[^<]*</f>)"
_UNSAVED = re.compile(_FORMULA + rb"(?:<v ?/>|<v></v>)?</c>")
_ZERO = re.compile(_FORMULA + rb"<v>0</v>")


def views(parts: dict[str, bytes]) -> dict[str, View]:
    """Each sheet's view, by the sheet's name. Stray cells are removed from `parts`.

    The names in `parts` are in lower case.
    """
    workbook = ElementTree.fromstring(parts[WORKBOOK])
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    stylesheet = ElementTree.fromstring(parts.get("xl/styles.xml", b"<none/>"))
    styles, striking = _styles(stylesheet), _struck(stylesheet.iterfind("{*}dxfs/{*}dxf"))
    # A program that cannot calculate writes 0 for each formula, and asks Excel to do it on opening.
    is_uncalculated = any(
        element.get("fullCalcOnLoad") in ("1", "true") for element in workbook.iterfind("{*}calcPr")
    )
    found = {}
    sheets = workbook.findall("{*}sheets/{*}sheet")
    for sheet in sheets:
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        target = targets.get(link, "").lstrip("/").lower()
        path = target if target in parts else posixpath.normpath(f"xl/{target}")
        if path in parts:
            cells = _Cells(parts[path])
            found[sheet.get("name", "")] = view = _view(cells, styles, is_uncalculated)
            view.struck_by_rule = list(_under_rules(cells.xml, striking)) if striking else []
            filled = cells.rows[cells.filled], cells.columns[cells.filled]
            view.stray = sparse.strays(*filled, len(sheets))
            if view.stray:
                parts[path] = cells.without(view.stray)
    return found


def _struck(fonts: Iterable[ElementTree.Element]) -> set[int]:
    """The numbers of the fonts, or of the rules' formats, that strike through."""
    return {
        number
        for number, font in enumerate(fonts)
        if any(line.get("val") not in ("0", "false") for line in font.iterfind(".//{*}strike"))
    }


def _under_rules(xml: bytes, formats: set[int]) -> Iterator[Range]:
    """The ranges whose conditional formatting uses one of these formats."""
    for rules in xml.split(b"<conditionalFormatting ")[1:_MOST_RULES]:
        if formats.intersection(map(int, _FORMAT_OF_RULE.findall(rules))):
            for area in _AREA.findall(rules.partition(b">")[0].decode())[:_MOST_RULES]:
                left, top, right, bottom = area
                yield (
                    (int(top) - 1, column_index(left)),
                    (int(bottom or top) - 1, column_index(right or left)),
                )


def _styles(root: ElementTree.Element) -> dict[Style, list[int]]:
    """The numbers of the cell styles that change what a value means, by what they do."""
    formats = BUILT_IN_FORMATS | {
        int(element.get("numFmtId", 0)): element.get("formatCode", "")
        for element in root.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = _struck(root.iterfind("{*}fonts/{*}font"))
    found: dict[Style, list[int]] = {}
    for number, entry in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = formats.get(int(entry.get("numFmtId", 0)), "")
        if (style := style_of(code, int(entry.get("fontId", 0)) in struck)) != PLAIN:
            found.setdefault(style, []).append(number)
    return found


class _Cells:
    """Where each cell stands in a sheet's XML, and on the sheet."""

    def __init__(self, xml: bytes) -> None:
        self.xml = _as_excel_writes(xml)
        self._text = text = np.frombuffer(self.xml + b" " * 2 * _LONGEST_ADDRESS, np.uint8)
        tags = np.flatnonzero(text == ord("<"))
        initials = text[tags + 1]
        is_cell = np.flatnonzero(initials[:-1] == ord("c"))
        is_cell = is_cell[text[tags[is_cell] + 2] == ord(" ")]
        self.starts, self._ends = tags[is_cell], tags[is_cell + 1]
        # A filled cell goes on with a value, a formula or an inline string.
        self.filled = np.isin(initials[is_cell + 1], list(b"vfi"))
        self.has_formula = initials[is_cell + 1] == ord("f")
        columns, rows = _quoted(text, self.starts + len(_START))
        self.rows, self.columns = rows - 1, columns - 1

    @cached_property
    def styles(self) -> NDArray[np.int32]:
        """The number of each cell's style."""
        text = self._text
        names = np.flatnonzero(text == ord("s"))
        names = names[(text[names - 1] == ord(" ")) & (text[names + 1] == ord("="))]
        cells = np.searchsorted(self.starts, names, "right") - 1
        is_own = (cells >= 0) & (names < self._ends[cells])  # rows have styles too
        styles = np.zeros(self.starts.size, np.int32)
        styles[cells[is_own]] = _quoted(text, names[is_own] + len('s="'))[1]
        return styles

    def where(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> list[Cell]:
        return list(zip(self.rows[chosen].tolist(), self.columns[chosen].tolist(), strict=True))

    def holding(self, pattern: re.Pattern[bytes]) -> NDArray[np.intp]:
        """The index of the cell in which each match begins."""
        places = [match.start() for match in pattern.finditer(self.xml)]
        return np.searchsorted(self.starts, places, "right") - 1

    def without(self, cells: list[Cell]) -> bytes:
        names = "|".join(map(address, cells)).encode()
        return re.sub(rb'(?s)<c r="(?:%b)"[^>]*(?<!/)>.*?</c>' % names, b"", self.xml)


def _as_excel_writes(xml: bytes) -> bytes:
    """The XML with no prefix or spare space, double quotes, and each address written first."""
    if prefix := re.search(rb"<(\w+:)worksheet\b", xml[:2000]):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    if re.search(rb">\s+<c\b", xml[:100_000]):
        xml = re.sub(rb">\s+<(?!/t>)", b"><", xml)
    if not pc.match_substring_regex(pa.scalar(xml, pa.large_binary()), _UNUSUAL).as_py():
        return xml
    row, column = 0, 0

    def respelt(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        found = {name: one or other for name, one, other in _ATTRIBUTE.findall(tag[2])}
        place = found.pop(b"r", b"").decode().upper()
        if tag[1] == b"row":
            row, column = int(place or row + 1), 0
            place = str(row)
        elif tag[1] == b"c":
            place = place or f"{column_letters(column)}{row}"
            column = column_index(place.rstrip("0123456789")) + 1
        found = {b"r": place.encode()} | found if place else found
        attributes = b"".join(b' %b="%b"' % pair for pair in found.items())
        return b"<%b%b%b>" % (tag[1], attributes, b"/" if tag[2].endswith(b"/") else b"")

    return re.sub(rb"<(c|row|col)\b([^<>]*)>", respelt, xml)


def _quoted(
    text: NDArray[np.uint8], starts: NDArray[np.intp]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The letters and the digits, as numbers, of values such as B12 that begin at `starts`."""
    letters, digits = np.zeros((2, starts.size), np.int32)
    is_open = np.ones(starts.size, bool)
    for place in range(_LONGEST_ADDRESS):
        code = text[place:][starts]
        is_open &= code != ord('"')
        if not is_open.any():
            break
        is_letter = code >= ord("A")
        letters = np.where(is_open & is_letter, 26 * letters + code - ord("@"), letters)
        digits = np.where(is_open & ~is_letter, 10 * digits + code - ord("0"), digits)
    return letters, digits


def _view(cells: _Cells, styles: dict[Style, list[int]], is_uncalculated: bool) -> View:
    view = View()
    for tag, attributes in _hidden_tags(cells.xml):
        if tag == b"row" and b"r" in attributes:
            view.hidden_rows.add(int(attributes[b"r"]) - 1)
        elif tag == b"col":
            last = min(int(attributes[b"max"]), _MOST_COLUMNS)
            view.hidden_columns.update(range(int(attributes[b"min"]) - 1, last))
    if b' t="e"' in cells.xml:
        texts = (text.decode() for text in _ERROR.findall(cells.xml))
        view.errors = dict(zip(cells.where(cells.holding(_ERROR)), texts, strict=True))
    if cells.has_formula.any():
        view.unsaved = cells.where(_unsaved(cells, is_uncalculated))
    for style, numbers in styles.items() if cells.starts.size else ():
        view.styled[style] = cells.where(cells.filled & np.isin(cells.styles, numbers))
    return view


def _hidden_tags(xml: bytes) -> Iterator[tuple[bytes, dict[bytes, bytes]]]:
    """The name and attributes of each element that is hidden, or has no height or width."""
    for match in _HIDDEN.finditer(xml):
        tag = xml[xml.rfind(b"<", 0, match.start()) + 1 : xml.find(b">", match.end())]
        yield tag.split()[0], dict(re.findall(rb'(\w+)="([^"]*)"', tag))


def _unsaved(cells: _Cells, is_uncalculated: bool) -> NDArray[np.bool_]:
    unsaved = np.zeros(cells.starts.size, bool)
    for index in cells.holding(_UNSAVED).tolist():
        start = cells.starts[index]
        # A formula such as IF(A1="", "", ...) has an empty text as its saved value.
        unsaved[index] = b't="str"' not in cells.xml[start : cells.xml.find(b">", start)]
    if is_uncalculated:
        is_zero = np.zeros_like(unsaved)
        is_zero[cells.holding(_ZERO)] = True
        calculated = cells.columns[cells.has_formula & ~is_zero & ~unsaved]
        unsaved |= is_zero & ~np.isin(cells.columns, calculated)
    return np.asarray(unsaved & cells.has_formula)
