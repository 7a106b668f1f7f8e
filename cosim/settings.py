"""The base of every block of scenario keys, and the value types that the blocks share."""

import re
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from cosim.dates import parse_days
from cosim.time import DAY, HOUR, MINUTE, SECOND

__all__ = ["Days", "Duration", "Hours", "TimeOfDay"]


class Settings(BaseModel):
    """The base of scenario keys and of datasheets: a frozen pydantic model with no unknown keys."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, validate_default=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_truth_values_as_numbers(cls, data: Any) -> Any:
        for key, value in data.items() if isinstance(data, dict) else ():
            known = isinstance(value, bool) and cls.model_fields.get(key)
            if known and not re.search("bool|Any|True|False", str(known.annotation)):
                raise ValueError(f"'{key}' cannot be {str(value).lower()}: give it a value")
        return data


def setting(
    default: Any,
    description: str,
    *,
    gt: float | None = None,
    ge: float | None = None,
    lt: float | None = None,
    le: float | None = None,
) -> Any:
    """Declare a key of a `Settings` class.

    Args:
        default: Its value where none is given. `...` makes the key required.
        description: What it means, for the reference and for editors.
        gt: A number that the value must exceed.
        ge: The least value allowed.
        lt: A number that the value must stay under.
        le: The greatest value allowed.

    Returns:
        A declaration, to assign in the class's body.
    """
    return Field(default, description=description, gt=gt, ge=ge, lt=lt, le=le)


_TIME_UNITS = {"us": 1, "µs": 1, "ms": 1000, "s": SECOND, "min": MINUTE, "h": HOUR, "d": DAY}


def parse_duration(text: object) -> int:
    """'5min' or '1.5 h' in microseconds."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?(?:e-?\d{1,2})?) *([a-zµ]+)", str(text).strip())
    if not match or match[2] not in _TIME_UNITS:
        raise ValueError("write a number and a unit (us, ms, s, min, h or d), such as 5min")
    microseconds = Fraction(match[1]) * _TIME_UNITS[match[2]]
    if microseconds.denominator != 1:
        raise ValueError("time is counted in whole microseconds")
    return int(microseconds)


def parse_time_of_day(text: object) -> int:
    """'07:10' in microseconds after midnight. '24:00' is the day's end."""
    match = re.fullmatch(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", str(text).strip())
    if match:
        time = int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0) * SECOND
        if time <= DAY:
            return time
    raise ValueError("write a time of day from 00:00 to 24:00, such as 07:30")


def parse_hours(text: object) -> tuple[int, int]:
    """'22:00-07:00' as two times of day. An end at or before the start is on the next day."""
    parts = re.split("[-–]", str(text))
    if len(parts) != 2:
        raise ValueError("write two times of day, such as 22:00-07:00")
    return parse_time_of_day(parts[0]), parse_time_of_day(parts[1])


def _parse_weekdays(value: object) -> frozenset[int]:
    return frozenset(() if value == [] else parse_days(value, holidays=False))


Days = Annotated[
    frozenset[int], BeforeValidator(_parse_weekdays, json_schema_input_type=str | list[str])
]
"""The type of a key that is written as `weekdays`, `sat` or `mon-thu`, with Monday as 0."""

Duration = Annotated[int, BeforeValidator(parse_duration, json_schema_input_type=str)]
"""The type of a key that is written as `90min`, and holds microseconds."""

TimeOfDay = Annotated[int, BeforeValidator(parse_time_of_day, json_schema_input_type=str)]
"""The type of a key that is written as `07:30`, and holds microseconds after midnight."""

Hours = Annotated[tuple[int, int], BeforeValidator(parse_hours, json_schema_input_type=str)]
"""The type of a key that is written as `22:00-07:00`, and holds two times of day."""
