"""The emitter in the plan: the water that it is given, and the heat that this allows."""

import numpy as np

from cosim import Context, Floats
from cosim.house.datasheets import BuildingSheet
from cosim.house.messages import HeatingCurve
from cosim.planning import Forecaster

from ..common.devices import first_named
from ..common.performance import DEFAULT_SOURCE_C
from .forecast import Columns, Forecast

_OUTDOORS = "weather.air_temperature_c"
_SET_POINT = "occupants.heating_setpoint_c"
_EXCESSES_K = np.arange(0.0, 80.0, 2.0)  # of the mean water over the room, at which heat is listed


class Emitter:
    """Knows the controller's heating curve, if it has one, and the building's ratings."""

    def __init__(self, forecaster: Forecaster, context: Context) -> None:
        self.curve: HeatingCurve | None = None  # the supervisor sets it before each plan
        self.cooling_supply_c: float | None = None
        self.max_heating_kw = np.inf
        self._heats_kw: Floats | None = None
        if building := first_named("building", context):
            sheet = context.datasheet(building, BuildingSheet)
            self.cooling_supply_c = sheet.cooling_supply_c
            self.max_heating_kw = sheet.max_heating_kw
            if sheet.medium == "water":  # a foreign FMU's ratings may be mere defaults
                self._heats_kw = np.array([sheet.steady_heat_kw(k) for k in _EXCESSES_K])
        forecaster.request(_OUTDOORS, "weather", "temperature")

    def points(self) -> tuple[tuple[float, ...], ...]:
        """The curve's outdoor and flow temperatures, as a key for a cache; none with no curve."""
        return (tuple(self.curve.outdoor_c), tuple(self.curve.flow_c)) if self.curve else ()

    def most_kw(self, forecast: Forecast, flow_c: Floats, drop_k_per_kw: float) -> Floats | None:
        """The heat that it gives at these flow temperatures; None if that is unknown.

        Args:
            forecast: Of one plan. The room is taken to be at the highest of its set points.
            flow_c: The flow temperature in each slot.
            drop_k_per_kw: How far the emitter's mean water is under the flow, for each kW.
        """
        if self._heats_kw is None:
            return None
        flow_over_room_k = _EXCESSES_K + drop_k_per_kw * self._heats_kw
        room_c = float(forecast[_SET_POINT].max())
        return np.interp(flow_c - room_c, flow_over_room_k, self._heats_kw)


def curve_flow_c(
    weather: Columns, shape: tuple[int, ...], points: tuple[tuple[float, ...], ...]
) -> Floats:
    """The flow temperature of a curve's `points`, for the outdoor air of a forecast."""
    outdoor_c: Floats = weather.get(_OUTDOORS, np.full(shape, DEFAULT_SOURCE_C))
    return np.interp(outdoor_c, points[0], points[1])
