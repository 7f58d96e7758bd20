"""The final settlements by the hyperbolic method and by Asaoka's, and how far each holds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import settlement as say
from groundfit.findings.kinds import Kind
from groundfit.models.base.constructions import sifted
from groundfit.models.base.solution import (
    CLEARLY_BETTER,
    Estimate,
    Points,
    Solution,
    Solve,
    extrapolated,
)
from groundfit.models.base.wording import about
from groundfit.models.settlement_time.forecast import follows_terzaghi
from groundfit.models.settlement_time.methods import (
    classical_methods,
    lead_over_hyperbola,
    reading_noise,
)
from groundfit.models.settlement_time.predict import derive
from groundfit.models.settlement_time.results import FINALS, RESULTS, TIMES
from groundfit.settings import Values, with_unit

_NAMES = {"hyperbolic": "the hyperbolic method", "asaoka": "Asaoka's method"}
_MOSTLY_MADE = 0.5
"""With less than this share of its settlement made, a stage's final value is mostly a guess."""
_DIFFER, _CONTRADICT = 0.05, 0.10
"""How far the classical values may lie apart, as a share of the greater: a note, and a caution."""


def classical(points: Points, values: Values, expected: Estimate | None, solve: Solve) -> Solution:
    """`expected` is the final settlement whose interval holds the error of the law."""
    methods = [name for name in FINALS if values["method"] in (name, "both")]
    is_primary = follows_terzaghi(values)
    outcomes = classical_methods(methods, points, values.get("interval", 0.0), solve, is_primary)
    solutions, lacking = sifted(outcomes)
    solution = Solution({}, findings=tuple(_does_not_apply(*each) for each in lacking.items()))
    # Neither law follows the quick start of consolidation, which is no fault of those readings.
    early = set(points["source_row"][:2].tolist()) if is_primary else set()
    for method, own in solutions.items():
        kept = tuple(f for f in own.findings if f.code != "outlier" or early.isdisjoint(f.lines))
        solution += replace(own, findings=kept).concerning(*_results_of(method))
    if "b1" in solution.values and "s0" not in solution.values:
        solution += _first_reading(points, solution)

    found = derive({**values, **solution.values})
    numbers = {name: value for name, value in found.items() if isinstance(value, float)}
    finals = {}
    for method, name in FINALS.items():
        if name in numbers:
            solution += _not_below_readings(method, numbers[name], points, values)
            if final := solution.estimates.get(name, Estimate(numbers[name], "m")).value:
                finals[method] = final
    better = solve.once(lambda: _better_method(points)) if finals and len(methods) > 1 else None
    findings = [*_mostly_extrapolated(finals, points), *_disagreement(finals, better, values)]
    if "cv" in numbers:
        findings += _cv_limits(is_primary, points)
    late = [name for name in TIMES.values() if numbers.get(name, 0.0) > points["time"][-1]]
    solution += Solution({}, findings=tuple(findings), basis=extrapolated(*late))

    for method, final in finals.items():
        # Terzaghi's curve is neither law. One method alone is given as the textbooks have it.
        if expected and len(methods) > 1 and (is_primary or method != better):
            solution += _widened(method, final, expected)
        else:
            solution += Solution({}, findings=(about(say.SCATTER_ONLY, RESULTS[FINALS[method]]),))
    return solution


def _results_of(*methods: str) -> list[str]:
    return [names[method] for method in methods for names in (FINALS, TIMES)]


def _does_not_apply(reason: Kind, methods: list[str]) -> Finding:
    subject = " and ".join(_NAMES[method] for method in methods)
    return reason(method=subject[0].upper() + subject[1:], results=_results_of(*methods))


def _first_reading(points: Points, asaoka: Solution) -> Solution:
    """Asaoka's curve starts at the first reading, which is as uncertain as any other."""
    values, scatter = {"s0": float(points["settlement"][0])}, asaoka.statistics.plain_scatter
    if "b1" not in asaoka.degrees_of_freedom or scatter is None:
        return Solution(values)
    return Solution(values, np.array([[scatter**2]]), {"s0": asaoka.degrees_of_freedom["b1"]})


def _not_below_readings(method: str, final: float, points: Points, values: Values) -> Solution:
    """What replaces a classical final value that a reading has already passed."""
    settlement, name = points["settlement"], FINALS[method]
    greatest = float(settlement.max())
    if final >= greatest:
        return Solution({})
    noise = 3 * reading_noise(settlement) + 1e-3 * float(np.ptp(settlement))
    shown = with_unit(final, "m", values)
    if final >= greatest - noise:
        return Solution(
            {},
            estimates={name: Estimate(greatest, "m", low=greatest)},
            findings=(about(say.FINAL_RAISED, RESULTS[name], final=shown),),
        )
    exceeded = say.FINAL_EXCEEDED(final=shown, method=_NAMES[method], results=_results_of(method))
    return Solution(
        {},
        estimates={name: Estimate(None, "m", low=greatest), TIMES[method]: Estimate(None, "s")},
        findings=(exceeded,),
    )


def _widened(method: str, final: float, expected: Estimate) -> Solution:
    """The scatter about a law that the ground does not follow is far too narrow an interval."""
    low, high = (
        expected.low and min(expected.low, final),
        expected.high and max(expected.high, final),
    )
    return Solution(
        {},
        estimates={FINALS[method]: Estimate(final, "m", low=low, high=high)},
        findings=(
            say.INTERVAL_WIDENED(method=_NAMES[method], results=[FINALS[method]]),
            say.TIME_UNCONFIRMED(method=_NAMES[method], results=[TIMES[method]]),
        ),
    )


def _mostly_extrapolated(finals: dict[str, float], points: Points) -> Iterator[Finding]:
    first, last = points["settlement"][[0, -1]]
    for method, final in finals.items():
        if (share := (last - first) / (final - first)) < _MOSTLY_MADE:
            results = _results_of(method)
            yield say.MOSTLY_EXTRAPOLATED(share=share, method=_NAMES[method], results=results)


def _better_method(points: Points) -> str | None:
    """The method whose curve follows the readings clearly better, if either does."""
    lead = lead_over_hyperbola(points, lambda scaled: -np.expm1(-scaled))
    return None if abs(lead) <= CLEARLY_BETTER else "asaoka" if lead > 0 else "hyperbolic"


def _disagreement(
    finals: dict[str, float], better: str | None, values: Values
) -> Iterator[Finding]:
    if len(finals) < 2:
        return
    gap, greater = float(np.ptp(list(finals.values()))), max(finals.values())
    if gap <= _DIFFER * greater:
        return
    # Where the readings prefer the hyperbola, they settle it for the more cautious value.
    is_open = gap > _CONTRADICT * greater and better != "hyperbolic"
    shown, results = with_unit(gap, "m", values), FINALS.values()
    if better is None:
        yield (say.METHODS_DISAGREE if is_open else say.METHODS_DIFFER)(gap=shown, results=results)
    else:
        (worse,) = set(results) - {FINALS[better]}
        yield (say.ONE_METHOD_BETTER if is_open else say.ONE_METHOD_SUITS)(
            gap=shown, method=_NAMES[better], better=FINALS[better], worse=worse, results=results
        )


def _cv_limits(is_primary: bool, points: Points) -> Iterator[Finding]:
    yield about(say.CV_VERTICAL_FLOW, RESULTS["cv"])
    if is_primary and points["settlement"][0] < _MOSTLY_MADE * points["settlement"][-1]:
        yield about(say.CV_TOO_EARLY, RESULTS["cv"])
