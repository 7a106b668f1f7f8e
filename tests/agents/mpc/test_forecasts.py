"""The supervisor knows only what a real controller could."""

import datetime as dt

import numpy as np
import pytest

import cosim
from support import shared
from support.house import live, only, periods

BUY = "tariff.buy_per_kwh"
HOURLY = {"time.step": "1h", "time.timezone": "UTC"}
MONDAY = dt.datetime(2025, 1, 6)


def series(path, values, heading, days_before=0):
    """A scenario's entry for a file of hourly values, which begins so long before the run."""
    first = MONDAY - dt.timedelta(days_before)
    rows = [f"{first + dt.timedelta(hours=n):%Y-%m-%dT%H:%M}Z,{v}" for n, v in enumerate(values)]
    path.write_text("\n".join([f"time,{heading}", *rows]))
    return {"file": str(path), "stamps": "start"}


def foretold(plan, name):
    return plan.forecast[plan.forecast_names.index(name)]


def first_difference(one, other):
    """The hour of the first plan in which two runs differ in anything."""
    for hour, (a, b) in enumerate(zip(one.messages("plan"), other.messages("plan"), strict=True)):
        if not (np.array_equal(a.planned, b.planned) and np.array_equal(a.forecast, b.forecast)):
            return hour
    return None


@pytest.mark.parametrize(
    ("key", "file_keys", "mpc", "hour"),
    [
        ("buy", {}, {}, 24 + 13),
        ("sell", {"published": "16:00"}, {"forecast": "persistence"}, 24 + 16),
        ("co2_kg_per_kwh", {}, {"objective": "co2"}, 24 + 13),
        ("buy", {"published": "in_advance"}, {}, 12),  # as the horizon reaches the third day
        ("buy", {}, {"forecast": "perfect"}, 12),
    ],
)
def test_a_days_prices_change_no_plan_before_they_are_out(tmp_path, key, file_keys, mpc, hour):
    usual = np.random.default_rng(1).uniform(0.1, 0.4, 4 * 24)
    changed = np.where(np.arange(4 * 24) < 48, usual, 0.5 - usual)
    heading = "co2 (kg/kWh)" if "co2" in key else "price (EUR/kWh)"
    runs = [
        live(
            only("battery"),
            HOURLY,
            {f"tariff.{key}": series(tmp_path / f"{n}.csv", values, heading) | file_keys},
            {"agents.mpc": mpc | {"horizon": "36h"}},
            days=2,
        )
        for n, values in enumerate([usual, changed])
    ]
    assert first_difference(*runs) == hour


def test_unpublished_prices_are_the_mean_day_and_a_fading_departure_with_known_fees(tmp_path):
    day = 0.1 + 0.01 * np.arange(24)
    values = np.concatenate([day, day, day + 0.06, 9 * day])  # today is the third
    fees = {"add_per_kwh": periods(0.2, h02_04=0.05), "vat_pct": 25}
    buy = series(tmp_path / "spot.csv", values, "price (EUR/kWh)", days_before=2) | fees
    at_noon = live(only("battery"), HOURLY, {"tariff.buy": buy}).messages("plan")[12]
    hours = np.arange(12)
    tomorrow = day[:12] + 0.02 + 0.04 * np.exp(-(hours + 0.5) / 24)
    market = np.append(day[12:] + 0.06, tomorrow)
    fee = np.append(np.full(12, 0.2), np.where(np.isin(hours, [2, 3]), 0.05, 0.2))
    assert foretold(at_noon, BUY) == pytest.approx((market + fee) * 1.25, abs=5e-4)


def test_a_time_of_publication_that_is_none_is_refused(tmp_path):
    buy = series(tmp_path / "spot.csv", [0.1] * 24, "price (EUR/kWh)") | {"published": "noon"}
    with pytest.raises(cosim.InputError, match=r"published.*such as 13:00, or in_advance"):
        live({"tariff.buy": buy})


def metered(tmp_path, name, load_kw, pv_kw, days_before, *changes, days=1):
    models = {
        "models.measured_load": series(tmp_path / f"l{name}.csv", load_kw, "kW", days_before),
        "models.measured_pv": series(tmp_path / f"p{name}.csv", pv_kw, "kW", days_before),
        "agents.mpc.forecast": "persistence",
    }
    return live(only("battery"), HOURLY, models, *changes, days=days)


@pytest.mark.parametrize("days_before", [0, 3])
def test_from_the_past_alone_a_change_is_seen_only_when_its_hour_is_over(tmp_path, days_before):
    rng = np.random.default_rng(2)
    usual = rng.uniform(0.2, 3, (2, (days_before + 2) * 24))
    changed = usual + (np.arange(usual.shape[1]) >= days_before * 24 + 9)
    runs = [metered(tmp_path, n, *kw, days_before) for n, kw in enumerate([usual, changed])]
    assert first_difference(*runs) == 10


def sunny_days(peaks_kw):
    return np.outer(peaks_kw, (np.arange(24) >= 10) & (np.arange(24) < 14)).ravel()


@pytest.mark.parametrize(("dear", "peak_kw"), [(0.1, 3.0), (0.2, 3.0), (0.4, 2.0), (1.0, 1.4)])
def test_it_plans_for_the_newsvendors_quantile_of_the_past_days_sun(tmp_path, dear, peak_kw):
    # The days lie evenly from 1 to 5 kW, so the quantile 0.1 / dear is 1 + 0.4 / dear.
    pv_kw = sunny_days([4, 1, 5, 2, 3, 9])
    tariff = {"tariff": {"buy": periods(dear, h00_06=0.1), "sell": 0}}
    first = metered(tmp_path, 0, np.full(6 * 24, 0.5), pv_kw, 5, tariff).messages("plan")[0]
    expected_kw = sunny_days([peak_kw])
    assert foretold(first, "measured_pv.available_kw") == pytest.approx(expected_kw, abs=1e-5)
    assert foretold(first, "other.load_kw") == pytest.approx(0.5)


def test_the_solar_home_bench_costs_what_its_published_mpc_does():
    run = live(scenario=shared("cases/control/solar-home.yaml"), start="2011-11-29", days=30)
    assert run.bill / 30 == pytest.approx(0.5086, abs=0.01)


def test_the_sun_errs_from_the_first_hour():
    run = live(only("pv"), {"time.step": "1h"}, start="2025-06-02", days=20)
    first_kw = np.array([foretold(plan, "pv.available_kw")[0] for plan in run.messages("plan")])
    is_day = run["pv.power_kw"] > 1
    assert np.std(first_kw[is_day] / run["pv.power_kw"][is_day]) == pytest.approx(0.25, rel=0.3)


def test_the_pv_forecast_counts_the_loss_in_dim_light():
    plain = {"reflection": 0, "wind_cooling": False, "inverter_efficiency": 0.96}
    changes = {"models.pv": plain | {"low_light_loss": 0.15}, "agents.mpc.forecast": "perfect"}
    run = live(only("pv"), {"time.step": "1h"}, changes)
    foretold_kw = foretold(run.messages("plan")[0], "pv.available_kw")
    assert foretold_kw == pytest.approx(run["pv.power_kw"], rel=0.005, abs=1e-3)


def test_a_holiday_is_expected_to_be_quiet_and_teaches_nothing_of_usual_days():
    away = {"agents.occupants.away": [{"from": "2025-01-07", "to": "2025-01-09"}]}
    run = live(only("occupants"), HOURLY, away, days=5)
    daily = {when.day: plan for when, plan in run.sent("plan") if when.hour == 0}
    standby_kw = run["occupants.plug_kw"][24:96].mean()
    for day in (7, 9):
        assert not foretold(daily[day], "occupants.hot_water_kw").any()
        assert foretold(daily[day], "other.load_kw") == pytest.approx(standby_kw, rel=0.4)
    with_no_holiday = live(only("occupants"), HOURLY, days=2).sent("plan")
    tuesday = next(plan for when, plan in with_no_holiday if when.day == 7)
    for name in ("other.load_kw", "occupants.hot_water_kw"):
        assert foretold(daily[10], name) == pytest.approx(foretold(tuesday, name))
