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
_SIZING_K = 30.0  # indoors over outdoors, with a margin
_LEAST_W_M2 = 80.0  # in a well-insulated room it is cooling that sets the size


@dataclass
class Plant:
    models: dict[str, Any] = field(default_factory=dict)
    unmodelled: dict[str, str] = field(default_factory=dict)  # device by service
    notes: list[str] = field(default_factory=list)

    @property
    def ideal_rooms(self) -> bool:
        return any(service in self.unmodelled for service in _ROOM_SERVICES)

    @property
    def leaves_rooms_out(self) -> bool:
        """A heat pump that is meant for the tank alone would serve any building beside it."""
        return self.ideal_rooms and "heat_pump" in self.models


def plant_of(problem: Problem, design: Design) -> Plant:
    names: dict[str, str] = {s: design.choices[s].name for s in problem.services}
    devices = {service: problem.catalogue.devices[name] for service, name in names.items()}
    plant, water = Plant(), devices.get("hot_water")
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
    """What heating and cooling are sized for."""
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
    water_kw = 0.5 * problem.inputs.household.people if "hot_water" in pumps else 0.0
    wet = "hot_water" in pumps or any(device.delivery == "water" for device in pumps.values())
    ground = any(device.model == "ground_heat_pump" for device in pumps.values())
    plant.models["heat_pump"] = keys = {
        "capacity_kw": round(max(space_kw(problem) + water_kw, 2.0), 1),
        "source": "ground" if ground else "air",
        "sink": "water" if wet else "air",
        "reversible": "cooling" in pumps,
    }
    if len(merged := sorted({names[service] for service in pumps})) > 1:
        plant.notes.append(
            f"One {keys['source']}-to-{keys['sink']} heat pump stands for {' and '.join(merged)}."
        )


def _add_heater(plant: Plant, problem: Problem, heaters: dict[str, Device]) -> None:
    for service, device in list(heaters.items())[:1]:
        efficiency = {str(s): value for s, value in device.efficiency.items()}[service]
        least_kw = 15.0 if device.tankless else 0.75 * problem.inputs.household.people
        capacity_kw = round(max(least_kw, 2.0) + space_kw(problem) * ("heating" in heaters), 1)
        fuel = problem.catalogue.fuels[device.fuel]
        if device.fuel == ELECTRICITY:
            keys = {"capacity_kw": capacity_kw, "efficiency": min(efficiency, 1.0)}
            plant.models["backup_heater"] = keys
        else:
            plant.models["boiler"] = {
                "capacity_kw": capacity_kw,
                "fuel": "biomass" if fuel.renewable_share > 0.5 else "gas",
                "efficiency": min(efficiency, 1.11),
                "fuel_price_per_kwh": fuel.price_per_kwh,
            }
