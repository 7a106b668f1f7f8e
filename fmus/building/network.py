"""A linear network of heat capacities and conductances."""

import math
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from cosim import Floats

from .description import Layer

Spread = dict[int, float]
"""A weight for each of some nodes: where a heat flow lands, or what a mean temperature covers."""

_CELL_TIME_S = 900.0  # heat crosses a cell of a layer in about this time
_MOST_CELLS = 12
_LEAST_J_M3K = 10.0  # keeps the equations regular where a layer has no mass


class Boundary(IntEnum):
    """The temperatures that surround a building."""

    OUTDOORS = 0
    SKY = 1
    GROUND = 2


@dataclass
class Network:
    """Nodes are numbered as they are added. Capacities are in J/K and conductances in W/K."""

    capacities: list[float] = field(default_factory=list)
    links: list[tuple[int, int, float]] = field(default_factory=list)
    leaks: list[tuple[int, Boundary, float]] = field(default_factory=list)

    def add_node(self, capacity: float = 0.0) -> int:
        self.capacities.append(capacity)
        return len(self.capacities) - 1

    def link(self, first: int, second: int, conductance: float) -> None:
        self.links.append((first, second, conductance))

    def leak(self, node: int, boundary: Boundary, conductance: float) -> None:
        self.leaks.append((node, boundary, conductance))

    def add_star(self, arms: Spread) -> None:
        """Join nodes through a common point without mass (the star-mesh transform)."""
        total = sum(arms.values())
        for first, one in arms.items():
            for second, other in arms.items():
                if first < second and total > 0:
                    self.link(first, second, one * other / total)

    def add_slab(self, layers: list[Layer], area_m2: float) -> list[tuple[int, float]]:
        """Finite differences through layers: each node and its depth, from face to face."""
        nodes = [(self.add_node(), 0.0)]
        for layer in layers:
            heat_j_m3k = max(layer.density_kg_m3 * layer.specific_heat_j_kgk, _LEAST_J_M3K)
            reach_m = math.sqrt(layer.conductivity_w_mk / heat_j_m3k * _CELL_TIME_S)
            cells = min(math.ceil(layer.thickness_m / reach_m), _MOST_CELLS)
            cell_m = layer.thickness_m / cells
            half_capacity = heat_j_m3k * cell_m * area_m2 / 2
            for _ in range(cells):
                near, depth_m = nodes[-1]
                far = self.add_node(half_capacity)
                self.capacities[near] += half_capacity
                self.link(near, far, layer.conductivity_w_mk * area_m2 / cell_m)
                nodes.append((far, depth_m + cell_m))
        return nodes

    def vector(self, spread: Spread) -> Floats:
        vector = np.zeros(len(self.capacities))
        vector[list(spread)] = list(spread.values())
        return vector

    def leakage(self) -> Floats:
        """The conductance of each node (columns) to each boundary (rows)."""
        matrix = np.zeros((len(Boundary), len(self.capacities)))
        for node, boundary, conductance in self.leaks:
            matrix[boundary, node] += conductance
        return matrix

    def conductance(self) -> Floats:
        """K in C dT/dt = -K T + sources."""
        matrix = np.diag(self.leakage().sum(axis=0))
        for first, second, conductance in self.links:
            matrix[first, first] += conductance
            matrix[second, second] += conductance
            matrix[first, second] -= conductance
            matrix[second, first] -= conductance
        return matrix

    def settle(self, held: Spread, sources_w: Floats) -> Floats:
        """Steady temperatures under `sources_w`, with some nodes held at the given ones."""
        matrix, right = self.conductance(), sources_w.copy()
        for node, temperature in held.items():
            matrix[node] = 0.0
            matrix[node, node] = 1.0
            right[node] = temperature
        return np.asarray(np.linalg.solve(matrix, right), dtype=float)


def normalised(spread: Spread) -> Spread:
    total = sum(spread.values())
    return {node: weight / total for node, weight in spread.items()}


def blend(parts: list[tuple[float, Spread]]) -> Spread:
    """The sum of several spreads, each times a factor."""
    total: Spread = {}
    for factor, spread in parts:
        for node, weight in spread.items():
            total[node] = total.get(node, 0.0) + factor * weight
    return total
