"""The pressure at which a sand wall collapses under a smooth rigid strip as wide as itself."""

from dataclasses import dataclass

import numpy as np

from groundfit.errors import InputError
from groundfit.theory import Array
from groundfit.theory.case_rules import require
from groundfit.theory.sand_wall import characteristics
from groundfit.theory.sand_wall.walls import Walls, wall_side_state

GREATEST_STEPS = 400
"""Of depth, and of the fan."""
GREATEST_NODES = 4_000_000
"""Over all the cases of one call: 965 cases on the default mesh, in under 500 MB."""


@dataclass(frozen=True)
class Collapse:
    """The right half of each wall. x [m] runs from the interface into the clay, and y [m] down."""

    walls: Walls
    bearing_pressure: Array
    """Ps [kPa], the mean pressure under the strip."""
    plastic_depth: Array
    """H [m]. The result holds only for a wall that is deeper than this."""
    contact_x: Array
    """[*cases, point], from the wall's edge at 0 to its centre at -B/2."""
    contact_pressure: Array
    """[*cases, point], in kPa."""
    nodes: Array
    """[*cases, minus line, node, quantity], padded with NaN. The quantities are x, y, the mean
    stress [kPa] and the direction of the major principal stress [degrees from x towards y]."""


def solve(walls: Walls, depth_steps: int = 40, fan_steps: int = 20) -> Collapse:
    """March slip lines from the interface up to the load, for all the cases at once.

    The depth H of the last line is adjusted until that line ends at the wall's centre. Ps is the
    trapezoidal mean of the contact pressure; its error falls with the square of the steps. The
    stress field is not extended beyond the plastic region, so Ps is not a proven lower bound.
    """
    _check_mesh(walls.width.size, depth_steps, fan_steps)
    soil = characteristics.Soil(walls.friction, walls.wall_cohesion, walls.sand_unit_weight)
    half_width = walls.width / 2

    def interface(plastic_depth: Array) -> Array:
        depths = np.multiply.outer(np.arange(1, depth_steps + 1) / depth_steps, plastic_depth)
        return np.stack([np.zeros_like(depths), depths, *wall_side_state(walls, depths)])

    # A case that breaks down turns to NaN, and is refused below.
    with np.errstate(all="ignore"):
        fan = characteristics.fan(soil, *wall_side_state(walls, 0), fan_steps)
        net, converged = characteristics.march_to_width(soil, fan, interface, half_width)
        folded = characteristics.folded(net, half_width)
        weights = np.maximum(walls.clay_unit_weight, walls.sand_unit_weight)
        weight_ratio = weights * walls.width / walls.undrained_strength
    remedy = (
        "The theory suits walls with unit weight × width / undrained strength up to about 1, "
        "and friction angles of 25 to 50°. Check the inputs and their units."
    )
    where = " at a friction angle of {:g}°, with unit weight × width / undrained strength = {:.3g}"
    shown = walls.friction_angle, weight_ratio
    require(~folded, "the net of slip lines has folded over itself" + where, remedy, *shown)
    require(converged, "the slip lines did not converge" + where, remedy, *shown)

    x, pressure = characteristics.contact(soil, net)
    net[3] = np.degrees(net[3])
    return Collapse(
        walls=walls,
        bearing_pressure=np.asarray(np.trapezoid(pressure, x, axis=0) / x[-1]),
        plastic_depth=net[1, -1, 0].copy(),
        contact_x=np.moveaxis(x, 0, -1),
        contact_pressure=np.moveaxis(pressure, 0, -1),
        nodes=np.moveaxis(net, (0, 1, 2), (-1, -3, -2)),
    )


def _check_mesh(cases: int, depth_steps: int, fan_steps: int) -> None:
    for name, steps in (("depth_steps", depth_steps), ("fan_steps", fan_steps)):
        if not isinstance(steps, int | np.integer) or not 4 <= steps <= GREATEST_STEPS:
            raise InputError(
                f"{name} is {steps}.", f"It must be a whole number from 4 to {GREATEST_STEPS}."
            )
    nodes = cases * (depth_steps + 1) * (fan_steps + 2 * depth_steps + 1)
    if nodes > GREATEST_NODES:
        raise InputError(
            f"{cases:,} cases on this mesh need {nodes:,} nodes; the limit is {GREATEST_NODES:,}.",
            "Solve fewer cases at a time, or use fewer steps.",
        )
