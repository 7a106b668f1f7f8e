"""One program of the bound: what its devices share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cosim.plain import Floats
from cosim.score.bound.program import Indices, LinearProgram
from cosim.score.bound.slots import Slots
from cosim.score.runs import Trace
from cosim.score.valuation import BUY, Valuation

_PENALTY_PRICES = 5.0  # a limit is broken only at this many times the dearest price, with the peak


class Piece:
    """A program in which devices take the place of their power in the reference run.

    Whatever no device replaces stays as it was in that run. Stores start where it had them.

    Args:
        slots: Of this piece.
        runs: The real runs, with the reference first.
        valuation: Of the stores.
        peak_per_kw: The tariff's peak charge.
        is_pinned: Whether each device must do as it did in the reference, to check the model.

    Attributes:
        hourly: The longer slots at whose ends the building and the tanks have their temperatures.
        hour_of: For each slot, the one of those that it lies in.
        bus: The rows of the electric balance, in kW: what is drawn, less what is imported.
        fixed_kw: The net demand of all that stays as it was.
        penalty_per_kwh: The cost of breaking a limit, which keeps the program feasible.
        replaced_cost: What the reference spent on the wear and the fuel that the program pays.
        replaced: The names of the models that the program decides for.
    """

    def __init__(
        self,
        slots: Slots,
        runs: Sequence[Trace],
        valuation: Valuation,
        peak_per_kw: float = 0.0,
        is_pinned: bool = False,
    ) -> None:
        self.slots = slots
        self.hourly = slots.hourly()
        self.hour_of = np.searchsorted(self.hourly.edges, slots.edges[:-1], side="right") - 1
        self.runs = runs
        self.reference = runs[0]
        self.program = LinearProgram(len(slots))
        self.bus = self.program.rows(0.0, 0.0)
        self.fixed_kw = slots.mean(self.reference.total("grid", "power_kw"))
        self.most_drawn_kw = np.zeros(len(slots))
        self.most_given_kw = np.zeros(len(slots))
        self.unsellable: list[Indices] = []  # powers that may feed the house, but not the grid
        self.sellable: list[Indices] = []
        dearest = max([np.abs(self.reference[BUY]).max(), *map(abs, valuation.per_kwh.values())])
        self.penalty_per_kwh = _PENALTY_PRICES * float(dearest) + peak_per_kw / slots.hours.min()
        self.replaced_cost = 0.0
        self.replaced: set[str] = set()
        self._valuation = valuation
        self._is_pinned = is_pinned

    def mean(self, signal: str) -> Floats:
        """A signal of the reference, in each slot."""
        return self.slots.mean(self.reference[signal])

    def levels(self, signal: str) -> Floats:
        """A state at each edge of the slots, with a row for each run."""
        return np.array([run.state(signal)[self.slots.edges] for run in self.runs])

    def temperatures_c(self, signal: str) -> Floats:
        """A state at each edge of the hourly slots, with a row for each run."""
        return np.array([run.state(signal)[self.hourly.edges] for run in self.runs])

    def hourly_kwh(self, power_kw: Floats) -> Floats:
        """The energy in each hourly slot, of a power in each slot."""
        return np.asarray(np.bincount(self.hour_of, power_kw * self.slots.hours), float)

    def replace(
        self, name: str, drawn_kw: Floats, most_kw: Floats | float, given_kw: Floats | float
    ) -> None:
        """Take a model's electricity out of the fixed demand.

        Args:
            name: Of the model.
            drawn_kw: What it drew in the reference.
            most_kw: The most that its variables can draw.
            given_kw: The most that they can give.
        """
        self.replaced.add(name)
        self.fixed_kw = self.fixed_kw - drawn_kw
        self.most_drawn_kw += most_kw
        self.most_given_kw += given_kw

    def decide(self, terms: Sequence[tuple[Indices, ArrayLike]], reference: Floats) -> None:
        """Declare a sum of variables to be a decision, which had these values in the reference."""
        if self._is_pinned:
            rows = self.program.rows(reference, reference)
            for variables, factors in terms:
                self.program.add(rows, variables, factors)
            for sign in (1.0, -1.0):
                cost = self.penalty_per_kwh * self.slots.hours
                self.program.add(rows, self.program.variables(0.0, np.inf, cost), sign)

    def value_end(
        self, name: str, terms: Sequence[tuple[Indices, float]], ends_kwh: Floats
    ) -> None:
        """Credit what a store holds at the end, over what it held in the reference.

        It has to end with as much as some real run, and earns nothing for more than all. So the
        program cannot trade against the valuation.

        Args:
            name: The store's model.
            terms: The levels whose last values add up to its content, each with its kWh.
            ends_kwh: Its content at the end of each run.
        """
        value = self._valuation.per_kwh.get(name, 0.0)
        if not value:
            return
        program = self.program
        sign = np.sign(value)
        gains_kwh = sign * (ends_kwh - ends_kwh[0])
        row = program.rows(sign * ends_kwh[0], np.inf, 1)
        for levels, kwh in terms:
            program.add(row, levels[-1:], sign * kwh)
        program.add(row, program.variables(gains_kwh.min(), gains_kwh.max(), -abs(value), 1), -1.0)
        program.add(row, program.variables(0.0, np.inf, self.penalty_per_kwh, 1))
