"""Values outside the domain, meshes too large, and solvers that do not converge."""

from functools import partial
from math import inf, nan

import numpy as np
import pytest

from groundfit.errors import InputError
from groundfit.theory import half_space
from groundfit.theory.half_space import Load, Motion, no_tension

BASE = {"width": 1, "length": 2, "youngs_modulus": 1e4, "poisson_ratio": 0.3}
stiffness = partial(half_space.stiffness, **BASE, contact="smooth")
paper = partial(half_space.paper_tractions, **BASE, contact="bonded", motion=Motion(1))
grid = partial(half_space.grid_tractions, **BASE, contact="smooth", motion=Motion(1))
lift_off = partial(half_space.lift_off, **BASE, load=100, eccentricity_x=0.3)
strip = partial(half_space.strip_pressure, 1, 1e4, 0.3)
paper_stiffness = partial(half_space.paper_stiffness, **BASE, contact="smooth")
flexible = partial(half_space.flexible_coefficients, **BASE)


@pytest.mark.parametrize("solve", [stiffness, paper, paper_stiffness, flexible, grid, lift_off])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"width": 0}, "width is 0 m"),
        ({"length": nan}, "length is nan"),
        ({"length": 21}, "at most 20 times"),
        ({"width": 41}, "at most 20 times"),
        ({"youngs_modulus": inf}, "Young's modulus"),
        ({"poisson_ratio": 0.51}, "from 0 to 0.5"),
        ({"poisson_ratio": -0.1}, "from 0 to 0.5"),
        ({"poisson_ratio": nan}, "from 0 to 0.5"),
    ],
)
def test_every_solver_checks_the_base_and_the_ground(solve, change, message):
    with pytest.raises(InputError, match=message):
        solve(**change)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stiffness(contact="bond"), 'Did you mean "bonded"'),
        (lambda: stiffness().motion(Load(horizontal_y=1)), "smooth base cannot carry"),
        (lambda: stiffness().motion(Load(torque=1)), "smooth base cannot carry"),
        (lambda: stiffness().motion(Load(nan)), "vertical is nan"),
        (lambda: paper(contact="rough"), "not a kind of contact"),
        (lambda: paper(cells=40), "9600 unknowns"),
        (lambda: paper(cells=2.5), "whole number"),
        (lambda: paper(motion=Motion(inf)), "settlement is inf"),
        (lambda: grid(cells=(10, 10**9)), "from 2 to 2048"),
        (lambda: grid(cells=(2048, 8), contact="bonded"), "from 2 to 1024"),
        (lambda: grid(outline=np.ones((128, 1), bool)), "outline"),
        (lambda: grid(outline=np.zeros((128, 128), bool)), "outline"),
        (lambda: grid(most_iterations=-1), "at least one"),
        (lambda: grid(most_iterations=2), "did not converge in 2 steps"),
        (lambda: lift_off(load=-5), "load is -5 kN"),
        (lambda: lift_off(eccentricity_x=0.5), "along the width"),
        (lambda: lift_off(eccentricity_y=nan), "along the length"),
        (lambda: lift_off(cells=1024), "from 32 to 512"),
        (lambda: lift_off(cells=32).pressure_at(nan, 0), "not a number"),
        (lambda: strip(cells=10**6), "from 2 to 10000"),
        (lambda: strip(reach=0.25), "reach of 1 or more"),
        (lambda: half_space.circle_vertical(-1, 1, 0.3, "smooth"), "diameter is -1 m"),
        (lambda: half_space.circle_vertical(1, 1, 0.3, "rough"), "not a kind of contact"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError) as refusal:
        call()
    assert message in str(refusal.value)


def test_a_contact_that_does_not_settle_gives_no_number(monkeypatch):
    monkeypatch.setattr(no_tension, "MOST_ROUNDS", 2)
    with pytest.raises(InputError, match="did not converge"):
        lift_off()
