"""The comfort margin that the thermostat and the MPC both keep."""

from cosim.house.datasheets import BuildingSheet

MARGIN_K = 0.3
"""The default margin inside the comfort band."""

MARGIN_LEEWAY = 0.5
"""The share of the margin that a plan may give up for a while, as the thermostat's lag does."""

OVERSHOOT_K = 0.3
"""The part of `preheat_k` that a plan leaves for its errors."""

_MOST_LAG_MARGIN_K = 0.7  # our tuning


def lag_margin_k(sheet: BuildingSheet) -> float:
    """A further margin, where the room cools after sunset faster than its floor can warm up.

    It is next to nothing for radiators, and in a heavy or well-insulated house.
    """
    cooling_h = sheet.heat_capacity_kwh_per_k / sheet.heat_loss_kw_per_k
    return _MOST_LAG_MARGIN_K * min(sheet.emitter_lag_h / cooling_h, 1.0) ** 3
