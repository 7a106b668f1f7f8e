"""The heating curve, and the most that the emitter takes with it or without one."""

import math
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from cosim import Context, InputError, Signal
from cosim.house.datasheets import BuildingSheet
from cosim.house.messages import HeatingCurve

from ..common.devices import first_named
from ..common.performance import interpolate

DEFAULT_OUTDOOR_C = 10.0  # with no weather

# These figures are our assumptions.
_OUTDOOR_RANGE_C = -60.0, 30.0
_FLOW_RANGE_C = 20.0, 95.0
_RATED_ROOM_C = 20.0
_DEFAULT_WATER_C = 30.0  # in an emitter that does not tell
_MEAN_UNDER_FLOW_K = 3.0  # the emitter's mean water, in design weather
_MILD_C = 5.0  # outdoors
_GAINS_SHARE = 0.05  # of the design load: internal gains, less the time spent on hot water
_CUT_OUT_K = 5.0  # over the emitter's hottest water, the heat falls to nothing within this band


def _checked(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    example = "Give pairs of outdoor and flow temperature in °C, such as [[-10, 55], [15, 30]]"
    for outdoor_c, flow_c in points:
        is_outdoors = _OUTDOOR_RANGE_C[0] <= outdoor_c <= _OUTDOOR_RANGE_C[1]
        if not (is_outdoors and _FLOW_RANGE_C[0] <= flow_c <= _FLOW_RANGE_C[1]):
            raise ValueError(f"no house has {flow_c:g} °C flow at {outdoor_c:g} °C. {example}")
    points = sorted(points)
    for (colder_c, first_c), (milder_c, second_c) in pairwise(points):
        if colder_c == milder_c:
            raise ValueError(f"it has two points at {colder_c:g} °C outdoors. Keep one")
        if second_c > first_c:
            raise ValueError(
                f"its flow is hotter at {milder_c:g} than at {colder_c:g} °C. {example}"
            )
    return points


CurvePoints = Annotated[list[tuple[float, float]], Field(min_length=1), AfterValidator(_checked)]


def _too_low(curve: HeatingCurve, sheet: BuildingSheet, room_c: float) -> str | None:
    """A warning, if the emitter falls short under the curve, in design weather or in milder."""
    design_c = sheet.design_outdoor_c
    if not (sheet.design_heat_load_kw and sheet.heat_loss_w_k and design_c is not None):
        return None
    # A heated floor loses some heat downwards, beside what the rooms need.
    design_kw = sheet.design_heat_load_kw * 1000 * sheet.heat_loss_kw_per_k / sheet.heat_loss_w_k
    for outdoor_c in (design_c, max(design_c, _MILD_C)):
        load_kw = design_kw * (room_c - outdoor_c) / max(_RATED_ROOM_C - design_c, 1.0)
        flow_c = interpolate(outdoor_c, curve.outdoor_c, curve.flow_c)
        drop_k = _MEAN_UNDER_FLOW_K * load_kw / design_kw
        given_kw = max(sheet.steady_heat_kw(flow_c - drop_k - room_c), 0.0)
        if given_kw < load_kw - _GAINS_SHARE * design_kw:
            needed_c = room_c + sheet.water_excess_k(load_kw) + drop_k
            remedy = f"Raise it to about {needed_c:.0f} °C there, or enlarge"
            return (
                f"the heating curve is too low. At {outdoor_c:.0f} °C outdoors its flow of "
                f"{flow_c:.0f} °C gives {given_kw:.1f} kW, and the house loses {load_kw:.1f} kW. "
                f"{remedy if needed_c < _FLOW_RANGE_C[1] else 'Enlarge'} the building's "
                "`emitter_kw`."
            )
    return None


class Emitter:
    """The building's emitter, as the limit to its heat.

    With no curve the water is only as hot as the heat needs, up to the hottest that the emitter
    allows. With one, the sources hold the curve's flow temperature, and the heat follows the room.
    """

    def __init__(
        self, building: str | None, points: CurvePoints | None, sources: list[str], context: Context
    ) -> None:
        self.water = context.signal(f"{building}.water_temperature_c", _DEFAULT_WATER_C)
        self._room = context.signal(f"{building}.air_temperature_c", _RATED_ROOM_C)
        self._outdoor = context.signal("weather.air_temperature_c", DEFAULT_OUTDOOR_C)
        sheet = BuildingSheet()
        if building in context.named("building"):
            sheet = context.datasheet(building, BuildingSheet)
        self.sheet = sheet.model_copy(update={"emitter_kw": sheet.emitter_kw or 0.0})
        self.is_rated = sheet.medium is not None  # a foreign FMU's ratings may be mere defaults
        self._has_water = sheet.medium == "water"
        self._hottest_c = _RATED_ROOM_C + sheet.water_excess_k(sheet.max_heating_kw)
        self.most_cooling_kw = sheet.max_cooling_kw if self.is_rated else math.inf
        self.curve = HeatingCurve(*map(list, zip(*points, strict=True))) if points else None
        self._curve_outdoor_c = self.curve.outdoor_c if self.curve else []
        self._curve_flow_c = self.curve.flow_c if self.curve else []
        names = [f"{source}.flow_setpoint_c" for source in sources] if self.curve else []
        commands = [context.command(name) for name in names if context.has(name)]
        self._first_flow, self._second_flow = [*commands, Signal(), Signal()][:2]
        if self.curve:
            self._check_curve(self.curve, bool(commands), context)

    def _check_curve(self, curve: HeatingCurve, is_held: bool, context: Context) -> None:
        sheet = self.sheet if self.is_rated else None
        if sheet and sheet.medium == "air":
            raise InputError(
                "the building's emitter has no water, so it has no flow temperature. Remove the "
                "curve, or set the building's `emitter` to radiator, floor or fan_coil.",
                key=("heating_curve",),
            )
        if not (sheet or is_held):
            raise InputError(
                "no heat pump or boiler here has the input `flow_setpoint_c`. Remove the curve.",
                key=("heating_curve",),
            )
        occupants = first_named("occupants", context)
        ratings = context.ratings(occupants) if occupants else {}
        if sheet and (warning := _too_low(curve, sheet, ratings.get("heating_c", _RATED_ROOM_C))):
            context.warn(warning)

    def curve_flow_c(self) -> float:
        """The flow temperature of the curve in the present weather; 0 if there is no curve."""
        if not self._curve_flow_c:
            return 0.0
        return interpolate(self._outdoor.value, self._curve_outdoor_c, self._curve_flow_c)

    def hold_curve(self) -> None:
        """Give the heat pump and the heater the curve's present flow temperature."""
        if self._curve_flow_c:
            self._first_flow.value = self._second_flow.value = self.curve_flow_c()

    def heat_at_kw(self, water_c: float) -> float:
        """The heat that it would give steadily, with water this warm and its valves open."""
        return self.sheet.steady_heat_kw(water_c - self._room.value)

    def most_heating_kw(self) -> float:
        """The most heat that it takes now. Closed valves make its water hot at less heat."""
        if not self.is_rated:
            return math.inf
        flow_c = self.curve_flow_c()
        if flow_c:
            most_kw = max(self.heat_at_kw(flow_c), 0.0)
            over_k = self.water.value - flow_c
        else:
            most_kw = self.sheet.max_heating_kw
            over_k = self.water.value - self._hottest_c if self._has_water else 0.0
        return most_kw if over_k <= 0.0 else most_kw * max(1.0 - over_k / _CUT_OUT_K, 0.0)
