"""The room thermostat: weather compensation, PI control and optimum start."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field

from cosim import Context, Settings, Signal, setting
from cosim.house.messages import Programme
from cosim.settings import Duration
from cosim.time import DAY, HOUR

from ..common.devices import room_sensors, set_points
from ..common.margin import MARGIN_K, lag_margin_k
from ..common.spans import LONG_AGO, NEVER
from .curve import DEFAULT_OUTDOOR_C, Emitter
from .equipment import MainSource
from .rules import (
    calls,
    integral_time_h,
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
_MOST_RISES = 12  # of the programme, each higher than the last, that it looks ahead to


class ThermostatSettings(Settings):
    margin_k: float = setting(
        MARGIN_K, "The thermostat starts this far inside the comfort band", ge=0
    )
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


class Outlook:
    """The programme from now on: its band until `lead` later, and the rises after that."""

    def __init__(self, lead: int) -> None:
        self._lead = lead
        self.floor_c = self.last_floor_c = -math.inf  # the highest, and the one after `lead`
        self.ceiling_c = self.last_ceiling_c = math.inf
        self.rises = 0  # the number of them
        self.rise_times = [0] * _MOST_RISES  # when the room is to be
        self.rises_c = [0.0] * _MOST_RISES  # how warm

    def move_to(self, programme: Programme, now: int) -> int:
        """Bring the attributes up to date. Returns the time until which they hold."""
        times = [*programme.times, NEVER]
        first = (bisect_right(times, now) or 1) - 1
        last = bisect_right(times, now + self._lead, first + 1)
        self.floor_c = highest_c = max(programme.heating_c[first:last])
        self.ceiling_c = min(programme.cooling_c[first:last])
        self.last_floor_c = programme.heating_c[last - 1]
        self.last_ceiling_c = programme.cooling_c[last - 1]
        self.rises = 0
        for time, heating_c in zip(programme.times[last:], programme.heating_c[last:], strict=True):
            if heating_c > highest_c and self.rises < _MOST_RISES:
                self.rise_times[self.rises] = time - self._lead
                self.rises_c[self.rises] = highest_c = heating_c
                self.rises += 1
        return min(times[first + 1], times[last] - self._lead)


class Thermostat:
    """Turns the room's temperature and its set points into a need for heat or cooling.

    Args:
        building: The building's name. With none, the thermostat is never asked.
        settings: The thermostat's keys.
        emitter: The building's emitter.
        plant: What heats it.
        can_cool: Whether anything cools it.
        context: The controller's context.
    """

    def __init__(
        self,
        building: str | None,
        settings: ThermostatSettings,
        emitter: Emitter,
        plant: MainSource,
        can_cool: bool,
        context: Context,
    ) -> None:
        self._margin_k = settings.margin_k
        self.hysteresis_k = settings.hysteresis_k
        self._changeover = settings.changeover
        self._starts_early = settings.optimum_start
        self._emitter = emitter
        self._plant = plant
        self._by_heat_pump = bool(context.named("heat_pump"))
        self._sheet = sheet = emitter.sheet
        self.lag_h = sheet.emitter_lag_h
        self.most_cooling_kw = sheet.max_cooling_kw if can_cool else 0.0
        step_h = context.period.step / HOUR
        self.gain_kw_per_k = room_gain_kw_per_k(sheet, step_h)
        self.trim_kw_per_k = self.gain_kw_per_k * step_h / integral_time_h(sheet, step_h)
        self._trim_kept = _TRIM_KEPT if step_h <= _SHORT_STEP_H else 0.0
        self._lag_margin_k = lag_margin_k(sheet)
        self._water_gain = water_gain(sheet, step_h)
        self._early = Outlook(round(ready_early_h(sheet, step_h) * HOUR))
        self._next_hour = Outlook(HOUR)
        self._next_day = Outlook(DAY)
        self.heated = self.cooled = Signal()
        if building:
            self.heated, self.cooled = map(context.signal, room_sensors(building, context))
        self.floor, self.ceiling = set_points(context)
        self._outdoor = context.signal("weather.air_temperature_c", DEFAULT_OUTDOOR_C)

    def look_at(self, programme: Programme | None, now: int) -> int:
        """For the process: read the programme. Returns the time by which to do so again."""
        if programme is None:
            return NEVER
        until = min(self._next_hour.move_to(programme, now), self._next_day.move_to(programme, now))
        return min(until, self._early.move_to(programme, now)) if self._starts_early else until

    def cold_k(self) -> float:
        """How far the room is under its heating set point."""
        return self.floor.value - self.heated.value

    def outside_k(self) -> float:
        """How far the room is outside its set points; zero or less while it is inside."""
        return max(self.cold_k(), self.cooled.value - self.ceiling.value)

    def kept_margin_k(self, sign: float) -> float:
        """The margin at the heating set point for a `sign` of 1, and at the cooling one for -1."""
        most_k = (self.ceiling.value - self.floor.value) / _MARGINS_IN_BAND
        return min(self._margin_k + (self._lag_margin_k if sign > 0.0 else 0.0), most_k)

    def spare_k(self, sign: float, drift_k: float) -> float:
        """How far the room stays inside its margin, now and at the next hour's set points.

        Args:
            sign: 1 for the heating set point, and -1 for the cooling one.
            drift_k: How far the room is expected to move in that hour.
        """
        outlook = self._next_hour
        if sign > 0.0:
            floor_c = self.floor.value
            # People who are not where the programme has them are taken to stay.
            ahead_c = floor_c if floor_c > outlook.floor_c else outlook.last_floor_c
            floor_c = max(floor_c, ahead_c - drift_k)
            return self.heated.value - floor_c - self.kept_margin_k(sign)
        ceiling_c = self.ceiling.value
        ahead_c = ceiling_c if ceiling_c < outlook.ceiling_c else outlook.last_ceiling_c
        ceiling_c = min(ceiling_c, ahead_c - drift_k)
        return ceiling_c - self.kept_margin_k(sign) - self.cooled.value

    def past_k(self, sign: float) -> float:
        """How far the room is heated past the day's highest set point, or cooled for a -1."""
        if sign > 0.0:
            return self.heated.value - max(self.floor.value, self._next_day.floor_c)
        return min(self.ceiling.value, self._next_day.ceiling_c) - self.cooled.value

    def may_heat(self, state: ThermostatState, now: int) -> bool:
        """Not soon after cooling, unless the room is too cold."""
        has_waited = state.last_cooling_time <= now - self._changeover
        return self.heated.value < (self.ceiling.value if has_waited else self.floor.value)

    def may_cool(self, state: ThermostatState, now: int) -> bool:
        """Not soon after heating, unless the room is too warm."""
        has_waited = state.last_heating_time <= now - self._changeover
        return has_waited or self.cooled.value > self.ceiling.value

    def need_kw(self, state: ThermostatState, now: int) -> float:
        """The heat that keeps the room between its set points; negative to cool."""
        target_c, rise_k_per_h, left_k = self._optimum_start(state, now)
        ceiling_c = self.ceiling.value
        most_k = (ceiling_c - self.floor.value) / _MARGINS_IN_BAND
        margin_k = self.kept_margin_k(-1.0)
        band_k = min(self.hysteresis_k, most_k)
        cold_k = target_c + self.kept_margin_k(1.0) - self.heated.value
        warm_k = self.cooled.value + margin_k - min(ceiling_c, self._early.ceiling_c)

        # A recovery, once begun, runs on to the set point that it is for.
        running_on_k = left_k if state.heating else 0.0
        wants_heat = calls(state.heating, cold_k + running_on_k, band_k)
        if state.heating and not wants_heat:
            state.trim_kw *= self._trim_kept
        state.heating = wants_heat and self.may_heat(state, now)
        was_cooling = state.cooling
        wants_cooling = not state.heating and calls(state.cooling, warm_k, band_k)
        state.cooling = wants_cooling and self.may_cool(state, now)
        if state.cooling != was_cooling:
            state.trim_kw = 0.0
        if state.heating:
            sheet = self._sheet
            heat_kw = steady_load_kw(sheet, target_c, self._outdoor.value)
            heat_kw += self.gain_kw_per_k * (cold_k + band_k / 2)
            # The air warms sooner than the walls, and is not to pass the set point of a recovery.
            to_goal_kw = (self.gain_kw_per_k + sheet.heat_loss_kw_per_k) * left_k
            heat_kw += min(sheet.heat_capacity_kwh_per_k * rise_k_per_h, to_goal_kw)
            return self._into_emitter_kw(state, heat_kw, 0.0 if left_k else cold_k + band_k / 4)
        if state.cooling:
            cool_kw = _COOLING_GAIN * self.gain_kw_per_k * (warm_k + band_k)
            error_k = _COOLING_GAIN * (self.cooled.value - ceiling_c + margin_k)
            return -self._trimmed(state, cool_kw, error_k, self.most_cooling_kw)
        return 0.0

    def _optimum_start(self, state: ThermostatState, now: int) -> tuple[float, float, float]:
        """Let the room cool only as far as the plant can warm it again in time.

        Returns:
            The least temperature for now, how fast that rises, and how far it has yet to rise.
        """
        outlook = self._early
        floor_c = max(outlook.floor_c, self.floor.value)
        rise_k_per_h = left_k = 0.0
        reached_c = self.heated.value - self._margin_k - self._lag_margin_k
        for number in range(outlook.rises):
            heating_c = outlook.rises_c[number]
            if reached_c > heating_c and not state.heating:
                continue  # the room is warm enough for it already
            most_kw = min(self._plant.most_kw(), self.most_heating_kw())
            spare_kw = most_kw - steady_load_kw(self._sheet, heating_c, self._outdoor.value)
            k_per_h = recovery_k_per_h(self._sheet, spare_kw, self._by_heat_pump)
            needed_c = heating_c - k_per_h * (outlook.rise_times[number] - now) / HOUR
            if needed_c > floor_c:
                floor_c = needed_c
                rise_k_per_h = k_per_h
                left_k = heating_c - needed_c
        return floor_c, rise_k_per_h, left_k

    def _into_emitter_kw(self, state: ThermostatState, heat_kw: float, error_k: float) -> float:
        """The heat for the room, and what brings the emitter's water to where it gives that."""
        most_kw = self.most_heating_kw()
        heat_kw = self._trimmed(state, heat_kw, error_k, most_kw)
        emitter = self._emitter
        lacking_kw = heat_kw - emitter.heat_at_kw(emitter.water.value) if emitter.is_rated else 0.0
        plant_kw = max(self._plant.most_kw(), heat_kw)
        return min(max(min(heat_kw + self._water_gain * lacking_kw, plant_kw), 0.0), most_kw)

    def most_heating_kw(self) -> float:
        """A foreign FMU's limit may be a mere default, but the integral part needs some limit."""
        emitter = self._emitter
        return emitter.most_heating_kw() if emitter.is_rated else self._sheet.max_heating_kw

    def _trimmed(self, state: ThermostatState, kw: float, error_k: float, most_kw: float) -> float:
        """Add what a lasting error shows to be missing, as far as the emitter can give it.

        What it shows to be too much, such as in sunshine, takes off no more than half.
        """
        trim_kw = state.trim_kw + self.trim_kw_per_k * error_k
        trim_kw = min(trim_kw, max(most_kw - kw, 0.0))
        state.trim_kw = max(trim_kw, -max(kw, 0.0) / 2)
        return min(max(kw + state.trim_kw, 0.0), most_kw)
