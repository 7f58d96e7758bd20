"""Four other methods, to set beside Matsuo's. Forces are in kN and lengths in m."""

import numpy as np

from groundfit.theory import Array
from groundfit.theory.uplift import curves
from groundfit.theory.uplift.cases import Capacity, Cases, Surface

_CONE_SLOPE = np.tan(np.radians(30.0))

# Meyerhof and Adams's values as commonly quoted; they were not checked against the paper.
_UPLIFT_COEFFICIENT = 0.95
_TABLE_ANGLES = (20, 25, 30, 35, 40, 45, 48)
_SHAPE_COEFFICIENTS = (0.05, 0.10, 0.15, 0.25, 0.35, 0.50, 0.60)
_LIMIT_RATIOS = (2.5, 3, 4, 5, 7, 9, 11)


def balla(cases: Cases) -> Capacity:
    """Balla (1961): shear alone, on a circular arc of radius a = D / sin(π/4 + φ/2).

    The arc's inclination i runs from i0 = π/4 - φ/2 at the ground to π/2 at the slab. With
    k = tan φ, x = b + a (1 - sin i) and dh = a sin i di:

        R = γ (π ∫ x² dh - π r² D) + 2 π ∫ τ_γ x dh + 2 π ∫ τ_c x dh
        τ_γ = γ a sin φ (n(i) - n(i0) F) / (1 + 4 k²)        τ_c = c (1 + sin φ) F
        n(i) = 2 k sin(i + φ) - cos(i + φ)                   F = exp(-2 k (i - i0))
    """
    friction = cases.friction
    growth, sine = np.tan(friction), np.sin(friction)
    sweep, arc_radius = _balla_arc(cases)
    outcrop = np.pi / 2 - sweep

    def driven(inclination: Array) -> Array:
        angle = inclination + friction
        return np.asarray(2 * growth * np.sin(angle) - np.cos(angle))

    turn = sweep * curves.gauss_points(cases)
    rise, decay = np.sin(outcrop + turn), np.exp(-2 * growth * turn)
    radius = cases.slab_radius + arc_radius * (1 - rise)
    ring = radius * rise * (2 * np.pi * arc_radius * sweep)
    shear = curves.integral((driven(outcrop + turn) - driven(outcrop) * decay) * ring)
    return Capacity(
        cases.unit_weight * (curves.integral(radius * ring) / 2 - cases.shaft_volume),
        cases.unit_weight * arc_radius * sine / (1 + 4 * growth**2) * shear,
        cases.cohesion * (1 + sine) * curves.integral(decay * ring),
    )


def balla_surface(cases: Cases) -> Surface:
    sweep, arc_radius = _balla_arc(cases)
    turn = sweep * curves.drawn_points(cases)
    radius = cases.slab_radius + arc_radius * (1 - np.cos(turn))
    return curves.surface(*zip(radius, arc_radius * np.sin(turn), strict=True))


def cone(cases: Cases) -> Capacity:
    """The JEC cone: the weight inside a cone that rises at 30° from the slab's underside.

    R = γ π H (b² + b H tan 30° + H² tan² 30° / 3 - r²), with H = D + t.
    """
    height = cases.depth + cases.slab_thickness
    edge, spread = cases.slab_radius, height * _CONE_SLOPE
    area = np.pi * (edge**2 + edge * spread + spread**2 / 3 - cases.shaft_radius**2)
    return Capacity(cases.unit_weight * height * area, np.zeros_like(area), np.zeros_like(area))


def cone_surface(cases: Cases) -> Surface:
    spread = (cases.depth + cases.slab_thickness) * _CONE_SLOPE
    return curves.surface(
        (cases.slab_radius, -cases.slab_thickness), (cases.slab_radius + spread, cases.depth)
    )


def cylinder(cases: Cases) -> Capacity:
    """Shear on an upright cylinder under the pressure at rest, K = 1 - sin φ.

    R = γ π (b² - r²) D + 2 π b D (K γ D tan φ / 2 + c)
    """
    side = np.pi * cases.slab_diameter * cases.depth
    pressure = (1 - np.sin(cases.friction)) * cases.unit_weight * cases.depth / 2
    return Capacity(
        _weight_on_slab(cases), side * pressure * np.tan(cases.friction), side * cases.cohesion
    )


def cylinder_surface(cases: Cases) -> Surface:
    return _upright(cases, cases.depth)


def meyerhof_adams(cases: Cases) -> Capacity:
    """Meyerhof and Adams (1968): shear on a cylinder of height H, with a shape factor s.

        R = γ π (b² - r²) D + s π γ b (2 D - H) H Ku tan φ + 2 π b c H
        H = min(D, 2 b × limit ratio)        s = 1 + m H / (2 b)        Ku = 0.95

    m and the limit ratio are interpolated in φ, and held beyond 20° and 48°.
    """
    height = _sheared_height(cases)
    coefficient = np.interp(cases.friction_angle, _TABLE_ANGLES, _SHAPE_COEFFICIENTS)
    shape = 1 + coefficient * height / cases.slab_diameter
    side = np.pi * cases.slab_diameter * height
    pressure = _UPLIFT_COEFFICIENT * cases.unit_weight * (cases.depth - height / 2)
    return Capacity(
        _weight_on_slab(cases),
        shape * side * pressure * np.tan(cases.friction),
        side * cases.cohesion,
    )


def meyerhof_adams_surface(cases: Cases) -> Surface:
    """The cylinder on which the method counts shear. For a deep slab it ends below the ground."""
    return _upright(cases, _sheared_height(cases))


def _balla_arc(cases: Cases) -> tuple[Array, Array]:
    sweep = np.pi / 4 + cases.friction / 2
    return sweep, cases.depth / np.sin(sweep)


def _weight_on_slab(cases: Cases) -> Array:
    return cases.unit_weight * (np.pi * cases.slab_radius**2 * cases.depth - cases.shaft_volume)


def _sheared_height(cases: Cases) -> Array:
    limit = np.interp(cases.friction_angle, _TABLE_ANGLES, _LIMIT_RATIOS)
    return np.minimum(cases.depth, limit * cases.slab_diameter)


def _upright(cases: Cases, height: Array) -> Surface:
    return curves.surface((cases.slab_radius, np.zeros_like(height)), (cases.slab_radius, height))
