"""What each heat pump and boiler did: its starts, its flow temperature, its electricity by duty."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cosim.analysis.columns import Columns, Series
from cosim.plain import Floats

_RUNNING_KW = 1e-6
_HEAT_PARTS = ("space_kw", "buffer_kw", "hot_water_kw", "tap_kw")


@dataclass(frozen=True)
class _Source:
    """The columns of a heat pump or a boiler. A list is empty if it lacks that signal."""

    heat: list[int]
    hot_water: list[int]
    cooling: list[int]
    electric: list[int]
    supply: list[int]


def _source(columns: Columns, owner: str) -> _Source:
    def own(*variables: str) -> list[int]:
        found = (columns.named(f"{owner}.{variable}") for variable in variables)
        return [column for column in found if column is not None]

    return _Source(
        heat=own("heat_kw") or own(*_HEAT_PARTS),
        hot_water=own("hot_water_kw"),
        cooling=own("cooling_kw"),
        electric=own("electric_kw"),
        supply=own("supply_temperature_c"),
    )


class HeatSources:
    """Measures the heat pumps and the boilers one by one, since their duties may differ."""

    def __init__(self, columns: Columns) -> None:
        pumps = dict(columns.sheets("heat_pump"))
        self._pumps = [_source(columns, name) for name in pumps]
        self._compressors = [pump for pump in self._pumps if pump.heat or pump.cooling]
        heating_water = [name for name, sheet in pumps.items() if sheet.get("sink") != "air"]
        for name, _ in columns.sheets("heater"):
            if columns.named(f"{name}.fuel_kw") is not None:
                heating_water.append(name)
        self._heating_water = [_source(columns, name) for name in heating_water]

    def series(self, by_signal: Floats) -> Series:
        """From a row for each signal: the series that the COPs and the flow temperature need."""
        found: Series = {}
        for name, values in (*self._by_duty(by_signal), *self._by_flow(by_signal)):
            found[name] = found[name] + values if name in found else values
        return found

    def _by_duty(self, by_signal: Floats) -> Iterator[tuple[str, Floats]]:
        """A step with several duties shares its electricity by their outputs."""
        for pump in self._pumps:
            if not pump.electric:
                continue
            electric_kw = by_signal[pump.electric[0]]
            output_kw = by_signal[pump.heat + pump.cooling].sum(axis=0)
            per_output = electric_kw / np.maximum(output_kw, _RUNNING_KW)
            if pump.hot_water:
                yield "hot_water_electric", per_output * by_signal[pump.hot_water[0]]
            if pump.cooling:
                yield "cooling_electric", per_output * by_signal[pump.cooling[0]]
            if pump.cooling and pump.heat:  # or else heating would look like standing by
                yield "heat_pump_standby", np.where(output_kw > _RUNNING_KW, 0.0, electric_kw)

    def _by_flow(self, by_signal: Floats) -> Iterator[tuple[str, Floats]]:
        for source in self._heating_water:
            heat_kw = by_signal[source.heat].sum(axis=0)
            if source.supply:
                yield "flow_heat", heat_kw
                yield "flow_heat_times_c", heat_kw * by_signal[source.supply[0]]
            else:
                yield "heat_at_unknown_flow", heat_kw

    def count_starts(self, running: list[bool], by_signal: Floats) -> dict[str, float]:
        """The compressors' starts. `running` says which ran before, and is brought up to date."""
        if not self._compressors:
            return {}
        starts = 0
        before = running + [False] * len(self._compressors)
        running.clear()
        for pump, was_running in zip(self._compressors, before, strict=False):
            is_on = by_signal[pump.heat + pump.cooling].sum(axis=0) > _RUNNING_KW
            starts += int(np.count_nonzero(is_on[1:] > is_on[:-1]))
            starts += bool(is_on[0]) and not was_running
            running.append(bool(is_on[-1]))
        return {"compressor_starts": float(starts)}
