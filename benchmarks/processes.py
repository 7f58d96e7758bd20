"""Times whole processes, so that imports and start-up count."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

GROUNDFIT = ("-m", "groundfit")
_ENVIRONMENT = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
"""groundfit is compiled only once, as an installed package is, and as the libraries were."""


class Cost(NamedTuple):
    seconds: float
    peak_memory: int


def cost(*arguments: object, before: Callable[[], object] = lambda: None, repeats: int = 3) -> Cost:
    """The best of several runs of Python with these arguments. Peak memory needs Unix."""
    costs = []
    for _ in range(repeats):
        before()
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, env=_ENVIRONMENT
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{arguments} failed")
        costs.append(Cost(time.perf_counter() - start, usage.ru_maxrss))
    return min(costs)


def in_turns(*runs: Callable[..., Cost]) -> list[float]:
    """The best time of each in five rounds, so that a busy spell falls on all of them."""
    rounds = [[run(repeats=1).seconds for run in runs] for _ in range(5)]
    return [min(times) for times in zip(*rounds, strict=True)]
