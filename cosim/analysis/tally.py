"""What is added up over a stretch of steps. Every indicator follows from a tally."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cosim.analysis.columns import Columns, Series, series_of, terms_of
from cosim.analysis.comfort import Comfort, Days
from cosim.analysis.matching import Pool, trace_electricity, trace_heat
from cosim.plain import Floats
from cosim.time import HOUR, Period

Tally = dict[str, float]
"""Integrals over hours (of kW, so kWh) and counts, by name; and the peaks and levels below."""

_PEAKS = ("peak_import_kw", "peak_export_kw", "peak_heating_kw")
_LEVELS = ("battery_end_kwh",)
_NOT_SUMMED = ("buy", "sell", "grid_co2", "grid", "storage", "battery_content", "battery_fall")
_RUNNING_KW = 1e-6


def merged(earlier: Tally, later: Tally) -> Tally:
    both = earlier | {key: earlier.get(key, 0.0) + value for key, value in later.items()}
    both |= {key: max(earlier.get(key, 0.0), later[key]) for key in _PEAKS if key in later}
    return both | {key: later[key] for key in _LEVELS if key in later}


@dataclass
class Carried:
    """What one stretch of steps hands to the next."""

    battery: Pool = field(default_factory=Pool)
    buffer: Pool = field(default_factory=Pool)
    hot_water: Pool = field(default_factory=Pool)
    days: Days = field(default_factory=Days)
    running: list[bool] = field(default_factory=list)  # each compressor
    battery_kwh: float = 0.0


class Counter:
    """Makes tallies from the rows of one plant."""

    def __init__(self, columns: Columns) -> None:
        self.terms = terms_of(columns)
        self._comfort = Comfort(columns)
        self._evs = columns.of("ev", "power_kw")
        self._compressors = [own for own in _outputs_of_heat_pumps(columns) if own]
        self._full_cycle_kwh = sum(
            sheet["capacity_kwh"] * sheet["discharge_efficiency"]
            for _, sheet in columns.sheets("battery")
            if sheet
        )

    def count(
        self, carried: Carried, part: Period, rows: Floats, counted: bool
    ) -> tuple[Tally, Series]:
        """The tally of the steps of `part`, and their series. A warm-up is not `counted`."""
        by_signal, hours = np.ascontiguousarray(rows.T), part.step / HOUR
        series = series_of(self.terms, by_signal)
        tally = {"hours": part.steps * hours}
        if (content := series.get("battery_content")) is not None:
            before = np.concatenate([[carried.battery_kwh], content[:-1]])
            series["battery_fall"] = (before - content) / hours
            tally["battery_gain"] = float(content[-1]) - carried.battery_kwh
            tally["battery_end_kwh"] = carried.battery_kwh = float(content[-1])
        _add_matching(series, carried, np.zeros(part.steps), hours)
        tally |= _add_grid(series)
        if "space_heating" in series:
            tally["peak_heating_kw"] = float(series["space_heating"].max())
        series |= self._comfort.discomfort(by_signal)
        if self._evs:
            series["ev_charged"] = np.maximum(by_signal[self._evs], 0.0).sum(axis=0)
        if "heat_pump_cooling" in series and "heat_pump_electric" in series:
            series |= _electricity_by_duty(series)
        if names := [name for name in series if name not in _NOT_SUMMED]:
            sums = np.array([series[name] for name in names]).sum(axis=1) * hours
            tally.update(zip(names, sums.tolist(), strict=True))
        if self._compressors:
            tally["compressor_starts"] = self._starts(carried, by_signal)
        if self._full_cycle_kwh and "battery_discharged" in tally:
            tally["battery_cycles"] = tally["battery_discharged"] / self._full_cycle_kwh
        return tally | self._comfort.overheating(carried.days, part, by_signal, counted), series

    def _starts(self, carried: Carried, by_signal: Floats) -> float:
        starts, before = 0, carried.running + [False] * len(self._compressors)
        carried.running = []
        for outputs, was_running in zip(self._compressors, before, strict=False):
            running = by_signal[outputs].sum(axis=0) > _RUNNING_KW
            starts += int(np.count_nonzero(running[1:] > running[:-1]))
            starts += bool(running[0]) and not was_running
            carried.running.append(bool(running[-1]))
        return float(starts)


def _outputs_of_heat_pumps(columns: Columns) -> list[list[int]]:
    variables = ("space_kw", "buffer_kw", "hot_water_kw", "heat_kw", "cooling_kw")
    return [
        [column for v in variables if (column := columns.named(f"{name}.{v}")) is not None]
        for name, _ in columns.sheets("heat_pump")
    ]


def _add_matching(series: Series, carried: Carried, zero: Floats, hours: float) -> None:
    driven = zero
    if "load" in series or "generation" in series or "storage" in series:
        series |= trace_electricity(series, carried.battery, zero, hours)
        driven = series["onsite_load"] / np.maximum(series["demand"], 1e-12)
    if "space_heating" in series or "hot_water" in series or "space_cooling" in series:
        series |= trace_heat(series, driven, (carried.buffer, carried.hot_water), hours)


def _add_grid(series: Series) -> Tally:
    """Returns the peaks."""
    if (grid := series.get("grid")) is None:
        return {}
    series["grid_import"] = imported = np.maximum(grid, 0.0)
    series["grid_export"] = exported = imported - grid
    if "grid_co2" in series:
        series["import_co2"] = imported * series["grid_co2"]
        series["export_co2"] = exported * series["grid_co2"]
        if "generation" in series:
            sold = series["generation_export"]
            kept = series["generation"] - sold
            series["generation_value"] = kept * series["buy"] + sold * series["sell"]
    return {"peak_import_kw": float(imported.max()), "peak_export_kw": float(exported.max())}


def _electricity_by_duty(series: Series) -> Series:
    """A step with both heating and cooling shares its electricity by their outputs."""
    cooling, electric = series["heat_pump_cooling"], series["heat_pump_electric"]
    output = cooling + series.get("heat_pump_heat", 0.0)
    found = {"cooling_electric": electric * cooling / np.maximum(output, _RUNNING_KW)}
    if "heat_pump_heat" in series:  # or else heating would look like standing by
        found["heat_pump_standby"] = np.where(output > _RUNNING_KW, 0.0, electric)
    return found


def cooling_with_standby_kwh(tally: Mapping[str, float]) -> float:
    """The heat pump's electricity for cooling. The duties share standby as they share the rest."""
    cooling_kwh = tally.get("cooling_electric", 0.0)
    if cooling_kwh <= 0.0:
        return 0.0
    all_kwh = tally["heat_pump_electric"]
    return cooling_kwh * all_kwh / max(all_kwh - tally.get("heat_pump_standby", 0.0), cooling_kwh)
