"""The slip-line theory of a sand wall in soft clay."""

from dataclasses import fields
from functools import lru_cache

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import sand_wall as say
from groundfit.findings.kinds import Term
from groundfit.models.base.declaration import Model, Predicted, Predictor, need
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.roles import UNIT_WEIGHT
from groundfit.settings import Choice, Quantity, Values
from groundfit.theory import Array, sand_wall

CONFINING = Quantity(
    "confining_pressure",
    "surcharge Pc on the surface of the clay",
    "kPa",
    "not negative",
    label="Confining pressure",
    symbol="P_c",
)
STRENGTH = Quantity(
    "undrained_strength",
    "undrained shear strength Cu of the clay",
    "kPa",
    label="Undrained shear strength",
    symbol="C_u",
)
BEARING = Quantity(
    "bearing_pressure",
    "mean pressure Ps on the wall at failure",
    "kPa",
    label="Bearing pressure",
    symbol="P_s",
)
CLAY_WEIGHT = Quantity(
    "clay_unit_weight",
    "total unit weight of the clay",
    UNIT_WEIGHT,
    "not negative",
    label="Unit weight of the clay",
    symbol="γ_c",
)
FRICTION = Quantity("friction_angle", "friction angle of the sand", "deg", symbol="φ")
BODY = (
    Quantity("width", "full width B of the wall", "m", label="Width of the wall", symbol="B"),
    CLAY_WEIGHT,
    Quantity(
        "sand_unit_weight",
        "unit weight of the sand",
        UNIT_WEIGHT,
        "not negative",
        label="Unit weight of the sand",
        symbol="γ_s",
    ),
)
WALL = (
    *BODY,
    FRICTION,
    Quantity(
        "roughness",
        "shear stress on the side of the wall divided by Cu: 0 is smooth and 1 is rough",
        "1",
        "not negative",
        default=1.0,
        label="Roughness of the wall",
    ),
)
_MESH = (
    Quantity("depth_steps", "divisions of the slip-line net down the side of the wall", default=40),
    Quantity("fan_steps", "divisions of the fan at the edge of the loaded strip", default=20),
)
_FACTORS = tuple(
    Quantity(
        name,
        f"bearing capacity factor that multiplies {term}",
        "1",
        "any",
        label=f"Bearing capacity factor for {cause}",
        symbol=symbol,
    )
    for name, symbol, term, cause in (
        ("N_c", "N_c", "Cu", "strength"),
        ("N_q", "N_q", "Pc", "surcharge"),
        ("N", "N", "Pc² / Cu", "the square of the surcharge"),
        ("N_gamma_c", "N_γc", "the clay's unit weight times B", "the clay's weight"),
        ("N_gamma_s", "N_γs", "the sand's unit weight times B", "the sand's weight"),
    )
)
_TESTED_ANGLES = (25.0, 50.0)
_MOST_AT_ONCE = 500
"""Walls are solved in batches of this size, to limit the memory."""
_DRAWN_LINES = 10
"""About this many slip lines of each family are drawn in the sand."""


def walls_of(values: Values) -> sand_wall.Walls:
    names = (item.name for item in fields(sand_wall.Walls))
    return sand_wall.make_walls(**{name: values[name] for name in names if name in values})


def slip_line_pressures(confining: Array, strength: Array, values: Values) -> Array:
    """The bearing pressure [kPa] of one wall at each pair of confining pressure and strength."""
    pairs, row = np.unique(np.column_stack([confining, strength]), axis=0, return_inverse=True)
    return _solved(pairs.tobytes(), *(values[item.name] for item in WALL))[row.ravel()]


# The comparison, the figures and the report each ask for the same walls.
@lru_cache(maxsize=16)
def _solved(pairs: bytes, *wall: float) -> Array:
    values = {item.name: value for item, value in zip(WALL, wall, strict=True)}
    rows = np.frombuffer(pairs).reshape(-1, 2)
    batches = (
        walls_of({**values, CONFINING.name: batch[:, 0], STRENGTH.name: batch[:, 1]})
        for batch in np.array_split(rows, 1 + len(rows) // _MOST_AT_ONCE)
    )
    return np.concatenate([sand_wall.solve(walls).bearing_pressure for walls in batches])


def outside_tested_range(walls: sand_wall.Walls) -> list[Finding]:
    findings = []
    angle, (least, most) = float(walls.friction_angle.max()), _TESTED_ANGLES
    if not least <= angle <= most:
        value, tested = f"{angle:.4g}°", f"{least:g} to {most:g}°"
        findings.append(say.OUTSIDE_SOLVER_RANGE(quantity=FRICTION, value=value, tested=tested))
    weight = np.maximum(walls.clay_unit_weight, walls.sand_unit_weight)
    if (ratio := float(np.max(weight * walls.width / walls.undrained_strength))) > 1 + 1e-9:
        quantity = Term("Unit weight × width / undrained_strength", "unit weight × width / Cu")
        value = f"{ratio:.3g}"
        findings.append(say.OUTSIDE_SOLVER_RANGE(quantity=quantity, value=value, tested="0 to 1"))
    return findings


def _collapse(values: Values) -> sand_wall.Collapse:
    need(values, *WALL, CONFINING, STRENGTH)
    steps = (values[item.name] for item in _MESH)
    return sand_wall.solve(walls_of(values), *(int(n) if n % 1 == 0 else n for n in steps))


def _predict(values: Values) -> Predicted:
    collapse = _collapse(values)
    found = {
        BEARING.name: float(collapse.bearing_pressure),
        "plastic_depth": float(collapse.plastic_depth),
    }
    warnings = [finding.text for finding in outside_tested_range(collapse.walls)]
    if values["factors"]:
        try:
            factors = sand_wall.five_factors(values["friction_angle"], values["roughness"])
            found |= {item.name: value for item, value in zip(_FACTORS, factors[:5], strict=True)}
        except InputError as error:
            warnings.append(
                f"There are no bearing capacity factors, as one of the cases from which they are "
                f"fitted has no solution: {error.cause}"
            )
    return found, warnings


def _as_one_trace(lines: list[Array]) -> Array:
    """The x and y of several lines, with NaN between them."""
    return np.vstack([part for line in lines for part in (line, [[np.nan, np.nan]])]).T


def _draw_prediction(values: Values) -> list[Panel]:
    collapse, half = _collapse(values), values["width"] / 2
    sand, clay = sand_wall.sand_net(collapse), sand_wall.clay_net(collapse)
    every = max(1, len(sand.minus) // _DRAWN_LINES)
    sand_x, sand_y = _as_one_trace(sand.plus[::every] + sand.minus[::-every])
    clay_x, clay_y = _as_one_trace(clay.plus + clay.minus)
    size = max(half + float(np.nanmax(clay_x)), float(np.nanmax(clay_y)))
    across = "Distance from the wall's centre"
    net = Panel(
        "Slip lines in one half",
        Axis(across, "m", limits=(0, size)),
        Axis("Depth", "m", downward=True, limits=(0, size)),
        (
            Trace(sand_x + half, sand_y, "thin", "sand", 1),
            Trace(clay_x + half, clay_y, "thin", "clay"),
            Trace([half, half, np.nan, 0, size], [0, size, np.nan, 0, 0], "guide"),
        ),
        to_scale=True,
    )
    x, pressure = collapse.contact_x + half, collapse.contact_pressure
    contact = Panel(
        "Contact pressure under the strip",
        Axis(across, "m"),
        Axis("Pressure", "kPa", limits=(0, float(pressure.max()))),
        (
            Trace(np.append(-x, x[::-1]), np.append(pressure, pressure[::-1]), "line", "contact"),
            Trace([-half, half], [values[BEARING.name]] * 2, "guide", "mean"),
        ),
    )
    return [net, contact]


MODEL = Model(
    name="sand-wall",
    title="Sand wall in soft clay",
    summary="Bearing pressure of a sand wall in soft clay, by slip lines",
    source="A reconstruction of the method of Matsuo, Asaoka and Saisho. Their computed "
    "values were not available as a check",
    valid_for="a long wall that is deeper than plastic_depth, under a smooth rigid strip of its "
    "own width, in undrained clay",
    roles=(CONFINING, STRENGTH),
    settings=(
        *WALL,
        Choice(
            "factors",
            "whether to give the five bearing capacity factors",
            (False, True),
            default=False,
        ),
        *_MESH,
    ),
    predictor=Predictor(
        _predict,
        values=(
            BEARING,
            Quantity(
                "plastic_depth",
                "depth that the failure zone reaches",
                "m",
                label="Depth of the failure zone",
                symbol="H",
            ),
            *_FACTORS,
        ),
        draw=_draw_prediction,
    ),
)
