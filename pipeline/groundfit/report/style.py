"""A panel in the units of the trade, with its ticks and looks. Pages and files draw from this."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from groundfit import units
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.theory import Array

# Okabe and Ito's colours. Markers and dashes differ too, for a grey printer.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#b87a00", "#56b4e9")
_MARKERS = "os^Dv"
_CROWD = 100
"""More points than this would hide each other at full size."""
_DASHES = ((), (5, 2), (1.5, 1.5), (6, 1.5, 1.5, 1.5), (9, 2))

_WIDTHS = (
    dict.fromkeys("ABCDEFGHKNOPQRSTUVXYZ&", 0.75)
    | dict.fromkeys("<>=+#~", 0.85)
    | dict.fromkeys("MWmw@%", 1.0)
    | dict.fromkeys(" .,:;'()[]/-fijlrtI", 0.37)
)
_NOT_IN_XML = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Look(NamedTuple):
    colour: str
    width: float = 0.0
    dashes: tuple[float, ...] = ()
    marker: str = ""
    size: float = 5.0
    hollow: bool = False
    fill: float = 0.0
    """The opacity of a band."""


def look(trace: Trace) -> Look:
    return _looks(trace.series, 5.0 if np.size(trace.x) <= _CROWD else 2.0)[trace.style]


@lru_cache(maxsize=256)
def _looks(series: int, size: float) -> dict[str, Look]:
    colour, marker = _COLOURS[series % len(_COLOURS)], _MARKERS[series % len(_MARKERS)]
    return {
        "points": Look(colour, marker=marker, size=size),
        "hollow": Look(colour, marker=marker, size=size, hollow=True),
        "crosses": Look("#000000", marker="x", size=7),
        "mark": Look(colour if series else "#d55e00", marker="D", size=8, hollow=True),
        "joined": Look(colour, 1.0, marker=marker, size=3.5),
        "line": Look(colour, 1.5, _DASHES[series % len(_DASHES)]),
        "dashed": Look(colour, 1.3, _DASHES[1 + (series - 1) % (len(_DASHES) - 1)]),
        "thin": Look(colour, 0.6),
        "guide": Look("#6b7480", 0.8, (3, 2)),
        "band": Look(colour, fill=0.25),
        "wide band": Look(colour, fill=0.1),
    }


@lru_cache(maxsize=1024)
def text_width(text: str) -> float:
    """In ems. Generous, because the reader's browser chooses the font."""
    return sum(_WIDTHS.get(letter, 0.64 if letter < "\u1100" else 1.0) for letter in text)


def drawable(text: str) -> str:
    """Text without control characters, which would make an SVG file ill-formed."""
    return _NOT_IN_XML.sub(lambda match: " " if match[0].isspace() else "\ufffd", text)


def abridged(text: str, ems: float) -> str:
    """Text cut to a width in its middle, because the names of tests mostly differ at the end."""
    text = drawable(text)
    short, kept = text, min(len(text) // 2, int(2 * ems))
    while kept and text_width(short) > ems:
        short, kept = f"{text[:kept]}…{text[-kept:]}", kept - 1
    return short


class Scale(NamedTuple):
    label: str
    log: bool
    limits: tuple[float, float]
    """From the left, or from the bottom."""
    ticks: list[float]
    tick_labels: list[str]


class Scaled(NamedTuple):
    title: str
    x: Scale
    y: Scale
    traces: list[Trace]
    to_scale: bool


def scaled(panel: Panel, system: str) -> Scaled:
    x, across = _scale(panel.x, [trace.x for trace in panel.traces], panel.traces, system)
    y, upright = _scale(panel.y, [trace.y for trace in panel.traces], panel.traces, system)
    traces = [
        trace._replace(x=own_x, y=own_y, label=abridged(trace.label, 28))
        for trace, own_x, own_y in zip(panel.traces, across, upright, strict=True)
    ]
    return Scaled(drawable(panel.title), x, y, traces, panel.to_scale)


def _scale(
    axis: Axis, series: Sequence[object], traces: Sequence[Trace], system: str
) -> tuple[Scale, list[Array]]:
    arrays = [np.array(values, float, ndmin=1) for values in series]
    arrays = [np.where(np.isfinite(a) & ((a > 0) | (not axis.log)), a, np.nan) for a in arrays]
    # A wide band must not push the readings into a corner.
    framed = [a for a, trace in zip(arrays, traces, strict=True) if "band" not in trace.style]
    known = np.array(axis.limits) if axis.limits else np.concatenate([*framed, []])
    known = known[np.isfinite(known)] if np.isfinite(known).any() else np.array([1.0])
    size = float(np.abs(known).max())
    factor, unit = units.scale_shown(axis.unit, system, size), units.shown(axis.unit, system, size)
    low, high = float(known.min()) * factor, float(known.max()) * factor
    limits, ticks = _log_ticks(low, high) if axis.log else _linear_ticks(low, high)
    labels = _tick_labels(ticks, axis.log)
    if axis.names:
        ticks, labels = (
            list(map(float, range(len(axis.names)))),
            [abridged(name, 12) for name in axis.names],
        )
        limits = (-0.6, len(ticks) - 0.4)
    label = drawable(axis.label if unit in ("", "1") else f"{axis.label} ({unit})")
    return Scale(label, axis.log, limits[::-1] if axis.downward else limits, ticks, labels), [
        a * factor for a in arrays
    ]


def _tick_labels(ticks: list[float], log: bool) -> list[str]:
    labels = [f"{tick + 0.0:.7g}".replace("e-0", "e-").replace("e+0", "e") for tick in ticks]
    if log:
        return labels
    if any("e" in label for label in labels):
        digits = max(len(f"{abs(tick):.6e}".partition("e")[0].rstrip("0")) - 2 for tick in ticks)
        return [re.sub(r"e\+?(-?)0?", r"e\1", f"{t:.{digits}e}") if t else "0" for t in ticks]
    decimals = max(len(label.partition(".")[2]) for label in labels)
    return [f"{tick + 0.0:.{decimals}f}" for tick in ticks]


def _linear_ticks(low: float, high: float) -> tuple[tuple[float, float], list[float]]:
    if 0 < low < 0.3 * high:
        low = 0.0
    if high - low <= 1e-5 * abs(high):
        low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
    margin = (high - low) / 25
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * each for each in (1, 2, 5, 10) if (high - low) / (power * each) <= 6.5)
    low, high = low - margin, high + margin
    return (low, high), [
        count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)
    ]


def _log_ticks(low: float, high: float) -> tuple[tuple[float, float], list[float]]:
    margin = max(high / low, 2.0) ** 0.04
    low, high = low / margin, high * margin
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    leads = (1,) if high > 500 * low else (1, 2, 5) if high > 6 * low else (1, 1.5, 2, 3, 5, 7)
    ticks = [lead * 10.0**decade for decade in decades[:: 1 + len(decades) // 9] for lead in leads]
    return (low, high), [tick for tick in ticks if low <= tick <= high] or [low * margin]
