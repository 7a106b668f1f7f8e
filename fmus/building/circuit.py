"""How the emitter's heat reaches each zone: through its valve, and by the emitter's exponent.

The linear network joins the water to each zone with the conductance G of the rated output and an
open valve. A real emitter gives valve × G × ΔT × (ΔT / rated ΔT)^(n - 1). What it gives less than
G × ΔT is held back: a heat flow from the zone to the water, found anew in each step.
"""

import math

import numpy as np

from cosim import State

from .emitters import HEATED_C, Emitter
from .fabric import Fabric
from .heat_balance import add_scaled
from .network import Modes
from .thermostats import ZoneThermostats

_MOST_ITERATIONS = 100
_TOLERANCE_K = 1e-4


class EmitterCircuit(ZoneThermostats):
    """The part of the emitter that is not linear.

    Attributes:
        excess_weights: For each zone, what a unit of each mode adds to the water's excess over it.
        held_gains: For each zone, each mode's target per watt that is held back from it.
    """

    circuit_dt: float = State("Step length for which `excess_responses` hold", hidden=True)
    excess_responses: list[list[float]] = State(
        "Rise of each zone's mean excess in a step, per watt held back from each", hidden=True
    )
    free_excess_k: list[float] = State(
        "Mean excess of the water over each zone in the step, with nothing held back", hidden=True
    )
    held_w: list[float] = State("Heat held back from each zone", hidden=True)

    def setup_circuit(self, fabric: Fabric, emitter: Emitter, modes: Modes) -> None:
        """Project the emitter's branches on the modes."""
        rooms = list(fabric.rooms.values())
        excess = (
            np.array([fabric.network.vector(b.excess) for b in emitter.branches]) @ modes.shapes
        )
        self.has_water = emitter.circuit is not None
        self.exponent = emitter.circuit.exponent if emitter.circuit else 1.0
        self.rated_excess_k = emitter.circuit.design_c - HEATED_C if emitter.circuit else 1.0
        self.shares = [emitter.shares.get(room.air, 0.0) for room in rooms]
        self.branch_w_per_k = [branch.w_per_k for branch in emitter.branches]
        self.excess_weights: list[list[float]] = excess.tolist()
        self.held_gains: list[list[float]] = (excess / modes.rates).tolist()
        self.excess_responses = [[0.0] * len(rooms) for _ in rooms]
        self.free_excess_k = [0.0] * len(rooms)
        self.held_w = [0.0] * len(rooms)

    def distribute(self, dt: float, emitter_w: float) -> None:
        """Correct the modes' targets, which assume a linear emitter with open valves.

        Args:
            dt: The step's length, for which the modes are prepared.
            emitter_w: The sensible heat into the emitter; negative for cooling.
        """
        if self.has_valves:
            is_cold = self.water_temperature_c < self.air_temperature_c
            cools = emitter_w < 0.0 or (emitter_w == 0.0 and is_cold)
            self.set_valves(cools, emitter_w)
        if self.has_water and (self.has_valves or self.exponent != 1.0):
            self.hold_back(dt)
        elif self.has_valves:
            self.share_air(emitter_w)

    def share_air(self, emitter_w: float) -> None:
        """With no water, the valves are dampers that share out the heat."""
        open_share = 0.0
        for zone in self.served:
            open_share += self.shares[zone] * self.valves[zone]
        for zone in self.served:
            more_w = emitter_w * self.shares[zone] * (self.valves[zone] / open_share - 1.0)
            add_scaled(self.targets, self.air_gains[zone], more_w)

    def hold_back(self, dt: float) -> None:
        """Solve for `held_w` at the step's mean temperatures, by Gauss-Seidel."""
        if dt != self.circuit_dt:
            self.prepare_circuit(dt)
        for zone in self.served:
            weights = self.excess_weights[zone]
            excess_k = 0.0
            for mode in range(len(weights)):
                gap = self.targets[mode] - self.modes[mode]
                excess_k += weights[mode] * (self.targets[mode] - gap * self.lagging[mode])
            self.free_excess_k[zone] = excess_k
        for _ in range(_MOST_ITERATIONS):
            moved_k = 0.0
            for zone in self.served:
                moved_k += self.hold_back_from(zone)
            if moved_k < _TOLERANCE_K:
                break
        for zone in self.served:
            add_scaled(self.targets, self.held_gains[zone], self.held_w[zone])

    def hold_back_from(self, zone: int) -> float:
        """Update one zone's `held_w`. Returns the kelvins by which that moves its excess."""
        response = self.excess_responses[zone]
        before_w = self.held_w[zone]
        excess_k = self.free_excess_k[zone]
        for other in self.served:
            excess_k += response[other] * self.held_w[other]
        of_linear = math.pow(abs(excess_k) / self.rated_excess_k, self.exponent - 1.0)
        held_w_per_k = self.branch_w_per_k[zone] * (1.0 - self.valves[zone] * of_linear)
        without_k = excess_k - response[zone] * before_w
        self.held_w[zone] = held_w_per_k * without_k / (1.0 - held_w_per_k * response[zone])
        return abs(self.held_w[zone] - before_w) * response[zone]

    def prepare_circuit(self, dt: float) -> None:
        """Work out `excess_responses` for steps of `dt` seconds."""
        self.circuit_dt = dt
        for zone in self.served:
            weights = self.excess_weights[zone]
            for other in self.served:
                gains = self.held_gains[other]
                response = 0.0
                for mode in range(len(weights)):
                    response += weights[mode] * (1.0 - self.lagging[mode]) * gains[mode]
                self.excess_responses[zone][other] = response

    def on_fork(self, before: "EmitterCircuit") -> None:  # type: ignore[override]
        super().on_fork(before)
        self.circuit_dt = 0.0
        self.held_w = [0.0] * len(self.held_w)
        self.read_sensors()
