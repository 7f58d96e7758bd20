"""Ranks the fitted law beside its rivals, on the same residuals."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from groundfit.calibration.solver import Solver
from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings.rivals import RIVAL_BEATS_FIXED, RIVAL_FITS_BETTER
from groundfit.models.base.controls import Controls
from groundfit.models.base.solution import CLEARLY_BETTER, Law, Points, Solution
from groundfit.results import RankedLaw
from groundfit.settings import Values

_NEGLIGIBLE_SCATTER = 0.002
"""A law whose scatter is below this share of the readings is good, even if a rival is better."""


def ranked(
    name: str, law: Law, solution: Solution, points: Points, settings: Values, controls: Controls
) -> list[RankedLaw]:
    """The law and its rivals, best first. Empty where their residuals cannot be compared."""
    is_comparable = controls.error_on in (None, law.response) and controls.loss == "squares"
    if not law.rivals or solution.statistics.aicc is None or not is_comparable:
        return []
    solutions = {(name, law.equation): solution}
    # A rival's constant may have the name of one that the engineer holds or bounds.
    solver = Solver(settings, replace(controls, fixed={}, minimum={}, maximum={}))
    for rival in law.rivals:
        with suppress(InputError):
            starts = rival.starts(points)
            solutions[rival.name, rival.law.equation] = solver.to_rank(rival.law, points, starts)
    laws = [
        RankedLaw(
            name=name,
            equation=equation,
            constants={**each.values, **each.exact},
            aicc=each.statistics.aicc,
            left_out_error=each.statistics.left_out_error,
        )
        for (name, equation), each in solutions.items()
        if each.statistics.aicc is not None
    ]
    return sorted(laws, key=lambda each: each.aicc or 0.0)


def outranked(
    laws: list[RankedLaw], law: Law, solution: Solution, points: Points, controls: Controls
) -> Iterator[Finding]:
    if not laws:
        return
    lead = (solution.statistics.aicc or 0.0) - (laws[0].aicc or 0.0)
    size = 1.0 if controls.weights == "relative" else np.abs(points[law.response]).max()
    if lead > CLEARLY_BETTER and (solution.statistics.scatter or 0.0) > _NEGLIGIBLE_SCATTER * size:
        kind = RIVAL_BEATS_FIXED if controls.fixed.keys() & solution.values else RIVAL_FITS_BETTER
        # A result that comes with its own interval, as a forecast does, does not rest on the law.
        resting = [name for name in solution.main if name not in solution.estimates]
        is_apart = len(resting) < len(solution.main)
        yield kind(rival=laws[0].name, results=resting if is_apart else ())
