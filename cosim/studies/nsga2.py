"""NSGA-II over designs, each of which is one choice on every axis, and the Pareto front.

Deb, Pratap, Agarwal and Meyarivan (2002), as implemented by pymoo.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cosim.errors import InputError, missing_extra
from cosim.plain import Floats
from cosim.settings import Settings, setting

Design = tuple[int, ...]

_DRAWS = 20_000  # random designs from which the first generation is picked
_DISTRIBUTION_INDEX = (
    3.0  # distribution index of crossover and mutation; a low one suits short axes
)


class SearchSettings(Settings):
    """The keys under a sizing's `search`."""

    population: int = setting(
        16, "Number of designs in each generation of the search", ge=2, le=1000
    )
    generations: int = setting(
        8, "Number of generations, the first, random one included", ge=1, le=1000
    )
    seed: int = setting(1, "Seed of the search; the scenario has its own", ge=0, lt=2**32)


class Score(NamedTuple):
    """What the search ranks a design by."""

    objectives: Sequence[float]  # each to be least
    violation: float  # zero for a design within all limits


def require_pymoo() -> None:
    """Raise `InputError` if the extra is not installed."""
    try:
        from pymoo.config import Config
    except ImportError:
        raise InputError(missing_extra("sizing", "pymoo", "pymoo")) from None
    Config.warnings["not_compiled"] = False


def first_generation(
    sizes: Sequence[int], allowed: Callable[[Design], bool], settings: SearchSettings
) -> list[Design]:
    """The two extreme designs, which often end the front, and then random ones."""
    random = np.random.default_rng(settings.seed)
    if math.prod(sizes) <= _DRAWS:
        drawn = random.permutation(list(itertools.product(*map(range, sizes))))
    else:
        drawn = random.integers(sizes, size=(_DRAWS, len(sizes)))
    ends = [(0,) * len(sizes), tuple(size - 1 for size in sizes)]
    candidates = dict.fromkeys([*ends, *map(tuple, drawn.tolist())])
    return list(itertools.islice(filter(allowed, candidates), settings.population))


def search(
    sizes: Sequence[int],
    objectives: int,
    allowed: Callable[[Design], bool],
    score: Callable[[list[Design]], list[Score]],
    settings: SearchSettings,
) -> None:
    """Run the search. It reports only through `score`.

    Args:
        sizes: The number of choices on each axis.
        objectives: The number of objectives.
        allowed: Whether a design may be tried at all.
        score: Is called with each generation. It sees only allowed designs, and none twice.
        settings: The size and the seed of the search.
    """
    require_pymoo()
    from pymoo.core.evaluator import Evaluator
    from pymoo.core.problem import Problem
    from pymoo.problems.static import StaticProblem

    # Rounded, these bounds give every choice an equal share.
    low, high = np.full(len(sizes), -0.499), np.array(sizes) - 0.501
    problem = Problem(n_var=len(sizes), n_obj=objectives, n_ieq_constr=1, xl=low, xu=high)
    seen: set[Design] = set()
    first = first_generation(sizes, allowed, settings)
    algorithm = _nsga2(first, settings, lambda design: design not in seen and allowed(design))
    algorithm.setup(problem, termination=("n_gen", settings.generations), seed=settings.seed)
    for _ in range(settings.generations):
        generation = algorithm.ask()
        if generation is None or len(generation) == 0:
            return
        designs = [_design(individual) for individual in generation]
        seen.update(designs)
        scores = score(designs)
        values = np.array([each.objectives for each in scores], float)
        violations = np.array([[each.violation] for each in scores])
        Evaluator().eval(StaticProblem(problem, F=values, G=violations), generation)
        algorithm.tell(infills=generation)


def _design(individual: Any) -> Design:
    return tuple(round(float(index)) for index in individual.X)


def _nsga2(first: list[Design], settings: SearchSettings, is_new: Callable[[Design], bool]) -> Any:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.duplicate import DuplicateElimination
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair

    class OnlyNew(DuplicateElimination):  # type: ignore[misc]
        def _do(self, individuals: Any, others: Any, is_duplicate: Any) -> Any:
            taken = set() if others is None else set(map(_design, others))
            for index, design in enumerate(map(_design, individuals)):
                is_duplicate[index] = design in taken or not is_new(design)
                taken.add(design)
            return is_duplicate

    return NSGA2(
        pop_size=settings.population,
        sampling=np.array(first, float),
        crossover=SBX(eta=_DISTRIBUTION_INDEX, vtype=float, repair=RoundingRepair()),
        mutation=PM(eta=_DISTRIBUTION_INDEX, vtype=float, repair=RoundingRepair()),
        eliminate_duplicates=OnlyNew(),
    )


def front_of(points: Floats) -> list[int]:
    """The Pareto front: the rows that no other beats, where less is better in each column.

    They come in order of the first column. Ties all stay.
    """
    front: list[int] = []
    for row in np.lexsort(points.T[::-1]):  # only an earlier row can beat a later one
        best = points[front]
        if not ((best <= points[row]).all(axis=1) & (best < points[row]).any(axis=1)).any():
            front.append(int(row))
    return front


def knee_of(front: Floats) -> int:
    """The row of least sum, with each coordinate scaled from 0 to 1 over the front.

    In two dimensions that is the point farthest below the line between the front's ends.
    """
    spread = np.ptp(front, axis=0)
    return int(((front - front.min(axis=0)) / np.where(spread > 0, spread, 1.0)).sum(1).argmin())
