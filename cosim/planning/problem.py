"""A linear programme in blocks of one entry a slot, solved again and again."""

from typing import NamedTuple

import numpy as np

from cosim.plain import Floats
from cosim.planning.basis import Basis, Parts
from cosim.planning.layout import DENSE, TOTAL, Layout, Layouts, Term
from cosim.planning.solver import FREE, Solver

Values = Floats | float

_NOTHING = 1e-6
_MOST_ROUNDS = 50
_USUAL_LINES = {(1.0, 0): 0, (-1.0, 0): 1, (1.0, 1): 2, (-1.0, 1): 3}  # by coefficient and lag


def largest(values: Floats) -> float:
    """As `max`, which takes five times as long on a short array."""
    return values.item(values.argmax())


class Level(NamedTuple):
    """A quantity with soft limits: `inside`, less what is `under` them, plus what is `over`."""

    inside: int
    under: int | None
    parts: list[tuple[int, float]]  # the blocks that there are, each with its sign


class Problem:
    """Blocks of variables and of rows are known by number, and written afresh for each plan.

    The solver sees each block turned so that a given hour keeps its column from plan to plan.
    The last basis then fits the new problem but for one slot, and few pivots remain.
    """

    def __init__(self, slots: int, exact: bool, iteration_limit: int) -> None:
        self.slots = slots
        self._exact = exact
        self._slot = np.arange(slots)
        self._twice = np.tile(self._slot, 2)
        self._hold(np.empty((3, 32, slots)), np.empty((2, 16, slots)))
        self._coefficients = np.empty((128, slots))  # lines, to which the terms point
        for (value, lag), line in _USUAL_LINES.items():
            self._coefficients[line] = np.where(self._slot < lag, 0.0, value)
        self._solution = np.empty((0, slots))
        self._layouts = Layouts(slots)
        self.solver = Solver(slots, exact, iteration_limit)
        self.begin(0)

    def _hold(self, columns: Floats, rows: Floats) -> None:
        self._columns, self._rows = columns, rows
        self._lower, self._upper, self._cost = columns
        self._least, self._most = rows

    def begin(self, first_slot: int) -> None:
        """Start a problem whose first slot has this running number."""
        slots, turn = self.slots, first_slot % self.slots
        self.anchor = -turn % slots
        """The slot for a block's only entry, which then keeps its place."""
        self._place = self._twice[turn : turn + slots]  # of each slot
        self._turn = self._twice[self.anchor : self.anchor + slots]  # the slot at each place
        self._column_count = self._row_count = 0
        self._line_count = len(_USUAL_LINES)
        self._terms: list[Term] = []
        self._exclusive: list[tuple[int, int]] = []
        self._choices: list[int] = []
        self._on_off: list[int] = []
        self._whole: list[int] = []
        self._parts: Parts = {}
        self._open_part = "", 0, 0

    def part(self, name: str) -> None:
        """What follows belongs to this part, which starts warm if the last problem had it too."""
        last, columns, rows = self._open_part
        while last in self._parts:
            last += "'"
        self._parts[last] = columns, rows, self._column_count, self._row_count
        self._open_part = name, self._column_count, self._row_count

    def variables(self, lower: Values, upper: Values, cost: Values = 0.0) -> int:
        block = self._column_count
        if block == len(self._cost):
            self._hold(np.tile(self._columns, (1, 2, 1)), self._rows)
        self._lower[block], self._upper[block], self._cost[block] = lower, upper, cost
        self._column_count = block + 1
        return block

    def rows(self, lower: Values, upper: Values) -> int:
        block = self._row_count
        if block == len(self._most):
            self._hold(self._columns, np.tile(self._rows, (1, 2, 1)))
        self._least[block], self._most[block] = lower, upper
        self._row_count = block + 1
        return block

    def rows_of_one(self, lower: float, upper: float) -> int:
        """A block whose only row is the anchor's, for `add_total`."""
        block = self.rows(0.0, 0.0)
        self._least[block, self.anchor], self._most[block, self.anchor] = lower, upper
        return block

    def level(
        self, lower: Values, upper: Values, under: Values | None, over: Values | None = None
    ) -> Level:
        """`under` and `over` are the costs of passing the limits; None makes a limit hard."""
        parts = [(self.variables(lower, upper), 1.0)]
        if under is not None:
            parts.append((self.variables(0.0, FREE, under), -1.0))
        if over is not None:
            parts.append((self.variables(0.0, FREE, over), 1.0))
        return Level(parts[0][0], None if under is None else parts[1][0], parts)

    def store(self, level: Level, start: float, kept: Floats | None, added: Values) -> int:
        """Rows `level = kept × previous level + added`, to which flows out are then added."""
        rows = self.rows(added, added)
        first = self._least.item(rows, 0) + (start if kept is None else start * kept.item(0))
        self._least[rows, 0] = self._most[rows, 0] = first
        for block, sign in level.parts:
            self.add(rows, block, sign)
            self.add(rows, block, -sign if kept is None else -sign * kept, lag=1)
        return rows

    def add(self, rows: int, variables: int, coefficient: Values, lag: int = 0) -> None:
        """To each slot's row, add its variable, or with a `lag` of 1 that of the slot before."""
        line = _USUAL_LINES.get((coefficient, lag)) if isinstance(coefficient, float) else None
        if line is None:
            line = self._line_count
            if line == len(self._coefficients):
                self._coefficients = np.tile(self._coefficients, (2, 1))
            self._coefficients[line] = coefficient
            if lag > 0:
                self._coefficients[line, 0] = 0.0
            self._line_count = line + 1
        self._terms.append((rows, variables, lag, line))

    def add_total(self, rows: int, variables: int, coefficient: Values) -> None:
        """To the anchor's row, add the variables of all the slots."""
        self.add(rows, variables, coefficient, TOTAL)

    def add_matrix(self, rows: int, variables: int, matrix: Floats) -> None:
        line, self._line_count = self._line_count, self._line_count + self.slots
        if self._line_count > len(self._coefficients):
            self._coefficients = np.resize(self._coefficients, (2 * self._line_count, self.slots))
        self._coefficients[line : self._line_count] = matrix.take(self._turn, axis=0)
        self._terms.append((rows, variables, DENSE, line))

    def shift_rows(self, rows: int, amount: Values) -> None:
        """Add to what some rows must equal."""
        self._least[rows] = self._most[rows] = self._least[rows] + amount

    def value_at_end(self, level: Level, value: float) -> None:
        for block, sign in level.parts:
            self._cost[block, -1] = self._cost.item(block, -1) - sign * value

    def limit(self, variables: int, upper: Values) -> None:
        self._upper[variables] = np.minimum(self._upper[variables], upper)

    def upper(self, variables: int) -> Floats:
        upper: Floats = self._upper[variables]
        return upper

    def reach(self, rows: int) -> tuple[Floats, Floats]:
        """The least and the most by which some rows can pass their lower bound, as they stand."""
        layout, values = self._matrix()
        own = np.flatnonzero((layout.rows // self.slots == rows) & (np.abs(values) > 1e-9))
        block, place = np.divmod(layout.starts.searchsorted(own, "right") - 1, self.slots)
        ends = np.sort(self._columns[:2, block, self._turn[place]] * values[own], axis=0)
        slot = self._turn[layout.rows[own] % self.slots]
        least, most = (np.bincount(slot, end, self.slots) - self._least[rows] for end in ends)
        return least, most

    def exclusive(self, first: int, second: int) -> None:
        """In each slot at most one of two bounded variables is above zero."""
        self._exclusive.append((first, second))

    def choose_one(self, variables: int) -> None:
        """Of variables whose upper bounds are 1 or 0, one is 1 and the others are 0."""
        self.add_total(self.rows_of_one(1.0, 1.0), variables, self.upper(variables))
        self._choices.append(variables)

    def on_or_off(self, variables: int) -> None:
        """Of variables with a fixed sum, all but one are at zero or at their upper bound."""
        self._on_off.append(variables)

    def __getitem__(self, quantity: int | Level) -> Floats:
        if isinstance(quantity, int):
            values: Floats = self._solution[quantity]
        else:
            values = self._solution[quantity.inside]
            for block, sign in quantity.parts[1:]:
                part = self._solution[block]
                values = values + part if sign > 0 else values - part
        return values

    def solve(self, start: Basis | None = None) -> None:
        """Solve as an LP, and settle what it leaves unphysical; or solve exactly."""
        if self._exact:
            self._add_switches()
        self.part("")
        self._load(start)
        self._take(self.solver.run())
        for _ in range(0 if self._whole else _MOST_ROUNDS):
            if not (self._forbid_unphysical() or self._fill_slots()):
                break
            self._take(self.solver.run())

    def _take(self, values: Floats) -> None:
        self._solution = values.reshape(-1, self.slots).take(self._place, axis=1)

    def _add_switches(self) -> None:
        self._whole = list(self._choices)
        for first, second in self._exclusive:
            switch = self.variables(0.0, 1.0)
            on, off = self.rows(-FREE, 0.0), self.rows(-FREE, self.upper(second))
            self.add(on, first, 1.0)
            self.add(on, switch, -self.upper(first))
            self.add(off, second, 1.0)
            self.add(off, switch, self.upper(second))
            self._whole.append(switch)
        for variables in self._on_off:
            on, partly = self.variables(0.0, 1.0), self.variables(0.0, 1.0)
            least, most = self.rows(0.0, FREE), self.rows(-FREE, 0.0)
            for rows in (least, most):
                self.add(rows, variables, 1.0)
                self.add(rows, on, -self.upper(variables))
            self.add(most, partly, -self.upper(variables))
            self.add_total(self.rows_of_one(0.0, 1.0), partly, 1.0)
            self._whole += [on, partly]

    def _forbid_unphysical(self) -> bool:
        """Close the weaker of two opposed flows, and all but the likeliest start of one job."""
        closed = []
        for first, second in self._exclusive:
            both = np.minimum(self._solution[first], self._solution[second])
            if largest(both) > _NOTHING:
                slots = np.flatnonzero(both > _NOTHING)
                weaker = np.where(self[first][slots] < self[second][slots], first, second)
                closed.append(weaker * self.slots + self._place[slots])
        for choice in self._choices:
            if largest(self[choice]) < 1.0 - _NOTHING:
                others = self._slot != self[choice].argmax()
                closed.append(choice * self.slots + self._place[others])
                break
        if closed:
            self.solver.close_columns(np.unique(np.concatenate(closed)))
        return bool(closed)

    def _fill_slots(self) -> bool:
        """Switch the fullest partial slot of one load on or off, whichever leaves less cost."""
        for variables in self._on_off:
            upper, values = self.upper(variables), self[variables]
            partly = np.flatnonzero((values > _NOTHING) & (values < upper - _NOTHING))
            if len(partly) > 1:
                slot = partly[np.argmax(values[partly] / upper[partly])]
                column = int(variables * self.slots + self._place[slot])
                self.solver.fix_to_cheapest(column, upper[slot], 0.0)
                return True
        return False

    def _matrix(self) -> tuple[Layout, Floats]:
        layout = self._layouts.of(tuple(self._terms), self._column_count)
        turned = self._coefficients[: self._line_count].take(self._turn, axis=1)
        return layout, turned.take(layout.sources)

    def _load(self, start: Basis | None) -> None:
        whole = None
        if self._whole:
            is_whole = np.isin(np.arange(self._column_count), self._whole)
            whole = is_whole.astype(np.int32).repeat(self.slots)
        self.solver.load(
            self._columns[:, : self._column_count].take(self._turn, axis=2).reshape(3, -1),
            self._rows[:, : self._row_count].take(self._turn, axis=2).reshape(2, -1),
            self._matrix(),
            whole,
            self._parts,
            start,
        )
