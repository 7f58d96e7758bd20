"""What the five bearing factors, which take 54 solutions, cost in single solutions.

The baseline is the mean time of those same 54 cases, solved one at a time on the same mesh.
"""

from itertools import product
from timeit import repeat

from groundfit.theory import sand_wall
from groundfit.theory.sand_wall.factors import CONFINING_RATIOS, WEIGHT_RATIOS

FRICTION_ANGLE = 35.0


def rows() -> list[tuple[str, float, str]]:
    grid = list(product(CONFINING_RATIOS, WEIGHT_RATIOS, WEIGHT_RATIOS))

    def one_at_a_time() -> None:
        for confining, clay, sand in grid:
            wall = sand_wall.make_walls(
                width=1,
                friction_angle=FRICTION_ANGLE,
                undrained_strength=1,
                confining_pressure=confining,
                clay_unit_weight=clay,
                sand_unit_weight=sand,
            )
            sand_wall.solve(wall)

    single = min(repeat(one_at_a_time, number=1, repeat=2)) / len(grid)
    together = min(repeat(lambda: sand_wall.five_factors(FRICTION_ANGLE), number=1, repeat=2))
    what = f"sand wall: five factors ({len(grid)} solutions) over one solution"
    return [(what, together / single, "at most 10")]
