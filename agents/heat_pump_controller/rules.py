"""The decisions of the inner loop, as plain functions."""

from cosim.house.datasheets import BuildingSheet

# These figures are our assumptions.
_FREE_GAIN_K = 3.0  # internal gains cover the loss over about this difference
_CLOSING_H = 2.0  # the time in which an error is closed, besides the lags
_COLD_ROOM_K = 1.5  # under the set point
_WAITS_FROM_K = 0.25  # over the set point, from which the room hands the compressor over
_WAITS_DOWN_TO_K = 0.1  # and where it takes it back, since the emitter's water has cooled
_RECOVERED_MASS_SHARE = 0.5  # of the daily mass: the air is warm again before the walls are
_READY_EARLY_H = 0.5  # people get up, or come home, before the programme says


def water_gain(sheet: BuildingSheet, step_h: float) -> float:
    """The extra heat for each kW that the emitter still lacks, which about halves its lag."""
    return sheet.emitter_lag_h / (sheet.emitter_lag_h + 2.0 * step_h)


def _lag_h(sheet: BuildingSheet, step_h: float) -> float:
    return sheet.emitter_lag_h / (1.0 + water_gain(sheet, step_h))


def room_gain_kw_per_k(sheet: BuildingSheet, step_h: float) -> float:
    """The thermostat's proportional gain, which is lower where the emitter or the step lags.

    A slow emitter holds heat of its own, which an error must move too.
    """
    held_kwh_per_k = sheet.heat_loss_kw_per_k * sheet.emitter_lag_h
    closing_h = _CLOSING_H + _lag_h(sheet, step_h) + 2.0 * step_h
    return (sheet.heat_capacity_kwh_per_k + held_kwh_per_k) / closing_h


def integral_time_h(sheet: BuildingSheet, step_h: float) -> float:
    """The thermostat's integral time. Its form and factors are our tuning."""
    return 0.25 + 4.0 * _lag_h(sheet, step_h) + 3.0 * step_h


def ready_early_h(sheet: BuildingSheet, step_h: float) -> float:
    """How long before its time the thermostat aims at a set point of the programme."""
    return _READY_EARLY_H + sheet.emitter_lag_h + step_h


def steady_load_kw(sheet: BuildingSheet, target_c: float, outdoor_c: float) -> float:
    """The heat that holds the target. The water's temperature follows from it and the emitter."""
    return sheet.heat_loss_kw_per_k * max(target_c - _FREE_GAIN_K - outdoor_c, 0.0)


def recovery_k_per_h(sheet: BuildingSheet, spare_kw: float, by_heat_pump: bool) -> float:
    """How fast the room is warmed after a setback. With no heat to spare, there is no setback.

    A boiler starts late, and leaves the walls to follow. A heat pump would gain nothing by that,
    since its water would have to be hotter.
    """
    share = 1.0 if by_heat_pump else _RECOVERED_MASS_SHARE
    return max(spare_kw, 0.0) / (share * sheet.heat_capacity_kwh_per_k)


def calls(is_on: bool, error_k: float, band_k: float) -> bool:
    """A thermostat that starts at the target and stops `band_k` past it."""
    return error_k > (-band_k if is_on else 0.0)


def source_missing_heat(
    missing_kw: float, surplus_heat_kw: float, tank_kw: float
) -> tuple[float, float, float]:
    """Heat that the plan did not foresee: PV surplus first, then the tank, then the grid."""
    solar_kw = min(missing_kw, surplus_heat_kw)
    stored_kw = min(missing_kw - solar_kw, tank_kw)
    return solar_kw, stored_kw, missing_kw - solar_kw - stored_kw


def room_can_wait(over_set_point_k: float, is_waiting: bool) -> bool:
    """Whether a room that wants heat leaves the compressor to the hot water, as they take turns."""
    return over_set_point_k > (_WAITS_DOWN_TO_K if is_waiting else _WAITS_FROM_K)


def backup_heat_kw(missing_kw: float, beyond_pump_kw: float, cold_k: float) -> float:
    """What the backup heater gives of the heat that is missing.

    A room that is warm enough waits. A cool one gets what the heat pump could not give even at
    full speed. Only a cold one gets what the heat pump owes while it rests or heats a tank.
    """
    if cold_k <= 0.0:
        return 0.0
    return missing_kw if cold_k > _COLD_ROOM_K else min(missing_kw, max(beyond_pump_kw, 0.0))


def shed_excess_heat(
    needed_kw: float, planned_tank_kw: float, tank_lasts_kw: float
) -> tuple[float, float]:
    """The plan foresaw too much: stop the heat pump if the tank can serve, else turn it down.

    Returns:
        The heat from the heat pump, and from the tank.
    """
    tank_kw = needed_kw if tank_lasts_kw >= needed_kw else min(planned_tank_kw, needed_kw)
    return needed_kw - tank_kw, tank_kw
