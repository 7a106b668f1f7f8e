"""What every format's reader hands over: rows as the file states them, not yet repaired."""

from dataclasses import dataclass, field, replace
from enum import Enum

from cosim.inputs.weather.settings import SiteSettings
from cosim.plain import Floats, Instants


class Quantity(Enum):
    """What a column may hold, in the unit of its name, with the range that we take as possible."""

    TEMPERATURE_C = ("air temperature", -90.0, 60.0)
    DEW_POINT_C = ("dew point", -100.0, 45.0)
    HUMIDITY_PCT = ("relative humidity", 0.0, 110.0)
    PRESSURE_PA = ("pressure", 31_000.0, 120_000.0)
    WIND_M_S = ("wind speed", 0.0, 75.0)
    CLOUD_TENTHS = ("cloud cover", 0.0, 10.0)
    INFRARED_W_M2 = ("sky radiation", 40.0, 700.0)
    # Pyranometers read below zero at night.
    GHI_W_M2 = ("global horizontal irradiance", -30.0, 1600.0)
    DNI_W_M2 = ("direct irradiance", -30.0, 1420.0)
    DHI_W_M2 = ("diffuse irradiance", -30.0, 1200.0)
    IN_PLANE_W_M2 = ("in-plane irradiance", -30.0, 1800.0)

    def __init__(self, label: str, lowest: float, highest: float) -> None:
        self.label = label
        self.lowest = lowest
        self.highest = highest


IRRADIANCES = (Quantity.GHI_W_M2, Quantity.DNI_W_M2, Quantity.DHI_W_M2, Quantity.IN_PLANE_W_M2)


@dataclass(frozen=True)
class Column:
    place: str  # as a message names it: "column 7" or "column 'T2m'"
    values: Floats  # NaN where a cell is empty


@dataclass(frozen=True)
class Location:
    """As much as is known of where the data is from."""

    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    utc_offset_h: float | None = None  # of standard time there
    station: str = ""

    def overridden_by(self, stated: SiteSettings) -> "Location":
        return replace(self, **stated.model_dump(exclude_none=True))


@dataclass(frozen=True)
class Reading:
    """Times are in µs. The defaults are EPW's: readings at the end of each row's interval."""

    format: str
    location: Location
    starts: Instants  # of the rows, on the file's clock
    utc_offset: int  # of that clock
    lines: Instants  # the rows' line numbers
    columns: dict[Quantity, Column]
    centre: int | None = None  # after a row's start, of irradiance that is a reading at an instant
    read_after: int | None = None  # after a row's start, of the other readings
    any_year: bool = False  # the format is meant for use in any year
    has_years: bool = True
    plane_deg: tuple[float, float] = (0.0, 180.0)  # tilt and azimuth of in-plane irradiance
    warnings: list[str] = field(default_factory=list)
