"""The views of an xls workbook's sheets, from the records of [MS-XLS]."""

import io
import struct
from collections.abc import Iterator

import numpy as np
import olefile

from groundfit.readers.formats.spreadsheets import sparse
from groundfit.readers.formats.spreadsheets.view import (
    BUILT_IN_FORMATS,
    PLAIN,
    Cell,
    Style,
    View,
    style_of,
)

_FORMULA, _END, _FONT, _COLUMNS, _SHEET, _RK_RUN, _STYLE = 0x06, 0x0A, 0x31, 0x7D, 0x85, 0xBD, 0xE0
_CALCULATED, _DIMENSIONS, _BLANK, _NUMBER, _ERROR, _ROW, _RK, _FORMAT, _BEGIN = (
    0x1C1, 0x200, 0x201, 0x203, 0x205, 0x208, 0x27E, 0x41E, 0x809,
)  # fmt: skip
_TEXTS = (0xD6, 0xFD, 0x204)
_FORMULA_TEXT = 0x207
_CELLS = frozenset({_NUMBER, _RK, _RK_RUN, _FORMULA, _ERROR, *_TEXTS})
_ERROR_TEXTS = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
_RECORD = struct.Struct("<HH")
"""A record begins with its kind and its size."""
_CELL = struct.Struct("<3H")
"""A cell's record goes on with its row, its column and its style."""
_UNUSED_FONT = 4
_Record = tuple[int, int, bytes]
"""A record's place in the stream, its kind and its data."""


def views(content: io.BytesIO) -> list[View]:
    """Each sheet's view, in the order of the sheets. Stray cells are removed from `content`."""
    container = olefile.OleFileIO(content)
    is_modern = container.exists("Workbook")
    name = "Workbook" if is_modern else "Book"
    stream = container.openstream(name).read()
    about = list(_records(stream, 0))
    starts = [struct.unpack_from("<I", data)[0] for _, kind, data in about if kind == _SHEET]
    styles = _styles(about) if is_modern else {}
    is_calculated = any(kind == _CALCULATED for _, kind, _ in about)
    found, mended = [], bytearray(stream)
    for start in starts:
        records = list(_records(stream, start))
        view, filled = _view(records, styles, is_calculated)
        rows, columns = np.array(filled, np.int32).reshape(-1, 2).T
        view.stray = sparse.strays(rows, columns, len(starts))
        for place in _to_blank(records, set(view.stray)):
            struct.pack_into("<H", mended, place, _BLANK)
        found.append(view if is_modern else View(stray=view.stray))
    if mended != stream:
        container.write_stream(name, bytes(mended))
    content.seek(0)
    return found


def _styles(records: list[_Record]) -> dict[int, Style]:
    """The cell styles that change what a value means, by their numbers."""
    formats = BUILT_IN_FORMATS | {
        struct.unpack_from("<H", data)[0]: _text(data[2:])
        for _, kind, data in records
        if kind == _FORMAT
    }
    fonts = [bool(data[2] & 0x08) for _, kind, data in records if kind == _FONT]
    struck = {number + (number >= _UNUSED_FONT) for number, is_so in enumerate(fonts) if is_so}
    entries = (struct.unpack_from("<HH", data) for _, kind, data in records if kind == _STYLE)
    styles = (style_of(formats.get(code, ""), font in struck) for font, code in entries)
    return {number: style for number, style in enumerate(styles) if style != PLAIN}


def _view(
    records: list[_Record], styles: dict[int, Style], is_calculated: bool
) -> tuple[View, list[Cell]]:
    """The sheet's view, and its filled cells."""
    view, filled = View(), []
    for _, kind, data in records:
        if kind in _CELLS:
            row, column, number = _CELL.unpack_from(data)
            # A run has a style and a number for each of its cells, in six bytes.
            run = struct.iter_unpack("<H4x", data[4:-2]) if kind == _RK_RUN else [(number,)]
            for own, (number,) in enumerate(run, column):
                filled.append((row, own))
                if number in styles:
                    view.styled[styles[number]].append((row, own))
            # A formula's result that is no number says what it is: 2 an error, and 3 nothing.
            result = data[6] if kind == _FORMULA and data[12:14] == b"\xff\xff" else None
            if result == 2 or (kind == _ERROR and data[7]):
                view.errors[row, column] = _ERROR_TEXTS.get(data[8 if result else 6], "#N/A")
            elif result == 3 and not is_calculated:
                view.unsaved.append((row, column))
            is_calculated |= kind == _FORMULA and result != 3
        elif kind == _ROW and data[12] & 0x20:
            view.hidden_rows.add(struct.unpack_from("<H", data)[0])
        elif kind == _COLUMNS:
            first, last, width, _, flags = struct.unpack_from("<5H", data)
            if flags & 1 or not width:
                view.hidden_columns.update(range(first, min(last, 255) + 1))
    if is_calculated:
        view.unsaved.clear()
    return view, filled


def _to_blank(records: list[_Record], stray: set[Cell]) -> Iterator[int]:
    """The places of the records for stray cells, and of the size that calamine would reserve."""
    is_stray = False
    for place, kind, data in records if stray else ():
        if kind in _CELLS:
            is_stray = _CELL.unpack_from(data)[:2] in stray
        if kind == _DIMENSIONS or (is_stray and (kind in _CELLS or kind == _FORMULA_TEXT)):
            yield place


def _records(stream: bytes, place: int) -> Iterator[_Record]:
    """Records of the part that begins at `place`, without those of the charts inside it."""
    depth = 0
    while place + 4 <= len(stream):
        kind, size = _RECORD.unpack_from(stream, place)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield place, kind, stream[place + 4 : place + 4 + size]
        place += 4 + size


def _text(data: bytes) -> str:
    length, is_wide = struct.unpack_from("<HB", data)
    if is_wide & 1:
        return data[3 : 3 + 2 * length].decode("utf-16-le", "replace")
    return data[3 : 3 + length].decode("latin-1")
