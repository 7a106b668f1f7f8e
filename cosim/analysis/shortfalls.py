"""Warnings, after a run, of what the occupants went without: warmth, coolness, dry air, hot water.

They follow from a summary alone. Every threshold is our assumption.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from cosim.analysis.totals import HUMID_PCT, PLAINLY_K

_LASTING_SHARE = 0.05  # of the run
_LEAST_LASTING_H = 6.0  # less passes, as on warming up at the start
_MOST_LASTING_H = 100.0  # more counts in a run of any length
_BITTER_K = 3.0  # rooms that get so cold count after a day of cold, in a run of any length
_BITTER_H = 24.0
_HUMID_TIMES = 4.0  # damp air is borne so many times longer than cold or heat
_UNMET_SHARE = 0.005  # of the demand
_UNHEATED_SHARE = 0.5  # more unmet than this points to a tank that is not heated at all
_LEAST_UNMET_KWH = 0.2  # six litres at the tap


def shortfall_warnings(summary: Mapping[str, Any]) -> list[str]:
    """Each gives the figure, the likely cause and the remedy."""
    share_h = _LASTING_SHARE * summary.get("hours", 0.0)
    lasting_h = min(max(share_h, _LEAST_LASTING_H), _MOST_LASTING_H)
    found: list[str] = []
    if "discomfort_kh" in summary:  # or else nobody lives there
        found += _cold(summary, lasting_h)
        found += _hot(summary, lasting_h)
        found += _humid(summary, _HUMID_TIMES * lasting_h)
    return [*found, *_hot_water(summary)]


def _cold(summary: Mapping[str, Any], lasting_h: float) -> Iterator[str]:
    if summary.get("peak_cold_k", 0.0) >= _BITTER_K:
        lasting_h = min(lasting_h, _BITTER_H)
    if summary.get("too_cold_h", 0.0) < lasting_h:
        return
    load_kw = summary.get("design_heat_load_kw", 0.0)
    capacity_kw = summary.get("design_capacity_kw", load_kw)
    if not summary.get("space_heating_kwh"):
        cause = "Nothing heated them: the house needs a heat pump or a heater, and its controller."
    elif capacity_kw < load_kw:
        cause = (
            f"The plant gives {capacity_kw:,.1f} kW in design weather, and the design heat load is "
            f"{load_kw:,.1f} kW: raise its `capacity_kw`."
        )
    else:
        cause = (
            "The likely causes are small emitters (`emitter_kw`), a low `heating_curve`, a "
            "deep night setback (`setback_k`), and a tight `import_limit_kw`."
        )
    yield (
        f"The house is too cold: the rooms were more than {PLAINLY_K:g} K under their set point "
        f"for {summary['too_cold_h']:,.0f} h, and up to {summary['peak_cold_k']:.1f} K. That makes "
        f"the energy use and the bill look low. {cause}"
    )


def _hot(summary: Mapping[str, Any], lasting_h: float) -> Iterator[str]:
    """The adaptive limit is for buildings that are not cooled."""
    if summary.get("space_cooling_kwh"):
        if summary.get("too_warm_h", 0.0) >= lasting_h:
            yield (
                f"The house overheats: the rooms were more than {PLAINLY_K:g} K over their cooling "
                f"set point for {summary['too_warm_h']:,.0f} h, and up to "
                f"{summary['peak_warm_k']:.1f} K. The cooling is likely too small: raise the heat "
                "pump's `capacity_kw` or the building's `emitter_kw`, or shade the windows."
            )
    elif summary.get("overheating_h", 0.0) >= lasting_h:
        yield (
            "The house overheats: the rooms were over the adaptive comfort limit for "
            f"{summary['overheating_h']:,.0f} h, and were not cooled. Shade the windows "
            "(`blind_factor`, `overhang_m`), let the occupants `open_windows`, or add cooling."
        )


def _humid(summary: Mapping[str, Any], lasting_h: float) -> Iterator[str]:
    if summary.get("humid_h", 0.0) >= lasting_h:
        yield (
            f"The house is humid: the room air was over {HUMID_PCT:g} % relative humidity for "
            f"{summary['humid_h']:,.0f} h. In cool weather, raise `ventilation_per_h` or the "
            "heating set point. In muggy weather, only cooling by fan coils or an air-to-air unit "
            "dries the air, and more so at a lower `cooling_c`."
        )


def _hot_water(summary: Mapping[str, Any]) -> Iterator[str]:
    unmet_kwh = summary.get("hot_water_unmet_kwh", 0.0)
    wanted_kwh = unmet_kwh + summary.get("hot_water_kwh", 0.0)
    if unmet_kwh >= max(_UNMET_SHARE * wanted_kwh, _LEAST_UNMET_KWH):
        cause = "The boiler is too small for the tap: raise its `capacity_kw`, or add a tank."
        if "tank_loss_kwh" in summary and unmet_kwh > _UNHEATED_SHARE * wanted_kwh:
            cause = (
                "Likely nothing heats the tank: it needs a heat pump or a heater, and the "
                "`thermal_manager` to steer that. If it has both, raise their `capacity_kw` and "
                "`hot_water_c`, or its `volume_l`."
            )
        elif "tank_loss_kwh" in summary:
            cause = (
                "The tank is likely too small or too cool, or reheated too slowly: raise its "
                "`volume_l`, the thermal manager's `hot_water_c`, or the `capacity_kw` of what "
                "heats it."
            )
        yield (
            f"Hot water ran short: {unmet_kwh:,.1f} kWh went unmet, {unmet_kwh / wanted_kwh:.1%} "
            f"of the demand. {cause}"
        )
