import math

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

from cosim.fmus.building.emitters import add_emitter
from cosim.fmus.building.fabric import Fabric
from cosim.fmus.building.parameters import BuildingParameters
from cosim.fmus.building.short_form import lay_out
from support.buildings import (
    AIR_J_M3K,
    BARE,
    BRICK,
    FILMS_M2K_W,
    FOAM,
    SITE,
    STILL,
    building,
    cell,
    hold,
)


def test_a_wall_loses_heat_by_the_sum_of_its_resistances():
    model = hold(cell(emitter="ideal"), 500, around_c=0.0)
    watts = 10 * 20 / (0.2 / 0.8 + 0.1 / 0.04 + FILMS_M2K_W)
    assert model.space_heating_kw * 1000 == pytest.approx(watts, rel=1e-6)
    assert model.loss_kw * 1000 == pytest.approx(watts, rel=1e-6)
    assert model.datasheet.heat_loss_kw_per_k * 1000 == pytest.approx(watts / 20, rel=1e-6)


def test_a_slab_takes_up_heat_from_warmer_air_as_heislers_series_says():
    model = cell({"outside": "adiabatic"}, [BRICK], emitter="ideal", infiltration_per_h=1e-6)
    start_kwh = model.energy_kwh + 27 * AIR_J_M3K * 10 / 3.6e6
    biot = 100 * 0.2 / 0.8
    roots = [
        brentq(lambda z: z * math.tan(z) - biot, n * math.pi, (n + 0.4999) * math.pi)
        for n in range(40)
    ]
    for hour in range(1, 49):
        hold(model, 1, dt=300.0, heating_setpoint_c=30.0)
        fourier = 0.8 / 1.8e6 * hour * 3600 / 0.2**2
        left = sum(
            4 * math.sin(z) ** 2 / (z * (2 * z + math.sin(2 * z))) * math.exp(-z * z * fourier)
            for z in roots
        )
        assert model.energy_kwh - start_kwh == pytest.approx(10 * (1 - left), abs=0.1)


@pytest.mark.parametrize("emitter", ["fan_coil", "radiator", "floor", "air"])
@pytest.mark.parametrize("mass", ["light", "heavy"])
def test_the_few_modes_follow_the_whole_network_solved_by_a_matrix_exponential(emitter, mass):
    given = {"emitter": emitter, "mass": mass, "initial_temperature_c": 10}
    given |= {"emitter_exponent": 1} if emitter == "radiator" else {}
    keys = BuildingParameters(**given)
    fabric = Fabric(lay_out(keys), keys, SITE)
    inlet = add_emitter(fabric, keys, SITE).inlet
    network, model = fabric.network, building(**given)
    conductance = network.conductance()
    decay = expm(-conductance / np.array(network.capacities)[:, None] * 900)
    nodes_c = np.full(len(conductance), 10.0)
    assert len(model.rates) < len(nodes_c)
    for step in range(400):
        outdoor_c, heating_kw = 8 * math.sin(step / 15), 6.0 * (step % 37 < 11)
        hold(model, 0.25, dt=900.0, around_c=outdoor_c, heating_kw=heating_kw)
        sources = network.boundary_conductance().sum(axis=0) * outdoor_c
        steady = np.linalg.solve(conductance, sources + network.vector(inlet) * heating_kw * 1000)
        nodes_c = steady + decay @ (nodes_c - steady)
        for found_c, spread in [
            (model.air_temperature_c, fabric.conditioned_weights(0.0)),
            (model.operative_temperature_c, fabric.conditioned_weights(0.5)),
            (model.water_temperature_c, inlet),
        ]:
            assert found_c == pytest.approx(network.vector(spread) @ nodes_c, abs=0.05)


@pytest.mark.parametrize(
    ("insulation_m", "u_w_m2k"),
    [
        # ISO 13370 by hand: B' = 5 m, and d = 0.3 + 2 (0.17 + 0.25 + R) m.
        (0.1, 2 / (0.457 * 5 + 6.14)),
        (0.002, 4 / (5 * math.pi + 1.24) * math.log(5 * math.pi / 1.24 + 1)),
    ],
)
def test_a_slab_on_the_ground_loses_what_iso_13370_gives(insulation_m, u_w_m2k):
    floor = {"area_m2": 100, "tilt_deg": 180, "outside": "ground"}
    layers = [BRICK, FOAM | {"thickness_m": insulation_m}]
    skin = {"layers": layers, "inside_convection_w_m2k": 1 / 0.13}
    model = cell(floor, emitter="ideal", constructions={"wall": skin})
    hold(model, 3000, around_c=-30.0, ground_c=8.0)
    assert model.space_heating_kw * 1000 == pytest.approx(u_w_m2k * 100 * 12, rel=1e-3)


def test_a_cold_sky_acts_on_a_roof_as_the_sol_air_temperature_says():
    skin = {"layers": [FOAM], "outside_convection_w_m2k": 10}
    model = hold(cell({"tilt_deg": 0}, constructions={"wall": skin}), 200, sky_c=-10.0)
    radiation = 4 * 0.9 * 5.67e-8 * 283.15**3
    assert model.air_temperature_c == pytest.approx(
        10 - 20 * radiation / (10 + radiation), abs=1e-3
    )


def test_an_unheated_zone_settles_between_its_neighbour_and_outdoors_like_a_voltage_divider():
    model = building(
        **BARE,
        emitter="ideal",
        constructions={"foam": {"layers": [FOAM], **STILL, "inside_emissivity": 1e-9}},
        zones={
            "room": {
                "floor_area_m2": 10,
                "surfaces": {"wall": {"construction": "foam", "area_m2": 10, "outside": "porch"}},
            },
            "porch": {
                "floor_area_m2": 5,
                "conditioned": False,
                "surfaces": {"roof": {"construction": "foam", "area_m2": 30, "tilt_deg": 0}},
            },
        },
    )
    hold(model, 100, around_c=0.0)
    inner, outer = 10 / (2.5 + 0.02), 30 / (2.5 + FILMS_M2K_W)
    assert model.zone_air_c == pytest.approx([20, 20 * inner / (inner + outer)])
    assert model.air_temperature_c == pytest.approx(20)
