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


class TableKeys(Settings):
    """How to read a table's times and numbers."""

    file: Path = setting(..., "CSV or xlsx file that holds the series")
    timezone: ZoneName | None = setting(
        None, "Time zone of the file's times that have no UTC offset"
    )
    sheet: Label | None = setting(None, "Worksheet that holds the series, if several hold data")
    date_order: DateOrder | None = setting(
        None, "Order of the file's dates, where one such as 01/02/03 leaves doubt"
    )
    decimal: DecimalMark | None = setting(
        None, "Decimal mark of the file, where a number such as 1,234 leaves doubt"
    )
    stamps: Stamps | None = setting(None, "Whether a row's time starts or ends its interval")
    max_gap: Duration = setting("6h", "Longest gap in the series that is filled", ge=0)
    repeat: Repeat | None = setting(
        None, "How the series is matched to other years than its own: by date or by weekday"
    )


class SeriesFile(TableKeys):
    """A column of a CSV or xlsx file. Only `file` is needed where the file leaves no doubt."""

    column: Label | None = setting(
        None, "Column of the values: its heading, a unique part of that, or its number from 1"
    )
    unit: str | None = setting(None, "Unit of the file's values, if their heading does not give it")


class MeterFile(SeriesFile):
    """The `Parameters` of a model whose input `measured_kw` comes from a meter's file.

    Name it as the model's `Parameters`, or derive those from it. The file is read and checked
    before the run, and its mean power in each step, in kW, is wired to that input. Negative values
    are repaired or refused. Its scenario keys stay in later releases.
    """

    signed: ClassVar[bool] = False  # whether the power may be negative
    reading: Literal["power", "energy", "register"] | None = setting(
        None,
        "What the meter's values are: mean power, energy per interval, or a running total; by "
        "default judged from unit and data",
    )
    factor: float = setting(
        1.0, "Factor on the meter's values; -1 for a meter that counts backwards"
    )


class LoadFile(MeterFile):
    """A `MeterFile` whose power may be negative, as a household's is when it feeds back."""

    signed: ClassVar[bool] = True


class TableFile(TableKeys):
    """A CSV or xlsx file whose every column of numbers is a signal."""

    file: Path = setting(
        ..., "CSV or xlsx file with a column `time`: dates, or seconds from the run's start"
    )
    units: dict[Label, Label] = setting(
        {}, "Units of columns by their headings, where a heading gives none or a wrong one"
    )
    interpolate: bool | list[Label] = setting(
        False, "Whether straight lines join the rows, or in which columns; else each row holds"
    )
    meters: list[Label] = setting(
        [], "Columns of energy per row, or of running totals, that are read as mean power in kW"
    )
