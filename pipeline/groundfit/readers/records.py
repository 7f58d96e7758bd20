"""Typed tables to records: one test each, in kN, m, kPa and s."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from groundfit import units
from groundfit.errors import InputError, listing, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers import vocabulary
from groundfit.readers.columns.context import in_context
from groundfit.readers.columns.sensor_entries import with_sensors_settled
from groundfit.readers.problems import inspect, needed_in
from groundfit.readers.tables import Channel, State, Table
from groundfit.record import TEST_FACTS, Column, Fact, Lines, Record, Source
from groundfit.theory import Array

_MICROSTRAIN = 1e-6


@dataclass(frozen=True)
class Refused:
    """A test that cannot be used, with every reason."""

    errors: list[InputError]
    test: str = ""


def split_tests(table: Table) -> list[Table]:
    """One table for each value of the `test` columns. An empty cell continues the test above."""
    channels = table.with_role("test")
    if not channels:
        return [table]
    texts = [pc.utf8_trim_whitespace(pc.cast(c.cells, pa.string())) for c in channels]
    filled = [
        pc.fill_null_forward(pc.if_else(pc.is_in(t, pa.array(["", "nan"])), None, t)) for t in texts
    ]
    joined = pc.binary_join_element_wise(*(pc.fill_null(t, "") for t in filled), " ")
    encoded = joined.combine_chunks().dictionary_encode()
    names, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    # Where every row is a test of its own, as in a table of results, the rows belong together.
    if len(names) == codes.size > 1:
        return [table]
    order = np.argsort(codes, kind="stable")
    groups: list[Lines] = np.split(order, np.cumsum(np.bincount(codes))[:-1])
    return [
        table.part(name.strip() or table.name, rows)
        for name, rows in zip(names, groups, strict=True)
    ]


def to_records(
    tables: list[Table], source: Source, needed: Collection[str]
) -> Iterator[Record | Refused]:
    """Each test of a file. Bad cells refuse a test only in columns with a `needed` role."""
    useful = _useful(tables, needed)
    passed_over = _passed_over([t for t in tables if not any(t is other for other in useful)])
    tests = [with_sensors_settled(test) for table in useful for test in split_tests(table)]
    repeated = Counter(test.name for test in tests)
    for test in tests:
        errors, findings = inspect(test, needed)
        if repeated[test.name] > 1:
            test.name += f" ({test.source.rpartition(', ')[2]}, line {test.lines[0]})"
        yield (
            Refused(errors, test.name) if errors else _record(test, source, findings + passed_over)
        )


def _useful(tables: list[Table], needed: Collection[str]) -> list[Table]:
    """The tables with two of the needed roles, or else with two columns that have units."""
    useful = (
        [table for table in tables if len(table.with_role(*needed)) > 1]
        or [table for table in tables if len(table.with_role(*needed_in(table, needed))) > 1]
        or [table for table in tables if sum(bool(c.unit) for c in table.channels) > 1]
        or tables[:1]
    )
    # On a sheet with readings against time, a table without times is their summary.
    timed = {table.source for table in useful if "time" in needed and table.with_role("time")}
    return [table for table in useful if table.with_role("time") or table.source not in timed]


def _passed_over(tables: list[Table]) -> list[Finding]:
    if not tables:
        return []
    names = listing(f"{quote(table.name)} (line {table.lines[0]})" for table in tables)
    subject = f"The table {names} is" if len(tables) == 1 else f"The tables {names} are"
    return [said.TABLES_PASSED_OVER(tables=subject)]


def _record(table: Table, source: Source, findings: list[Finding]) -> Record:
    roles = Counter(channel.role for channel in table.channels)
    columns: dict[str, Column] = {}
    facts = list(table.facts)
    for channel in table.channels:
        name = channel.role if channel.role and roles[channel.role] == 1 else channel.name
        name = "label" if name == "test" else name
        while (
            name in columns or name in Record.PROVENANCE or (name in roles and name != channel.role)
        ):
            name += f" #{channel.position + 1}"
        columns[name] = in_context(_column(channel), channel)
        if fact := _repeated_fact(channel, columns[name].key, table.lines):
            facts = [*(other for other in facts if other.key != fact.key), fact]
            columns[name] = replace(columns[name], tags=(*columns[name].tags, "explained"))
    return Record(
        table.name,
        source,
        table.source,
        table.header_line,
        table.lines,
        columns,
        facts,
        findings,
        table.advice,
    )


def _repeated_fact(channel: Channel, key: str, lines: Lines) -> Fact | None:
    """A column such as "Layer" that has one value for the whole test, as a fact."""
    if key not in ("date", "location", *TEST_FACTS) or channel.mapped:
        return None
    rows = np.flatnonzero(channel.states != State.MISSING)
    if len(channel.cells.take(rows).unique()) != 1:
        return None
    unit = channel.unit if units.measures(channel.unit, "m") else ""
    text = f"{channel.cell(rows[0])} {unit}".strip()
    return Fact(key, channel.name, text, int(lines[rows[0]]), "explained")


def _column(channel: Channel) -> Column:
    key = vocabulary.fact_key(channel.name)
    # Bad cells stay as they were written, in case the column is a setting to some model.
    if channel.is_text or np.any(channel.states >= State.BAD):
        text = pc.cast(channel.cells, pa.string()).to_numpy()
        role = channel.role if channel.is_text else ""
        return Column(text, channel.unit, channel.label, channel.unit, key, role)
    role = "" if channel.fault else channel.role
    values, unit = _in_base_unit(channel)
    return Column(
        values,
        "1" if role and not unit else unit,
        channel.label,
        channel.header.unit or channel.unit,
        key,
        role,
        is_dial=channel.word in ("dial", "level"),
        numbered=channel.numbered,
        mapped=channel.mapped,
        placement=channel.placement,
        start=channel.start,
        sensor=channel.sensor,
        calibration=channel.calibration,
        written=channel.sensed.written if channel.sensed else None,
    )


def _in_base_unit(channel: Channel) -> tuple[Array, str]:
    unit = units.parse(channel.unit) if channel.unit else None
    if unit is None:
        return channel.values, channel.unit
    # Elsewhere microstrain is a sensor's signal, which must not pass for a plain number.
    if channel.role == "strain" and unit.base == "microstrain":
        return channel.values * unit.size * _MICROSTRAIN, "1"
    return channel.values * unit.size, unit.base
