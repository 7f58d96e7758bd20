"""Joins the files of one test. The file with the gauges leads, and gives the rows."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np

from groundfit.errors import InputError, counted, listing, quote
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.record import Column, Lines, Record
from groundfit.reduction.interpretation.row_order import load_on_every_row
from groundfit.reduction.reducers.load_steps import steps_of
from groundfit.reduction.signals import columns
from groundfit.reduction.signals.step_detection import Steps
from groundfit.theory import Array

_SENSORS = ("tilt", "settlement", "sway", "cell_pressure")
_SAME_LOAD = 0.05
"""Two records of one load agree to this share of the greatest load."""
_HOW = (
    "Give both a column headed step. Or give both a time that never starts again: both as dates, "
    "or both counted from one moment."
)

_LOAD_CHANGES = 0.02
"""Two readings are under different loads if they differ by this share of the greatest."""


def by_test(records: list[Record], test: str) -> dict[str, list[Record]]:
    """Each test's records, with the leading one first. A `test` column keeps tests apart."""
    names = {record.test for record in records if record.with_role("test")}
    tests = defaultdict(list)
    for record in sorted(records, key=_rank):
        tests[record.test if len(names) > 1 and record.test in names else test].append(record)
    return tests


def _rank(record: Record) -> tuple[int, int, bool, str]:
    tilts, gauges = record.with_role("tilt"), record.with_role("settlement")
    return -len(tilts), -len(gauges), load_column(record) is None, record.place


def load_column(record: Record) -> Column | None:
    return columns.single(record, "load") or columns.single(record, "oil_pressure")


def with_load(record: Record, findings: list[Finding]) -> tuple[Record, Column]:
    """The rows that have a load, and its column."""
    source = load_column(record)
    if source is None:
        raise columns.no_column(record, "load", "kN")
    record = load_on_every_row(record, {})
    record = columns.complete(record, record.with_role(source.role), findings)
    return record, record.with_role(source.role)[0]


def joined(lead: Record, others: list[Record], settings: Collection[str]) -> Record:
    """One record, in which the others' readings stand on the last row of each load step."""
    # Another model's role may be a setting here.
    own = {k: replace(c, role="") if c.role in settings else c for k, c in lead.columns.items()}
    lead = replace(lead, columns=own)
    if not others:
        return lead
    findings = list(lead.findings)
    if load_column(lead) is None and (giver := next(filter(load_column, others), None)):
        lead = _given_load(lead, giver)
    lead, source = with_load(lead, findings)
    steps, _ = steps_of(lead, _positive(source.values), [])
    merged, facts = dict(lead.columns), list(lead.facts)
    for other in others:
        name = _file_name(other)
        findings += [
            replace(each, text=f"In {name}: {each.text}", statement=f"In {name}: {each.statement}")
            for each in other.findings
        ]
        facts += [fact._replace(name=f"{fact.name} in {other.place}") for fact in other.facts]
        way, rows = _rows_for(lead, steps, other)
        findings += _checks(lead, steps, other, way, rows)
        for column in (c for c in other.columns.values() if c.role in _SENSORS):
            values = np.full(lead.lines.size, np.nan)
            values[steps.last] = np.where(rows >= 0, column.values[rows], np.nan)
            key = next((k for k, c in merged.items() if c.header == column.header), column.header)
            if key in merged:
                values = _continued(merged[key], values, other)
            merged[key] = replace(column, values=values)
    return replace(lead, columns=merged, facts=facts, findings=findings)


def _file_name(record: Record) -> str:
    """Without its folders, which mean nothing to a client."""
    file = record.source.file
    return quote(record.place.replace(file, file.replace("\\", "/").rpartition("/")[2], 1))


def _continued(known: Column, values: Array, other: Record) -> Array:
    """A cell's log may go on in a second file. Gauges in two files are more likely two tests."""
    both = np.isfinite(known.values) & np.isfinite(values)
    if known.role != "cell_pressure" or np.count_nonzero(both) > 1:
        raise InputError(
            f"{quote(other.place)} is part of the same test, and has this column too.",
            "If they are two tests, give each its own name in its Test line. If one continues "
            "the other, put them in one file.",
            column=known.header,
        )
    return np.where(np.isfinite(values), values, known.values)


def _positive(load: Array) -> Array:
    return -load if -np.nanmin(load) > np.nanmax(load) else load


def _step_keys(record: Record) -> list[Hashable] | None:
    """Each row's step, and how often that name has begun. An empty cell continues the step."""
    if (column := columns.single(record, "step")) is None:
        return None
    begun: Counter[Hashable] = Counter()
    keys: list[Hashable] = []
    current = None
    for label in column.values.tolist():
        if label == label and label not in ("", None, current):
            current = label
            begun[label] += 1
        keys.append((current, begun[current]))
    return keys


def _clocks(lead: Record, other: Record) -> tuple[Array, Array] | None:
    """Both records' times from one moment, if they have such times."""
    first, second = columns.single(lead, "time"), columns.single(other, "time")
    if first is None or second is None or bool(first.start) != bool(second.start):
        return None
    times = first.values, second.values
    if any(np.any(np.diff(t[np.isfinite(t)]) < 0) or not np.isfinite(t).any() for t in times):
        return None
    if not first.start:
        return times
    lag = np.datetime64(second.start) - np.datetime64(first.start)
    return times[0], times[1] + lag / np.timedelta64(1, "s")


def _read_rows(record: Record) -> Lines:
    """The rows that hold a reading of a sensor, or all of them where it has no sensors."""
    read = [np.isfinite(c.values) for c in record.columns.values() if c.role in _SENSORS]
    return np.flatnonzero(np.any(read, axis=0)) if read else np.arange(record.lines.size)


def _unjoinable(other: Record) -> InputError:
    return InputError(
        f"{quote(other.place)} is part of the same test, but no step or time matches it to this "
        "file.",
        _HOW,
    )


def _given_load(lead: Record, giver: Record) -> Record:
    """The leading record with the load that another file holds."""
    giver, source = with_load(giver, [])
    ours, theirs = _step_keys(lead), _step_keys(giver)
    if ours and theirs:
        last = dict(zip(theirs, source.values.tolist(), strict=True))
        load = np.array([last.get(key, np.nan) for key in ours])
    elif clocks := _clocks(lead, giver):
        timed = np.isfinite(clocks[1])
        time, logged = clocks[1][timed], source.values[timed]
        load = np.interp(clocks[0], time, logged, left=np.nan, right=np.nan)
        after = np.minimum(np.searchsorted(time, clocks[0]), time.size - 1)
        change = np.abs(logged[after] - logged[np.maximum(after - 1, 0)])
        is_changing = change > _LOAD_CHANGES * np.abs(logged).max()
        # Between two different loads, nothing says under which a reading was taken.
        load[is_changing & (time[after] != clocks[0])] = np.nan
    else:
        raise _unjoinable(giver)
    if not np.isfinite(load).any():
        raise _unjoinable(giver)
    return replace(lead, columns=lead.columns | {source.role: replace(source, values=load)})


def _rows_for(lead: Record, steps: Steps, other: Record) -> tuple[str, Lines]:
    """How the files are joined, and for each load step the row of `other` that ends it, or -1."""
    ours, theirs, read = _step_keys(lead), _step_keys(other), _read_rows(other)
    if ours and theirs:
        last = {theirs[row]: row for row in read.tolist()}
        # Where one name covers several loads, the last reading belongs to the last of them.
        rows = [last.pop(ours[row], -1) for row in steps.last[::-1].tolist()]
        return "step", np.array(rows[::-1])
    if clocks := _clocks(lead, other):
        read = read[np.isfinite(clocks[1][read])]
        return "time", np.append(read, -1)[_by_time(clocks[0], steps, clocks[1][read])]
    if load_column(other):
        loaded, source = with_load(other, [])
        own, _ = steps_of(loaded, _positive(source.values), [])
        if own.load.size == steps.load.size:
            return "load", np.searchsorted(other.lines, loaded.lines[own.last])
    raise _unjoinable(other)


def _by_time(ours: Array, steps: Steps, theirs: Array) -> Lines:
    """The last reading within each step, or else the one that comes just before or after it."""
    if not theirs.size:
        return np.full(steps.last.size, -1)
    begin, end = ours[steps.first], ours[steps.last]
    before = np.searchsorted(theirs, end, side="right") - 1
    after = np.minimum(before + 1, theirs.size - 1)
    # The load changed at some time between two steps: a reading belongs to the nearer one.
    since = np.append(-np.inf, (end[:-1] + begin[1:]) / 2)
    until = np.append(since[1:], end[-1] + (end[-1] - since[-1]) / 2)
    return np.select(
        [(before >= 0) & (theirs[before] >= since), (after > before) & (theirs[after] < until)],
        [before, after],
        -1,
    )


def _checks(lead: Record, steps: Steps, other: Record, way: str, rows: Lines) -> list[Finding]:
    found, lines, name = rows >= 0, lead.lines[steps.last], _file_name(other)
    if not found.any():
        raise _unjoinable(other)
    findings = [say.FILES_JOINED(file=name, way=way)]
    if (missed := lines[~found]).size:
        count, where = counted(missed.size, "load step"), listing(missed, 5)
        findings.append(say.STEP_NOT_JOINED(lines=missed, file=name, steps=count, where=where))
    ours, theirs = load_column(lead), load_column(other)
    if ours and theirs and ours.role == theirs.role:
        gaps = np.abs(np.abs(theirs.values[rows]) - np.abs(steps.load))
        if (wrong := found & (gaps > _SAME_LOAD * steps.load.max())).any():
            where = listing(lines[wrong], 5)
            findings.append(say.JOINED_LOADS_DIFFER(lines=lines[wrong], file=name, where=where))
    return findings
