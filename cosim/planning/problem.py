"""A linear program over the slots of a plan, which is written and solved again and again."""

from math import inf
from typing import NamedTuple

import numpy as np

from cosim.plain import Floats
from cosim.planning.layout import DENSE, TOTAL, Layout, Layouts, Term
from cosim.planning.outcome import Basis, Parts

Values = Floats | float

_TOLERANCE = 1e-6  # a variable this near to a bound is at that bound
_ZERO_COEFFICIENT = 1e-9  # HiGHS drops smaller ones
_MOST_REPAIRS = 50  # of one solve
# Most coefficients are ±1, so their lines are written once. The keys are coefficient and lag.
_UNIT_LINES = {(1.0, 0): 0, (-1.0, 0): 1, (1.0, 1): 2, (-1.0, 1): 3}


class Variables(int):
    """Stands for one variable in each slot. `Problem.variables` makes it."""

    __slots__ = ()


class Rows(int):
    """Stands for one constraint in each slot. `Problem.rows` and `Problem.store` make it."""

    __slots__ = ()


class Level(NamedTuple):
    """A quantity with soft limits. `Problem.level` makes it.

    Attributes:
        inside: The part of it that is within the limits.
        under: By how much it is under the lower limit; None if that limit is hard.
        terms: The variables whose sum it is, each with its sign.
    """

    inside: Variables
    under: Variables | None
    terms: list[tuple[Variables, float]]


class Problem:
    """A linear program whose variables and rows each have one entry a slot.

    A bound, a cost or a coefficient is one number for all slots, or an array with one for each.
    `math.inf` is no bound. After the solve, `problem[variables]` gives the values.

    Args:
        slots: The number of slots.
        exact: Whether `exclusive`, `choose_one` and `on_or_off` get integer variables. If not,
            the linear program is repaired and solved again until they hold.
        iteration_limit: The most simplex iterations of one solve.

    Attributes:
        slots: The number of slots.
    """

    def __init__(self, slots: int, exact: bool = False, iteration_limit: int = 100_000) -> None:
        from cosim.planning.solver import Solver  # a run on rules need not load HiGHS

        self.slots = slots
        self._exact = exact
        self._checks = True
        self._column_count = 0
        self._row_count = 0
        self._line_count = 0
        self._slot = np.arange(slots)
        self._slot_twice = np.tile(self._slot, 2)
        # These three arrays double when they are full.
        self._use_arrays(np.empty((3, 32, slots)), np.empty((2, 16, slots)))
        self._coefficients = np.empty((128, slots))  # lines, to which the terms point
        for (value, lag), line in _UNIT_LINES.items():
            self._coefficients[line] = np.where(self._slot < lag, 0.0, value)
        self._solution = np.empty((0, slots))
        self._layouts = Layouts(slots)
        self._solver = Solver(slots, exact, iteration_limit)
        self.begin(0)

    def _use_arrays(self, columns: Floats, rows: Floats) -> None:
        self._columns = columns
        self._rows = rows
        self._lower, self._upper, self._cost = columns
        self._row_lower, self._row_upper = rows

    # Writing the problem

    def variables(self, lower: Values, upper: Values, cost: Values = 0.0) -> Variables:
        """Add a variable for each slot.

        Args:
            lower: Its least value.
            upper: Its greatest value.
            cost: What one unit of it adds to the objective. For a power, multiply the weight of
                a kWh by the slots' hours.

        Returns:
            The new variables.

        Raises:
            ValueError: If a number is NaN, or `lower` is above `upper`.
        """
        if self._checks:
            self._check_bounds(lower, upper)
            self._check_finite("cost", cost)
        number = self._column_count
        if number == len(self._cost):
            self._use_arrays(np.tile(self._columns, (1, 2, 1)), self._rows)
        self._lower[number] = lower
        self._upper[number] = upper
        self._cost[number] = cost
        self._column_count = number + 1
        return Variables(number)

    def level(
        self, lower: Values, upper: Values, under: Values | None = None, over: Values | None = None
    ) -> Level:
        """Add a quantity that may pass its limits at a cost, so that a plan always exists.

        Args:
            lower: Its lower limit.
            upper: Its upper limit.
            under: The cost of each unit under the lower limit; None makes that limit hard.
            over: The cost of each unit over the upper limit; None makes that limit hard.

        Returns:
            The quantity.
        """
        inside = self.variables(lower, upper)
        terms = [(inside, 1.0)]
        shortfall = None
        if under is not None:
            shortfall = self.variables(0.0, inf, under)
            terms.append((shortfall, -1.0))
        if over is not None:
            terms.append((self.variables(0.0, inf, over), 1.0))
        return Level(inside, shortfall, terms)

    def rows(self, lower: Values, upper: Values) -> Rows:
        """Add the constraint `lower ≤ sum ≤ upper` for each slot. `add` gives the sum its terms.

        Args:
            lower: The least value of the sum.
            upper: The greatest value of the sum.

        Returns:
            The new rows.

        Raises:
            ValueError: If a bound is NaN, or `lower` is above `upper`.
        """
        if self._checks:
            self._check_bounds(lower, upper)
        number = self._row_count
        if number == len(self._row_upper):
            self._use_arrays(self._columns, np.tile(self._rows, (1, 2, 1)))
        self._row_lower[number] = lower
        self._row_upper[number] = upper
        self._row_count = number + 1
        return Rows(number)

    def store(
        self,
        content: Variables | Level,
        start: float,
        kept: Values | None = None,
        added: Values = 0.0,
    ) -> Rows:
        """Add a store's balance: `content[t] − kept × content[t−1] + outflows = added`.

        `add` gives it the outflows. An inflow has a negative coefficient.

        Args:
            content: What the store holds at each slot's end.
            start: What it holds now.
            kept: The share of its content that it keeps through each slot; by default all.
            added: What flows in during each slot, whatever the plan.

        Returns:
            The rows of the balance.

        Raises:
            ValueError: If a number is not finite.
        """
        if self._checks:
            self._check_finite("start", start)
        if kept is None:
            kept = 1.0
        rows = self.rows(added, added)
        first_kept = kept.item(0) if isinstance(kept, np.ndarray) else kept
        first = self._row_lower.item(rows, 0) + start * first_kept
        self._row_lower[rows, 0] = self._row_upper[rows, 0] = first
        for variables, sign in _terms_of(content):
            self.add(rows, variables, sign)
            self.add(rows, variables, -sign * kept, lag=1)
        return rows

    def add(self, rows: Rows, variables: Variables, coefficient: Values, lag: int = 0) -> None:
        """Add the term `coefficient × variables[t − lag]` to the row of each slot t.

        Args:
            rows: The rows that get the term.
            variables: The variables of the term.
            coefficient: Their factor.
            lag: 0, or 1 for the slot before. The first row then gets no term.

        Raises:
            TypeError: If `rows` or `variables` is something else.
            ValueError: If the coefficient is not finite, or the rows have that term already.
        """
        if self._checks:
            self._check_term(rows, variables, lag)
            self._check_finite("coefficient", coefficient)
        line = _UNIT_LINES.get((coefficient, lag)) if isinstance(coefficient, float) else None
        if line is None:
            line = self._line_count
            if line == len(self._coefficients):
                self._coefficients = np.tile(self._coefficients, (2, 1))
            self._coefficients[line] = coefficient
            if lag > 0:
                self._coefficients[line, 0] = 0.0
            self._line_count = line + 1
        self._terms.append((rows, variables, lag, line))

    def add_matrix(self, rows: Rows, variables: Variables, matrix: Floats) -> None:
        """Add `matrix @ variables` to some rows, which ties every slot to every other.

        Args:
            rows: The rows that get the terms.
            variables: The variables of the terms.
            matrix: Their factors, by the row's slot and then the variable's.

        Raises:
            TypeError: If `rows` or `variables` is something else.
            ValueError: If a factor is not finite, or the rows have those terms already.
        """
        if self._checks:
            self._check_term(rows, variables, DENSE)
            self._check_finite("matrix", matrix)
        line = self._line_count
        self._line_count += self.slots
        if self._line_count > len(self._coefficients):
            self._coefficients = np.resize(self._coefficients, (2 * self._line_count, self.slots))
        self._coefficients[line : self._line_count] = matrix.take(self._slot_at, axis=0)
        self._terms.append((rows, variables, DENSE, line))

    def add_constant(self, rows: Rows, amount: Values) -> None:
        """Add a constant term to rows whose two bounds are equal.

        Args:
            rows: The rows that get the term.
            amount: The term.

        Raises:
            ValueError: If the amount is not finite.
        """
        if self._checks:
            self._check_finite("amount", amount)
        self._row_lower[rows] = self._row_upper[rows] = self._row_lower[rows] - amount

    def add_final_cost(self, quantity: Variables | Level, cost: float) -> None:
        """Add to the cost of a quantity in the last slot.

        Args:
            quantity: Variables, or a level.
            cost: The extra cost of one unit. A credit is negative.

        Raises:
            ValueError: If the cost is not finite.
        """
        if self._checks:
            self._check_finite("value", cost)
        for variables, sign in _terms_of(quantity):
            self._cost[variables, -1] = self._cost.item(variables, -1) + sign * cost

    def total(self, variables: Variables, coefficient: Values, lower: float, upper: float) -> None:
        """Add one constraint on a sum over all slots: `lower ≤ Σ coefficient × variables ≤ upper`.

        Args:
            variables: The variables to add up.
            coefficient: Their factor, such as the slots' hours to turn a power into energy.
            lower: The least value of the sum.
            upper: The greatest value of the sum.

        Raises:
            ValueError: If a number is NaN, or `lower` is above `upper`.
        """
        if self._checks:
            self._check_bounds(lower, upper)
        rows = self.rows(0.0, 0.0)
        self._row_lower[rows, self._anchor] = lower
        self._row_upper[rows, self._anchor] = upper
        self.add(rows, variables, coefficient, TOTAL)

    def maximum(
        self, variables: Variables, coefficient: Values, lower: float, cost: float
    ) -> Variables:
        """Put a cost on the greatest `coefficient × variables` of all slots, such as a peak.

        Args:
            variables: The variables whose greatest value counts.
            coefficient: Their factor.
            lower: The least that is paid for.
            cost: The cost of one unit of the maximum.

        Returns:
            Variables whose sum is the maximum.
        """
        only = (self._slot == self._anchor).astype(float)
        maximum = self.variables(lower * only, np.where(only, inf, 0.0), cost * only)
        rows = self.rows(-inf, 0.0)
        self.add(rows, variables, coefficient)
        self.add_matrix(rows, maximum, -np.outer(np.ones(self.slots), only))
        return maximum

    def exclusive(self, first: Variables, second: Variables) -> None:
        """Let at most one of two opposed flows be above zero in each slot.

        Args:
            first: Variables from 0 to a finite bound, such as a store's charging.
            second: Other such variables, such as its discharging.

        Raises:
            ValueError: If an upper bound is not finite.
        """
        if self._checks:
            self._check_finite("upper bound", self._upper[[first, second]])
        self._exclusive.append((first, second))

    def choose_one(self, variables: Variables) -> None:
        """Make one slot's variable 1 and the others 0, as for the start of a job.

        Args:
            variables: Variables from 0 to 1, or to 0 in a slot that cannot be chosen.
        """
        self.total(variables, self.upper(variables), 1.0, 1.0)
        self._choices.append(variables)

    def on_or_off(self, variables: Variables) -> None:
        """Hold the variables of all slots but one at 0 or at their upper bound.

        Args:
            variables: Variables from 0 to a finite bound, whose `total` is fixed.
        """
        self._on_off.append(variables)

    def upper(self, variables: Variables) -> Floats:
        """The upper bounds of some variables.

        Args:
            variables: The variables.

        Returns:
            A view of their bounds, one a slot. Writing to it changes them.
        """
        upper: Floats = self._upper[variables]
        return upper

    def activity_bounds(self, rows: Rows) -> tuple[Floats, Floats]:
        """How far the terms that some rows have so far can go, within their variables' bounds.

        Args:
            rows: The rows.

        Returns:
            The least and the greatest sum in each slot, less the rows' lower bound.
        """
        layout, values = self._matrix()
        is_own = (layout.rows // self.slots == rows) & (np.abs(values) > _ZERO_COEFFICIENT)
        own = np.flatnonzero(is_own)
        number, place = np.divmod(layout.starts.searchsorted(own, "right") - 1, self.slots)
        ends = np.sort(self._columns[:2, number, self._slot_at[place]] * values[own], axis=0)
        slot = self._slot_at[layout.rows[own] % self.slots]
        least, most = (np.bincount(slot, end, self.slots) - self._row_lower[rows] for end in ends)
        return least, most

    def _check_bounds(self, lower: Values, upper: Values) -> None:
        if not np.all(np.less_equal(lower, upper)):
            raise ValueError("a lower bound is above its upper bound, or one of them is NaN")

    def _check_finite(self, what: str, values: Values) -> None:
        if not np.isfinite(values).all():
            raise ValueError(f"the {what} must be finite in every slot. The last may have 0 hours")

    def _check_term(self, rows: Rows, variables: Variables, lag: int) -> None:
        if not (isinstance(rows, Rows) and isinstance(variables, Variables)):
            kinds = f"{type(rows).__name__} and {type(variables).__name__}"
            raise TypeError(f"a term needs Rows and then Variables, but was given {kinds}")
        if lag not in (0, 1, TOTAL, DENSE):
            raise ValueError(f"the lag must be 0 or 1, not {lag}")
        if any(term[:3] == (rows, variables, lag) for term in self._terms):
            raise ValueError("these rows have those variables already. Add up the coefficients")

    # Solving it

    def begin(self, first_slot: int, checked: bool = True) -> None:
        """Clear the problem, to write the next. A block never calls this.

        The solver sees the slots rotated, so that a given hour keeps its column from plan to plan.
        The last basis then fits the new problem but for one slot, and few pivots remain.

        Args:
            first_slot: The running number of the first slot, which grows as time passes.
            checked: Whether the arguments of what follows are checked, which takes time.
        """
        slots = self.slots
        first_place = first_slot % slots
        self._anchor = -first_place % slots  # the slot at place 0, where a lone row or column goes
        self._place_of = self._slot_twice[first_place : first_place + slots]
        self._slot_at = self._slot_twice[self._anchor : self._anchor + slots]
        self._column_count = self._row_count = 0
        self._line_count = len(_UNIT_LINES)
        self._terms: list[Term] = []
        self._exclusive: list[tuple[Variables, Variables]] = []
        self._choices: list[Variables] = []
        self._on_off: list[Variables] = []
        self._integers: list[Variables] = []
        self._parts: Parts = {}
        self._open_part = "", 0, 0
        self._checks = checked

    def part(self, name: str, checked: bool = True) -> None:
        """Start a part, which the solver starts warm if the last problem had one of its size.

        The supervisor starts one for each block.

        Args:
            name: What the part is known by from one problem to the next.
            checked: Whether the arguments of what follows are checked, which takes time.
        """
        last, columns, rows = self._open_part
        while last in self._parts:
            last += "'"
        self._parts[last] = columns, rows, self._column_count, self._row_count
        self._open_part = name, self._column_count, self._row_count
        self._checks = checked

    def solve(self, start: Basis | None = None) -> None:
        """Find the values of least cost. A block never calls this.

        Args:
            start: The basis to start from; by default that of the last solve.

        Raises:
            NoSolution: If the problem is infeasible or unbounded, or takes too many iterations.
        """
        if self._exact:
            self._add_switches()
        self.part("")
        self._load(start)
        self._run()
        for _ in range(0 if self._integers else _MOST_REPAIRS):
            if not (self._close_excluded() or self._round_on_off()):
                break
            self._run()

    def take_basis(self) -> Basis | None:
        """Make the solver forget its last basis, as at a checkpoint. A block never calls this.

        Returns:
            That basis, for the next `solve`; None if there is none.
        """
        return self._solver.take_basis()

    def __getitem__(self, quantity: Variables | Level) -> Floats:
        """The solved values of some variables or of a level, one a slot."""
        if isinstance(quantity, int):
            values: Floats = self._solution[quantity]
        else:
            values = self._solution[quantity.inside]
            for variables, sign in quantity.terms[1:]:
                term = self._solution[variables]
                values = values + term if sign > 0 else values - term
        return values

    def _run(self) -> None:
        self._solution = self._solver.run().reshape(-1, self.slots).take(self._place_of, axis=1)

    def _add_switches(self) -> None:
        self._integers = list(self._choices)
        for first, second in self._exclusive:
            switch = self.variables(0.0, 1.0)
            on = self.rows(-inf, 0.0)
            off = self.rows(-inf, self.upper(second))
            self.add(on, first, 1.0)
            self.add(on, switch, -self.upper(first))
            self.add(off, second, 1.0)
            self.add(off, switch, self.upper(second))
            self._integers.append(switch)
        for variables in self._on_off:
            fully = self.variables(0.0, 1.0)
            partly = self.variables(0.0, 1.0)
            least = self.rows(0.0, inf)
            most = self.rows(-inf, 0.0)
            for rows in (least, most):
                self.add(rows, variables, 1.0)
                self.add(rows, fully, -self.upper(variables))
            self.add(most, partly, -self.upper(variables))
            self.total(partly, 1.0, 0.0, 1.0)
            self._integers += [fully, partly]

    def _close_excluded(self) -> bool:
        """Close the weaker of two opposed flows, and all but the likeliest slot of one choice."""
        closed = []
        for first, second in self._exclusive:
            (slots,) = (np.minimum(self[first], self[second]) > _TOLERANCE).nonzero()
            if len(slots):
                weaker = np.where(self[first][slots] < self[second][slots], first, second)
                closed.append(weaker * self.slots + self._place_of[slots])
        for choice in self._choices:
            likeliest = self[choice].argmax()
            if self[choice][likeliest] < 1.0 - _TOLERANCE:
                closed.append(choice * self.slots + self._place_of[self._slot != likeliest])
                break
        if closed:
            self._solver.close_columns(np.unique(np.concatenate(closed)))
        return bool(closed)

    def _round_on_off(self) -> bool:
        """Switch the fullest partial slot of one load on or off, whichever leaves less cost."""
        for variables in self._on_off:
            upper = self.upper(variables)
            values = self[variables]
            partly = np.flatnonzero((values > _TOLERANCE) & (values < upper - _TOLERANCE))
            if len(partly) > 1:
                slot = partly[np.argmax(values[partly] / upper[partly])]
                column = int(variables * self.slots + self._place_of[slot])
                self._solver.fix_to_cheapest(column, upper[slot], 0.0)
                return True
        return False

    def _matrix(self) -> tuple[Layout, Floats]:
        layout = self._layouts.of(tuple(self._terms), self._column_count)
        rotated = self._coefficients[: self._line_count].take(self._slot_at, axis=1)
        return layout, rotated.take(layout.sources)

    def _load(self, start: Basis | None) -> None:
        integrality = None
        if self._integers:
            is_integer = np.isin(np.arange(self._column_count), self._integers)
            integrality = is_integer.astype(np.int32).repeat(self.slots)
        self._solver.load(
            self._columns[:, : self._column_count].take(self._slot_at, axis=2).reshape(3, -1),
            self._rows[:, : self._row_count].take(self._slot_at, axis=2).reshape(2, -1),
            self._matrix(),
            integrality,
            self._parts,
            start,
        )


def _terms_of(quantity: Variables | Level) -> list[tuple[Variables, float]]:
    return quantity.terms if isinstance(quantity, Level) else [(quantity, 1.0)]
