"""Kötter's equations for a rigid-plastic soil under a smooth load, marched along slip lines.

x points away from the load, y points down, and compression is positive. p is the mean stress, and
t the angle [rad] from x to the major principal stress. With μ = π/4 - φ/2:

    plus line    dy/dx = tan(t + μ)    dp + 2 (p tan φ + c) dt = γ (dy + tan φ dx)
    minus line   dy/dx = tan(t - μ)    dp - 2 (p tan φ + c) dt = γ (dy - tan φ dx)

An array of nodes holds x, y, p and t along its first axis, and has the cases on its last axes.
A net is indexed [quantity, row, node, *cases]. Each row is one minus line that ends under the load,
two nodes longer than the row before it, and is padded with NaN.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from groundfit.theory import Array
from groundfit.theory.case_rules import Mask

NODE_PASSES = 200
WIDTH_PASSES = 30
_NODE_TOLERANCE = 1e-12
_WIDTH_TOLERANCE = 1e-10


class Soil(NamedTuple):
    """φ [rad], c [kPa] and γ [kN/m³] of each case."""

    friction: Array
    cohesion: Array
    unit_weight: Array


def fan(soil: Soil, mean_stress: Array, direction: Array, steps: int) -> Array:
    """Nodes at the origin, at equal steps of t from (p0, t0) to t = π/2.

    p + c cot φ = (p0 + c cot φ) exp(2 (t - t0) tan φ)
    """
    directions = np.linspace(direction, np.pi / 2, steps + 1)
    # The floor keeps the limit p = p0 + 2 c (t - t0) at φ = 0.
    slope = np.maximum(np.tan(soil.friction), 1e-100)
    gain = np.expm1(2 * (directions - direction) * slope) / slope
    stresses = mean_stress + (mean_stress * slope + soil.cohesion) * gain
    return np.stack([np.zeros_like(stresses), np.zeros_like(stresses), stresses, directions])


def interior_nodes(soil: Soil, plus: Array, minus: Array) -> Array:
    """Where the plus lines from `plus` meet the minus lines from `minus`; NaN if not converged.

    Both equations are stepped by the trapezoidal rule, and repeated until p and t settle.
    """
    x_plus, y_plus, p_plus, t_plus = plus
    x_minus, y_minus, p_minus, t_minus = minus
    slope, spread = np.tan(soil.friction), np.pi / 4 - soil.friction / 2
    x_gap, y_gap, t_gap = x_minus - x_plus, y_minus - y_plus, t_minus - t_plus
    # The two chords turn together as t changes, so the angle between them is known at once.
    crossing = np.sin(t_gap / 2 - 2 * spread)
    plus_base, minus_base = t_plus / 2 + spread, t_minus / 2 - spread
    plus_rest, minus_rest = (p * slope + 2 * soil.cohesion for p in (p_plus, p_minus))
    p, t = (p_plus + p_minus) / 2, (t_plus + t_minus) / 2
    for _ in range(NODE_PASSES):
        plus_chord, minus_chord = plus_base + t / 2, minus_base + t / 2
        length = (x_gap * np.sin(minus_chord) - y_gap * np.cos(minus_chord)) / crossing
        dx, dy = length * np.cos(plus_chord), length * np.sin(plus_chord)
        by_plus = p_plus + soil.unit_weight * (dy + slope * dx)
        by_minus = p_minus + soil.unit_weight * (dy - y_gap - slope * (dx - x_gap))
        k_plus, k_minus = plus_rest + p * slope, minus_rest + p * slope
        turn = (by_plus - by_minus + k_minus * t_gap) / (k_plus + k_minus)
        new_p, new_t = by_plus - k_plus * turn, t_plus + turn
        # NaN compares as settled, so that a case already lost does not hold up the others.
        moving = np.maximum(abs(new_t - t), abs(new_p / p - 1)) > _NODE_TOLERANCE
        p, t = new_p, new_t
        if not moving.any():
            break
    return np.where(moving, np.nan, np.stack([x_plus + dx, y_plus + dy, p, t]))


def loaded_node(soil: Soil, minus: Array) -> Array:
    """Where the minus line from `minus` meets the smooth load: y = 0 and t = π/2."""
    x, y, p, t = minus
    slope, turn = np.tan(soil.friction), np.pi / 2 - t
    dx = -y / np.tan(t + turn / 2 - np.pi / 4 + soil.friction / 2)
    known = p + (p * slope + 2 * soil.cohesion) * turn - soil.unit_weight * (y + slope * dx)
    return np.stack([x + dx, 0 * y, known / (1 - slope * turn), t + turn])


def march(soil: Soil, first_row: Array, starts: Array) -> Array:
    """The net that grows from `first_row`, with a further row from each node of `starts`."""
    rows, first_length = starts.shape[1] + 1, first_row.shape[1]
    net = np.full((4, rows, first_length + 2 * (rows - 1), *starts.shape[2:]), np.nan)
    net[:, 0, :first_length] = first_row
    net[:, 1:, 0] = starts
    # A node needs only the nodes one place earlier in its own row and in the row before, so all
    # the rows advance together.
    for node in range(1, net.shape[2]):
        ended, closing = divmod(node - first_length, 2)
        row = max(ended + 1, 1)
        if node > first_length and closing:
            net[:, row, node] = loaded_node(soil, net[:, row, node - 1])
            row += 1
        if row < rows:
            known = net[:, row - 1 :, node - 1]
            net[:, row:, node] = interior_nodes(soil, known[:, :-1], known[:, 1:])
    return net


def march_to_width(
    soil: Soil, first_row: Array, starts: Callable[[Array], Array], half_width: Array
) -> tuple[Array, Mask]:
    """The net whose last row ends at x = -half_width, and the cases for which it was found.

    `starts` gives the rows' first nodes for a trial extent [m], which the secant method adjusts.
    """
    # No extent gives no width, which makes the first secant step a plain rescaling.
    last_extent, last_miss = np.zeros_like(half_width), -np.ones_like(half_width)
    extent = half_width
    for _ in range(WIDTH_PASSES):
        net = march(soil, first_row, starts(extent))
        miss = -net[0, -1, -1] / half_width - 1
        moving = abs(miss) > _WIDTH_TOLERANCE
        if not moving.any():
            break
        step = miss * (extent - last_extent) / np.where(moving, miss - last_miss, 1)
        last_extent, last_miss = extent, miss
        extent = np.where(moving, extent - step, extent)
    return net, (abs(miss) <= _WIDTH_TOLERANCE) & (extent > 0)


def folded(net: Array, half_width: Array) -> Mask:
    """The cases with a cell that has turned inside out, so that one point has two stresses."""
    rising = net[:2, 1:, 2:] - net[:2, :-1, :-2]
    falling = net[:2, 1:, 1:-1] - net[:2, :-1, 1:-1]
    twice_area = rising[0] * falling[1] - rising[1] * falling[0]
    return np.asarray((twice_area > 1e-12 * half_width**2).any(axis=(0, 1)))


def contact(soil: Soil, net: Array) -> tuple[Array, Array]:
    """x [m] and σyy = p (1 + sin φ) + c cos φ [kPa] at the end of each row."""
    rows = np.arange(net.shape[1])
    x, _, p, _ = net[:, rows, 2 * (rows - rows[-1]) - 1]
    return x, p * (1 + np.sin(soil.friction)) + soil.cohesion * np.cos(soil.friction)
