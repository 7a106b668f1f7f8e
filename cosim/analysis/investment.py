"""One run as an investment over another: what it buys, what it saves, and what is left unpriced."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cosim.analysis.economics import beyond_life, payback_years
from cosim.analysis.equipment import BOILER, Item, items_of
from cosim.analysis.settings import EconomicSettings
from cosim.log.records import Segment

_RATED_ROOM_C = 20.0  # at which an emitter's heat is rated
# Figures that differ by a smaller share count as equal. Our assumptions.
_SAME_SIZE = 0.005
_SAME_LOSS = 0.02  # heat losses this close are those of one building
_NOTICED_MONEY = 0.005


@dataclass(frozen=True)
class Emitter:
    """The size of a building's radiators, floor or fan coils, as its datasheet gives it.

    Attributes:
        building: The name of the model.
        kind: The building's key `emitter`, or empty if the scenario does not state it.
        kw: Its rated heat.
        water_c: The mean temperature of its water at that heat.
        exponent: The power of the water's excess over the room with which its heat grows.
        is_stated: False if it was sized to suit the building.
    """

    building: str
    kind: str
    kw: float
    water_c: float
    exponent: float
    is_stated: bool

    def __str__(self) -> str:
        return f"{self.kw:.1f} kW at {self.water_c:.3g} °C"

    def is_resized_from(self, other: "Emitter") -> bool:
        """Whether its size differs though nobody asked for another size or another kind."""
        is_replaced = self.kind != other.kind and self.water_c != other.water_c
        return not (self.is_stated or is_replaced or self.is_as_large_as(other))

    def keys_to_keep(self, other: "Emitter") -> str:
        """The scenario keys that would give it the size of the other."""
        keys = f"models.{self.building}.emitter_kw: {other.kw:.4g}"
        if self.water_c != other.water_c:
            keys += f" and models.{self.building}.emitter_water_c: {other.water_c:g}"
        return keys

    def is_as_large_as(self, other: "Emitter") -> bool:
        """Whether both give the same heat from the same water."""
        return math.isclose(self.kw_at(other.water_c), other.kw, rel_tol=_SAME_SIZE)

    def kw_at(self, water_c: float) -> float:
        """Its heat at another mean temperature of the water."""
        excess = (water_c - _RATED_ROOM_C) / (self.water_c - _RATED_ROOM_C)
        return self.kw * math.pow(excess, self.exponent)


@dataclass(frozen=True)
class House:
    """What a comparison needs to know of a run, besides its summary.

    Attributes:
        items: Its devices and lump sums.
        terms: The years, discount rate and price rise of its life-cycle cost.
        heat_loss_w_k: Of its buildings, if their datasheets tell.
        emitters: Of those of its buildings that heat with water.
        car_kwh: The capacities of its cars, which have no key under `economics.prices`.
    """

    items: list[Item]
    terms: tuple[int, float, float]
    heat_loss_w_k: float | None
    emitters: list[Emitter]
    car_kwh: list[float]

    @property
    def lump_sums(self) -> float:
        """What it spends at the start on other things than devices."""
        return sum(item.outlay for item in self.items if not item.is_device)

    def differs_in_heat_loss(self, other: "House") -> bool:
        """Whether both heat losses are known, and tell of different buildings."""
        if not (self.heat_loss_w_k and other.heat_loss_w_k):
            return False
        return not math.isclose(self.heat_loss_w_k, other.heat_loss_w_k, rel_tol=_SAME_LOSS)

    def under(self, key: str) -> list[Item]:
        """The items that one key prices."""
        return [item for item in self.items if item.key == key]


def house_of(segment: Segment) -> House:
    """The house of a run, from the last segment of its log."""
    settings = EconomicSettings(**segment.scenario.get("economics") or {})
    buildings = {name: d.datasheet for name, d in segment.descriptions if d.role == "building"}
    losses = [sheet["heat_loss_w_k"] for sheet in buildings.values() if sheet.get("heat_loss_w_k")]
    emitters = [
        Emitter(
            name,
            str(segment.scenario["models"].get(name, {}).get("emitter", "")),
            sheet["emitter_kw"],
            sheet["emitter_water_c"],
            sheet.get("emitter_exponent", 1.0),
            sheet.get("is_emitter_stated", True),
        )
        for name, sheet in buildings.items()
        if sheet.get("emitter_kw") and (sheet.get("emitter_water_c") or 0.0) > _RATED_ROOM_C
    ]
    cars = [d.datasheet.get("capacity_kwh", 0.0) for _, d in segment.descriptions if d.role == "ev"]
    return House(
        items_of(settings, segment.descriptions, segment.roles),
        (settings.years, settings.discount_rate, settings.price_rise_per_year),
        sum(losses) if losses else None,
        emitters,
        sorted(cars),
    )


def changed_emitters(house: House, reference: House) -> list[tuple[Emitter, Emitter]]:
    """Each emitter of another size than the reference's, with the reference's."""
    return [
        (own, other)
        for own in house.emitters
        for other in reference.emitters
        if own.building == other.building and not own.is_as_large_as(other)
    ]


def bought_beyond(house: House, reference: House) -> list[Item]:
    """The items on which a house spends more than the reference, before or after subsidies."""

    def spends_more(key: str) -> bool:
        own, other = house.under(key), reference.under(key)
        more = sum(item.outlay for item in own) - sum(item.outlay for item in other)
        aid = sum(item.subsidy for item in own) - sum(item.subsidy for item in other)
        return max(more, more - aid) > _NOTICED_MONEY

    return [item for item in house.items if item.outlay and spends_more(item.key)]


def price_gaps(house: House, reference: House) -> list[str]:
    """A sentence for each difference between two houses that their prices do not cover."""
    found = []
    for key in dict.fromkeys(item.key for item in (*house.items, *reference.items)):
        own, other = house.under(key), reference.under(key)
        if _sizes(own) == _sizes(other):
            continue
        label = (own or other)[0].label
        if any(item.price is None for item in own + other):
            found.append(f"The {label} differs and has no price, so it counts as free. Give {key}.")
        elif any(item.age_years is not None for item in own):
            found.append(
                f"The {label} differs, yet counts as free since it has an age. "
                f"If it is new, set {key}.age_years to null."
            )
        elif any(item.is_priced_as_heater for item in own + other):
            found.append(f"The boiler is priced as an electric heater. Give {BOILER}.")
    if house.lump_sums == reference.lump_sums and (works := _works(house, reference)):
        found.append(
            f"No price covers the change in {' and '.join(works)}, so it counts as free. "
            "Give a lump sum, such as economics.works.refit: {fixed: 9000, life_years: 30}."
        )
    return found


def _sizes(items: list[Item]) -> list[float]:
    return sorted(round(item.size or 0.0, 6) for item in items)


def _works(house: House, reference: House) -> list[str]:
    """An emitter that only shrinks with the heat loss is not one that somebody has bought."""
    found = []
    if house.differs_in_heat_loss(reference):
        found.append("the building's heat loss")
    pairs = changed_emitters(house, reference)
    if any(own.is_stated or own.water_c != other.water_c for own, other in pairs):
        found.append("the emitter")
    if house.car_kwh != reference.car_kwh:
        found.append("the car")
    return found


@dataclass(frozen=True)
class Investment:
    """What a run costs and saves against a reference.

    Attributes:
        extra_capital_cost: After subsidies.
        saving_per_year: On the first year's bill.
        extra_life_cycle_cost: None if the two are worked out on different terms.
        rise_per_year: The share by which the saving grows.
        bought: What the extra capital buys.
    """

    extra_capital_cost: float
    saving_per_year: float
    extra_life_cycle_cost: float | None
    rise_per_year: float
    bought: list[Item]

    @property
    def payback_years(self) -> float | None:
        """None if there is no extra capital, and infinity if it is never recovered."""
        if self.extra_capital_cost < _NOTICED_MONEY:
            return None
        return payback_years(self.extra_capital_cost, self.saving_per_year, self.rise_per_year)

    @property
    def remark(self) -> str:
        """Words, to follow a subject, for a payback that comes too late or never."""
        years = self.payback_years
        if years is None:
            return ""
        if math.isfinite(years):
            return beyond_life(years, self.bought)
        if self.saving_per_year > 0:
            return "never pays back, since energy prices fall"
        return "never pays back, since it is no cheaper to run"


def investment_in(
    summary: Mapping[str, Any],
    baseline: Mapping[str, Any],
    house: House | None,
    reference: House | None,
) -> Investment | None:
    """Set one run against another.

    Args:
        summary: Of the run.
        baseline: The summary of the reference.
        house: Of the run; None for a sweep's case that an earlier release ran.
        reference: The house of the reference, or None likewise.

    Returns:
        None unless both have a bill and a capital cost, in one currency.
    """
    needed = {"capital_cost", "cost_per_year"}
    if needed - summary.keys() or needed - baseline.keys():
        return None
    if summary.get("currency") != baseline.get("currency"):
        return None
    extra_life_cycle_cost = None
    if house and reference and house.terms == reference.terms:
        extra_life_cycle_cost = summary["life_cycle_cost"] - baseline["life_cycle_cost"]
    return Investment(
        summary["capital_cost"] - baseline["capital_cost"],
        baseline["cost_per_year"] - summary["cost_per_year"],
        extra_life_cycle_cost,
        summary["price_rise_per_year"],
        bought_beyond(house, reference) if house and reference else [],
    )
