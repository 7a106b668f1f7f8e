import pytest

import cosim
from cosim.design.comparison import compare
from cosim.design.evaluation import evaluate
from cosim.design.scenario import export
from cosim.simulation import summarise
from support.designs import problem_of

DRAUGHTY = {"envelope": {"wall_u_w_m2k": 1.5, "window_u_w_m2k": 4, "roof_u_w_m2k": 1}}
PUMP, SPLIT = "heat_pump_water_heater", "multi_split"


def designed(keys=None, **names):
    problem = problem_of("portugal-house", **DRAUGHTY, **keys or {})
    choices = {
        decision: next((o for o in options if o.name == names.get(decision)), options[0])
        for decision, options in problem.decisions.items()
    }
    design = evaluate(problem, choices)
    return problem, design, export(problem, design)


def winter_days(scenario):
    return summarise(cosim.load(scenario.data, {"time.days": 2}))


@pytest.mark.parametrize(
    ("water", "heating", "cooled"),
    [(PUMP, SPLIT, 60), ("gas_open_geyser", SPLIT, 60), ("pellet_boiler", "pellet_boiler", 0)],
)
def test_the_scenario_keeps_the_home_warm_and_its_water_hot(water, heating, cooled):
    keys = {"demand__cooling_kwh": cooled}
    _, _, scenario = designed(keys, hot_water=water, heating=heating, cooling=SPLIT)
    summary = winter_days(scenario)
    assert not scenario.plant.unmodelled
    assert summary["space_heating_kwh"] > 10
    assert summary["discomfort_kh"] < 5
    assert summary["hot_water_unmet_kwh"] < 0.02 * summary["hot_water_kwh"]


def test_the_sizes_carry_over():
    supply = {"collector": "thermosyphon", "pv": "pv", "battery": "battery", "wind": "wind_turbine"}
    models = designed(hot_water=PUMP, heating=SPLIT, cooling=SPLIT, **supply)[2].data["models"]
    assert models["pv"]["peak_kw"] == 0.2
    assert models["collector"] == {"area_m2": 2, "tilt_deg": 34, "pump_kw": 0}
    assert models["battery"]["capacity_kwh"] == 1
    assert (models["wind_turbine"]["mast_m"], models["wind_turbine"]["roughness_m"]) == (4, 0.6)


@pytest.mark.parametrize("water", [PUMP, "electric_storage_heater"])
def test_a_device_with_no_model_is_named_and_counted_once(water):
    problem, design, scenario = designed(hot_water=water, heating="wood_furnace", cooling=SPLIT)
    assert "# wood_furnace (heating) has no dynamic model" in scenario.text("A title")
    summary = winter_days(scenario)
    rows = {row.key: row.simulated for row in compare(problem, design, scenario.plant, summary)}
    assert rows["fuel_kwh"] == pytest.approx(rows["heating_kwh"] / 0.7 / 0.94)
    made_kwh = summary.get("heat_pump_heat_kwh", 0) + summary.get("heater_heat_kwh", 0)
    assert made_kwh < 1.5 * summary["hot_water_kwh"]
