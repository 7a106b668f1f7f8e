"""HiGHS, set to prove each optimum, and the investments that options share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import highspy

from cosim.design.costs import CostMeasure
from cosim.design.problem import Option
from cosim.errors import RunError

Expression = Any  # a variable of HiGHS, or a sum of them
Alternatives = Sequence[tuple[Option, Expression]]
"""Options of which at most one is taken, each with a variable that is 1 if it is."""

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
    "mip_feasibility_tolerance": 1e-8,
    # On a problem this small, branching ends sooner than presolve and the search for guesses do.
    "presolve": "off",
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Solver:
    """A mixed-integer linear program. No variable is negative."""

    def __init__(self) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._solution: Sequence[float] = []
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def binary(self) -> Expression:
        return self._highs.addBinary()

    def integer(self, most: int) -> Expression:
        return self._highs.addIntegral(ub=most)

    def continuous(self) -> Expression:
        return self._highs.addVariable()

    def sum(self, terms: Iterable[Expression]) -> Expression:
        return self._highs.qsum(terms)

    def constrain(
        self, expression: Expression, most: float = highspy.kHighsInf, least: float | None = None
    ) -> int:
        """Keep an expression from `least` to `most`, and return the constraint's row."""
        columns, values = self.sum([expression]).unique_elements()
        lower = -highspy.kHighsInf if least is None else least
        self._highs.addRow(lower, most, len(columns), columns, values)
        return int(self._highs.getNumRow()) - 1

    def equate(self, expression: Expression, value: float) -> None:
        """Hold an expression at a value."""
        self.constrain(expression, value, value)

    def set_upper_bound(self, row: int, most: float) -> None:
        """Replace the bounds of a constraint by an upper one."""
        self._highs.changeRowBounds(row, -highspy.kHighsInf, most)

    def minimise(self, expression: Expression) -> bool:
        """Solve for the least value of an expression.

        Returns:
            Whether there is a solution.

        Raises:
            RunError: HiGHS found neither an optimum nor a proof that there is none.
        """
        self._highs.minimize(self.sum([expression]))
        status = self._highs.getModelStatus()
        known = highspy.HighsModelStatus
        if status not in (known.kOptimal, known.kInfeasible):
            raise RunError(
                f"the solver stopped: {self._highs.modelStatusToString(status)}. "
                "Look for a price or a size that is out by orders of magnitude."
            )
        self._solution = self._highs.getSolution().col_value
        return bool(status == known.kOptimal)

    def value(self, expression: Expression) -> float:
        """The value of an expression in the last solution."""
        return float(self.sum([expression]).evaluate(self._solution))

    def capital(
        self, groups: Iterable[Alternatives], measure: CostMeasure
    ) -> tuple[Expression, Expression]:
        """The investment and its yearly cost. What several groups buy is paid for once."""
        wanted: dict[tuple[str, float], dict[int, list[Expression]]] = defaultdict(dict)
        for number, alternatives in enumerate(groups):
            for option, taken in alternatives:
                for item in option.buys:
                    by_group = wanted[item.name, item.life_years]
                    by_group.setdefault(number, []).append(item.investment * taken)
        investments = []
        costs = []
        for (_, life_years), by_group in wanted.items():
            sums = [self.sum(terms) for terms in by_group.values()]
            paid = sums[0]
            if len(sums) > 1:
                paid = self.continuous()
                for one in sums:
                    self.constrain(one - paid, 0.0)
            investments.append(paid)
            costs.append(measure.per_year(1.0, life_years) * paid)
        return self.sum(investments), self.sum(costs)
