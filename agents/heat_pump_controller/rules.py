"""The decisions of the inner loop, as plain functions."""

from typing import NamedTuple

from cosim.house.datasheets import BuildingSheet
from cosim.time import HOUR

# These figures are our assumptions.
_FREE_GAIN_K = 3.0  # internal gains cover the loss over about this difference
_CLOSING_H = 2.0  # the time in which an error is closed, besides twice the lags


class HeatSources(NamedTuple):
    """Unplanned heat, by the energy that it is made from."""

    pv_kw: float
    tank_kw: float
    grid_kw: float


class Split(NamedTuple):
    """Heat for the building, by where it comes from."""

    heat_pump_kw: float
    tank_kw: float


def closing_h(sheet: BuildingSheet) -> float:
    """The time that the room is given to follow a change of its set point."""
    return _CLOSING_H + 2.0 * sheet.emitter_lag_h


def room_gain_kw_per_k(sheet: BuildingSheet, step_h: float) -> float:
    """The thermostat's proportional gain, which is lower where the emitter or the step lags."""
    return sheet.heat_capacity_kwh_per_k / (closing_h(sheet) + 2.0 * step_h)


def integral_time_h(sheet: BuildingSheet, step: int) -> float:
    """The thermostat's integral time. Its form and factors are our tuning."""
    return 0.25 + 4.0 * sheet.emitter_lag_h + 3.0 * step / HOUR


def heating_curve_kw(sheet: BuildingSheet, target_c: float, outdoor_c: float) -> float:
    """The heat that holds the target. The water's temperature follows from it and the emitter."""
    return sheet.heat_loss_kw_per_k * max(target_c - _FREE_GAIN_K - outdoor_c, 0.0)


def calls(is_on: bool, error_k: float, band_k: float) -> bool:
    """A thermostat that starts at the target and stops `band_k` past it."""
    return error_k > (-band_k if is_on else 0.0)


def source_missing_heat(missing_kw: float, surplus_heat_kw: float, tank_kw: float) -> HeatSources:
    """Heat that the plan did not foresee: PV surplus first, then the tank, then the grid."""
    solar_kw = min(missing_kw, surplus_heat_kw)
    stored_kw = min(missing_kw - solar_kw, tank_kw)
    return HeatSources(solar_kw, stored_kw, missing_kw - solar_kw - stored_kw)


def shed_excess_heat(needed_kw: float, planned: Split, tank_lasts_kw: float) -> Split:
    """The plan foresaw too much: stop the heat pump if the tank can serve, else turn it down."""
    if tank_lasts_kw >= needed_kw:
        return Split(0.0, needed_kw)
    tank_kw = min(planned.tank_kw, needed_kw)
    return Split(needed_kw - tank_kw, tank_kw)
