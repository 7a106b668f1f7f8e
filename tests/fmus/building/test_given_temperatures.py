"""Surfaces that face a given temperature: a constant, or an input."""

import pytest

import cosim
from cosim.errors import InputError
from support.buildings import AIR_J_M3K, BRICK, building, cell, cell_keys, hold
from support.tables import table, write

WALL_W_K = 10 / (1 / 100 + 0.2 / 0.8 + 0.13)  # the inner film, the brick, and a room's film


@pytest.mark.parametrize("given", [12, "cellar_c"])
def test_the_steady_loss_is_that_of_the_wall_whatever_the_weather(given):
    model = cell({"outside_c": given, "azimuth_deg": None}, [BRICK], emitter="ideal")
    model.given_c = [12.0] * len(model.given_c)
    hold(model, 300, around_c=-20)
    assert model.space_heating_kw == pytest.approx(WALL_W_K * 8 / 1000, rel=1e-6)
    assert model.loss_kw == pytest.approx(model.space_heating_kw, rel=1e-6)


def test_a_series_feeds_the_temperature_and_an_unfed_one_earns_a_warning(tmp_path):
    file = write(tmp_path, table("cellar (K)", [285.15] * 24 * 6))
    keys = cell_keys({"outside_c": "cellar_c"}, [BRICK], emitter="ideal")
    scenario = {
        "time": {"start": "2025-01-13", "days": 6, "step": "1h", "timezone": "UTC"},
        "weather": {"synthetic": "stuttgart"},
        "models": {"building": keys, "drive": {"type": "series", "file": str(file)}},
    }
    unfed = cosim.run(scenario, out=tmp_path / "unfed").summary["warnings"]
    scenario["connections"] = [{"from": "drive.cellar", "to": "building.cellar_c"}]
    fed = cosim.run(scenario, out=tmp_path / "fed")
    assert any("building.cellar_c: nothing feeds" in text for text in unfed)
    assert not [text for text in fed.summary["warnings"] if "cellar" in text or "balance" in text]
    last_kw = fed.signals["building.space_heating_kw"].iloc[-1]
    assert last_kw == pytest.approx(WALL_W_K * 8 / 1000, rel=1e-4)


@pytest.mark.parametrize(
    ("surface", "words"),
    [
        ({"outside_c": "attic"}, "ends in _c"),
        ({"outside_c": 285}, "no room is at 285"),
        ({"outside_c": 12, "outside": "ground"}, "Remove one"),
        ({"outside_c": "outdoor_c"}, "already has a signal"),
    ],
)
def test_a_doubtful_temperature_is_refused(surface, words):
    with pytest.raises(InputError, match=words):
        cell(surface)


def test_supply_air_at_a_given_temperature_takes_the_place_of_outdoor_air():
    keys = cell_keys({"outside": "adiabatic"}, [BRICK], emitter="ideal", ventilation_per_h=2)
    keys["zones"]["cell"]["supply_air_c"] = 17
    model = hold(building(**keys, heat_recovery=0), 300, around_c=-20)
    assert model.space_heating_kw == pytest.approx(2 * 27 / 3600 * AIR_J_M3K * 3 / 1000, rel=1e-3)
    with pytest.raises(InputError, match="after any heat recovery"):
        building(**keys)
