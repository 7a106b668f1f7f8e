"""A series feeds inputs: its times, units, gaps and means, and runs that start from its log."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.errors import InputError
from cosim.inputs.series import load_series
from cosim.inputs.tables.heading_units import heading_unit
from cosim.inputs.tables.settings import TableFile
from cosim.inputs.tables.steps import line_means
from support.buildings import cell_keys
from support.command import cosim as command
from support.tables import run_of, table, write

DAY = run_of("2025-01-13")
HOURS = DAY.start + DAY.step * np.arange(25)


def hourly(folder, content, **keys):
    feed = load_series(TableFile(file=write(folder, content), **keys), DAY, True)
    return dict(zip((port.name for port in feed.ports), feed.sample(HOURS).T, strict=True))


def scenario(folder, content, source, **keys):
    return {
        "time": {"start": "2025-01-13", "days": 1, "step": "1h", "timezone": "UTC"},
        "weather": {"synthetic": "stuttgart"},
        "models": {
            "building": cell_keys(),
            "drive": {"type": "series", "file": str(write(folder, content)), **keys},
        },
        "connections": [{"from": f"drive.{source}", "to": "building.heating_kw"}],
    }


def heated(folder, content, source, **keys):
    return cosim.run(scenario(folder, content, source, **keys), out=folder / "run")


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("heat_total_w", "W"),
        ("Heat [kW]", "kW"),
        ("HeatKW", "kW"),
        ("Room temp (°F)", "degF"),
        ("Room °C", "degC"),
        ("GHI W/m²", "W/m2"),
        ("supply_m3_h", "m3/h"),
        ("heat_w (living)", "W"),
        ("heat_w (-)", "W"),
        ("u[1]", ""),
        ("valve", ""),
    ],
)
def test_a_heading_gives_its_unit(heading, unit):
    assert heading_unit(heading) == unit


def test_a_step_takes_the_mean_of_finer_rows_and_holds_a_coarser_one(tmp_path):
    fine = hourly(tmp_path, table("x", [1, 3] * 24, minutes=30))
    coarse = hourly(tmp_path, table("x", [1, 3], minutes=720))
    assert fine["x"] == pytest.approx([2] * 24)
    assert coarse["x"] == pytest.approx([1] * 12 + [3] * 12)


def test_seconds_count_from_the_start_even_where_they_look_like_a_spreadsheet_s_days(tmp_path):
    rows = "".join(f"{3600 * hour},{hour},{hour > 11}\n" for hour in range(24))
    signals = hourly(tmp_path, f"time,x,switch\n{rows}")
    assert signals["x"] == pytest.approx(range(24))
    assert signals["switch"] == pytest.approx([0] * 12 + [1] * 12)


def test_two_rows_at_one_time_are_a_jump_in_held_and_in_interpolated_columns(tmp_path):
    content = "time [h],held,ramp\n0,1,0\n12,1,12\n12,5,0\n24,5,0\n"
    signals = hourly(tmp_path, content, interpolate=["ramp"])
    assert signals["held"] == pytest.approx([1] * 12 + [5] * 12)
    assert signals["ramp"] == pytest.approx([*np.arange(0.5, 12), *[0] * 12])


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(1, 599), st.floats(-50, 50)), st.sampled_from([1, 8, 75, 600]))
def test_interpolated_means_keep_the_trapezoid_rule_s_integral(points, step):
    times, values = map(np.array, zip(*sorted(({0: 1.0, 600: 2.0} | points).items()), strict=True))
    means = line_means(times, values, np.arange(0, 601, step))
    assert means.sum() * step == pytest.approx(np.trapezoid(values, times), abs=1e-7)


def test_times_without_an_offset_are_read_in_the_stated_zone(tmp_path):
    content = table("x", range(48), "2025-01-12 12:00").replace(" (UTC)", "")
    assert hourly(tmp_path, content, timezone="Europe/Berlin")["x"][0] == 13


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        ("time,x\n0,1\n60,2\n", {}, "covers 0 to 120 s, but the run is from 0 to 86400 s"),
        (table("x", range(12)), {}, "covers 2025-01-13 00:00 to 2025-01-13 12:00"),
        (table("x", range(24)), {"units": {"y": "W"}}, "no column of numbers 'y'"),
        (table("x", range(24)), {"units": {"x": "wombat"}}, "'wombat' is unknown"),
        (table("x_w", ["1 kW"] * 24), {}, "this value is in kW, and the column in W"),
        (table("x,x", ["1,2"] * 24), {}, "two columns 'x'"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(tmp_path, content, keys, words):
    with pytest.raises(InputError, match=words):
        hourly(tmp_path, content, **keys)


@pytest.mark.parametrize(
    ("heading", "value", "keys"),
    [
        ("heat_w", 500, {}),
        ("Room heat [W]", 500, {}),
        ("heat", 500, {"units": {"heat": "W"}}),
        ("heat_kwh", 0.25, {"meters": ["heat_kwh"]}),
    ],
)
def test_heat_reaches_a_building_in_its_own_unit(tmp_path, heading, value, keys):
    content = table(heading, [value] * 48, minutes=30)
    run = heated(tmp_path, content, heading.removesuffix(" [W]"), **keys)
    assert run.signals["building.space_heating_kw"].to_numpy() == pytest.approx(0.5)
    assert not [text for text in run.summary["warnings"] if "drive" in text or "balance" in text]


def test_a_column_with_no_unit_earns_a_warning_and_one_of_energy_a_remedy(tmp_path):
    run = heated(tmp_path, table("heat", [0.5] * 24), "heat")
    assert any("names no unit, so building.heating_kw" in w for w in run.summary["warnings"])
    with pytest.raises(InputError, match=r"models\.drive\.meters"):
        cosim.Simulation(scenario(tmp_path, table("heat_kwh", [0.5] * 24), "heat_kwh"))


def test_a_long_gap_stops_only_a_run_that_connects_its_column(tmp_path):
    content = table("good_kw,bad_kw", ["1,1"] * 4 + ["1,"] * 10 + ["1,1"] * 10)
    run = heated(tmp_path, content, "good_kw")
    assert any("no signal is made of bad_kw" in text for text in run.summary["warnings"])
    with pytest.raises(InputError, match="column 'bad_kw': no value for 10 h"):
        cosim.Simulation(scenario(tmp_path, content, "bad_kw"))


def test_a_run_verifies_forks_and_reports_without_its_file(tmp_path):
    run = heated(tmp_path, "time,heat_w\n0,0\n86400,2400\n", "heat_w", interpolate=True)
    (tmp_path / "data.csv").unlink()
    assert command("replay", run.path, "--verify").status == 0
    change = ("--set", "models.building.infiltration_per_h=1", "--out", tmp_path / "fork")
    forked = command("fork", run.path, "--at", "2025-01-13T12:00", *change)
    assert forked.status == 0, forked.err
    heat_kw = cosim.open(tmp_path / "fork").signals["building.space_heating_kw"]
    assert heat_kw.to_numpy() == pytest.approx(np.arange(0.05, 2.4, 0.1))
    assert (tmp_path / "fork" / "report.html").exists()
