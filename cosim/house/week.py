"""Days of the week and hours of the day, as settings and as instants."""

import datetime as dt
from typing import Annotated

from pydantic import BeforeValidator

from cosim.dates import parse_days
from cosim.time import wall_clock


def _parse_days(value: object) -> frozenset[int]:
    return frozenset(() if value == [] else parse_days(value, holidays=False))


Days = Annotated[
    frozenset[int], BeforeValidator(_parse_days, json_schema_input_type=str | list[str])
]
"""`daily`, `weekdays`, `weekends`, `sat`, `mon-thu`, or a list of these. Monday is 0."""


def span(day: dt.date, hours: tuple[int, int], zone: dt.tzinfo) -> tuple[int, int]:
    """The instants of some `Hours` that begin on `day`."""
    start, end = hours
    last_day = day if end > start else day + dt.timedelta(days=1)
    return wall_clock(day, start, zone), wall_clock(last_day, end, zone)


def overlap(first: tuple[int, int], second: tuple[int, int]) -> int:
    """The microseconds that two spans share."""
    return max(min(first[1], second[1]) - max(first[0], second[0]), 0)
