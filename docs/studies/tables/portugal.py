"""The tables of portugal.md, from designs and their simulated years."""

from functools import cache
from typing import Any

from cosim.design.comparison import Row, compare
from cosim.design.front import Solution, solve
from cosim.design.inputs import load_inputs
from cosim.design.result import as_json
from cosim.design.scenario import export
from cosim.simulation import summarise

from . import Table, figure

SWEEPS: list[str] = []

# The thesis's hot water, heating and cooling, in kWh a year.
_DEMAND = {
    "Flat": ("1,282.6", 52, 30),
    "House": ("2,565.1", 112, 60),
    "Couple": ("1,282.6", 112, 60),
}
# Its chosen and its highest renewable share, by life-cycle cost / by levelised cost.
_SHARES = {
    "Flat": ("59 / 63 %", "69 / 73 %"),
    "House": ("71 / 83 %", "77 / 86 %"),
    "Couple": ("89 / 91 %", "89 / 91 %"),
}


@cache
def _solution(household: str, cost: str) -> Solution:
    return solve(load_inputs(f"portugal-{household.lower()}", [f"cost={cost}"]))


@cache
def _result(household: str, cost: str) -> dict[str, Any]:
    return as_json(_solution(household, cost))


def demand() -> Table:
    rows = [["", "Hot water", "Heating", "Cooling"]]
    for household, published in _DEMAND.items():
        kwh = _result(household, "lcc")["estimated_demand"]
        ours = (
            figure(kwh["hot_water_kwh"], 1),
            figure(kwh["heating_kwh"]),
            figure(kwh["cooling_kwh"]),
        )
        rows.append([household, *(f"{a} / {b}" for a, b in zip(published, ours, strict=True))])
    return rows


def shares() -> Table:
    def per_cent(designs: list[dict[str, Any]]) -> str:
        return " / ".join(figure(100 * design["renewable_share"]) for design in designs) + " %"

    heading = ["", "Its trade-off", "Our knee", "Its highest", "Highest on our front"]
    rows = [[*heading, "Highest of any design"]]
    for household, (chosen, highest) in _SHARES.items():
        both = [_result(household, cost) for cost in ("lcc", "lcot")]
        knees = [result["front"][result["knee"]] for result in both]
        ends = [max(result["front"], key=lambda d: d["renewable_share"]) for result in both]
        any_design = per_cent([both[0]["highest_share"]])
        rows.append([household, chosen, per_cent(knees), highest, per_cent(ends), any_design])
    return rows


def _year(household: str) -> dict[str, Row]:
    solution = _solution(household, "lcc")
    knee = solution.front[solution.knee]
    scenario = export(solution.problem, knee)
    rows = compare(solution.problem, knee, scenario.plant, summarise(scenario.data))
    return {row.key: row for row in rows}


def simulated() -> Table:
    years = [_year(household) for household in _DEMAND]
    rows = [["", *_DEMAND]]
    for key in ("heating", "cooling", "load", "generated", "self_used", "offsite"):
        found = [year[f"{key}_kwh"] for year in years]
        cells = [f"{figure(row.estimated)} / {figure(row.simulated)}" for row in found]
        rows.append([found[0].label, *cells])
    found = [year["renewable_share"] for year in years]
    cells = [f"{100 * row.estimated:.0f} / {100 * row.simulated:.0f} %" for row in found]
    return [*rows, ["Renewable share", *cells]]
