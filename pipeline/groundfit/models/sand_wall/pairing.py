"""Pairs each wall test with the unconfined tests of its clay, for the fits of the bearing law."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from groundfit.errors import InputError, listing
from groundfit.findings import Finding
from groundfit.findings import sand_wall as say
from groundfit.models.base.declaration import Gathered, Member
from groundfit.models.base.starting_values import linear_starts
from groundfit.models.sand_wall import unconfined
from groundfit.models.sand_wall.bearing_law import CONSTANTS, CRITERIA, SETTLEMENTS, STRAINS, design
from groundfit.models.sand_wall.slip_lines import BEARING, CONFINING, STRENGTH, WALL
from groundfit.models.sand_wall.unconfined import CLAY, pressures_at

WALL_TEST = "wall-test"
_ALL = "all criteria"


def _shared_levels(members: Sequence[Member], name: str) -> list[float]:
    sets = ({round(level, 9) for level in member.values[name]} for member in members)
    return sorted(set.intersection(*sets))


def _refused(walls: Sequence[Member], cause: str, remedy: str) -> list[Gathered]:
    return [Gathered(_ALL, {}, {}, walls, refusal=InputError(cause, remedy))]


def all_criteria(members: Sequence[Member]) -> list[Gathered]:
    """Each wall test at each pair of criteria, with the mean strength of its clay's specimens."""
    specimens: dict[str, list[Member]] = {}
    stopped_early = []
    for member in members:
        if member.model == unconfined.MODEL.name and STRENGTH.name in member.values:
            specimens.setdefault(member.values.get(CLAY.name, ""), []).append(member)
        elif member.model == unconfined.MODEL.name:
            stopped_early.append(member.test)
    every = [member for member in members if member.model == WALL_TEST]
    walls = [wall for wall in every if wall.values[CLAY.name] in specimens]
    if not every or not (specimens or stopped_early):
        return []
    if not specimens:
        cause = "no unconfined test reached all of failure_strains, so there is no bearing law."
        return _refused(every, cause, "Set smaller failure_strains.")
    if not walls:
        wanted = listing(sorted({wall.values[CLAY.name] for wall in every}))
        named = listing(sorted(filter(None, specimens))) if any(specimens) else "none"
        return _refused(
            every,
            f"no wall test has a specimen of its clay, so there is no bearing law. The wall tests "
            f"name {wanted}, and the usable unconfined tests name {named}.",
            "Give both kinds of test the same name for each clay.",
        )
    clays = {wall.values[CLAY.name]: specimens[wall.values[CLAY.name]] for wall in walls}
    paired = [specimen for own in clays.values() for specimen in own]
    settlements = _shared_levels(walls, SETTLEMENTS.name)
    strains = _shared_levels(paired, STRAINS.name)
    if not settlements or not strains:
        name = STRAINS.name if settlements else SETTLEMENTS.name
        cause = f"the tests have none of their {name} in common, so there is no bearing law."
        return _refused(every, cause, f"Set {name} once, for the whole campaign.")
    strength = {
        clay: np.mean([unconfined.strengths(m.points, m.values, strains) for m in own], axis=0)
        for clay, own in clays.items()
    }
    bearing = [
        pressures_at(w.points["settlement"], w.points["pressure"], settlements) for w in walls
    ]
    columns: dict[str, Any] = {
        "label": np.array([wall.test for wall in walls], object),
        CONFINING.name: np.array([wall.values[CONFINING.name] for wall in walls]),
        STRENGTH.name: np.transpose([strength[wall.values[CLAY.name]] for wall in walls]),
        CRITERIA[0].name: np.array(settlements)[:, None, None],
        CRITERIA[1].name: np.array(strains)[:, None],
        BEARING.name: np.transpose(bearing)[:, None, :],
    }
    shape = len(settlements), len(strains), len(walls)
    points = {name: np.broadcast_to(values, shape).flatten() for name, values in columns.items()}
    settings = {SETTLEMENTS.name: settlements, STRAINS.name: strains}
    for item in WALL:
        if len(own := {wall.values.get(item.name) for wall in walls}) == 1 and None not in own:
            settings[item.name] = walls[0].values[item.name]
    unpaired = [wall.test for wall in every if wall.values[CLAY.name] not in specimens]
    findings = _remarks(unpaired, stopped_early)
    return [Gathered(_ALL, points, settings, walls + paired, findings)]


def _remarks(unpaired: list[str], stopped_early: list[str]) -> list[Finding]:
    findings = [say.STRENGTH_EXACT()]
    if unpaired:
        findings.append(say.WALLS_LEFT_OUT(tests=unpaired))
    if stopped_early:
        findings.append(say.SPECIMENS_LEFT_OUT(tests=stopped_early, strains=STRAINS))
    return findings


def each_criterion(members: Sequence[Member]) -> list[Gathered]:
    """One table of the wall tests for each pair of a failure settlement and a failure strain."""
    gathered = []
    for whole in all_criteria(members):
        if whole.refusal:
            continue
        pairs = list(product(whole.settings[SETTLEMENTS.name], whole.settings[STRAINS.name]))
        for row, (settlement, strain) in enumerate(pairs):
            points = {
                name: whole.points[name].reshape(len(pairs), -1)[row]
                for name in ("label", CONFINING.name, STRENGTH.name, BEARING.name)
            }
            name = f"{1000 * settlement:g} mm, {100 * strain:g} %"
            # If the tests are too few for a law, only the fit over all criteria reports that.
            bearing = points[BEARING.name]
            if bearing.size > len(CONSTANTS) and linear_starts(design(points), bearing):
                gathered.append(whole._replace(name=name, points=points, settings={}))
    return gathered
