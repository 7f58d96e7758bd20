"""Names the lines of the raw file from which a result was read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundfit.findings import Finding
from groundfit.findings import read_off as say
from groundfit.models.base.solution import Points
from groundfit.models.base.wording import about
from groundfit.settings import Setting
from groundfit.theory import Array
from groundfit.theory.plate import first_crossing

_NEGLIGIBLE_SHARE = 0.01
"""A reading with less weight than this in an interpolation does not count as its source."""


def lines_at(movement: Array, level: float, lines: NDArray[Any]) -> list[int]:
    """The line at which the movement first reaches `level`, or the two lines on either side."""
    if (crossing := first_crossing(movement, level)) is None:
        return []
    pair = lines[crossing.index_after - 1 : crossing.index_after + 1]
    weights = np.array([1 - crossing.share, crossing.share])
    return [int(line) for line in pair[weights >= _NEGLIGIBLE_SHARE]]


def peak_row(load: Array, points: Points) -> int:
    """The index of the failure load if a failure was seen, and otherwise of the greatest load.

    They differ where the screening took a greater load for a mistake, and said so.
    """
    failed = points.get("failed", np.zeros(load.size, bool))
    return int(np.argmax(np.where(failed, load, -np.inf) if failed.any() else load))


def read_from(result: Setting, *lines: int) -> Finding:
    """Says that a result is one reading, or lies between two. No fit averages their errors."""
    kind = say.RESTS_ON_ONE_READING if len(lines) == 1 else say.INTERPOLATED
    return about(kind, result, lines=lines, first=lines[0])
