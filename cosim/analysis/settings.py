"""The scenario's `indicators` and `economics` keys."""

from itertools import pairwise
from typing import Self

from pydantic import field_validator, model_validator

from cosim.errors import InputError
from cosim.kernel.ports import unit_of
from cosim.settings import Duration, Settings, setting
from cosim.time import HOUR, Period


class Weights(Settings):
    """The weights of the six indices in `matching_index`. Only their ratios matter."""

    oef_e: float = setting(1.0, "Weight of the on-site fraction of electricity", ge=0)
    oem_e: float = setting(1.0, "Weight of the on-site matching of electricity", ge=0)
    oef_h: float = setting(1.0, "Weight of the on-site fraction of heat", ge=0)
    oem_h: float = setting(1.0, "Weight of the on-site matching of heat", ge=0)
    oef_c: float = setting(1.0, "Weight of the on-site fraction of cooling", ge=0)
    oem_c: float = setting(1.0, "Weight of the on-site matching of cooling", ge=0)

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if not any(vars(self).values()):
            raise ValueError("every weight is 0: raise at least one")
        return self


class SourceFactors(Settings):
    """Non-renewable source energy per kWh at the site's boundary."""

    electricity: float = setting(2.0, "Source energy in a kWh of imported electricity", ge=0)
    export: float | None = setting(
        None, "Source energy credited for a kWh of export; by default as for import", ge=0
    )
    gas: float = setting(1.1, "Source energy in a kWh of gas", ge=0)
    oil: float = setting(1.1, "Source energy in a kWh of heating oil", ge=0)
    biomass: float = setting(0.1, "Source energy in a kWh of biomass", ge=0)


class IndicatorSettings(Settings):
    """The scenario's `indicators`."""

    warm_up: Duration = setting("0d", "Elapsed time at the start that the indicators leave out")
    weights: Weights = setting({}, "Weights of the six indices in `matching_index`")
    source_factors: SourceFactors = setting({}, "Factors of the balance of source energy")
    grid_renewable_share: float = setting(
        0.0, "Renewable share of imported electricity", ge=0, le=1
    )
    onsite_co2_kg_per_kwh: float = setting(
        0.0, "CO₂ intensity of generation that is not exported", ge=0
    )


class Subsidised(Settings):
    """The keys of a subsidy, which is paid once and never exceeds the price."""

    subsidy: float = setting(0.0, "Subsidy on the first purchase, as an amount", ge=0)
    subsidy_share: float = setting(
        0.0, "Subsidy on the first purchase, as a share of its price: 0.3 is 30 %", ge=0, le=1
    )
    subsidy_cap: float | None = setting(
        None, "Most that `subsidy` and `subsidy_share` pay together; by default the price", ge=0
    )

    @model_validator(mode="after")
    def _check_subsidy(self) -> Self:
        if self.subsidy_cap and not {"subsidy", "subsidy_share"} & self.model_fields_set:
            raise ValueError("subsidy_cap alone pays nothing: add subsidy_share, such as 0.3")
        if 0.0 < self.subsidy < 1.0:
            raise ValueError(
                f"subsidy is an amount: for a share, write subsidy_share: {self.subsidy:g}"
            )
        return self


class LumpSum(Subsidised):
    """A price that does not depend on a size."""

    fixed: float = setting(0.0, "Part of the price that does not depend on the size", ge=0)
    life_years: int | None = setting(
        None, "Life until the item is bought again; by default `years`", ge=1
    )
    upkeep_per_year: float = setting(0.0, "Yearly upkeep, as a share of the price", ge=0, le=1)
    age_years: int | None = setting(
        None,
        "Age of an item that the house has already, and pays for only when its life ends; "
        "by default it is bought at the start",
        ge=0,
        le=200,
    )


class Price(LumpSum):
    """`fixed`, plus the price per unit times the size, or plus what the curve gives."""

    by_size: list[tuple[float, float]] = setting(
        [], "Price curve of [size, price] points, in place of a unit price"
    )

    @field_validator("by_size")
    @classmethod
    def _rising(cls, points: list[tuple[float, float]]) -> list[tuple[float, float]]:
        sizes = [0.0, *(size for size, _ in points)]
        if any(a >= b for a, b in pairwise(sizes)) or any(price < 0 for _, price in points):
            raise ValueError("give [size, price] pairs, with sizes that are positive and rise")
        return points

    @property
    def per_unit(self) -> float:
        """The price of one unit of size."""
        return float(sum(value for key, value in vars(self).items() if key.startswith("per_")))


class PowerPrice(Price):
    """The price of a device that is sized in kW."""

    per_kw: float = setting(0.0, "Price of a kW of rated output", ge=0)


class EnergyPrice(Price):
    """The price of a device that is sized in kWh."""

    per_kwh: float = setting(0.0, "Price of a kWh of capacity", ge=0)


class VolumePrice(Price):
    """The price of a device that is sized in litres."""

    per_l: float = setting(0.0, "Price of a litre", ge=0)


class AreaPrice(Price):
    """The price of a device that is sized in m²."""

    per_m2: float = setting(0.0, "Price of a square metre", ge=0)


class MassPrice(Price):
    """The price of a device that is sized in kg."""

    per_kg: float = setting(0.0, "Price of a kg of capacity", ge=0)


_PRICE_KINDS: dict[str, type[Price]] = {
    "kW": PowerPrice,
    "kWh": EnergyPrice,
    "l": VolumePrice,
    "m2": AreaPrice,
    "kg": MassPrice,
}


def price_kind(size: str) -> type[Price]:
    """The class of price that suits a role's size, such as `capacity_kwh`."""
    return _PRICE_KINDS.get(unit_of(size), Price)


class Prices(Settings):
    """By kind of device, whatever its name. A kind that the scenario lacks costs nothing."""

    # Any other key is a plug-in's role. The scenario checks those, once it knows its roles.
    model_config = Settings.model_config | {"extra": "allow"}

    pv: PowerPrice | None = setting(None, "Price of PV, by peak power")
    wind: PowerPrice | None = setting(None, "Price of a wind turbine, by largest output")
    heat_pump: PowerPrice | None = setting(None, "Price of a heat pump, by rated heat")
    heater: PowerPrice | None = setting(None, "Price of an electric heater, by rated heat")
    boiler: PowerPrice | None = setting(
        None, "Price of a boiler that burns fuel, by rated heat; by default that of `heater`"
    )
    battery: EnergyPrice | None = setting(None, "Price of a battery, by capacity")
    buffer_tank: VolumePrice | None = setting(None, "Price of a buffer tank, by volume")
    hot_water_tank: VolumePrice | None = setting(None, "Price of a hot-water tank, by volume")
    collector: AreaPrice | None = setting(None, "Price of a solar collector, by area")
    other: LumpSum | None = setting(None, "One lump sum; `economics.works` takes several")

    def of(self, key: str, size: str) -> Price | None:
        """The price of a role, if it has one, given its price key and the name of its size."""
        price = dict(self).get(key)
        if price is None or isinstance(price, Price):
            return price
        return price_kind(size).model_validate(price)


class Reference(Settings):
    """Two figures from the summary of the case to compare with."""

    cost_per_year: float = setting(..., "Yearly bill of the reference case")
    capital_cost: float = setting(0.0, "Capital cost of the reference case", ge=0)


class EconomicSettings(Subsidised):
    """The scenario's `economics`. Its subsidy is on all that the items' own leave to pay."""

    currency: str | None = setting(
        None, "Currency of the prices; a tariff in another earns a warning"
    )
    years: int = setting(25, "Period of the life-cycle cost", ge=1, le=100)
    discount_rate: float = setting(0.03, "Real discount rate a year: 0.03 is 3 %", ge=-0.2, le=0.5)
    price_rise_per_year: float = setting(
        0.0, "Real yearly rise in energy prices: 0.02 is 2 %", ge=-0.5, le=0.5
    )
    pv_ageing_per_year: float = setting(
        0.0, "Share of its output that PV loses each year", ge=0, le=0.2
    )
    prices: Prices = setting(
        {},
        "Installed prices in the tariff's currency; a plug-in's goes by its role",
    )
    works: dict[str, LumpSum | None] = setting(
        {}, "Lump sums under names of your choice, such as `insulation` or `radiators`"
    )
    reference: Reference | None = setting(None, "The case against which `payback_years` counts")


def check_warm_up(warm_up: int, period: Period) -> None:
    """Raises `InputError` if a warm-up of so many µs leaves no step of the period."""
    if warm_up > (period.steps - 1) * period.step:
        raise InputError(
            f"a warm-up of {warm_up / HOUR:g} h leaves nothing of a run of "
            f"{period.steps * period.step / HOUR:g} h. Shorten it, or lengthen the run.",
            key=("indicators", "warm_up"),
        )
