"""Reads a long log piece by piece, so that the memory needed does not grow with its length.

The head settles the layout. pyarrow splits the body, and each piece then takes the usual way to a
record. Whatever needs the whole file in view raises `Irregular`, and the file is read in one go.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from groundfit.readers.columns.channels import typed_table
from groundfit.readers.columns.numbers import shown_marks
from groundfit.readers.formats import ags4, loggers, tdms, text
from groundfit.readers.formats.delimited import text_grid
from groundfit.readers.formats.workbook import SIGNATURES
from groundfit.readers.layout.advice import advice
from groundfit.readers.layout.find_tables import find_tables
from groundfit.readers.layout.grid import Kind, kind
from groundfit.readers.options import DECIMAL_MARKS, ReadOptions
from groundfit.readers.records import to_records
from groundfit.readers.tables import RawTable, Table
from groundfit.record import Record, Source

LONG = 4_000_000
"""The size in bytes from which a file is worth streaming."""
_PIECE = 6_000_000


class Irregular(Exception):
    """The file cannot be read piece by piece with the same result."""


def _require(condition: object) -> None:
    if not condition:
        raise Irregular


def record_pieces(
    path: Path, source: Source, options: ReadOptions, needed: Collection[str]
) -> Iterator[Record]:
    """One record in consecutive pieces, which all have the columns and notes of the first."""
    _require(LONG <= path.stat().st_size <= options["max_file_size"])
    _require(not options.layout)
    _require(not any("resets" in sensor for sensor in options.sensors.values()))
    encoding = text.find_encoding(path, options)
    with path.open("rb") as file:
        _require(
            not file.read(4).startswith((tdms.SIGNATURE, *SIGNATURES))
            and "-16" not in encoding
            and "-32" not in encoding
        )
        head = next(text.blocks(path, encoding, options))
        _require(not ags4.is_ags(head.text))
        grid = text_grid(iter([head]), options)
        tables, line = find_tables(grid), head.text.count("\n")
        _require(len(tables) == 1 and tables[0].lines[-1] == line and grid.delimiter in ",;\t|")
        raw = loggers.completed(tables[0], head.text)
        _require(raw.columns is tables[0].columns)
        marks = set().union(*map(shown_marks, raw.columns))
        mark = DECIMAL_MARKS.get(options["decimal_mark"]) or "".join(marks) or raw.decimal_mark
        _require(len(mark) == 1)
        options = replace(
            options,
            settings={**options.settings, "decimal_mark": "point" if mark == "." else "comma"},
        )

        def record(piece: RawTable) -> tuple[Table, Record]:
            table = typed_table(
                replace(piece, findings=list(raw.findings)),
                Path(source.file).stem,
                source.file,
                options,
            )
            table.advice = advice(raw, table.channels)
            _require(not table.with_role("test"))
            (found,) = to_records([table], source, needed)
            if not isinstance(found, Record):
                raise Irregular
            return table, found

        table, first = record(raw)
        # Whether a time of day has passed midnight depends on all that came before it.
        _require(not any(kind(c.cell(0)) is Kind.TIME and not c.start for c in table.channels))
        yield (previous := first)

        file.seek(0)
        _require(all(file.readline(_PIECE).count(b"\r") <= 1 for _ in range(line)))
        for columns in _pieces(
            file, raw, grid.delimiter, mark, encoding, options["max_line_length"]
        ):
            lines = np.arange(line + 1, (line := line + len(columns[0])) + 1)
            previous = _continuing(
                first, previous, record(replace(raw, columns=columns, lines=lines))[1]
            )
            yield previous


def _pieces(
    file: BinaryIO, head: RawTable, delimiter: str, mark: str, encoding: str, longest: int
) -> Iterator[list[pa.ChunkedArray]]:
    names = [str(index) for index in range(len(head.columns))]
    types = {name: _type_of(column, mark) for name, column in zip(names, head.columns, strict=True)}
    missing = ["", "NAN", "NaN", "nan"]
    while content := file.read(_PIECE):
        content += file.readline(longest)
        _require(content.endswith(b"\n"))
        if not content.isascii():
            content = content.decode(encoding, "replace").encode("utf-8")
        if not file.read(1):
            content = content.rstrip(b"\r\n") + b"\n"
        else:
            file.seek(-1, 1)
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(content),
                # pyarrow refuses a line that is longer than its block.
                pyarrow.csv.ReadOptions(column_names=names, block_size=min(longest, _PIECE) // 2),
                pyarrow.csv.ParseOptions(delimiter=delimiter),
                pyarrow.csv.ConvertOptions(
                    column_types=types, decimal_point=mark, null_values=missing
                ),
            )
        except pa.ArrowInvalid:
            raise Irregular from None
        _require(table.num_rows == content.count(b"\n"))
        yield table.columns


def _type_of(column: pa.ChunkedArray, mark: str) -> pa.DataType:
    """Numbers for a column that pyarrow reads as the head did, and otherwise text."""
    cells = [
        cell for cell in column[-200:].to_pylist() if kind(cell) not in (Kind.EMPTY, Kind.MISSING)
    ]
    try:
        pa.array(
            [cell.replace(mark, ".") if mark == "." or "." not in cell else "" for cell in cells]
        ).cast(pa.float64())
    except pa.ArrowInvalid:
        return pa.string()
    return pa.float64() if cells else pa.string()


def _continuing(first: Record, previous: Record, piece: Record) -> Record:
    """The piece with its dates counted from the first piece's start."""
    _require(
        set(piece.findings) <= set(first.findings) and list(piece.columns) == list(first.columns)
    )
    columns = {}
    for (name, column), model in zip(piece.columns.items(), first.columns.values(), strict=True):
        _require(
            (column.role, column.unit, column.values.dtype)
            == (model.role, model.unit, model.values.dtype)
        )
        _require(bool(column.start) == bool(model.start) and column.sensor == model.sensor)
        if model.start:
            shift = (np.datetime64(column.start) - np.datetime64(model.start)) / np.timedelta64(
                1, "s"
            )
            column = replace(column, values=column.values + shift)
        if model.start or model.role == "time":
            # A piece on its own may have taken day and month the other way round.
            step = column.values[0] - previous.columns[name].values[-1]
            _require(0 <= step < 86400)
        columns[name] = replace(model, values=column.values, written=column.written)
    return replace(first, lines=piece.lines, columns=columns)
