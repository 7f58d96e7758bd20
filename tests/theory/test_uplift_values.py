"""Uplift against the reference values of data/uplift_check_values.csv and Matsuo's closed forms."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy import cos, pi, sin, tan
from numpy.testing import assert_allclose

from groundfit.theory import Array, uplift
from groundfit.theory.uplift import Cases, matsuo, search

with (Path(__file__).parents[1] / "data" / "uplift_check_values.csv").open() as file:
    REFERENCE = {name: np.array(row, dtype=float) for name, *row in list(csv.reader(file))[1:]}

# The equations hold in any consistent units, so the cases in cm and gf are taken as they stand.
CASES = uplift.make_cases(
    slab_diameter=2 * REFERENCE["b"],
    shaft_diameter=2 * REFERENCE["r"],
    depth=REFERENCE["D"],
    unit_weight=REFERENCE["gamma"],
    friction_angle=REFERENCE["phi"],
    cohesion=REFERENCE["c"],
    spiral_angle=REFERENCE["theta0"],
    slab_thickness=REFERENCE["t (cone only)"],
)
SPIRAL = matsuo.make_spiral(CASES, np.radians(CASES.spiral_angle))


def check(name: str, actual: Array) -> None:
    assert_allclose(actual, REFERENCE[name], rtol=1e-4, atol=1e-9, err_msg=name)


def closed_form_constants(phi: Array, theta: Array) -> list[Array]:
    """Matsuo's C1 to C7, with the misprint in C1 corrected. The package integrates instead."""
    alpha, k = pi / 4 + phi / 2, tan(phi)
    omega, e, q, n = alpha + theta, np.exp(k * theta), 1 + k**2, 1 + 9 * k**2
    ends = np.stack([alpha, omega])
    u = (3 * q * cos(ends) - 8 * k * sin(ends)) / n - cos(3 * ends) / 3
    v = 4 * k * sin(3 * ends) + (3 * k**2 - 1) * cos(3 * ends) - 3 * q * cos(ends)
    w = (3 * k**2 - 1) * sin(2 * ends) - 4 * k * cos(2 * ends)
    h = 3 * k * sin(alpha) - cos(alpha)
    j, m = cos(theta - alpha) / e - cos(alpha), cos(2 * omega) - cos(2 * alpha)
    length = np.divide(np.expm1(2 * k * theta), k, out=2 * theta, where=k > 0)
    return [
        (u[0] - e**3 * u[1]) / 4,
        (e**2 * sin(2 * omega) - sin(2 * alpha) - length) / 2,
        cos(alpha) - e * cos(omega),
        ((v[0] - e**3 * v[1]) / 3 + q * h * m) / (4 * n),
        ((w[0] - e**2 * w[1] + q * length) / 4 + h * j / cos(phi)) / n,
        -j * tan(alpha),
        -m / (8 * cos(alpha) ** 2),
    ]


def test_geometry() -> None:
    check("theta_max", np.degrees(matsuo.greatest_sweep(CASES.friction)))
    check("rho0", SPIRAL.junction_ray)
    check("rho1", SPIRAL.slab_ray)
    check("x0", SPIRAL.pole_x)
    check("y0", SPIRAL.pole_y)
    check("D2", SPIRAL.straight_height)


def test_surface_passes_through_the_junction_and_the_outcrop() -> None:
    radius, height = uplift.failure_surface(CASES)
    check("B", radius[:, -2])
    check("D2", height[:, -1] - height[:, -2])
    check("Re", radius[:, -1])


def test_reaction_at_the_slab() -> None:
    end, scale = SPIRAL.start + SPIRAL.sweep, SPIRAL.slab_ray / SPIRAL.junction_ray
    check("p at slab edge", matsuo.reaction(CASES, SPIRAL, scale, sin(end), cos(end)))


def test_terms_and_parts() -> None:
    names = "V1", "V2", "T1", "T2", "T3", "T4"
    for name, term in zip(names, matsuo.terms(CASES, SPIRAL), strict=True):
        check(name, term)
    check("V3", CASES.shaft_volume)
    v1, v2, t1, t2, t3, t4 = (REFERENCE[name] for name in names)
    parts = uplift.capacity(CASES)
    check("R", parts.total)
    assert_allclose(parts.soil_weight, REFERENCE["gamma"] * (v1 + v2 - REFERENCE["V3"]), rtol=1e-4)
    assert_allclose(parts.friction, t1 + t2, rtol=1e-4)
    assert_allclose(parts.cohesion, t3 + t4, rtol=1e-4)


def test_closed_form_constants() -> None:
    for number, constant in enumerate(closed_form_constants(CASES.friction, SPIRAL.sweep), 1):
        check(f"C{number}", constant)


@pytest.mark.parametrize("friction_angle", [0, 1e-9, 1e-3, 5, 20, 37.5, 50])
def test_quadrature_equals_the_closed_forms(friction_angle: float) -> None:
    cases = replace(CASES, friction_angle=np.full(5, float(friction_angle)))
    theta = np.linspace(
        np.radians(5), matsuo.greatest_sweep(np.radians(cases.friction_angle[0])), 5
    )
    spiral = matsuo.make_spiral(cases, theta)
    c1, c2, c3, c4, c5, c6, c7 = closed_form_constants(cases.friction, theta)
    rho, x0, d2 = spiral.junction_ray, spiral.pole_x, spiral.straight_height
    volume = pi * rho * (rho**2 * c1 + rho * x0 * c2 + x0**2 * c3)
    reaction = 2 * pi * rho * (rho**2 * c4 + rho * x0 * c5 + d2 * x0 * c6 + d2 * rho * c7)
    cohesion = 2 * pi * rho * (rho * c2 / 2 + x0 * c3)
    terms = matsuo.terms(cases, spiral)
    assert_allclose(terms.spiral_volume, volume, rtol=1e-9)
    assert_allclose(terms.spiral_reaction, cases.unit_weight * reaction, rtol=1e-9)
    assert_allclose(terms.spiral_cohesion, cases.cohesion * cohesion, rtol=1e-9)


def test_straight_part_leaves_the_weight_of_a_cylinder() -> None:
    """γ V1 + T1 = π γ D2 B²: the Rankine wedge outside the junction carries itself."""
    terms, weight = matsuo.terms(CASES, SPIRAL), CASES.unit_weight
    junction = CASES.slab_radius + SPIRAL.straight_width
    assert_allclose(
        weight * terms.straight_volume + terms.straight_reaction,
        pi * weight * SPIRAL.straight_height * junction**2,
        rtol=1e-9,
    )


def test_moments() -> None:
    moments = search.moments(CASES, SPIRAL)
    for name, moment in zip(("Mw", "Mp", "Mc", "Ms (K0 = 0.5)", "arm"), moments, strict=True):
        check(name, moment)
    check("P at the given theta0", moments.thrust)


@pytest.mark.parametrize(
    ("label", "cases"),
    [("0.5", CASES), ("1 - sin(phi)", replace(CASES, earth_pressure=1 - sin(CASES.friction)))],
)
def test_search(label: str, cases: Cases) -> None:
    angle, total = (REFERENCE[f"Search, K0 = {label}: {name}"] for name in ("theta0", "R"))
    assert_allclose(uplift.critical_angle(cases), angle, rtol=0, atol=0.01)
    assert_allclose(uplift.capacity(cases, "matsuo-search").total, total, rtol=5e-4)


def test_least_thrust() -> None:
    spiral = matsuo.make_spiral(CASES, np.radians(uplift.critical_angle(CASES)))
    check("Search, K0 = 0.5: P", search.moments(CASES, spiral).thrust)


def test_parts_of_balla() -> None:
    parts = uplift.capacity(CASES, "balla")
    check("Balla V", parts.soil_weight / CASES.unit_weight + CASES.shaft_volume)
    check("Balla Tg", parts.friction)
    check("Balla Tc", parts.cohesion)


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("balla", "Balla R"),
        ("cone", "JEC cone R"),
        ("cylinder", "Cylinder R"),
        ("meyerhof-adams", "Meyerhof-Adams R"),
    ],
)
def test_rivals(method: str, name: str) -> None:
    check(name, uplift.capacity(CASES, method).total)
