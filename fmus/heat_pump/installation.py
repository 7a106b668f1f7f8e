"""What a heat pump loses in a house, and not on the test bench."""

import math

from cosim import Output, Site, State

from ..constants import SECONDS_PER_HOUR
from . import ground
from .cycle import RATED_SOURCE_SHARE
from .maps import COOLING, sign_of
from .parameters import HeatPumpParameters, InstallationKeys
from .ports import HeatPumpPorts

# Indices of the two runs of pipe: from the unit to its diverter, and on to the hot-water tank.
PRIMARY = 0
TO_TANK = 1

_BENCH = InstallationKeys(
    start_s=0, pipe_m=0, tank_pipe_m=0, pump_kw=0, coil_k=0, damp_air=False, ground_w_m2=0
)

# From the UK's Home Energy Model (HEM): the pump of its notional heat pump, and the time constant
# of radiators and floors. A unit that runs for a share r of the time starts r (1 - r) times in it.
_PUMP_SHARE = 0.003  # of the rated heat
_WATER_CYCLE_S = 1370.0
# Of 28 mm copper and its water, from OpenEnergyMonitor's dynamic heat pump simulator.
_PIPE_KJ_PER_M_K = 2.52

# Our assumptions.
_AIR_CYCLE_S = 600.0  # room air answers faster than water
_PRIMARY_M_PER_KW = 2.0
_TO_TANK_M_PER_KW = 1.0
_PLANT_ROOM_C = 15.0  # around pipes indoors, as around the tanks
_MOST_DIVERTED = 0.4  # of the output: the most that pipes take or give back, or that cycling costs


class Installation(HeatPumpPorts):
    """The starts, pipes, pump, coil and ground loop of an installed heat pump."""

    start_loss_kw: float = Output("Heat or cooling that the compressor fails to give after starts")
    pipe_loss_kw: float = Output(
        "Heat or cooling that goes into the pipes; negative while they give some back"
    )
    pump_kw: float = Output("Electricity of the circulation pump, which electric_kw includes")
    starts_per_h: float = Output(
        "Rate of the compressor's starts, with those inside a step", unit="1/h"
    )
    source_temperature_c: float = Output(
        "Temperature of the outdoor air, or of the soil around the ground loop"
    )
    has_stepped: bool = State("Whether a step has been taken", hidden=True)
    start_left: float = State("Share of the start's transient still to come", hidden=True)
    pipes_c: list[float] = State("Temperatures of the two runs of pipe", hidden=True)
    soil_falls_k: list[float] = State("Each lag's part of the soil's cooling", hidden=True)

    def install(self, parameters: HeatPumpParameters, site: Site) -> None:
        """Set the constants and the first states. On the bench, every loss is zero."""
        keys = parameters.installed or _BENCH
        rated_kw = parameters.capacity_kw
        self.from_ground = parameters.source == "ground"
        self.to_air = parameters.sink == "air"
        # A cooling table holds as it is stated, unless the installation is asked for.
        self.cools_as_stated = parameters.cooling_table is not None and not parameters.installation
        self.start_s = keys.start_s
        self.cycle_s = _AIR_CYCLE_S if self.to_air else _WATER_CYCLE_S
        self.follows_humidity = keys.damp_air
        self.coil_k_per_kw = keys.coil_k / rated_kw
        water_kw = 0.0 if self.to_air else rated_kw
        self.running_pump_kw = _PUMP_SHARE * water_kw if keys.pump_kw is None else keys.pump_kw
        self.pipe_m = [
            _PRIMARY_M_PER_KW * water_kw if keys.pipe_m is None else keys.pipe_m,
            _TO_TANK_M_PER_KW * water_kw if keys.tank_pipe_m is None else keys.tank_pipe_m,
        ]
        self.pipe_kw_per_m_k = keys.pipe_w_mk / 1000.0
        self.rated_source_kw = RATED_SOURCE_SHARE * rated_kw
        self.rated_falls_k = ground.final_falls_k(keys.ground_w_m2)
        self.lags_s = ground.LAGS_S
        self.load_per_k = ground.load_per_k(site)
        self.mean_c = site.mean_temperature_c
        self.has_stepped = False
        self.pipes_c = [_PLANT_ROOM_C, _PLANT_ROOM_C]
        self.soil_falls_k = [0.0] * len(self.lags_s)

    def begin_step(self) -> None:
        """Clear the losses, and find the source's temperature."""
        self.start_loss_kw = 0.0
        self.pipe_loss_kw = 0.0
        self.pump_kw = 0.0
        self.starts_per_h = 0.0
        self.source_temperature_c = self.air_temperature_c
        if self.from_ground:
            self.source_temperature_c = self.ground_temperature_c
            for lag in range(len(self.lags_s)):
                if not self.has_stepped:
                    self.soil_falls_k[lag] = self.usual_fall_k(lag, self.ground_temperature_c)
                self.source_temperature_c -= self.soil_falls_k[lag]

    def usual_fall_k(self, lag: int, ground_c: float) -> float:
        """A lag's part of the soil's cooling, after years of heating a house at this site."""
        load = self.load_per_k * ground.cold_before_k(self.lags_s[lag], ground_c, self.mean_c)
        return self.rated_falls_k[lag] * min(load, 1.0)

    def is_exempt(self, side: int) -> bool:
        """Whether this side of the unit loses nothing to starts, pipes and the pump."""
        return side == COOLING and self.cools_as_stated

    def lose_to_starts(self, output_kw: float, running: float, dt: float) -> float:
        """The output lost while it rises as 1 - exp(-t / start_s), in kW.

        Args:
            output_kw: The mean output over the step.
            running: The share of the step for which the compressor runs.
            dt: The step's length in seconds.
        """
        if self.start_s == 0.0:
            return 0.0
        first = -self.start_left * math.expm1(-dt / self.start_s) * self.start_s / dt
        repeated = min(self.start_s * (1.0 - running) / self.cycle_s, _MOST_DIVERTED)
        lost_kw = output_kw * (first + (1.0 - first) * repeated)
        self.start_loss_kw += lost_kw
        return lost_kw

    def steady_pipe_kw(self, pipes: int, side: int, source_c: float, supply_c: float) -> float:
        """The heat, or the cooling, that pipes at the supply's temperature lose."""
        excess_k = supply_c - self.around_c(pipes, source_c)
        return self.pipe_m[pipes] * self.pipe_kw_per_m_k * sign_of(side) * excess_k

    def around_c(self, pipes: int, source_c: float) -> float:
        """The air around some pipes. Only an air-source unit's primary pipes are outdoors."""
        return source_c if pipes == PRIMARY and not self.from_ground else _PLANT_ROOM_C

    def lose_to_pipes(
        self, pipes: int, side: int, output_kw: float, supply_c: float, dt: float
    ) -> float:
        """Bring some pipes towards the supply's temperature. Returns the kW that this takes."""
        length_m = self.pipe_m[pipes]
        if length_m == 0.0:
            return 0.0
        if not self.has_stepped:
            self.pipes_c[pipes] = supply_c  # a run begins in the midst of steady operation
        warming_kw_per_k = length_m * _PIPE_KJ_PER_M_K / dt
        needed_kw = self.steady_pipe_kw(pipes, side, self.source_temperature_c, supply_c)
        needed_kw += sign_of(side) * warming_kw_per_k * (supply_c - self.pipes_c[pipes])
        most_kw = _MOST_DIVERTED * output_kw
        lost_kw = max(min(needed_kw, most_kw), -most_kw)
        short_k = (needed_kw - lost_kw) / (warming_kw_per_k + length_m * self.pipe_kw_per_m_k)
        self.pipes_c[pipes] = supply_c - sign_of(side) * short_k
        self.pipe_loss_kw += lost_kw
        return lost_kw

    def end_step(self, running: float, dt: float) -> None:
        """Advance the states, after the compressor has run for this share of the step."""
        if running > 0.0:
            starts = running * (1.0 - running) * dt / self.cycle_s
            if self.start_left == 1.0:
                starts += 1.0
            self.starts_per_h = starts * SECONDS_PER_HOUR / dt
            self.start_left *= math.exp(-dt / self.start_s) if self.start_s > 0.0 else 0.0
        else:
            self.start_left = 1.0
            self.cool_pipes(PRIMARY, dt)
        if self.hot_water_kw == 0.0:
            self.cool_pipes(TO_TANK, dt)
        if self.from_ground:
            self.draw_from_soil(dt)
        self.has_stepped = True

    def cool_pipes(self, pipes: int, dt: float) -> None:
        """Let standing water settle towards the air around it, where it is when a run begins."""
        around_c = self.around_c(pipes, self.source_temperature_c)
        kept = math.exp(-dt * self.pipe_kw_per_m_k / _PIPE_KJ_PER_M_K) if self.has_stepped else 0.0
        self.pipes_c[pipes] = around_c + kept * (self.pipes_c[pipes] - around_c)

    def draw_from_soil(self, dt: float) -> None:
        """Cool the soil by the heat that the loop takes, or warm it by what it gives."""
        to_plant_room_kw = -self.pipe_loss_kw if self.cooling_kw > 0.0 else self.pipe_loss_kw
        load = (self.source_kw + to_plant_room_kw + self.pump_kw) / self.rated_source_kw
        for lag, lag_s in enumerate(self.lags_s):
            gap_k = load * self.rated_falls_k[lag] - self.soil_falls_k[lag]
            self.soil_falls_k[lag] -= gap_k * math.expm1(-dt / lag_s)
