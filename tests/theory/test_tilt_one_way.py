"""One-way tilt and its inverse. Check values come from a direct solution of equilibrium."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundfit.errors import InputError
from groundfit.theory.tilt import one_way
from groundfit.theory.tilt.domain import COLLAPSE

quick = settings(derandomize=True, deadline=None, max_examples=100)
widths = st.floats(1e-6, 1)
shares = st.floats(1e-6, 0.999)


@pytest.mark.parametrize(
    ("m", "n", "tilt", "edge", "state"),
    [
        (0.3, 0.8, 0.36, 0.48, one_way.ELASTIC_FULL_CONTACT),
        (0.65, 0.8, 0.787420, 1.044995, one_way.YIELDING_FULL_CONTACT),
        (0.78, 0.8, 2.311251, 2.302776, one_way.YIELDING_LIFTED),
        (0.2, 0.6, 0.493827, 0.444444, one_way.ELASTIC_LIFTED),
        (0.5, 0.6, 1.290994, 1.145497, one_way.YIELDING_LIFTED),
        (0.18, 0.2, 4.811252, 1.366025, one_way.YIELDING_LIFTED),
    ],
)
def test_check_values(m, n, tilt, edge, state):
    assert one_way.solve(m, n)[:3] == pytest.approx((tilt, edge, state), abs=5e-7)
    assert one_way.eccentricity_at_tilt(m, tilt) == pytest.approx((1 - n) / 2, abs=1e-6)


@pytest.mark.parametrize(("n", "ratio"), [(1, 1), (0.8, 1.28), (2 / 3, 4 / 3), (0.2, 4 / 3)])
def test_least_safety_factor(n, ratio):
    """Sawaguchi and Takahashi: n (4 - 3 n) inside the middle third, and 4/3 outside it."""
    solution = one_way.solve(0, n)
    assert solution.ultimate_load / solution.yield_load == pytest.approx(ratio)
    assert one_way.solve(solution.yield_load * (1 - 1e-8), n).edge_settlement == pytest.approx(1)


@quick
@given(shares, widths)
def test_pressure_balances_the_load(share, n):
    """Statics, by Simpson's rule, which is exact between the kinks in the pressure."""
    tilt, edge, *_ = one_way.solve(share * n, n)
    kinks = np.clip([(edge - 1) / tilt, edge / tilt], 0, 1) if tilt else [0, 1]
    ends = np.array([0, *kinks, 1])
    x = np.stack([ends[:-1], (ends[:-1] + ends[1:]) / 2, ends[1:]])
    pressure = np.clip(edge - tilt * x, 0, 1)
    pressure[:, ends[:-1] >= kinks[1]] = 0
    force = pressure * np.diff(ends) * np.array([[1], [4], [1]]) / 6
    assert force.sum() == pytest.approx(share * n, rel=1e-9, abs=0)
    assert (force * x).sum() / force.sum() == pytest.approx(n / 2, rel=1e-9, abs=0)


@quick
@given(st.floats(1e-6, 0.9999))
def test_tilt_grows_with_load(n):
    assert (np.diff(one_way.solve(np.linspace(0, 0.999, 500) * n, n).tilt) > 0).all()


@quick
@given(st.floats(0.01, 0.99))
def test_continuous_across_states(n):
    """At the yield load, and where g = 0 lifts the heel of a yielding base."""
    limits = [3 * n / 4]
    if n >= 2 / 3:
        limits = [1 / (4 - 3 * n), max(np.roots([-4, 2 + 3 * n, -1]).real)]
    for m in limits:
        before, after = one_way.solve(m - 1e-13, n), one_way.solve(m + 1e-13, n)
        assert after[:2] == pytest.approx(np.array(before[:2]), rel=1e-7)


@quick
@given(shares, widths, st.sampled_from([-1, 1]))
def test_inverse_returns_the_eccentricity(share, n, sign):
    tilt = sign * one_way.solve(share * n, n).tilt
    found = one_way.eccentricity_at_tilt(share * n, tilt)
    assert found == pytest.approx(sign * (1 - n) / 2, abs=1e-12)


@pytest.mark.filterwarnings("error")
def test_collapse_is_nan_without_a_warning():
    solution = one_way.solve([[0], [0.2], [1], [1e300]], [0.2, np.nextafter(0.2, 1)])
    assert (solution.tilt[0] == 0).all()
    assert np.isnan([solution.tilt[1:], solution.edge_settlement[1:]]).all()
    assert (solution.state[1:] == COLLAPSE).all()
    assert solution.ultimate_load == pytest.approx(np.full((4, 2), 0.2))


@pytest.mark.parametrize(("m", "n"), [(-0.1, 0.5), (np.nan, 0.5), (0.1, 0), (0.1, 1.1)])
def test_refuses_values_outside_the_domain(m, n):
    with pytest.raises(InputError):
        one_way.solve(m, n)
