"""The emitter in the plan: the water that it is given, and the heat that this allows."""

import numpy as np

from cosim import Context, Floats
from cosim.house.datasheets import BuildingSheet
from cosim.house.messages import HeatingCurve
from cosim.planning import Forecaster

from ..common.devices import first_named
from ..common.performance import DEFAULT_SOURCE_C
from .forecast import Columns, Forecast, Table

_OUTDOORS = "weather.air_temperature_c"
_SET_POINT = "occupants.heating_setpoint_c"
_EXCESSES_K = np.arange(0.0, 80.0, 2.0)  # of the mean water over the room, at which heat is listed

# These figures are our assumptions.
_BALANCE_C = 17.0  # outdoors, from which the gains hold the rooms
_PROMPT_SHARE = 0.5  # of a slow emitter's resistance, which is between its water and its mass

_DAILY_RAD_PER_H = 2 * np.pi / 24
# A measured demand has its own water temperature, whatever the heat, and no limits.
_NO_EMITTER = BuildingSheet.model_construct(
    emitter_kw_per_k=1e9, heat_loss_kw_per_k=0.0, max_heating_kw=np.inf
)


class Emitter:
    """Knows the controller's heating curve, if it has one, and the building's ratings."""

    def __init__(self, forecaster: Forecaster, context: Context) -> None:
        self.curve: HeatingCurve | None = None  # the supervisor sets it before each plan
        building = None if context.named("heat_demand") else first_named("building", context)
        self.sheet = context.datasheet(building, BuildingSheet) if building else _NO_EMITTER
        self._heats_kw = np.array([self.sheet.steady_heat_kw(k) for k in _EXCESSES_K])
        # The share of a day's swing in heat that its water follows.
        slow = 1 / (1 + (_DAILY_RAD_PER_H * self.sheet.emitter_lag_h) ** 2)
        self._following = _PROMPT_SHARE + (1 - _PROMPT_SHARE) * slow
        forecaster.request(_OUTDOORS, "weather", "temperature")

    def points(self) -> tuple[tuple[float, ...], ...]:
        """The curve's outdoor and flow temperatures, as a key for a cache; none with no curve."""
        return (tuple(self.curve.outdoor_c), tuple(self.curve.flow_c)) if self.curve else ()

    def usual_kw(self, outdoor_c: Floats) -> Floats:
        """The heat that holds the rooms in this weather."""
        return self.sheet.heat_loss_kw_per_k * np.maximum(_BALANCE_C - outdoor_c, 0.0)

    def excess_k(self, heat_kw: Floats, forecast: Table) -> Floats:
        """How far its water is over the room, while it is given this heat for some hours.

        A heated floor stores heat, so its water stays nearer to what the weather usually needs.
        """
        steady_k = np.interp(heat_kw, self._heats_kw, _EXCESSES_K)
        usual_kw = self.usual_kw(_outdoor_c(forecast.columns, forecast.shape))
        usual_k = np.interp(usual_kw, self._heats_kw, _EXCESSES_K)
        excess_k: Floats = usual_k + self._following * (steady_k - usual_k)
        return excess_k

    def mean_need_kw(self, forecast: Forecast) -> float:
        """`usual_kw` over the slots of a plan."""
        return float(self.usual_kw(_outdoor_c(forecast, (1,))).mean())

    def most_kw(self, forecast: Forecast, flow_c: Floats, drop_k_per_kw: float) -> Floats | None:
        """The heat that it gives at these flow temperatures; None if that is unknown.

        Args:
            forecast: Of one plan. The room is taken to be at the highest of its set points.
            flow_c: The flow temperature in each slot.
            drop_k_per_kw: How far the emitter's mean water is under the flow, for each kW.
        """
        if self.sheet.medium != "water":  # a foreign FMU's ratings may be mere defaults
            return None
        flow_over_room_k = _EXCESSES_K + drop_k_per_kw * self._heats_kw
        room_c = float(forecast[_SET_POINT].max())
        most_kw: Floats = np.interp(flow_c - room_c, flow_over_room_k, self._heats_kw)
        return most_kw


def curve_flow_c(
    weather: Columns, shape: tuple[int, ...], points: tuple[tuple[float, ...], ...]
) -> Floats:
    """The flow temperature of a curve's `points`, for the outdoor air of a forecast."""
    return np.interp(_outdoor_c(weather, shape), points[0], points[1])


def _outdoor_c(weather: Columns, shape: tuple[int, ...]) -> Floats:
    return weather.get(_OUTDOORS, np.full(shape, DEFAULT_SOURCE_C))
