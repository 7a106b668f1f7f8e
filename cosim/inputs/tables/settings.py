"""The scenario keys that say how to read a column of a table."""

from pathlib import Path
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator

from cosim.inputs.tables.zones import parse_zone, zone_name
from cosim.settings import Duration, Settings, setting


def _as_text(value: object) -> object:
    """YAML reads a heading such as 2024 as a number."""
    return str(value) if type(value) in (int, float) else value


Label = Annotated[str, BeforeValidator(_as_text)]
ZoneName = Annotated[str, AfterValidator(lambda name: zone_name(parse_zone(name)))]
DateOrder = Literal["day_first", "month_first", "year_first"]
DecimalMark = Literal["point", "comma"]
Stamps = Literal["start", "end"]
Repeat = Literal["by_date", "by_weekday"]


class SeriesFile(Settings):
    """A column of a CSV or xlsx file. Only `file` is needed where the file leaves no doubt."""

    file: Path = setting(..., "CSV or xlsx file")
    column: Label | None = setting(None, "Heading, a unique part of it, or column number from 1")
    unit: str | None = setting(None, "Unit of the values, if the heading does not give it")
    timezone: ZoneName | None = setting(None, "Clock of times that have no UTC offset")
    sheet: Label | None = setting(None, "Worksheet, if several hold data")
    date_order: DateOrder | None = setting(None, "How to read a date such as 01/02/03")
    decimal: DecimalMark | None = setting(None, "How to read a number such as 1,234")
    stamps: Stamps | None = setting(None, "Whether a row's time starts or ends its interval")
    max_gap: Duration = setting("6h", "Longest gap that is filled", ge=0)
    repeat: Repeat | None = setting(None, "Use the data in other years, by date or by weekday")


class MeterFile(SeriesFile):
    """The parameters of a model whose input `measured_kw` comes from a file."""

    signed: ClassVar[bool] = False  # whether the power may be negative
    reading: Literal["power", "energy", "register"] | None = setting(
        None, "Mean power, energy per interval, or a running total; by default from unit and data"
    )
    factor: float = setting(1.0, "Multiplies the values; -1 for a meter that counts backwards")


class LoadFile(MeterFile):
    """A household's meter, which may run backwards."""

    signed: ClassVar[bool] = True
