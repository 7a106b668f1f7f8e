"""The scenario's `indicators` and `economics` keys."""

from itertools import pairwise
from typing import Self

from pydantic import field_validator, model_validator

from cosim.errors import InputError
from cosim.settings import Duration, Settings, setting
from cosim.time import HOUR, Period


class Weights(Settings):
    """Only their ratios matter."""

    oef_e: float = setting(1.0, "Of the on-site fraction of electricity", ge=0)
    oem_e: float = setting(1.0, "Of the on-site matching of electricity", ge=0)
    oef_h: float = setting(1.0, "Of the on-site fraction of heat", ge=0)
    oem_h: float = setting(1.0, "Of the on-site matching of heat", ge=0)
    oef_c: float = setting(1.0, "Of the on-site fraction of cooling", ge=0)
    oem_c: float = setting(1.0, "Of the on-site matching of cooling", ge=0)

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if not any(vars(self).values()):
            raise ValueError("every weight is 0: raise at least one")
        return self


class SourceFactors(Settings):
    """Non-renewable source energy per kWh at the site's boundary."""

    electricity: float = setting(2.0, "Of imported electricity", ge=0)
    export: float | None = setting(None, "Credit for export; by default as for import", ge=0)
    gas: float = setting(1.1, "Of gas", ge=0)
    biomass: float = setting(0.1, "Of biomass", ge=0)


class IndicatorSettings(Settings):
    warm_up: Duration = setting("0d", "Elapsed time at the start that the indicators leave out")
    weights: Weights = setting({}, "Of the six indices in `matching_index`")
    source_factors: SourceFactors = setting({}, "For the balance of source energy")
    grid_renewable_share: float = setting(0.0, "Of imported electricity", ge=0, le=1)
    onsite_co2_kg_per_kwh: float = setting(0.0, "Of generation that is not exported", ge=0)


class LumpSum(Settings):
    fixed: float = setting(0.0, "Part of the price that does not depend on the size", ge=0)
    life_years: int | None = setting(None, "Until it is bought again; by default `years`", ge=1)
    upkeep_per_year: float = setting(0.0, "As a share of the price", ge=0, le=1)


class Price(LumpSum):
    """`fixed`, plus the price per unit times the size, or plus what the curve gives."""

    by_size: list[tuple[float, float]] = setting(
        [], "[size, price] points, in place of a unit price"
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
        return float(sum(value for key, value in vars(self).items() if key.startswith("per_")))


class PowerPrice(Price):
    per_kw: float = setting(0.0, "Price of a kW of rated output", ge=0)


class EnergyPrice(Price):
    per_kwh: float = setting(0.0, "Price of a kWh of capacity", ge=0)


class VolumePrice(Price):
    per_l: float = setting(0.0, "Price of a litre", ge=0)


class AreaPrice(Price):
    per_m2: float = setting(0.0, "Price of a square metre", ge=0)


class Prices(Settings):
    """By kind of device, whatever its name. A kind that the scenario lacks costs nothing."""

    pv: PowerPrice | None = setting(None, "By peak power")
    wind: PowerPrice | None = setting(None, "By largest output")
    heat_pump: PowerPrice | None = setting(None, "By rated heat")
    heater: PowerPrice | None = setting(None, "Backup heater or boiler, by rated heat")
    battery: EnergyPrice | None = setting(None, "By capacity")
    buffer_tank: VolumePrice | None = setting(None, "By volume")
    hot_water_tank: VolumePrice | None = setting(None, "By volume")
    collector: AreaPrice | None = setting(None, "By area")
    other: LumpSum | None = setting(None, "Anything else, such as insulation")


class Reference(Settings):
    """Two figures from the summary of the case to compare with."""

    cost_per_year: float = setting(..., "Its yearly bill")
    capital_cost: float = setting(0.0, "Its capital cost", ge=0)


class EconomicSettings(Settings):
    currency: str | None = setting(None, "Of the prices; a tariff in another earns a warning")
    years: int = setting(25, "Period of the life-cycle cost", ge=1, le=100)
    discount_rate: float = setting(0.03, "Real, a year: 0.03 is 3 %", ge=-0.2, le=0.5)
    price_rise_per_year: float = setting(0.0, "Of energy, real: 0.02 is 2 %", ge=-0.5, le=0.5)
    pv_ageing_per_year: float = setting(0.0, "Share of its output that PV loses", ge=0, le=0.2)
    prices: Prices = setting({}, "Installed, in the tariff's currency")
    reference: Reference | None = setting(None, "The case against which `payback_years` counts")


def check_warm_up(warm_up: int, period: Period) -> None:
    if warm_up > (period.steps - 1) * period.step:
        raise InputError(
            f"a warm-up of {warm_up / HOUR:g} h leaves nothing of a run of "
            f"{period.steps * period.step / HOUR:g} h. Shorten it, or lengthen the run.",
            key=("indicators", "warm_up"),
        )
