"""Why a request cannot be met: what can be reached, and which limit is in the way."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

from cosim.design.household import Requirements
from cosim.design.inputs import DesignInputs
from cosim.design.milp import SHARE, best_design
from cosim.design.problem import Problem, build_problem
from cosim.errors import InputError


def infeasibility_error(problem: Problem) -> InputError:
    """The error for requirements that no design meets, which names the one to loosen."""
    asked = problem.inputs.household.require.model_dump(exclude_none=True)
    # A requirement that fails alone is blamed before any pair, and a pair before all four.
    subsets = [(f, others) for count in range(len(asked)) for f, others in _subsets(asked, count)]
    for figure, others in subsets:
        require = Requirements(**others)
        best = best_design(problem, figure, require)
        if best and not _meets(figure, getattr(best, figure), asked[figure]):
            return _explain(problem, figure, asked[figure], getattr(best, figure), require)
    return InputError("no design meets all of these. Loosen one a little.", key=("require",))


def _subsets(asked: dict[str, float], count: int) -> Iterator[tuple[str, dict[str, float]]]:
    for figure in asked:
        for others in combinations([name for name in asked if name != figure], count):
            yield figure, {name: asked[name] for name in others}


def _meets(figure: str, value: float, wanted: float) -> bool:
    return value >= wanted - 1e-9 if figure == SHARE else value <= wanted + 1e-6


def _explain(
    problem: Problem, figure: str, wanted: float, reached: float, require: Requirements
) -> InputError:
    others = require.model_dump(exclude_none=True)
    given = " and ".join(f"require.{name} at {value:g}" for name, value in others.items())
    gains = []
    for limit, inputs in _relaxations(problem.inputs):
        relaxed = best_design(build_problem(inputs), figure, require)
        if relaxed and not _meets(figure, reached, value := getattr(relaxed, figure)):
            gains.append((abs(value - reached), f"\n  {limit}: {_shown(figure, value)}"))
    text = (
        f"{wanted:g} cannot be reached{' with ' + given if given else ''}. "
        f"The {'most' if figure == SHARE else 'least'} is {_shown(figure, reached)}. "
    )
    if gains:
        text += "Ask for that, or lift a limit. With each one lifted alone, it would be:"
        text += "".join(line for _, line in sorted(gains, reverse=True))
    elif given:
        text += "Ask for that, or loosen what else is required."
    else:
        text += "The catalogue is the limit: ask for that, or add something better to it."
    return InputError(text, key=("require", figure))


def _shown(figure: str, value: float) -> str:
    """Rounded so that asking for the figure shown succeeds."""
    if figure == SHARE:
        return f"{math.floor(value * 1000 + 1e-9) / 1000:g}"
    return f"{math.ceil(value - 1e-6)}"


def _relaxations(inputs: DesignInputs) -> Iterator[tuple[str, DesignInputs]]:
    """Each limit, and the inputs without it."""
    household = inputs.household
    catalogue = inputs.catalogue

    def with_household(**keys: Any) -> DesignInputs:
        return replace(inputs, household=household.model_copy(update=keys))

    def with_catalogue(**keys: Any) -> DesignInputs:
        return replace(inputs, catalogue=catalogue.model_copy(update=keys))

    ample_roof_m2 = household.roof_m2 + 1000
    yield f"the roof (roof_m2 is {household.roof_m2:g})", with_household(roof_m2=ample_roof_m2)
    yield f"the mast (mast_m is {household.mast_m:g})", with_household(mast_m=math.inf)
    if not household.battery:
        yield "no battery (battery is false)", with_household(battery=True)
    if household.exclude:
        yield f"what is excluded ({', '.join(household.exclude)})", with_household(exclude=[])
    collectors = {
        name: one.model_copy(update={"solar_fraction": dict.fromkeys(one.solar_fraction, 1.0)})
        for name, one in catalogue.collectors.items()
    }
    yield "the collectors' solar_fraction", with_catalogue(collectors=collectors)
    if catalogue.pv:
        pv = catalogue.pv.model_copy(update={"self_sufficiency": 1.0})
        yield "the share of the load that PV can cover (self_sufficiency)", with_catalogue(pv=pv)
