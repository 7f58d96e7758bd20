"""Plate tests as AGS4: the load steps in PLTT, and the fitted values in PLTG."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Annotated, TypedDict

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict

from groundfit.curve import Curve
from groundfit.errors import InputError, listing
from groundfit.exports.wording import MADE_UP, doubts, left_out, utf16_escape
from groundfit.models.base.roles import plate_area
from groundfit.models.base.solution import Points
from groundfit.models.plate.ags4 import FIELDS, explanations, is_buried, is_pile
from groundfit.readers.particulars import date_of, particulars
from groundfit.reduction.signals.columns import seating
from groundfit.results import Fit, ParameterSet, facts_of
from groundfit.settings import Quantity
from groundfit.theory import Array

_KEYS = "LOCA_ID::ID PLTG_DPTH:m:2DP PLTG_TESN::X PLTG_CYC::X"
# Heading, unit and type. Readings get more decimals than is usual, so that they fit again alike.
_GROUPS = {
    "PROJ": "PROJ_ID::ID PROJ_NAME::X PROJ_MEMO::X",
    "TRAN": "TRAN_ISNO::X TRAN_DATE:yyyy-mm-dd:DT TRAN_PROD::X TRAN_STAT::X TRAN_DESC::X "
    "TRAN_AGS::X TRAN_RECV::X TRAN_DLIM::X TRAN_RCON::X TRAN_REM::X",
    "TYPE": "TYPE_TYPE::X TYPE_DESC::X",
    "UNIT": "UNIT_UNIT::X UNIT_DESC::X",
    "LOCA": "LOCA_ID::ID LOCA_NATE:m:2DP LOCA_NATN:m:2DP LOCA_CNGE::X",
    "PLTG": f"{_KEYS} PLTG_PDIA:mm:3DP PLTG_SEAT:kN:3DP PLTG_FA0::3DP PLTG_FA1::3DP "
    "PLTG_FA2::3DP PLTG_SMOD:MPa:1DP PLTG_EV2:MPa:1DP "
    "PLTG_MOSR:MPa/m:1DP PLTG_DATE:yyyy-mm-dd:DT PLTG_REM::X PLTG_METH::X PLTG_CONT::X",
    "PLTT": f"{_KEYS} PLTT_STG::X PLTT_TIME:min:2DP PLTT_LOAD:kN:6DP PLTT_SET1:mm:6DP PLTT_REM::X",
}
_TYPES = {"ID": "Unique identifier", "X": "Text", "DT": "Date in international format"} | {
    f"{count}DP": f"Value; required number of decimal places, {count}" for count in (1, 2, 3, 6)
}
_UNITS = {
    "yyyy-mm-dd": "year, month and day", "m": "metre", "mm": "millimetre", "min": "minute",
    "kN": "kilonewton", "MPa": "megapascal", "MPa/m": "megapascal per metre",
}  # fmt: skip
_REMARK = (
    "PLTT holds the last reading of each load step, and PLTT_SET1 is the mean of the gauges. "
    "A character outside ASCII is written as a backslash, u and four hexadecimal digits (UTF-16)."
)
_NO_DATE = "Not stated"
"""TRAN_DATE must not be empty, and no date is made up. So it is then typed as text."""
_RESULTS = {
    "PLTG_FA0": 3,
    "PLTG_FA1": 3,
    "PLTG_FA2": 3,
    "PLTG_SMOD": 1,
    "PLTG_EV2": 1,
    "PLTG_MOSR": 1,
}
"""The fields of PLTG that hold results, in order, with their decimals."""
_OF_PLACE = ("easting", "northing", "chainage")
_NOT_PLAIN = re.compile(r"[^ -~]|\\(?=u[0-9a-f]{4})")
_DEPTH = Quantity("depth", "depth of the test", "m", "not negative")


def _iso_date(value: object) -> str:
    """A date of the config, which TOML gives as a date or as text."""
    if value != "" and not (str(value)[:4].isdigit() and _date(str(value))):
        raise ValueError('write the date with its year first, such as "2026-03-31"')
    return _date(str(value))


class Transfer(BaseModel):
    """What the TRAN group says of the file's issue: the table [ags4] of a config."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    issue: str = ""
    date: Annotated[str, BeforeValidator(_iso_date)] = ""
    producer: str = ""
    status: str = ""
    recipient: str = ""
    description: str = ""


class Plate(TypedDict):
    """One plate test's share of the file, with its numbers already written as text."""

    test: str
    diameter: str
    seating: str
    cycles: list[str]
    remarks: list[str]
    steps: list[str]
    """Its PLTT rows, without the test's keys."""


def without_piles(plates: Sequence[Plate], parameters: ParameterSet) -> list[Plate]:
    """A test on a pile has no place in PLTG."""
    piles = {fit.test for fit in parameters.fits if is_pile({*fit.settings, *fit.facts})}
    return [plate for plate in plates if plate["test"] not in piles]


def plate_of(curve: Curve) -> Plate | None:
    """None for any other kind of test than a plate test."""
    points, area = curve.points, plate_area(curve.settings)
    if not area or not points.keys() >= {"pressure", "settlement", "cycle", "step"}:
        return None
    if is_buried(curve.settings):
        return None
    seated = seating("pressure", curve.settings)
    is_added = bool(curve.settings.get("add_seating_load"))
    loads = (points["pressure"] - ((seated or 0.0) if is_added else 0.0)) * area
    columns = (loads, 1000 * points["settlement"], points["excluded"])
    cycle_names = _cycle_names(points)
    steps = [
        _fields(*key, _number(load, 6), _number(settlement, 6), reason and f"Not fitted: {reason}")
        for key, load, settlement, reason in zip(
            _step_keys(points, cycle_names), *(column.tolist() for column in columns), strict=True
        )
    ]
    remarks = ["The fitted values add the seating load to PLTT_LOAD."] if is_added else []
    if width := curve.settings.get("plate_width"):
        remarks.append(
            f"The plate is {1000 * width:g} mm by {1000 * area / width:g} mm. PLTG_PDIA is the "
            "diameter of a circle of that area."
        )
    return {
        "test": curve.test,
        "diameter": _number(2000 * math.sqrt(area / math.pi), 3),
        "seating": _number(None if seated is None else seated * area, 3),
        "cycles": cycle_names,
        "remarks": remarks,
        "steps": steps,
    }


def _cycle_names(points: Points) -> list[str]:
    """The source's name for each load cycle, if its cycles are those of the readings."""
    count = int(points["cycle"].max())
    labels = map(_label, points.get("source_cycle", points["cycle"]).tolist())
    pairs = sorted(set(zip(points["cycle"].tolist(), labels, strict=True)))
    names = [name for _, name in pairs]
    is_one_each = len(names) == len(set(names)) == count and all(names)
    return names if is_one_each else [str(number) for number in range(1, count + 1)]


def _step_keys(points: Points, cycle_names: list[str]) -> list[tuple[str, str, str]]:
    """Each step's cycle, stage and time. Stages keep the source's names, unless those clash."""
    cycles = [cycle_names[cycle - 1] for cycle in points["cycle"].tolist()]
    times = [_number(seconds / 60, 2) for seconds in _time_in_stage(points).tolist()]
    stages = [_label(stage) for stage in points["stage"].tolist()] if "stage" in points else [""]
    if not all(stages) or len(set(zip(cycles, stages, times, strict=True))) < len(cycles):
        stages = [str(number) for number in range(1, len(cycles) + 1)]
    return list(zip(cycles, stages, times, strict=True))


def _label(stage: float | str | None) -> str:
    if isinstance(stage, float):
        return f"{stage:.12g}" if math.isfinite(stage) else ""
    return "" if stage is None else str(stage)


def _time_in_stage(points: Points) -> Array:
    """The time of each step's last reading since its load was applied [s], or NaN if untimed."""
    untimed = np.full(points["cycle"].size, np.nan)
    duration, clock = points.get("duration", untimed), points.get("last_time", untimed)
    since_last_step = np.diff(clock, prepend=0.0)
    # A clock that starts again in each stage already shows the time in the stage.
    runs_on = np.all(since_last_step[1:] > 0) and not np.any(duration[2:] == clock[2:])
    return np.where(np.isfinite(duration), duration, since_last_step if runs_on else clock)


def ags4_text(
    parameters: ParameterSet,
    plates: Sequence[Plate],
    laboratory: str,
    job: str,
    transfer: Transfer | None = None,
    issued: str = "",
) -> str:
    """`issued` is the date of issue, for a file whose `transfer` gives none."""
    fits = defaultdict(list)
    for fit in parameters.fits:
        fits[fit.test].append(fit)
    facts = {test: facts_of(own) for test, own in fits.items()}
    keys = _keys({plate["test"]: facts[plate["test"]] for plate in plates})
    general, readings = [], []
    for plate in plates:
        test = plate["test"]
        key, told = _fields(*keys[test]), {"contractor": laboratory} | facts[test]
        general += [f"{key},{row}" for row in _cycles(plate, fits[test], told, parameters.made_up)]
        readings += [f"{key},{row}" for row in plate["steps"]]

    made_up = MADE_UP if parameters.made_up else ""
    last = max(_date(facts[test].get("date", "")) for test in keys)
    transfer, remarks = transfer or Transfer(), [_REMARK]
    day = transfer.date or _date(issued)
    if last and not day:
        remarks.append("TRAN_DATE is the date of the last test.")
    if others := [test for test in fits if test not in keys]:
        remarks.append(f"Left out, as they are not plate tests of known size: {listing(others)}.")
    remarks += [f"{each.test} is withdrawn: {each.reason}" for each in parameters.withdrawn]
    held = (each for each in parameters.held_back if each.test not in fits)
    remarks += dict.fromkeys(f"{each.test} is held back. {each.reason}" for each in held)
    transfer = transfer.model_copy(update={"date": day or last or _NO_DATE})
    headings = dict(_GROUPS)
    if transfer.date == _NO_DATE:
        headings["TRAN"] = headings["TRAN"].replace("yyyy-mm-dd:DT", ":X")
    rows: dict[str, Iterable[str]] = {
        "PROJ": [_fields(job.strip() or parameters.campaign, parameters.title, made_up)],
        "TRAN": [_transfer_row(parameters, transfer, laboratory, remarks)],
        "TYPE": [_fields(*pair) for pair in _TYPES.items()],
        "UNIT": [_fields(*pair) for pair in _UNITS.items()],
        "LOCA": _locations(keys, facts),
        "PLTG": general,
        "PLTT": readings,
    }
    return "\r\n".join(
        line for name, own in rows.items() for line in _group(name, headings[name], own)
    )


def _transfer_row(
    parameters: ParameterSet, given: Transfer, laboratory: str, remarks: list[str]
) -> str:
    program = f"groundfit {parameters.version}"
    description = given.description.strip() or f"Plate-load tests, fitted by {program}."
    return _fields(
        given.issue.strip() or "1",
        given.date,
        given.producer.strip() or laboratory.strip() or program,
        given.status.strip() or "Draft",
        f"{description} {MADE_UP}" if parameters.made_up else description,
        "4.1.1",
        given.recipient.strip() or "Not stated",
        "|",
        "+",
        " ".join(remarks),
    )


def _group(name: str, headings: str, rows: Iterable[str]) -> Iterator[str]:
    yield _fields("GROUP", name)
    described = zip(*(column.split(":") for column in headings.split()), strict=True)
    for descriptor, cells in zip(("HEADING", "UNIT", "TYPE"), described, strict=True):
        yield _fields(descriptor, *cells)
    yield from (f'"DATA",{row}' for row in rows)
    yield ""


def _locations(
    keys: Mapping[str, tuple[str, str, str]], facts: Mapping[str, Mapping[str, str]]
) -> Iterator[str]:
    """The LOCA rows. Tests that share a location give it their facts together."""
    told: dict[str, dict[str, str]] = defaultdict(dict)
    for test, (location, _, _) in keys.items():
        told[location] |= {name: facts[test][name] for name in _OF_PLACE if name in facts[test]}
    for location, own in told.items():
        place = particulars(own)
        coordinates = (_number(place.easting, 2), _number(place.northing, 2))
        yield _fields(location, *coordinates, own.get("chainage", ""))


def _keys(facts: Mapping[str, Mapping[str, str]]) -> dict[str, tuple[str, str, str]]:
    """Location, depth and reference. A test from AGS4 keeps its own, unless they clash."""
    keys = {}
    for test, own in facts.items():
        is_keyed = "test_reference" in own and "location" in own
        location, reference = (own["location"], own["test_reference"]) if is_keyed else (test, "1")
        keys[test] = location, _depth(own.get("depth", "")), reference
    counts = Counter(keys.values())
    return {test: key if counts[key] == 1 else (test, *key[1:]) for test, key in keys.items()}


def _cycles(
    plate: Plate, fits: Sequence[Fit], facts: Mapping[str, str], made_up: bool
) -> Iterator[str]:
    """A test's PLTG rows, without their keys: one for each load cycle."""
    remarks = [MADE_UP, *plate["remarks"]] if made_up else list(plate["remarks"])
    cells: dict[tuple[str, int], float] = {}
    for fit in fits:
        if not (names := fit.results.keys() & FIELDS.keys()):
            continue
        if fit.verdict == "unusable":
            remarks.append(f"{fit.model}: {left_out(fit, for_client=True)}")
            continue
        values = fit.values
        cells |= {
            (field.heading, field.cycle): field.scale * values[name]
            for name in names & values.keys()
            for field in FIELDS[name]
        }
        remarks += [
            f"{heading} is empty: the test shows only that it is at least {scale * least:.1f}."
            for name in sorted(names - values.keys())
            if (least := fit[name].low) is not None
            for heading, _, scale in FIELDS[name][:1]
        ]
        remarks += [*explanations(values), *doubts(fit, for_client=True)]
    day = _date(facts.get("date", ""))
    place = particulars({name: facts[name] for name in _OF_PLACE if name in facts})
    in_fields = {
        "date": day,
        "depth": _depth(facts.get("depth", "")),
        "easting": _number(place.easting, 2),
        "northing": _number(place.northing, 2),
        "layer": "",
    }
    for name, understood in in_fields.items():
        if name in facts and not understood:
            remarks.append(f"The {name} is given as {facts[name]}.")
    for cycle, cycle_name in enumerate(plate["cycles"], start=1):
        yield _fields(
            cycle_name,
            plate["diameter"],
            plate["seating"],
            *(_number(cells.get((name, cycle)), decimals) for name, decimals in _RESULTS.items()),
            day,
            " ".join(dict.fromkeys(remarks)),
            facts.get("standard", ""),
            facts["contractor"],
        )


@lru_cache(maxsize=1024)
def _depth(text: str) -> str:
    try:
        return _number(_DEPTH.parse(text), 2)
    except InputError:
        return ""


@lru_cache(maxsize=1024)
def _date(text: str) -> str:
    """Empty unless the text can mean only one day."""
    day = date_of(text)
    return day.isoformat() if day else ""


def _number(value: float | None, decimals: int) -> str:
    if value is None or not math.isfinite(value):
        return ""
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def _fields(*texts: str) -> str:
    """Quoted fields, in the ASCII that AGS4 demands."""
    line = '"' + '","'.join([text.replace('"', '""') for text in texts]) + '"'
    return _NOT_PLAIN.sub(lambda match: utf16_escape(match[0]), line)
