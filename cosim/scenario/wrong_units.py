"""Warnings of sizes and prices that look as if they were typed in another unit.

Every limit is our assumption. Each lies well beyond what a home has, and short of the least that
the wrong unit would give. For a larger building they grow with its floor area or its meter.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cosim.analysis.design_load import design_load, floor_area_m2
from cosim.inputs.meter import MeterFeed
from cosim.inputs.tables.units import USUAL_KG
from cosim.inputs.tariff.currencies import per_euro, rewritten
from cosim.inputs.tariff.feed import TariffFeed
from cosim.kernel.engine import Engine
from cosim.plain import Instants, is_number
from cosim.scenario.models import NativeEntry
from cosim.scenario.scenario import Scenario

_HOME_M2 = 150.0
_HOME_MEAN_KW = 1.0  # of a large home's electricity
_MOST_MEAN_KW = 80.0  # of a home's meter; a frugal flat's, read in W, gives 100
_LEAST_MEAN_KW = 0.005  # of a household's meter
_LEAST_IN_WATTS = 1000.0  # a size under this was seldom typed in W or Wh
_FT2_PER_M2 = 10.764
_LEAST_FT2 = 600.0
_LEAST_FT2_PER_PERSON = 200.0
_GROSS_OVER_NET = 1.11  # the calorific values of natural gas
_MOST_FUEL_EUR_PER_KWH = 0.5
_MOST_FUEL_EUR_PER_L = 2.5  # or per m³ of gas: both hold about 10 kWh
_LEAST_FUEL_EUR_PER_KWH = 0.002
_MOST_FUEL_OVER_ELECTRICITY = 5.0
_MOST_STANDING_EUR_PER_DAY = 5.0
_MOST_WEAR_EUR_PER_KWH = 1.0
_LEAST_PLANT_EUR_PER_KW = 10.0  # or per kWh


@dataclass(frozen=True)
class _Slip:
    """A number in `unit` where another was wanted, which `factor` turns into the right one."""

    unit: str
    factor: float = 1e-3

    def text(self, place: str, value: float, size: str) -> str:
        mended = float(f"{value * self.factor:.4g}")
        return (
            f"{place} is {value:,.10g}, which is unusually {size}. "
            f"If that is in {self.unit}, write {mended:.10g}."
        )


_W = _Slip("watts (W)")
_WH = _Slip("Wh")

# By role and key: the most for one home.
_MOST = {
    "building": {"emitter_kw": (150.0, _W)},
    "heat_pump": {"capacity_kw": (150.0, _W), "standby_kw": (2.0, _W)},
    "heater": {"capacity_kw": (250.0, _W)},
    "collector": {"pump_kw": (2.0, _W)},
    "pv": {"peak_kw": (250.0, _W), "inverter_kw": (250.0, _W)},
    "wind": {"rated_kw": (250.0, _W)},
    "battery": {
        "capacity_kwh": (450.0, _WH),
        "charge_kw": (250.0, _W),
        "discharge_kw": (250.0, _W),
        "standby_kw": (2.0, _W),
    },
    "ev": {"capacity_kwh": (450.0, _WH), "charge_kw": (450.0, _W), "discharge_kw": (450.0, _W)},
    "grid": {"import_limit_kw": (1000.0, _W), "export_limit_kw": (1000.0, _W)},
    "occupants": {"plug_kwh_per_year": (2e5, _WH), "hot_water_kwh_per_year": (2e5, _WH)},
}
# In a large building a ratio tells what a limit cannot: these are at most so many times a size.
_MOST_TIMES = 100.0
_SIZE_OF = {"inverter_kw": "peak_kw", "charge_kw": "capacity_kwh", "discharge_kw": "capacity_kwh"}

_M3 = _Slip("m³", 1e3)
_MWH = _Slip("MWh", 1e3)
_KW = _Slip("kW", 1e3)
# By role and key: the least, other than 0, in a building of any size.
_LEAST = {
    "buffer": {"volume_l": (5.0, _M3)},
    "hot_water": {"volume_l": (5.0, _M3)},
    "building": {"internal_gain_w": (5.0, _KW)},
    "occupants": {
        "plug_kwh_per_year": (20.0, _MWH),
        "hot_water_kwh_per_year": (20.0, _MWH),
        "person_gain_w": (1.0, _KW),
    },
}
_MOST_APPLIANCE_KW = 100.0


@dataclass(frozen=True)
class _Part:
    """A model or an agent, with its numeric settings, or else ratings, by key."""

    place: str
    role: str
    numbers: Mapping[str, float]


def unit_warnings(engine: Engine, scenario: Scenario) -> Iterator[str]:
    """One for each number that looks to be in the wrong unit, naming the likely one."""
    parts = [_part(name, d.role, d.datasheet, scenario) for name, d in engine.descriptions]
    homes = max((floor_area_m2(engine.descriptions) or 0.0) / _HOME_M2, 1.0)
    for name, mean_kw in _meters_kw(engine).items():
        is_household = name in engine.named("household")
        if mean_kw > _MOST_MEAN_KW * homes and not _suits_plant(mean_kw, parts):
            yield _meter_text(name, mean_kw, "much", "W or Wh", 1e-3)
        elif is_household and 0.0 < mean_kw < _LEAST_MEAN_KW:
            yield _meter_text(name, mean_kw, "little", "kW or kWh", 1e3)
        else:
            homes = max(homes, mean_kw / _HOME_MEAN_KW)
    for part in parts:
        yield from _sizes(part, homes)
    yield from _appliances(scenario, homes)
    yield from _floor_area(engine, parts)
    yield from _prices(engine, scenario, parts, homes)


def _part(name: str, role: str, datasheet: dict[str, Any], scenario: Scenario) -> _Part:
    section = "models"
    settings: dict[str, Any] = {}
    if name in scenario.agents and scenario.agents[name][0].role == role:  # `ev` names one of each
        section = "agents"
        settings = dict(scenario.agents[name][1])
    elif isinstance(entry := scenario.models.get(name), NativeEntry):
        settings = dict(entry.parameters)
    # A power that is not stated follows from a size, whose own warning is enough.
    stated = {k: v for k, v in settings.items() if v is not None or k.endswith("_kw")}
    numbers = {key: value for key, value in (datasheet | stated).items() if is_number(value)}
    return _Part(f"{section}.{name}", role, numbers)


def _sizes(part: _Part, homes: float) -> Iterator[str]:
    numbers = part.numbers
    for key, (most, slip) in _MOST.get(part.role, {}).items():
        limit = most * homes
        if (size := numbers.get(_SIZE_OF.get(key, ""), 0.0)) >= 1.0:
            limit = min(limit, _MOST_TIMES * size)
        if numbers.get(key, 0.0) > limit:
            yield slip.text(f"{part.place}.{key}", numbers[key], "large for this building")
    for key, (least, slip) in _LEAST.get(part.role, {}).items():
        if 0.0 < numbers.get(key, 0.0) < least:
            yield slip.text(f"{part.place}.{key}", numbers[key], "small")


def _appliances(scenario: Scenario, homes: float) -> Iterator[str]:
    for name, (kind, parameters) in scenario.agents.items():
        jobs = getattr(parameters, "appliances", None) if kind.role == "occupants" else None
        for job, settings in jobs.items() if isinstance(jobs, dict) else ():
            power_kw = getattr(settings, "power_kw", 0.0)
            if power_kw > _MOST_APPLIANCE_KW * homes:
                yield _W.text(f"agents.{name}.appliances.{job}.power_kw", power_kw, "large")


def _whole_run(engine: Engine) -> Instants:
    period = engine.boundary.period
    return np.array([period.start, period.end])


def _meters_kw(engine: Engine) -> dict[str, float]:
    """The mean of each meter over the run."""
    meters = {n: feed for n, feed in engine.boundary.feeds.items() if isinstance(feed, MeterFeed)}
    return {name: float(feed.sample(_whole_run(engine))[0, 0]) for name, feed in meters.items()}


def _suits_plant(mean_kw: float, parts: list[_Part]) -> bool:
    """Whether some device is sized for so large a meter."""
    keys = ("peak_kw", "rated_kw", "capacity_kw", "capacity_kwh", "import_limit_kw")
    sizes = [part.numbers.get(key, 0.0) for part in parts if part.role != "ev" for key in keys]
    return any(mean_kw / 4 <= size < max(_LEAST_IN_WATTS, 4 * mean_kw) for size in sizes)


def _meter_text(name: str, mean_kw: float, size: str, unit: str, factor: float) -> str:
    day_kwh = 24 * mean_kw
    amount = f"{day_kwh:,.0f}" if day_kwh > 1 else f"{day_kwh:.2g}"
    return (
        f"models.{name}: its file comes to {amount} kWh a day, which is unusually {size}. If the "
        f"file is in {unit}, that is {factor * day_kwh:,.1f} kWh a day: say so with `unit`."
    )


def _floor_area(engine: Engine, parts: list[_Part]) -> Iterator[str]:
    """Told only where both the household and the plant are those of a tenth of the area."""
    design = design_load(engine.descriptions, engine.boundary.site.mean_temperature_c)
    people = sum(part.numbers.get("people", 0.0) for part in parts if part.role == "occupants")
    if design is None or not people:
        return
    area = design.building.floor_area_m2
    is_empty = area >= max(_LEAST_FT2, _LEAST_FT2_PER_PERSON * people)
    if is_empty and design.load_kw / _FT2_PER_M2 < design.capacity_kw < design.load_kw:
        slip = _Slip("ft²", 1 / _FT2_PER_M2)
        size = f"large for {people:g} people and this plant"
        yield slip.text(f"models.{design.name}.floor_area_m2", round(area), size)


def _prices(engine: Engine, scenario: Scenario, parts: list[_Part], homes: float) -> Iterator[str]:
    """Those of electricity are judged where the tariff is read."""
    feed = engine.boundary.feeds.get("tariff")
    tariff = feed if isinstance(feed, TariffFeed) else None
    currency = tariff.currency if tariff else "EUR"
    rate = per_euro(currency)
    for part in parts:
        if (co2 := part.numbers.get("fuel_co2_kg_per_kwh", 0.0)) > USUAL_KG[1]:
            yield _Slip("grams").text(f"{part.place}.fuel_co2_kg_per_kwh", co2, "high")
        if part.role == "heater" and (efficiency := part.numbers.get("efficiency", 0.0)) > 1.0:
            yield (
                f"{part.place}.efficiency is {efficiency:g}, so it is on the net calorific value. "
                "Gas is billed by the gross value: unless your price and CO2 are for a net kWh, "
                f"write {efficiency / _GROSS_OVER_NET:.2f}."
            )
        if price := part.numbers.get("fuel_price_per_kwh"):
            place = f"{part.place}.fuel_price_per_kwh is {price:g} {currency} a kWh"
            if rate:
                yield from _fuel_price(place, price, rate)
            elif tariff:
                yield from _fuel_beside(place, price, tariff.sample(_whole_run(engine))[0, 0])
    if rate is None:
        return
    cents = _Slip("cents", 0.01)
    charges = {
        f"{p.place}.fuel_standing_per_day": p.numbers.get("fuel_standing_per_day", 0.0)
        for p in parts
    }
    charges["tariff.standing_per_day"] = tariff.standing_per_day if tariff else 0.0
    for place, charge in charges.items():
        if charge > _MOST_STANDING_EUR_PER_DAY * rate * homes:
            yield (
                cents.text(place, charge, "high")
                + f" If it is for a month, write {charge / 30.4:.2f}."
            )
    for part in parts:
        if (wear := part.numbers.get("wear_per_kwh", 0.0)) > _MOST_WEAR_EUR_PER_KWH * rate:
            yield cents.text(f"{part.place}.wear_per_kwh", wear, "high")
    yield from _plant_prices(scenario)


def _fuel_price(place: str, price: float, rate: float) -> Iterator[str]:
    if price > _MOST_FUEL_EUR_PER_L * rate:
        yield f"{place}, which is unusually high. {rewritten(price, rate)}."
    elif price > _MOST_FUEL_EUR_PER_KWH * rate:
        yield (
            f"{place}, which is unusually high. If that is the price of a m³ of gas or a litre of "
            f"oil, write about {price / 10:g}."
        )
    elif price < _LEAST_FUEL_EUR_PER_KWH * rate:
        yield f"{place}, which is unusually low. Give it in the tariff's currency."


def _fuel_beside(place: str, price: float, electricity: float) -> Iterator[str]:
    """In a currency that we do not know, the price of electricity gives the scale."""
    if 0.0 < _MOST_FUEL_OVER_ELECTRICITY * electricity < price:
        yield (
            f"{place}, which is {price / electricity:,.0f} times the price of electricity. "
            "Is it in cents, or per MWh or m³? Give the price of one kWh."
        )


def _plant_prices(scenario: Scenario) -> Iterator[str]:
    economics = scenario.settings.economics
    for device, key, unit in (("pv", "per_kw", "W"), ("battery", "per_kwh", "Wh")):
        price = getattr(getattr(economics.prices, device), key, 0.0) if economics else 0.0
        if 0.0 < price < _LEAST_PLANT_EUR_PER_KW:
            slip = _Slip(f"money per {unit}", 1e3)
            yield slip.text(f"economics.prices.{device}.{key}", price, "low")
