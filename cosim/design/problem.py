"""The decisions that a household faces, each with its options. A design takes one of each."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from cosim.design.catalogue import ELECTRICITY, SERVICES, Catalogue, Panels, Service
from cosim.design.climate import wind_kwh
from cosim.design.costs import CostMeasure
from cosim.design.demand import TANKLESS_SHARE, needs_kwh
from cosim.design.household import ROUGHNESS_M
from cosim.design.inputs import DesignInputs
from cosim.errors import InputError

USES = {
    "combined_fridge": "food_cooling",
    "fridge_and_freezer": "food_cooling",
    "american_fridge": "food_cooling",
    "lighting": "lighting",
    "cooker": "cooking",
    "oven": "cooking",
    "dishwasher": "washing",
    "washing_machine": "washing",
    "dryer": "washing",
    "other": "other",
}
"""The demand under which each decision on an appliance counts."""

_LONGEST_LIFE_YEARS = 200  # of a lamp that is seldom on; the catalogue's limit for other products


@dataclass(frozen=True)
class Purchase:
    """Options that buy the same name share it, and pay the largest of their investments."""

    name: str
    investment: float
    life_years: float


@dataclass(frozen=True)
class Option:
    """One way to settle a decision.

    Attributes:
        name: The product's name in the catalogue; empty for doing without.
        buys: What must be bought for it, the product itself first.
        size: Its m² of roof, kWh of battery or m of mast.
        emitter: What gives its heat to the rooms, if it heats them.
        fuel: What it runs on.
        fuel_per_kwh: A device's use of fuel for each kWh of its service.
        fuel_kwh: An appliance's yearly use of fuel.
        solar_kwh: A collector's yearly heat, by service.
        electric_kwh: The yearly electricity that it generates, or that a battery shifts.
    """

    name: str = ""
    buys: tuple[Purchase, ...] = ()
    size: float = 0.0
    emitter: str = ""
    fuel: str = ELECTRICITY
    fuel_per_kwh: float = 0.0
    fuel_kwh: float = 0.0
    solar_kwh: Mapping[str, float] = field(default_factory=dict)
    electric_kwh: float = 0.0


@dataclass(frozen=True)
class Problem:
    """All that a design is chosen from.

    Attributes:
        inputs: The household and its catalogue.
        needs_kwh: The yearly need of each service, and of `other` electricity.
        decisions: The options for each service, appliance and supply.
    """

    inputs: DesignInputs
    needs_kwh: dict[str, float]
    decisions: dict[str, list[Option]]

    @property
    def catalogue(self) -> Catalogue:
        return self.inputs.catalogue

    @property
    def measure(self) -> CostMeasure:
        return CostMeasure(self.inputs.household.cost, self.catalogue.economics)

    @property
    def services(self) -> list[Service]:
        return [service for service in SERVICES if service in self.decisions]

    @property
    def self_sufficiency(self) -> tuple[float, float]:
        """The most of the load that PV covers, with no battery and with any."""
        pv = self.catalogue.pv
        battery = self.catalogue.battery
        direct = pv.self_sufficiency if pv else 0.0
        return direct, max(direct, battery.self_sufficiency if battery else 0.0)


def build_problem(inputs: DesignInputs) -> Problem:
    """List every option that the catalogue offers and the household allows.

    Raises:
        InputError: Nothing is on offer for one of the needs.
    """
    needs = needs_kwh(inputs.household, inputs.climate)
    decisions: dict[str, list[Option]] = {
        s: list(_devices(inputs, s)) for s in SERVICES if needs[s]
    }
    for kind, count in Counter(inputs.household.appliances).items():
        decisions[kind] = list(_appliances(inputs, kind, count))
    lighting = inputs.household.lighting
    if lighting.hours_per_day and lighting.lux and lighting.area_m2 != 0:
        decisions["lighting"] = list(_lamps(inputs))
    decisions["other"] = [Option("other", fuel_kwh=needs["other"])]
    for decision, options in decisions.items():
        if not options:
            excluded = bool(inputs.household.exclude)
            raise InputError(
                f"nothing is left for {decision}. Add something to the catalogue"
                f"{', exclude less' if excluded else ''}, or do without it.",
                key=("exclude" if excluded else "catalogue",),
            )
    most_load_kwh = sum(
        max((o.fuel == ELECTRICITY) * (o.fuel_kwh + o.fuel_per_kwh * needs.get(d, 0)) for o in row)
        for d, row in decisions.items()
    )
    problem = Problem(inputs, needs, decisions)
    direct_kwh, most_kwh = (share * most_load_kwh for share in problem.self_sufficiency)
    decisions["collector"] = [Option(), *collectors(inputs, needs)]
    decisions["pv"] = [Option(), *_pv(inputs, most_kwh if inputs.household.battery else direct_kwh)]
    decisions["battery"] = [Option(), *_batteries(inputs, most_kwh - direct_kwh)]
    decisions["wind"] = [Option(), *_turbines(inputs)]
    return problem


def _allowed(inputs: DesignInputs, *names: str) -> bool:
    return not set(names) & set(inputs.household.exclude)


def _emitters(
    inputs: DesignInputs, delivery: str
) -> Iterator[tuple[str, float, tuple[Purchase, ...]]]:
    """Each way to the rooms: its name, its efficiency and what it takes."""
    rooms = inputs.household.rooms_for("heating")
    suited = {n: e for n, e in inputs.catalogue.emitters.items() if e.delivery == delivery}
    if not suited:
        yield "", 1.0, ()
    for name, emitter in suited.items():
        price = sum(
            emitter.investment_per_room + emitter.investment_per_m2 * r.area_m2 for r in rooms
        )
        if _allowed(inputs, name):
            buys = (Purchase(name, price, emitter.life_years),) if price else ()
            yield name, emitter.efficiency, buys


def _devices(inputs: DesignInputs, service: Service) -> Iterator[Option]:
    for name, device in inputs.catalogue.devices.items():
        if service not in device.efficiency or not _allowed(inputs, name, device.fuel):
            continue
        units = 1
        per_kwh = 1 / device.efficiency[service]
        if service == "hot_water":
            per_kwh *= TANKLESS_SHARE if device.tankless else 1.0
        elif device.rooms_per_unit:
            units = math.ceil(len(inputs.household.rooms_for(service)) / device.rooms_per_unit)
        purchase = Purchase(name, units * device.investment, device.life_years)
        ways = _emitters(inputs, device.delivery) if service == "heating" else [("", 1.0, ())]
        for emitter, share, buys in ways:
            yield Option(name, (purchase, *buys), 0, emitter, device.fuel, per_kwh / share)


def _appliances(inputs: DesignInputs, kind: str, count: int) -> Iterator[Option]:
    for name, item in inputs.catalogue.appliances.items():
        if item.kind == kind and _allowed(inputs, name, item.fuel):
            kwh = count * item.kwh_per_year + item.kwh_per_person * inputs.household.people
            buys = (Purchase(name, count * item.investment, item.life_years),)
            yield Option(name, buys, fuel=item.fuel, fuel_kwh=kwh)


def _lamps(inputs: DesignInputs) -> Iterator[Option]:
    lighting = inputs.household.lighting
    lumens = lighting.lux * (lighting.area_m2 or inputs.household.area_m2)
    hours = 365 * lighting.hours_per_day
    for name, lamp in inputs.catalogue.lamps.items():
        if _allowed(inputs, name):
            count = math.ceil(lumens / lamp.lumens)
            buys = (
                Purchase(
                    name, count * lamp.investment, min(lamp.life_h / hours, _LONGEST_LIFE_YEARS)
                ),
            )
            yield Option(name, buys, fuel_kwh=count * lamp.power_w * hours / 1000)


def _sizes(
    inputs: DesignInputs, name: str, panels: Panels, useful_kwh: float
) -> Iterator[tuple[float, float, Purchase]]:
    """Each area that fits, up to the first that gives all that is of use; its yield and price."""
    sun = inputs.climate.irradiation_kwh_m2 / inputs.catalogue.irradiation_kwh_m2
    first = max(math.ceil(panels.min_m2 / panels.step_m2 - 1e-9), 1)
    last = math.floor(inputs.household.roof_m2 / panels.step_m2 + 1e-9)
    for steps in range(first, last + 1) if useful_kwh > 0 and _allowed(inputs, name) else ():
        area_m2 = round(steps * panels.step_m2, 9)
        price = panels.investment + panels.investment_per_m2 * area_m2
        kwh = area_m2 * panels.yield_kwh_m2 * sun
        yield area_m2, kwh, Purchase(name, price, panels.life_years)
        if kwh >= useful_kwh:
            return


def collectors(inputs: DesignInputs, needs: Mapping[str, float]) -> Iterator[Option]:
    """A collector's heat goes to the hot water first, and what is left to the rooms."""
    for name, collector in inputs.catalogue.collectors.items():
        water_kwh = collector.solar_fraction.get("hot_water", 0) * needs.get("hot_water", 0)
        rooms_kwh = collector.solar_fraction.get("heating", 0) * needs.get("heating", 0)
        for area_m2, kwh, purchase in _sizes(inputs, name, collector, water_kwh):
            yield Option(name, (purchase,), area_m2, solar_kwh={"hot_water": min(kwh, water_kwh)})
        for emitter, share, buys in _emitters(inputs, "water") if rooms_kwh else ():
            for area_m2, kwh, purchase in _sizes(
                inputs, name, collector, water_kwh + rooms_kwh / share
            ):
                if kwh > water_kwh:
                    heating_kwh = min((kwh - water_kwh) * share, rooms_kwh)
                    solar = {"hot_water": water_kwh, "heating": heating_kwh}
                    yield Option(name, (purchase, *buys), area_m2, emitter, solar_kwh=solar)


def _pv(inputs: DesignInputs, useful_kwh: float) -> Sequence[Option]:
    pv = inputs.catalogue.pv
    sizes = _sizes(inputs, "pv", pv, useful_kwh) if pv else ()
    return [
        Option("pv", (purchase,), area_m2, electric_kwh=kwh) for area_m2, kwh, purchase in sizes
    ]


def _batteries(inputs: DesignInputs, useful_kwh: float) -> Iterator[Option]:
    battery = inputs.catalogue.battery
    if battery and inputs.household.battery:
        for steps in range(math.ceil(useful_kwh / battery.shifted_kwh_per_kwh / battery.step_kwh)):
            kwh = round((steps + 1) * battery.step_kwh, 9)
            price = battery.investment + battery.investment_per_kwh * kwh
            buys = (Purchase("battery", price, battery.life_years),)
            yield Option("battery", buys, kwh, electric_kwh=kwh * battery.shifted_kwh_per_kwh)


def _turbines(inputs: DesignInputs) -> Iterator[Option]:
    turbine = inputs.catalogue.wind_turbine
    household = inputs.household
    if turbine is None:
        return
    purchase = Purchase("wind_turbine", turbine.investment, turbine.life_years)
    for mast in turbine.masts:
        kwh = wind_kwh(turbine, mast.height_m, ROUGHNESS_M[household.terrain], inputs.climate)
        if kwh and mast.height_m <= household.mast_m:
            buys = (purchase, Purchase("mast", mast.investment, mast.life_years))
            yield Option("wind_turbine", buys, mast.height_m, electric_kwh=kwh)
