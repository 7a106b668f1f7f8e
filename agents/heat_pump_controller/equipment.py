"""The signals and ratings of what the inner loop commands."""

from dataclasses import dataclass

from cosim import Context, Signal
from cosim.house.bounds import larger, smaller
from cosim.house.datasheets import HeatPumpSheet, Mode, TankSheet
from cosim.house.performance import at_supply, interpolate, source_signal
from cosim.time import HOUR

OFF, SPACE, COOLING = float(Mode.OFF), float(Mode.SPACE), float(Mode.COOLING)
_USABLE_OVER_K = 1.0  # the buffer's water is of use from this far over the emitter's


@dataclass
class Timers:
    """The compressor's last decision, and since when it has been on or off."""

    mode: float = OFF
    since_time: int = -(2**62)


def hold_minimum_times(timers: Timers, mode: float, now: int, min_on: int, min_off: int) -> float:
    """The mode that the compressor may have now. Changing duty is no stop."""
    if (mode == OFF) != (timers.mode == OFF):
        if now - timers.since_time < (min_on if mode == OFF else min_off):
            return timers.mode
        timers.since_time = now
    timers.mode = mode
    return mode


class Compressor:
    """A heat pump with a `mode` and a `demand_kw` input, or one with only a `modulation`."""

    def __init__(self, name: str, context: Context) -> None:
        self.name = name
        self.sheet = sheet = context.datasheet(name, HeatPumpSheet)
        self.by_demand = context.has(f"{name}.demand_kw")
        self.can_cool = sheet.cooling is not None and context.has(f"{name}.mode")
        self.least_kw = sheet.min_modulation * sheet.capacity_kw
        self._mode = context.command(f"{name}.mode", optional=True)
        self._demand = context.command(f"{name}.{'demand_kw' if self.by_demand else 'modulation'}")
        self._beside = context.command(f"{name}.space_demand_kw", optional=True)
        self.splits = sheet.split_output and context.has(f"{name}.space_demand_kw")
        self._scale = 1.0 if self.by_demand else 1.0 / sheet.capacity_kw
        self._source = context.signal(source_signal(sheet), 7.0)
        self._capacities_kw, self._cops = at_supply(sheet.heating, sheet.space_supply_c or 40.0)
        self._heat, self._cooling = (
            context.signal(f"{name}.{output}", 1.0) for output in ("heat_kw", "cooling_kw")
        )
        self.space, self.cooled = (
            context.signal(f"{name}.{output}") if context.has(f"{name}.{output}") else None
            for output in ("space_kw", "cooling_kw")
        )

    def capacity_kw(self) -> float:
        if not self.by_demand:
            return self.sheet.capacity_kw
        return interpolate(self._source.value, self.sheet.heating.source_c, self._capacities_kw)

    def cop(self) -> float:
        return interpolate(self._source.value, self.sheet.heating.source_c, self._cops)

    def has_tripped(self) -> bool:
        """Whether it gave nothing in the last step although it was asked to."""
        return self._demand.value > 0.0 and self._heat.value + self._cooling.value <= 0.0

    def run(self, mode: float, demand_kw: float, beside_kw: float) -> None:
        """`beside_kw` is for the building, while the mode is a tank's."""
        self._mode.value, self._beside.value = mode, beside_kw
        value = demand_kw * self._scale
        self._demand.value = value if self.by_demand else min(value, 1.0)


class Buffer:
    """The buffer tank as a source of heat for the building."""

    def __init__(self, name: str, emitter: Signal, context: Context) -> None:
        self.name = name
        self.demand = context.command(f"{name}.demand_kw")
        self.supply = context.signal(f"{name}.supply_kw", 0.0)
        self._sheet = context.datasheet(name, TankSheet)
        self._mean = context.signal(f"{name}.temperature_c")
        self._top = context.signal(f"{name}.top_temperature_c")
        self._emitter = emitter
        self._step_h = context.period.step / HOUR

    def available_kw(self) -> float:
        """What it can give in this step."""
        over_k = self._top.value - self._emitter.value
        if over_k < _USABLE_OVER_K:
            return 0.0
        # Its upper third is about as warm as its top.
        content_kwh = self._sheet.heat_capacity_kwh_per_k * larger(
            over_k / 3.0, self._mean.value - self._emitter.value
        )
        return smaller(self._sheet.exchanger_kw_per_k * over_k, content_kwh / self._step_h)

    def for_an_hour_kw(self) -> float:
        """What it can keep up for the next hour."""
        over_k = larger(self._mean.value - self._emitter.value - _USABLE_OVER_K, 0.0)
        return smaller(self._sheet.heat_capacity_kwh_per_k * over_k, self.available_kw())
