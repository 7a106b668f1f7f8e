"""The hot-water tank and the buffer tank in the plan."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cosim import Context, Floats
from cosim.house.datasheets import CollectorSheet, TankSheet
from cosim.house.sun import irradiance_w_m2
from cosim.planning import Forecaster, Rows, Variables

from ..common.prices import is_dear
from .builder import PlanBuilder
from .compressor import Compressor
from .forecast import Columns
from .horizon import Spacing

HOT_WATER_DEMAND = "occupants.hot_water_kw"
_SOLAR_HEAT = "collector.available_kw"

# These weights, margins and shares are our assumptions.
_COLD_WATER_PENALTY = 0.6  # per kWh and hour under the reserve: two hours of it pay for a heater
_LEAST_PENALTY_H = 0.5  # a shorter slot is charged for as if it were this long
_RESERVE_K = 1.0  # the tank's mean is kept this far over the tap's need
_LAYERED_RESERVE = 0.9  # or, where a heat pump keeps its top hot, at this share of a tankful
_DEAR_RESERVE = 0.75  # the share to which any layered tank may fall in dear hours
_DEAR_DRAWS = 1.5  # times the expected draws of dear hours, which a cheap hour provides for
_HEDGE_H = 0.5  # of the expected draw, which is held besides
_HOT_TOP_K = 7.0  # over the tap's need; the mean is kept higher by what the top lacks of that
_MOST_TOP_HEDGE_K = 4.0
_USUAL_K = 8.0  # over the tap's need; above that, heat is dearer
_CHARGE_KEPT = 0.9  # of the heat pump's heat for hot water: the rest warms the pipes
_LEAST_BUFFER_SPAN_K = 2.0  # between its lowest and highest temperature, for its exchanger's power
_UNDER_MAX_K = 1.0  # a tank is planned to stay this far under the hottest that it allows
_STORED_HEAT_VALUE = 0.8  # of the cheapest way to replace it: some is lost
_BUFFER_USE = 0.6  # the share of what is left in the buffer that will be needed in time
_WARM_UP_SHARE = 0.15  # of the heat that makes a cold buffer usable, which one day's cycle bears
_COLLECTOR_FLUID_C = 50.0
_COLLECTOR_ANGLE_MODIFIER = 0.9  # the mean over a day


def _collectors_kw(sheets: list[CollectorSheet], weather: Columns) -> Floats:
    total_kw = np.zeros_like(weather["weather.air_temperature_c"])
    for sheet in sheets:
        sun_w_m2 = irradiance_w_m2(weather, sheet.plane.tilt_deg, sheet.plane.azimuth_deg)
        gained_w_m2 = _COLLECTOR_ANGLE_MODIFIER * sheet.optical_efficiency * sun_w_m2
        lost_w_m2 = sheet.loss_w_m2k * (_COLLECTOR_FLUID_C - weather["weather.air_temperature_c"])
        total_kw += sheet.plane.size * np.maximum(gained_w_m2 - lost_w_m2, 0.0) / 1000
    return total_kw


def _cold_water_penalty(spacing: Spacing, dearest: float) -> Floats:
    return _COLD_WATER_PENALTY * dearest * np.maximum(spacing.hours, _LEAST_PENALTY_H)


class _Tank:
    def __init__(
        self, name: str, highest_c: float, pump: Compressor | None, context: Context
    ) -> None:
        self.name = name
        self.sheet = context.datasheet(name, TankSheet)
        self.mean = context.signal(f"{name}.temperature_c")
        self.highest_c = min(highest_c, self.sheet.max_c - _UNDER_MAX_K)
        self._kwh_per_k = self.sheet.heat_capacity_kwh_per_k
        self._pump = None
        if pump and pump.points.hottest_tank_c:
            self._pump = pump
            self.highest_c = min(self.highest_c, pump.points.hottest_tank_c)

    def _losses(self, spacing: Spacing, lowest_c: float) -> tuple[Floats, Floats]:
        """The share of its content that it keeps, and the kWh that it loses at `lowest_c`."""
        kept = np.exp(-self.sheet.loss_kw_per_k / self._kwh_per_k * spacing.hours)
        return kept, (1 - kept) * self._kwh_per_k * max(lowest_c - self.sheet.room_c, 0.0)


class HotWaterTank(_Tank):
    """Its content counts from the least reserve. A heat pump pays more for its hotter part."""

    def __init__(
        self,
        name: str,
        highest_c: float,
        pump: Compressor | None,
        forecaster: Forecaster,
        context: Context,
    ) -> None:
        super().__init__(name, highest_c, pump, context)
        sheet = self.sheet
        self._top = context.signal(f"{name}.top_temperature_c", 0.0)
        tankful_k = sheet.tap_c - sheet.cold_c
        lowest_c = reserve_c = sheet.tap_c + _RESERVE_K
        if sheet.is_layered:
            lowest_c = sheet.cold_c + _DEAR_RESERVE * tankful_k
            reserve_c = sheet.cold_c + _LAYERED_RESERVE * tankful_k if self._pump else reserve_c
        lowest_c = min(lowest_c, self.highest_c)
        self._reserve_kwh = self._kwh_per_k * (reserve_c - lowest_c)  # outside dear hours
        usual_c = sheet.tap_c + _USUAL_K
        has_hot_band = self._pump and usual_c < self.highest_c
        self._limits_c = [lowest_c, *([usual_c] if has_hot_band else []), self.highest_c]
        if sheets := [context.datasheet(n, CollectorSheet) for n in context.named("collector")]:
            forecaster.request(_SOLAR_HEAT, "weather", "sun", partial(_collectors_kw, sheets))

    def add_to(self, builder: PlanBuilder, dearest: float) -> Rows:
        """Returns the balance to which a heater adds, whose kWh weighs at most `dearest`."""
        problem = builder.problem
        lowest_c = self._limits_c[0]
        kept, lost_kwh = builder.spacing.cached(self._losses, lowest_c)
        start_kwh = self._kwh_per_k * (self.mean.value - lowest_c)
        spans_kwh = [self._kwh_per_k * (high - low) for low, high in pairwise(self._limits_c)]
        spans_kwh[-1] += max(start_kwh - sum(spans_kwh), 0.0)
        penalty = builder.spacing.cached(_cold_water_penalty, dearest)
        demand_kw = builder.forecast[HOT_WATER_DEMAND]
        dear = is_dear(builder.prices.buy, builder.prices.low_buy)
        least_kwh = np.minimum(self._hedge_kwh(demand_kw, dear), spans_kwh[0])
        if not dear[0]:
            demand_kw = np.where(dear, _DEAR_DRAWS * demand_kw, demand_kw)
        bands = [problem.level(least_kwh, spans_kwh[0], penalty)]
        drawn_kwh = lost_kwh + demand_kw * builder.hours
        balances = [problem.store(bands[0], min(start_kwh, spans_kwh[0]), kept, -drawn_kwh)]
        if len(spans_kwh) > 1:
            bands.append(problem.level(0.0, spans_kwh[1]))
            balances.append(problem.store(bands[1], max(start_kwh - spans_kwh[0], 0.0), kept))
            handed_down_kwh = problem.variables(0.0, spans_kwh[1] + drawn_kwh)
            problem.add(balances[1], handed_down_kwh, 1.0)
            problem.add(balances[0], handed_down_kwh, -1.0)
        if _SOLAR_HEAT in builder.forecast:
            solar = problem.variables(0.0, builder.forecast[_SOLAR_HEAT], -builder.sooner)
            problem.add(balances[-1], solar, builder.spacing.minus_hours)
        if pump := self._pump:
            charges = [
                pump.charge(
                    builder,
                    rows,
                    (max(sum(band_c) / 2, self.sheet.tap_c), self._kwh_per_k, True),
                    _CHARGE_KEPT,
                )
                for rows, band_c in zip(balances, pairwise(self._limits_c), strict=True)
            ]
            builder.show(f"{pump.name}.hot_water_kw", *[heat_kw for heat_kw, _ in charges])
            value = _STORED_HEAT_VALUE * builder.prices.low_buy * charges[0][1]
            for band in bands:
                builder.value_at_end(band, value)
        builder.show_values(
            f"{self.name}.temperature_c",
            lambda: lowest_c + np.sum([problem[band] for band in bands], axis=0) / self._kwh_per_k,
        )
        builder.show_missed(f"{self.name} reserve, kWh", lambda: -min(problem[bands[0]].tolist()))
        return balances[-1]

    def _hedge_kwh(self, demand_kw: Floats, dear: NDArray[np.bool_]) -> Floats:
        """Draws come in lumps. So more is held where many are expected, or the top has cooled."""
        sheet = self.sheet
        hedge_kwh: Floats = _HEDGE_H * np.maximum(demand_kw, np.append(demand_kw[1:], 0.0))
        if not sheet.is_layered:
            return hedge_kwh
        cooled_k = min(max(sheet.tap_c + _HOT_TOP_K - self._top.value, 0.0), _MOST_TOP_HEDGE_K)
        return np.where(dear, 0.0, hedge_kwh + self._reserve_kwh) + self._kwh_per_k * cooled_k


class BufferTank(_Tank):
    """Its content counts from the coldest water that still serves the emitter."""

    def add_to(self, builder: PlanBuilder, lowest_c: float) -> Variables:
        """Returns the heat that it gives the building."""
        problem = builder.problem
        start_kwh = self._kwh_per_k * (self.mean.value - lowest_c)
        span_kwh = self._kwh_per_k * max(self.highest_c - lowest_c, 0.0)
        content = problem.level(0.0, max(span_kwh, start_kwh))
        kept, lost_kwh = builder.spacing.cached(self._losses, lowest_c)
        rows = problem.store(content, max(start_kwh, 0.0), kept)
        span_k = max(self.highest_c - lowest_c, _LEAST_BUFFER_SPAN_K)
        supply = problem.variables(0.0, self.sheet.exchanger_kw_per_k * span_k / 2, builder.sooner)
        problem.add(rows, supply, builder.hours)
        builder.show(f"{self.name}.supply_kw", supply)
        base_c = min(lowest_c, self.mean.value)
        builder.show_values(
            f"{self.name}.temperature_c", lambda: base_c + problem[content] / self._kwh_per_k
        )
        if (pump := self._pump) and span_kwh:
            # Each filling also pays for keeping the tank as warm as `lowest_c`.
            upkeep_kwh = sum(lost_kwh.tolist()) + _WARM_UP_SHARE * max(-start_kwh, 0.0)
            tank = round((lowest_c + self.highest_c) / 2), self._kwh_per_k, False
            heat_kw, electricity = pump.charge(
                builder, rows, tank, span_kwh / (span_kwh + upkeep_kwh)
            )
            builder.show(f"{pump.name}.buffer_kw", heat_kw)
            value = _BUFFER_USE * _STORED_HEAT_VALUE * builder.prices.low_buy * electricity
            builder.value_at_end(content, value * span_kwh / (span_kwh + upkeep_kwh))
        return supply
