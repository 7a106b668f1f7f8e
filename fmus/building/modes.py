"""A network reduced to a few independent modes, each of which decays exponentially."""

from dataclasses import dataclass

import numpy as np

from cosim import Floats

from .network import Network, Spread

Probe = tuple[Spread, tuple[float, ...]]
"""A temperature to keep, and the time scales in seconds (0 to infinity) at which to match it."""


@dataclass(frozen=True)
class Modes:
    """Node temperatures are `shapes @ x`, and dx/dt = -rates * x + shapes.T @ sources."""

    rates: Floats  # 1/s
    shapes: Floats


def reduce(network: Network, probes: list[Probe]) -> Modes:
    """Project the network on its own responses at the probes (a rational Krylov method).

    The network is symmetric, so each probe then answers *every* source exactly at its time
    scales. The uniform temperature is in the basis too, which conserves energy exactly.
    """
    conductance, capacity = network.conductance(), np.array(network.capacities)
    responses = []
    for scale_s in sorted({scale_s for _, scales in probes for scale_s in scales}):
        heat = np.array([network.vector(spread) for spread, at in probes if scale_s in at]).T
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
