"""The planning blocks of the devices that touch only the electric bus: generators and batteries."""

from functools import partial
from math import inf

import numpy as np

from cosim.house.datasheets import PvSheet, StorageSheet, WindSheet
from cosim.house.sun import irradiance_w_m2
from cosim.kernel.context import Context
from cosim.plain import Floats
from cosim.planning import Forecaster, Level, ProblemBuilder, add_storage

# The conditions that define a module's rated power, and its nominal operating cell temperature.
_RATED_W_M2 = 1000.0
_RATED_CELL_C = 25.0
_NOCT_W_M2 = 800.0
_NOCT_AIR_C = 20.0
# Huld's k1 and k2 for crystalline silicon, which shape the loss in dim light (pvlib's "pvgis6").
_HULD_K1 = -0.006756
_HULD_K2 = -0.016444
_LOW_LIGHT_W_M2 = 200.0  # at which datasheets state that loss

# The weights of a kWh outside a battery's band. They are our assumption, and outweigh any price.
_BAND_PENALTY_PER_H = 5.0
_BAND_PENALTY_PER_SLOT = 2.0
_TOLERANCE_KWH = 1e-6

# Under a peak charge, a battery keeps a reserve for the peaks that no forecast holds. We assume
# that such a peak lasts half an hour, and that a quarter of the band is enough for it.
_PEAK_H = 0.5
_RESERVE_SHARE = 0.25
_MONTH_H = 730.0


def _huld_loss(sun_w_m2: Floats | float) -> Floats:
    logarithm = np.log(np.maximum(sun_w_m2, 1.0) / _RATED_W_M2)
    loss: Floats = -(_HULD_K1 + _HULD_K2 * logarithm) * logarithm
    return loss


def pv_kw(sheet: PvSheet, weather: dict[str, Floats]) -> Floats:
    """The AC power that PV arrays can give under the weather's signals, by the NOCT model."""
    air_c = weather["weather.air_temperature_c"]
    total_kw = np.zeros(len(air_c))
    for array in sheet.arrays:
        sun_w_m2 = irradiance_w_m2(weather, array.tilt_deg, array.azimuth_deg)
        cell_c = air_c + (sheet.noct_c - _NOCT_AIR_C) * sun_w_m2 / _NOCT_W_M2
        derating = 1 + sheet.temperature_coefficient_per_k * (cell_c - _RATED_CELL_C)
        dimming = 1 - sheet.low_light_loss * _huld_loss(sun_w_m2) / _huld_loss(_LOW_LIGHT_W_M2)
        total_kw += array.size * sun_w_m2 / _RATED_W_M2 * derating * np.maximum(dimming, 0.0)
    return np.clip(total_kw * sheet.performance_ratio, 0.0, sheet.inverter_kw)


def wind_kw(sheet: WindSheet, weather: dict[str, Floats]) -> Floats:
    """The power that a turbine can give under the weather's signals, by its power curve."""
    power_kw: Floats = np.interp(weather["weather.wind_speed_m_s"], sheet.speed_m_s, sheet.power_kw)
    return power_kw


class _GeneratorBlock:
    """A generator whose output follows the weather or a meter, and may be curtailed."""

    def __init__(self, name: str, context: Context, forecaster: Forecaster) -> None:
        self._name = name
        self._available = f"{name}.available_kw"
        if context.feed(name):
            measured = f"{name}.measured_kw"
            forecaster.request(self._available, name, "sun", lambda feed: feed[measured].clip(0))
        else:
            self._request_from_weather(context, forecaster)

    def _request_from_weather(self, context: Context, forecaster: Forecaster) -> None:
        raise NotImplementedError

    def add_to(self, builder: ProblemBuilder) -> None:
        if self._available in builder.forecast:
            builder.generate(self._name, builder.forecast[self._available])


class PvBlock(_GeneratorBlock):
    """PV arrays, or a measured series of their output."""

    def _request_from_weather(self, context: Context, forecaster: Forecaster) -> None:
        rule = partial(pv_kw, context.datasheet(self._name, PvSheet))
        forecaster.request(self._available, "weather", "sun", rule)


class WindBlock(_GeneratorBlock):
    """A wind turbine."""

    def _request_from_weather(self, context: Context, forecaster: Forecaster) -> None:
        rule = partial(wind_kw, context.datasheet(self._name, WindSheet))
        forecaster.request(self._available, "weather", "wind", rule)


class BatteryBlock:
    """A battery. Its band is hard if it starts inside it, and else soft."""

    def __init__(self, name: str, context: Context, forecaster: Forecaster) -> None:
        self._name = name
        self._sheet = context.datasheet(name, StorageSheet)
        self._energy = context.signal(f"{name}.energy_kwh")
        self._capacity = context.signal(f"{name}.capacity_kwh", self._sheet.capacity_kwh)

    def add_to(self, builder: ProblemBuilder) -> None:
        sheet = self._sheet
        problem = builder.problem
        start_kwh = self._energy.value
        highest_kwh = min(sheet.max_kwh, self._capacity.value)
        lowest_kwh = min(sheet.min_kwh, highest_kwh)
        if lowest_kwh - _TOLERANCE_KWH <= start_kwh <= highest_kwh + _TOLERANCE_KWH:
            energy = problem.level(min(lowest_kwh, start_kwh), max(highest_kwh, start_kwh))
        else:
            penalty = _BAND_PENALTY_PER_H * builder.hours + _BAND_PENALTY_PER_SLOT
            energy = problem.level(lowest_kwh, highest_kwh, penalty, penalty)
            builder.show_missed(
                f"{self._name} band, kWh",
                lambda: float(np.abs(problem[energy] - problem[energy.inside]).max()),
            )
        # From the grid it charges as late as it can, when the forecast is best.
        add_storage(builder, self._name, sheet, energy, start_kwh, builder.later)
        value = builder.prices.stored_value(sheet.discharge_efficiency, sheet.wear_per_kwh)
        builder.value_at_end(energy, value)
        if builder.prices.per_peak_kw:
            self._keep_reserve(builder, energy, lowest_kwh, highest_kwh)
        self._show_where_it_follows_demand(builder)

    def _keep_reserve(
        self, builder: ProblemBuilder, energy: Level, lowest_kwh: float, highest_kwh: float
    ) -> None:
        """A kWh that is kept all month is worth the charge on the peak that it can shave."""
        problem = builder.problem
        band_kwh = highest_kwh - lowest_kwh
        reserve_kwh = min(self._sheet.discharge_kw * _PEAK_H, _RESERVE_SHARE * band_kwh)
        worth = builder.prices.per_peak_kw / _PEAK_H / _MONTH_H * builder.hours
        kept = problem.variables(0.0, reserve_kwh, -worth)
        above_floor = problem.rows(lowest_kwh - 2 * _TOLERANCE_KWH, inf)
        problem.add(above_floor, energy.inside, 1.0)
        problem.add(above_floor, kept, -1.0)

    def _show_where_it_follows_demand(self, builder: ProblemBuilder) -> None:
        """It evens out what the forecast missed only where a kWh stored beats a kWh sold.

        Under net metering that is nowhere.
        """
        sheet = self._sheet
        prices = builder.prices
        round_trip = sheet.charge_efficiency * sheet.discharge_efficiency
        pays = (prices.buy - sheet.wear_per_kwh * prices.per_money) * round_trip >= prices.sell
        if not pays.all():
            builder.show_values(f"{self._name}.follows_demand", lambda: pays.astype(float))
