"""TDMS files to tables. Each channel has its own clock, so the channels are joined by time."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.errors import InputError, listing, quote, shorten
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers import vocabulary
from groundfit.readers.formats.arrays import array_table
from groundfit.readers.layout.headers import split_header
from groundfit.readers.tables import Header, RawTable
from groundfit.theory import Array

SIGNATURE = b"TDSm"
_NO_START = np.datetime64("1905-01-01")
"""LabVIEW writes a start in 1904, its epoch, for a waveform that has none."""
_SKEW = 0.1
"""Channels that are scanned in turn start up to this share of an interval apart."""
_TIME_ROLES = ("time", "date", "clock")


@dataclass
class _Channel:
    header: Header
    values: NDArray[Any]
    start: np.datetime64 | None
    offset: float
    """The time of the first sample after `start`, in s."""
    interval: float
    """The time between samples in s, or 0 if the channel is no waveform."""

    @property
    def role(self) -> str:
        meaning = vocabulary.meaning(self.header.name)
        return meaning.role.replace("dial", "settlement") if meaning else ""

    @property
    def is_time(self) -> bool:
        return self.role in _TIME_ROLES or self.values.dtype.kind == "M"


def tdms_tables(path: Path, findings: list[Finding]) -> list[RawTable]:
    try:
        from nptdms import TdmsFile
        from nptdms.log import log_manager
    except ImportError:
        raise InputError(
            "this is a TDMS file, which needs an extra library.", "Run: pip install npTDMS"
        ) from None

    log_manager.set_level(logging.CRITICAL)
    try:
        file = TdmsFile.read(path)
        groups = {
            group.name: [_channel(each, group, file) for each in group.channels() if len(each)]
            for group in file.groups()
        }
    except Exception as error:  # npTDMS has no error type of its own
        raise InputError(
            f"this TDMS file is damaged ({shorten(str(error))}).", "Copy it from the logger again."
        ) from None
    if file.file_status.incomplete_final_segment:
        findings.append(said.FILE_CUT_SHORT())
    groups = {name: channels for name, channels in groups.items() if channels}
    if _are_one_test(list(groups.values())):
        groups = {"": [channel for channels in groups.values() for channel in channels]}
    return [_table(name, channels) for name, channels in groups.items()]


def _channel(channel: Any, group: Any, file: Any) -> _Channel:
    properties = channel.properties
    header = Header(channel.name, str(properties.get("unit_string", "")), channel.name)
    if not header.unit:
        header = split_header(channel.name)
    if scale := _unapplied_scale(properties, group.properties, file.properties):
        fault = InputError(
            f"its numbers are raw, as its scale of the type {quote(scale)} cannot be applied.",
            "Export the scaled data from LabVIEW or DIAdem.",
        )
        header = header._replace(unit="", fault=fault)
    start, axis = properties.get("wf_start_time"), str(properties.get("wf_xunit_string") or "s")
    size = units.factor(axis, "s") if units.measures(axis, "s") else 0.0
    offset = size * float(properties.get("wf_start_offset", 0))
    interval = size * float(properties.get("wf_increment", 0))
    return _Channel(
        header,
        np.asarray(channel[:]),
        start if isinstance(start, np.datetime64) and start > _NO_START else None,
        offset,
        interval if interval > 0 and np.isfinite(interval + offset) else 0.0,
    )


def _unapplied_scale(*levels: Mapping[str, Any]) -> str:
    """The type of a scale that npTDMS does not know. It only logs that, and gives raw numbers."""
    from nptdms.scaling import get_scaling

    for properties in levels:
        types = [str(value) for key, value in properties.items() if key.endswith("]_Scale_Type")]
        is_raw = properties.get("NI_Scaling_Status") != "scaled"
        if types and is_raw and properties.get("NI_Number_Of_Scales") != 0:
            return "" if get_scaling(properties, {}, {}) else listing(dict.fromkeys(types))
    return ""


def _times(channels: list[_Channel]) -> list[Array]:
    """Each channel's times in s, from the earliest start among them."""
    starts = [channel.start for channel in channels if channel.start is not None]
    times = []
    for channel in channels:
        late = (
            0 if channel.start is None else (channel.start - min(starts)) / np.timedelta64(1, "s")
        )
        times.append(late + channel.offset + channel.interval * np.arange(channel.values.size))
    return times


def _are_one_test(groups: list[list[_Channel]]) -> bool:
    """Whether groups hold different quantities of one period, as a logger with two rates writes."""
    channels = [channel for group in groups for channel in group]
    roles = [{channel.role for channel in group} - {""} for group in groups]
    if sum(map(bool, roles)) < 2 or any(one & other for one, other in combinations(roles, 2)):
        return False
    if not all(channel.interval and channel.start is not None for channel in channels):
        return False
    times = _times(channels)
    return bool(max(own[0] for own in times) < min(own[-1] for own in times))


def _table(name: str, channels: list[_Channel]) -> RawTable:
    waves = [channel for channel in channels if channel.interval]
    times = dict(zip(map(id, waves), _times(waves), strict=True))
    columns = [(channel.header, channel.values) for channel in channels]
    if not waves:
        return _by_row(name, channels)
    # The slowest channel that matters sets the rows, so that no reading is made up between its own.
    known = [wave for wave in waves if wave.role and not wave.is_time]
    if known:
        pace = max(known, key=lambda wave: (wave.interval, wave.values.size))
    else:
        pace = min(waves, key=lambda wave: (wave.interval, -wave.values.size))
    ticks = times[id(pace)]
    moved = []
    for index, channel in enumerate(channels):
        own = times.get(id(channel))
        if own is not None and (own[0] != ticks[0] or channel.interval != pace.interval):
            columns[index] = channel.header, _resampled(channel, own, ticks)
            moved.append(quote(channel.header.text))
    length = max(values.size for _, values in columns)
    if not any(channel.is_time for channel in channels):
        columns.append((Header("time", "s", "time"), ticks[0] + pace.interval * np.arange(length)))
    table = array_table(name, columns)
    if moved:
        table.findings.append(said.JOINED_BY_TIME(channels=moved, pace=quote(pace.header.text)))
    table.findings += _unmatched([pace, *(c for c in channels if not c.interval)])
    return table


def _by_row(name: str, channels: list[_Channel]) -> RawTable:
    table = array_table(name, [(channel.header, channel.values) for channel in channels])
    table.findings += _unmatched(channels)
    return table


def _resampled(channel: _Channel, own: Array, ticks: Array) -> NDArray[Any]:
    """A channel at other times. It has no reading before its start or after its end."""
    skew = _SKEW * channel.interval
    is_inside = (ticks >= own[0] - skew) & (ticks <= own[-1] + skew)
    if channel.values.dtype.kind in "iuf" and channel.role not in ("step", "cycle", "test"):
        return np.where(is_inside, np.interp(ticks, own, channel.values), np.nan)
    latest = channel.values[np.maximum(np.searchsorted(own, ticks, "right") - 1, 0)]
    return np.where(is_inside, latest.astype(str), "")


def _unmatched(channels: list[_Channel]) -> list[Finding]:
    """Channels without a clock can only be paired row by row, which needs like lengths."""
    lengths = {c.header.text: c.values.size for c in channels if c.role}
    if not lengths or max(lengths.values()) - min(lengths.values()) <= 1:
        return []
    return [
        said.CHANNELS_UNMATCHED(
            lengths=[f"{quote(name)} has {size}" for name, size in lengths.items()]
        )
    ]
