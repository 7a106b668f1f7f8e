"""Which heat sources serve which sinks, and their place in the bound's program."""

from collections.abc import Sequence

import numpy as np

from cosim.house.datasheets import HeatPumpSheet
from cosim.kernel.context import World
from cosim.plain import Floats
from cosim.score.bound.heat_pump import HeatPump
from cosim.score.bound.heater import add_heater
from cosim.score.bound.limits import Limits
from cosim.score.bound.piece import Piece
from cosim.score.bound.response import measure_response
from cosim.score.bound.rooms import Rooms, add_building, add_heat_demand, heating_kw
from cosim.score.bound.sinks import BUFFER, COOLING, HOT_WATER, SPACE, Inlet
from cosim.score.bound.tanks import add_buffer_tank, add_hot_water_tank
from cosim.score.runs import Trace


class Heating:
    """The heat side of a house. A source is held unless all that it served can be modelled.

    Args:
        runs: The real runs, with the reference first.
        limits: Of the rooms and the tanks.
        world: Which makes trial copies of the building.
    """

    def __init__(self, runs: Sequence[Trace], limits: Limits, world: World) -> None:
        self._runs = runs
        self._limits = limits
        run = runs[0]
        self._sinks = _sinks(run)
        served = {name: self._served(name) for name in run.named("heat_pump") + run.named("heater")}
        self._duties = {
            name: duties | self._spare_duties(name)
            for name, duties in served.items()
            if _takes_orders(run, name) and duties <= self._sinks.keys()
        }
        self._pumps = {n: HeatPump(n, runs) for n in run.named("heat_pump") if n in self._duties}
        self._wanted = set().union(*self._duties.values())
        self._response = None
        if self._wanted - {HOT_WATER} and (building := self._sinks[SPACE]) in run.named("building"):
            self._response = measure_response(building, heating_kw(run), run, world)

    def _served(self, name: str) -> set[str]:
        duties = (SPACE, COOLING, BUFFER, HOT_WATER)
        return {duty for duty in duties if any(run[f"{name}.{duty}"].any() for run in self._runs)}

    def _spare_duties(self, name: str) -> set[str]:
        """What the only source of its kind could serve, though no real run had it do so."""
        run = self._runs[0]
        role = run.descriptions[name].role
        if len(run.named(role)) > 1:
            return set()
        duties = {SPACE, BUFFER, HOT_WATER}
        if role == "heat_pump" and run.sheet(name, HeatPumpSheet).sink == "air":
            duties = {SPACE}
        return {duty for duty in duties & self._sinks.keys() if f"{name}.{duty}" in run}

    def add_to(self, piece: Piece) -> None:
        """Add the sinks, and then the sources."""
        inlets: list[Inlet] = []
        if self._wanted - {HOT_WATER}:
            inlets += self._add_space_heating(piece)
        if HOT_WATER in self._wanted:
            replaced_kw = self._replaced_kw(piece, HOT_WATER)
            inlets += add_hot_water_tank(piece, self._sinks[HOT_WATER], self._limits, replaced_kw)
        for name, duties in self._duties.items():
            own = [inlet for inlet in inlets if inlet.duty in duties]
            if name in self._pumps:
                self._pumps[name].add_to(piece, own)
            else:
                add_heater(piece, name, own)

    def _add_space_heating(self, piece: Piece) -> list[Inlet]:
        replaced_kw = {duty: self._replaced_kw(piece, duty) for duty in (SPACE, COOLING, BUFFER)}
        buffer = self._sinks.get(BUFFER)
        if buffer:
            replaced_kw[SPACE] += piece.mean(f"{buffer}.supply_kw")
        name = self._sinks[SPACE]
        rooms: Rooms
        if self._response:
            rooms = add_building(piece, name, self._response, self._limits.preheat_k, replaced_kw)
        else:
            rooms = add_heat_demand(piece, name, replaced_kw[SPACE])
        if not buffer:
            return rooms.inlets
        return rooms.inlets + add_buffer_tank(
            piece, buffer, self._limits, rooms, replaced_kw[BUFFER]
        )

    def _replaced_kw(self, piece: Piece, duty: str) -> Floats:
        parts = (piece.mean(f"{name}.{duty}") for name in self._duties)
        return sum(parts, np.zeros(len(piece.slots)))


def _takes_orders(run: Trace, name: str) -> bool:
    """Whether a source is told how much heat to give, unlike one inside an FMU's own plant."""
    orders = ("demand_kw", "space_demand_kw", "hot_water_demand_kw")
    return any(run.has_input(name, order) for order in orders)


def _sinks(run: Trace) -> dict[str, str]:
    """The model that each duty serves, where there is just one and it takes heat from outside."""

    def only(role: str, inlet: str) -> str | None:
        names = run.named(role)
        return names[0] if len(names) == 1 and run.has_input(names[0], inlet) else None

    rooms = only("heat_demand", "heating_kw") or only("building", "heating_kw")
    sinks = {
        SPACE: rooms,
        COOLING: only("building", "cooling_kw") if rooms in run.named("building") else None,
        BUFFER: only("buffer", "charge_kw") if rooms else None,
        HOT_WATER: only("hot_water", "charge_kw") or only("hot_water", "heater_kw"),
    }
    return {duty: name for duty, name in sinks.items() if name}
