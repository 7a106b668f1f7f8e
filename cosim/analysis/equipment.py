"""What a house has that costs money: its devices and its building works, each with its price."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cosim.analysis.columns import Descriptions, all_records
from cosim.analysis.settings import EconomicSettings, LumpSum, Price, Prices, Subsidised
from cosim.log.records import Role

BOILER = "economics.prices.boiler"
"""The key that prices a heater which burns fuel."""


@dataclass(frozen=True)
class Item:
    """A device or a lump sum. A sweep's `cases.sqlite` holds it under these field names.

    Attributes:
        key: The dotted key that prices it, or would.
        label: Its name within a sentence.
        is_device: False for a lump sum.
        size: Of a device, if its datasheet tells.
        price: What it costs new, or None if the scenario does not say.
        subsidy: Its own, on the first purchase.
        life_years: As stated, or else the period of the life-cycle cost.
        upkeep_per_year: As a share of the price.
        age_years: If the house has it already.
        is_priced_as_heater: Whether it is a boiler with no price of its own.
    """

    key: str
    label: str
    is_device: bool = False
    size: float | None = None
    price: float | None = None
    subsidy: float = 0.0
    life_years: int = 0
    upkeep_per_year: float = 0.0
    age_years: int | None = None
    is_priced_as_heater: bool = False

    @property
    def outlay(self) -> float:
        """What is paid for it at the start, before subsidies."""
        return (self.price or 0.0) if self.age_years is None else 0.0


def price_of(price: Price, size: float | None) -> float:
    """What a device costs to buy. Of an unknown size, only the fixed part.

    A curve starts at the origin, and goes on along its last piece.
    """
    if size is None:
        return price.fixed
    if size == 0:
        return 0.0
    if not price.by_size:
        return price.fixed + price.per_unit * size
    sizes, costs = np.array([(0.0, 0.0), *price.by_size]).T
    slope = max((costs[-1] - costs[-2]) / (sizes[-1] - sizes[-2]), 0.0)
    return price.fixed + float(np.interp(size, sizes, costs) + slope * max(size - sizes[-1], 0.0))


def subsidy_on(cost: float, terms: Subsidised) -> float:
    """The amount plus the share of the cost, up to the cap, and never more than the cost."""
    cap = cost if terms.subsidy_cap is None else min(terms.subsidy_cap, cost)
    return min(terms.subsidy + terms.subsidy_share * cost, cap)


def items_of(
    settings: EconomicSettings, descriptions: Descriptions, plug_ins: Sequence[Role]
) -> list[Item]:
    """Every device that has a size or a price, and then the lump sums.

    Args:
        settings: The scenario's `economics`.
        descriptions: Of its models and agents.
        plug_ins: The roles that its plug-ins bring.
    """
    items = [
        item
        for role in all_records(descriptions, plug_ins)
        if role in plug_ins or _price_key(role) in Prices.model_fields
        for item in _devices(role, descriptions, settings)
    ]
    sums = {("economics.prices.other", "lump sum"): settings.prices.other}
    for name, work in settings.works.items():
        sums[f"economics.works.{name}", name.replace("_", " ")] = work
    for (key, label), terms in sums.items():
        if terms:
            items.append(_priced(Item(key, label), terms.fixed, terms, settings.years))
    return items


def _price_key(role: Role) -> str:
    return role.price_key or role.name


def _devices(role: Role, descriptions: Descriptions, settings: EconomicSettings) -> Iterator[Item]:
    prices = settings.prices
    key = _price_key(role)
    label = role.label if role.label.isupper() else role.label[0].lower() + role.label[1:]
    for name, description in descriptions:
        size = role.sizes.get(name)
        if description.role != role.name or size == 0:
            continue
        item = Item(f"economics.prices.{key}", label, is_device=True, size=size)
        price = prices.of(key, role.size)
        if role.name == "heater" and _burns_fuel(description.datasheet):
            borrows = price is not None and prices.boiler is None
            item = replace(item, key=BOILER, label="boiler", is_priced_as_heater=borrows)
            price = prices.boiler or price
        if price is None:
            yield item
        elif size is None and not price.fixed and (price.per_unit or price.by_size):
            yield item  # a price by size says nothing of a measured series
        else:
            yield _priced(item, price_of(price, size), price, settings.years)


def _burns_fuel(sheet: Mapping[str, Any]) -> bool:
    return bool(sheet.get("fuel", "electricity") != "electricity")


def _priced(item: Item, price: float, terms: LumpSum, years: int) -> Item:
    """What is there already and has no stated life lasts the period out."""
    return replace(
        item,
        price=price,
        subsidy=subsidy_on(price, terms) if terms.age_years is None else 0.0,
        life_years=terms.life_years or years + (terms.age_years or 0),
        upkeep_per_year=terms.upkeep_per_year,
        age_years=terms.age_years,
    )
