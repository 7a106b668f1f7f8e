"""A foreign FMU that stands for a plug-in's model, which brings a role of its own."""

import json

import numpy as np
import pytest

import cosim
from support.probe import make_probe
from support.stepping import needs_compiler

pytestmark = needs_compiler

PLUG_IN = """
from cosim import Input, Model, Output, Role, Settings, setting


class ChpSheet(Settings):
    rated_kw: float = setting(..., "Highest electric power", gt=0)
    efficiency: float = setting(..., "Electricity per unit of fuel", gt=0, le=1)


class Chp(Model):
    role = Role(
        "chp",
        "Combined heat and power",
        datasheet=ChpSheet,
        commands=("setpoint_kw", "modulation"),
        needs=("power_kw", ("fuel_kw", "exhaust_kw")),
        heat_ports=("heat_kw",),
    )
    setpoint_kw = Input("Electric power asked for")
    modulation = Output("Share of the rated power")
    power_kw = Output("Electric power")
    fuel_kw = Output("Fuel burnt")
    exhaust_kw = Output("Heat in the exhaust")
    heat_kw = Output("Heat given")

    def setup(self, parameters, site):
        self.datasheet = ChpSheet(rated_kw=2.0, efficiency=0.3)

    def step(self, dt):
        self.power_kw = self.setpoint_kw
"""
MAP = {"setpoint_kw": "u", "power_kw": "y", "fuel_kw": "integral", "heat_kw": "now"}


@pytest.fixture
def scenario(tmp_path):
    """Gives the scenario with changes to the FMU's keys. Its paths are relative to its file."""
    (tmp_path / "chp.py").write_text(PLUG_IN)
    make_probe(tmp_path / "probe.fmu")
    unit = {"fmu": "probe.fmu", "stands_for": {"type": "chp.py:Chp"}, "worker": False, "map": MAP}
    file = tmp_path / "scenario.yaml"
    file.write_text(json.dumps({"time": {"duration": "1h"}, "models": {"unit": unit}}))

    def changed(**keys):
        return cosim.load(file, {f"models.unit.{key}": value for key, value in keys.items()})

    return changed


def test_it_runs_with_the_ratings_that_it_states_and_the_plug_ins_others(scenario, tmp_path):
    keys = scenario(ratings={"rated_kw": 5}, inputs={"setpoint_kw": 3}, parameters={"gain": 0.5})

    run = cosim.run(keys, tmp_path / "run")

    assert run.datasheets["unit"] == {"rated_kw": 5, "efficiency": 0.3}
    assert np.allclose(run.signals["unit.power_kw"], 1.5)


@pytest.mark.parametrize(
    ("unmapped", "needed"),
    [
        ("power_kw", "power_kw"),
        ("fuel_kw", "fuel_kw or exhaust_kw"),
        ("setpoint_kw", "setpoint_kw or modulation"),
        ("heat_kw", "heat_kw"),
    ],
)
def test_a_port_that_the_role_needs_must_be_mapped(scenario, unmapped, needed):
    with pytest.raises(cosim.InputError, match=rf"as a chp, the FMU needs {needed}\. "):
        cosim.Simulation(scenario(map={unmapped: None}))


def test_any_command_will_do_even_one_that_the_plug_in_gives_as_an_output(scenario):
    keys = scenario(map={"setpoint_kw": None, "modulation": "u"})
    with cosim.Simulation(keys) as simulation:
        simulation["unit.modulation"] = 0.25
        simulation.advance()
        assert simulation["unit.power_kw"] == 0.25


def test_heat_that_stays_inside_the_fmu_needs_no_port(scenario):
    tank = {"part_of": "unit", "map": {"temperature_c": "steps"}}
    keys = cosim.load(scenario(map={"heat_kw": None}), {"models.buffer_tank": tank})
    with cosim.Simulation(keys) as simulation:
        assert "unit.heat_kw" not in simulation.signals


@pytest.mark.parametrize(
    ("ratings", "message"),
    [
        ({"rated_kv": 5}, "ratings.rated_kv.*a chp has no such rating.*rated_kw"),
        ({"efficiency": 30}, "ratings.efficiency.*less than or equal to 1"),
    ],
)
def test_ratings_are_checked_against_the_roles_datasheet(scenario, ratings, message):
    with pytest.raises(cosim.InputError, match=message):
        cosim.Simulation(scenario(ratings=ratings))
