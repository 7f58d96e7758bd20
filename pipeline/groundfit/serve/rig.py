"""The gauges and cells of a test on a base, with their positions, and a plan of them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from groundfit import units
from groundfit.api.sheet_views import ColumnView, sheets_of
from groundfit.errors import InputError
from groundfit.readers.columns.channels import is_signal
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import Test
from groundfit.serve.fields import Fields
from groundfit.serve.pointing import sensor_name, sensor_values
from groundfit.settings import split_quantity

_PLAN_SIZE = 240
"""Pixels along the plan's longer side."""


class Sensor(NamedTuple):
    file: str
    sheet: str
    column: ColumnView
    values: dict[str, str]
    is_gauge: bool


class Spot(NamedTuple):
    """In pixels from the base's centre. Sensors that lie above each other share a spot."""

    x: float
    y: float
    label: str
    is_gauge: bool


class Plan(NamedTuple):
    width: float
    length: float
    load: tuple[float, float] | None
    spots: list[Spot]


def sensors_of(draft: Draft, test: Test) -> list[Sensor]:
    """Each column that may be a gauge, and then each cell, in all the files of the test."""
    return sorted(_sensors(draft, test), key=lambda sensor: not sensor.is_gauge)


def _sensors(draft: Draft, test: Test) -> Iterator[Sensor]:
    for file in map(draft.files.__getitem__, test.files):
        sheets = sheets_of(draft.parsed(file).contents, draft.options(file).layout)
        tables = ((sheet.name, t) for sheet in sheets for t in sheet.tables if not t.across)
        seen = set()
        for sheet, table in tables:
            for column in table.columns:
                name = sensor_name(draft, file.name, column, table.columns)
                if name not in seen and _may_be_placed(column):
                    seen.add(name)
                    values = sensor_values(draft, file.name, name)
                    yield Sensor(file.name, sheet, column, values, units.measures(column.unit, "m"))


def _may_be_placed(column: ColumnView) -> bool:
    is_measured = any(units.measures(column.unit, unit) for unit in ("m", "kPa"))
    is_free = column.role in ("", "settlement", "sway", "cell_pressure")
    return bool(column.unit) and is_free and (is_measured or is_signal(column.unit))


def plan_of(sensors: list[Sensor], fields: Fields) -> Plan | None:
    """The base from above, once its size is known. y points up."""
    names = ("width", "length", "eccentricity", "eccentricity_length")
    given = _metres({name: fields.field(name).value for name in names if name in fields.declared})
    if not given.get("width") or not given.get("length"):
        return None
    at: dict[tuple[float, float], list[Sensor]] = {}
    for sensor in sensors:
        if place := _metres({key: sensor.values.get(key, "") for key in "xy"}):
            at.setdefault((place.get("x", 0.0), place.get("y", 0.0)), []).append(sensor)
    reach = [given["width"], given["length"], *(2 * abs(end) for place in at for end in place)]
    scale = _PLAN_SIZE / max(reach)
    load = scale * given.get("eccentricity", 0.0), -scale * given.get("eccentricity_length", 0.0)
    spots = [
        Spot(scale * x, -scale * y, " ".join(s.column.name for s in own), own[0].is_gauge)
        for (x, y), own in at.items()
    ]
    has_load = "eccentricity" in given
    return Plan(scale * given["width"], scale * given["length"], load if has_load else None, spots)


def _metres(texts: Mapping[str, str]) -> dict[str, float]:
    found = {}
    for name, text in texts.items():
        with suppress(InputError):
            number, unit = split_quantity(text)
            found[name] = number and number * units.factor(unit, "m")
    return found
