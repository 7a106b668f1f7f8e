"""The temperatures of a building's zones: its linear network, stepped exactly, mode by mode.

Under inputs that are held over a step, a mode's amplitude x decays towards a target, its steady
value under those inputs: x(t) = target + (x(0) - target) exp(-rate × t). Every temperature is a
weighted sum of the amplitudes.
"""

import math

import numpy as np

from cosim import Floats, Input, InputError, Site, State

from ..constants import J_PER_KWH
from .emitters import Emitter
from .fabric import Fabric
from .interior import OPERATIVE_RADIANT_SHARE
from .network import Boundary, Modes, Network, Probe
from .solar_gains import SunlitEnvelope

# The time scales at which the reduced network answers exactly as the whole one does.
_AIR_SCALES_S = (0.0, 300.0, 1200.0, 4000.0, 14_400.0, 86_400.0, math.inf)
_RADIANT_SCALES_S = (2000.0, 30_000.0, math.inf)
_WATER_SCALES_S = (0.0, 2000.0, 30_000.0, math.inf)

_UNFED_C = 10.0  # a given temperature that nothing feeds, like the weather's


def probes(fabric: Fabric, emitter: Emitter) -> list[Probe]:
    """The temperatures that the modes must keep: each zone's air, the surfaces and the water."""
    kept: list[Probe] = [({room.air: 1.0}, _AIR_SCALES_S) for room in fabric.rooms.values()]
    kept.append((fabric.conditioned_weights(1.0), _RADIANT_SCALES_S))
    if emitter.circuit:
        kept.append((emitter.inlet, _WATER_SCALES_S))
    kept += [(weights, _WATER_SCALES_S) for weights in emitter.valved]
    return kept


class ThermalZones(SunlitEnvelope):
    """The heat balance of the zones and the fabric, as a state-space model in modal form.

    Attributes:
        rates: Each mode's rate of decay, in 1/s.
        input_gains: Each mode's target per °C of outdoor air, sky and ground, and per watt of
            the emitter and of internal gains.
        given_gains: For each input of `given_c`, each mode's target per °C.
        constant_targets: What the constant given temperatures add to each mode's target.
        sun_gains: For each source of sunshine, each mode's target per watt.
        air_gains: For each zone, each mode's target per watt into its air.
        output_weights: What a unit of each mode adds to the operative temperature, the water's
            temperature, the stored kWh and the watts lost.
        air_weights: For each zone, what a unit of each mode adds to its air temperature.
        weights: Each zone's share of the conditioned floor area.
    """

    outdoor_c: float = Input(
        "Temperature of the outdoor air", source="weather.air_temperature_c", default=10.0
    )
    sky_c: float = Input(
        "Radiant temperature of the sky", source="weather.sky_temperature_c", default=10.0
    )
    ground_c: float = Input(
        "Temperature of the undisturbed ground", source="weather.ground_temperature_c", default=10.0
    )
    given_c: list[float] = Input(
        "Temperature that a surface's `outside_c` or a zone's `supply_air_c` gives this name to",
        default=_UNFED_C,
        each=("given_names", "{}"),
    )

    air_temperature_c: float = State("Air temperature of the conditioned zones, mean by floor area")
    operative_temperature_c: float = State(
        "Mean of the air and surface temperatures of the conditioned zones"
    )
    water_temperature_c: float = State(
        "Mean temperature of the emitter's water, or of the air if the emitter has no water"
    )
    energy_kwh: float = State("Heat in the fabric, the air and the emitter, counted from 0 °C")
    zone_air_c: list[float] = State(
        "Air temperature of one zone, if there are several",
        each=("zone_names", "{}_air_temperature_c"),
    )

    modes: list[float] = State("Amplitude of each mode", hidden=True)
    last_dt: float = State("Step length last given to `prepare`; 0 at first", hidden=True)
    reached: list[float] = State("Share of its gap to its target that a mode closes", hidden=True)
    lagging: list[float] = State("Share of a mode's gap that is open, on average", hidden=True)
    responses: list[list[float]] = State(
        "Rise of each zone's air over a step, per watt into each zone", hidden=True
    )
    targets: list[float] = State("Steady amplitude of each mode under the inputs", hidden=True)

    def setup_modes(self, fabric: Fabric, emitter: Emitter, modes: Modes, radiant: float) -> None:
        """Project the inputs and outputs on the modes. `radiant` is the internal gains' share."""
        network = fabric.network
        shapes = modes.shapes
        rates = modes.rates
        rooms = list(fabric.rooms.values())
        self._shapes = shapes
        self._capacities = np.array(network.capacities)

        to_boundaries = network.boundary_conductance()
        gains = fabric.conditioned_weights(radiant)
        to_weather = to_boundaries[: len(Boundary)]
        inputs = np.vstack([to_weather, network.vector(emitter.inlet), network.vector(gains)])
        sunshine = np.array([network.vector(source) for source in fabric.sun_sources])
        water = emitter.inlet if emitter.circuit else fabric.conditioned_weights(0.0)
        outputs = [
            network.vector(fabric.conditioned_weights(OPERATIVE_RADIANT_SHARE)),
            network.vector(water),
            self._capacities / J_PER_KWH,
            to_boundaries.sum(axis=0),
        ]
        airs = shapes[[room.air for room in rooms]]

        self.rates: list[float] = rates.tolist()
        self.boundary_w_per_k: list[float] = to_weather.sum(axis=1).tolist()
        self.input_gains: list[list[float]] = (inputs @ shapes / rates).T.tolist()
        self.sun_gains: list[list[float]] = (sunshine @ shapes / rates).tolist()
        self.air_gains: list[list[float]] = (airs / rates).tolist()
        self.output_weights: list[list[float]] = (np.array(outputs) @ shapes).T.tolist()
        self.air_weights: list[list[float]] = airs.tolist()
        self.weights = [r.conditioned * r.floor_area_m2 / fabric.floor_area_m2 for r in rooms]
        self.zone_names = list(fabric.rooms) if len(rooms) > 1 else []

        self.reached = [0.0] * len(rates)
        self.lagging = [0.0] * len(rates)
        self.targets = [0.0] * len(rates)
        self.zone_air_c = [0.0] * len(rooms)
        self.responses = [[0.0] * len(rooms) for _ in rooms]
        self._setup_given(network, modes)

    def _setup_given(self, network: Network, modes: Modes) -> None:
        """Project the given temperatures on the modes: the inputs, and the constants' sum."""
        rows = zip(network.given, network.boundary_conductance()[len(Boundary) :], strict=True)
        fed = {given: row for given, row in rows if isinstance(given, str)}
        taken = {*self.variables, *(f"{zone}_air_temperature_c" for zone in self.zone_names)}
        if clashes := sorted(taken & fed.keys()):
            raise InputError(
                f"the building already has a signal '{clashes[0]}'. Rename that given temperature.",
                key=("zones",),
            )
        constant_w = network.boundary_sources_w(0.0, 0.0)
        self.given_names = list(fed)
        self.given_c = [_UNFED_C] * len(fed)
        self.given_w_per_k = [float(row.sum()) for row in fed.values()]
        self.given_gains = [(row @ modes.shapes / modes.rates).tolist() for row in fed.values()]
        self.constant_w = float(constant_w.sum())
        self.constant_targets: list[float] = (constant_w @ modes.shapes / modes.rates).tolist()

    def setup_start(
        self, fabric: Fabric, emitter: Emitter, modes: Modes, start_c: float, site: Site
    ) -> None:
        """Start the fabric steady between rooms at `start_c` and the year's mean outdoors."""
        network = fabric.network
        held = dict.fromkeys([*(r.air for r in fabric.rooms.values()), *emitter.inlet], start_c)
        sources_w = network.boundary_sources_w(site.mean_temperature_c, site.mean_temperature_c)
        steady_c = network.steady_state(held, sources_w)
        self.modes = ((steady_c * network.capacities) @ modes.shapes).tolist()
        self._start_modes = tuple(self.modes)
        self.read_temperatures()

    def on_fork(self, before: "ThermalZones") -> None:
        """Another fabric has other modes, so it is the temperatures that carry over.

        With other nodes too, the steady start is changed as little as it takes to keep the
        temperatures of air, surfaces and water, and the fabric's mean.
        """
        modes = np.array(self._start_modes)
        if len(before._shapes) == len(self._shapes):
            modes = (before._shapes @ np.array(before.modes) * self._capacities) @ self._shapes
        weights = self._kept_weights()
        missing_k = before._kept_weights() @ np.array(before.modes) - weights @ modes
        self.modes = (modes + np.linalg.lstsq(weights, missing_k, rcond=1e-9)[0]).tolist()
        self.last_dt = -1.0  # prepare again, but keep the season
        self.read_temperatures()

    def _kept_weights(self) -> Floats:
        """The weights of the modes in each temperature that a fork keeps."""
        operative, water, energy_kwh, _ = np.array(self.output_weights).T
        mean = energy_kwh * J_PER_KWH / self._capacities.sum()
        return np.vstack([self.air_weights, operative, water, mean])

    def prepare(self, dt: float) -> None:
        """Work out `reached`, `lagging` and `responses` for steps of `dt` seconds."""
        self.last_dt = dt
        for mode in range(len(self.rates)):
            time_constants = self.rates[mode] * dt
            half = math.tanh(time_constants / 2.0)  # gives 1 - exp(-x) without cancellation
            self.reached[mode] = 2.0 * half / (1.0 + half)
            self.lagging[mode] = self.reached[mode] / time_constants
        for zone in range(len(self.weights)):
            weights = self.air_weights[zone]
            for other in range(len(self.weights)):
                response = 0.0
                for mode in range(len(self.rates)):
                    response += weights[mode] * self.reached[mode] * self.air_gains[other][mode]
                self.responses[zone][other] = response

    def aim_modes(self, emitter_w: float, gain_w: float) -> None:
        """Set the modes' targets from the weather, `sun_w`, the emitter and the internal gains."""
        targets = self.targets
        for mode in range(len(targets)):
            outdoor, sky, ground, emitter, gains = self.input_gains[mode]
            weather = outdoor * self.outdoor_c + sky * self.sky_c + ground * self.ground_c
            targets[mode] = weather + emitter * emitter_w + gains * gain_w
            targets[mode] += self.constant_targets[mode]
        for given in range(len(self.given_c)):
            add_scaled(targets, self.given_gains[given], self.given_c[given])
        for source in range(len(self.sun_w)):
            if self.sun_w[source] != 0.0:
                add_scaled(targets, self.sun_gains[source], self.sun_w[source])

    def drift_c(self, zone: int) -> float:
        """The temperature at which a zone's air would end the step under the present targets."""
        weights = self.air_weights[zone]
        air_c = self.zone_air_c[zone]
        for mode in range(len(weights)):
            air_c += weights[mode] * (self.targets[mode] - self.modes[mode]) * self.reached[mode]
        return air_c

    def advance_modes(self) -> float:
        """Step the modes. Returns the mean watts lost to all the boundaries."""
        modes = self.modes
        w_per_k = self.boundary_w_per_k
        loss_w = -w_per_k[Boundary.OUTDOORS] * self.outdoor_c - w_per_k[Boundary.SKY] * self.sky_c
        loss_w -= w_per_k[Boundary.GROUND] * self.ground_c
        loss_w -= self.constant_w + dot(self.given_w_per_k, self.given_c)
        for mode in range(len(modes)):
            _, _, _, loss_weight = self.output_weights[mode]
            target = self.targets[mode]
            gap = target - modes[mode]
            loss_w += loss_weight * (target - gap * self.lagging[mode])
            modes[mode] += gap * self.reached[mode]
        return loss_w

    def read_temperatures(self) -> None:
        """Set the temperatures and the stored heat from the modes' amplitudes."""
        operative_c = 0.0
        water_c = 0.0
        energy_kwh = 0.0
        for mode in range(len(self.modes)):
            amplitude = self.modes[mode]
            operative_weight, water_weight, energy_weight, _ = self.output_weights[mode]
            operative_c += operative_weight * amplitude
            water_c += water_weight * amplitude
            energy_kwh += energy_weight * amplitude
        self.operative_temperature_c = operative_c
        self.water_temperature_c = water_c
        self.energy_kwh = energy_kwh
        self.air_temperature_c = 0.0
        for zone in range(len(self.weights)):
            self.zone_air_c[zone] = dot(self.air_weights[zone], self.modes)
            self.air_temperature_c += self.weights[zone] * self.zone_air_c[zone]


def add_scaled(totals: list[float], parts: list[float], factor: float) -> None:
    """Add `factor` times `parts` to `totals`, in place."""
    for index in range(len(parts)):
        totals[index] += parts[index] * factor


def dot(first: list[float], second: list[float]) -> float:
    """The scalar product, in a form that translates to C."""
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total
