"""Two-way tilt, against check values from a direct solution of equilibrium, and exact statics."""

from fractions import Fraction
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundfit.errors import InputError
from groundfit.theory.tilt import equilibrium, one_way, two_way
from groundfit.theory.tilt.domain import COLLAPSE

quick = settings(derandomize=True, deadline=None, max_examples=50)
places = st.floats(1e-6, 0.5) | st.floats(0.25, 0.5) | st.floats(1, 12).map(lambda p: 0.5 - 10**-p)
shares = st.floats(1e-6, 0.999) | st.floats(0.9, 0.999)

# The first ten are Sawaguchi and Takahashi's.
PATHS = {
    *("1-5", "2-6-5", "2-6-9", "3-7-6-5", "3-7-6-9", "3-7-10-9", "3-7-10-11"),
    *("4-8-7-10-11", "4-8-12-10-11", "4-8-12-13-11", "4-8-7-10-9", "4-8-12-10-9"),
}


def at_share(share, x, y):
    load = share * two_way.solve(0, x, y).ultimate_load
    return load, two_way.solve(load, x, y)


def resultant(z, sx, sy):
    """Force and its place in rational arithmetic, as a signed sum of tetrahedra at the corners."""
    # The formula is singular for a slope of zero, but a rational can be as small as need be.
    z, sx, sy = (Fraction(float(value)) or Fraction(1, 10**40) for value in (z, sx, sy))
    force = moment_x = moment_y = 0
    for level, x, y in np.ndindex(2, 2, 2):
        height = max(z - level - sx * x - sy * y, 0)
        volume = (-1) ** (level + x + y) * height**3 / (6 * sx * sy)
        force += volume
        moment_x += volume * (x + height / (4 * sx))
        moment_y += volume * (y + height / (4 * sy))
    return float(force), float(moment_x / force), float(moment_y / force)


@pytest.mark.parametrize(
    ("m", "x", "y", "expected"),
    [
        (0.05, 0.20, 0.15, (0.62500, 0.78125, 1.04167, 1, 0.08000, 0.13500)),
        (0.10, 0.20, 0.15, (1.28580, 1.62113, 2.16151, 5, 0.08000, 0.13500)),
        (0.20, 0.40, 0.20, (0.89841, 0.42477, 1.21417, 2, 0.22262, 0.35714)),
        (0.35, 0.40, 0.20, (3.55505, 2.29129, 5.45545, 9, 0.22262, 0.35714)),
        (0.30, 0.40, 0.35, (0.76593, 0.37915, 0.56100, 3, 0.39168, 0.62500)),
        (0.55, 0.40, 0.35, (1.65606, 0.90177, 1.26740, 7, 0.39168, 0.62500)),
        (0.50, 0.46, 0.44, (0.80000, 0.24000, 0.36000, 4, 0.62500, 0.86279)),
        (0.80, 0.46, 0.44, (1.56006, 0.57485, 0.82123, 8, 0.62500, 0.86279)),
    ],
)
def test_check_values(m, x, y, expected):
    assert two_way.solve(m, x, y) == pytest.approx(expected, abs=5e-6)


def path(x, y):
    """The states as the load grows, with a closer look at every change so as to miss none."""
    share = np.linspace(0, 0.99999, 40)
    for _ in range(3):
        states = at_share(share, x, y)[1].state
        changes = np.flatnonzero(np.diff(states))
        share = np.union1d(share, np.linspace(share[changes], share[changes + 1], 20))
    return "-".join(str(state) for state, _ in groupby(states))


def test_the_two_paths_that_the_paper_does_not_list():
    assert path(0.465, 0.379) == "4-8-7-10-9"
    assert path(0.495, 0.342) == "4-8-12-10-9"


def test_every_listed_path_occurs():
    points = [
        *((0.2, 0.15), (0.3, 0.2), (0.4, 0.2), (0.3, 0.28), (0.36, 0.27), (0.42, 0.32)),
        *((0.4, 0.39), (0.43, 0.42), (0.47, 0.44), (0.48, 0.475), (0.465, 0.379), (0.495, 0.342)),
    ]
    assert {path(x, y) for x, y in points} == PATHS


@quick
@given(shares, places, places)
def test_pressure_balances_the_load(share, x, y):
    load, solution = at_share(share, x, y)
    assert resultant(*solution[:3]) == pytest.approx((float(load), x, y), rel=1e-10, abs=0)


def test_a_batch_balances_in_all_thirteen_states():
    random = np.random.default_rng(1)
    x, y = 0.5 - 0.5 * random.random((2, 3000)) ** 2
    load, solution = at_share(np.minimum(1.1 * random.random(3000) ** 0.5, 0.999), x, y)
    assert set(solution.state) == set(range(1, 14))
    for state in range(1, 14):
        for i in np.flatnonzero(solution.state == state)[-5:]:
            found = resultant(*(field[i] for field in solution[:3]))
            assert found == pytest.approx((load[i], x[i], y[i]), rel=1e-10, abs=0)


@quick
@given(places, places)
def test_tilt_grows_with_load(x, y):
    _, solution = at_share(np.linspace(0, 0.999, 60), x, min(y, 0.5 - 1e-9))
    assert (np.diff(np.hypot(solution.slope_x, solution.slope_y)) > 0).all()


def test_continuous_across_states():
    """Bisection closes in on every change of state, and the plane must not jump there."""
    x, y = np.random.default_rng(2).uniform(0.2, 0.495, (2, 40, 1))
    share = np.linspace(0, 0.999, 100)
    row, column = np.nonzero(np.diff(at_share(share, x, y)[1].state))
    x, y, low, high = x[row, 0], y[row, 0], share[column], share[column + 1]
    first = at_share(low, x, y)[1].state
    for _ in range(32):
        middle = (low + high) / 2
        same = at_share(middle, x, y)[1].state == first
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    before, after = at_share(low, x, y)[1], at_share(high, x, y)[1]
    assert (before.state != after.state).all()
    np.testing.assert_allclose(after[:3], before[:3], rtol=1e-8)


@quick
@given(shares, places, st.sampled_from([0, 1e-14]))
def test_tends_to_the_closed_form(share, y, offset):
    closed = one_way.solve(share * 2 * y, 2 * y)
    found = two_way.solve(share * 2 * y, 0.5 - offset, y)
    # The tolerance is a settlement, so the steep slope is taken over the effective width.
    plane = np.array(found[:3]) * [1, 1, 2 * y]
    expected = np.array([closed.edge_settlement, 0, closed.tilt * 2 * y])
    assert plane == pytest.approx(expected, abs=1e-8 * closed.edge_settlement)
    assert found[4:] == pytest.approx(np.array(closed[3:]), rel=1e-10)


@quick
@given(shares, places, places)
def test_axes_may_be_exchanged(share, x, y):
    load, one = at_share(share, x, y)
    other = two_way.solve(load, y, x)
    assert other._replace(slope_x=other.slope_y, slope_y=other.slope_x) == pytest.approx(
        np.array(one)
    )


@quick
@given(st.floats(0.01, 0.49), st.floats(0.01, 0.49))
def test_ultimate_load_is_where_tilt_runs_away(x, y):
    """A thin elastic band costs load as its width squared, so tilt goes as 1/sqrt(1 - share)."""
    _, solution = at_share(1 - np.array([1e-6, 1e-8]), x, y)
    assert solution.slope_y[1] / solution.slope_y[0] == pytest.approx(10, rel=0.01)


@pytest.mark.filterwarnings("error")
def test_no_load_and_collapse():
    solution = two_way.solve([0, 0.135, 7], 0.2, 0.15)
    assert list(solution.state) == [1, COLLAPSE, COLLAPSE]
    np.testing.assert_array_equal(solution[:3], [[0, np.nan, np.nan]] * 3)
    assert two_way.solve([], 0.2, 0.15).state.shape == (0,)


def test_says_so_if_it_does_not_converge(monkeypatch):
    monkeypatch.setattr(equilibrium, "MOST_TRIALS", 2)
    with pytest.raises(InputError, match="did not converge"):
        two_way.solve(0.35, 0.4, 0.2)


@pytest.mark.parametrize("values", [(-1, 0.3, 0.3), (0.1, 0, 0.3), (0.1, 0.3, 0.6), (0, np.nan, 1)])
def test_refuses_values_outside_the_domain(values):
    with pytest.raises(InputError):
        two_way.solve(*values)
