"""Uplift of a buried slab, from a table of capacities or from the raw curves of pull tests."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from groundfit.findings import uplift as say
from groundfit.models.base.declaration import Gathered, Joint, Member, Model
from groundfit.models.base.roles import CREEP_WINDOW, GAUGE_ZEROS, LOAD, RAM_AREA, SETTLEMENT
from groundfit.models.uplift import predict as theory
from groundfit.models.uplift import pull_test
from groundfit.models.uplift.capacity_table import TABLE, WITH_EXPONENT
from groundfit.models.uplift.pull_test import DISPLACEMENT, WEIGHT
from groundfit.settings import Setting


def _gather(members: Sequence[Member]) -> list[Gathered]:
    """The curves that gave a factor, as a table of capacities for each method in use."""
    curves = [m for m in members if m.model == TABLE.name and DISPLACEMENT.name in m.points]
    findings = []
    if lacking := [member.test for member in curves if "factor" not in member.values]:
        findings.append(say.CURVES_LEFT_OUT(tests=lacking))
    methods = dict.fromkeys(member.values["calibrated_for"] for member in curves)
    gathered = []
    for method in methods:
        own = [m for m in curves if m.values["calibrated_for"] == method and m.test not in lacking]
        if len(own) < 2:
            continue
        points = {
            role.name: np.array([member.values[role.name] for member in own])
            for role in (*TABLE.roles, theory.THICKNESS)
        }
        points["label"] = np.array([member.test for member in own], object)
        points["soil"] = np.array([member.values.get("soil", "") for member in own], object)
        settings = {s.name: own[0].values[s.name] for s in (*theory.METHOD, WITH_EXPONENT)}
        name = f"all curves ({method})" if len(methods) > 1 else "all curves"
        gathered.append(Gathered(name, points, settings, own, findings))
    return gathered


def _adapt(given: Mapping[str, str]) -> Model:
    has_movement = "settlement" in given or DISPLACEMENT.name in given
    return _PULL_TEST if has_movement and "load" in given and "capacity" not in given else MODEL


MODEL = replace(
    TABLE,
    optional_roles=(
        *TABLE.optional_roles,
        replace(LOAD, meaning="pulling force, if the file is the curve of one test", sign="any"),
        replace(
            SETTLEMENT,
            meaning="displacement in such a file, with either sign",
            sign="any",
            label=DISPLACEMENT.label,
        ),
    ),
    settings=(*TABLE.settings, WEIGHT),
    joints=(Joint(TABLE, _gather),),
    adapt=_adapt,
)
_PULL_TEST = Model(
    name=TABLE.name,
    title="Uplift test",
    known_as=TABLE.known_as,
    summary="Capacity and yield load of a buried slab, read off a pull test",
    source=TABLE.source,
    valid_for="a test that was pulled past its peak, or held until the movement ran away",
    readings="whole curve",
    roles=(DISPLACEMENT, LOAD),
    settings=(
        *theory.INPUTS,
        *MODEL.settings,
        Setting("soil", "name of the soil, by which tests are grouped"),
        *CREEP_WINDOW,
        RAM_AREA,
        GAUGE_ZEROS,
    ),
    constants=(theory.FACTOR,),
    derived=pull_test.RESULTS,
    recorded=TABLE.recorded,
    headline=("capacity", "factor"),
    calibrate=pull_test.calibrate,
    draw=pull_test.draw,
    predictor=TABLE.predictor,
    adapt=_adapt,
)
