"""Matsuo's capacity for a given spiral ("On the uplift resistance ... of mushroom foundations").

The failure surface leaves the slab's edge as a logarithmic spiral, and goes on as a straight line
that meets the ground at 45° - φ/2. x is the distance from the axis and y the height above the slab.
"""

from typing import NamedTuple

import numpy as np

from groundfit.theory import Array
from groundfit.theory.case_rules import require
from groundfit.theory.uplift import curves
from groundfit.theory.uplift.cases import Capacity, Cases, Surface

# As the angle vanishes the pole recedes to infinity, and rounding would swamp the result.
LEAST_ANGLE = 0.001


class Spiral(NamedTuple):
    """The geometry of one surface, in m and radians. ψ is measured at the pole, from upright."""

    sweep: Array
    """θ0: ψ runs from α at the junction with the straight line to α + θ0 at the slab."""
    start: Array
    """α = π/4 + φ/2."""
    growth: Array
    """k = tan φ."""
    junction_ray: Array
    """ρ0."""
    slab_ray: Array
    """ρ1."""
    pole_x: Array
    pole_y: Array
    straight_height: Array
    """D2, from the junction to the ground."""
    straight_width: Array
    """D2 tan α. The junction lies this far beyond the slab's edge, and the outcrop twice as far."""


class Terms(NamedTuple):
    """Volumes [m³] inside each part of the surface, and vertical forces [kN] on it."""

    straight_volume: Array
    spiral_volume: Array
    straight_reaction: Array
    spiral_reaction: Array
    straight_cohesion: Array
    spiral_cohesion: Array


def make_spiral(cases: Cases, sweep: Array) -> Spiral:
    """The surface whose spiral sweeps θ0 [rad].

    ρ1 = D sin α / sin θ0        x0 = b + ρ1 sin(α + θ0)       D2 = D - y0 - ρ0 cos α
    ρ0 = ρ1 exp(-k θ0)           y0 = -ρ1 cos(α + θ0)
    """
    friction = cases.friction
    start, growth = np.pi / 4 + friction / 2, np.tan(friction)
    slab_ray = cases.depth * np.sin(start) / np.sin(sweep)
    junction_ray = slab_ray * np.exp(-growth * sweep)
    pole_x = cases.slab_radius + slab_ray * np.sin(start + sweep)
    pole_y = -slab_ray * np.cos(start + sweep)
    height = cases.depth - pole_y - junction_ray * np.cos(start)
    width = height * np.tan(start)
    return Spiral(sweep, start, growth, junction_ray, slab_ray, pole_x, pole_y, height, width)


def greatest_sweep(friction: Array) -> Array:
    """The θ0 [rad] at which the straight part vanishes: exp(k θ0) sin(α + θ0) = sin α."""
    start, growth = np.pi / 4 + friction / 2, np.tan(friction)
    sweep = np.full(np.shape(friction), np.radians(100.0))
    # The root lies between 90° and 104°, so Newton's method needs no safeguard.
    for _ in range(6):
        rest = np.sin(start) * np.exp(-growth * sweep)
        sweep = sweep - (np.sin(start + sweep) - rest) / (np.cos(start + sweep) + growth * rest)
    return sweep


def reaction(cases: Cases, spiral: Spiral, scale: Array, sine: Array, cosine: Array) -> Array:
    """The frictional reaction p [kPa] on the spiral, from ρ/ρ0, sin ψ and cos ψ.

    It solves Kötter's equation dp/dψ + 2 k p = γ ρ sin ψ / cos φ with p(α) = γ D2 tan α:

        p = A h(ψ) ρ/ρ0 + (p(α) - A h(α)) (ρ0/ρ)²
        h(ψ) = 3 k sin ψ - cos ψ        A = γ ρ0 / ((1 + 9 k²) cos φ)
    """
    growth, start = spiral.growth, spiral.start
    length = spiral.junction_ray / ((1 + 9 * growth**2) * np.cos(cases.friction))
    rest = spiral.straight_width - length * (3 * growth * np.sin(start) - np.cos(start))
    return cases.unit_weight * (length * (3 * growth * sine - cosine) * scale + rest / scale**2)


def terms(cases: Cases, spiral: Spiral) -> Terms:
    """With w = D2 tan α, ds = ρ dψ / cos φ and dh = ds sin(ψ - φ):

    V1 = π D2 (7 w²/3 + 3 b w + b²)         V2 = π ∫ x² dh
    T1 = -2 π γ D2 w (2 w/3 + b/2)          T2 = -2 π ∫ p cos ψ x ds
    T3 = π c D2 (3 w + 2 b)                 T4 = 2 π c ∫ x dh
    """
    turn = spiral.sweep * curves.gauss_points(cases)
    scale = np.exp(spiral.growth * turn)
    sine, cosine = np.sin(spiral.start + turn), np.cos(spiral.start + turn)
    ray = spiral.junction_ray * scale
    radius = spiral.pole_x - ray * sine
    ring = radius * ray * (2 * np.pi * spiral.sweep)
    upright = ring * (sine - spiral.growth * cosine)
    pressure = reaction(cases, spiral, scale, sine, cosine)
    edge, height, width = cases.slab_radius, spiral.straight_height, spiral.straight_width
    return Terms(
        straight_volume=np.pi * height * (7 * width**2 / 3 + 3 * edge * width + edge**2),
        spiral_volume=curves.integral(radius * upright) / 2,
        straight_reaction=-np.pi * cases.unit_weight * height * width * (4 * width / 3 + edge),
        spiral_reaction=-curves.integral(pressure * cosine * ring) / np.cos(cases.friction),
        straight_cohesion=np.pi * cases.cohesion * height * (3 * width + 2 * edge),
        spiral_cohesion=cases.cohesion * curves.integral(upright),
    )


def capacity(cases: Cases) -> Capacity:
    """R = γ (V1 + V2 - π r² D) + (T1 + T2) + (T3 + T4) [kN], at the cases' `spiral_angle`."""
    parts = terms(cases, _admissible_spiral(cases))
    return Capacity(
        cases.unit_weight * (parts.straight_volume + parts.spiral_volume - cases.shaft_volume),
        parts.straight_reaction + parts.spiral_reaction,
        parts.straight_cohesion + parts.spiral_cohesion,
    )


def surface(cases: Cases) -> Surface:
    """x = x0 - ρ sin ψ and y = y0 + ρ cos ψ, with ρ = ρ0 exp(k (ψ - α)); then the outcrop."""
    spiral = _admissible_spiral(cases)
    turn = spiral.sweep * curves.drawn_points(cases)[::-1]
    ray = spiral.junction_ray * np.exp(spiral.growth * turn)
    radius = spiral.pole_x - ray * np.sin(spiral.start + turn)
    height = spiral.pole_y + ray * np.cos(spiral.start + turn)
    outcrop = cases.slab_radius + 2 * spiral.straight_width, cases.depth
    return curves.surface(*zip(radius, height, strict=True), outcrop)


def _admissible_spiral(cases: Cases) -> Spiral:
    angle = cases.spiral_angle
    remedy = "Matsuo's angle for sands is 60°."
    require(
        angle >= LEAST_ANGLE, f"spiral_angle is {{:g}}°, less than {LEAST_ANGLE}°", remedy, angle
    )
    # Every soil admits 90°, so the limit is rarely needed.
    if (angle > 90).any():
        limit = np.degrees(greatest_sweep(cases.friction))
        cause = "spiral_angle is {:g}°, but the spiral reaches the ground at {:.2f}°"
        require(angle <= limit + 1e-9, cause, remedy, angle, limit)
    spiral = make_spiral(cases, np.radians(angle))
    # Past ψ = 2 α the spiral turns outward again, so it bulges in over the slab.
    bulge = spiral.junction_ray * np.exp(spiral.growth * spiral.start) * np.cos(cases.friction)
    require(
        (spiral.sweep <= spiral.start) | (spiral.pole_x - bulge > cases.shaft_radius),
        "the failure surface of a {:.3g}° spiral cuts into the shaft",
        "The slab projects too little for its depth. Use a smaller spiral_angle or another method.",
        angle,
    )
    return spiral
