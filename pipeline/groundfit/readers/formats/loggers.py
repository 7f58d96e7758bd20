"""What some loggers say above their readings that changes the meaning of a column."""

import csv
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from groundfit.findings import files as said
from groundfit.numerals import parse_number, plain
from groundfit.readers import vocabulary
from groundfit.readers.columns.numbers import read_numbers
from groundfit.readers.tables import RawTable

_CHANNEL = re.compile(r"(?i)CH ?\d+(?:-\d+)?")
_FREQUENCY = re.compile(r"(?im)^\W*(?:サンプリング周波数|sampling freq\w*\.?) ?\(Hz\)\W+?([\d.]+)")


def completed(table: RawTable, head: str) -> RawTable:
    """The table with Graphtec's signal names, and with Kyowa's sample numbers as times."""
    if not table.header_line:
        return table
    above = head.split("\n", table.header_line)[:-1]
    return _with_sample_times(_with_signal_names(table, above), above)


def _with_signal_names(table: RawTable, above: list[str]) -> RawTable:
    """The columns are headed CH1 and CH2. A table of amplifier settings gives their names."""
    if not any(_CHANNEL.fullmatch(header.name) for header in table.headers):
        return table
    names: dict[str, str] = {}
    is_listing = False
    for line in above:
        first, second, *_ = *map(str.strip, next(csv.reader([re.sub("[;\t]", ",", line)]))), "", ""
        if first.upper() == "CH":
            is_listing = vocabulary.is_word("names_row", second)
        elif is_listing and _CHANNEL.fullmatch(first):
            names.setdefault(first, "" if _CHANNEL.fullmatch(second) else second)
    headers = [
        header._replace(name=names.get(header.name) or header.name) for header in table.headers
    ]
    return replace(table, headers=headers)


def _with_sample_times(table: RawTable, above: list[str]) -> RawTable:
    """The first column has no name. It holds seconds or sample numbers, as the export was set."""
    if not vocabulary.is_word("names_row", table.headers[0].text):
        return table
    stated = _FREQUENCY.search(plain("\n".join(above)))
    numeral = parse_number(stated[1]) if stated else None
    if not numeral or (frequency := numeral.value()) in (0, 1):
        return table
    numbers, _ = read_numbers(table.columns[0], ".")
    if numbers.size < 2 or not np.all(np.diff(numbers) == 1) or numbers[0] % 1:
        return table
    seconds = pa.chunked_array([(numbers - numbers[0]) / frequency])
    return replace(
        table,
        columns=[seconds, *table.columns[1:]],
        findings=[*table.findings, said.SAMPLE_NUMBERS(interval=1 / frequency)],
    )
