"""Earth-pressure cells: which can be trusted, their resultant, and where contact ends.

Cells are judged against the elastic pressure, which follows from the load and its place alone.
"""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.models.tilt import law
from groundfit.models.tilt.cell_pressures import Cell, computed_pressure
from groundfit.record import Column
from groundfit.reduction.reducers.footing.motion import counting
from groundfit.reduction.reducers.reduced import Reduced
from groundfit.settings import Values
from groundfit.theory import Array, boussinesq

_FIRM = 0.25
"""Below this share of the mean pressure on the effective area, a cell may have lifted."""
_SILENT, _APART = 0.1, 2.5
"""A dead cell's share of what it should read, and a doubtful one's factor from the others."""
_TOUCHING = 0.05
"""A cell in contact reads at least this share of the mean pressure on the effective area."""
_RESULTANT = {"cell_load": "kN", "cell_x": "m", "cell_y": "m", "contact_end": "m"}
_BALANCE = 0.2
"""The share of the load by which the resultant of sound cells may miss it."""
_FLAGS = {
    "dead": "Dead, reading nothing where there must be pressure",
    "doubtful": "Doubtful, far from what the other cells or its own earlier readings show",
    "misplaced": "Misplaced, with no x or y, or beside the base with no depth",
}
_FIRM_BURIED = 0.1
"""A buried cell is judged if it should carry this share of what the most loaded one should."""


def cell_readings(
    columns: list[Column], readings: Array, load: Array, virgin: NDArray[np.bool_], settings: Values
) -> Reduced:
    """`readings` has one row a load step, and one column a cell."""
    findings = []
    if load[0] == 0:
        readings = readings - np.nan_to_num(readings[0])
    readings = readings * [counting(column) for column in columns]
    if np.nansum(np.sign(readings) * np.sqrt(np.abs(readings))) < 0:
        readings = -readings
        findings.append(say.CELLS_TURNED())
    rising = virgin & (load > 0)
    cells = _judged(_cells(columns, settings), readings[rising], load[rising], settings)
    for state, meaning in _FLAGS.items():
        if names := [quote(cell.name) for cell in cells if cell.state == state]:
            findings.append(say.CELL_LEFT_OUT(state=meaning, cells=names))
    if names := [quote(cell.name) for cell in cells if cell.state == "lifted"]:
        findings.append(say.CELL_LIFTED(cells=names))

    points = {cell.name: readings[:, index] for index, cell in enumerate(cells)}
    unit_of = dict.fromkeys(points, "kPa") | _RESULTANT
    if trusted := [i for i, cell in enumerate(cells) if cell.is_trusted and not cell.depth]:
        places = np.array([(cells[index].x, cells[index].y) for index in trusted])
        found = [
            _resultant(places, row[trusted], level, settings)
            for row, level in zip(readings, load.tolist(), strict=True)
        ]
        points = dict(zip(_RESULTANT, np.array(found).T, strict=True)) | points
        findings += _balance(np.array(found)[rising], load[rising], settings)
        findings += _bracket([cells[index] for index in trusted], settings)
    return Reduced(points, unit_of, findings, {"cells": [cell._asdict() for cell in cells]})


def _cells(columns: list[Column], settings: Values) -> list[Cell]:
    names = [re.sub(r"(?i)^cell\s+|\s*[(\[].*", "", column.header) for column in columns]
    cells, repeats = [], Counter(names)
    for number, (name, column) in enumerate(zip(names, columns, strict=True), start=1):
        x, y, depth = (column.placement.get(key, 0.0) for key in ("x", "y", "depth"))
        half_width, half_length = settings["width"] / 2, settings["length"] / 2
        is_beside = max(abs(x) / half_width, abs(y) / half_length) > 1 + 1e-12 and not depth
        state = "misplaced" if is_beside or not column.placement.keys() - {"counts"} else "sound"
        label = f"cell {name} #{number}" if repeats[name] > 1 else f"cell {name}"
        cells.append(Cell(label, x, y, depth, state))
    return cells


def _judged(cells: list[Cell], readings: Array, load: Array, settings: Values) -> list[Cell]:
    if not load.size:
        return cells
    mean = 1 / np.prod(law.effective_sides(settings))
    expected = np.array(
        [
            0.0 if c.state == "misplaced" else computed_pressure(settings, np.ones(()), c)
            for c in cells
        ]
    )
    per_load = readings / load[:, None]
    usual = np.array(
        [
            np.median(own[np.isfinite(own)]) if np.isfinite(own).any() else np.nan
            for own in per_load.T
        ]
    )
    buried = np.array([cell.depth > 0 for cell in cells])
    firm = expected > np.where(buried, _FIRM_BURIED * expected[buried].max(initial=0), _FIRM * mean)
    shares = usual / np.where(firm, expected, np.nan)
    judged = []
    for index, cell in enumerate(cells):
        peers = shares[(buried == buried[index]) & (shares >= _SILENT)]
        apart = shares[index] / (np.median(peers) if peers.size > 2 else 1.0)
        # Even at collapse the ground touches wherever the elastic pressure is this high.
        stays = firm[index] and (buried[index] or expected[index] > 0.5 * mean)
        if cell.state == "misplaced":
            state = cell.state
        elif np.isnan(usual[index]) or abs(shares[index]) < _SILENT:
            state = "dead"
        elif not firm[index]:
            state = "lifted" if not buried[index] and usual[index] < _TOUCHING * mean else "sound"
        elif not 1 / _APART < apart < _APART or (
            stays and per_load[-1, index] < usual[index] / _APART
        ):
            state = "doubtful"
        else:
            state = "sound"
        judged.append(cell._replace(state=state))
    return judged


def _resultant(places: Array, pressures: Array, load: float, settings: Values) -> list[float]:
    """The force, its x and y, and the end of contact, of a plane through the loaded cells.

    The plane may slope only along an axis on which the cells differ. Where they do not differ
    along the eccentricity, there is no answer.
    """
    sides, place = (settings["width"], settings["length"]), np.array(law.place_of_load(settings))
    touching = pressures > _TOUCHING * load / np.prod(law.effective_sides(settings))
    if load <= 0 or not touching.any():
        return [np.nan] * 4
    slopes = np.ptp(places[touching], axis=0) > 1e-3 * np.array(sides)
    terms = np.column_stack([np.ones(touching.sum()), places[touching][:, slopes]])
    fitted, _, rank, _ = np.linalg.lstsq(terms, pressures[touching], rcond=1e-4)
    if rank < terms.shape[1] or np.any((place != 0) & ~slopes):
        return [np.nan] * 4
    gradient = np.zeros(2)
    gradient[slopes] = fitted[1:]
    x, y = boussinesq.cell_centres(*sides, (100, 100))
    field = np.maximum(fitted[0] + gradient[0] * x + gradient[1] * y, 0)
    axis = _loaded_axis(settings)
    on_line = fitted[0] + gradient[1 - axis] * place[1 - axis]
    lifts = abs(gradient[axis]) * sides[axis] / 2 > abs(on_line)
    return [
        float(field.mean() * np.prod(sides)),
        float(np.average(x, weights=field)),
        float(np.average(y, weights=field)),
        float(-on_line / gradient[axis]) if lifts else np.nan,
    ]


def _loaded_axis(settings: Values) -> int:
    x, y = law.place_of_load(settings)
    return int(abs(y) / settings["length"] > abs(x) / settings["width"])


def _balance(resultants: Array, load: Array, settings: Values) -> Iterator[Finding]:
    known = np.isfinite(resultants[:, 0])
    if not known.any():
        yield say.NO_RESULTANT()
        return
    share = float(np.median(resultants[known, 0] / load[known]))
    x, y = (units.show(round(place, 3), "m") for place in np.median(resultants[known, 1:3], axis=0))
    kind = say.CELLS_OUT_OF_BALANCE if abs(share - 1) > _BALANCE else say.CELL_RESULTANT
    yield kind(share=share, x=x, y=y)


def _bracket(cells: list[Cell], settings: Values) -> Iterator[Finding]:
    """Between which cells a one-way load's contact ends, which needs no assumed shape."""
    place, axis = law.place_of_load(settings), _loaded_axis(settings)
    sign = np.sign(place[axis])
    lifted, loaded = (
        [sign * (cell.x, cell.y)[axis] for cell in cells if cell.state == state]
        for state in ("lifted", "sound")
    )
    if lifted and loaded and not place[1 - axis] and max(lifted) < min(loaded):
        inner, outer = (units.show(sign * end, "m") for end in (max(lifted), min(loaded)))
        yield say.END_OF_CONTACT(axis="xy"[axis], inner=inner, outer=outer)
