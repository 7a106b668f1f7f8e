"""HiGHS, set up for many small problems that each resemble the one before."""

from math import inf

import highspy
import numpy as np
from numpy.typing import NDArray

from cosim.plain import Floats
from cosim.planning.layout import Layout
from cosim.planning.outcome import Basis, NoSolution, Parts

_FEW_SLOTS = 100  # a problem with no more is solved without the guards against drift
_MOST_NODES = 20_000  # of a mixed-integer search, after which its best solution is taken
_FEASIBLE = 2  # HiGHS's status of a primal solution
_BY_COLUMNS = _MINIMISE = 1  # HiGHS's codes for the matrix's format and the objective's sense
_STATUS = highspy.HighsModelStatus
_IN_TROUBLE = (_STATUS.kUnknown, _STATUS.kSolveError, _STATUS.kInfeasible, _STATUS.kNotset)
_BASIS_STATUS = np.array([highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], object)


class Solver:
    """One instance of HiGHS, which carries its basis from each problem to the next."""

    def __init__(self, slots: int, presolve: bool, iteration_limit: int) -> None:
        self._slots = slots
        self._solved: Parts | None = None  # of the problem whose basis HiGHS holds
        self._is_mixed = False
        # HiGHS keeps the pool of threads of its first solve, and then refuses any other number.
        highspy.Highs.resetGlobalScheduler(True)
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        self.highs.setOptionValue("presolve", "on" if presolve else "off")
        self.highs.setOptionValue("simplex_iteration_limit", iteration_limit)
        self.highs.setOptionValue("simplex_scale_strategy", 0)
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 0)
        if slots <= _FEW_SLOTS and not presolve:
            # Guards against drift and stalling, which a small problem can do without.
            self.highs.setOptionValue("rebuild_refactor_solution_error_tolerance", -1.0)
            self.highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)
        self.highs.setOptionValue("mip_max_nodes", _MOST_NODES)
        self.highs.setOptionValue("mip_rel_gap", 1e-6)

    def load(
        self,
        columns: Floats,
        rows: Floats,
        matrix: tuple[Layout, Floats],
        integrality: NDArray[np.int32] | None,
        parts: Parts,
        start: Basis | None,
    ) -> None:
        """`columns` holds lower bounds, upper bounds and costs, and `rows` their two bounds.

        The next run begins from `start`, or else from the last problem's basis.
        """
        layout, values = matrix
        statuses = self._statuses_for(parts, start)
        self._is_mixed = integrality is not None
        self._solved = None
        status = self.highs.passModel(
            columns.shape[1], rows.shape[1], len(values), _BY_COLUMNS, _MINIMISE, 0.0,
            columns[2], columns[0], columns[1], rows[0], rows[1],
            layout.starts, layout.rows, values,
            layout.continuous if integrality is None else integrality,
        )  # fmt: skip
        if status == highspy.HighsStatus.kError:
            raise NoSolution("the solver refused the problem")
        if integrality is None:
            self._solved = parts
            if statuses:
                self.highs.setBasis(statuses)

    def _statuses_for(self, parts: Parts, start: Basis | None) -> highspy.HighsBasis | None:
        if start is None and parts == self._solved:
            return self.highs.getBasis()
        basis = start or self.take_basis()
        return _fit_basis(basis, parts) if basis and basis.slots == self._slots else None

    def run(self) -> Floats:
        """The value of each column. Raises `NoSolution` if there are none."""
        self.highs.run()
        if (status := self.highs.getModelStatus()) != _STATUS.kOptimal:
            self._recover(status)
        values = self.highs.getSolution().col_value
        return np.fromiter(values, float, len(values))

    def _recover(self, status: highspy.HighsModelStatus) -> None:
        if status in _IN_TROUBLE:
            status = self._run_carefully()
        at_node_limit = self._is_mixed and self.highs.getInfo().primal_solution_status == _FEASIBLE
        if status != _STATUS.kOptimal and not at_node_limit:
            self._solved = None
            raise NoSolution(self.highs.modelStatusToString(status).lower())

    def _run_carefully(self) -> highspy.HighsModelStatus:
        """Cold and scaled. Scaling is otherwise off: it costs more than a warm solve does."""
        self.highs.clearSolver()
        self.highs.setOptionValue("simplex_scale_strategy", 2)
        self.highs.run()
        self.highs.setOptionValue("simplex_scale_strategy", 0)
        return self.highs.getModelStatus()

    def take_basis(self) -> Basis | None:
        """Give up the last basis, and return it."""
        parts = self._solved
        self._solved = None
        if parts is None:
            return None
        status, basic = self.highs.getBasicVariables()  # type: ignore[attr-defined]
        return Basis(parts, self._slots, basic) if status == highspy.HighsStatus.kOk else None

    def close_columns(self, columns: NDArray[np.int64]) -> None:
        """Fix some columns at zero."""
        zeros = np.zeros(len(columns))
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), zeros, zeros)

    def fix_to_cheapest(self, column: int, *values: float) -> None:
        """Fix a column at whichever of the values leaves the least cost."""

        def cost_with(value: float) -> float:
            self.highs.changeColBounds(column, value, value)
            self.highs.run()
            is_solved = self.highs.getModelStatus() == _STATUS.kOptimal
            return self.highs.getObjectiveValue() if is_solved else inf

        best = min(values, key=cost_with)
        self.highs.changeColBounds(column, best, best)


def _fit_basis(basis: Basis, parts: Parts) -> highspy.HighsBasis:
    """Carry a basis to a problem that has gained or lost some parts.

    A part that is new, or has changed its size, starts with its variables at a bound.
    """
    columns, rows = _size(basis.parts)
    is_basic = np.zeros((columns + rows, basis.slots), np.intp)
    is_basic.put(basis.basic, 1)
    # Counted from the end, the rows have come out in reverse.
    before = is_basic[:columns], is_basic[: columns - 1 : -1, ::-1]
    columns, rows = _size(parts)
    after = np.zeros((columns, basis.slots), np.intp), np.ones((rows, basis.slots), np.intp)
    for name in parts.keys() & basis.parts.keys():
        for side in (0, 1):  # the variables, and the rows
            first, end = parts[name][side::2]
            old_first, old_end = basis.parts[name][side::2]
            if 0 < end - first == old_end - old_first:
                after[side][first:end] = before[side][old_first:old_end]
    fitted = highspy.HighsBasis()
    fitted.col_status, fitted.row_status = (_BASIS_STATUS.take(s.ravel()).tolist() for s in after)
    fitted.alien = True  # HiGHS then completes it or thins it out
    return fitted


def _size(parts: Parts) -> tuple[int, int]:
    """The number of variables and of rows in one slot."""
    return next(reversed(parts.values()))[2:]
