"""How much heat or cooling the building wants: from its thermostat, or from a measured series."""

from dataclasses import dataclass, field

from cosim.house.bounds import larger, smaller
from cosim.house.datasheets import BuildingSheet
from cosim.house.following import Band, Orders, SlotReader
from cosim.house.messages import Programme
from cosim.kernel.context import Context
from cosim.settings import Duration, Settings, setting
from cosim.time import HOUR

from .rules import calls, heating_curve_kw, room_gain_kw_per_k

_OVER_PLAN_K = 0.5  # a room this much warmer than planned has had more heat than foreseen


class ThermostatSettings(Settings):
    margin_k: float = setting(0.3, "The thermostat starts this far inside the comfort band", ge=0)
    hysteresis_k: float = setting(0.5, "And stops this much further inside", ge=0)
    changeover: Duration = setting("6h", "Wait between heating and cooling, while comfort holds")


@dataclass
class ThermostatState:
    programme: Programme | None = None
    heating: bool = False
    cooling: bool = False
    trim_kw: float = 0.0  # the integral part, while it heats or cools
    last_heating_time: int = -(2**62)
    last_cooling_time: int = -(2**62)
    planned_start_c: list[float] = field(default_factory=list)


Need = tuple[float, bool]
"""The heat, negative for cooling, and whether comfort or demand suffers unless it is given now."""


@dataclass(slots=True)
class _Leg:
    """The planned room temperature through one slot."""

    start: int
    length: int
    first_c: float | None  # None in the plan's first slot, which starts from the room as it was
    last_c: float

    def at(self, time: int, state: ThermostatState) -> float:
        first_c = state.planned_start_c[0] if self.first_c is None else self.first_c
        return first_c + (time - self.start) / self.length * (self.last_c - first_c)


class MeasuredNeed:
    """A series that says exactly what is needed."""

    def __init__(self, name: str, context: Context) -> None:
        self.demand = context.signal(f"{name}.measured_kw")
        self.plan_names: list[str] = []

    def on_rules(self, state: ThermostatState, now: int) -> Need:
        return max(self.demand.value, 0.0), True

    def on_plan(self, state: ThermostatState, now: int, orders: Orders, planned_kw: float) -> Need:
        return self.on_rules(state, now)


class RoomNeed:
    """A heating curve with a room thermostat, which starts early for the programme."""

    def __init__(
        self, name: str, settings: ThermostatSettings, can_cool: bool, context: Context
    ) -> None:
        self._margin_k, self._hysteresis_k = settings.margin_k, settings.hysteresis_k
        self._changeover = settings.changeover
        self._sheet = sheet = context.datasheet(name, BuildingSheet)
        self._most_cooling_kw = sheet.max_cooling_kw if can_cool else 0.0
        self._gain_kw_per_k = room_gain_kw_per_k(sheet, context.period.step / HOUR)
        reset_h = 0.25 + 4.0 * sheet.emitter_lag_h + 3.0 * context.period.step / HOUR
        self._trim_kw_per_k = self._gain_kw_per_k * context.period.step / HOUR / reset_h
        self._band_on_rules = Band(round((2.0 + 2.0 * sheet.emitter_lag_h) * HOUR))
        self._band_on_plan = Band(HOUR)
        self._leg_now, self._leg_ahead = SlotReader(self._leg), SlotReader(self._leg)
        self.plan_names = [f"{name}.air_temperature_c"]
        self.room = context.signal(self.plan_names[0])
        self._outdoor = context.signal("weather.air_temperature_c", 10.0)
        occupants = next(iter(context.named("occupants")), None)
        self._floor = context.signal(f"{occupants}.heating_setpoint_c", 20.0)
        self._ceiling = context.signal(f"{occupants}.cooling_setpoint_c", 26.0)

    def on_rules(self, state: ThermostatState, now: int) -> Need:
        room_c = self.room.value
        return self._thermostat(state, now, self._band_on_rules, room_c, room_c)

    def on_plan(self, state: ThermostatState, now: int, orders: Orders, planned_kw: float) -> Need:
        """The plan, corrected by where the room will be in an hour if it keeps its offset."""
        if (leg := self._leg_now.at(orders, now)) is None:
            return self.on_rules(state, now)
        room_c, then = self.room.value, now + HOUR
        offset_k = room_c - leg.at(now, state)
        leg = self._leg_ahead.at(orders, then)
        ahead_c = offset_k + (leg.at(then, state) if leg else orders.rows[self.plan_names[0]][-1])
        guard_kw, is_outside = self._thermostat(state, now, self._band_on_plan, room_c, ahead_c)
        if not planned_kw or guard_kw * planned_kw < 0.0 or abs(guard_kw) > abs(planned_kw):
            return guard_kw, is_outside
        sign = 1.0 if planned_kw > 0.0 else -1.0
        far_limit_c = self._ceiling.value if planned_kw > 0.0 else self._floor.value
        past_k = max(sign * offset_k - _OVER_PLAN_K, sign * (room_c - far_limit_c) + self._margin_k)
        if past_k > 0.0:
            kept_kw = max(abs(planned_kw) - 2.0 * self._gain_kw_per_k * past_k, abs(guard_kw))
            return sign * kept_kw, False
        return planned_kw, is_outside

    def _leg(self, orders: Orders, slot: int) -> _Leg | None:
        if (path_c := orders.rows.get(self.plan_names[0])) is None:
            return None
        start, end = orders.times[slot], orders.times[slot + 1]
        return _Leg(start, end - start, path_c[slot - 1] if slot else None, path_c[slot])

    def _thermostat(
        self, state: ThermostatState, now: int, band: Band, room_c: float, ahead_c: float
    ) -> Need:
        """What keeps `room_c` between the set points, and `ahead_c` in the band to come."""
        floor_c = next_floor_c = self._floor.value
        ceiling_c = next_ceiling_c = self._ceiling.value
        if state.programme is not None:
            next_floor_c, next_ceiling_c = band.at(state.programme, now)
        is_outside = not floor_c <= room_c <= ceiling_c
        margin_k, band_k = self._margin_k, self._hysteresis_k
        quarter_k = (ceiling_c - floor_c) / 4.0
        if quarter_k < margin_k or quarter_k < band_k:
            margin_k, band_k = min(margin_k, quarter_k), min(band_k, quarter_k)
        cold_k = larger(floor_c - room_c, next_floor_c - ahead_c) + margin_k
        warm_k = larger(room_c - ceiling_c, ahead_c - next_ceiling_c) + margin_k
        if not (calls(state.heating, cold_k, band_k) or calls(state.cooling, warm_k, band_k)):
            state.heating, state.cooling, state.trim_kw = False, False, 0.0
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
            cool_kw = 2.0 * self._gain_kw_per_k * (warm_k + band_k)
            error_k = 2.0 * (room_c - ceiling_c + margin_k)
            return -self._trimmed(state, cool_kw, error_k, self._most_cooling_kw), is_outside
        state.trim_kw = 0.0
        return 0.0, is_outside

    def _trimmed(self, state: ThermostatState, kw: float, error_k: float, most_kw: float) -> float:
        """Add what a lasting error shows to be missing, as far as the emitter can give it."""
        trim_kw = state.trim_kw + self._trim_kw_per_k * error_k
        state.trim_kw = larger(smaller(trim_kw, most_kw - kw), 0.0)
        return smaller(larger(kw + state.trim_kw, 0.0), most_kw)
