"""HiGHS, set up for many small problems that each resemble the one before."""

import highspy
import numpy as np
from numpy.typing import NDArray

from cosim.plain import Floats
from cosim.planning.basis import Basis, Parts
from cosim.planning.layout import Layout

FREE = highspy.kHighsInf

_FEW_SLOTS = 100
_MOST_NODES = 20_000
_STATUS = highspy.HighsModelStatus
_IN_TROUBLE = (_STATUS.kUnknown, _STATUS.kSolveError, _STATUS.kInfeasible, _STATUS.kNotset)


class NoSolution(Exception):
    """The solver stopped without a plan."""


class Solver:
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
        whole: NDArray[np.int32] | None,
        parts: Parts,
        start: Basis | None,
    ) -> None:
        """`columns` holds lower bounds, upper bounds and costs, and `rows` their two bounds.

        The next run begins from `start`, or else from the last problem's basis.
        """
        (layout, values), statuses = matrix, self._statuses_for(parts, start)
        self._is_mixed, self._solved = whole is not None, None
        status = self.highs.passModel(
            columns.shape[1], rows.shape[1], len(values), 1, 1, 0.0,
            columns[2], columns[0], columns[1], rows[0], rows[1],
            layout.starts, layout.rows, values, layout.continuous if whole is None else whole,
        )  # fmt: skip
        if status == highspy.HighsStatus.kError:
            raise NoSolution("the solver refused the problem")
        if whole is None:
            self._solved = parts
            if statuses:
                self.highs.setBasis(statuses)

    def _statuses_for(self, parts: Parts, start: Basis | None) -> highspy.HighsBasis | None:
        if start is None and parts == self._solved:
            return self.highs.getBasis()
        basis = start or self.forget()
        return basis.fitted_to(parts) if basis and basis.slots == self._slots else None

    def run(self) -> Floats:
        self.highs.run()
        if (status := self.highs.getModelStatus()) in _IN_TROUBLE:
            status = self._run_carefully()
        at_node_limit = self._is_mixed and self.highs.getInfo().primal_solution_status == 2
        if status != _STATUS.kOptimal and not at_node_limit:
            self._solved = None
            raise NoSolution(self.highs.modelStatusToString(status).lower())
        values = self.highs.getSolution().col_value
        return np.fromiter(values, float, len(values))

    def _run_carefully(self) -> highspy.HighsModelStatus:
        """Cold and scaled. Scaling is otherwise off: it costs more than a warm solve does."""
        self.highs.clearSolver()
        self.highs.setOptionValue("simplex_scale_strategy", 2)
        self.highs.run()
        self.highs.setOptionValue("simplex_scale_strategy", 0)
        return self.highs.getModelStatus()

    def forget(self) -> Basis | None:
        """Give up the last basis, and return it."""
        parts, self._solved = self._solved, None
        if parts is None:
            return None
        status, basic = self.highs.getBasicVariables()  # type: ignore[attr-defined]
        return Basis(parts, self._slots, basic) if status == highspy.HighsStatus.kOk else None

    def close_columns(self, columns: NDArray[np.int64]) -> None:
        zeros = np.zeros(len(columns))
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), zeros, zeros)

    def fix_to_cheapest(self, column: int, *values: float) -> None:
        def cost_with(value: float) -> float:
            self.highs.changeColBounds(column, value, value)
            self.highs.run()
            is_solved = self.highs.getModelStatus() == _STATUS.kOptimal
            return self.highs.getObjectiveValue() if is_solved else FREE

        best = min(values, key=cost_with)
        self.highs.changeColBounds(column, best, best)
