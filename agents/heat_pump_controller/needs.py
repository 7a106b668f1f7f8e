"""How much heat or cooling the building wants: from its thermostat, or from a measured series."""

from bisect import bisect_right
from dataclasses import dataclass, field

from cosim import Context, Settings, setting
from cosim.house.datasheets import BuildingSheet
from cosim.house.messages import Programme
from cosim.settings import Duration
from cosim.time import HOUR

from ..common.devices import set_points
from ..common.following import PlanSchedule, SlotReader
from ..common.spans import LONG_AGO, NEVER
from .rules import calls, closing_h, heating_curve_kw, integral_time_h, room_gain_kw_per_k

# These figures are our assumptions.
_OVER_PLAN_K = 0.5  # a room this much warmer than planned has had more heat than foreseen
_SHEDDING_GAIN = 2.0  # over the thermostat's, with which planned heat is then cut
_COOLING_GAIN = 2.0  # over that of heating, since cooling has no curve to start from
_MARGINS_IN_BAND = 4.0  # the margin and the hysteresis shrink until this many fit into the band
_LOOK_AHEAD = HOUR  # under a plan
_DEFAULT_OUTDOOR_C = 10.0  # with no weather


class ThermostatSettings(Settings):
    margin_k: float = setting(0.3, "The thermostat starts this far inside the comfort band", ge=0)
    hysteresis_k: float = setting(
        0.5, "The thermostat stops this much further inside the band than it starts", ge=0
    )
    changeover: Duration = setting("6h", "Wait between heating and cooling, while comfort holds")


@dataclass
class ThermostatState:
    """What the room thermostat remembers."""

    programme: Programme | None = None
    heating: bool = False
    cooling: bool = False
    trim_kw: float = 0.0  # the integral part, while it heats or cools
    last_heating_time: int = LONG_AGO
    last_cooling_time: int = LONG_AGO
    planned_start_c: list[float] = field(default_factory=list)


Need = tuple[float, bool]
"""The heat, negative for cooling, and whether comfort or demand suffers unless it is given now."""


@dataclass(slots=True)
class _Ramp:
    """The planned room temperature through one slot."""

    start: int
    length: int
    first_c: float | None  # None in the plan's first slot, which starts from the room as it was
    last_c: float

    def at(self, time: int, state: ThermostatState) -> float:
        first_c = state.planned_start_c[0] if self.first_c is None else self.first_c
        return first_c + (time - self.start) / self.length * (self.last_c - first_c)


class _BandAhead:
    """The highest heating and the lowest cooling set point from now until `lead` later."""

    def __init__(self, lead: int) -> None:
        self._lead = lead
        self._programme: Programme | None = None
        self._start = self._end = 0  # between these, the band stays as it is
        self._band_c = 0.0, 0.0

    def at(self, programme: Programme, now: int) -> tuple[float, float]:
        if programme is not self._programme or not self._start <= now < self._end:
            times = [*programme.times, NEVER]
            first = (bisect_right(times, now) or 1) - 1
            last = bisect_right(times, now + self._lead, first + 1)
            self._programme = programme
            self._start = now
            self._end = min(times[first + 1], times[last] - self._lead)
            self._band_c = (
                max(programme.heating_c[first:last]),
                min(programme.cooling_c[first:last]),
            )
        return self._band_c


class MeasuredNeed:
    """A series that says exactly what is needed."""

    def __init__(self, name: str, context: Context) -> None:
        self.demand = context.signal(f"{name}.measured_kw")
        self.plan_names: list[str] = []

    def on_rules(self, state: ThermostatState, now: int) -> Need:
        """The measured demand, which cannot wait."""
        return max(self.demand.value, 0.0), True

    def on_plan(
        self, state: ThermostatState, now: int, schedule: PlanSchedule, planned_kw: float
    ) -> Need:
        """The measured demand, whatever the plan."""
        return self.on_rules(state, now)


class RoomNeed:
    """A heating curve with a room thermostat, which starts early for the programme."""

    def __init__(
        self, name: str, settings: ThermostatSettings, can_cool: bool, context: Context
    ) -> None:
        self._margin_k = settings.margin_k
        self._hysteresis_k = settings.hysteresis_k
        self._changeover = settings.changeover
        self._sheet = sheet = context.datasheet(name, BuildingSheet)
        self._most_cooling_kw = sheet.max_cooling_kw if can_cool else 0.0
        self._gain_kw_per_k = room_gain_kw_per_k(sheet, context.period.step / HOUR)
        reset_h = integral_time_h(sheet, context.period.step)
        self._trim_kw_per_k = self._gain_kw_per_k * context.period.step / HOUR / reset_h
        self._band_on_rules = _BandAhead(round(closing_h(sheet) * HOUR))
        self._band_on_plan = _BandAhead(_LOOK_AHEAD)
        self._ramp_now = SlotReader(self._read_ramp)
        self._ramp_ahead = SlotReader(self._read_ramp)
        self.plan_names = [f"{name}.air_temperature_c"]
        self.room = context.signal(self.plan_names[0])
        self._outdoor = context.signal("weather.air_temperature_c", _DEFAULT_OUTDOOR_C)
        self._floor, self._ceiling = set_points(context)

    def on_rules(self, state: ThermostatState, now: int) -> Need:
        """What the thermostat alone asks for."""
        room_c = self.room.value
        return self._thermostat(state, now, self._band_on_rules, room_c, room_c)

    def on_plan(
        self, state: ThermostatState, now: int, schedule: PlanSchedule, planned_kw: float
    ) -> Need:
        """The plan, corrected by where the room will be in an hour if it keeps its offset."""
        if (ramp := self._ramp_now.at(schedule, now)) is None:
            return self.on_rules(state, now)
        room_c = self.room.value
        then = now + _LOOK_AHEAD
        offset_k = room_c - ramp.at(now, state)
        ramp = self._ramp_ahead.at(schedule, then)
        ahead_c = offset_k + (
            ramp.at(then, state) if ramp else schedule.rows[self.plan_names[0]][-1]
        )
        thermostat_kw, is_outside = self._thermostat(
            state, now, self._band_on_plan, room_c, ahead_c
        )
        if (
            not planned_kw
            or thermostat_kw * planned_kw < 0.0
            or abs(thermostat_kw) > abs(planned_kw)
        ):
            return thermostat_kw, is_outside
        sign = 1.0 if planned_kw > 0.0 else -1.0
        far_limit_c = self._ceiling.value if planned_kw > 0.0 else self._floor.value
        past_k = max(sign * offset_k - _OVER_PLAN_K, sign * (room_c - far_limit_c) + self._margin_k)
        if past_k > 0.0:
            shed_kw = _SHEDDING_GAIN * self._gain_kw_per_k * past_k
            return sign * max(abs(planned_kw) - shed_kw, abs(thermostat_kw)), False
        return planned_kw, is_outside

    def _read_ramp(self, schedule: PlanSchedule, slot: int) -> _Ramp | None:
        if (path_c := schedule.rows.get(self.plan_names[0])) is None:
            return None
        start, end = schedule.times[slot : slot + 2]
        return _Ramp(start, end - start, path_c[slot - 1] if slot else None, path_c[slot])

    def _thermostat(
        self, state: ThermostatState, now: int, band: _BandAhead, room_c: float, ahead_c: float
    ) -> Need:
        """What keeps `room_c` between the set points, and `ahead_c` in the band to come."""
        floor_c = next_floor_c = self._floor.value
        ceiling_c = next_ceiling_c = self._ceiling.value
        if state.programme is not None:
            next_floor_c, next_ceiling_c = band.at(state.programme, now)
        is_outside = not floor_c <= room_c <= ceiling_c
        margin_k = self._margin_k
        band_k = self._hysteresis_k
        most_k = (ceiling_c - floor_c) / _MARGINS_IN_BAND
        if most_k < margin_k or most_k < band_k:
            margin_k = min(margin_k, most_k)
            band_k = min(band_k, most_k)
        cold_k = max(floor_c - room_c, next_floor_c - ahead_c) + margin_k
        warm_k = max(room_c - ceiling_c, ahead_c - next_ceiling_c) + margin_k
        if not (calls(state.heating, cold_k, band_k) or calls(state.cooling, warm_k, band_k)):
            state.heating = state.cooling = False
            state.trim_kw = 0.0
            return 0.0, is_outside
        may_heat = now - state.last_cooling_time >= self._changeover or room_c < floor_c
        may_cool = now - state.last_heating_time >= self._changeover or room_c > ceiling_c
        state.heating = may_heat and room_c < ceiling_c and calls(state.heating, cold_k, band_k)
        state.cooling = may_cool and not state.heating and calls(state.cooling, warm_k, band_k)
        if state.heating:
            heat_kw = heating_curve_kw(self._sheet, floor_c, self._outdoor.value)
            heat_kw += self._gain_kw_per_k * (cold_k + band_k / 2)
            error_k = floor_c + margin_k - room_c
            return self._trimmed(state, heat_kw, error_k, self._sheet.max_heating_kw), is_outside
        if state.cooling:
            cool_kw = _COOLING_GAIN * self._gain_kw_per_k * (warm_k + band_k)
            error_k = _COOLING_GAIN * (room_c - ceiling_c + margin_k)
            return -self._trimmed(state, cool_kw, error_k, self._most_cooling_kw), is_outside
        state.trim_kw = 0.0
        return 0.0, is_outside

    def _trimmed(self, state: ThermostatState, kw: float, error_k: float, most_kw: float) -> float:
        """Add what a lasting error shows to be missing, as far as the emitter can give it."""
        trim_kw = state.trim_kw + self._trim_kw_per_k * error_k
        state.trim_kw = max(min(trim_kw, most_kw - kw), 0.0)
        return min(max(kw + state.trim_kw, 0.0), most_kw)
