"""Made-up faults that are no slip of one number, so that each rule meets its own kind."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

_LOAD = 40.0 * np.arange(9)
_SETTLED = np.round(_LOAD / 90 / (1 - _LOAD / 600), 2)
_DAYS = 10.0 * np.arange(25)
_SURVEYED = np.round(600 * -np.expm1(-_DAYS / 60))
_PLATE = {"plate_diameter": "300 mm"}


class Mishap(NamedTuple):
    model: str
    frame: pd.DataFrame
    settings: dict[str, Any]


def _plate(pressure: Any = _LOAD, model: str = "subgrade", **gauges: Any) -> Mishap:
    columns = {f"{name.replace('_', ' ')} (mm)": values for name, values in gauges.items()}
    return Mishap(model, pd.DataFrame({"pressure (kPa)": pressure, **columns}), _PLATE)


def _survey(settlement: Any, fill: Any = None, **settings: Any) -> Mishap:
    columns = {"time (d)": _DAYS, "settlement (mm)": settlement}
    if fill is not None:
        columns["fill height (m)"] = fill
    return Mishap("settlement-time", pd.DataFrame(columns), settings)


def _held(slip: float) -> Mishap:
    """Three readings a step, with a slip in the last one of the third step."""
    settlement = np.repeat(_SETTLED, 3) * np.tile([0.99, 0.995, 1], 9)
    settlement[8] += slip
    return _plate(np.repeat(_LOAD, 3), settlement=settlement)


def _cyclic_log() -> Mishap:
    time = np.arange(801) / 20
    pressure = 50 * (1 - np.cos(2 * np.pi * time))
    settlement = 5 * -np.expm1(-np.round(time) / 10) + pressure / 200
    frame = pd.DataFrame({"pressure (kPa)": pressure, "settlement (mm)": settlement})
    return Mishap("repeated-load", frame, {"stress": "200 kPa"})


_SHUFFLED = [0, 1, 2, 3, 5, 4, 8, 7, 6]
MISHAPS = {
    "a second test below the first": _plate(
        np.tile(_LOAD, 2), settlement=np.append(_SETTLED, 1.2 * _SETTLED)
    ),
    "rows out of order": _plate(_LOAD[_SHUFFLED], settlement=_SETTLED[_SHUFFLED]),
    "a misread end of a hold": _held(-0.12),
    "a negative residual": _plate(
        np.append(_LOAD, 0), "failure-load", settlement=np.append(_SETTLED, -4.8)
    ),
    "a dial in the wrong unit": _plate(dial_1=_SETTLED, dial_2=_SETTLED / 10, dial_3=_SETTLED),
    "a settlement that its dials contradict": _plate(
        dial_1=2 + _SETTLED, dial_2=3 + _SETTLED, settlement=0.8 * _SETTLED
    ),
    "a gauge without a role": _plate(dial_1=_SETTLED, dial_2=_SETTLED, east=1.4 * _SETTLED),
    "kPa for MPa": _plate(_LOAD / 1000, settlement=_SETTLED),
    "a benchmark that sinks": _survey(_SURVEYED - np.round(np.maximum(_DAYS - 150, 0) ** 2 / 90)),
    "a tenfold reading under a new lift": _survey(
        _SURVEYED * np.where(_DAYS == 240, 10, 1), np.where(_DAYS >= 230, 5, 3)
    ),
    "fill added within the stage": _survey(
        _SURVEYED, np.where(_DAYS >= 120, 3.5, 3), stage_start="0 d"
    ),
    "a stress that the log contradicts": _cyclic_log(),
}
