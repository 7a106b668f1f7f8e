"""Scores and bounds of small scenarios."""

import cosim
from cosim.score.bound.least_cost import least_cost
from cosim.score.bound.limits import Limits
from cosim.score.runs import record
from cosim.score.valuation import Valuation
from cosim.simulation import unlogged

RULES = {"agents.mpc": None}
LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1, "standby_kw": 0, "ageing": False}


def metered(tariff, models=None, days=2, load_kw=1.0, step="1h", start="2025-01-06", **agents):
    """A steady load behind a meter, with no weather."""
    occupants = {
        "presence": "fixed",
        "schedules": [{"plug": [1] * 24}],
        "plug_kwh_per_year": 8760 * load_kw,
    }
    return {
        "time": {"start": start, "days": days, "step": step},
        "tariff": tariff,
        "models": {"grid": {}, **(models or {})},
        "agents": {"electric_manager": {}, "occupants": occupants, **agents},
    }


def battery(**keys):
    """An empty one with no losses and no wear, unless stated."""
    empty = {"capacity_kwh": 6, "min_kwh": 0, "initial_kwh": 0, "wear_per_kwh": 0}
    return {"battery": LOSSLESS | empty | keys}


def trace(scenario, overrides=None):
    with unlogged(cosim.load(scenario, overrides)) as recorder:
        return record(recorder)


def bounded(scenario, *controls, is_pinned=False):
    """The bound around runs with each of these overrides, and the costs of those runs."""
    scenario = cosim.load(scenario)
    first, *others = controls or [RULES]
    with unlogged(cosim.load(scenario, first)) as recorder:
        runs = [record(recorder), *(trace(scenario, each) for each in others)]
        limits = Limits.of(scenario)
        valuation = Valuation({}) if limits.ends_with_run else Valuation.of(runs[0])
        named = {str(place): run for place, run in enumerate(runs)}
        world = recorder.loop.engine.world
        bound = least_cost(named, valuation, limits, world, is_pinned=is_pinned)
    return bound, [valuation.cost(run.result) for run in runs]
