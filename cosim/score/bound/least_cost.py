"""The bound: the cheapest real run's cost, less what full foresight saves on it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from cosim.inputs.tariff.feed import TariffFeed
from cosim.kernel.context import World
from cosim.plain import Floats
from cosim.score.bound.electric import add_electric_devices
from cosim.score.bound.grid import Meter, Prices, electricity_bill, price_ranges
from cosim.score.bound.heating import Heating
from cosim.score.bound.limits import Limits
from cosim.score.bound.piece import Piece
from cosim.score.bound.program import Unsolved
from cosim.score.bound.slots import Slots, pieces_of
from cosim.score.runs import Trace
from cosim.score.valuation import Valuation

_NOTHING_TO_DECIDE = ("grid", "household", "heat_demand", "occupants", "collector")
_MOST_NETTING_SOLVES = 5
_ROUNDING = 1e-5  # share of a cost


@dataclass(frozen=True)
class Bound:
    """The least cost with full foresight.

    Attributes:
        cost: The program's, or the cheapest real run's if that is lower.
        program_cost: The program's own, or None if it could not be solved.
        reference: The name of the cheapest real run, around which the program is written.
        held: The models that the program cannot steer, and that run as in the reference.
        slot: The median length of a slot, in µs.
        pieces: The number of programs into which the counted time is cut.
        grid_kw: The program's net import in each counted step; empty if it was not solved.
    """

    cost: float
    program_cost: float | None
    reference: str
    held: list[str]
    slot: int
    pieces: int
    grid_kw: Floats

    @property
    def is_lowered(self) -> bool:
        """Whether `cost` is a real run's, because the program gave none as low."""
        own = self.program_cost
        return own is None or own > self.cost + _ROUNDING * (1.0 + abs(self.cost))


@dataclass(frozen=True)
class _Solution:
    """`cost` is over that of all which stays as in the reference. Powers are for each step."""

    cost: float
    import_kw: Floats
    export_kw: Floats


class _Programs:
    """Builds and solves the pieces one at a time, so that a year needs the memory of a month."""

    def __init__(
        self,
        runs: Mapping[str, Trace],
        valuation: Valuation,
        limits: Limits,
        world: World,
        is_pinned: bool,
    ) -> None:
        self._rated = next(iter(runs.values()))
        self.runs = sorted(runs.values(), key=lambda run: valuation.cost(run.result))
        self._valuation = valuation
        self._is_pinned = is_pinned
        tariff = world.feeds["tariff"]
        assert isinstance(tariff, TariffFeed)
        self.tariff = tariff
        self._heating = Heating(self.runs, limits, world)
        self.pieces = pieces_of(self._rated)
        self.replaced: set[str] = set()

    def solve(self, prices: Prices, progress: Callable[[int, int], None]) -> _Solution:
        parts = []
        for done, slots in enumerate(self.pieces):
            progress(done, len(self.pieces))
            parts.append(self._solve_piece(slots, prices))
        return _Solution(
            sum(part.cost for part in parts),
            np.concatenate([part.import_kw for part in parts]),
            np.concatenate([part.export_kw for part in parts]),
        )

    def _solve_piece(self, slots: Slots, prices: Prices) -> _Solution:
        piece = Piece(slots, self.runs, self._valuation, self.tariff.peak_per_kw, self._is_pinned)
        add_electric_devices(piece, self._rated)
        self._heating.add_to(piece)
        meter = Meter(piece, self.tariff)
        meter.set_prices(prices)
        self.replaced = piece.replaced
        values = piece.program.solve()
        steps = np.diff(slots.edges)
        return _Solution(
            float(piece.program.cost @ values) - piece.replaced_cost,
            np.repeat(values[meter.imports], steps),
            np.repeat(values[meter.exports], steps),
        )


def least_cost(
    runs: Mapping[str, Trace],
    valuation: Valuation,
    limits: Limits,
    world: World,
    progress: Callable[[int, int], None] = lambda *_: None,
    is_pinned: bool = False,
) -> Bound:
    """Find the least cost of the counted time, for one who knows all of it.

    Args:
        runs: Real runs of one scenario, by name. The first has the scenario's own datasheets.
        valuation: Of the stores.
        limits: Of the rooms and the tanks.
        world: Of one of the runs, for its tariff and for trial copies of its building.
        progress: Told the pieces solved, and of how many.
        is_pinned: Make every device do as in the cheapest run. `program_cost` then shows how
            well the program's model matches the simulation.
    """
    programs = _Programs(runs, valuation, limits, world, is_pinned)
    reference = programs.runs[0]
    real_cost = valuation.cost(reference.result)
    try:
        solution = _solve_netted(programs, progress)
    except Unsolved:
        program_cost = None
        grid_kw = np.empty(0)
    else:
        program_cost = real_cost - electricity_bill(programs.tariff, reference) + solution.cost
        grid_kw = solution.import_kw - solution.export_kw
    return Bound(
        real_cost if program_cost is None else min(program_cost, real_cost),
        program_cost,
        next(name for name, run in runs.items() if run is reference),
        _held(reference, programs.replaced),
        int(np.median(np.diff(programs.pieces[0].times))),
        len(programs.pieces),
        grid_kw,
    )


def _solve_netted(programs: _Programs, progress: Callable[[int, int], None]) -> _Solution:
    """Under net metering, any mixture of two sets of prices gives a bound. Find the highest.

    The least cost is concave in the mixture, so each solve gives a tangent to it.
    """
    run = programs.runs[0]
    first, second = price_ranges(programs.tariff, programs.runs)
    if not programs.tariff.net_metering:
        return programs.solve(first, progress)
    found: list[_Solution] = []
    tangents: dict[bool, tuple[float, float]] = {}  # by whether it rises: its value at 0, its slope
    share = float(run.total("grid", "power_kw")[run.first :].sum() < 0.0)
    for _ in range(_MOST_NETTING_SOLVES):
        solution = programs.solve(first.mixed(second, share), progress)
        found.append(solution)
        slope = run.step_h * float(
            solution.import_kw @ (second.buy - first.buy)[run.first :]
            - solution.export_kw @ (second.sell - first.sell)[run.first :]
        )
        rises = slope > 0.0
        if share == float(rises):
            break
        tangents[rises] = solution.cost - slope * share, slope
        share = float(rises)
        if len(tangents) == 2:
            share = (tangents[False][0] - tangents[True][0]) / (
                tangents[True][1] - tangents[False][1]
            )
    return max(found, key=lambda solution: solution.cost)


def _held(run: Trace, replaced: set[str]) -> list[str]:
    """The devices on the electric bus, or with a fuel, that the program does not steer."""
    return [
        name
        for name, description in run.descriptions.items()
        if name not in replaced and description.role not in _NOTHING_TO_DECIDE
        if any(port.bus or port.name == "fuel_kw" for port in description.ports)
    ]
