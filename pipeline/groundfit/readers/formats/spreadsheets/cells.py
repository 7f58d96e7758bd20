"""A sheet's typed values to rows of text. Long runs of readings are converted column by column."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from groundfit.readers.formats.spreadsheets.view import Range
from groundfit.readers.layout.grid import MOST_EMPTY_ROWS, Row
from groundfit.readers.options import ReadOptions

Sheet = list[list[Any]]
"""Rows of equal length. An empty cell is an empty string."""

_LONG = 1000
"""The number of like rows from which a run is converted at once."""
_EXAMINED = 100
"""Rows at each end of such a run that are still examined one by one."""
_MOSTLY_EMPTY = 0.97
_LAST_EPOCH = 1904
"""Workbooks count days from 1900 or, if they began on an old Macintosh, from this year."""
_BLANK, _VALUE, _WORDS = range(3)
_LONG_SPACE = re.compile(r"\s{300,}")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_ISO_DURATION = re.compile(r"P(?:(\d{1,6})D)?T(\d{1,7})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def cell_text(value: object) -> str:
    """A typed cell as text that can be read in only one way."""
    if isinstance(value, float):
        text = f"{value:.15g}"
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if not isinstance(value, dt.time) and (time := duration(value)) is not None:
        minutes, seconds = divmod(round(time.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return _LONG_SPACE.sub(" ", str(value).replace("\n", " ")).strip()


def duration(value: object) -> dt.timedelta | None:
    """The length of time that a cell holds, in any of the ways that a workbook stores one."""
    if isinstance(value, str):
        if not (match := _ISO_DURATION.fullmatch(value)):  # ods, past a day
            return None
        days, hours, minutes, seconds = map(float, match.groups("0"))
        return dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(value, dt.time):
        return dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.date) and value.year in (1899, 1900, _LAST_EPOCH):
        # Excel holds a day or more as a date just after its epoch, and counts a 29 February 1900.
        if not isinstance(value, dt.datetime):
            value = dt.datetime.combine(value, dt.time())
        if value.year == _LAST_EPOCH:
            return value - dt.datetime(_LAST_EPOCH, 1, 1)
        return value - dt.datetime(1899, 12, 31 if value < dt.datetime(1900, 3, 1) else 30)
    return value if isinstance(value, dt.timedelta) else None


def rows(sheet: Sheet, merged: Sequence[Range], options: ReadOptions) -> Iterator[Row]:
    start = 0
    if len(sheet) > _LONG and len(sheet[0]) <= options["max_columns"] and _is_dense(sheet):
        values = np.empty((len(sheet), len(sheet[0])), object)
        values[:] = sheet
        columns, forms = zip(*map(_column_text, values.T), strict=True)
        table = pa.table(columns, [str(index) for index in range(len(columns))])
        for first, end in _long_runs(np.column_stack(forms), merged):
            *examined, last = _single_rows(sheet, start, first + _EXAMINED, options)
            start = end - _EXAMINED
            last.followers = table[first + _EXAMINED : start]
            yield from (*examined, last)
    yield from _single_rows(sheet, start, len(sheet), options)


def _is_dense(sheet: Sheet) -> bool:
    sample = sheet[:: len(sheet) // _EXAMINED]
    return sum(values.count("") for values in sample) < _MOSTLY_EMPTY * len(sample) * len(sheet[0])


def _single_rows(sheet: Sheet, start: int, end: int, options: ReadOptions) -> Iterator[Row]:
    last_filled = start
    for line, values in enumerate(sheet[start:end], start=start + 1):
        if values.count("") == len(values):
            if line - last_filled <= MOST_EMPTY_ROWS:
                yield Row(line, [])
            continue
        last_filled = line
        row = Row(line, [value if value == "" else cell_text(value) for value in values])
        if row.filled:
            width = row.filled[-1] + 1
            options.enforce("max_columns", width, f"a row of {width} columns", line)
        yield row


def _column_text(values: NDArray[np.object_]) -> tuple[pa.Array, NDArray[np.int8]]:
    """What `cell_text` gives for each cell, and whether that is blank, a value or words."""
    types = np.fromiter(map(type, values), object, values.size)
    kinds = list(set(types.tolist()))
    rows = [np.flatnonzero(types == np.array(kind)) for kind in kinds]
    parts = [_texts(kind, values[own]) for kind, own in zip(kinds, rows, strict=True)]
    forms = np.full(values.size, _VALUE, np.int8)
    for kind, own, texts in zip(kinds, rows, parts, strict=True):
        if kind in (str, bool):
            starts = (pc.match_substring_regex(texts, start) for start in (r"^[-+.,]*\d", "^[^#]"))
            forms[own] = np.select([*map(np.asarray, starts)], [_VALUE, _WORDS], _BLANK)
    return pa.concat_arrays(parts).take(np.argsort(np.concatenate(rows), kind="stable")), forms


def _texts(kind: type, values: NDArray[np.object_]) -> pa.Array:
    """`cell_text` for many values of one type."""
    if kind is float:
        numbers = values.astype(float)
        size = np.abs(numbers)
        has_three_decimals = (size.round(3) == size) & (size.round(2) != size)
        padding = pc.if_else((size >= 1) & (size < 1000) & has_three_decimals, "0", "")
        return pc.binary_join_element_wise(pc.cast(numbers, pa.string()), padding, "")
    if kind is str:
        texts = pa.array(values, pa.string())
        if not pc.any(pc.starts_with(texts, "PT")).as_py():
            return pc.utf8_trim_whitespace(pc.replace_substring(texts, "\n", " "))
    if kind is dt.time or (kind is dt.datetime and values.min().year > _LAST_EPOCH):
        return pc.replace_substring(pa.array(values).cast(pa.string()), ".000000", "")
    if kind is dt.timedelta and values.min() >= dt.timedelta():
        milliseconds = np.round(pa.array(values).cast(pa.int64()).to_numpy() / 1000).astype(
            np.int64
        )
        hours, rest = np.divmod(milliseconds, 3_600_000)
        clock = pa.array(rest.astype(np.int32), pa.time32("ms")).cast(pa.string())
        minutes_on = pc.utf8_slice_codeunits(clock, len("00"))
        return pc.binary_join_element_wise(pc.cast(hours, pa.string()), minutes_on, "")
    return pa.array(map(cell_text, values), pa.string())


def _long_runs(forms: NDArray[np.int8], merged: Sequence[Range]) -> list[tuple[int, int]]:
    """The first row and the end of each long run of rows with values, and words in like places."""
    is_reading = (forms == _VALUE).any(axis=1)
    for (top, _), (bottom, _) in merged:
        is_reading[top : bottom + 1] = False
    words = forms == _WORDS
    continues = is_reading[1:] & is_reading[:-1] & (words[1:] == words[:-1]).all(axis=1)
    edges = np.concatenate([[0], np.flatnonzero(~continues) + 1, [len(forms)]])
    long = np.flatnonzero(np.diff(edges) >= _LONG)
    return list(zip(edges[long].tolist(), edges[long + 1].tolist(), strict=True))
