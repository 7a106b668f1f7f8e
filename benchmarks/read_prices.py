"""CPU time to read a year of prices, and ten times as many rows.

Run: python benchmarks/read_prices.py. It exits with 1 if the time grows faster than the rows.
"""

import datetime as dt
import random
import sys
import tempfile
import time
from pathlib import Path
from zoneinfo import ZoneInfo

from cosim.inputs.tables.series import read_rates
from cosim.inputs.tables.settings import SeriesFile

QUARTERS_A_YEAR = 35_040
MOST_GROWTH = 15  # for ten times the rows


def write_prices(path: Path, rows: int) -> None:
    """Quarter hours in ENTSO-E's layout: local times, with their clock changes."""
    generator = random.Random(1)
    step = dt.timedelta(minutes=15)
    first = dt.datetime(2014, 12, 31, 23, tzinfo=dt.UTC)
    zone = ZoneInfo("Europe/Berlin")
    lines = ['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency"']
    for row in range(rows):
        start = (first + row * step).astimezone(zone)
        span = f"{start:%d.%m.%Y %H:%M} - {start + step:%d.%m.%Y %H:%M}"
        lines.append(f'"{span}","{generator.gauss(80, 50):.2f}","EUR"')
    path.write_text("\n".join(lines), encoding="utf-8")


def cpu_s(path: Path, rows: int) -> float:
    write_prices(path, rows)
    began = time.process_time()
    series = read_rates(SeriesFile(file=path), "price")
    spent = time.process_time() - began
    assert len(series.steps.values) == rows
    return spent


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        cpu_s(path, 96)  # imports and patterns
        year, decade = (cpu_s(path, years * QUARTERS_A_YEAR) for years in (1, 10))
    print(f"{QUARTERS_A_YEAR:,} rows: {year:.2f} s")
    print(f"{10 * QUARTERS_A_YEAR:,} rows: {decade:.2f} s, {decade / year:.1f} times as long")
    return int(decade > MOST_GROWTH * year)


if __name__ == "__main__":
    sys.exit(main())
