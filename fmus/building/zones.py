"""The temperatures of a building's zones: its linear network, stepped exactly, mode by mode."""

import math

import numpy as np

from cosim import Floats, Input, Site, State

from .emitters import Emitter
from .fabric import Fabric
from .modes import Modes, Probe
from .network import Boundary
from .sunlight import SunlitEnvelope

_AIR_SCALES_S = (0.0, 300.0, 1200.0, 4000.0, 14_400.0, 86_400.0, math.inf)
_RADIANT_SCALES_S = (2000.0, 30_000.0, math.inf)
_WATER_SCALES_S = (0.0, 2000.0, 30_000.0, math.inf)


def probes(fabric: Fabric, emitter: Emitter) -> list[Probe]:
    kept: list[Probe] = [({room.air: 1.0}, _AIR_SCALES_S) for room in fabric.rooms.values()]
    kept.append((fabric.occupied(1.0), _RADIANT_SCALES_S))
    return [*kept, (emitter.inlet, _WATER_SCALES_S)] if emitter.circuit else kept


class ThermalZones(SunlitEnvelope):
    """Under inputs that are held over a step, each mode decays towards a target of its own."""

    outdoor_c: float = Input("Outdoor air", source="weather.air_temperature_c", default=10.0)
    sky_c: float = Input("Sky, for radiation", source="weather.sky_temperature_c", default=10.0)
    ground_c: float = Input("Soil", source="weather.ground_temperature_c", default=10.0)

    air_temperature_c: float = State("Air of the conditioned zones, mean by floor area")
    operative_temperature_c: float = State("Mean of that air and of the surfaces around it")
    water_temperature_c: float = State("Mean water in the emitter; the air if it has no water")
    energy_kwh: float = State("Heat in fabric, air and emitter, over 0 °C")
    zone_air_c: list[float] = State(
        "Air of one zone, if there are several", each=("zone_names", "{}_air_temperature_c")
    )

    modes: list[float] = State("Amplitude of each mode", hidden=True)
    last_dt: float = State("Step for which the next three hold; 0 at first", hidden=True)
    reached: list[float] = State("Share of its way that a mode goes in a step", hidden=True)
    lagging: list[float] = State("Share of its way still ahead, on average", hidden=True)
    responses: list[list[float]] = State("Zone air per watt into each zone", hidden=True)
    targets: list[float] = State("Where each mode is heading", hidden=True)

    def setup_modes(self, fabric: Fabric, emitter: Emitter, modes: Modes, radiant: float) -> None:
        network, shapes, rates = fabric.network, modes.shapes, modes.rates
        leakage = network.leakage()
        heated = [network.vector(spread) for spread in (emitter.inlet, fabric.occupied(radiant))]
        water = emitter.inlet if emitter.circuit else fabric.occupied(0.0)
        watched = [network.vector(spread) for spread in (fabric.occupied(0.5), water)]
        watched += [np.array(network.capacities) / 3.6e6, leakage.sum(axis=0)]
        sunlit = np.array([network.vector(spread) for spread in fabric.sun_sources])
        airs = shapes[[room.air for room in fabric.rooms.values()]]
        self._shapes, self._capacities = shapes, np.array(network.capacities)
        self.rates: list[float] = rates.tolist()
        self.leaks_w_per_k: list[float] = leakage.sum(axis=1).tolist()
        # By mode: the steady amplitude per unit of outdoors, sky, ground, emitter and gains.
        self.drives: list[list[float]] = (np.vstack([leakage, heated]) @ shapes / rates).T.tolist()
        # By mode: what a unit adds to operative and water temperature, stored heat and loss.
        self.readings: list[list[float]] = (np.array(watched) @ shapes).T.tolist()
        self.sun_drives: list[list[float]] = (sunlit @ shapes / rates).tolist()
        self.air_drives: list[list[float]] = (airs / rates).tolist()
        self.air_readings: list[list[float]] = airs.tolist()
        self.reached, self.lagging, self.targets = ([0.0] * len(rates) for _ in range(3))
        rooms = list(fabric.rooms.values())
        self.zone_names = list(fabric.rooms) if len(rooms) > 1 else []
        self.weights = [r.conditioned * r.floor_area_m2 / fabric.floor_area_m2 for r in rooms]
        self.zone_air_c = [0.0] * len(rooms)
        self.responses = [[0.0] * len(rooms) for _ in rooms]

    def setup_start(
        self, fabric: Fabric, emitter: Emitter, modes: Modes, start_c: float, site: Site
    ) -> None:
        """The fabric starts steady between the rooms and the year's mean outdoors."""
        network = fabric.network
        held = dict.fromkeys([*(r.air for r in fabric.rooms.values()), *emitter.inlet], start_c)
        steady = network.settle(held, network.leakage().sum(axis=0) * site.mean_temperature_c)
        self.modes = ((steady * network.capacities) @ modes.shapes).tolist()
        self._start_modes = tuple(self.modes)
        self.read_temperatures()

    def on_fork(self, before: "ThermalZones") -> None:
        """Another fabric has other modes, so it is the temperatures that carry over.

        With other nodes too, the steady start is bent as little as it takes to keep the
        temperatures of air, surfaces and water, and the fabric's mean.
        """
        modes = np.array(self._start_modes)
        if len(before._shapes) == len(self._shapes):
            modes = (before._shapes @ np.array(before.modes) * self._capacities) @ self._shapes
        gauges = self._gauges()
        missing_k = before._gauges() @ np.array(before.modes) - gauges @ modes
        self.modes = (modes + np.linalg.lstsq(gauges, missing_k, rcond=1e-9)[0]).tolist()
        self.last_dt = -1.0  # prepare again, but keep the season
        self.read_temperatures()

    def _gauges(self) -> Floats:
        operative, water, energy_kwh, _ = np.array(self.readings).T
        mean = energy_kwh * 3.6e6 / self._capacities.sum()
        return np.vstack([self.air_readings, operative, water, mean])

    def prepare(self, dt: float) -> None:
        self.last_dt = dt
        for mode in range(len(self.rates)):
            decays = self.rates[mode] * dt
            half = math.tanh(decays / 2.0)  # gives 1 - exp(-x) without cancellation
            self.reached[mode] = 2.0 * half / (1.0 + half)
            self.lagging[mode] = self.reached[mode] / decays
        for zone in range(len(self.weights)):
            reading = self.air_readings[zone]
            for other in range(len(self.weights)):
                response = 0.0
                for mode in range(len(self.rates)):
                    response += reading[mode] * self.reached[mode] * self.air_drives[other][mode]
                self.responses[zone][other] = response

    def aim_modes(self, emitter_w: float, gain_w: float) -> None:
        """Set each mode's target: where it would settle under this step's inputs."""
        targets = self.targets
        outdoor_c = self.outdoor_c
        sky_c = self.sky_c
        ground_c = self.ground_c
        for mode in range(len(targets)):
            drive = self.drives[mode]
            weather = drive[0] * outdoor_c + drive[1] * sky_c + drive[2] * ground_c
            targets[mode] = weather + drive[3] * emitter_w + drive[4] * gain_w
        for source in range(len(self.sun_w)):
            if self.sun_w[source] != 0.0:
                add_scaled(targets, self.sun_drives[source], self.sun_w[source])

    def drift_c(self, zone: int) -> float:
        """Where a zone's air would end the step under the present targets."""
        reading = self.air_readings[zone]
        air_c = self.zone_air_c[zone]
        for mode in range(len(reading)):
            air_c += reading[mode] * (self.targets[mode] - self.modes[mode]) * self.reached[mode]
        return air_c

    def advance_modes(self) -> float:
        """Returns the loss through all conductances, at the step's mean temperatures."""
        modes = self.modes
        leaks = self.leaks_w_per_k
        loss_w = -leaks[Boundary.OUTDOORS] * self.outdoor_c - leaks[Boundary.SKY] * self.sky_c
        loss_w -= leaks[Boundary.GROUND] * self.ground_c
        for mode in range(len(modes)):
            target = self.targets[mode]
            way = target - modes[mode]
            loss_w += self.readings[mode][3] * (target - way * self.lagging[mode])
            modes[mode] += way * self.reached[mode]
        return loss_w

    def read_temperatures(self) -> None:
        operative_c = 0.0
        water_c = 0.0
        energy_kwh = 0.0
        for mode in range(len(self.modes)):
            amplitude = self.modes[mode]
            reading = self.readings[mode]
            operative_c += reading[0] * amplitude
            water_c += reading[1] * amplitude
            energy_kwh += reading[2] * amplitude
        self.operative_temperature_c = operative_c
        self.water_temperature_c = water_c
        self.energy_kwh = energy_kwh
        self.air_temperature_c = 0.0
        for zone in range(len(self.weights)):
            self.zone_air_c[zone] = dot(self.air_readings[zone], self.modes)
            self.air_temperature_c += self.weights[zone] * self.zone_air_c[zone]


def add_scaled(totals: list[float], parts: list[float], factor: float) -> None:
    for index in range(len(parts)):
        totals[index] += parts[index] * factor


def dot(first: list[float], second: list[float]) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total
