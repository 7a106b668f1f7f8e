"""A linear network of heat capacities and conductances, and its reduction to a few modes."""

import math
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from cosim import Floats

from .layout import Layer

NodeWeights = dict[int, float]
"""A weight for each of some nodes: where a heat flow lands, or what a mean temperature covers."""

Probe = tuple[NodeWeights, tuple[float, ...]]
"""A temperature to keep, and the time scales in seconds (0 to infinity) at which to match it."""

_CELL_TIME_S = 900.0  # heat crosses a cell of a layer in about this time
_MOST_CELLS = 12
_LEAST_J_M3K = 10.0  # keeps the equations regular where a layer has no mass


class Boundary(IntEnum):
    """The temperatures that surround every building. Given ones are numbered after them."""

    OUTDOORS = 0
    SKY = 1
    GROUND = 2


@dataclass
class Network:
    """Nodes are numbered as they are added. Capacities are in J/K and conductances in W/K.

    Attributes:
        given: The temperatures of further boundaries: each in °C, or the name of an input.
    """

    capacities: list[float] = field(default_factory=list)
    links: list[tuple[int, int, float]] = field(default_factory=list)
    boundary_links: list[tuple[int, int, float]] = field(default_factory=list)
    given: list[float | str] = field(default_factory=list)

    def add_node(self, capacity: float = 0.0) -> int:
        """Returns the new node's number."""
        self.capacities.append(capacity)
        return len(self.capacities) - 1

    def link(self, first: int, second: int, conductance: float) -> None:
        """Join two nodes."""
        self.links.append((first, second, conductance))

    def link_boundary(self, node: int, boundary: Boundary, conductance: float) -> None:
        """Join a node to one of the temperatures around the building."""
        self.boundary_links.append((node, boundary, conductance))

    def link_given(self, node: int, given: float | str, conductance: float) -> None:
        """Join a node to a given temperature, in °C or as the name of an input."""
        if given not in self.given:
            self.given.append(given)
        self.boundary_links.append((node, len(Boundary) + self.given.index(given), conductance))

    def add_star(self, arms: NodeWeights) -> None:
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
            penetration_m = math.sqrt(layer.conductivity_w_mk / heat_j_m3k * _CELL_TIME_S)
            cells = min(math.ceil(layer.thickness_m / penetration_m), _MOST_CELLS)
            cell_m = layer.thickness_m / cells
            half_capacity = heat_j_m3k * cell_m * area_m2 / 2
            for _ in range(cells):
                near, depth_m = nodes[-1]
                far = self.add_node(half_capacity)
                self.capacities[near] += half_capacity
                self.link(near, far, layer.conductivity_w_mk * area_m2 / cell_m)
                nodes.append((far, depth_m + cell_m))
        return nodes

    def vector(self, weights: NodeWeights) -> Floats:
        """The weights of all the nodes, in their order."""
        vector = np.zeros(len(self.capacities))
        vector[list(weights)] = list(weights.values())
        return vector

    def boundary_conductance(self) -> Floats:
        """The conductance of each node (columns) to each boundary (rows)."""
        matrix = np.zeros((len(Boundary) + len(self.given), len(self.capacities)))
        for node, boundary, conductance in self.boundary_links:
            matrix[boundary, node] += conductance
        return matrix

    def boundary_sources_w(self, outdoor_c: float, ground_c: float) -> Floats:
        """What the boundaries give to nodes at 0 °C. Sky and inputs are taken as outdoors."""
        given_c = [outdoor_c if isinstance(given, str) else given for given in self.given]
        around_c = np.array([outdoor_c, outdoor_c, ground_c, *given_c])
        sources_w: Floats = around_c @ self.boundary_conductance()
        return sources_w

    def conductance(self) -> Floats:
        """K in C dT/dt = -K T + sources."""
        matrix = np.diag(self.boundary_conductance().sum(axis=0))
        for first, second, conductance in self.links:
            matrix[first, first] += conductance
            matrix[second, second] += conductance
            matrix[first, second] -= conductance
            matrix[second, first] -= conductance
        return matrix

    def steady_state(self, held: NodeWeights, sources_w: Floats) -> Floats:
        """Steady temperatures under `sources_w`, with some nodes held at the given ones."""
        matrix = self.conductance()
        right = sources_w.copy()
        for node, temperature in held.items():
            matrix[node] = 0.0
            matrix[node, node] = 1.0
            right[node] = temperature
        return np.asarray(np.linalg.solve(matrix, right), dtype=float)


def normalised(weights: NodeWeights) -> NodeWeights:
    """The weights, scaled to add up to 1."""
    total = sum(weights.values())
    return {node: weight / total for node, weight in weights.items()}


def weighted_sum(parts: list[tuple[float, NodeWeights]]) -> NodeWeights:
    """The sum of several sets of weights, each times a factor."""
    total: NodeWeights = {}
    for factor, weights in parts:
        for node, weight in weights.items():
            total[node] = total.get(node, 0.0) + factor * weight
    return total


@dataclass(frozen=True)
class Modes:
    """Node temperatures are `shapes @ x`, and dx/dt = -rates * x + shapes.T @ sources."""

    rates: Floats  # 1/s
    shapes: Floats


def reduce_network(network: Network, probes: list[Probe]) -> Modes:
    """Project the network on its own responses at the probes (a rational Krylov method).

    The network is symmetric, so each probe then answers *every* source exactly at its time
    scales. The uniform temperature is in the basis too, which conserves energy exactly.
    """
    conductance = network.conductance()
    capacity = np.array(network.capacities)
    responses = []
    for scale_s in sorted({scale_s for _, scales in probes for scale_s in scales}):
        heat = np.array([network.vector(weights) for weights, at in probes if scale_s in at]).T
        if scale_s == 0:
            responses.append(heat / capacity[:, None])
        else:
            responses.append(np.linalg.solve(conductance + np.diag(capacity / scale_s), heat))
    root = np.sqrt(capacity)[:, None]
    basis = _orthonormal(root, root * np.hstack(responses)) / root
    rates, rotation = np.linalg.eigh(basis.T @ conductance @ basis)
    return Modes(rates, basis @ rotation)


def _orthonormal(first: Floats, others: Floats) -> Floats:
    """A basis that holds the column `first` exactly, and what is independent in `others`."""
    first = first / np.linalg.norm(first)
    others = others / np.linalg.norm(others, axis=0)
    directions, sizes, _ = np.linalg.svd(others - first @ (first.T @ others), full_matrices=False)
    basis, _ = np.linalg.qr(np.hstack([first, directions[:, sizes > 1e-8]]))
    return np.asarray(basis, dtype=float)
