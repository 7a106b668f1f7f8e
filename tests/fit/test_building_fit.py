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
    ("change", "words"),
    [
        (lambda t: t.assign(outdoor_c=3.0), "hardly varies"),
        (lambda t: t.assign(heat_w=np.roll(t["heat_w"], 170)), "explains little"),
        (lambda t: t.assign(heat_w=t["heat_w"] + 1200), "counts hot water too"),
    ],
)
def test_doubtful_data_earns_a_warning_or_a_refusal(tmp_path, house, change, words):
    done = fit(tmp_path, change(house))
    assert words in done.err or (done.status == 2 and "cannot tell" in done.err)


def test_each_flaw_of_a_poor_file_earns_its_warning(tmp_path, house):
    table = house.assign(indoor_c=house["indoor_c"].mask(house.index.day == 12, 19))
    table = table.assign(q=1000 * table["heat_w"]).iloc[:264]
    warnings = " ".join(facts(tmp_path, table, heat="q", sun=())["warnings"])
    for words in ("10 days are few", "read in W", "unusual for a home", "the same", "no sunshine"):
        assert words in warnings


def test_evening_gains_show_a_household_and_a_late_heat_shows_a_floor(tmp_path):
    hours = np.arange(21 * 1440) / 60 % 24
    table = measured(103, 180, "random", gains_w=np.where(hours > 18, 1100, 300))
    # The meter leads the heat that reaches the air, as behind a first-order lag of 5 hours.
    table["heat_w"] = table["heat_w"].rolling(3, center=True, min_periods=1).mean()
    table["heat_w"] += 5 * np.gradient(table["heat_w"])
    found = facts(tmp_path, table)
    assert found["heat_loss_w_k"] == pytest.approx(180, rel=0.07)
    assert any("seems lived in" in text for text in found["warnings"])
    assert any("If the floor is heated" in text for text in found["warnings"])


def test_the_twin_house_s_last_week_is_predicted_far_better_than_by_repeating_a_day():
    columns = ("--indoor", "mean_air_c", "--heat", "heat_total_w", "--outdoor", "outdoor_c")
    file = shared("data/measured/twin-house-n2.csv")
    found = json.loads(
        command("fit", "building", file, *columns, "--sun", "ghi_w_m2", "--json").out
    )
    assert found["held_out_rmse_k"] < min(0.8, found["naive_rmse_k"] / 3)
