"""What is wrong with a table's cells: as refusals for the columns in use, otherwise as notes."""

import re
from collections.abc import Collection
from copy import copy

import numpy as np

from groundfit.errors import InputError, counted, listing, place, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers.columns.numbers import UNSAVED
from groundfit.readers.columns.roles import ACTIONS
from groundfit.readers.tables import Channel, State, Table

_NAMED = 5
"""How many bad cells of one column are named."""
_STAND_INS = {"settlement": "strain", "strain": "settlement", "pressure": "load"}
"""What each role can be worked out from, in a table that lacks it."""
_MANY_FAILED = 0.5
_NEW_STEP = 0.02
"""A change of this share of the greatest load begins a new load step."""


def needed_in(table: Table, needed: Collection[str]) -> set[str]:
    lacking = (role for role in _STAND_INS if role in needed and not table.with_role(role))
    return {*needed, *(_STAND_INS[role] for role in lacking)}


def inspect(table: Table, needed: Collection[str]) -> tuple[list[InputError], list[Finding]]:
    """The faults that stop a test which needs these roles, and remarks on everything else."""
    errors = [
        InputError(
            cause,
            "Look for a missing or extra separator, such as a decimal comma between commas.",
            file=table.source,
            line=line,
        )
        for line, cause in list(table.misshapen.items())[:_NAMED]
    ]
    of_layout = errors[-1:]
    findings, needed = list(table.findings), needed_in(table, needed)
    for channel in table.channels:
        if channel.is_text:
            continue
        faults = _faults(table, channel)
        if channel.role in needed:
            errors += faults
            of_layout += faults[:1] if channel.fault else []
        elif faults:
            where = place(line=faults[0].line, column=faults[0].column)
            findings.append(said.FAULT_IN_UNUSED_COLUMN(where=where, cause=faults[0].cause))
        findings += _over_range(table, channel, channel.role in needed)
    for error in of_layout[-1:]:
        error.remedy = f"{error.remedy}\n{table.advice}".strip()
    return errors + _wholly_failed(table, needed), findings + _clock_jumps(table)


def _faults(table: Table, channel: Channel) -> list[InputError]:
    faults = [copy(channel.fault).at(line=table.header_line)] if channel.fault else []
    unread = np.flatnonzero(channel.states >= State.BAD)
    for index in unread[:_NAMED]:
        cell, line = quote(channel.cell(index)), int(table.lines[index])
        if channel.states[index] == State.AMBIGUOUS:
            cause = f"{cell} is ambiguous: its mark may be a decimal mark or a thousands separator."
            remedy = 'Correct the cell, or set decimal_mark = "point" or "comma".'
            faults.append(InputError(cause, remedy, line=line))
            break
        cause = f"{cell} is not a {'time' if channel.role == 'time' else 'number'}."
        if re.fullmatch(r"[-+]?[\d.,]+[eE][-+]?\d{3,}", channel.cell(index)):
            cause = f"{cell} is far too large or too small to be a reading."
        if index == unread[:_NAMED][-1] and unread.size > _NAMED:
            cause += f" Nor are {counted(unread.size - _NAMED, 'later cell')}."
        remedy = "Correct the cell, or leave it empty to skip this reading. "
        remedy += "It cannot be excluded as it stands."
        if channel.cell(index) == UNSAVED:
            cause = "the cell holds a formula whose value was not saved."
            remedy = "Open the workbook in a spreadsheet program, and save it again."
            faults.append(InputError(cause, remedy, line=line))
            break
        faults.append(InputError(cause, remedy, line=line))
    return [fault.at(table.source, column=channel.label) for fault in faults]


def _over_range(table: Table, channel: Channel, is_needed: bool) -> list[Finding]:
    marked = np.flatnonzero(channel.states == State.OVER_RANGE)
    if not marked.size:
        return []
    where = place(line=int(table.lines[marked[0]]), column=channel.label)
    more = f", and so are {counted(marked.size - 1, 'later one')}" if marked.size > 1 else ""
    is_many = is_needed and marked.size > _MANY_FAILED * channel.states.size
    kind = said.MOSTLY_OVER_RANGE if is_many else said.OVER_RANGE
    cell = quote(channel.cell(marked[0]))
    return [kind(where=where, cell=cell, more=more, lines=table.lines[marked[:_NAMED]])]


def _wholly_failed(table: Table, needed: Collection[str]) -> list[InputError]:
    """A refusal for each role whose columns hold marks such as #REF!, and no reading at all."""
    errors = []
    for channel in table.with_role(*needed):
        marked = np.flatnonzero(channel.states == State.OVER_RANGE)
        others = table.with_role(*(ACTIONS if channel.role in ACTIONS else [channel.role]))
        if marked.size and not any(np.any(other.states == State.GOOD) for other in others):
            errors.append(
                InputError(
                    f"this column has no readings, only {quote(channel.cell(marked[0]))}.",
                    "Correct its gauge or its formula.",
                    file=table.source,
                    line=int(table.lines[marked[0]]),
                    column=channel.label,
                )
            )
    return errors


def _clock_jumps(table: Table) -> list[Finding]:
    findings = []
    for time in table.with_role("time"):
        read = np.flatnonzero(np.isfinite(time.values))
        changes = np.diff(time.values[read])
        if np.all(changes <= 0):  # the newest reading stands first
            continue
        back = changes < 0
        if not back.any():
            continue
        # A stopwatch starts again with each load step.
        for other in table.with_role("pressure", "load", "oil_pressure", "step", "cycle"):
            values = other.values[read]
            if not time.start and np.isfinite(values).any():
                back &= np.abs(np.diff(values)) <= _NEW_STEP * np.nanmax(np.abs(values))
        if back.any():
            lines = table.lines[read[1:][back]]
            where = listing(lines, _NAMED)
            findings.append(
                said.CLOCK_JUMPS_BACK(column=quote(time.label), where=where, lines=lines[:_NAMED])
            )
    return findings
