"""What the plan minimises: the bill under net metering and a peak charge, and the penalties."""

import numpy as np
import pytest

import cosim
from cosim.agents.mpc.netting import NettingYear, netted_price
from cosim.inputs.tariff.bill import bill
from cosim.inputs.tariff.feed import load_tariff
from cosim.inputs.tariff.settings import TariffSettings
from support.house import FORESIGHT, RULES, live, only, periods, steady_load

WEAR = 0.05
BATTERY = {
    "models.battery": {"initial_kwh": 1, "standby_kw": 0, "ageing": False, "wear_per_kwh": WEAR}
}
QUICK = {"time.step": "15min"}
NIGHT_RATE = periods(0.3, h00_06=0.14, h17_21=0.42)


def billed(run, tariff):
    feed = load_tariff(TariffSettings(**tariff), run.period, True)
    signals = (run[n] for n in ("grid.power_kw", "tariff.buy_per_kwh", "tariff.sell_per_kwh"))
    return bill(feed, run.period, *signals).net


def cost(devices, tariff, *changes, start="2025-06-02"):
    """The bill and the wear, less what the battery gains, at the export price."""
    battery = BATTERY if "battery" in devices else {}
    house = only("occupants", *devices)
    run = live(house, battery, QUICK, {"tariff": tariff}, *changes, start=start, days=3)
    total = billed(run, tariff)
    if battery:
        total += WEAR * np.maximum(-run["battery.power_kw"], 0).sum() / 4
        total -= tariff["sell"] * (run["battery.energy_kwh"][-1] - 1)
    return total


@pytest.mark.parametrize("start", ["2025-01-06", "2025-06-02"])  # a net import, and a surplus
def test_under_flat_net_metering_the_battery_rests(start):
    tariff = {"tariff": {"buy": 0.3, "sell": 0.05, "net_metering": True}}
    run = live(only("occupants", "pv", "battery"), BATTERY, QUICK, tariff, start=start, days=2)
    assert run["grid.power_kw"].min() < 0 < run["grid.power_kw"].max()
    assert not run["battery.power_kw"].any()


def test_with_a_large_surplus_the_battery_is_not_worn_for_export_that_is_not_netted():
    tariff = {"buy": periods(0.25, h17_21=0.4), "sell": 0.02, "net_metering": True}
    large = {"models.pv.peak_kw": 40, "models.grid.import_limit_kw": None}
    assert cost(["pv", "battery"], tariff, large) <= cost(["pv"], tariff, large, RULES)


def test_the_netted_price_keeps_the_bills_own_spreads():
    tariff = {"buy": NIGHT_RATE, "sell": 0.05, "net_metering": True}
    run = live(only("occupants", "pv"), RULES, QUICK, {"tariff": tariff}, start="2025-06-02")
    grid_kw, buy = run["grid.power_kw"], run["tariff.buy_per_kwh"]
    year = NettingYear()
    for number, (kw, price) in enumerate(zip(grid_kw, buy, strict=True), 1):
        year.note(run.period.start + number * run.period.step, kw, price - 0.05, run.period)
    night, evening = 8, 17 * 4
    assert grid_kw[evening] < 0 < grid_kw[night]
    sell = netted_price(buy, np.full_like(buy, 0.05), *year.surplus_terms())
    before = billed(run, tariff)
    grid_kw[[night, evening]] += 0.04, -0.04  # 0.01 kWh more is bought, and sold again
    gain = (before - billed(run, tariff)) / 0.01
    assert sell[evening] - buy[night] == pytest.approx(gain, abs=0.01)
    assert gain < 0.42 - 0.14 - 0.05


@pytest.mark.parametrize(
    "tariff",
    [
        {"buy": 0.15, "sell": 0.1},
        {"buy": NIGHT_RATE, "sell": 0.05},
        {"buy": (0.2 + 0.1 * np.sin(np.arange(24))).tolist(), "sell": 0.08},
    ],
)
def test_neither_pv_nor_a_battery_raises_the_cost(tariff):
    bare, battery, pv, both = (
        cost(devices, tariff) for devices in ([], ["battery"], ["pv"], ["pv", "battery"])
    )
    assert max(battery, pv) <= bare + 1e-6
    assert both <= min(battery, pv) + 1e-6


def test_under_a_peak_charge_the_battery_shaves_peaks_that_no_forecast_holds():
    tariff = {"tariff": {"buy": 0.3, "peak_per_kw": 5}}
    runs = [
        live(only("occupants", "battery"), BATTERY, QUICK, tariff, c, days=4) for c in ({}, RULES)
    ]
    planned_kw, ruled_kw = (run["grid.power_kw"].max() for run in runs)
    assert planned_kw < ruled_kw / 2


def test_a_battery_that_is_planned_to_feed_the_car_keeps_the_peak_down():
    tariff = {"tariff": {"buy": 0.3, "peak_per_kw": 5}}
    run = live(only("occupants", "ev", "battery"), BATTERY, QUICK, tariff)
    assert run["grid.power_kw"].max() < 7.4 / 2
    assert not run.messages("ev_departed")[0].shortfall_kwh


@pytest.mark.parametrize(
    ("key", "break_even"),
    [
        # A kWh from the battery takes 1 / 0.95² at night, in place of one by day.
        ("import_penalty_per_kwh", (0.3 - WEAR - 0.1 / 0.95**2) / (1 / 0.95**2 - 1)),
        ("co2_penalty_per_kg", (0.3 - WEAR - 0.1 / 0.95**2) / (0.6 / 0.95**2 - 0.2)),
    ],
)
def test_a_penalty_stops_the_night_charge_where_it_breaks_even(key, break_even):
    tariff = {"buy": periods(0.3, h00_06=0.1), "co2_kg_per_kwh": periods(0.2, h00_06=0.6)}
    house = only("battery", "occupants"), BATTERY, steady_load(1), FORESIGHT, {"tariff": tariff}
    under, over = (live(*house, QUICK, {f"agents.mpc.{key}": f * break_even}) for f in (0.95, 1.05))
    assert under["battery.power_kw"][: 6 * 4].sum() / 4 > 9
    assert over["battery.power_kw"][: 6 * 4].max() < 1e-6


def test_a_rising_penalty_trades_money_for_co2_one_way():
    rng = np.random.default_rng(3)
    tariff = {"buy": rng.uniform(0.1, 0.4, 24), "co2_kg_per_kwh": rng.uniform(0.1, 0.6, 24)}
    house = only("battery", "occupants"), BATTERY, steady_load(1), FORESIGHT, {"time.step": "1h"}
    house += ({"tariff": {key: day.tolist() for key, day in tariff.items()}},)
    runs = [
        live(*house, {"agents.mpc.co2_penalty_per_kg": per_kg, "agents.mpc.ends_with_run": True})
        for per_kg in (0, 0.1, 0.3, 1, 3, 100)
    ]
    money = [run.bill - WEAR * run["battery.power_kw"].clip(max=0).sum() for run in runs]
    co2_kg = [run["grid.power_kw"].clip(0) @ run["tariff.co2_kg_per_kwh"] for run in runs]
    assert np.diff(money).min() > -1e-4
    assert money[-1] > money[0] + 0.5
    assert np.diff(co2_kg).max() < 1e-4
    assert co2_kg[-1] < co2_kg[0] - 0.5


def test_a_penalty_on_co2_counts_the_boilers_fuel():
    boiler = {"type": "boiler", "fuel_price_per_kwh": 0.03, "fuel_co2_kg_per_kwh": 0.2}
    house = only("building", "heat_pump", "occupants") | {"models.boiler": boiler}
    tariff = {"tariff": {"buy": 0.3, "co2_kg_per_kwh": 0.05}}
    free, dear = (
        live(house, QUICK, tariff, {"agents.mpc.co2_penalty_per_kg": per_kg}) for per_kg in (0, 2)
    )
    assert dear.kwh("boiler.space_kw") < 0.1 * free.kwh("boiler.space_kw")


def test_a_penalty_with_another_objective_is_refused():
    with pytest.raises(cosim.InputError, match="Set `objective: cost`"):
        live({"agents.mpc": {"objective": "co2", "import_penalty_per_kwh": 0.1}})
