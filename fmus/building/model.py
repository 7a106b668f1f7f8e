"""The building: its heat flows in a step, and its moisture."""

from cosim import Balance, Input, Output, Site, State

from ..constants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from .airing import AiredZones
from .datasheet import building_sheet, loss_ratings
from .emitters import add_emitter
from .fabric import Fabric
from .heat_balance import probes
from .moist_air import (
    SEA_LEVEL_PA,
    VAPOUR_J_KG,
    humidity_ratio,
    latent_share,
    relative_humidity_pct,
)
from .network import reduce_network
from .parameters import BuildingParameters
from .short_form import lay_out

# Our assumptions.
_SEASON_S = 2 * SECONDS_PER_DAY  # time constant of the running mean outdoors
_SEASON_SPAN_K = 4.0  # of that mean, over which summer sets in
_MOISTURE_BUFFER = 10.0  # furnishings and plaster hold this many times the air's vapour
_START_HUMIDITY_PCT = 50.0
_DIRECT_COIL_C = 10.0  # apparatus dew point of an air-to-air unit
_MUGGY_RATIO = 0.012  # of outdoor air, a dew point of 17 °C, which a cooled house shuts out
_COOLED_S = 2 * SECONDS_PER_DAY  # a house counts as cooled for this long after the cooling ran


class Building(AiredZones):
    """A multi-zone RC network from constructions and windows, with its emitter.

    The network is linear and is stepped exactly, mode by mode. What is not linear (radiators,
    valves, open windows, the bypass, the ideal plant) is a heat flow, solved implicitly.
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
    cooling_supply_c: float = State(
        "Supply temperature that fan coils need in cooling; 0 for other emitters"
    )
    humidity: float = State("Humidity ratio indoors", hidden=True)
    season_c: float = State("Running mean of the outdoor air temperature", hidden=True)
    cooled_s: float = State("Time for which the house still counts as cooled", hidden=True)

    def setup(self, parameters: BuildingParameters, site: Site) -> None:
        fabric = Fabric(lay_out(parameters, site.latitude), parameters, site)
        losses = loss_ratings(fabric, site)
        emitter = add_emitter(fabric, parameters, site)
        modes = reduce_network(fabric.network, probes(fabric, emitter))
        sheet = building_sheet(fabric, emitter, modes, parameters, losses)
        self.datasheet = sheet
        self.setup_sunlight(fabric, parameters.albedo)
        self.setup_modes(fabric, emitter, modes, parameters.radiant_gain_share)
        self.setup_start(fabric, emitter, modes, parameters.initial_temperature_c, site)
        self.setup_thermostats(fabric)
        self.setup_circuit(fabric, emitter, modes)
        self.setup_airing(fabric, emitter, parameters)
        self._setup_moisture(fabric, parameters, sheet.cooling_water_c)
        self.chilled_c = sheet.cooling_supply_c or 0.0
        self.cooling_supply_c = self.chilled_c
        self.summer_from_c = parameters.summer_above_c - _SEASON_SPAN_K / 2
        self.constant_gain_kw = parameters.internal_gain_w / 1000

    def _setup_moisture(self, fabric: Fabric, keys: BuildingParameters, water_c: float) -> None:
        self.has_coil = keys.emitter in ("fan_coil", "air")
        self.coil_c = water_c if keys.emitter == "fan_coil" else _DIRECT_COIL_C
        volume_m3 = sum(room.volume_m3 for room in fabric.conditioned)
        self.air_kg = volume_m3 * fabric.air_kg_m3
        self.fresh_per_h = fabric.infiltration_m3_h / volume_m3 + keys.ventilation_per_h
        self.dries = keys.max_humidity_pct is not None
        self.highest_pct = keys.max_humidity_pct or 100.0
        self.relative_humidity_pct = min(_START_HUMIDITY_PCT, self.highest_pct)
        self.humidity = humidity_ratio(
            keys.initial_temperature_c, self.relative_humidity_pct, self.pressure_pa
        )

    def step(self, dt: float) -> None:
        if self.last_dt == 0.0:
            self.season_c = self.outdoor_c
        if dt != self.last_dt:
            self.prepare(dt)
        self.season_c += (self.outdoor_c - self.season_c) * dt / (_SEASON_S + dt)
        summer = min(max((self.season_c - self.summer_from_c) / _SEASON_SPAN_K, 0.0), 1.0)
        outdoor_ratio = humidity_ratio(self.outdoor_c, self.outdoor_humidity_pct, self.pressure_pa)

        window_w, outside_w = self.collect_sun(summer)
        self.solar_gain_kw = window_w / 1000.0
        self.internal_gain_kw = self.gains_kw + self.constant_gain_kw
        self.space_heating_kw = self.heating_kw
        self.space_cooling_kw = self.cooling_kw
        self.latent_cooling_kw = self.condensing_kw(dt)
        emitter_w = 1000.0 * (self.heating_kw - self.cooling_kw + self.latent_cooling_kw)
        self.aim_modes(emitter_w, 1000.0 * self.internal_gain_kw)
        self.distribute(dt, emitter_w)
        aired_w = self.air_the_zones(summer, outdoor_ratio)
        self.loss_kw = (self.advance_modes() + aired_w - outside_w) / 1000.0

        self.read_temperatures()
        if self.has_valves:
            self.read_sensors()
        self.cooling_supply_c = self.chilled_c  # a fork may have changed it
        self.cooled_s = _COOLED_S if self.space_cooling_kw > 0.0 else max(self.cooled_s - dt, 0.0)
        aired_per_h = max(self.airing_per_h, 0.0) + self.window_airing_per_h
        self.balance_moisture(dt, self.fresh_per_h + aired_per_h, outdoor_ratio)

    def air_the_zones(self, summer: float, outdoor_ratio: float) -> float:
        """Add the airing and the ideal plant. Returns the watts that the airing carries out."""
        changes_per_h = max(self.airing_per_h, 0.0) + summer * self.bypass_wanted_per_h()
        is_muggy = self.cooled_s > 0.0 and outdoor_ratio > _MUGGY_RATIO
        stay_shut = is_muggy or self.heating_kw > 0.0 or self.cooling_kw > 0.0
        opening = 0.0 if stay_shut else min(max(self.open_windows_share, 0.0), 1.0)
        self.window_airing_per_h = 0.0
        if not (self.ideal or changes_per_h > 0.0 or opening > 0.0):
            return 0.0
        aired_w = self.condition_air(changes_per_h, opening * self.open_windows_per_h)
        for zone in self.served:
            self.space_heating_kw += max(self.plant_w[zone], 0.0) / 1000.0
            self.space_cooling_kw += max(-self.plant_w[zone], 0.0) / 1000.0
        return aired_w

    def condensing_kw(self, dt: float) -> float:
        """The part of `cooling_kw` that condenses vapour on the emitter's coil."""
        if not (self.has_coil and self.cooling_kw > 0.0):
            return 0.0
        share = latent_share(self.air_temperature_c, self.humidity, self.coil_c, self.pressure_pa)
        vapour_kg = self.humidity * self.air_kg * _MOISTURE_BUFFER
        return min(self.cooling_kw * share, vapour_kg * VAPOUR_J_KG / dt / 1000.0)

    def balance_moisture(self, dt: float, changes_per_h: float, outdoor_ratio: float) -> None:
        """Take one implicit step of the vapour balance, with so many changes of outdoor air.

        Vapour over the limit condenses, or the ideal plant removes it.
        """
        holding_kg = self.air_kg * _MOISTURE_BUFFER
        fresh_kg = self.air_kg * changes_per_h * dt / SECONDS_PER_HOUR
        released_kg = dt * (self.moisture_g_s / 1e3 - 1e3 * self.latent_cooling_kw / VAPOUR_J_KG)
        vapour_kg = self.humidity * holding_kg + outdoor_ratio * fresh_kg + released_kg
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
