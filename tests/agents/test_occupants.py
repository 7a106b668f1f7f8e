import numpy as np
import pytest

from support.house import RULES, live, only


def household(days=7, start="2025-01-06", step="5min", **keys):
    changes = {f"agents.occupants.{key}": value for key, value in keys.items()}
    return live(only("occupants"), RULES, changes, {"time.step": step}, start=start, days=days)


@pytest.mark.parametrize(("people", "presence"), [(1, "random"), (5, "random"), (3, "fixed")])
def test_a_year_meets_the_stated_plug_load_and_hot_water(people, presence):
    stated = {"plug_kwh_per_year": 3100, "hot_water_kwh_per_year": 1900}
    run = household(365, "2025-01-01", "1h", people=people, presence=presence, **stated)
    assert run.kwh("occupants.plug_kw") == pytest.approx(3100, rel=0.03)
    assert run.kwh("occupants.hot_water_kw") == pytest.approx(1900, rel=0.03)


@pytest.mark.parametrize(("profile", "daily_kwh"), [("M", 5.845), ("L", 11.655)])
def test_a_tapping_profile_takes_the_regulations_reference_energy(profile, daily_kwh):
    run = household(1, tapping=profile)
    assert run.kwh("occupants.hot_water_kw") == pytest.approx(daily_kwh, rel=1e-6)
    assert not run["occupants.hot_water_kw"][: 7 * 12].any()


def test_fixed_habits_empty_the_house_on_weekdays_only():
    run = household(presence="fixed", away="09:00-16:00", setback_k=2)
    monday, saturday = run.row("2025-01-06T12:00"), run.row("2025-01-11T12:00")
    assert run["occupants.present"][[monday, saturday]].tolist() == [0, 4]
    assert run["occupants.heating_setpoint_c"][[monday, saturday]].tolist() == [18, 20]
    assert run["occupants.people_gain_kw"][[monday, saturday]] == pytest.approx([0, 4 * 0.07])


def test_the_step_does_not_change_what_they_do():
    fine, coarse = household(2, step="1min"), household(2, step="1h")
    for name in ("occupants.plug_kw", "occupants.hot_water_kw", "occupants.present"):
        assert fine[name].reshape(-1, 60).mean(axis=1) == pytest.approx(coarse[name], abs=1e-6)


@pytest.mark.parametrize("change", [RULES, {"models.ev": None}, {"time.days": 3}])
def test_they_do_the_same_under_another_control_car_or_run_length(change):
    usual, other = live(days=2), live(change, days=2)
    for name in (name for name in usual.signals if name.startswith("occupants.")):
        assert np.array_equal(usual[name], other[name][: 2 * 288])


def test_another_seed_is_another_household():
    first, second = (live(only("occupants"), RULES, {"seed": seed}) for seed in (1, 2))
    assert not np.array_equal(first["occupants.plug_kw"], second["occupants.plug_kw"])


def test_windows_are_for_those_who_are_in_and_less_so_in_their_sleep():
    share = household(1, step="1h", presence="fixed")["occupants.open_windows_share"]
    assert share[[3, 7, 12, 20]].tolist() == [0.5, 1, 0, 1]
    for keys in ({"open_windows": False}, {"people": 0}):
        assert not household(1, step="1h", **keys)["occupants.open_windows_share"].any()
