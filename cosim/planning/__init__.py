"""What a device needs to add itself to the MPC's plan.

A role's `block` makes a `Block`. For each plan, that block is handed a `ProblemBuilder`, and adds
its variables and rows to the builder's `Problem`, a linear program. `Basis`, `NoSolution` and
`Problem.solve` concern only an agent that makes plans.
"""

from cosim.planning.block import Block, Forecaster, Prices, ProblemBuilder, add_storage
from cosim.planning.outcome import Basis, NoSolution
from cosim.planning.problem import Level, Problem, Rows, Variables

__all__ = [
    "Basis",
    "Block",
    "Forecaster",
    "Level",
    "NoSolution",
    "Prices",
    "Problem",
    "ProblemBuilder",
    "Rows",
    "Variables",
    "add_storage",
]
