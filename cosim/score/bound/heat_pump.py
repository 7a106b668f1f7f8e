"""A heat pump in the bound's program: its compressor's time is shared among operating points."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RegularGridInterpolator

from cosim.house.datasheets import BuildingSheet, HeatPumpSheet, PerformanceMap
from cosim.plain import Floats
from cosim.score.bound.piece import Piece
from cosim.score.bound.program import Indices
from cosim.score.bound.sinks import BUFFER, COOLING, HOT_WATER, SPACE, Inlet, greatest
from cosim.score.runs import Trace

_SHEET_LOAD = 0.6  # at which the datasheet's approach holds
_DEFAULT_SOURCE_C = 7.0  # with no weather
_LOADS = (0.4, 0.6, 0.8, 1.0)
_TANK_LOADS = (0.6, 1.0)
_LEAST_LOAD = 0.1
_CYCLING_SHARE = 0.4  # of the least load: a point at which it cycles, with the water that needs
_MOST_OVER_RATED = 4.0  # no capacity is so many times the rated one
_LEAST_STEADY_STEPS = 5


class Table:
    """A datasheet's map, read for many points at once. It is level beyond its edges."""

    def __init__(self, table: PerformanceMap) -> None:
        self._axes = [table.loads or [_SHEET_LOAD], table.source_c, table.supply_c]
        cops = np.maximum(table.cop_by_load or [table.cop], 1e-3)
        self._capacity = RegularGridInterpolator(self._axes[1:], np.array(table.capacity_kw))
        self._inverse_cop = RegularGridInterpolator(self._axes, 1 / cops)

    def _inside(self, *values: Floats) -> tuple[Floats, ...]:
        axes = self._axes[-len(values) :]
        return tuple(np.clip(v, axis[0], axis[-1]) for v, axis in zip(values, axes, strict=True))

    def capacity_kw(self, source_c: Floats, supply_c: Floats) -> Floats:
        return np.asarray(self._capacity(self._inside(source_c, supply_c)))

    def electric_kw(self, heat_kw: Floats, source_c: Floats, supply_c: Floats) -> Floats:
        load = heat_kw / np.maximum(self.capacity_kw(source_c, supply_c), 1e-9)
        return np.asarray(heat_kw * self._inverse_cop(self._inside(load, source_c, supply_c)))


class HeatPump:
    """One heat pump's performance, from its datasheet and the real runs.

    Args:
        name: The model's.
        runs: The real runs.
    """

    def __init__(self, name: str, runs: Sequence[Trace]) -> None:
        self.name = name
        self._runs = runs
        run = runs[0]
        self._sheet = sheet = run.sheet(name, HeatPumpSheet)
        self._heating = Table(sheet.heating)
        self._cooling = Table(sheet.cooling) if sheet.cooling else self._heating
        source = f"weather.{sheet.source}_temperature_c"
        self._source_c = run[source] + (0.0 if source in run else _DEFAULT_SOURCE_C)
        buildings = [run.sheet(each, BuildingSheet) for each in run.named("building")]
        self._held_c = {
            SPACE: sheet.space_supply_c,
            COOLING: buildings[0].cooling_supply_c if buildings else None,
            BUFFER: sheet.tank_supply_c,
            HOT_WATER: sheet.tank_supply_c,
        }

    def _table(self, duty: str) -> Table:
        return self._cooling if duty == COOLING else self._heating

    @cached_property
    def _corrections(self) -> dict[str, float]:
        """For each duty, real electricity over the datasheet's, in the best run's steady steps.

        That takes in what the datasheet leaves out, such as damp air and the pipes to a tank.
        """
        found: dict[str, list[float]] = {duty: [] for duty in self._held_c}
        for run in self._runs:
            supply_c = run[f"{self.name}.supply_temperature_c"]
            electric_kw = run[f"{self.name}.electric_kw"]
            all_kw = sum(run[f"{self.name}.{duty}"] for duty in found)
            for duty, ratios in found.items():
                heat_kw = run[f"{self.name}.{duty}"]
                table = self._table(duty)
                least_kw = self._sheet.min_modulation * table.capacity_kw(self._source_c, supply_c)
                is_on = (heat_kw > 0.9 * least_kw) & (heat_kw == all_kw) & (supply_c * heat_kw > 0)
                steady = is_on & np.roll(is_on, 1)
                if steady.sum() >= _LEAST_STEADY_STEPS:
                    point = heat_kw[steady], self._source_c[steady], supply_c[steady]
                    ratios.append(float(np.median(electric_kw[steady] / table.electric_kw(*point))))
        found[BUFFER] = found[SPACE] or found[BUFFER]  # it is the same circuit, with more steps
        return {duty: min(ratios, default=1.0) for duty, ratios in found.items()}

    def _supply_c(self, inlet: Inlet, heat_kw: Floats, running_kw: Floats) -> Floats:
        """While it gives `running_kw`, and `heat_kw` in the mean over its cycles."""
        sheet = self._sheet
        if sheet.sink == "air":
            return np.broadcast_to(inlet.room_c, len(heat_kw))
        if held_c := self._held_c[inlet.duty]:
            return np.full(len(heat_kw), held_c)
        rated_k = sheet.approach_k / _SHEET_LOAD + (sheet.coil_k if inlet.duty == HOT_WATER else 0)
        sign = -1.0 if inlet.duty == COOLING else 1.0
        return inlet.water_c(heat_kw) + sign * rated_k * running_kw / sheet.capacity_kw

    def _point(self, inlet: Inlet, load: float, source_c: Floats) -> tuple[Floats, Floats]:
        """The heat and the supply at a share of the capacity, which depends on that supply."""
        table = self._table(inlet.duty)

        def is_within(heat_kw: Floats) -> NDArray[np.bool_]:
            supply_c = self._supply_c(inlet, heat_kw, heat_kw)
            is_in_reach = supply_c <= self._sheet.max_supply_c
            return is_in_reach & (heat_kw <= load * table.capacity_kw(source_c, supply_c))

        beyond_kw = np.full(len(source_c), _MOST_OVER_RATED * load * self._sheet.capacity_kw)
        heat_kw = greatest(is_within, beyond_kw)
        return heat_kw, self._supply_c(inlet, heat_kw, heat_kw)

    def _points(self, inlet: Inlet, source_c: Floats) -> list[tuple[Floats, Floats]]:
        """The heat and the electricity of each operating point, in each slot."""
        table = self._table(inlet.duty)
        least = max(self._sheet.min_modulation, _LEAST_LOAD)
        is_for_rooms = inlet.duty in (SPACE, COOLING)
        loads = [least, *(x for x in (_LOADS if is_for_rooms else _TANK_LOADS) if x > least)]
        points = []
        for load in loads:
            heat_kw, supply_c = self._point(inlet, load, source_c)
            points.append((heat_kw, table.electric_kw(heat_kw, source_c, supply_c)))
        if is_for_rooms:
            running_kw = points[0][0]
            supply_c = self._supply_c(inlet, _CYCLING_SHARE * running_kw, running_kw)
            electric_kw = table.electric_kw(running_kw, source_c, supply_c)
            electric_kw = (
                _CYCLING_SHARE * electric_kw + (1 - _CYCLING_SHARE) * self._sheet.standby_kw
            )
            points.append((_CYCLING_SHARE * running_kw, electric_kw))
        return [(heat_kw, self._corrections[inlet.duty] * kw) for heat_kw, kw in points]

    def add_to(self, piece: Piece, inlets: Sequence[Inlet]) -> None:
        """Share each slot among the operating points of these inlets."""
        program = piece.program
        standby_kw = self._sheet.standby_kw
        source_c = piece.slots.mean(self._source_c)
        points = [(inlet, *point) for inlet in inlets for point in self._points(inlet, source_c)]
        real_kw = {inlet.duty: piece.mean(f"{self.name}.{inlet.duty}") for inlet in inlets}
        # The real unit may have given more than its datasheet says.
        real_time = np.zeros(len(source_c))
        for duty, given_kw in real_kw.items():
            full_kw = np.max([kw for inlet, kw, _ in points if inlet.duty == duty], axis=0)
            real_time += np.divide(given_kw, full_kw, out=np.zeros(len(full_kw)), where=full_kw > 0)
        most_time = np.maximum(real_time, 1.0)

        time = program.rows(-np.inf, most_time)
        terms: dict[str, list[tuple[Indices, Floats]]] = {duty: [] for duty in real_kw}
        for inlet, heat_kw, electric_kw in points:
            share = program.variables(0.0, np.where(inlet.is_open * heat_kw, np.inf, 0.0))
            program.add(time, share)
            program.add(piece.bus, share, electric_kw - standby_kw)
            for rows, factor in inlet.rows:
                program.add(rows, share, factor * heat_kw)
            if inlet.turns is not None:
                program.add(inlet.turns, share, 1 / most_time)
            terms[inlet.duty].append((share, heat_kw))
        for duty, given_kw in real_kw.items():
            piece.decide(terms[duty], given_kw)
        for inlet in inlets:
            self._add_warmer_room(piece, inlet, real_kw[inlet.duty], source_c)
        most_kw = most_time * np.max([standby_kw + kw for _, _, kw in points], axis=0, initial=0.0)
        piece.replace(self.name, piece.mean(f"{self.name}.electric_kw") - standby_kw, most_kw, 0.0)

    def _add_warmer_room(
        self, piece: Piece, inlet: Inlet, real_kw: Floats, source_c: Floats
    ) -> None:
        """A warmer room needs a warmer supply. That counts for the heat that the reference gave."""
        if inlet.warmer is None or (self._held_c[inlet.duty] and self._sheet.sink == "water"):
            return
        table = self._table(inlet.duty)
        supply_c = self._supply_c(inlet, real_kw, real_kw)
        cooler_kw, warmer_kw = (table.electric_kw(real_kw, source_c, supply_c + k) for k in (-1, 1))
        piece.program.add(piece.bus, inlet.warmer, (warmer_kw - cooler_kw) / 2)
