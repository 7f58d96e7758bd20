"""Whether the settlement under a repeated load levels off, as Mogami's law assumes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from groundfit.findings import Finding, granular
from groundfit.models.base.declaration import Output
from groundfit.models.base.solution import Points, Solution, rows_of, sample_rows
from groundfit.models.base.starting_values import logarithm_rival, power_rival, saturation_starts
from groundfit.models.base.wording import the
from groundfit.settings import Values, with_unit

LIMIT = Output(
    "eps_m",
    "settlement that the layer tends to after many cycles",
    "m",
    label="Limiting settlement",
    symbol="ε_m",
    cautious_side="high",
)
_THE_LIMIT = the(LIMIT)
RIVALS = [rival("cycle", "settlement") for rival in (logarithm_rival, power_rival)]
"""Laws under which the settlement never stops."""
_MOST_COMPARED = 2000
_FINER_RATES = np.geomspace(0.8, 1.25, 91)

# The greatest settlement of a test, as a share of the fitted limit eps_m:
STRAIGHT = 0.01  # below this the law is a straight line, and the limit is arbitrary
_TOO_EARLY = 0.25  # below this the limit cannot be used
_LEVELLING = 0.8  # below this the test has not shown that the settlement levels off
REACHED = 0.999  # below this the limit is extrapolated
_EXCEEDED = 1.05  # above this the readings contradict the limit


class Shape(NamedTuple):
    """What the readings of one test show by themselves, whichever constants are fixed."""

    limit: float
    """The settlement [m] that Mogami's law tends to."""
    better_law: str | None
    """The name of a law without a limit that fits better, if there is one."""


def shape_of(points: Points) -> Shape:
    points = rows_of(points, sample_rows(points["cycle"].size, _MOST_COMPARED))
    cycle, measured = points["cycle"], points["settlement"]
    rates = saturation_starts(cycle, measured)[1] * _FINER_RATES
    shapes = -np.expm1(-rates[:, None] * cycle)
    limits = shapes @ measured / np.sum(shapes**2, axis=1)
    own = np.sum((limits[:, None] * shapes - measured) ** 2, axis=1)
    misfits = {}
    for rival in RIVALS:
        if starts := rival.starts(points):
            computed = rival.law.function(points, {n: start.value for n, start in starts.items()})
            misfits[rival.name] = float(np.sum((measured - computed) ** 2))
    best = min(misfits, key=lambda name: misfits[name])
    is_better = np.ptp(measured[cycle > 0]) > 0 and misfits[best] < own.min()
    return Shape(float(limits[np.argmin(own)]), best if is_better else None)


def share_reached(points: Points, solution: Solution) -> float:
    return float(points["settlement"].max()) / solution.values[LIMIT.name]


def limit_findings(
    points: Points, solution: Solution, better_law: str | None, is_fixed: bool
) -> Iterator[Finding]:
    """Why eps_m may not be the final settlement."""
    share, results = share_reached(points, solution), [LIMIT.name]
    if share > _EXCEEDED:
        kind = granular.FIXED_LIMIT_EXCEEDED if is_fixed else granular.LIMIT_EXCEEDED
        yield kind(limit=LIMIT if is_fixed else _THE_LIMIT, excess=share - 1, results=results)
    elif share < _LEVELLING and not is_fixed:
        kind = granular.LIMIT_NOT_REACHED if share > _TOO_EARLY else granular.LIMIT_OUT_OF_REACH
        yield kind(limit=_THE_LIMIT, share=share, results=results)
    if better_law:
        kind = granular.NOT_LEVELLING_TO_FIXED if is_fixed else granular.NOT_LEVELLING_OFF
        yield kind(limit=LIMIT, law=better_law, results=results)


def below_fixed(points: Points, shape: Shape, fixed: float, settings: Values) -> Iterator[Finding]:
    """Says so if the readings level off below the `fixed` eps_m [m]."""
    levels_off = not shape.better_law and points["settlement"].max() > _LEVELLING * shape.limit
    if levels_off and fixed > _EXCEEDED * shape.limit:
        yield granular.FIXED_LIMIT_TOO_HIGH(
            limit=LIMIT,
            level=with_unit(shape.limit, "m", settings, 2),
            fixed=with_unit(fixed, "m", settings),
            results=[LIMIT.name],
        )
