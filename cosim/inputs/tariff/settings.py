"""The scenario's `tariff` key."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from cosim.dates import HOLIDAY, parse_days, parse_months, parse_season
from cosim.inputs.tables.settings import SeriesFile
from cosim.settings import Duration, Hours, Settings, parse_hours, parse_time_of_day, setting
from cosim.time import DAY, MINUTE

_OneOrMore = str | list[str]
Days = Annotated[tuple[int, ...], BeforeValidator(parse_days, json_schema_input_type=_OneOrMore)]
Months = Annotated[
    tuple[int, ...],
    BeforeValidator(parse_months, json_schema_input_type=int | str | list[int | str]),
]
Season = Annotated[tuple[int, int], BeforeValidator(parse_season, json_schema_input_type=str)]


def _one_or_more_hours(value: object) -> object:
    if isinstance(value, list):
        return value
    spans = str(value).split(",")
    for span in spans:
        parse_hours(span)  # fails here, so that the message names no list index
    return spans


DailyHours = Annotated[
    list[Hours], BeforeValidator(_one_or_more_hours, json_schema_input_type=_OneOrMore)
]


def _number(value: object, other_forms: str) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(str(value))):
            return number
    except ValueError:
        pass
    raise ValueError(f"write a number per kWh such as 0.30, or {other_forms}")


def _number_or_day(value: object) -> float | tuple[float, ...]:
    if not isinstance(value, list | tuple):
        return _number(value, "a list of 24 for the hours from 00:00")
    if len(value) not in (24, 48, 96):
        raise ValueError(
            f"the list has {len(value)} prices. Give 24 for the hours from 00:00, or 48 or 96 "
            "for half or quarter hours"
        )
    return tuple(_number(item, f"mend '{item}' in the list") for item in value)


DayPrice = Annotated[float | tuple[float, ...], BeforeValidator(_number_or_day)]


class PricePeriod(Settings):
    """A price for the times that meet all of its conditions."""

    price: DayPrice = setting(
        ..., "Price per kWh in this period: a number, or a list of 24 from 00:00"
    )
    hours: DailyHours | None = setting(
        None, "Hours of the day in which the price holds, such as 22:00-07:00, or a list of these"
    )
    days: Days | None = setting(
        None, "Days on which the price holds: weekdays, weekends, holidays, sat, mon-thu, or a list"
    )
    months: Months | None = setting(
        None, "Months in which the price holds, such as nov-mar or [6, 7, 8]"
    )
    season: Season | None = setting(
        None, "First and last day on which the price holds, such as 15 Jun - 15 Sep"
    )
    summer_time: bool | None = setting(
        None, "Whether the price holds only on summer time (true) or only off it (false)"
    )


class TimeOfUse(Settings):
    """Prices by the clock and the calendar."""

    periods: list[PricePeriod] = setting(
        ..., "Periods with their prices; the first that matches a time gives its price"
    )
    otherwise: DayPrice | None = setting(None, "Price per kWh at the times that no period matches")


def _every_day(prices: object) -> TimeOfUse:
    return TimeOfUse(periods=[], otherwise=_number_or_day(prices))


def _number_or_periods(value: object) -> object:
    if isinstance(value, list | tuple):
        return _every_day(value)
    if isinstance(value, dict | TimeOfUse):
        return TimeOfUse.model_validate(value)
    return _number(value, "{periods: [...], otherwise: PRICE}")


def _time_or_in_advance(value: object) -> int | None:
    if value == "in_advance":
        return None
    try:
        return parse_time_of_day(value)
    except ValueError:
        raise ValueError(
            "write the time at which the next day's values appear, such as 13:00, or in_advance "
            "if the whole file is known from the start"
        ) from None


Publication = Annotated[
    int | None, BeforeValidator(_time_or_in_advance, json_schema_input_type=str)
]


class PriceFile(SeriesFile):
    """A dated series, charged as (value × factor + add_per_kwh) × (1 + VAT)."""

    factor: float = setting(1.0, "Factor on the file's prices: a share, or an exchange rate")
    add_per_kwh: Annotated[float | TimeOfUse, BeforeValidator(_number_or_periods)] = setting(
        0.0,
        "Levies, grid fees and margin added to the file's prices before VAT: a number, or periods",
    )
    vat_pct: float = setting(
        0.0, "Value-added tax on the file's prices and on `add_per_kwh`", ge=0, le=100
    )
    published: Publication = setting(
        "13:00",
        "Time on the run's clock at which the MPC learns the file's next day; `in_advance` if it "
        "knows the whole file",
    )


def _by_shape(value: object) -> object:
    """Choose the form first, so that a mistake is reported once and not once per form."""
    if isinstance(value, PriceFile | TimeOfUse):
        return value
    if isinstance(value, list | tuple):
        return _every_day(value)
    if not isinstance(value, dict):
        return _number(value, "a list of 24, {file: NAME}, or {periods: [...], otherwise: PRICE}")
    if "file" in value and "periods" in value:
        raise ValueError("give file or periods. To add periods to a file, use add_per_kwh")
    by_clock = "file" not in value and value.keys() & TimeOfUse.model_fields.keys()
    return (TimeOfUse if by_clock else PriceFile).model_validate(value)


Price = Annotated[float | TimeOfUse | PriceFile, BeforeValidator(_by_shape)]


def _whole_windows(window: int) -> int:
    if window < MINUTE or DAY % window:
        raise ValueError("write a time from 1min up that divides the day, such as 15min or 1h")
    return window


def _country(code: object) -> object:
    return "NO" if code is False else code  # YAML 1.1 reads Norway as false


class TariffSettings(Settings):
    """What electricity costs, earns and emits."""

    buy: Price = setting(..., "Import price per kWh: a number, a list of 24, a file or periods")
    sell: Price = setting(0.0, "Export price per kWh: a number, a list of 24, a file or periods")
    co2_kg_per_kwh: Price = setting(
        0.0, "CO₂ intensity of the grid: a number, a list of 24, a file or periods"
    )
    currency: str | None = setting(
        None, "Currency of the prices, such as GBP; by default that of the price file, or EUR"
    )
    net_metering: bool = setting(
        False, "Whether export earns the import price, up to each year's import"
    )
    standing_per_day: float = setting(0.0, "Fixed daily charge for the grid connection")
    peak_per_kw: float = setting(0.0, "Monthly charge on the month's highest import", ge=0)
    peak_window: Annotated[Duration, AfterValidator(_whole_windows)] = setting(
        "15min", "Time over which import is averaged for the peak charge"
    )
    holidays: Annotated[str | None, BeforeValidator(_country)] = setting(
        None, "Country or region, such as NL or DE-BY, whose public holidays count as Sundays"
    )

    @model_validator(mode="after")
    def _holidays_need_a_country(self) -> Self:
        if not self.holidays and any(HOLIDAY in (p.days or ()) for p in self.all_periods()):
            raise ValueError("a period is for holidays: name the country, as in holidays: NL")
        return self

    def all_periods(self) -> list[PricePeriod]:
        prices = (self.buy, self.sell, self.co2_kg_per_kwh)
        by_clock = (p.add_per_kwh if isinstance(p, PriceFile) else p for p in prices)
        return [period for p in by_clock if isinstance(p, TimeOfUse) for period in p.periods]
