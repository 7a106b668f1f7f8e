"""A design as a scenario for `cosim run`."""

import io
import math
from dataclasses import dataclass
from typing import Any

from ruamel.yaml import YAML

from cosim.design.catalogue import ELECTRICITY, SERVICES
from cosim.design.climate import AIR_KG_M3, LISBON_LATITUDE, panel_tilt_deg
from cosim.design.demand import PARTY_WALL_SHARE, SUMMER_INDOOR_C, TANKLESS_SHARE, wall_m2
from cosim.design.evaluation import Design
from cosim.design.household import ROUGHNESS_M, Household
from cosim.design.plant import Plant, plant_of, space_kw
from cosim.design.problem import Problem
from cosim.log.text import printable
from cosim.scenario.validation import without_nulls

_HEATING_C = 18.0  # the national method's; gains make up the 3 K over the degree-days' base

# Limits of the building model's settings, and set points that are never reached.
_LEAST_U_W_M2K = 0.03
_GREATEST_U_W_M2K = 7
_GREATEST_GLAZING_RATIO = 0.95
_NO_HEATING_C = -40
_NO_COOLING_C = 90

# Our assumptions for the hot-water tank, which the annual method does not size.
_TANK_L_PER_PERSON = 50
_TANK_L_PER_COLLECTOR_M2 = 60
_LEAST_TANK_L = 100
_SOLAR_TANK_EXCHANGER_HEIGHT = 0.35  # the foot of the upper coil, as a share of the tank's height


@dataclass(frozen=True)
class DesignScenario:
    """A design as a scenario.

    Attributes:
        data: The scenario's keys.
        plant: The models that stand for the design's heaters and coolers.
        notes: All that the scenario leaves out or replaces.
    """

    data: dict[str, Any]
    plant: Plant
    notes: list[str]

    def text(self, heading: str) -> str:
        """The YAML file, with `heading` and the notes as its opening comments."""
        yaml = YAML(typ="safe", pure=True)
        stream = io.StringIO()
        yaml.default_flow_style = False
        yaml.width = 4096
        yaml.representer.sort_base_mapping_type_on_output = False
        yaml.dump(self.data, stream)
        comments = "".join(f"# {printable(line)}\n" for line in [heading, *self.notes])
        return comments + stream.getvalue()


def export(problem: Problem, design: Design) -> DesignScenario:
    """A scenario that runs a year of the design on rules."""
    inputs = problem.inputs
    catalogue = problem.catalogue
    household = inputs.household
    plant = plant_of(problem, design)
    models = {}
    if {"heating", "cooling"} & set(problem.services) and not plant.leaves_rooms_out:
        models["building"] = _building(household) | _emitter(problem, plant)
    models |= plant.models | _hot_water(problem, design, plant) | _supply(problem, design)
    agents = {"occupants": _occupants(problem, design, plant), "electric_manager": {}}
    if "hot_water_tank" in models:
        agents["thermal_manager"] = {}
    if "heat_pump" in models or ("building" in models and not plant.ideal_rooms):
        agents["heat_pump_controller"] = {}
    timeline = inputs.weather.timeline if inputs.weather else None
    start = timeline.clock(timeline.first).date() if timeline and not timeline.repeats else None
    data = {
        "format": 1,
        "name": inputs.name,
        "time": {"start": str(start or "2025-01-01"), "days": 365, "step": "10min"},
        "site": inputs.document.data.get("site"),
        "weather": inputs.document.data.get("weather") or {"synthetic": "lisbon"},
        "tariff": {
            "buy": catalogue.fuels[ELECTRICITY].price_per_kwh,
            "sell": 0,
            "currency": catalogue.currency,
        },
        "models": models | {"grid": {}},
        "agents": agents,
    }
    return DesignScenario(without_nulls(data), plant, plant.notes + _notes(problem, design, models))


def _notes(problem: Problem, design: Design, models: dict[str, Any]) -> list[str]:
    household = problem.inputs.household
    collector = design.choices["collector"]
    notes = [
        f"{option.name} has no dynamic model. The run leaves out its {option.fuel}, which the "
        "comparison adds."
        for decision, option in design.choices.items()
        if decision not in SERVICES and option.fuel != ELECTRICITY
    ]
    if collector.name and "collector" not in models:
        notes.append(f"{collector.name} is left out, since no hot-water tank is simulated.")
    elif collector.solar_kwh.get("heating"):
        notes.append(f"{collector.name} heats only the hot water in the run, and not the rooms.")
    if "building" in models:
        notes.append("The rooms are one zone, with all of the home's gains and windows that open.")
    if household.climate.model_fields_set and not household.weather:
        notes.append("The run has Lisbon's weather, and not your `climate`. Give `weather`.")
    notes.append("Electric appliances and lamps have no dynamic models. They are one plug load.")
    return notes


def _building(household: Household) -> dict[str, Any]:
    """The heated and cooled rooms as one square zone that loses as much heat as they do."""
    envelope = household.envelope
    rooms = [room for room in household.rooms if room.heated or room.cooled]
    area_m2 = sum(room.area_m2 for room in rooms)
    facade_m2 = math.sqrt(area_m2) * envelope.height_m
    south = min(envelope.glazing_share * area_m2 / facade_m2, _GREATEST_GLAZING_RATIO)
    walls_m2 = sum(wall_m2(room, envelope, PARTY_WALL_SHARE) for room in rooms)
    wall_u = envelope.wall_u_w_m2k * walls_m2 / ((4 - south) * facade_m2)
    return {
        "floor_area_m2": area_m2,
        "storeys": 1,
        "aspect_ratio": 1,
        "storey_height_m": envelope.height_m,
        "wall_u_w_m2k": round(min(max(wall_u, _LEAST_U_W_M2K), _GREATEST_U_W_M2K), 3),
        "roof_u_w_m2k": max(envelope.roof_u_w_m2k, _LEAST_U_W_M2K),
        "floor_u_w_m2k": max(envelope.floor_u_w_m2k, _LEAST_U_W_M2K),
        "window_u_w_m2k": envelope.window_u_w_m2k,
        "window_g_value": envelope.window_g_value,
        "glazing_ratio": {"north": 0, "east": 0, "south": round(south, 3), "west": 0},
        "thermal_bridges_w_m2k": 0,
        "mass": envelope.mass,
        "infiltration_per_h": 0,
        "ventilation_per_h": envelope.air_changes_per_h,
        "heat_recovery": 0,
    }


def _emitter(problem: Problem, plant: Plant) -> dict[str, Any]:
    if plant.ideal_rooms:
        return {"emitter": "ideal"}
    by_air = plant.models.get("heat_pump", {}).get("sink") == "air"
    return {"emitter": "air" if by_air else "fan_coil", "emitter_kw": round(space_kw(problem), 2)}


def _latitude(problem: Problem) -> float:
    weather = problem.inputs.weather
    return weather.site.latitude if weather else LISBON_LATITUDE


def _hot_water(problem: Problem, design: Design, plant: Plant) -> dict[str, Any]:
    if "hot_water" not in problem.services or "hot_water" in plant.unmodelled:
        return {}
    people = problem.inputs.household.people
    collector = design.choices["collector"]
    volume_l = max(
        _TANK_L_PER_PERSON * people, _LEAST_TANK_L, _TANK_L_PER_COLLECTOR_M2 * collector.size
    )
    tank: dict[str, Any] = {"volume_l": volume_l}
    if not collector.name:
        if problem.catalogue.devices[design.choices["hot_water"].name].tankless:
            tank["loss_w_per_k"] = 0
        return {"hot_water_tank": tank}
    panel = {"area_m2": collector.size, "tilt_deg": panel_tilt_deg(_latitude(problem))}
    if not problem.catalogue.collectors[collector.name].pumped:
        panel["pump_kw"] = 0
    tank["exchanger_height_share"] = _SOLAR_TANK_EXCHANGER_HEIGHT
    return {"hot_water_tank": tank, "collector": panel}


def _supply(problem: Problem, design: Design) -> dict[str, Any]:
    models: dict[str, Any] = {}
    pv = problem.catalogue.pv
    turbine = problem.catalogue.wind_turbine
    if pv and (area_m2 := design.choices["pv"].size):
        peak_kw = round(area_m2 * pv.peak_kw_per_m2, 6)
        models["pv"] = {"peak_kw": peak_kw, "tilt_deg": panel_tilt_deg(_latitude(problem))}
    if capacity_kwh := design.choices["battery"].size:
        models["battery"] = {"capacity_kwh": capacity_kwh}
    if turbine and (mast_m := design.choices["wind"].size):
        models["wind_turbine"] = {
            **turbine.model_dump(
                include={"rated_kw", "radius_m", "power_coefficient", "cut_in_m_s"}
            ),
            "air_density_kg_m3": AIR_KG_M3,
            "mast_m": mast_m,
            "roughness_m": ROUGHNESS_M[problem.inputs.household.terrain],
        }
    return models


def _occupants(problem: Problem, design: Design, plant: Plant) -> dict[str, Any]:
    plug_kwh = sum(o.fuel_kwh for o in design.choices.values() if o.fuel == ELECTRICITY)
    # The estimate's extra 10 K are the tank's losses, which the tank model works out itself.
    tap_kwh = 0 if "hot_water" in plant.unmodelled else problem.needs_kwh["hot_water"]
    return {
        "people": problem.inputs.household.people,
        "heating_c": _HEATING_C if "heating" in problem.services else _NO_HEATING_C,
        "cooling_c": SUMMER_INDOOR_C if "cooling" in problem.services else _NO_COOLING_C,
        "plug_kwh_per_year": round(plug_kwh, 1),
        "hot_water_kwh_per_year": round(tap_kwh * TANKLESS_SHARE, 1),
    }
