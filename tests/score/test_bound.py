"""The least cost with full foresight, against closed forms, published optima and real runs."""

import numpy as np
import pytest

import cosim
from cosim.house.datasheets import PerformanceMap
from cosim.score.bound import slots as slots_module
from cosim.score.bound.electric import add_electric_devices
from cosim.score.bound.grid import Meter, price_ranges
from cosim.score.bound.heat_pump import Table
from cosim.score.bound.piece import Piece
from cosim.score.bound.program import LinearProgram, Unsolved
from cosim.score.bound.response import LAGS_H, fit_lags
from cosim.score.valuation import Valuation
from cosim.simulation import unlogged
from support import own_roles, shared
from support.house import FORESIGHT, only, periods
from support.scores import RULES, battery, bounded, metered, trace

NIGHT = {"buy": periods(0.3, h00_06=0.1), "sell": 0}


def test_a_battery_moves_its_capacity_to_the_night_less_its_losses_and_wear():
    cells = battery(charge_efficiency=0.8, wear_per_kwh=0.02)
    bound, (real,) = bounded(metered(NIGHT, cells))
    assert real == pytest.approx(2 * (6 * 0.1 + 18 * 0.3))
    assert bound.cost == pytest.approx(real - 2 * 6 * (0.3 - 0.1 / 0.8 - 0.02), abs=1e-4)


def test_an_import_limit_caps_what_the_night_can_store():
    bound, (real,) = bounded(metered(NIGHT, battery() | {"grid": {"import_limit_kw": 1.5}}))
    assert bound.cost == pytest.approx(real - 2 * 6 * 0.5 * 0.2, abs=1e-4)


def test_slots_follow_prices_that_change_within_the_hour():
    tariff = {"buy": {"periods": [{"hours": "01:15-01:30", "price": 0.1}], "otherwise": 0.3}}
    bound, (real,) = bounded(metered(tariff | {"sell": 0}, battery(charge_kw=4), step="15min"))
    assert bound.cost == pytest.approx(real - 2 * 1.0 * 0.2, abs=1e-4)


def test_a_peak_charge_is_least_with_a_level_import():
    """2 kW for half of each day, after none: the battery can level that to 1 kW."""
    scenario = metered({"buy": 0.3, "sell": 0, "peak_per_kw": 31}, battery(capacity_kwh=12))
    scenario["agents"]["occupants"]["schedules"] = [{"plug": [0] * 12 + [1] * 12}]
    bound, (real,) = bounded(scenario)
    assert real == pytest.approx(48 * 0.3 + 2 * 2)
    assert bound.cost == pytest.approx(48 * 0.3 + 2 * 1, abs=1e-4)


def test_a_short_peak_that_nothing_can_shave_is_paid_in_full():
    scenario = metered({"buy": 0.3, "sell": 0, "peak_per_kw": 310}, days=1)
    scenario["agents"]["occupants"]["schedules"] = [{"plug": [0] * 23 + [1]}]
    assert bounded(scenario)[0].program_cost == pytest.approx(24 * (0.3 + 10), abs=1e-3)


def test_a_negative_price_pays_for_the_load_but_not_for_import_that_is_sold_at_once():
    bound, (real,) = bounded(metered({"buy": -0.1, "sell": 0.08}))
    assert bound.program_cost == pytest.approx(-4.8, abs=1e-4) == real


@pytest.mark.parametrize("load_kw", [0.1, 3.0])
def test_net_metering_at_one_price_leaves_a_lossy_battery_nothing_to_gain(load_kw):
    tariff = {"buy": 0.3, "sell": 0.05, "net_metering": True}
    models = battery(charge_efficiency=0.9) | {"pv": {"peak_kw": 8}}
    scenario = metered(
        tariff, models, load_kw=load_kw, start="2025-06-02", mpc={"ends_with_run": True}
    )
    scenario["weather"] = {"sample": "greensboro"}
    idle = trace(scenario, RULES | {"models.battery": None}).result.summary
    net_kwh = idle["grid_import_kwh"] - idle["grid_export_kwh"]
    assert (net_kwh > 0) == (load_kw > 1)
    bound, _ = bounded(scenario, RULES, RULES | {"models.battery.charge_kw": 0})
    assert bound.program_cost == pytest.approx(max(0.3 * net_kwh, 0.05 * net_kwh), abs=1e-3)


@pytest.mark.parametrize(("splittable", "prices"), [(False, 0.1 + 0.3), (True, 0.1 + 0.15)])
def test_a_job_takes_the_cheapest_hours_that_it_may(splittable, prices):
    tariff = {"buy": periods(0.3, h02_03=0.0, h09_10=0.1, h13_14=0.15), "sell": 0}
    scenario = metered(tariff, days=1, load_kw=0, appliances={})
    job = {"power_kw": 2, "duration": "2h", "window": "05:00-20:00", "splittable": splittable}
    scenario["agents"]["occupants"]["appliances"] = {"dryer": job}
    assert bounded(scenario)[0].cost == pytest.approx(2 * prices, abs=1e-4)


def test_two_cars_charge_for_their_trips_in_the_cheapest_hours_that_are_not_forbidden():
    car = {"type": "ev", "initial_kwh": 30, "charge_efficiency": 0.8}
    trips = {"trips": [{"away": "08:00-17:00", "energy_kwh": 8}], "target_kwh": 38}
    drivers = {
        "one": {"type": "ev", **trips, "timer": "06:00-08:00"},
        "two": {"type": "ev", **trips, "timer": "06:00-08:00", "forbidden_hours": ["00:00-04:00"]},
    }
    tariff = {"buy": periods(0.3, h00_04=0.1, h04_06=0.2), "sell": 0}
    bound, (real,) = bounded(metered(tariff, {"one": car, "two": car}, load_kw=0, **drivers))
    assert real == pytest.approx(2 * 2 * 10 * 0.3)
    assert bound.cost == pytest.approx(2 * 10 * (0.1 + 0.2), abs=1e-4)


def test_a_car_feeds_the_house_but_never_the_grid():
    car = {"initial_kwh": 30, "discharge_kw": 7, "wear_per_kwh": 0}
    car |= {"charge_efficiency": 1, "discharge_efficiency": 1}
    tariff = {"buy": periods(0.3, h00_06=0.1), "sell": periods(0.25, h00_06=0.0)}
    scenario = metered(tariff, {"ev": car}, days=1, ev={"trips": [], "target_kwh": 30})
    bound, _ = bounded(scenario, {"models.ev.min_kwh": 30})
    assert bound.cost == pytest.approx(24 * 0.1, abs=1e-4)


def test_a_long_run_is_solved_month_by_month(monkeypatch):
    monkeypatch.setattr(slots_module, "_MOST_SLOTS", 50)
    bound, (real,) = bounded(metered(NIGHT, battery(), days=4, start="2025-01-30"))
    assert bound.pieces == 2
    assert bound.cost == pytest.approx(real - 4 * 6 * 0.2, abs=1e-4)


def test_a_plug_in_is_held_at_its_real_power():
    wheel = {"type": f"{own_roles.__file__}:Flywheel", "inputs": {"setpoint_kw": 0.5}}
    bound, _ = bounded(metered(NIGHT, {"wheel": wheel}))
    assert bound.held == ["wheel"]
    assert bound.program_cost == pytest.approx(1.5 * 2 * (6 * 0.1 + 18 * 0.3), abs=1e-4)


def test_a_program_that_fails_lowers_the_bound_to_the_cheapest_run(monkeypatch):
    def fail(_):
        raise Unsolved("iteration limit reached")

    monkeypatch.setattr(LinearProgram, "solve", fail)
    bound, costs = bounded(metered(NIGHT, battery()), RULES, {"agents.mpc": {}})
    assert (bound.cost, bound.program_cost, bound.is_lowered) == (min(costs), None, True)


@pytest.mark.parametrize(
    ("day", "least"), {"typical": -5.5, "coldest": 8.83, "hottest": -2.61}.items()
)
def test_the_valladolid_optima(day, least):
    """Around the rules alone, so that the MPC's own optimum cannot help."""
    scenario = cosim.load(f"valladolid-{day}", {"models.pv.temperature_coefficient_per_k": 0.0045})
    assert bounded(scenario)[0].program_cost == pytest.approx(least, abs=0.02)


def test_the_published_least_cost_of_the_solar_home_bench():
    """The bench's battery ends as it began, as one does that stands idle."""
    path = shared("cases/control/solar-home.yaml")
    idle = trace(path, RULES | {"models.battery.charge_kw": 0, "models.battery.discharge_kw": 0})
    with unlogged(cosim.load(path, RULES)) as recorder:
        tariff = recorder.loop.engine.boundary.feeds["tariff"]
    piece = Piece(
        slots_module.Slots(idle.period, np.arange(1441)), [idle], Valuation({"battery": 0.2})
    )
    add_electric_devices(piece, trace(path, RULES))
    Meter(piece, tariff).set_prices(price_ranges(tariff, [idle])[0])
    assert piece.program.cost @ piece.program.solve() / 30 == pytest.approx(0.3537, abs=1e-4)


def test_lags_fit_the_step_response_of_a_room_behind_a_radiator():
    hours = np.arange(1, 4033) / 12
    rises = 5 * (1 - (30 * np.exp(-hours / 30) - 0.8 * np.exp(-hours / 0.8)) / (30 - 0.8))
    fitted = -np.expm1(-hours[:, None] / LAGS_H) @ fit_lags(hours, rises)
    assert fitted == pytest.approx(rises, rel=0.02, abs=0.01)


def test_measured_heat_costs_its_fuel_whenever_it_is_burnt(tmp_path):
    rows = [f"2025-01-06 {hour:02}:00,3" for hour in range(24)]
    (tmp_path / "heat.csv").write_text("\n".join(["time,heat kW", *rows]), "utf-8")
    models = {
        "measured_heat": {"file": str(tmp_path / "heat.csv"), "stamps": "start"},
        "boiler": {"condensing": False, "efficiency": 0.8, "heats_on_demand": False},
    }
    bound, _ = bounded(metered(NIGHT, models, days=1, load_kw=0, heat_pump_controller={}))
    assert bound.program_cost == pytest.approx(72 / 0.8 * 0.10, abs=1e-3)


WINTER = {"time.start": "2025-01-06", "time.days": 4, "indicators.warm_up": "1d"}
SUMMER = WINTER | {"time.start": "2025-07-14"}


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("home", WINTER | {"models.ev": None, "models.battery": None, "models.pv": None}),
        ("gas-home", WINTER),
        ("house", SUMMER | only("building", "heat_pump", "hot_water_tank", "occupants")),
    ],
)
def test_pinned_to_a_real_run_the_program_gives_nearly_that_run_s_cost(name, keys):
    bound, (real,) = bounded(cosim.load(name, keys), is_pinned=True)
    assert 0.93 * real < bound.program_cost < 1.005 * real


def test_no_control_costs_less_than_knowing_everything():
    """The program sees only the rules, so the daring runs cannot have widened its limits."""
    scenario = cosim.load("home", WINTER | {"agents.heat_pump_controller.margin_k": 0})
    bound, _ = bounded(scenario)
    _, costs = bounded(scenario, RULES, FORESIGHT)
    assert 0.7 * min(costs) < bound.program_cost < min(costs)


@pytest.mark.parametrize("seed", range(3))
def test_the_program_lies_under_the_runs_of_random_houses(seed):
    random = np.random.default_rng(seed)
    spare = ["buffer_tank", "collector", "pv", "battery", "ev", "backup_heater"]
    keys = {f"models.{name}": None for name in spare if random.random() < 0.5}
    keys |= {
        "time.start": f"2025-{1 + 3 * seed:02}-10",
        "time.days": 2,
        "time.step": str(random.choice(["10min", "15min", "1h"])),
        "models.building.emitter": str(random.choice(["radiator", "floor", "fan_coil"])),
        "tariff.buy": periods(0.3, h02_05=round(random.uniform(-0.1, 0.2), 2)),
        "tariff.peak_per_kw": int(random.choice([0, 5])),
    }
    bound, costs = bounded(cosim.load("house", keys), RULES, {})
    assert bound.held == []
    assert bound.program_cost <= min(costs)


def test_a_datasheet_with_no_loads_has_one_cop_at_any_load():
    sheet = PerformanceMap(source_c=[0, 10], supply_c=[35], capacity_kw=[[6], [8]], cop=[[3], [4]])
    heat_kw, source_c, supply_c = np.array([[3.0, 6.0, 8.0], [0.0, -5.0, 10.0], [35.0, 30.0, 50.0]])
    assert Table(sheet).electric_kw(heat_kw, source_c, supply_c) == pytest.approx([1, 2, 2])
