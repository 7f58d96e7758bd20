"""The views of an xls workbook's sheets, from the records of [MS-XLS]."""

import io
import struct
from collections.abc import Iterator

import numpy as np
import olefile
from numpy.typing import NDArray

from groundfit.readers.formats.spreadsheets import sparse
from groundfit.readers.formats.spreadsheets.view import (
    BUILT_IN_FORMATS,
    PLAIN,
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
_CELLS = (_NUMBER, _RK, _RK_RUN, _FORMULA, _ERROR, *_TEXTS)
_ERROR_TEXTS = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
_RECORD = struct.Struct("<HH")
"""A record begins with its kind and its size."""
_UNUSED_FONT = 4
_Numbers = NDArray[np.int32]


def views(content: io.BytesIO) -> list[View]:
    """Each sheet's view, in the order of the sheets. Stray cells are removed from `content`."""
    container = olefile.OleFileIO(content)
    is_modern = container.exists("Workbook")
    name = "Workbook" if is_modern else "Book"
    stream = container.openstream(name).read()
    about = _Records(stream, 0)
    starts = [struct.unpack_from("<I", data)[0] for _, data in about.of(_SHEET)]
    styles = _styles(about) if is_modern else {}
    found, mended = [], bytearray(stream)
    for start in starts:
        records = _Records(stream, start)
        indices, rows, columns, numbers = records.cells()
        view = _view(records, _CALCULATED in about.kinds) if is_modern else View()
        for style, own in styles.items():
            has_it = np.isin(numbers, own)
            view.styled[style] = list(
                zip(rows[has_it].tolist(), columns[has_it].tolist(), strict=True)
            )
        view.stray = sparse.strays(rows, columns, len(starts))
        if view.stray or not sparse.fits(records.stated_area, rows.size, 1):
            far = [row << 16 | column for row, column in view.stray]
            records.blank(indices[np.isin(rows.astype(np.int64) << 16 | columns, far)], mended)
        found.append(view)
    if mended != stream:
        container.write_stream(name, bytes(mended))
    content.seek(0)
    return found


class _Records:
    """The records of the part that begins at `place`, without those of the charts inside it."""

    def __init__(self, stream: bytes, place: int) -> None:
        self._stream, self._bytes = stream, np.frombuffer(stream, np.uint8)
        places, depth, end = [], 0, len(stream) - _RECORD.size
        while place <= end:
            kind, size = _RECORD.unpack_from(stream, place)
            if kind in (_BEGIN, _END):
                depth += 1 if kind == _BEGIN else -1
            if depth == 1:
                places.append(place)
            elif depth < 1:
                break
            place += 4 + size
        self.places = np.array(places, np.int32)
        self.kinds, self._sizes = self._words(self.places), self._words(self.places + 2)

    def _words(self, places: _Numbers) -> _Numbers:
        return self._bytes[places] + 256 * self._bytes[places + 1].astype(np.int32)

    def of(self, *kinds: int) -> Iterator[tuple[int, bytes]]:
        """The kind and the data of each such record."""
        for place in self.places[np.isin(self.kinds, kinds)].tolist():
            kind, size = _RECORD.unpack_from(self._stream, place)
            yield kind, self._stream[place + 4 : place + 4 + size]

    @property
    def stated_area(self) -> int:
        ends = (
            struct.unpack("<4xI2xH2x", data) for _, data in self.of(_DIMENSIONS) if len(data) == 14
        )
        return max((rows * columns for rows, columns in ends), default=0)

    def cells(self) -> tuple[_Numbers, _Numbers, _Numbers, _Numbers]:
        """For each filled cell: the index of its record, its row, its column and its style."""
        # After the row and the first column, a run has six bytes for each of its cells.
        counts = np.where(self.kinds == _RK_RUN, self._sizes // 6 - 1, np.isin(self.kinds, _CELLS))
        indices = np.repeat(np.arange(counts.size, dtype=np.int32), counts)
        along = (np.arange(indices.size) - np.searchsorted(indices, indices)).astype(np.int32)
        data = self.places[indices] + 4
        return (
            indices,
            self._words(data),
            self._words(data + 2) + along,
            self._words(data + 4 + 6 * along),
        )

    def blank(self, indices: _Numbers, stream: bytearray) -> None:
        """Blank these records, and that of the sheet's size, which calamine would reserve."""
        is_blank = self.kinds == _DIMENSIONS
        is_blank[indices] = True
        is_blank[1:] |= is_blank[:-1] & (self.kinds[1:] == _FORMULA_TEXT)
        for place in self.places[is_blank].tolist():
            struct.pack_into("<H", stream, place, _BLANK)


def _styles(about: _Records) -> dict[Style, list[int]]:
    """The numbers of the cell styles that change what a value means, by what they do."""
    formats = BUILT_IN_FORMATS | {
        struct.unpack_from("<H", data)[0]: _text(data[2:]) for _, data in about.of(_FORMAT)
    }
    fonts = enumerate(about.of(_FONT))
    struck = {number + (number >= _UNUSED_FONT) for number, (_, data) in fonts if data[2] & 0x08}
    found: dict[Style, list[int]] = {}
    for number, (_, data) in enumerate(about.of(_STYLE)):
        font, code = struct.unpack_from("<HH", data)
        if (style := style_of(formats.get(code, ""), font in struck)) != PLAIN:
            found.setdefault(style, []).append(number)
    return found


def _view(records: _Records, is_calculated: bool) -> View:
    view = View()
    for kind, data in records.of(_ROW, _COLUMNS, _FORMULA, _ERROR):
        if kind == _ROW and data[12] & 0x20:
            view.hidden_rows.add(struct.unpack_from("<H", data)[0])
        elif kind == _COLUMNS:
            first, last, width, _, flags = struct.unpack_from("<5H", data)
            if flags & 1 or not width:
                view.hidden_columns.update(range(first, min(last, 255) + 1))
        elif kind != _ROW:
            row, column = struct.unpack_from("<HH", data)
            # A formula's result that is no number says what it is: 2 an error, and 3 nothing.
            result = data[6] if kind == _FORMULA and data[12:14] == b"\xff\xff" else None
            if result == 2 or (kind == _ERROR and data[7]):
                view.errors[row, column] = _ERROR_TEXTS.get(data[8 if result else 6], "#N/A")
            elif result == 3 and not is_calculated:
                view.unsaved.append((row, column))
            is_calculated |= kind == _FORMULA and result != 3
    if is_calculated:
        view.unsaved.clear()
    return view


def _text(data: bytes) -> str:
    length, is_wide = struct.unpack_from("<HB", data)
    if is_wide & 1:
        return data[3 : 3 + 2 * length].decode("utf-16-le", "replace")
    return data[3 : 3 + length].decode("latin-1")
