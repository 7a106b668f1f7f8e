"""The tables that a heat pump runs on, whatever filled them, and the step's look-ups."""

from dataclasses import dataclass

import numpy as np

from cosim import Floats

# The capacity falls to nothing over this band above `min_source_c`; our assumption.
SOURCE_FADE_K = 2.5

# Indices of the tables: each `side` of the unit has its own.
HEATING = 0
COOLING = 1


@dataclass(frozen=True)
class Maps:
    """Frost-free performance in one direction, per kW of rated heat, on evenly spaced axes."""

    source_c: Floats
    supply_c: Floats
    log_modulation: Floats  # logarithms, which crowd the nodes where the COP bends most
    capacity: Floats  # [source, supply]
    inverse_cop: Floats  # [source, supply, modulation]: nearly linear in lift, unlike the COP
    limit_c: Floats  # [source]: the hottest supply in heating, the coldest in cooling


def sign_of(side: int) -> float:
    """1 where the supply is warmer than the water that it serves, and -1 where it is colder."""
    return -1.0 if side == COOLING else 1.0


def evenly(first: float, last: float, step: float) -> Floats:
    """Evenly spaced nodes, with both ends."""
    return np.linspace(first, last, round((last - first) / step) + 1)


def straddling(nodes: Floats) -> Floats:
    """Nodes moved so that straight lines between them straddle the curve that they sample.

    A chord lies wholly on one side of a bend, by up to an eighth of the second difference.
    Moving its ends by half of that halves the worst error, with no larger table.
    """
    moved = nodes.copy()
    for axis in range(nodes.ndim):
        if nodes.shape[axis] > 2:
            ends = [(1, 1) if other == axis else (0, 0) for other in range(nodes.ndim)]
            moved -= np.pad(np.diff(nodes, 2, axis), ends, mode="edge") / 16.0
    return moved


def axis_of(nodes: Floats) -> list[float]:
    """Evenly spaced nodes as `locate` takes them: the first, the spacing and the last index."""
    return [float(nodes[0]), float(nodes[1] - nodes[0]), len(nodes) - 1.0]


def locate(axis: list[float], value: float) -> tuple[int, float]:
    """The cell of an axis that holds a value, and how far along it. The ends hold beyond."""
    position = (value - axis[0]) / axis[1]
    if position >= axis[2]:
        return int(axis[2]) - 1, 1.0
    if position > 0.0:
        cell = int(position)
        return cell, position - cell
    return 0, 0.0


def bilinear(table: list[list[float]], row: int, down: float, column: int, across: float) -> float:
    """Interpolate in the cell that `locate` found on the axes of the rows and the columns."""
    upper = table[row]
    lower = table[row + 1]
    near = upper[column] + across * (upper[column + 1] - upper[column])
    far = lower[column] + across * (lower[column + 1] - lower[column])
    return near + down * (far - near)
