"""Whether a constant changes with depth, does not, or the readings cannot tell."""

from collections.abc import Iterator, Sequence

import numpy as np

from groundfit import units
from groundfit.findings import Finding, granular
from groundfit.findings.kinds import Term
from groundfit.models.base.solution import Points, Solution, t_quantile
from groundfit.models.granular.buried_gauges import END_OF_CHANGE, gradient
from groundfit.settings import Quantity

_ROUNDING = 1e-3
_SMALL = 0.2
"""A constant is steady if any change is below this share. Mogami's changed by 30 to 80 %."""


def change_findings(
    constants: Sequence[Quantity], solution: Solution, tests: Points, do_agree: bool
) -> Iterator[Finding]:
    """`tests` has one row a depth. They agree if the fitted lines explain their readings."""
    deepest = float(tests["gauge_depth"].max())
    reach, shown = solution.values.get(END_OF_CHANGE.name, deepest), units.show(deepest, "m")
    steady: dict[Quantity, float] = {}
    for constant in constants:
        own, results = tests[constant.name], [gradient(constant.name)]
        low, high = (end * min(reach, deepest) for end in _interval(solution, *results))
        spread = float(np.ptp(own) / (np.abs(own).max() or 1.0))
        most = max(-low, high, 0.0 if do_agree else spread)
        if results[0] in solution.fixed or low > _ROUNDING or high < -_ROUNDING:
            continue
        if most < _SMALL:
            steady[constant] = most
        elif spread >= _SMALL and not do_agree:
            least, greatest = (units.show(end, constant.unit) for end in (own.min(), own.max()))
            yield granular.CHANGE_NOT_STRAIGHT(
                constant=constant, least=least, greatest=greatest, results=results
            )
        elif np.isfinite(most):  # the solver itself says so if there is no interval
            yield granular.CHANGE_NOT_DETERMINED(
                constant=constant, deepest=shown, low=low, high=high, results=results
            )
    if steady:
        yield granular.NO_CHANGE_WITH_DEPTH(
            constants=Term(*(" or ".join(getattr(c, f) for c in steady) for f in Term._fields)),
            deepest=shown,
            share=max(steady.values()) + 0.0051,  # rounded upward, as it is a bound
            results=[gradient(constant.name) for constant in steady],
        )
    if END_OF_CHANGE.name not in solution.values and len(steady) < len(constants):
        yield granular.NO_CRITICAL_DEPTH(
            critical=END_OF_CHANGE, deepest=shown, results=[END_OF_CHANGE.name]
        )
    if not do_agree:
        yield granular.DEPTHS_DISAGREE()


def _interval(solution: Solution, name: str) -> tuple[float, float]:
    half = np.inf
    if name in solution.degrees_of_freedom:
        index = list(solution.degrees_of_freedom).index(name)
        stderr = solution.covariance[index, index] ** 0.5
        half = t_quantile(solution.degrees_of_freedom[name]) * stderr
    return solution.values[name] - half, solution.values[name] + half
