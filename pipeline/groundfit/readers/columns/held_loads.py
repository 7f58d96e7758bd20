"""Forms with one row a load step, and one column for each time at which the gauges were read."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pyarrow as pa

from groundfit import units
from groundfit.findings import files as said
from groundfit.numerals import parse_number, plain
from groundfit.readers import vocabulary
from groundfit.readers.layout.headers import split_header, time_unit_in, unit_cell
from groundfit.readers.tables import Header, RawTable

_DURATION = re.compile(r"(?<![\d.,/])(\d{1,4}(?:[.,]\d{1,2})?) ?([^\W\d]+)\.?")
_PRIMES = str.maketrans({"'": " min", "′": " min", '"': " s"})
_GAUGES = ("settlement", "dial")


def one_reading_a_row(raw: RawTable) -> RawTable:
    """The table with a column of times, if it has headers such as "Settlement after 5 min"."""
    stacks = (_cells_over(raw, position) for position in range(len(raw.headers)))
    timed = {
        column: found for column, cells in enumerate(stacks) if (found := _timed_gauge(*cells))
    }
    others = [column for column in range(len(raw.headers)) if column not in timed]
    if len(timed) < 2 or any(_is_gauge(raw.headers[column]) for column in others):
        return raw
    gauges: dict[Header, dict[float, int]] = defaultdict(dict)
    for position, (minutes, gauge) in timed.items():
        gauges[gauge][minutes] = position
    times = sorted({minutes for minutes, _ in timed.values()})
    is_whole = len(timed) == len(gauges) * len(times) == sum(map(len, gauges.values()))
    if len(times) < 2 or not is_whole or not all(map(_is_gauge, gauges)):
        return raw

    count = raw.lines.size
    rows, turns = np.divmod(np.arange(count * len(times)), len(times))
    headers = [*(raw.headers[column] for column in others), Header("time", "min", "time"), *gauges]
    columns = [raw.columns[column].take(rows) for column in others]
    columns.append(pa.chunked_array([np.array(times)[turns]]))
    for positions in gauges.values():
        parts = [raw.columns[positions[minutes]].cast(pa.string()) for minutes in times]
        end_to_end = pa.chunked_array([chunk for part in parts for chunk in part.chunks])
        columns.append(end_to_end.take(turns * count + rows))
    findings = [*raw.findings, said.TIMES_ACROSS(count=len(times))]
    return replace(raw, headers=headers, columns=columns, lines=raw.lines[rows], findings=findings)


def _cells_over(raw: RawTable, position: int) -> list[str]:
    """A column's own header, and then the headings that reach over it, from the lowest up."""
    column = raw.extent.offset + position
    rows = [cells[: column + 1] for cells in reversed(raw.extent.header.values())]
    if not rows or not any(rows[0][column:]):
        return [raw.headers[position].text]
    own, *headings = (plain(next(filter(None, reversed(cells)), "")) for cells in rows)
    if headings and units.measures(unit_cell(own), "m"):  # a row of units
        return [f"{headings[0]} ({unit_cell(own)})", *headings[1:]]
    return [own, *headings]


def _timed_gauge(own: str, *headings: str) -> tuple[float, Header] | None:
    """The time in a column's header, in minutes, and the gauge that the rest of it names."""
    if parse_number(own):
        own += " " + next(filter(None, map(time_unit_in, headings)), "")
    for match in _DURATION.finditer(own[:100].translate(_PRIMES)):
        unit = match[2] if match[2].isascii() else vocabulary.without("after", match[2]).strip()
        # A capital letter after a number more often labels a gauge, as in "Dial 2 S".
        if unit not in ("", "S", "D", "H") and units.measures(unit, "s"):
            rest = match.string.replace(match[0], " ", 1)
            for heading in headings:
                if not (_is_gauge(gauge := _without_time(rest)) and gauge.unit):
                    rest = f"{heading} {rest}"
            minutes = float(match[1].replace(",", ".")) * units.factor(unit, "min")
            return minutes, _without_time(rest)
    return None


def _without_time(text: str) -> Header:
    """The "Settlement (mm)" of "Settlement in mm after time (min)"."""
    if unit := time_unit_in(text):
        text = re.sub(rf"[(\[]?{unit}[)\]]?", " ", text)
    words = (word for word in text.split() if _other_words(word) or not word.isalpha())
    header = split_header(" ".join(words))
    return header if _is_gauge(header) else header._replace(name=_other_words(header.name))


def _other_words(text: str) -> str:
    return vocabulary.without("time", vocabulary.without("after", text)).strip()


def _is_gauge(header: Header) -> bool:
    meaning = vocabulary.meaning(header.name)
    if meaning:
        return meaning.role in _GAUGES
    is_symbol = vocabulary.fold(header.name) in vocabulary.SYMBOLS["settlement"]
    return is_symbol and units.measures(header.unit, "m")
