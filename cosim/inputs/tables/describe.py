"""How a table of prices, CO₂ intensities or meter values is understood."""

from typing import Any

import numpy as np

from cosim.inputs.tables.power import read_power
from cosim.inputs.tables.providers import recognise
from cosim.inputs.tables.series import Series, read_rates
from cosim.inputs.tables.settings import MeterFile, SeriesFile
from cosim.inputs.tables.units import Quantity
from cosim.inputs.tables.zones import zone_name
from cosim.time import HOUR, MINUTE, to_local


def describe(settings: SeriesFile, quantity: Quantity) -> dict[str, Any]:
    """Flat and ready for JSON."""
    if isinstance(settings, MeterFile):
        series, reading = read_power(settings)
        power_kw = series.steps.values
        facts = {
            "reading": reading,
            "total_kwh": float(power_kw @ np.diff(series.steps.edges)) / HOUR,
            "min_kw": float(power_kw.min()),
            "max_kw": float(power_kw.max()),
        }
    else:
        series = read_rates(settings, quantity)
        per = "per_kwh" if quantity == "price" else "kg_per_kwh"
        values = series.steps.values
        facts = {
            f"mean_{per}": series.mean,
            f"min_{per}": float(values.min()),
            f"max_{per}": float(values.max()),
        }
        if quantity == "price":
            facts["negative_rows"] = int((series.column.values < 0).sum())
            facts["currency"] = series.column.unit.currency
    return _layout(series) | facts | {"warnings": series.column.warnings}


def _layout(series: Series) -> dict[str, Any]:
    column = series.column
    zone = series.column.timeline.zone
    return {
        "format": recognise(column.table).name or "table",
        "column": column.table.headers[column.index] or str(column.index + 1),
        "unit": column.unit.name,
        "timezone": zone_name(zone),
        "start": to_local(series.steps.start, zone).isoformat(),
        "end": to_local(series.steps.end, zone).isoformat(),
        "rows": int((~np.isnan(column.values)).sum()),
        "step_min": float(np.median(column.ends - column.starts)) / MINUTE,
    }
