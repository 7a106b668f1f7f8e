"""Small tables of prices and meter values, and how they are read."""

import datetime as dt

from cosim.inputs.tables.describe import describe
from cosim.inputs.tables.power import read_power
from cosim.inputs.tables.series import read_rates
from cosim.inputs.tables.settings import LoadFile, MeterFile, SeriesFile
from cosim.inputs.tables.zones import parse_zone
from cosim.time import MINUTE, Period, wall_clock


def times(count, start="2025-01-13", minutes=60):
    first = dt.datetime.fromisoformat(start)
    return [first + dt.timedelta(minutes=minutes * n) for n in range(count)]


def table(heading, values, start="2025-01-13", minutes=60):
    """CSV text in UTC, with the value of row n on line n + 2. None leaves a row out."""
    rows = zip(times(len(values), start, minutes), values, strict=True)
    lines = (f"{time:%Y-%m-%d %H:%M},{value}\n" for time, value in rows if value is not None)
    return f"time (UTC),{heading}\n{''.join(lines)}"


def write(folder, content, name="data.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def prices(folder, content, period=None, **keys):
    return read_rates(SeriesFile(file=write(folder, content), **keys), "price", period)


def power(folder, content, kind=MeterFile, **keys):
    return read_power(kind(file=write(folder, content), **keys))[0]


def facts(path, quantity, **keys):
    return describe((LoadFile if quantity == "load" else SeriesFile)(file=path, **keys), quantity)


def said(series):
    return "\n".join(series.column.warnings)


def run_of(start, days=1, zone="UTC", minutes=60):
    zone, first = parse_zone(zone), dt.date.fromisoformat(start)
    begin, end = (wall_clock(first + dt.timedelta(n), 0, zone) for n in (0, days))
    return Period(begin, minutes * MINUTE, (end - begin) // (minutes * MINUTE), zone)
