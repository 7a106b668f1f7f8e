"""Which column of a plain table holds which quantity, and in what unit."""

import re
import unicodedata
from dataclasses import dataclass

from cosim.inputs.weather.reading import Quantity
from cosim.inputs.weather.settings import ColumnKey


@dataclass(frozen=True)
class Unit:
    name: str
    pattern: str  # over `words`
    factor: float = 1.0
    zero: float = 0.0  # the reading at which the quantity is zero
    per_row: bool = False  # an energy; `factor` gives Wh/m²


@dataclass(frozen=True)
class Heading:
    quantity: Quantity
    names: str  # patterns over `words`
    unless: str
    units: tuple[Unit, ...]  # the first is the usual one


# The factors follow from the units' definitions.
_DEGREES = (
    Unit("°C", r"(deg(rees?)? ?|o)?c|celsius"),
    Unit("°F", r"(deg(rees?)? ?)?f|fahrenheit", 5 / 9, 32.0),
    Unit("K", r"k|kelvin", 1.0, 273.15),
)
_AREA = r" ?(per )?(m ?2|qm|sqm)"
_LIGHT = (
    Unit("W/m²", rf"w(atts?)?{_AREA}"),
    Unit("kW/m²", rf"kw{_AREA}", 1000.0),
    Unit("Wh/m²", rf"wh{_AREA}", per_row=True),
    Unit("kWh/m²", rf"kwh{_AREA}", 1000.0, per_row=True),
    Unit("J/cm²", r"j ?cm ?2", 10_000 / 3600, per_row=True),
    Unit("J/m²", rf"j{_AREA}", 1 / 3600, per_row=True),
    Unit("kJ/m²", rf"kj{_AREA}", 1 / 3.6, per_row=True),
    Unit("MJ/m²", rf"mj{_AREA}|mj hr", 1000 / 3.6, per_row=True),
)
_SPEEDS = (
    Unit("m/s", r"m ?s( 1)?|mps"),
    Unit("km/h", r"km ?h|kph", 1 / 3.6),
    Unit("mph", r"mph|mp h", 0.44704),
    Unit("knots", r"kn|kts?|knots?", 1852 / 3600),
)
_PRESSURES = (
    Unit("Pa", "pa"),
    Unit("hPa", "hpa|mbar|mb", 100.0),
    Unit("kPa", "kpa", 1000.0),
    Unit("inHg", "in ?hg", 3386.39),
    Unit("mmHg", "mm ?hg", 133.322),
)
_NOT_ON_THE_LEVEL = (
    r"clear ?sky|tilted|plane|poa|extra\w*|terrestrial|uv|net|reflected|instant|toa|clrsky"
)

HEADINGS: dict[ColumnKey, Heading] = {
    "temperature": Heading(
        Quantity.TEMPERATURE_C,
        r"\w*temp(eratu\w*)?|t ?(2 ?m|a|air|amb|out|ext|e)?|dry ?bulb|outdoor|outside|ambient",
        r"dew\w*|taupunkt\w*|soil|ground|boden\w*|sky|apparent|feels|wet\w*|in(door|side)|room|"
        r"module|cell|water|min\w*|max\w*|\w*humidity|wind",
        _DEGREES,
    ),
    "dew_point": Heading(
        Quantity.DEW_POINT_C,
        r"dew ?(point)?|taupunkt\w*|td|tdew|t2mdew|d2m|dwpt",
        "depression",
        _DEGREES,
    ),
    "humidity": Heading(
        Quantity.HUMIDITY_PCT,
        r"rh(um|2m)?|\w*humid(ity|ite)|\w*feuchte|\w*feuchtigkeit|humedad|\w*vochtigheid",
        r"specific|absolute|ratio|in(door|side)",
        (Unit("%", "pct|percent"),),
    ),
    "wind": Heading(
        Quantity.WIND_M_S,
        r"wind ?(speed|geschwindigkeit|snelheid)?|ws(pd|10m)?|vent|viento",
        r"dir\w*|gusts?|chill|deg(rees)?|max\w*|(50|80|100|120|180) ?m",
        _SPEEDS,
    ),
    "pressure": Heading(
        Quantity.PRESSURE_PA, r"pressure|\w*druck|ps|sp", r"msl|sea|vapou?r", _PRESSURES
    ),
    "ghi": Heading(
        Quantity.GHI_W_M2,
        r"ghi|glob\w*|g ?h|short ?wave|solar\w*|(ir)?radia\w+|\w*strahlung|straling|rayonnement|"
        r"swgdn|ssrd|allsky sfc sw dwn",
        rf"dir\w*|beam|dif\w*|d[nh]i|long ?wave|infrared|zenith|azimuth|time|{_NOT_ON_THE_LEVEL}",
        _LIGHT,
    ),
    "dni": Heading(Quantity.DNI_W_M2, r"dni|(direct|beam) normal", _NOT_ON_THE_LEVEL, _LIGHT),
    "dhi": Heading(Quantity.DHI_W_M2, r"dhi|dif+us\w*|sw diff", _NOT_ON_THE_LEVEL, _LIGHT),
    "infrared": Heading(
        Quantity.INFRARED_W_M2, r"infrared|long ?wave|strd|allsky sfc lw dwn", r"up\w*|net", _LIGHT
    ),
}


def words(heading: str) -> str:
    """'AirTemp_(°C)' as 'air temp c'."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).replace("%", " pct ")
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode()
    return " ".join(re.findall(r"[a-z0-9]+", plain.lower()))


def mentions(text: str, pattern: str) -> bool:
    return re.search(rf"\b({pattern})\b", words(text)) is not None
