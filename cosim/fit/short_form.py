"""Keys of the short form that give a fitted heat loss, heat capacity and solar gain.

Measurements do not say where the heat goes. The keys are those of a house on the line from a
very well insulated one to an uninsulated one, at the point that has the fitted loss.
"""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from cosim.errors import InputError
from cosim.fit.building import BuildingFit
from cosim.fit.measurements import Measurements
from cosim.house.datasheets import BuildingSheet
from cosim.inputs.weather.source import SiteSettings, WeatherSettings, load_weather
from cosim.kernel.model import Model, describe
from cosim.plain import Floats
from cosim.scenario.plugins import model_class
from cosim.time import HOUR, Period, wall_clock

Keys = dict[str, Any]

# Our assumptions: each key in the best house and in the worst.
_FABRIC = {
    "wall_u_w_m2k": (0.08, 3.0),
    "roof_u_w_m2k": (0.06, 2.5),
    "floor_u_w_m2k": (0.08, 1.5),
    "window_u_w_m2k": (0.6, 5.5),
    "thermal_bridges_w_m2k": (0.005, 0.15),
    "infiltration_per_h": (0.03, 1.0),
}
_BEST_RECOVERY = 0.9
_RECOVERY_UP_TO = 0.45  # of the way from the best house to the worst
_VENTILATION_PER_H = 0.4
_USUAL_AREA_M2 = 150.0
_USUAL_LOSS_W_K = (70.0, 900.0)  # of that area; beyond these, the area follows from the loss
_SMALL_HOME_W_M2K = 1.0
_LARGE_BUILDING_W_M2K = 2.0
_MASSES = ("light", "medium", "heavy")
_G_VALUES = (0.05, 0.85)
_CLIMATE = "stuttgart"  # turns sunshine on the level into that on the facades
_SETTLING_DAYS = 3
_SUNLIT_DAYS = 21


@dataclass(frozen=True)
class ShortForm:
    """The keys, and what a building made from them has."""

    keys: Keys
    heat_loss_w_k: float
    capacity_kwh_k: float
    aperture_m2: float | None


def short_form(fit: BuildingFit, data: Measurements, floor_area_m2: float | None) -> ShortForm:
    """Raises `InputError` if no house of that floor area has the fitted heat loss."""
    loss_w_k = fit.model.heat_loss_w_k
    bench = _Bench(data)
    keys: Keys = {"floor_area_m2": floor_area_m2 or _likely_area_m2(loss_w_k), "storeys": 2}
    keys |= _fabric(bench, keys, loss_w_k)
    if fit.capacity_kwh_k is not None:
        keys |= _mass(bench, keys, fit.capacity_kwh_k)
        keys |= _fabric(bench, keys, loss_w_k)  # the layers change the loss a little
    aperture_m2 = None
    if fit.aperture_m2 is not None:
        keys["window_g_value"], aperture_m2 = _g_value(bench, keys, fit.aperture_m2)
    sheet = bench.sheet(keys)
    return ShortForm(keys, sheet.heat_loss_w_k or 0.0, sheet.heat_capacity_kwh_per_k, aperture_m2)


def _likely_area_m2(loss_w_k: float) -> float:
    if loss_w_k < _USUAL_LOSS_W_K[0]:
        return math.ceil(loss_w_k / _SMALL_HOME_W_M2K)
    if loss_w_k > _USUAL_LOSS_W_K[1]:
        return math.ceil(loss_w_k / _LARGE_BUILDING_W_M2K)
    return _USUAL_AREA_M2


class _Bench:
    """The short form in a typical climate, on the dates of the measurements."""

    def __init__(self, data: Measurements) -> None:
        weather = load_weather(WeatherSettings(synthetic=_CLIMATE), SiteSettings(), seed=1)
        zone = dt.UTC
        hours = 24 * (_SETTLING_DAYS + _SUNLIT_DAYS)
        middle = wall_clock(data.start.date(), 0, zone) + len(data.usable) // 48 * 24 * HOUR
        period = Period(middle - hours // 48 * 24 * HOUR, HOUR, hours, zone)
        weather = weather.for_period(period)
        samples = weather.sample(period.start + HOUR * np.arange(hours + 1))
        self._site = weather.site
        self._weather = {f"weather.{p.name}": samples[:, n] for n, p in enumerate(weather.ports)}

    def sheet(self, keys: Keys) -> BuildingSheet:
        sheet = self._building(keys).datasheet
        assert isinstance(sheet, BuildingSheet)
        return sheet

    def aperture_m2(self, keys: Keys) -> float:
        """The heat that the sun saves on average, per W/m² on the level."""
        dark_kw = self._net_heat_kw(keys, is_sunlit=False)
        saved_w = 1000 * (dark_kw - self._net_heat_kw(keys, is_sunlit=True))
        settled = slice(24 * _SETTLING_DAYS, None)
        return float(saved_w[settled].mean() / self._weather["weather.ghi_w_m2"][settled].mean())

    def _building(self, keys: Keys) -> Model:
        kind = model_class("building")
        return kind(kind.Parameters(**keys, emitter="ideal"), self._site)

    def _net_heat_kw(self, keys: Keys, is_sunlit: bool) -> Floats:
        """Each hour's heating less cooling that holds the rooms at their first temperature."""
        building: Any = self._building(keys)
        building.heating_setpoint_c = building.cooling_setpoint_c = building.air_temperature_c
        inputs = {
            port.name: self._weather[source] * (is_sunlit or port.unit != "W/m2")
            for port in describe(building).ports
            for source in port.sources
            if source in self._weather
        }
        net_kw = []
        for row in np.array(list(inputs.values())).T.tolist():
            vars(building).update(zip(inputs, row, strict=True))
            building.step(3600.0)
            net_kw.append(building.space_heating_kw - building.space_cooling_kw)
        return np.array(net_kw)


def _fabric_at(place: float) -> Keys:
    """From 0, the best house, to 1, the worst."""
    keys = {key: best * (worst / best) ** place for key, (best, worst) in _FABRIC.items()}
    keys["ventilation_per_h"] = _VENTILATION_PER_H
    keys["heat_recovery"] = _BEST_RECOVERY * max(1 - (place / _RECOVERY_UP_TO) ** 2, 0.0)
    return keys


def _fabric(bench: _Bench, keys: Keys, loss_w_k: float) -> Keys:
    def loss_at(place: float) -> float:
        return bench.sheet(keys | _fabric_at(place)).heat_loss_w_k or 0.0

    if not loss_at(0.0) <= loss_w_k <= loss_at(1.0):
        raise InputError(
            f"the heat loss is {loss_w_k:,.0f} W/K, and a house of {keys['floor_area_m2']:g} m² "
            f"loses {loss_at(0.0):,.0f} to {loss_at(1.0):,.0f} W/K. Check the heat's unit, and "
            "--floor-area-m2."
        )
    place = _where(lambda place: math.log(loss_at(place) / loss_w_k), 1.0)
    return {key: float(f"{value:.3g}") for key, value in _fabric_at(place).items()}


def _mass(bench: _Bench, keys: Keys, capacity_kwh_k: float) -> Keys:
    """The heaviest fabric that is not too heavy, with furniture for the rest."""

    def excess_kwh_k(mass: str, furniture_kj_m2k: float) -> float:
        sheet = bench.sheet(keys | {"mass": mass, "furniture_kj_m2k": furniture_kj_m2k})
        return sheet.heat_capacity_kwh_per_k - capacity_kwh_k

    fitting = [mass for mass in _MASSES if excess_kwh_k(mass, 0.0) < 0]
    if not fitting:
        return {"mass": _MASSES[0], "furniture_kj_m2k": 0}
    twice_all_kj_m2k = 2 * 3600 * capacity_kwh_k / keys["floor_area_m2"]
    furniture = _where(lambda each: excess_kwh_k(fitting[-1], each), twice_all_kj_m2k)
    return {"mass": fitting[-1], "furniture_kj_m2k": round(furniture, 1)}


def _g_value(bench: _Bench, keys: Keys, aperture_m2: float) -> tuple[float, float]:
    """The windows' g-value that comes nearest, and the aperture that it gives."""
    ends_m2 = [bench.aperture_m2(keys | {"window_g_value": g}) for g in _G_VALUES]
    g_value = round(float(np.interp(aperture_m2, ends_m2, _G_VALUES)), 2)
    return g_value, float(np.interp(g_value, _G_VALUES, ends_m2))


def _where(error: Callable[[float], float], highest: float) -> float:
    return float(brentq(error, 0.0, highest, xtol=1e-4 * highest))
