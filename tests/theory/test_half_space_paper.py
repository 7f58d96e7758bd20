"""Sakurai and Kitamura's scheme against their print.

"Recomputed" values come from a separate implementation of the scheme, made before this one.
"""

import csv
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from groundfit.theory.half_space import (
    Motion,
    flexible_coefficients,
    grid_tractions,
    paper_stiffness,
    paper_tractions,
    rigid_coefficients,
    strip_pressure,
)

# With a width of 10 the cell side is 1, and each case moves the base by that much.
MOTIONS = {"A": Motion(settlement=1), "B": Motion(tilt_x=0.2), "C": Motion(slide_x=1)}
COMPONENTS = {"P": "pressure", "Qx": "shear_x", "Qy": "shear_y"}


def printed(name):
    with (Path(__file__).parents[1] / "data" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def solved(case, aspect, nu):
    contact = "smooth" if case.endswith("N") else "bonded"
    return paper_tractions(10, 10 * aspect, 1, nu, contact, MOTIONS[case[0]])


def miss(row, tractions, unit):
    i, j = list(tractions.x).index(float(row["X"])), list(tractions.y).index(float(row["Y"]))
    return abs(
        getattr(tractions, COMPONENTS[row["component"]])[i, j] / unit - float(row["printed"])
    )


def test_every_sound_printed_traction():
    misses = defaultdict(list)
    for row in printed("contact_pressure.csv"):
        if row["suspect"] == "0":
            # Any ratio must do for the smooth tables.
            nu = float(row["nu"] or 0.25)
            unit = 0.1 * np.pi / (1 if row["nu"] else 1 - nu**2)
            tractions = solved(row["case"], int(row["L_over_B"]), nu)
            misses[int(row["table"])].append(miss(row, tractions, unit))
    every = np.concatenate(list(misses.values()))
    assert every.size == 1407
    assert every.max() <= 0.001
    # Recomputed: how many rows round differently, and the largest miss in Tables 2 to 11.
    assert np.count_nonzero(every > 0.0005) == 9
    largest = [1e5 * max(misses[table]) for table in range(2, 12)]
    assert largest == approx([55, 48, 50, 50, 49, 57, 47, 50, 70, 50], abs=1)


def test_the_print_tells_point_forces_from_exact_cells():
    """Recomputed: exact cells miss Table 2 by 0.013."""
    exact = grid_tractions(10, 10, 1, 0, "smooth", MOTIONS["A"], cells=(10, 10))
    rows = [row for row in printed("contact_pressure.csv") if row["table"] == "2"]
    assert max(miss(row, exact, 0.1 * np.pi) for row in rows) == approx(0.013, abs=0.001)


@pytest.mark.parametrize(("case", "in_x"), [("A-F", 1), ("B-F", -1), ("C-F", -1)])
def test_tractions_have_the_symmetry_of_the_motion(case, in_x):
    _, _, p, qx, qy = solved(case, 2, 0.3)
    for field, sign_x, sign_y in (p, in_x, 1), (qx, -in_x, 1), (qy, in_x, -1):
        assert field[::-1] == approx(sign_x * field, abs=1e-12)
        assert field[:, ::-1] == approx(sign_y * field, abs=1e-12)


@cache
def coefficients(quantity, aspect, nu):
    """By case, in the paper's unit of 0.1 E/B, from a base of realistic size."""
    width, modulus = 1.5, 30e3
    base = width, width * aspect, modulus, nu
    if quantity == "flexible":
        values = flexible_coefficients(*base)
    else:
        values = rigid_coefficients(
            paper_stiffness(*base, quantity.removeprefix("rigid_")), *base[:2]
        )
    return dict(zip("ABC", np.array(values) / (0.1 * modulus / width), strict=True))


def test_printed_subgrade_coefficients():
    """Tables 12 and 13, but for 7.69, which is the value for ν = 0."""
    rows = [
        row
        for row in printed("subgrade_coefficients.csv")
        if not row["quantity"].startswith("pct") and row["printed"] != "7.69"
    ]
    assert len(rows) == 31
    for row in rows:
        value = coefficients(row["quantity"], int(row["L_over_B"]), float(row["nu"]))[row["case"]]
        tolerance = {"rel": 0.004} if row["quantity"] == "flexible" else {"abs": 0.03}
        assert value == approx(float(row["printed"]), **tolerance), row
    assert coefficients("flexible", 2, 0)["A"] == approx(7.69, abs=0.005)


@pytest.mark.parametrize(
    ("case", "aspect", "nu", "flexible", "smooth", "bonded"),
    [
        ("A", 1, 0.1, 10.673, 11.3606, 12.1715),
        ("A", 1, 0.3, 11.611, 12.3594, 12.6975),
        ("B", 1, 0.1, 26.936, 28.9115, 32.4363),
        ("B", 1, 0.3, 29.304, 31.4531, 32.8550),
        ("C", 1, 0.1, 10.111, 0, 11.1184),
        ("C", 1, 0.3, 9.562, 0, 10.3085),
        ("A", 2, 0.1, 7.768, 8.2996, 8.8830),
        ("A", 2, 0.3, 8.450, 9.0292, 9.2722),
        ("B", 2, 0.1, 24.032, 25.8564, 29.1657),
        ("B", 2, 0.3, 26.145, 28.1295, 29.4476),
        ("C", 2, 0.1, 7.423, 0, 8.2236),
        ("C", 2, 0.3, 7.167, 0, 7.7478),
    ],
)
def test_recomputed_subgrade_coefficients(case, aspect, nu, flexible, smooth, bonded):
    assert coefficients("flexible", aspect, nu)[case] == approx(flexible, abs=1e-3)
    assert coefficients("rigid_smooth", aspect, nu)[case] == approx(smooth, abs=1e-4)
    assert coefficients("rigid_bonded", aspect, nu)[case] == approx(bonded, abs=1e-4)


@pytest.mark.parametrize(
    ("aspect", "nu", "recomputed", "printed_moment", "printed_force"),
    [
        (1, 0.1, (-2.98589, -0.59718), -2.986, -0.597),
        (1, 0.3, (-1.70643, -0.34129), -1.704, -0.340),
        # The paper prints -6.941, against its own force and reciprocity.
        (2, 0.1, (-5.23304, -1.04661), 5 * -1.047, -1.047),
        (2, 0.3, (-3.03924, -0.60785), -3.042, -0.607),
    ],
)
def test_coupling(aspect, nu, recomputed, printed_moment, printed_force):
    moment = solved("C-F", aspect, nu).resultant().moment_x / np.pi
    force = solved("B-F", aspect, nu).resultant().horizontal_x / np.pi
    assert (moment, force) == approx(recomputed, abs=1e-5)
    assert moment == approx(printed_moment, abs=0.004)
    assert force == approx(printed_force, abs=0.002)
    assert moment == approx(5 * force, rel=1e-12)
    assert paper_stiffness(10, 10 * aspect, 1, nu, "bonded").coupling_x == approx(np.pi * moment)


def reduced_strip(case, cells, reach=5):
    """X and P = p (1 - ν²)/(π E), for a motion of one cell side."""
    width, modulus, nu = 3, 20e3, 0.3
    motion = {"settlement": width / cells} if case == "A" else {"tilt": 2 / cells}
    x, pressure = strip_pressure(width, modulus, nu, cells=cells, reach=reach, **motion)
    return x * cells / width, pressure * (1 - nu**2) / (np.pi * modulus)


@pytest.mark.parametrize(
    ("case", "reach", "recomputed"),
    [
        ("A", 5, [0.010912, 0.011411, 0.012658, 0.015351, 0.032404]),
        ("B", 5, [0.003309, 0.010380, 0.019191, 0.032329, 0.090171]),
        ("B", 50, [0.003309, 0.010380, 0.019191, 0.032329, 0.090171]),
    ],
)
def test_strip_pressures(case, reach, recomputed):
    assert reduced_strip(case, 10, reach)[1][5:] == approx(recomputed, abs=1e-6)


def test_strip_tends_to_the_exact_punch():
    """Sadowsky's punch gives the limits 1/(2 ln 4M) and 1/8; the sums for 10 are recomputed."""

    def sums(cells):
        x, rocking = reduced_strip("B", cells)
        return reduced_strip("A", cells)[1].sum(), rocking @ x / cells

    assert sums(10) == approx((0.165473, 0.116825), abs=1e-6)
    force, moment = sums(1000)
    assert force == approx(1 / (2 * np.log(20)), rel=5e-5)
    assert moment == approx(1 / 8, rel=4e-4)


@pytest.mark.parametrize(("aspect", "recomputed"), [(3, 0.01174), (5, 0.01005), (10, 0.00840)])
def test_central_pressure_of_long_rectangles(aspect, recomputed):
    assert solved("A-N", aspect, 0).pressure[5, 5 * aspect] / np.pi == approx(recomputed, abs=1e-5)
