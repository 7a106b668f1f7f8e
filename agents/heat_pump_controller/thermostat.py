"""The room thermostat: weather compensation, PI control and optimum start."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from cosim import Context, Settings, setting
from cosim.house.datasheets import BuildingSheet
from cosim.house.messages import Programme
from cosim.settings import Duration
from cosim.time import HOUR

from ..common.devices import room_sensors, set_points
from ..common.spans import LONG_AGO, NEVER
from .curve import DEFAULT_OUTDOOR_C, Emitter
from .rules import (
    calls,
    integral_time_h,
    lag_margin_k,
    ready_early_h,
    recovery_k_per_h,
    room_gain_kw_per_k,
    steady_load_kw,
    water_gain,
)

# These figures are our assumptions.
_COOLING_GAIN = 2.0  # over that of heating, since cooling has no steady load to start from
_TRIM_KEPT = 0.7  # of the integral part, when the heating stops for having given too much
_SHORT_STEP_H = 0.25  # at longer steps none is kept: one overshoot would wind it up, and it hunts
_MARGINS_IN_BAND = 4.0  # the margin and the hysteresis shrink until this many fit into the band


class ThermostatSettings(Settings):
    margin_k: float = setting(0.3, "The thermostat starts this far inside the comfort band", ge=0)
    hysteresis_k: float = setting(
        0.5, "The thermostat stops this much further inside the band than it starts", ge=0
    )
    changeover: Duration = setting("6h", "Wait between heating and cooling, while comfort holds")
    optimum_start: bool = setting(
        True, "Whether the rules warm the rooms ahead of the programme, or only from its times"
    )


@dataclass
class ThermostatState:
    """What the room thermostat remembers."""

    programme: Programme | None = None
    heating: bool = False
    cooling: bool = False
    trim_kw: float = 0.0  # the integral part; that of heating is kept from one run to the next
    last_heating_time: int = LONG_AGO
    last_cooling_time: int = LONG_AGO
    planned_start_c: list[float] = field(default_factory=list)


class Aim(NamedTuple):
    """What the room is to keep to, beside the present set points."""

    floor_c: float
    ceiling_c: float
    rise_k_per_h: float = 0.0  # of `floor_c`, while the room recovers from a setback
    left_k: float = 0.0  # of that rise
    drift_k: float = 0.0  # how far the room is expected to move, by when these limits hold


class Outlook:
    """The programme from now on: its band until `lead` later, and the rises after that."""

    def __init__(self, lead: int) -> None:
        self._lead = lead
        self._programme: Programme | None = None
        self._start = self._end = 0  # between these, the outlook stays as it is
        self.floor_c = self.ceiling_c = 0.0
        self.rises: list[tuple[int, float]] = []  # when the room is to be how warm

    def move_to(self, programme: Programme, now: int) -> None:
        """Bring the attributes up to date."""
        if programme is self._programme and self._start <= now < self._end:
            return
        times = [*programme.times, NEVER]
        first = (bisect_right(times, now) or 1) - 1
        last = bisect_right(times, now + self._lead, first + 1)
        self._programme = programme
        self._start = now
        self._end = min(times[first + 1], times[last] - self._lead)
        self.floor_c = highest_c = max(programme.heating_c[first:last])
        self.ceiling_c = min(programme.cooling_c[first:last])
        self.rises = []
        for time, heating_c in zip(programme.times[last:], programme.heating_c[last:], strict=True):
            if heating_c > highest_c:
                self.rises.append((time - self._lead, heating_c))
                highest_c = heating_c


class Thermostat:
    """Turns the room's temperature and its set points into a need for heat or cooling.

    Args:
        building: The building's name.
        settings: The thermostat's keys.
        emitter: The building's emitter.
        plant_kw: Gives the most heat that the main source has for it now.
        can_cool: Whether anything cools it.
        context: The controller's context.
    """

    def __init__(
        self,
        building: str,
        settings: ThermostatSettings,
        emitter: Emitter,
        plant_kw: Callable[[], float],
        can_cool: bool,
        context: Context,
    ) -> None:
        self._settings = settings
        self._emitter = emitter
        self._plant_kw = plant_kw
        self._by_heat_pump = bool(context.named("heat_pump"))
        self._sheet = sheet = context.datasheet(building, BuildingSheet)
        self._most_cooling_kw = sheet.max_cooling_kw if can_cool else 0.0
        step_h = context.period.step / HOUR
        self.gain_kw_per_k = room_gain_kw_per_k(sheet, step_h)
        self._trim_kw_per_k = self.gain_kw_per_k * step_h / integral_time_h(sheet, step_h)
        self._trim_kept = _TRIM_KEPT if step_h <= _SHORT_STEP_H else 0.0
        self._lag_margin_k = lag_margin_k(sheet)
        self._water_gain = water_gain(sheet, step_h)
        self._outlook = Outlook(round(ready_early_h(sheet, step_h) * HOUR))
        self.heated, self.cooled = map(context.signal, room_sensors(building, context))
        self.floor, self.ceiling = set_points(context)
        self._outdoor = context.signal("weather.air_temperature_c", DEFAULT_OUTDOOR_C)

    def outside_k(self) -> float:
        """How far the room is outside its set points; zero or less while it is inside."""
        return max(self.floor.value - self.heated.value, self.cooled.value - self.ceiling.value)

    def optimum_start(self, state: ThermostatState, now: int) -> Aim:
        """Let the room cool only as far as the plant can warm it again in time."""
        programme = state.programme
        if programme is None or not self._settings.optimum_start:
            return Aim(self.floor.value, self.ceiling.value)
        outlook = self._outlook
        outlook.move_to(programme, now)
        aim = Aim(outlook.floor_c, outlook.ceiling_c)
        reached_c = self.heated.value - self._settings.margin_k - self._lag_margin_k
        for time, heating_c in outlook.rises:
            if reached_c > heating_c and not state.heating:
                continue  # the room is warm enough for it already
            most_kw = min(self._plant_kw(), self._most_kw())
            spare_kw = most_kw - steady_load_kw(self._sheet, heating_c, self._outdoor.value)
            rise_k_per_h = recovery_k_per_h(self._sheet, spare_kw, self._by_heat_pump)
            needed_c = heating_c - rise_k_per_h * (time - now) / HOUR
            if needed_c > max(aim.floor_c, self.floor.value):
                aim = Aim(needed_c, outlook.ceiling_c, rise_k_per_h, heating_c - needed_c)
        return aim

    def need_kw(self, state: ThermostatState, now: int, aim: Aim) -> float:
        """The heat that keeps the room between its set points and to its aim; negative to cool."""
        floor_c = self.floor.value
        ceiling_c = self.ceiling.value
        heated_c = self.heated.value
        cooled_c = self.cooled.value
        most_k = (ceiling_c - floor_c) / _MARGINS_IN_BAND
        margin_k = min(self._settings.margin_k, most_k)
        band_k = min(self._settings.hysteresis_k, most_k)
        target_c = max(floor_c, aim.floor_c - aim.drift_k)
        cold_k = target_c + min(margin_k + self._lag_margin_k, most_k) - heated_c
        warm_k = cooled_c + margin_k - min(ceiling_c, aim.ceiling_c - aim.drift_k)

        changeover = self._settings.changeover
        may_heat = now - state.last_cooling_time >= changeover or heated_c < floor_c
        may_cool = now - state.last_heating_time >= changeover or cooled_c > ceiling_c
        # A recovery, once begun, runs on to the set point that it is for.
        running_on_k = aim.left_k if state.heating else 0.0
        wants_heat = calls(state.heating, cold_k + running_on_k, band_k)
        if state.heating and not wants_heat:
            state.trim_kw *= self._trim_kept
        state.heating = may_heat and heated_c < ceiling_c and wants_heat
        was_cooling = state.cooling
        state.cooling = may_cool and not state.heating and calls(state.cooling, warm_k, band_k)
        if state.cooling != was_cooling:
            state.trim_kw = 0.0
        if state.heating:
            return self._heating_kw(state, aim, target_c, cold_k, band_k)
        if state.cooling:
            cool_kw = _COOLING_GAIN * self.gain_kw_per_k * (warm_k + band_k)
            error_k = _COOLING_GAIN * (cooled_c - ceiling_c + margin_k)
            return -self._trimmed(state, cool_kw, error_k, self._most_cooling_kw)
        return 0.0

    def _heating_kw(
        self, state: ThermostatState, aim: Aim, target_c: float, cold_k: float, band_k: float
    ) -> float:
        """The heat for the room, and what brings the emitter's water to where it gives that."""
        sheet = self._sheet
        heat_kw = steady_load_kw(sheet, target_c, self._outdoor.value)
        heat_kw += self.gain_kw_per_k * (cold_k + band_k / 2)
        # The air warms sooner than the walls, and is not to pass the set point of a recovery.
        to_goal_kw = (self.gain_kw_per_k + sheet.heat_loss_kw_per_k) * aim.left_k
        heat_kw += min(sheet.heat_capacity_kwh_per_k * aim.rise_k_per_h, to_goal_kw)
        most_kw = self._most_kw()
        error_k = 0.0 if aim.left_k else cold_k + band_k / 4
        heat_kw = self._trimmed(state, heat_kw, error_k, most_kw)
        lacking_kw = heat_kw - self._emitter.giving_kw() if self._emitter.sheet else 0.0
        hurried_kw = min(heat_kw + self._water_gain * lacking_kw, max(self._plant_kw(), heat_kw))
        return min(max(hurried_kw, 0.0), most_kw)

    def _most_kw(self) -> float:
        """A foreign FMU's limit may be a mere default, but the integral part needs some limit."""
        emitter = self._emitter
        return emitter.most_heating_kw() if emitter.sheet else self._sheet.max_heating_kw

    def _trimmed(self, state: ThermostatState, kw: float, error_k: float, most_kw: float) -> float:
        """Add what a lasting error shows to be missing, as far as the emitter can give it.

        What it shows to be too much, such as in sunshine, takes off no more than half.
        """
        trim_kw = state.trim_kw + self._trim_kw_per_k * error_k
        trim_kw = min(trim_kw, max(most_kw - kw, 0.0))
        state.trim_kw = max(trim_kw, -max(kw, 0.0) / 2)
        return min(max(kw + state.trim_kw, 0.0), most_kw)
