"""The planning blocks of the devices that touch only the electric bus: generators and batteries."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cosim.house.datasheets import PvSheet, StorageSheet, WindSheet
from cosim.house.yields import pv_kw
from cosim.kernel.context import Context
from cosim.plain import Floats
from cosim.planning.builder import Prices, ProblemBuilder
from cosim.planning.forecast import Columns, Error, Forecaster
from cosim.planning.problem import Level

_BAND_PENALTY = 5.0  # per kWh and hour outside a battery's band
PRUDENCE = 0.9  # energy in store is valued a little under the cheapest way to replace it
_NOTHING_KWH = 1e-6


class _GeneratorBlock:
    """A generator whose output follows the weather or a meter, and may be curtailed."""

    def __init__(self, name: str, context: Context, forecaster: Forecaster) -> None:
        self._name = name
        self._available = f"{name}.available_kw"
        if context.feed(name):
            forecaster.want(
                self._available, name, "sun", lambda c: c[f"{name}.measured_kw"].clip(0)
            )
        else:
            forecaster.want(self._available, "weather", *self.from_weather(name, context))

    def from_weather(
        self, name: str, context: Context
    ) -> tuple[Error, Callable[[Columns], Floats]]:
        """The kind of its forecast's error, and its power as a function of the weather."""
        raise NotImplementedError

    def add_to(self, builder: ProblemBuilder) -> None:
        available_kw = builder.forecast.get(self._available)
        if available_kw is None:
            return
        used, problem = builder.generate(available_kw), builder.problem

        def used_kw() -> Floats:
            return available_kw if used is None else problem[used]

        builder.planned[f"{self._name}.power_kw"] = used_kw
        builder.planned[f"{self._name}.curtailed_kw"] = lambda: available_kw - used_kw()


class PvBlock(_GeneratorBlock):
    def from_weather(
        self, name: str, context: Context
    ) -> tuple[Error, Callable[[Columns], Floats]]:
        return "sun", partial(pv_kw, context.datasheet(name, PvSheet))


class WindBlock(_GeneratorBlock):
    def from_weather(
        self, name: str, context: Context
    ) -> tuple[Error, Callable[[Columns], Floats]]:
        curve = context.datasheet(name, WindSheet)
        return "wind", lambda weather: np.interp(
            weather["weather.wind_speed_m_s"], curve.speed_m_s, curve.power_kw
        )


def stored_value(sheet: StorageSheet, prices: Prices) -> float:
    """Of a kWh in a battery at the horizon's end: under what it saves, over what it sells for."""
    wear = sheet.wear_per_kwh * prices.per_money
    saves, sells = (
        p * sheet.discharge_efficiency - wear for p in (prices.low_buy, prices.usual_sell)
    )
    return max(saves - (1 - PRUDENCE) * max(saves - max(sells, 0.0), 0.0), 0.0)


def add_cells(
    builder: ProblemBuilder,
    name: str,
    sheet: StorageSheet,
    energy: Level,
    start_kwh: float,
    share: Floats | float,
    charge_cost: Floats,
) -> None:
    """Charging and discharging, for `share` of each slot."""
    problem, spacing = builder.problem, builder.spacing
    rows = problem.store(energy, start_kwh, None, 0.0)
    charge = problem.variables(0.0, sheet.charge_kw * share, charge_cost)
    problem.add(rows, charge, spacing.times(-sheet.charge_efficiency))
    builder.draw(charge, 1.0)
    discharge = None
    if sheet.discharge_kw:
        wear = spacing.times(sheet.wear_per_kwh * builder.prices.per_money)
        discharge = problem.variables(
            0.0, sheet.discharge_kw * share, wear + builder.spacing.sooner
        )
        problem.add(rows, discharge, spacing.times(1 / sheet.discharge_efficiency))
        builder.discharge(discharge)
        problem.exclusive(charge, discharge)
    builder.show(f"{name}.power_kw", charge, less=discharge)
    builder.show(f"{name}.energy_kwh", energy)


class BatteryBlock:
    def __init__(self, name: str, context: Context, forecaster: Forecaster) -> None:
        self._name = name
        self._sheet = context.datasheet(name, StorageSheet)
        self._energy = context.signal(f"{name}.energy_kwh")
        self._capacity = context.signal(f"{name}.capacity_kwh", self._sheet.capacity_kwh)

    def add_to(self, builder: ProblemBuilder) -> None:
        sheet, problem, start_kwh = self._sheet, builder.problem, self._energy.value
        highest_kwh = min(sheet.max_kwh, self._capacity.value)
        lowest_kwh = min(sheet.min_kwh, highest_kwh)
        if lowest_kwh - _NOTHING_KWH <= start_kwh <= highest_kwh + _NOTHING_KWH:
            energy = problem.level(min(lowest_kwh, start_kwh), max(highest_kwh, start_kwh), None)
        else:
            penalty = _BAND_PENALTY * builder.horizon.hours + 2.0
            energy = problem.level(lowest_kwh, highest_kwh, penalty, penalty)
            builder.missed[f"{self._name} band, kWh"] = lambda: float(
                np.abs(problem[energy] - problem[energy.inside]).max()
            )
        # From the grid it charges as late as it can, when the forecast is best.
        add_cells(builder, self._name, sheet, energy, start_kwh, 1.0, builder.spacing.later)
        builder.value_at_end(energy, stored_value(sheet, builder.prices))
