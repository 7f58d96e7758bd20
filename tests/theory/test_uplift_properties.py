"""What mechanics demands of every uplift method, and what the methods refuse."""

import math
from typing import Any

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from groundfit.errors import InputError
from groundfit.theory import uplift
from groundfit.theory.uplift import matsuo, search

USUAL = {
    "slab_diameter": 2.0,
    "shaft_diameter": 0.5,
    "depth": 2.5,
    "unit_weight": 18.0,
    "friction_angle": 30.0,
    "cohesion": 10.0,
}
seeded = settings(derandomize=True, deadline=None, max_examples=20)
every_method = pytest.mark.parametrize("method", uplift.METHODS)
inputs = st.fixed_dictionaries(
    {
        "slab_diameter": st.floats(1.5, 4),
        "shaft_diameter": st.floats(0, 0.6),
        "depth": st.floats(1, 4),
        "unit_weight": st.floats(14, 22),
        "friction_angle": st.floats(25, 50),
        "cohesion": st.floats(0, 20),
        "slab_thickness": st.floats(0, 0.5),
    }
)


def cases(**changes: Any) -> uplift.Cases:
    return uplift.make_cases(**USUAL | changes)


def total(method: str, **changes: Any) -> Any:
    return uplift.capacity(cases(**changes), method).total


@every_method
@seeded
@given(inputs, st.floats(0.01, 100))
def test_capacity_scales_with_the_cube_of_size(
    method: str, values: dict[str, float], scale: float
) -> None:
    fixed = "unit_weight", "friction_angle"
    both = {name: [v, v if name in fixed else v * scale] for name, v in values.items()}
    small, large = total(method, **both)
    assert large == pytest.approx(small * scale**3, rel=1e-9)


@seeded
@given(inputs, st.floats(0.1, 10), st.floats(0, 10))
def test_a_fixed_surface_is_linear_in_weight_and_cohesion(
    values: dict[str, float], heavier: float, stronger: float
) -> None:
    soil = {"unit_weight": [1, 1, heavier], "cohesion": [0, 1, stronger]}
    for method in uplift.METHODS.keys() - {"matsuo-search"}:
        weight, both, mixed = total(method, **values | soil)
        assert mixed == pytest.approx(heavier * weight + stronger * (both - weight), rel=1e-9)


@seeded
@given(inputs)
def test_search_agrees_with_a_fine_scan(values: dict[str, float]) -> None:
    case = cases(**values)
    sweeps = np.linspace(np.radians(5), matsuo.greatest_sweep(case.friction), 10_000)
    best = sweeps[search.moments(case, matsuo.make_spiral(case, sweeps)).thrust.argmin()]
    assert uplift.critical_angle(case) == pytest.approx(np.degrees(best), abs=0.01)


def test_a_fluid_resists_with_the_weight_above_the_slab() -> None:
    weight = 18 * math.pi * (1 - 0.25**2) * 2.5
    angles = [0.001, 1, 5, 30, 45, 60, 75, 90]
    fluid = total("matsuo", friction_angle=0, cohesion=0, spiral_angle=angles)
    assert_allclose(fluid, weight, rtol=1e-9)


def test_meyerhof_adams_limits_a_deep_slab() -> None:
    """Worked from the equation: at 30°, H = 4 × 1 m and s = 1 + 0.15 × 4."""
    deep = cases(slab_diameter=1, shaft_diameter=0, depth=10)
    friction = 1.6 * math.pi * 18 * 0.5 * 16 * 4 * 0.95 / math.sqrt(3)
    assert_allclose(uplift.capacity(deep, "meyerhof-adams"), [45 * math.pi, friction, 40 * math.pi])
    assert uplift.failure_surface(deep, "meyerhof-adams").height[-1] == 4


@every_method
def test_a_batch_equals_its_single_cases(method: str) -> None:
    batch = cases(depth=[[2.0], [3.0]], friction_angle=[25, 35, 45])
    single = cases(depth=3.0, friction_angle=35)
    for function in (uplift.capacity, uplift.failure_surface):
        together = np.array(function(batch, method))
        assert_allclose(together[:, 1, 1], function(single, method), rtol=1e-9, atol=1e-12)


@every_method
def test_the_drawn_surface_encloses_the_soil_that_is_weighed(method: str) -> None:
    case = cases(slab_thickness=0.4)
    radius, height = uplift.failure_surface(case, method)
    bottom = -0.4 if method == "cone" else 0
    assert (radius[0], height[0], height[-1]) == pytest.approx((1, bottom, 2.5))
    lower, upper = radius[:-1], radius[1:]
    frustums = np.pi / 3 * np.diff(height) * (lower**2 + lower * upper + upper**2)
    weight = 18 * (frustums.sum() - np.pi * 0.25**2 * (2.5 - bottom))
    assert uplift.capacity(case, method).soil_weight == pytest.approx(weight, rel=2e-4)


def test_a_square_keeps_its_area() -> None:
    assert np.pi * uplift.equivalent_diameter(3) ** 2 / 4 == pytest.approx(9)


def test_cases_outside_the_tests_are_marked() -> None:
    marked = uplift.untested(cases(depth=[2.5, 7, 2.5], friction_angle=[37, 37, 30], cohesion=30))
    assert {name: mask.tolist() for name, mask in marked.items()} == {
        "depth_ratio": [False, True, False],
        "friction_angle": [False, False, True],
        "cohesion_ratio": [True, False, True],
    }


@pytest.mark.parametrize(
    ("method", "changes", "words"),
    [
        ("matsuo", {"slab_diameter": 0}, "slab_diameter is 0 m"),
        ("matsuo", {"shaft_diameter": -1}, "shaft_diameter is -1 m"),
        ("matsuo", {"shaft_diameter": 2}, "narrower than the slab"),
        ("matsuo", {"depth": [1, -2, 3]}, r"depth is -2 m \(case 2 of 3\)"),
        ("matsuo", {"depth": [1, 2], "cohesion": [1, 2, 3]}, "different numbers of cases"),
        ("matsuo", {"depth": math.nan}, "depth is nan"),
        ("matsuo", {"depth": 1e200, "slab_diameter": 1e200}, "no meaning"),
        ("matsuo", {"unit_weight": 0}, "unit_weight is 0"),
        ("matsuo", {"cohesion": -1}, "cohesion is -1"),
        ("matsuo", {"friction_angle": 50.1}, "from 0 to 50°"),
        ("matsuo", {"friction_angle": -1}, "from 0 to 50°"),
        ("matsuo", {"spiral_angle": 0}, "spiral_angle is 0°"),
        ("matsuo", {"spiral_angle": 102}, "reaches the ground at 101.94°"),
        ("matsuo", {"spiral_angle": 420}, "reaches the ground"),
        ("matsuo", {"spiral_angle": 90, "shaft_diameter": 1.9}, "cuts into the shaft"),
        ("matsuo-search", {"friction_angle": 10, "cohesion": 0}, "no failure surface"),
        ("matsuo-search", {"earth_pressure": -0.5}, "earth_pressure is -0.5"),
        ("cone", {"slab_thickness": -0.1}, "slab_thickness is -0.1 m"),
        ("bala", {}, 'Did you mean "balla"'),
    ],
)
def test_refusals(method: str, changes: dict[str, Any], words: str) -> None:
    with pytest.raises(InputError, match=words):
        total(method, **changes)
