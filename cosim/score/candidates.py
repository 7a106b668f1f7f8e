"""What an installer or an owner could set, with values that suit the scenario's prices and sun."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.house.datasheets import BuildingSheet, HeaterSheet, HeatPumpSheet
from cosim.plain import Floats
from cosim.scenario.scenario import Scenario, load
from cosim.score.runs import Trace
from cosim.score.valuation import BUY, SELL
from cosim.time import DAY, HOUR, to_local

Changes = dict[str, Any]
"""Values by dotted key."""

Choice = list[Changes]
"""Settings of one thing, of which one may be taken."""

# These are our assumptions of what people try.
_TIMER_HOURS = (2, 4, 8)
_HOT_WATER_HOURS = 3
_BEFORE_THE_DRAWS = ("04:00-07:00", "15:00-18:00")
_HOT_WATER_C = (44, 46, 48, 51, 55)
_HOT_WATER_BAND_K = (5, 10, 15)
_SURPLUS_HOT_WATER_C = (40, 50, 55, 60)  # the first of each is too low to take any surplus
_SURPLUS_BUFFER_C = (20, 35, 45)
_CURVE_OUTDOORS_C = (-10, 15)
_CURVE_SPARE_K = (0, 3)  # over the flow that the emitter needs with no gains
_CURVE_SHIFTS_K = (-6, -3, 3)
_ROOM_C = 20.0
_COP_GAIN_PER_K = 0.025  # of warmer outdoor air


@dataclass(frozen=True)
class MeanDay:
    """Prices for each hour of the local clock.

    Attributes:
        buy: The mean buying price.
        extra: What one more kWh cost the rules: the selling price while they exported.
        heat: The same, weighted by how much a heat pump gains from warmer air.
    """

    buy: Floats
    extra: Floats
    heat: Floats

    @classmethod
    def of(cls, rules: Trace) -> "MeanDay":
        period = rules.period
        starts = period.start + HOUR * np.arange(-((period.start - period.end) // HOUR))
        clock = np.array([to_local(int(start), period.zone).hour for start in starts])
        steps = (starts[:, None] + HOUR // 4 * np.arange(4) - period.start) // period.step
        steps = np.minimum(steps, period.steps - 1)

        def by_hour(values: Floats) -> Floats:
            hourly = values[steps].mean(axis=1)
            own = [hourly[clock == hour] for hour in range(24)]
            return np.array([each.mean() if len(each) else hourly.mean() for each in own])

        spare_kw = rules.total("battery", "power_kw") - rules.total("grid", "power_kw")
        is_spare = spare_kw + rules.total("pv", "curtailed_kw") > 1e-6
        extra = by_hour(np.where(is_spare, rules[SELL], rules[BUY]))
        air_c = by_hour(rules["weather.air_temperature_c"])
        heat = extra * np.exp(_COP_GAIN_PER_K * (air_c.mean() - air_c))
        return cls(by_hour(rules[BUY]), extra, heat)


def choices(scenario: Scenario, rules: Trace) -> list[Choice]:
    """Everything worth trying, with what usually matters most first."""
    day = MeanDay.of(rules)
    found: list[Choice] = []
    for name, (kind, parameters) in scenario.agents.items():
        if hasattr(parameters, "surplus_only") and _may_put_boiler_first(scenario, rules):
            found.append(_orders_of_plant(f"agents.{name}"))
        if kind.role == "driver" and rules.named("ev") and hasattr(parameters, "timer"):
            found.append(_each(f"agents.{name}.timer", _car_timers(day)))
    for name, (kind, parameters) in scenario.agents.items():
        key = f"agents.{name}"
        if kind.role == "heat_pump_controller" and hasattr(parameters, "heating_curve"):
            found.append(_each(f"{key}.heating_curve", _curves(parameters.heating_curve, rules)))
        elif kind.role == "thermal_manager" and hasattr(parameters, "hot_water_hours"):
            found += _tank_choices(key, day, rules)
        elif kind.role == "electric_manager" and hasattr(parameters, "surplus_first"):
            if _has_surplus(rules) and rules.named("battery") and _tanks(rules):
                found.append(_each(f"{key}.surplus_first", ["battery", "heat"]))
        elif kind.role == "occupants" and rules.named("appliances"):
            for job, appliance in (getattr(parameters, "appliances", None) or {}).items():
                starts = _job_starts(day, appliance.window, appliance.duration)
                found.append(_each(f"{key}.appliances.{job}.usual_start", starts))
    for name in rules.named("battery"):
        if hasattr(scenario.models[name].parameters, "charge_kw"):
            found.append([{f"models.{name}.charge_kw": 0}])
    found = [[each for each in choice if _is_new(scenario, each)] for choice in found]
    return [choice for choice in found if choice]


def _is_new(scenario: Scenario, changes: Changes) -> bool:
    """Whether the scenario takes these values, and does not have them already."""
    try:
        changed = load(scenario, changes)
    except InputError:
        return False
    if any(key.startswith("models.") for key in changes):
        return True
    return any(changed.agents[name][1] != own for name, (_, own) in scenario.agents.items())


def _each(key: str, values: list[Any]) -> Choice:
    return [{key: value} for place, value in enumerate(values) if value not in values[:place]]


def _clock(time: int) -> str:
    return f"{time % DAY // HOUR:02}:{time % HOUR * 60 // HOUR:02}"


def _span(start_h: int, hours: int) -> str:
    return f"{_clock(start_h * HOUR)}-{_clock((start_h + hours) * HOUR)}"


def _window_means(prices: Floats, hours: int) -> Floats:
    """For a start in each hour of the day. They are rounded, so that equal prices tie."""
    means = np.mean([np.roll(prices, -later) for later in range(hours)], axis=0)
    return np.asarray(means.round(9))


def _cheapest_starts(prices: Floats, hours: int) -> list[int]:
    """The cheapest hour to start. Of a stretch of equally cheap ones, the first and the last."""
    means = _window_means(prices, hours)
    is_least = means == means.min()
    firsts = np.flatnonzero(is_least & ~np.roll(is_least, 1))
    lasts = np.flatnonzero(is_least & ~np.roll(is_least, -1))
    return list(dict.fromkeys([*firsts[:1].tolist(), *lasts[-1:].tolist()]))


def _car_timers(day: MeanDay) -> list[str | None]:
    spans = [
        _span(start, hours)
        for prices in (day.buy, day.extra)
        for hours in _TIMER_HOURS
        for start in _cheapest_starts(prices, hours)
    ]
    # At one price all day, a late start still leaves the evening's battery and peak to the house.
    return [None, *spans, "02:00-06:00"]


def _job_starts(day: MeanDay, window: tuple[int, int], duration: int) -> list[str]:
    """The window's two ends, and the cheapest whole hours between them."""
    opens, closes = window
    latest = max(closes + DAY * (closes <= opens) - duration, opens)
    whole = np.arange(-(-opens // HOUR), latest // HOUR + 1)
    starts = [opens, latest]
    for prices, count in ((day.buy, 2), (day.extra, 3)):
        means = _window_means(prices, max(round(duration / HOUR), 1))[whole % 24]
        # Of equally cheap hours, those in the middle are the furthest from dearer ones.
        middle = whole[means == means.min()].mean() if len(whole) else 0.0
        starts += (HOUR * whole[np.lexsort((abs(whole - middle), means))[:count]]).tolist()
    return [_clock(start) for start in starts]


def _has_surplus(rules: Trace) -> bool:
    return any(port.bus == "generation" for d in rules.descriptions.values() for port in d.ports)


def _tanks(rules: Trace) -> list[str]:
    return rules.named("hot_water") + rules.named("buffer")


def _may_put_boiler_first(scenario: Scenario, rules: Trace) -> bool:
    """Whether this is a hybrid with all that `surplus_only` needs."""
    fuels = {rules.sheet(name, HeaterSheet).fuel for name in rules.named("heater")}
    is_hybrid = bool(rules.named("heat_pump") and fuels - {"electricity"})
    has_manager = any(kind.role == "electric_manager" for kind, _ in scenario.agents.values())
    return is_hybrid and has_manager and bool(_tanks(rules))


def _orders_of_plant(key: str) -> Choice:
    """A hot-water timer that suits the heat pump can leave the tap short under the boiler."""
    boiler_first: Changes = {f"{key}.surplus_only": True}
    untimed = boiler_first | {f"{key}.hot_water_hours": None}
    return [boiler_first, untimed, {f"{key}.surplus_only": False}]


def _tank_choices(key: str, day: MeanDay, rules: Trace) -> Iterator[Choice]:
    if _has_surplus(rules) and rules.named("buffer"):
        yield _each(f"{key}.surplus_buffer_c", list(_SURPLUS_BUFFER_C))
    if not rules.named("hot_water"):
        return
    if _has_surplus(rules):
        yield _each(f"{key}.surplus_hot_water_c", list(_SURPLUS_HOT_WATER_C))
    if rules.named("buffer") and (_has_surplus(rules) or rules.named("collector")):
        yield _each(f"{key}.heat_first", ["hot_water", "space"])
    starts = [s for p in (day.heat, day.buy) for s in _cheapest_starts(p, _HOT_WATER_HOURS)]
    by_day = 9 + int(_window_means(day.heat, _HOT_WATER_HOURS)[9:17].argmin())
    spans = [_span(start, _HOT_WATER_HOURS) for start in (by_day, *starts)]
    timers = [[span] for span in spans] + [sorted({spans[0], span}) for span in spans[1:]]
    yield _each(f"{key}.hot_water_hours", [None, *timers, list(_BEFORE_THE_DRAWS)])
    yield _each(f"{key}.hot_water_c", list(_HOT_WATER_C))
    yield _each(f"{key}.hot_water_band_k", list(_HOT_WATER_BAND_K))
    yield _each(f"{key}.legionella_time", [_clock(start * HOUR) for start in (by_day, *starts)])


def _curves(own: Any, rules: Trace) -> list[Any]:
    """None or a shift of the scenario's own curve, or else what the emitter needs with no gains."""
    if own:
        return [None, *([[out, flow + k] for out, flow in own] for k in _CURVE_SHIFTS_K)]
    pumps = [name for name in rules.named("heat_pump") if rules[f"{name}.space_kw"].any()]
    if not (pumps and rules.named("building")):
        return []
    building = rules.sheet(rules.named("building")[0], BuildingSheet)
    pump = rules.sheet(pumps[0], HeatPumpSheet)
    if pump.sink == "air" or building.medium != "water":
        return []

    def flow_c(outdoor_c: float) -> int:
        heat_kw = building.heat_loss_kw_per_k * (_ROOM_C - outdoor_c)
        return round(_ROOM_C + building.water_excess_k(heat_kw) + pump.approach_k)

    return [[[c, flow_c(c) + spare] for c in _CURVE_OUTDOORS_C] for spare in _CURVE_SPARE_K]
