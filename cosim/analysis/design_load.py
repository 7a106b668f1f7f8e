"""The building's design heat load against its emitter and its plant, from the datasheets alone."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from pydantic import ValidationError

from cosim.analysis.columns import Descriptions
from cosim.house.datasheets import BuildingSheet, HeaterSheet, HeatPumpSheet, PerformanceMap
from cosim.settings import Settings

ROOM_C = 20.0
"""The temperature of the rooms at the design heat load."""

_WINTER_GROUND_K = 5.0  # a ground source is this far under the year's mean air: our assumption
_APPROACH_LOAD = 0.6  # the share of the rated heat at which a datasheet gives `approach_k`

S = TypeVar("S", bound=Settings)


def sheets_of(descriptions: Descriptions, role: str, kind: type[S]) -> dict[str, S]:
    """The datasheets of the models in a role, by name. One with no such ratings is left out."""
    found = {}
    for name, description in descriptions:
        if description.role == role and description.datasheet:
            ratings = {k: v for k, v in description.datasheet.items() if k in kind.model_fields}
            try:
                found[name] = kind.model_validate(ratings)
            except ValidationError:
                continue
    return found


def floor_area_m2(descriptions: Descriptions) -> float | None:
    """Of all buildings. None if one has only the area that is assumed for a foreign FMU."""
    sheets = sheets_of(descriptions, "building", BuildingSheet).values()
    assumed_m2 = BuildingSheet().floor_area_m2
    if any(sheet.heat_loss_w_k is None and sheet.floor_area_m2 == assumed_m2 for sheet in sheets):
        return None
    return sum(sheet.floor_area_m2 for sheet in sheets) or None


@dataclass(frozen=True)
class RatedHeatPump:
    """The heat pump that heats the building, in design weather.

    Attributes:
        name: Of its model.
        sheet: Its ratings.
        capacity_kw: Its heat at full speed; 0 if it is too cold for it to run.
        flow_c: The supply temperature of that capacity.
        needed_flow_c: The supply at which the emitter gives the design load. None for air.
    """

    name: str
    sheet: HeatPumpSheet
    capacity_kw: float
    flow_c: float
    needed_flow_c: float | None


@dataclass(frozen=True)
class DesignLoad:
    """What the first building needs in design weather, and what there is to give it.

    Attributes:
        name: Of the building.
        building: Its ratings.
        load_kw: The design heat load.
        outdoor_c: The design outdoor temperature.
        heat_pump: The one that heats the building, if any.
        heaters: The heater or boiler that heats the building, by name; empty if there is none.
    """

    name: str
    building: BuildingSheet
    load_kw: float
    outdoor_c: float
    heat_pump: RatedHeatPump | None
    heaters: dict[str, HeaterSheet]

    @property
    def heater_kw(self) -> float:
        """The capacity of the heater or boiler."""
        return sum(heater.capacity_kw for heater in self.heaters.values())

    @property
    def capacity_kw(self) -> float:
        """Of the heat pump and the heater together."""
        return self.heater_kw + (self.heat_pump.capacity_kw if self.heat_pump else 0.0)

    @property
    def has_boiler(self) -> bool:
        """Whether the heater burns fuel."""
        return any(heater.fuel != "electricity" for heater in self.heaters.values())


def design_load(descriptions: Descriptions, mean_outdoor_c: float) -> DesignLoad | None:
    """Set the design heat load against the plant.

    Args:
        descriptions: Of the system's models.
        mean_outdoor_c: The site's yearly mean, from which a ground source's temperature follows.

    Returns:
        None unless there is a building whose datasheet gives its design heat load.
    """
    buildings = sheets_of(descriptions, "building", BuildingSheet)
    if not buildings:
        return None
    name, building = next(iter(buildings.items()))
    load_kw = building.design_heat_load_kw
    outdoor_c = building.design_outdoor_c
    if load_kw is None or outdoor_c is None:
        return None
    # The bundled controller chooses as follows among several heat pumps, and several heaters.
    pumps = sheets_of(descriptions, "heat_pump", HeatPumpSheet)
    rated = None
    if pumps:
        chosen = max(pumps, key=lambda n: (pumps[n].sink == "air", pumps[n].capacity_kw))
        is_in_air = pumps[chosen].source == "air"
        source_c = outdoor_c if is_in_air else mean_outdoor_c - _WINTER_GROUND_K
        rated = _rate(chosen, pumps[chosen], source_c, load_kw, _needed_water_c(building, load_kw))
    heaters = sheets_of(descriptions, "heater", HeaterSheet)
    if heaters:
        chosen = max(heaters, key=lambda n: heaters[n].fuel != "electricity")
        heaters = {chosen: heaters[chosen]}
    return DesignLoad(name, building, load_kw, outdoor_c, rated, heaters)


def _needed_water_c(building: BuildingSheet, load_kw: float) -> float | None:
    return ROOM_C + building.water_excess_k(load_kw) if building.medium == "water" else None


def _rate(
    name: str, sheet: HeatPumpSheet, source_c: float, load_kw: float, water_c: float | None
) -> RatedHeatPump:
    needed_c = None
    if water_c is not None and sheet.sink == "water":
        share = min(load_kw / sheet.capacity_kw, 1.0)
        needed_c = water_c + sheet.approach_k * share / _APPROACH_LOAD
    wanted_c = sheet.space_supply_c or needed_c or ROOM_C
    supplies_c, capacities_kw = _at_source(sheet.heating, source_c)
    if not supplies_c:
        return RatedHeatPump(name, sheet, 0.0, wanted_c, needed_c)
    # The map has no value between its hottest supply that works and the next.
    beyond_c = [c for c in sheet.heating.supply_c if c > supplies_c[-1]]
    flow_c = min(wanted_c, sheet.max_supply_c, *beyond_c[:1])
    capacity_kw = float(np.interp(flow_c, supplies_c, capacities_kw))
    return RatedHeatPump(name, sheet, capacity_kw, flow_c, needed_c)


def _at_source(table: PerformanceMap, source_c: float) -> tuple[list[float], list[float]]:
    """The supply temperatures that the unit reaches from a source, and its capacity at each."""
    supplies_c = []
    capacities_kw = []
    for supply_c, column_kw in zip(table.supply_c, np.transpose(table.capacity_kw), strict=False):
        works = column_kw > 0.0
        if np.interp(source_c, table.source_c, works) >= 0.5:  # in the nearer row
            sources_c = np.array(table.source_c)[works]
            supplies_c.append(supply_c)
            capacities_kw.append(float(np.interp(source_c, sources_c, column_kw[works])))
    return supplies_c, capacities_kw


def design_figures(descriptions: Descriptions, mean_outdoor_c: float) -> dict[str, float]:
    """The indicators that need no run, by summary key. What no datasheet tells is absent."""
    found: dict[str, float | None] = {}
    buildings = sheets_of(descriptions, "building", BuildingSheet)
    if building := next(iter(buildings.values()), None):
        found["floor_area_m2"] = floor_area_m2(descriptions) if len(buildings) == 1 else None
        found["heat_loss_w_k"] = building.heat_loss_w_k
        found["design_heat_load_kw"] = building.design_heat_load_kw
        found["design_outdoor_c"] = building.design_outdoor_c
        if building.medium == "water" or building.is_emitter_stated:
            found["emitter_kw"] = building.emitter_kw
    design = design_load(descriptions, mean_outdoor_c)
    if design and (design.heat_pump or design.heaters):
        found["design_capacity_kw"] = design.capacity_kw
        if pump := design.heat_pump:
            found["design_heat_pump_kw"] = pump.capacity_kw
            found["design_flow_temperature_c"] = pump.flow_c if pump.needed_flow_c else None
        if design.heaters:
            found["design_heater_kw"] = design.heater_kw
    return {key: value for key, value in found.items() if value is not None}
