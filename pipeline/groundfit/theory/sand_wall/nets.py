"""The slip lines of one case, as lines to draw."""

from typing import NamedTuple

import numpy as np

from groundfit.theory import Array
from groundfit.theory.sand_wall.solver import Collapse

Index = int | tuple[int, ...]


class Net(NamedTuple):
    """Two families of lines, each line an array of (x, y) [m]: x from the interface, y down."""

    plus: list[Array]
    minus: list[Array]


def sand_net(collapse: Collapse, case: Index = ()) -> Net:
    """The net in the wall's right half, -B/2 <= x <= 0. `case` picks one of several walls."""
    points = collapse.nodes[case][..., :2]
    if points.ndim != 3:
        raise IndexError("a net belongs to one case: give its index")
    rows, length, _ = points.shape
    # A plus line passes from each node to the next node of the next row.
    diagonals = [points.diagonal(offset).T for offset in range(1 - rows, length)]
    return Net(_drawable(diagonals), _drawable(list(points)))


def clay_net(collapse: Collapse, case: Index = (), lines: int = 10) -> Net:
    """The net in the clay, x >= 0, down to the wall's plastic depth.

    Weight does not bend the slip lines of undrained clay, so they need no marching. A minus line
    runs straight from the interface, round a fan of angle w at the origin, and up at 45°.
    """
    fan = float(collapse.walls.clay_fan[case])
    depth = float(collapse.plastic_depth[case])
    angles = np.pi / 4 + np.linspace(fan, 0, 1 + int(np.ceil(np.degrees(fan) / 5)))
    reach = depth * np.sin(np.pi / 4 + fan)
    arc = reach * np.column_stack([np.cos(angles), np.sin(angles)])
    on_wall, on_ground = np.array([0, depth]), np.array([np.sqrt(2) * reach, 0])
    shares = np.arange(1, lines + 1) / lines
    plus = [np.stack([np.zeros(2), end]) for end in arc]
    for corner, ray in ((on_wall, arc[0]), (on_ground, arc[-1])):
        plus += [share * corner + np.outer([0, 1 - share], ray) for share in shares[:-1]]
    return Net(plus, [share * np.vstack([on_wall, arc, on_ground]) for share in shares])


def _drawable(padded: list[Array]) -> list[Array]:
    lines = (line[np.isfinite(line[:, 0])] for line in padded)
    return [line for line in lines if (line != line[:1]).any()]
