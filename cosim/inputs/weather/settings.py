"""The scenario's `weather` and `site` keys."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cosim.inputs.tables.settings import DateOrder, DecimalMark, Label, Stamps, ZoneName
from cosim.settings import Settings, setting


class SiteSettings(Settings):
    """Where the building stands, if not where the weather file says."""

    latitude: float | None = setting(None, "Latitude of the site, in degrees north", ge=-90, le=90)
    longitude: float | None = setting(
        None, "Longitude of the site, in degrees east", ge=-180, le=180
    )
    elevation_m: float | None = setting(
        None, "Height of the site above sea level", ge=-500, le=9000
    )


Celsius = Annotated[float, Field(ge=-70, le=45)]
Kelvin = Annotated[float, Field(ge=0, le=30)]
Irradiation = Annotated[float, Field(ge=0, le=12)]
Percent = Annotated[float, Field(ge=1, le=100)]
Speed = Annotated[float, Field(ge=0, le=30)]


def _twelve(default: Any, description: str) -> Any:
    return Field(default, description=description, min_length=12, max_length=12)


class MonthlyClimate(Settings):
    """Twelve values of each figure, from January to December. The defaults are our assumptions."""

    mean_temperature_c: list[Celsius] = _twelve(
        ..., "Mean air temperature of each month, from January"
    )
    ghi_kwh_m2_day: list[Irradiation] = _twelve(
        ..., "Mean daily global horizontal irradiation of each month"
    )
    daily_range_k: list[Kelvin] = _twelve(
        [8.0] * 12, "Mean daily range of the air temperature in each month"
    )
    daily_mean_sd_k: list[Kelvin] = _twelve(
        [2.8] * 12, "Standard deviation of the daily mean temperatures in each month"
    )
    daily_ghi_sd_kwh_m2: list[Irradiation] | None = _twelve(
        None,
        "Standard deviation of the daily irradiation in each month; by default it follows from "
        "the clearness",
    )
    relative_humidity_pct: list[Percent] = _twelve(
        [70.0] * 12, "Mean relative humidity of each month"
    )
    wind_m_s: list[Speed] = _twelve(
        [3.0] * 12, "Mean wind speed of each month, 10 m above the ground"
    )


ColumnKey = Literal[
    "temperature", "ghi", "dni", "dhi", "humidity", "dew_point", "wind", "pressure", "infrared"
]
Shortcoming = Literal[
    "no_humidity", "no_wind", "no_direct", "part_year", "sunshine_offset", "distant_site"
]


class WeatherSettings(Settings):
    """Exactly one of `file`, `sample` and `synthetic`."""

    file: Path | None = setting(None, "A weather file; its format is recognised by its content")
    sample: Literal["greensboro"] | None = setting(
        None, "A real typical year that comes with pvlib"
    )
    synthetic: str | MonthlyClimate | None = setting(
        None, "A year made from monthly figures: a bundled site's name, or your own twelve months"
    )
    shift_min: float = setting(
        0.0, "Time by which all the weather is moved later; negative for earlier", ge=-1440, le=1440
    )
    interpolate: bool = setting(
        True,
        "Whether temperature, humidity and wind change smoothly; if false, each holds for its row",
    )
    accept: list[Shortcoming] = setting(
        [], "Shortcomings of the data that you know of, and want no warning about"
    )
    typical_year: int | None = setting(
        None, "Year of a dated weather file that serves for any dates", ge=1800, le=2200
    )
    timezone: ZoneName | None = setting(None, "Clock of a plain table's times without UTC offset")
    stamps: Stamps | None = setting(None, "Whether a plain table's times start or end their rows")
    date_order: DateOrder | None = setting(
        None, "Order of a plain table's dates, where one such as 01/02/03 leaves doubt"
    )
    decimal: DecimalMark | None = setting(
        None, "Decimal mark of a plain table, where a number such as 1,234 leaves doubt"
    )
    sheet: Label | None = setting(None, "Worksheet that holds the weather, if several hold data")
    columns: dict[ColumnKey, Label] = setting(
        {}, "A plain table's headings, where they are not recognised or several fit"
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(source is not None for source in (self.file, self.sample, self.synthetic)) != 1:
            raise ValueError("give exactly one of file, sample and synthetic")
        return self
