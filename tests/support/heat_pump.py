"""Running a heat pump at stated conditions."""

import functools

from cosim.fmus.heat_pump.model import HeatPump
from cosim.fmus.heat_pump.parameters import HeatPumpParameters
from cosim.house.datasheets import Mode

FULL_KW = 1e6


def make(**keys):
    """The unit on a test bench."""
    return installed(**{"installation": False, **keys})


def installed(**keys):
    """The unit as a scenario with these keys has it."""
    return HeatPump(HeatPumpParameters(**keys))


kept = functools.cache(make)
"""One model for many tests, which is safe because no state affects it on the bench."""


def run(pump, source_c, water_c, demand_kw=FULL_KW, mode=Mode.SPACE, dt=300.0):
    """One step. With `approach_k=0`, the supply is at `water_c`."""
    pump.mode, pump.demand_kw = float(mode), float(demand_kw)
    pump.air_temperature_c = pump.ground_temperature_c = float(source_c)
    pump.room_temperature_c = pump.emitter_temperature_c = float(water_c)
    pump.buffer_temperature_c = pump.hot_water_temperature_c = float(water_c)
    pump.step(dt)
    return pump


def output_kw(pump):
    return pump.heat_kw + pump.cooling_kw


def cop(pump):
    return output_kw(pump) / pump.electric_kw
