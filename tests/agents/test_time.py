"""Clock changes, and the order of work within an instant."""

import time

import numpy as np
import pytest

from cosim.time import HOUR, SECOND
from support.house import RULES, live, only

CHANGES = [
    ("Europe/Berlin", "2025-03-29", 276),
    ("Europe/Berlin", "2025-10-25", 300),
    ("Australia/Sydney", "2025-04-05", 300),
    ("Australia/Sydney", "2025-10-04", 276),
]


@pytest.mark.parametrize(("zone", "start", "steps"), CHANGES)
def test_three_days_around_a_clock_change(zone, start, steps):
    job = {"power_kw": 1, "duration": "1h", "window": "02:30-06:00"}
    run = live(
        {
            "time.timezone": zone,
            "agents.ev.trips": [{"away": "07:00-17:00"}],
            "agents.occupants.appliances.night": job,
        },
        start=start,
        days=3,
    )
    assert (run.period.step, run.period.steps) == (300 * SECOND, 2 * 288 + steps)
    assert {plan.times[-1] - plan.times[0] for plan in run.messages("plan")} == {24 * HOUR}
    assert [f"{when:%H:%M}" for when, _ in run.sent("ev_departed")] == ["07:00"] * 3
    for topic in ("appliance_requested", "appliance_started"):
        days = [when.date() for when, sent in run.sent(topic) if sent.job.startswith("night")]
        assert len(days) == len(set(days)) == 3


def test_an_event_falls_at_its_own_time_between_two_steps():
    trip = {"trips": [{"away": "07:12-17:03"}], "return_spread": "0min"}
    run = live(only("ev"), RULES, {"agents.ev": trip})
    assert [f"{when:%H:%M}" for when, _ in run.sent("ev_departed")] == ["07:12"]
    assert f"{run.sent('ev_arrived')[-1][0]:%H:%M}" == "17:03"
    assert run["ev.plugged_share"][run.row("2025-01-06T07:10")] == pytest.approx(2 / 5)


@pytest.mark.parametrize("control", [{}, RULES])
def test_the_battery_covers_a_heat_pump_start_in_the_same_step(control):
    battery = {"capacity_kwh": 100, "initial_kwh": 100, "discharge_kw": 20}
    run = live(
        {"models.battery": battery, "models.ev": None, "tariff": {"buy": 0.3, "sell": 0}}, control
    )
    starts = np.flatnonzero(np.diff(run["heat_pump.electric_kw"]) > 0.2) + 1
    assert len(starts) > 0
    assert run["grid.power_kw"][starts].max() < 1e-9


def test_the_hosts_zone_does_not_matter(monkeypatch):
    usual = live()
    monkeypatch.setenv("TZ", "Asia/Kathmandu")
    getattr(time, "tzset", lambda: None)()
    try:
        assert np.array_equal(live()["grid.power_kw"], usual["grid.power_kw"])
    finally:
        monkeypatch.undo()
        getattr(time, "tzset", lambda: None)()
