"""A sparse linear program, written a vector at a time and solved by HiGHS."""

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from cosim.plain import Floats

Indices = NDArray[np.int64]
"""Of variables or of rows."""

_BY_COLUMNS = _MINIMISE = 1  # HiGHS's codes for the matrix's format and the objective's sense
_MOST_ITERATIONS = 200
_TOLERANCE = 1e-6  # of the interior-point method's relative gap


class Unsolved(Exception):
    """The program has no optimum, or the solver did not find it."""


class LinearProgram:
    """Minimises a cost. Variables and rows come in blocks, by default with one for each slot."""

    def __init__(self, slots: int) -> None:
        self._slots = slots
        self.lower = np.empty(0)
        self.upper = np.empty(0)
        self.cost = np.empty(0)
        self._row_bounds = np.empty((2, 0))
        self._entries: list[tuple[Indices, Indices, Floats]] = []

    def variables(
        self, lower: ArrayLike, upper: ArrayLike, cost: ArrayLike = 0.0, count: int | None = None
    ) -> Indices:
        """Add variables between bounds, each with its cost."""
        size = self._slots if count is None else count
        first = len(self.cost)
        self.lower = np.append(self.lower, np.broadcast_to(lower, size))
        self.upper = np.append(self.upper, np.broadcast_to(upper, size))
        self.cost = np.append(self.cost, np.broadcast_to(cost, size))
        return np.arange(first, first + size)

    def rows(self, lower: ArrayLike, upper: ArrayLike, count: int | None = None) -> Indices:
        """Add empty sums that must stay between bounds."""
        size = self._slots if count is None else count
        first = self._row_bounds.shape[1]
        bounds = [np.broadcast_to(lower, size), np.broadcast_to(upper, size)]
        self._row_bounds = np.hstack([self._row_bounds, bounds])
        return np.arange(first, first + size)

    def add(self, rows: Indices, variables: Indices, factors: ArrayLike = 1.0) -> None:
        """Add a multiple of each variable to its row. The three arguments are broadcast."""
        rows, variables, values = np.broadcast_arrays(rows, variables, np.asarray(factors, float))
        self._entries.append((rows.ravel(), variables.ravel(), values.ravel()))

    def add_constant(self, rows: Indices, amounts: ArrayLike) -> None:
        """Add a number to each row's sum."""
        self._row_bounds[:, rows] -= np.asarray(amounts)

    def add_rise(self, rows: Indices, levels: Indices, start: float, kept: ArrayLike = 1.0) -> None:
        """Add each slot's level, less the share `kept` of the level before it."""
        shares = np.broadcast_to(kept, len(rows))
        self.add(rows, levels)
        self.add(rows[1:], levels[:-1], -shares[1:])
        self.add_constant(rows[:1], -shares[0] * start)

    def solve(self) -> Floats:
        """The value of each variable at the least cost. Raises `Unsolved` if there is none."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        shape = self._row_bounds.shape[1], len(self.cost)
        matrix = sparse.csc_array((values, (rows, columns)), shape=shape)
        matrix.eliminate_zeros()
        # HiGHS keeps the pool of threads of its first solve, and then refuses any other number.
        highspy.Highs.resetGlobalScheduler(True)
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        # A simplex basis can run a decaying store backwards, which overflows within weeks.
        highs.setOptionValue("solver", "ipm")
        highs.setOptionValue("run_crossover", "off")
        highs.setOptionValue("ipm_optimality_tolerance", _TOLERANCE)
        highs.setOptionValue("ipm_iteration_limit", _MOST_ITERATIONS)
        highs.setOptionValue("simplex_iteration_limit", 0)
        row_lower, row_upper = self._row_bounds
        highs.passModel(
            shape[1], shape[0], matrix.nnz, _BY_COLUMNS, _MINIMISE, 0.0,
            self.cost, self.lower, self.upper, row_lower, row_upper,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
            np.zeros(shape[1], np.int32),
        )  # fmt: skip
        for presolve in ("off", "on"):
            highs.setOptionValue("presolve", presolve)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return np.array(highs.getSolution().col_value)
            status = highs.modelStatusToString(highs.getModelStatus())
            highs.clearSolver()
        raise Unsolved(status.lower())
