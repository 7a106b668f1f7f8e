"""Which dynamic models stand for a design's devices.

The managers run one heat pump and one heater, and a design may have a device for each service.
"""

from dataclasses import dataclass, field
from typing import Any

from cosim.design.catalogue import ELECTRICITY, Device
from cosim.design.demand import loss_w_per_k
from cosim.design.evaluation import Design
from cosim.design.problem import Problem

_ROOM_SERVICES = ("heating", "cooling")

# Our assumptions for sizing the simulated plant, since the annual method has no capacities.
_SIZING_K = 30.0  # indoors over outdoors, with a margin
_LEAST_W_M2 = 80.0  # in a well-insulated room it is cooling that sets the size
_LEAST_CAPACITY_KW = 2.0
_HEAT_PUMP_KW_PER_PERSON = 0.5  # for hot water
_HEATER_KW_PER_PERSON = 0.75  # for hot water from a tank
_TANKLESS_KW = 15.0
_BIOMASS_SHARE = 0.5  # a fuel that is more renewable than this is simulated as biomass

_HIGHEST_BOILER_EFFICIENCY = 1.11  # that the boiler model takes


@dataclass
class Plant:
    """The heating and cooling plant of a design's scenario.

    Attributes:
        models: Entries of the scenario's `models`.
        unmodelled: The name of each device that no model stands for, by its service.
        notes: What is left out or replaced, for the user.
    """

    models: dict[str, Any] = field(default_factory=dict)
    unmodelled: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def ideal_rooms(self) -> bool:
        """Whether an ideal emitter must stand for the device that heats or cools the rooms."""
        return any(service in self.unmodelled for service in _ROOM_SERVICES)

    @property
    def leaves_rooms_out(self) -> bool:
        """A heat pump that is meant for the tank alone would serve any building beside it."""
        return self.ideal_rooms and "heat_pump" in self.models


def plant_of(problem: Problem, design: Design) -> Plant:
    """Choose and size the models for a design's water heater, space heater and cooler."""
    names: dict[str, str] = {s: design.choices[s].name for s in problem.services}
    devices = {service: problem.catalogue.devices[name] for service, name in names.items()}
    plant = Plant()
    water = devices.get("hot_water")
    if water and water.model is None:
        plant.unmodelled["hot_water"] = names["hot_water"]
        del devices["hot_water"]
    heaters = {names[s] for s, device in devices.items() if device.model == "heater"}
    rooms = {s: device for s, device in devices.items() if s in _ROOM_SERVICES}
    if len(heaters) > 1 or not all(_can_run(s, device, devices) for s, device in rooms.items()):
        for service in rooms:
            plant.unmodelled[service] = names[service]
            del devices[service]
    for service, name in plant.unmodelled.items():
        reason = "has no dynamic model"
        if problem.catalogue.devices[name].model:
            reason = "has no dynamic model beside this design's other devices"
        plant.notes.append(
            f"{name} ({service}) {reason}. The run leaves out its energy, which the comparison "
            "adds at the catalogue's efficiency."
        )
    _add_heat_pump(plant, problem, {s: d for s, d in devices.items() if d.model != "heater"}, names)
    _add_heater(plant, problem, {s: d for s, d in devices.items() if d.model == "heater"})
    if plant.leaves_rooms_out:
        plant.notes.append("The rooms are not simulated: their needs stay as estimated.")
    if water and water.tankless and water.model:
        plant.notes.append(
            f"{names['hot_water']} is tankless; a tank with no losses stands for it."
        )
    return plant


def _can_run(service: str, device: Device, devices: dict[str, Device]) -> bool:
    """Whether the models leave a room service to this device, and only that service."""
    if device.model in (None, "heater"):
        alone = all(other.model == "heater" for other in devices.values())
        return device.model == "heater" and service == "heating" and alone
    # A heat pump that makes warm water would take the tank over from its heater.
    water = devices.get("hot_water")
    return not (device.delivery == "water" and water and water.model == "heater")


def space_kw(problem: Problem) -> float:
    """The capacity for which heating and cooling are sized."""
    if not set(_ROOM_SERVICES) & set(problem.services):
        return 0.0
    household = problem.inputs.household
    watts_per_k = sum(loss_w_per_k(room, household.envelope, 1.0) for room in household.rooms)
    return (
        max(watts_per_k * _SIZING_K, _LEAST_W_M2 * sum(r.area_m2 for r in household.rooms)) / 1000
    )


def _add_heat_pump(
    plant: Plant, problem: Problem, pumps: dict[str, Device], names: dict[str, str]
) -> None:
    if not pumps:
        return
    water_kw = (
        _HEAT_PUMP_KW_PER_PERSON * problem.inputs.household.people if "hot_water" in pumps else 0.0
    )
    wet = "hot_water" in pumps or any(device.delivery == "water" for device in pumps.values())
    ground = any(device.model == "ground_heat_pump" for device in pumps.values())
    keys = {
        "capacity_kw": round(max(space_kw(problem) + water_kw, _LEAST_CAPACITY_KW), 1),
        "source": "ground" if ground else "air",
        "sink": "water" if wet else "air",
        "reversible": "cooling" in pumps,
    }
    plant.models["heat_pump"] = keys
    if len(merged := sorted({names[service] for service in pumps})) > 1:
        plant.notes.append(
            f"One {keys['source']}-to-{keys['sink']} heat pump stands for {' and '.join(merged)}."
        )


def _add_heater(plant: Plant, problem: Problem, heaters: dict[str, Device]) -> None:
    """One heater stands for all of `heaters`, with its efficiency in the first service."""
    if not heaters:
        return
    service, device = next(iter(heaters.items()))
    efficiency = {str(s): value for s, value in device.efficiency.items()}[service]
    people = problem.inputs.household.people
    water_kw = _TANKLESS_KW if device.tankless else _HEATER_KW_PER_PERSON * people
    rooms_kw = space_kw(problem) if "heating" in heaters else 0.0
    capacity_kw = round(max(water_kw, _LEAST_CAPACITY_KW) + rooms_kw, 1)
    fuel = problem.catalogue.fuels[device.fuel]
    if device.fuel == ELECTRICITY:
        keys = {"capacity_kw": capacity_kw, "efficiency": min(efficiency, 1.0)}
        plant.models["backup_heater"] = keys
    else:
        plant.models["boiler"] = {
            "capacity_kw": capacity_kw,
            "fuel": "biomass" if fuel.renewable_share > _BIOMASS_SHARE else "gas",
            "efficiency": min(efficiency, _HIGHEST_BOILER_EFFICIENCY),
            "condensing": False,  # a catalogue's efficiency is seasonal, and so is held constant
            "fuel_price_per_kwh": fuel.price_per_kwh,
        }
