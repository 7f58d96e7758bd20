"""A table of cells to typed channels with roles."""

from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.errors import InputError, listing, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers import vocabulary
from groundfit.readers.columns import roles
from groundfit.readers.columns.held_loads import one_reading_a_row
from groundfit.readers.columns.numbers import (
    agreed,
    mark_by_size,
    read_numbers,
    shown_marks,
    with_units_beside,
    without_unit_suffix,
)
from groundfit.readers.columns.sensor_entries import through_entry
from groundfit.readers.columns.sensors import calibrated
from groundfit.readers.columns.stand_ins import purpose, with_stand_ins
from groundfit.readers.columns.statements import understood
from groundfit.readers.columns.times import read_times
from groundfit.readers.options import DECIMAL_MARKS, ReadOptions
from groundfit.readers.tables import Channel, RawTable, State, Table, sheet_source
from groundfit.record import Fact, Lines

_MOST_ZEROS = 1000
_DIVISIONS = {"settlement": "dial_division", "load": "ring_division"}
"""For each role, the fact that says what one division stands for."""


def typed_table(raw: RawTable, name: str, file: str, options: ReadOptions) -> Table:
    if "settlement" not in options.columns and not options.sensors:
        raw = one_reading_a_row(raw)
    stated = DECIMAL_MARKS.get(options["decimal_mark"], "")
    pairs = list(map(without_unit_suffix, with_units_beside(raw.headers, raw.columns), raw.columns))
    shown = [shown_marks(column) for _, column in pairs]
    in_table = set().union(*shown)
    remarks = []
    for position, (header, cells) in enumerate(pairs) if not (in_table or stated) else ():
        if marks := mark_by_size(header, cells):
            shown[position] = marks
            # Only a column whose quantity is known speaks for the others.
            in_table |= marks if vocabulary.meaning(header.name) else set()
            remarks.append(said.MARK_BY_SIZE(column=quote(header.text), mark=quote(*marks)))
    channels = []
    for position, (header, cells) in enumerate(pairs):
        mark = agreed([stated], shown[position], in_table, [raw.decimal_mark])
        values, states = read_numbers(cells, mark)
        if header.name or np.any(states != State.MISSING):
            channels.append(
                roles.recognise(
                    Channel(
                        header, position, cells, values, states, header.unit, fault=header.fault
                    )
                )
            )

    source = sheet_source(file, raw.sheet)
    try:
        channels = _with_sensors(roles.assign(channels, options.columns), raw, options)
    except InputError as error:
        raise error.at(source, raw.header_line) from None
    channels = with_stand_ins(read_times(channels, options["date_order"], raw.findings))
    findings = raw.findings + remarks
    for channel in channels:
        channel.unit = units.respelt(channel.unit, roles.ROLE_UNITS.get(channel.role, ""))
        findings += _tons_as_tonnes(channel)
        if channel.role == "tilt" and units.measures(channel.unit, "rad"):
            channel.values = np.tan(channel.values * units.factor(channel.unit, "rad"))
            channel.unit = "1"
        if channel.role in (*roles.ACTIONS, "cycle"):
            findings += _spelt_zeros(channel, raw.lines)
        channel.fault = channel.fault or _unit_fault(channel)
    _drop_spares(channels)
    facts = understood(raw, agreed([stated], in_table))
    _from_divisions(channels, facts, raw.lines)
    return Table(name, source, channels, raw.lines, raw.header_line, facts, findings, raw.misshapen)


def _with_sensors(channels: list[Channel], raw: RawTable, options: ReadOptions) -> list[Channel]:
    changed = {}
    for wanted, sensor in options.sensors.items():
        found, unit = roles.find_columns(channels, wanted)
        if not found and "x" not in sensor:  # a rig's sensors may be spread over several files
            raw.findings.append(said.SENSOR_UNUSED(sensor=quote(wanted)))
        for channel in found:
            given = roles.with_given_unit(channel, unit)
            changed[channel.position] = through_entry(given, sensor, raw.lines)
    return [changed.get(channel.position, channel) for channel in channels]


def _tons_as_tonnes(channel: Channel) -> list[Finding]:
    is_in_tons = channel.role == "load" and channel.unit.casefold() in ("ton", "tonf")
    if not is_in_tons or not vocabulary.counts_in_tonnes(channel.name):
        return []
    channel.unit = "tf"
    return [said.METRIC_TONS(column=quote(channel.label))]


def _spelt_zeros(channel: Channel, lines: Lines) -> list[Finding]:
    """The gauges' first readings often stand beside a word such as "Initial"."""
    texts = np.flatnonzero(channel.states == State.BAD)[:_MOST_ZEROS]
    rows = [row for row in texts if vocabulary.is_word("unloaded", channel.cell(row))]
    if not rows:
        return []
    channel.values[rows], channel.states[rows] = 0.0, State.GOOD
    word, where = quote(channel.cell(rows[0])), listing(lines[rows], 5)
    return [
        said.WORD_FOR_ZERO(word=word, column=quote(channel.label), where=where, lines=lines[rows])
    ]


def _unit_fault(channel: Channel) -> InputError | None:
    needed = roles.ROLE_UNITS.get(channel.role, "1")
    if channel.role in ("", "test", "step") or np.all(channel.states == State.MISSING):
        return None
    if channel.role == "strain" and units.measures(channel.unit, "microstrain"):
        return None
    if channel.header.other_unit:
        return InputError(
            f"the header says {quote(channel.header.other_unit)} and the units row or the cells "
            f"{quote(channel.unit)}.",
            "Correct one of them.",
        )
    if not channel.unit and needed not in ("1", roles.ANY_UNIT):
        example = f"{channel.name} ({units.shown(needed)})"
        return InputError(
            "this column has no unit.",
            f"Add its unit to the header, as in {quote(example)}, or in a row under it, or set "
            f"{channel.role} = {quote(example)} under [columns] in the config.",
        )
    try:
        units.factor(channel.unit, channel.unit or "1" if needed == roles.ANY_UNIT else needed)
    except InputError as error:
        if is_signal(channel.unit):
            error.remedy = "Give this column's calibration under [sensors] in the config."
        return error
    return None


def is_signal(unit: str) -> bool:
    signals = ("V", "mV/V", "mA", "microstrain", "div")
    return bool(unit) and any(units.measures(unit, signal) for signal in signals)


def _drop_spares(channels: list[Channel]) -> None:
    """Take the role from columns that are empty, or unusable while another gives the same."""

    def sort(channel: Channel) -> tuple[str, bool]:
        return channel.role, channel.word == "dial"

    sound = [c for c in channels if c.role and not c.fault and np.any(c.states == State.GOOD)]
    for channel in channels:
        is_empty = np.all(channel.states == State.MISSING)
        others = [other for other in sound if purpose(other) == purpose(channel)]
        replaced = channel.fault and any(sort(other) != sort(channel) for other in others)
        if channel.role and not channel.mapped and others and (is_empty or replaced):
            channel.role = ""
            if is_empty:
                channel.fault = None


def _from_divisions(channels: list[Channel], facts: list[Fact], lines: Lines) -> None:
    """Convert a dial or a proving ring that is read in divisions, if the sheet gives their size."""
    for position, channel in enumerate(channels):
        if not (channel.fault and channel.unit and units.parse(channel.unit) == units.parse("div")):
            continue
        stated = [i for i, fact in enumerate(facts) if fact.key == _DIVISIONS.get(channel.role)]
        if len({facts[index].text for index in stated}) != 1:
            continue
        fact = facts[stated[0]]
        converted = calibrated(replace(channel, fault=None), {"factor": fact.text}, lines)
        if not converted.fault and not _unit_fault(converted):
            channels[position] = replace(converted, sensor=f"{fact.name} = {fact.text}")
            for index in stated:
                facts[index] = facts[index]._replace(kind="explained")
