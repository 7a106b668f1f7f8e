"""What a solve leaves besides its values: a basis to start the next one from, or an error."""

from dataclasses import dataclass

from cosim.plain import Instants

Parts = dict[str, tuple[int, int, int, int]]
"""For each named part of a problem, in order: the numbers of its first variables and its first
rows, and of the ones that follow its last."""


@dataclass(frozen=True)
class Basis:
    """A simplex basis as plain data, which an agent's memory can hold. Its fields are private."""

    parts: Parts
    slots: int
    basic: Instants  # the numbers of the basic columns, and for each basic row -1 less its number


class NoSolution(Exception):
    """The solver stopped without a solution. The text is its status, such as `infeasible`."""
