"""One K30 for plates of several sizes, beside the free power law of size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import plates as say
from groundfit.models.base.declaration import (
    Absent,
    Derived,
    Gathered,
    Joint,
    Member,
    Model,
    Predicted,
    Predictor,
    need,
)
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.joint_fits import series_of, shared
from groundfit.models.base.roles import plate_area
from groundfit.models.base.solution import Law, Points, Rival, Solution, Solve, Start
from groundfit.models.base.springs import Springs
from groundfit.models.base.wording import about
from groundfit.models.plate.springs import linear_spring
from groundfit.models.plate.subgrade.results import RESULTS
from groundfit.models.plate.subgrade.secants import SECANTS
from groundfit.models.plate.subgrade.size_correction import plate_sides
from groundfit.settings import Quantity, Values
from groundfit.theory import Array
from groundfit.theory.plate import STANDARD_WIDTH, size_factor

_SIZE = Quantity(
    "plate_size",
    "b: the plate's diameter, or its shorter side",
    "m",
    label="Size of the plate",
    symbol="b",
)
_FOOTING = ("footing_width", "footing_length", "eccentricity", "footing_pressure", "footing_load")
_POWER_CONSTANTS = (
    Quantity(
        "k30_power",
        "K30 of the law K = K30 (b / 0.3 m)^-n, where b is the plate's width and n is fitted",
        "kN/m³",
        label="Modulus of a 30 cm plate, by the power law",
    ),
    Quantity(
        "size_exponent",
        "n of that law, which says how fast the modulus falls with size. Clay has 1",
        "1",
        "any",
        label="Size exponent",
        symbol="n",
    ),
)
_EQUATIONS = {"sand": "K = K_30 ((b + 0.3) / (2 b))^2", "clay": "K = K_30 0.3 / b"}


def _power(points: Points, constants: Values) -> Array:
    return np.asarray(
        constants["k30_power"]
        * (points["plate_size"] / STANDARD_WIDTH) ** -constants["size_exponent"]
    )


def _terzaghi(points: Points, constants: Values) -> Array:
    sides = zip(points["plate_size"], points.get("long_side", points["plate_size"]), strict=True)
    return np.array([constants["k30"] * size_factor(*pair, constants["soil"]) for pair in sides])


_POWER = Law("K = K_30 (b / 0.3)^(-n)", "k_plate", ("plate_size",), _power, relative=True)


def _law(values: Values) -> Law:
    if "soil" not in values:
        return _POWER
    return Law(
        _EQUATIONS[values["soil"]],
        "k_plate",
        ("plate_size",),
        _terzaghi,
        relative=True,
        rivals=[Rival("power law", _POWER, _power_starts)],
    )


def _power_starts(points: Points) -> dict[str, Start]:
    slope, height = np.polyfit(
        np.log(points["plate_size"] / STANDARD_WIDTH), np.log(points["k_plate"]), 1
    )
    return {"k30_power": Start(math.exp(height)), "size_exponent": Start(-float(slope), 1.0)}


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    power = solve(_POWER, points, _power_starts(points))
    if "soil" not in settings:
        return power
    each = points["k_plate"] / _terzaghi(points, {**settings, "k30": 1.0})
    own = solve(_law(settings), points, {"k30": Start(float(np.exp(np.log(each).mean())))})
    return replace(own + power, findings=own.findings, statistics=own.statistics)


def _derive(footing: Callable[[float | Absent, Values], Derived], values: Values) -> Derived:
    if "k30" not in values:
        return {"k30": Absent(about(say.NO_SOIL, RESULTS["k30"]))}
    return footing(values["k30"], values)


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    main = replace(main, y=Axis("Modulus of the plate", "kN/m³"))
    if "k30" not in values:
        return [main]
    sizes = np.linspace(points["plate_size"].min(), points["plate_size"].max(), 40)
    power = _power({"plate_size": sizes}, values)
    return [main.plus(Trace(sizes, power, "dashed", "free power law", 1))]


def _predict(values: Values) -> Predicted:
    if "plate_size" not in values:
        raise InputError(
            "plate_size is needed.", "Set it, or for a footing use: groundfit predict subgrade"
        )
    law = _law(values) if "k30" in values else _POWER
    if law is _POWER:
        need(values, *_POWER_CONSTANTS)
    points = {"plate_size": np.array([values["plate_size"]])}
    return {"k_plate": float(law.function(points, values)[0])}, []


def _gather(members: Sequence[Member]) -> list[Gathered]:
    sized = [
        member._replace(values={**member.values, "plate_size": plate_sides(member.values)[0]})
        for member in members
        if member.model == "subgrade" and "k_plate" in member.values and plate_area(member.values)
    ]
    gathered = []
    series = list(series_of("all plate sizes", sized, ["plate_size"], (*SECANTS, "soil")))
    joined = {member.test for _, group in series for member in group}
    others = [member.test for member in sized if member.test not in joined]
    findings = [say.ONE_SOIL_ASSUMED(), *([say.UNLIKE_PLATES(tests=others)] if others else [])]
    for name, group in series:
        short, long = np.array([plate_sides(member.values) for member in group]).T
        moduli = np.array([member.values["k_plate"] for member in group])
        points = {"plate_size": short, "long_side": long, "k_plate": moduli}
        settings = shared(group, ("soil", *_FOOTING))
        gathered.append(Gathered(name, points, settings, group, findings, {"long_side": "m"}))
    return gathered


def sizes_joint(single: Model, footing: Callable[[float | Absent, Values], Derived]) -> Joint:
    """`footing` gives a footing's results from K30."""
    results = single.results
    model = Model(
        name="subgrade-sizes",
        title="Plate load tests of several sizes",
        summary="One K30 for plates of several sizes",
        source="Terzaghi's size correction, and a free power law",
        valid_for="uniform sand or clay; never checked against a real series of plate sizes",
        roles=(_SIZE, results["k_plate"]),
        settings=tuple(s for s in single.settings if s.name in ("soil", *_FOOTING)),
        constants=(replace(results["k30"], basis="fitted"), *_POWER_CONSTANTS),
        derived=(results["k_footing"], results["footing_settlement"]),
        headline=("k30", "size_exponent"),
        law=_law,
        springs=Springs(linear_spring),
        calibrate=_calibrate,
        derive=partial(_derive, footing),
        draw=_draw,
        predictor=Predictor(_predict),
    )
    return Joint(model, _gather)
