"""Matsuo's choice of spiral: the one that the slab moves with the least thrust, in plane section.

The free body lies between the shaft, the slab, the spiral, the vertical through the junction and
the ground. The thrust only selects the surface: it is not the capacity.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from groundfit.theory import Array
from groundfit.theory.case_rules import require
from groundfit.theory.uplift.cases import Cases
from groundfit.theory.uplift.matsuo import Spiral, greatest_sweep, make_spiral

_LEAST_SWEEP = np.radians(5.0)
_SCAN_STEPS = 24
_GOLDEN_STEPS = 22  # to about 0.0002°; the minimum is so flat that rounding would soon decide
_AT_END = np.radians(1e-3)


class Moments(NamedTuple):
    """Moments about the pole [kN m per m], and the lever arm [m] of the slab's thrust."""

    weight: Array
    passive: Array
    cohesion: Array
    shaft: Array
    arm: Array

    @property
    def thrust(self) -> Array:
        """P [kN/m]. Infinite where the arm is not positive, since no push then moves the soil."""
        total = self.weight + self.passive + self.cohesion + self.shaft
        thrust = np.full(np.shape(total), np.inf)
        np.divide(total, self.arm, out=thrust, where=self.arm > 0)
        return thrust


def moments(cases: Cases, spiral: Spiral) -> Moments:
    """The frictional reaction passes through the pole and drops out. With w = D2 tan α:

    weight    γ ((x0 - r)² D - ∫ (x0 - x)² dh - (x0 - b - w)² D2) / 2
    passive   γ w² (D - 2 D2/3 - y0) / 2 + 2 c w (D - D2/2 - y0)
    cohesion  c ρ0² (exp(2 k θ0) - 1) / (2 k)
    shaft     -K0 (γ D² (D/3 - y0) / 2 + c D (D/2 - y0))
    arm       (x0 - (b + r)/2) cos δ - y0 sin δ, the thrust leaning outward by δ = φ/3
    """
    depth, weight, cohesion = cases.depth, cases.unit_weight, cases.cohesion
    edge, shaft, lean = cases.slab_radius, cases.shaft_radius, cases.friction / 3
    sweep, start, growth, junction_ray, slab_ray, pole_x, pole_y, height, width = spiral

    def primitive(ray: Array, angle: Array) -> Array:
        """Of -(x0 - x)² dh."""
        sine, cosine = np.sin(angle), np.cos(angle)
        first = (3 * (1 + growth**2) * cosine - 8 * growth * sine) / (1 + 9 * growth**2)
        return np.asarray(ray**3 * (first - cosine * (4 * cosine**2 - 3) / 3) / 4)

    outside = primitive(junction_ray, start) - primitive(slab_ray, start + sweep)
    outside = outside + (pole_x - edge - width) ** 2 * height
    # The floor keeps the limit 2 θ0 at φ = 0.
    rate = np.maximum(growth, 1e-100)
    cover = depth - pole_y
    on_shaft = weight * depth / 2 * (depth / 3 - pole_y) + cohesion * (depth / 2 - pole_y)
    return Moments(
        weight=weight * ((pole_x - shaft) ** 2 * depth - outside) / 2,
        passive=width
        * (weight * width * (cover / 2 - height / 3) + cohesion * (2 * cover - height)),
        cohesion=cohesion * junction_ray**2 * np.expm1(2 * rate * sweep) / (2 * rate),
        shaft=-cases.earth_pressure * depth * on_shaft,
        arm=(pole_x - (edge + shaft) / 2) * np.cos(lean) - pole_y * np.sin(lean),
    )


def critical_angle(cases: Cases) -> Array:
    """The θ0 [degrees] of least thrust, between 5° and the angle that leaves no straight part."""

    def thrust(sweep: Array) -> Array:
        return moments(cases, make_spiral(cases, sweep)).thrust

    greatest = greatest_sweep(cases.friction)
    step = (greatest - _LEAST_SWEEP) / _SCAN_STEPS
    scan = [thrust(_LEAST_SWEEP + index * step) for index in range(_SCAN_STEPS + 1)]
    best = _LEAST_SWEEP + np.argmin(scan, axis=0) * step
    sweep, least = _golden_section(
        thrust, np.maximum(best - step, _LEAST_SWEEP), np.minimum(best + step, greatest)
    )
    inside = (sweep > _LEAST_SWEEP + _AT_END) & (sweep < greatest - _AT_END)
    require(
        inside & (least > 0) & np.isfinite(least),
        "the search found no failure surface at a friction angle of {:g}°: the slab's thrust "
        "has no positive minimum between 5° and {:.0f}°",
        'Use the method "matsuo", which fixes the angle of the spiral.',
        cases.friction_angle,
        np.degrees(greatest),
    )
    return np.degrees(sweep)


def _golden_section(
    function: Callable[[Array], Array], low: Array, high: Array
) -> tuple[Array, Array]:
    """Where each case's function is least, and its value. SciPy 1.13 does this only one by one."""
    share = (3 - 5**0.5) / 2
    near, far = low, high
    best = near + share * (far - near)
    least = function(best)
    for _ in range(_GOLDEN_STEPS):
        trial = best + share * (far - best)
        value = function(trial)
        better = value < least
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, least = np.where(better, trial, best), np.where(better, value, least)
    return best, least
