"""The building: zones, fabric, sunshine, air, moisture and the emitter."""

from cosim import Balance, Input, Output, Site, State

from ..constants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from .datasheet import building_sheet
from .emitters import Emitter, add_emitter
from .fabric import Fabric
from .heat_balance import ThermalZones, add_scaled, probes
from .moist_air import (
    SEA_LEVEL_PA,
    VAPOUR_J_KG,
    humidity_ratio,
    latent_share,
    relative_humidity_pct,
    wet_coil_c,
)
from .network import reduce_network
from .parameters import BuildingParameters
from .short_form import lay_out

# Our assumptions.
_SEASON_S = 2 * SECONDS_PER_DAY  # time constant of the running mean outdoors
_SEASON_SPAN_K = 4.0  # of that mean, over which summer sets in
_BYPASS_FROM_C = 22.0  # room air at which the bypass starts to open; it is open 1 K higher
_MOISTURE_BUFFER = 10.0  # furnishings and plaster hold this many times the air's vapour
_START_HUMIDITY_PCT = 50.0
_DIRECT_COIL_C = 10.0  # apparatus dew point of an air-to-air unit

_UNLIMITED_W = 1e15
_MOST_ITERATIONS = 200
_TOLERANCE_K = 1e-7


class Building(ThermalZones):
    """A multi-zone RC network from constructions and windows, with its emitter.

    The network is linear and is stepped exactly, mode by mode. What is not linear (the ideal
    plant, airing, the bypass) is a heat flow into each zone's air, solved implicitly.
    """

    role = "building"
    Parameters = BuildingParameters
    balances = (
        Balance(
            "energy_kwh",
            inflows=("space_heating_kw", "solar_gain_kw", "internal_gain_kw", "latent_cooling_kw"),
            outflows=("space_cooling_kw", "loss_kw"),
        ),
    )

    heating_kw: float = Input(
        "Heat into the emitter",
        source=("heat_pump.space_kw", "buffer.supply_kw", "heater.space_kw"),
    )
    cooling_kw: float = Input(
        "Heat taken from the emitter, sensible and latent", source="heat_pump.cooling_kw"
    )
    gains_kw: float = Input(
        "Sensible heat from people and equipment",
        source=("occupants.people_gain_kw", "occupants.plug_kw", "household.power_kw"),
    )
    moisture_g_s: float = Input("Vapour released indoors", source="occupants.moisture_g_s")
    heating_setpoint_c: float = Input(
        "Air temperature to which an ideal plant heats",
        source="occupants.heating_setpoint_c",
        default=20.0,
    )
    cooling_setpoint_c: float = Input(
        "Air temperature to which an ideal plant cools",
        source="occupants.cooling_setpoint_c",
        default=26.0,
    )
    airing_per_h: float = Input("Further air changes, by open windows or a night fan")
    outdoor_humidity_pct: float = Input(
        "Relative humidity outdoors", source="weather.relative_humidity_pct", default=70.0
    )
    pressure_pa: float = Input(
        "Atmospheric pressure", source="weather.pressure_pa", default=SEA_LEVEL_PA
    )

    space_heating_kw: float = Output("Space heating received, or given by the ideal plant")
    space_cooling_kw: float = Output(
        "Space cooling received, or given by the ideal plant, sensible and latent"
    )
    latent_cooling_kw: float = Output("Part of the cooling that condenses vapour")
    solar_gain_kw: float = Output("Sunshine gained through the windows")
    internal_gain_kw: float = Output("Heat from people and equipment, with internal_gain_w")
    loss_kw: float = Output(
        "Heat lost to the outdoor air, sky and ground, less the sun on outer faces; may be negative"
    )

    relative_humidity_pct: float = State("Relative humidity of the air in the conditioned zones")
    humidity: float = State("Humidity ratio indoors", hidden=True)
    season_c: float = State("Running mean of the outdoor air temperature", hidden=True)
    drifts_c: list[float] = State(
        "Temperature at which each zone's air would end the step without plant or airing",
        hidden=True,
    )
    added_w: list[float] = State("Net heat into each zone by plant and airing", hidden=True)
    plant_w: list[float] = State("Heat of the ideal plant into each zone", hidden=True)

    def setup(self, parameters: BuildingParameters, site: Site) -> None:
        fabric = Fabric(lay_out(parameters, site.latitude), parameters, site)
        emitter = add_emitter(fabric, parameters, site)
        modes = reduce_network(fabric.network, probes(fabric, emitter))
        sheet = building_sheet(fabric, emitter, modes, parameters, site)
        self.datasheet = sheet
        self.coil_kw_per_k = sheet.emitter_kw_per_k if parameters.emitter == "fan_coil" else 0.0
        self.setup_sunlight(fabric, parameters.albedo)
        self.setup_modes(fabric, emitter, modes, parameters.radiant_gain_share)
        self._setup_air(fabric, emitter, parameters)
        start_c = parameters.initial_temperature_c
        self.setup_start(fabric, emitter, modes, start_c, site)
        self.relative_humidity_pct = min(_START_HUMIDITY_PCT, self.highest_pct)
        self.humidity = humidity_ratio(start_c, self.relative_humidity_pct, self.pressure_pa)

    def _setup_air(self, fabric: Fabric, emitter: Emitter, keys: BuildingParameters) -> None:
        rooms = list(fabric.rooms.values())
        self.change_w_per_k = [fabric.airflow_w_per_k(r, float(r.conditioned)) for r in rooms]
        self.ideal = keys.emitter == "ideal"
        self.direct = keys.emitter == "air"
        rated_w = emitter.heating_w if keys.emitter_kw else _UNLIMITED_W
        most_w = rated_w if self.ideal else 0.0
        self.most_w = [most_w * emitter.shares.get(room.air, 0.0) for room in rooms]
        recovered_per_h = keys.ventilation_per_h * keys.heat_recovery
        self.bypass_per_h = recovered_per_h if keys.summer_bypass else 0.0
        self.summer_from_c = keys.summer_above_c - _SEASON_SPAN_K / 2
        self.constant_gain_kw = keys.internal_gain_w / 1000
        volume_m3 = sum(room.volume_m3 for room in fabric.conditioned)
        self.air_kg = volume_m3 * fabric.air_kg_m3
        self.fresh_per_h = fabric.infiltration_m3_h / volume_m3 + keys.ventilation_per_h
        self.dries = keys.max_humidity_pct is not None
        self.highest_pct = keys.max_humidity_pct or 100.0
        self.drifts_c = [0.0] * len(rooms)
        self.added_w = [0.0] * len(rooms)
        self.plant_w = [0.0] * len(rooms)

    def step(self, dt: float) -> None:
        if self.last_dt == 0.0:
            self.season_c = self.outdoor_c
        if dt != self.last_dt:
            self.prepare(dt)
        self.season_c += (self.outdoor_c - self.season_c) * dt / (_SEASON_S + dt)
        summer = min(max((self.season_c - self.summer_from_c) / _SEASON_SPAN_K, 0.0), 1.0)
        window_w, outside_w = self.collect_sun(summer)
        self.solar_gain_kw = window_w / 1000.0
        self.internal_gain_kw = self.gains_kw + self.constant_gain_kw
        self.space_heating_kw = self.heating_kw
        self.space_cooling_kw = self.cooling_kw
        self.latent_cooling_kw = self.condensing_kw(dt) if self.cooling_kw > 0.0 else 0.0
        emitter_kw = self.heating_kw - self.cooling_kw + self.latent_cooling_kw
        self.aim_modes(1000.0 * emitter_kw, 1000.0 * self.internal_gain_kw)
        airing_per_h = max(self.airing_per_h, 0.0)
        unrecovered_per_h = airing_per_h + summer * self.bypass_wanted_per_h()
        aired_w = 0.0
        if self.ideal or unrecovered_per_h > 0.0:
            aired_w = self.condition_air(unrecovered_per_h)
        self.loss_kw = (self.advance_modes() + aired_w - outside_w) / 1000.0
        self.read_temperatures()
        self.balance_moisture(dt, self.fresh_per_h + airing_per_h)

    def bypass_wanted_per_h(self) -> float:
        """The air changes that bypass the heat recovery: in a warm house, if it is cooler out."""
        if self.outdoor_c >= self.air_temperature_c:
            return 0.0
        return self.bypass_per_h * min(max(self.air_temperature_c - _BYPASS_FROM_C, 0.0), 1.0)

    def condensing_kw(self, dt: float) -> float:
        """The part of `cooling_kw` that condenses vapour on the emitter's coil."""
        air_c = self.air_temperature_c
        if self.direct:
            coil_c = _DIRECT_COIL_C
        elif self.coil_kw_per_k > 0.0:
            drop_k = self.cooling_kw / self.coil_kw_per_k
            coil_c = wet_coil_c(air_c, self.humidity, drop_k, self.pressure_pa)
        else:
            return 0.0
        latent_kw = self.cooling_kw * latent_share(air_c, self.humidity, coil_c, self.pressure_pa)
        vapour_kg = self.humidity * self.air_kg * _MOISTURE_BUFFER
        return min(latent_kw, vapour_kg * VAPOUR_J_KG / dt / 1000.0)

    def condition_air(self, changes_per_h: float) -> float:
        """Add the ideal plant and further outdoor air to the modes' targets.

        Args:
            changes_per_h: The air changes by airing and through the bypass.

        Returns:
            The watts that this air carries out.
        """
        zones = len(self.weights)
        for zone in range(zones):
            self.drifts_c[zone] = self.drift_c(zone)
        aired_w = 0.0
        for _ in range(
            _MOST_ITERATIONS
        ):  # Gauss-Seidel; zones barely touch each other within a step
            aired_w = 0.0
            moved_k = 0.0
            for zone in range(zones):
                before_w = self.added_w[zone]
                aired_w += self.condition_zone(zone, changes_per_h * self.change_w_per_k[zone])
                moved_k += abs(self.added_w[zone] - before_w) * self.responses[zone][zone]
            if zones == 1 or moved_k < _TOLERANCE_K:
                break
        for zone in range(zones):
            add_scaled(self.targets, self.air_gains[zone], self.added_w[zone])
            self.space_heating_kw += max(self.plant_w[zone], 0.0) / 1000.0
            self.space_cooling_kw += max(-self.plant_w[zone], 0.0) / 1000.0
        return aired_w

    def condition_zone(self, zone: int, airing_w_per_k: float) -> float:
        """Find the ideal plant's power that ends a zone's step within the set points.

        Args:
            zone: The zone's index.
            airing_w_per_k: The heat that further outdoor air carries, per kelvin.

        Returns:
            The watts that this air carries out, at the zone's temperature at the step's end.
        """
        response = self.responses[zone]
        drift_c = self.drifts_c[zone]
        for other in range(len(response)):
            if other != zone:
                drift_c += response[other] * self.added_w[other]
        damping = 1.0 + response[zone] * airing_w_per_k
        free_c = self.outdoor_c + (drift_c - self.outdoor_c) / damping
        wanted_c = max(min(free_c, self.cooling_setpoint_c), self.heating_setpoint_c)
        k_per_w = response[zone] / damping
        plant_w = min(max((wanted_c - free_c) / k_per_w, -self.most_w[zone]), self.most_w[zone])
        aired_w = airing_w_per_k * (free_c + plant_w * k_per_w - self.outdoor_c)
        self.plant_w[zone] = plant_w
        self.added_w[zone] = plant_w - aired_w
        return aired_w

    def balance_moisture(self, dt: float, changes_per_h: float) -> None:
        """Take one implicit step of the vapour balance, with so many changes of outdoor air.

        Vapour over the limit condenses, or the ideal plant removes it.
        """
        holding_kg = self.air_kg * _MOISTURE_BUFFER
        fresh_kg = self.air_kg * changes_per_h * dt / SECONDS_PER_HOUR
        outdoors = humidity_ratio(self.outdoor_c, self.outdoor_humidity_pct, self.pressure_pa)
        released_kg = dt * (self.moisture_g_s / 1e3 - 1e3 * self.latent_cooling_kw / VAPOUR_J_KG)
        vapour_kg = self.humidity * holding_kg + outdoors * fresh_kg + released_kg
        self.humidity = vapour_kg / (holding_kg + fresh_kg)
        air_c = self.air_temperature_c
        self.relative_humidity_pct = relative_humidity_pct(air_c, self.humidity, self.pressure_pa)
        if self.relative_humidity_pct > self.highest_pct:
            self.relative_humidity_pct = self.highest_pct
            self.humidity = humidity_ratio(air_c, self.highest_pct, self.pressure_pa)
            if self.dries:
                removed_kg = vapour_kg - self.humidity * (holding_kg + fresh_kg)
                self.latent_cooling_kw += removed_kg * VAPOUR_J_KG / dt / 1000.0
                self.space_cooling_kw += removed_kg * VAPOUR_J_KG / dt / 1000.0
