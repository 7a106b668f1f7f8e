"""`cosim fit building` on houses whose heat loss is known, and on data that cannot tell it."""

import json

import numpy as np
import pytest
import yaml
from two_capacities import APERTURE_M2, measured

import cosim
from support import shared
from support.command import cosim as command

COLUMNS = ("--indoor", "indoor_c", "--outdoor", "outdoor_c")


def fit(folder, table, *more, heat="heat_w", sun=("--sun", "sun_w_m2")):
    table.to_csv(folder / "house.csv")
    return command("fit", "building", folder / "house.csv", *COLUMNS, "--heat", heat, *sun, *more)


def facts(folder, table, *more, **columns):
    done = fit(folder, table, "--json", *more, **columns)
    assert done.status == 0, done.err
    return json.loads(done.out)


@pytest.fixture(scope="module")
def house():
    return measured(seed=101)


@pytest.mark.parametrize(("control", "loss_w_k"), [("steady", 300), ("random", 120)])
def test_three_noisy_weeks_give_the_heat_loss_within_7_pct(tmp_path, control, loss_w_k):
    found = facts(tmp_path, measured(102, loss_w_k, control, minutes=10))
    low, high = found["heat_loss_interval_w_k"]
    assert found["heat_loss_w_k"] == pytest.approx(loss_w_k, rel=0.07)
    assert low < loss_w_k < high
    assert found["solar_aperture_m2"] == pytest.approx(APERTURE_M2, rel=0.25)
    assert found["held_out_rmse_k"] < 0.5
    assert found["warnings"] == []
    assert (found["heat_capacity_kwh_k"] is None) == (control == "steady")


def test_a_meter_s_running_total_fahrenheit_and_a_gap_give_the_same_loss(tmp_path, house):
    table = house.assign(meter_kwh=5000 + house["heat_w"].cumsum().shift(fill_value=0) / 1000)
    table["indoor_c"] = 32 + 1.8 * table["indoor_c"]
    table = table.rename(columns={"indoor_c": "indoor_c (°F)"}).drop(table.index[200:240])
    found = facts(tmp_path, table, "--ground-pct", 0, heat="meter_kwh")
    assert found["heat_loss_w_k"] == pytest.approx(200, rel=0.07)
    assert any("lie in gaps" in text for text in found["warnings"])


def test_the_pasted_keys_make_a_building_that_is_fitted_alike(tmp_path, house):
    first = facts(tmp_path, house, "--floor-area-m2", 120)
    printed = fit(tmp_path, house, "--floor-area-m2", 120).out
    scenario = yaml.safe_load(printed[printed.index("#") :])
    assert scenario == first["keys"]
    scenario["models"]["building"]["emitter"] = "ideal"
    scenario["time"] = {"start": "2025-01-01", "days": 26, "step": "1h"}
    scenario["weather"] = {"synthetic": "stuttgart"}
    run = cosim.run(scenario, out=tmp_path / "run")
    sheet = run.datasheets["building"]
    assert sheet["heat_loss_w_k"] == pytest.approx(first["heat_loss_w_k"], rel=0.025)
    assert sheet["heat_capacity_kwh_per_k"] == pytest.approx(first["heat_capacity_kwh_k"], rel=0.03)
    sources = {
        "building.air_temperature_c": "indoor_c",
        "building.space_heating_kw": "heat_kw",
        "weather.air_temperature_c": "outdoor_c",
        "weather.ghi_w_m2": "sun_w_m2",
    }
    table = run.signals[list(sources)].rename(columns=sources).iloc[5 * 24 :]
    second = facts(tmp_path, table, heat="heat_kw")
    assert second["heat_loss_w_k"] == pytest.approx(sheet["heat_loss_w_k"], rel=0.07)
    assert second["solar_aperture_m2"] == pytest.approx(first["solar_aperture_m2"], rel=0.2)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.iloc[:72], "too short"),
        (lambda t: t.assign(outdoor_c=t["outdoor_c"] + 16), "are heating weather"),
        (lambda t: t.assign(heat_w=0), "zero or negative"),
        (lambda t: t.assign(heat_w=t["heat_w"] / 1000), "unit"),
        (lambda t: t.assign(indoor_c=t["outdoor_c"], outdoor_c=t["indoor_c"]), "swapped"),
        (lambda t: t.assign(indoor_c=t["indoor_c"] + 273), "no indoor temperature"),
        (lambda t: t.rename(columns={"heat_w": "heating_w"}), "Did you mean 'heating_w'"),
    ],
)
def test_data_that_cannot_tell_is_refused(tmp_path, house, change, words):
    done = fit(tmp_path, change(house))
    assert (done.status, done.out) == (2, "")
    assert words in done.err


@pytest.mark.parametrize(
    ("change", "columns", "words"),
    [
        (lambda t: t.iloc[:240], {}, "10 days are few"),
        (lambda t: t.assign(outdoor_c=3.0), {}, "hardly varies"),
        (lambda t: t.assign(heat_w=t["heat_w"] * 1000), {}, "unusual for a home"),
        (lambda t: t.assign(heat_w=np.roll(t["heat_w"], 170)), {}, "explains little"),
        (lambda t: t.rename(columns={"heat_w": "q"}), {"heat": "q"}, "is read in W"),
        (lambda t: t.assign(heat_w=t["heat_w"] + 1200), {}, "counts hot water too"),
        (lambda t: t.assign(indoor_c=t["indoor_c"].mask(t.index.day == 12, 19)), {}, "the same"),
        (lambda t: t, {"sun": ()}, "no sunshine measured"),
    ],
)
def test_doubtful_data_earns_a_warning_or_a_refusal(tmp_path, house, change, columns, words):
    done = fit(tmp_path, change(house), **columns)
    assert words in done.err or (done.status == 2 and "cannot tell" in done.err)


def test_the_twin_house_s_last_week_is_predicted_far_better_than_by_repeating_a_day():
    columns = ("--indoor", "mean_air_c", "--heat", "heat_total_w", "--outdoor", "outdoor_c")
    file = shared("data/measured/twin-house-n2.csv")
    found = json.loads(
        command("fit", "building", file, *columns, "--sun", "ghi_w_m2", "--json").out
    )
    assert found["held_out_rmse_k"] < min(0.8, found["naive_rmse_k"] / 3)
