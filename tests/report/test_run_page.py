"""What the page of a run holds, checked against the log and the summary."""

import json
import math

import numpy as np
import pytest

import cosim as api
from cosim.report import events, history
from cosim.report.headline import tiles
from support.command import cosim
from support.house import DEVICES
from support.logs import small, stop_after
from support.pages import (
    MARKUP,
    assert_shows,
    body_of,
    data_of,
    figures_of,
    sections_of,
    text_of,
    unpacked,
)
from support.studies import Desk

SHARES = ("self_", "oe", "renewable_share", "matching_index", "tank_share")


def run_house(out, *changes, start="2025-01-06", days=1):
    words = [word for change in ("agents.mpc=null", *changes) for word in ("--set", change)]
    done = cosim("run", "house", "--start", start, "--days", days, "--out", out, *words)
    assert done.status == 0, done.err
    assert "no report" not in done.err
    return out / "report.html"


def chart(path, name):
    return data_of(path)["charts"][name][""]["data"]


def assert_balances(sankey):
    link = sankey["link"]
    entering, leaving = (
        np.bincount(link[end], link["value"], len(sankey["node"]["label"]))
        for end in ("target", "source")
    )
    inner = (entering > 0) & (leaving > 0)
    np.testing.assert_allclose(entering[inner], leaving[inner], rtol=1e-7, atol=1e-5)
    return dict(zip(sankey["node"]["customdata"], np.maximum(entering, leaving), strict=True))


def test_every_figure_is_the_summary_s(house):
    summary = json.loads((house / "summary.json").read_text())
    shown = [(key, text) for key, text in figures_of(house / "report.html") if ":" not in key]
    assert {key for key, _ in shown} == {k for k, v in summary.items() if type(v) in (int, float)}
    for key, text in shown:
        assert_shows(text, summary[key] * (100 if key.startswith(SHARES) else 1))


def test_the_sankey_diagram_balances_and_ends_in_the_summary(house):
    summary, kwh = (
        api.open(house).summary,
        assert_balances(chart(house / "report.html", "sankey")[0]),
    )
    nodes = {"PV": "pv_kwh", "Import": "grid_import_kwh", "Hot water": "hot_water_kwh"}
    assert {n: kwh[n] for n in nodes} == pytest.approx({n: summary[k] for n, k in nodes.items()})


@pytest.mark.parametrize("by", ["day", "month"])
def test_the_bars_of_supply_and_use_cancel_and_add_up_to_the_summary(house, tmp_path, by):
    page = house / "report.html"
    if by == "month":
        page = run_house(tmp_path, "record.every=2h", start="2025-01-31", days=2)
    bars, summary = chart(page, "bars-electricity"), api.open(page.parent).summary
    assert f"Electricity by {by}" in text_of(page)
    assert np.sum([bar["y"] for bar in bars], axis=0) == pytest.approx(0, abs=2e-3)
    totals = {bar["name"]: sum(bar["y"]) for bar in bars}
    assert totals["PV"] == pytest.approx(summary["pv_kwh"], rel=1e-4)
    assert totals["Import"] == pytest.approx(summary["grid_import_kwh"], rel=1e-4)


def test_the_map_holds_the_mean_of_each_hour_on_the_local_clock(house):
    grid_kw = api.open(house).signals["grid.power_kw"]
    means = grid_kw.groupby([grid_kw.index.hour, grid_kw.index.day]).mean().unstack()
    (drawn,) = chart(house / "report.html", "exchange")
    assert drawn["x"] == ["2025-11-01", "2025-11-02", "2025-11-03", "2025-11-04"]
    np.testing.assert_allclose(drawn["z"], means, atol=6e-3)


def test_the_duration_curve_starts_at_the_peak_and_encloses_the_import(house):
    curve, summary = chart(house / "report.html", "duration")[0], api.open(house).summary
    assert (curve["y"][0], curve["x"][-1]) == pytest.approx((summary["peak_import_kw"], 97), 1e-4)
    assert np.trapezoid(curve["y"], curve["x"]) == pytest.approx(summary["grid_import_kwh"], 0.03)


def test_the_cop_lies_among_the_steps_own(house):
    signals = api.open(house).signals.query("`heat_pump.heat_kw` > 0")
    cops = signals["heat_pump.heat_kw"] / signals["heat_pump.electric_kw"]
    lines = [
        t for t in chart(house / "report.html", "cop") if t.get("name", "Cooling") != "Cooling"
    ]
    drawn = [cop for line in lines for cop in line["y"] if cop]
    assert cops.min() - 0.01 <= min(drawn) <= max(drawn) <= cops.max() + 0.01


def test_what_our_agents_tell_each_other_is_not_marked_as_an_event(house):
    lanes = {lane["name"] for lane in data_of(house / "report.html")["explorer"]["lanes"]}
    assert {"EV", "Appliance"} <= lanes <= {"EV", "Appliance", "Legionella", "Correction"}


def test_a_name_with_markup_stays_text(house):
    assert MARKUP in text_of(house / "report.html")
    assert "<img" not in body_of(house / "report.html")


@pytest.mark.parametrize("device", DEVICES)
def test_any_device_may_be_absent(tmp_path, device):
    page = run_house(tmp_path, f"models.{device}=null", "time.step=15min")
    kwh = assert_balances(chart(page, "sankey")[0])
    labels = {line["label"] for p in data_of(page)["explorer"]["panels"] for line in p["lines"]}
    names = {"pv": "PV", "battery": "Battery", "heat_pump": "Heat pump", "building": "Room air"}
    for other, label in names.items():
        assert (label in labels | set(kwh)) == (other != device)
    assert ("Heat pump" in sections_of(page)) == (device != "heat_pump")
    assert "Control" not in sections_of(page)


def test_missed_targets_are_warned_of(tmp_path):
    page = run_house(tmp_path, "models.grid.import_limit_kw=0.5", "indicators.warm_up=2h")
    summary = api.open(tmp_path).summary
    assert f"short of its target, by {summary['ev_shortfall_kwh']:.1f} kWh" in text_of(page)
    assert "leave out a warm-up of 2 h" in text_of(page)


@pytest.mark.parametrize(("surplus_kwh", "verdict"), [(5, "Met"), (-5, "Not met")])
def test_a_whole_year_gets_a_verdict(surplus_kwh, verdict):
    (tile,) = tiles({"net_zero_site_kwh": -surplus_kwh, "hours": 8760})
    assert (tile.label, tile.value.text, bool(tile.value.tone)) == ("Net zero", verdict, True)
    assert "part of a year" in tiles({"net_zero_site_kwh": -5.0, "hours": 24})[0].label


def test_a_log_of_chosen_signals_shows_those(tmp_path):
    page = run_house(tmp_path, "record.signals=[building.loss_kw]", "record.topics=[]")
    assert [panel["title"] for panel in data_of(page)["explorer"]["panels"]] == ["building.loss_kw"]
    assert "thinned to 1 signal" in text_of(page)
    assert_balances(chart(page, "sankey")[0])


def test_a_device_that_a_fork_removes_leaves_a_gap(tmp_path):
    run_house(tmp_path / "a", "time.step=15min")
    words = ["--at", "2025-01-06T12:00", "--set", "models.battery=null", "--out", tmp_path / "b"]
    assert cosim("fork", tmp_path / "a", *words).status == 0
    charge = unpacked(data_of(tmp_path / "b/report.html")["tracks"]["charge:battery"])
    assert np.isnan(charge).tolist() == [False] * 48 + [True] * 48
    assert "Forked at 6 Jan 2025, 12:00" in text_of(tmp_path / "b/report.html")


@pytest.mark.parametrize("steps", [0, 1, 30])
def test_an_incomplete_run_says_so(tmp_path, steps):
    stop_after(small(), tmp_path, steps)
    assert cosim("report", tmp_path).status == 0
    assert f"incomplete: it has {steps} of 72 steps" in text_of(tmp_path / "report.html")


def test_rows_are_merged_where_a_page_has_no_room(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "MOST_VALUES", 1200)
    page = run_house(tmp_path, days=2)
    signals, tracks = api.open(tmp_path).signals, data_of(page)["tracks"]
    rows = round(tracks["grid"]["row"] / 300)
    assert rows > 1
    assert 288 % rows  # so some rows span two commits
    merged = signals.groupby(np.arange(len(signals)) // rows)
    np.testing.assert_allclose(unpacked(tracks["grid"]), merged["grid.power_kw"].mean(), atol=6e-4)
    charge = 10 * merged["battery.energy_kwh"].last()
    np.testing.assert_allclose(unpacked(tracks["charge:battery"]), charge, atol=0.06)
    assert "too long for one page" in text_of(page)


def test_plans_are_thinned_evenly_where_a_page_has_no_room(house, tmp_path, monkeypatch):
    monkeypatch.setattr(events, "MOST_SLOTS", 1000)
    assert cosim("report", house, "--out", tmp_path).status == 0
    every = data_of(house / "report.html")["plans"]["times"]
    assert data_of(tmp_path / "report.html")["plans"]["times"] == every[::4]
    assert "one plan in 4" in text_of(tmp_path / "report.html")


def test_a_model_with_no_role_gets_plain_plots(tmp_path):
    Desk(tmp_path)
    (tmp_path / "bare.yaml").write_text(
        "time: {duration: 50us, step: 1us}\nmodels: {zdt: {type: 'toy.py:Zdt1'}}"
    )
    assert cosim("run", tmp_path / "bare.yaml", "--out", tmp_path / "out").status == 0
    data = data_of(tmp_path / "out/report.html")
    assert unpacked(data["tracks"]["signal:zdt.hours"]).tolist() == list(range(1, 51))
    assert data["clock"]["elapsed"]
    assert math.isclose(data["clock"]["span"], 50e-6)


def test_a_grid_with_no_stated_intensity_earns_no_mark_for_co2(tmp_path):
    text = text_of(run_house(tmp_path, "tariff.co2_kg_per_kwh=null", "time.step=15min"))
    assert "The tariff gives the grid no CO₂" in text
    assert "✓ CO₂" not in text


@pytest.fixture(scope="module")
def resized(tmp_path_factory):
    """Three days, and a fork that doubles the battery on the second, when the clocks go forward."""
    out = tmp_path_factory.mktemp("resized")
    changes = ["time.step=30min", "time.timezone=Europe/Lisbon", "models.battery.initial_kwh=10"]
    run_house(out / "a", *changes, "models.pv=null", start="2025-03-29", days=3)
    words = ["--at", "2025-03-30T00:00", "--set", "models.battery.capacity_kwh=20"]
    assert cosim("fork", out / "a", *words, "--out", out / "b").status == 0
    return out


def test_the_state_of_charge_is_of_the_capacity_at_the_time(resized):
    energy_kwh = api.open(resized / "b").signals["battery.energy_kwh"].to_numpy()
    charge = unpacked(data_of(resized / "b/report.html")["tracks"]["charge:battery"])
    capacity_kwh = np.where(np.arange(len(charge)) < 48, 10, 20)
    np.testing.assert_allclose(charge, 100 * energy_kwh / capacity_kwh, atol=0.06)


def test_days_are_those_of_the_calendar(resized):
    assert "3 days in steps of 30 min" in text_of(resized / "a/report.html")


def test_a_battery_that_ends_emptier_is_noted(resized):
    fall_kwh = 10 - api.open(resized / "a").summary["battery_end_kwh"]
    assert f"ends {fall_kwh:.1f} kWh emptier" in text_of(resized / "a/report.html")


def test_a_comparison_opens_at_the_fork_and_says_a_shared_warning_once(resized):
    page = resized / "both.html"
    assert cosim("compare", resized / "a", resized / "b", "--out", page).status == 0
    assert data_of(page)["explorer"]["opening"] == 24 * 3600
    assert "Every run: " in text_of(page)
    assert text_of(page).count(api.open(resized / "a").summary["warnings"][0]) == 1
    assert "too short to stand for a year" in text_of(page)


def test_a_boiler_has_its_name_and_the_bill_shows_all_its_parts(tmp_path):
    gone = [f"models.{name}=null" for name in ("heat_pump", "backup_heater", "pv")]
    changes = ["models.boiler.type=boiler", "tariff.standing_per_day=0.5", "time.step=30min"]
    page = run_house(tmp_path, *gone, *changes)
    assert "Boiler" in assert_balances(chart(page, "sankey")[0])
    assert "Boiler" in {bar["name"] for bar in chart(page, "bars-heat")}
    assert "Boiler 15 kW" in text_of(page)
    summary = api.open(tmp_path).summary
    (bill,) = (tile for tile in tiles(summary) if tile.label == "Bill")
    parts = [cell.key for cell in bill.details if cell.key != "cost_wear"]
    assert sum(summary[key] for key in parts) == pytest.approx(summary["cost_net"])


def test_a_device_on_its_own_gets_plain_plots(tmp_path):
    (tmp_path / "s.yaml").write_text("time: {duration: 6h}\nmodels: {b: {type: battery}}")
    assert cosim("run", tmp_path / "s.yaml", "--out", tmp_path / "out").status == 0
    assert "Energy" not in sections_of(page := tmp_path / "out/report.html")
    assert {"signal:b.power_kw", "signal:b.loss_kw"} <= set(data_of(page)["tracks"])


@pytest.mark.parametrize("cooling_kwh", [0, 900])
def test_only_a_building_with_no_cooling_is_said_to_overheat(cooling_kwh):
    comfort = tiles({"discomfort_kh": 0, "overheating_h": 138, "space_cooling_kwh": cooling_kwh})[0]
    assert [cell.text for cell in comfort.details] == ([] if cooling_kwh else ["138 h overheated"])
