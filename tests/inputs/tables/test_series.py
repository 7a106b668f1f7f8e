"""Prices in time: clock changes, gaps, impossible values and the run's period."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.inputs.tables.steps import Steps, means
from cosim.time import HOUR, MINUTE
from support.tables import prices, run_of, said, table, times


def sampled(series, period):
    dated, _ = series.over(period, True)
    return means(dated, period.start + period.step * np.arange(period.steps + 1))


def test_prices_match_by_time_and_not_by_row(tmp_path):
    series = prices(tmp_path, table("ct/kWh", range(1, 121), "2025-01-10"))
    assert sampled(series, run_of("2025-01-13")) == pytest.approx(np.arange(73, 97) / 100)


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Berlin", "2025-03-30", [0, 1, *range(3, 24)]),
        ("Europe/Berlin", "2025-10-26", [0, 1, 2, *range(2, 24)]),
        ("Australia/Sydney", "2025-04-06", [0, 1, 2, *range(2, 24)]),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_a_day_of_local_times_with_a_clock_change(tmp_path, zone, day, hours, direction):
    rows = [f"{day} {hour:02}:00,{n + 1}\n" for n, hour in enumerate(hours)][::direction]
    series = prices(tmp_path, "time,ct/kWh\n" + "".join(rows), timezone=zone)
    assert sampled(series, run_of(day, zone=zone)) * 100 == pytest.approx(range(1, len(hours) + 1))
    assert said(series) == ""


def test_a_file_may_go_from_hours_to_quarters(tmp_path):
    quarters = table("", range(11, 59), "2025-01-13 12:00", 15).partition("\n")[2]
    series = prices(tmp_path, table("ct/kWh", range(1, 13)) + quarters)
    expected = [*np.repeat(range(1, 13), 4), *range(11, 59)]
    assert sampled(series, run_of("2025-01-13", minutes=15)) * 100 == pytest.approx(expected)
    assert said(series) == ""


def test_two_prices_for_one_instant_are_refused_and_a_repeat_is_dropped(tmp_path):
    text = table("EUR/MWh", range(50, 74))
    with pytest.raises(InputError, match="lines 5 and 26 give different values, 53 and 99"):
        prices(tmp_path, text + "2025-01-13 03:00,99\n")
    series = prices(tmp_path, text + "2025-01-13 03:00,53\n")
    assert series.mean == pytest.approx(0.0615)
    assert "data.csv:26" in said(series)


def test_change_points_hold_until_the_next(tmp_path):
    rows = zip(("00:00", "02:00", "11:00", "14:00"), (0.30, 0, -0.05, 0.40), strict=True)
    text = "UTC,EUR/kWh\n" + "".join(f"2025-01-13 {time},{price}\n" for time, price in rows)
    period = run_of("2025-01-13", days=2)
    expected = [0.30] * 2 + [0.0] * 9 + [-0.05] * 3 + [0.40] * 34
    assert sampled(prices(tmp_path, text, period), period).tolist() == expected


@pytest.mark.parametrize("cell", [None, "", "n/a", "#DIV/0!", "inf", -9999, 99999, 1e9])
def test_a_short_gap_or_an_impossible_value_is_filled_and_reported(tmp_path, cell):
    series = prices(tmp_path, table("EUR/MWh", [*range(50, 60), cell, *range(61, 74)]))
    assert series.steps.values * 1000 == pytest.approx(range(50, 74))
    assert "data.csv:12, column 'EUR/MWh': no value for 1 h from 2025-01-13 10:00" in said(series)


def test_a_real_spike_is_kept(tmp_path):
    assert prices(tmp_path, table("EUR/MWh", [50] * 30 + [4000, -500])).steps.values.max() == 4


def test_a_short_gap_at_an_end_is_filled_and_a_long_one_cut_off(tmp_path):
    series = prices(tmp_path, table("ct/kWh", ["", *range(2, 25), *["-"] * 24]))
    assert series.steps.values * 100 == pytest.approx([2, *range(2, 25)])
    assert "the data ends at 2025-01-14 00:00" in said(series)
    assert "data.csv:2, column 'ct/kWh': no value" in said(series)


@pytest.mark.parametrize("cell", [None, ""])
def test_a_long_gap_is_refused_unless_the_run_stays_clear_of_it(tmp_path, cell):
    text = table("ct/kWh", [10] * 24 + [cell] * 48 + [30] * 24)
    for period in (None, run_of("2025-01-13", days=2)):
        with pytest.raises(
            InputError, match=r"csv:26, column 'ct/kWh': no value for 48 h.*max_gap"
        ):
            prices(tmp_path, text, period)
    assert prices(tmp_path, text, run_of("2025-01-13")).mean == pytest.approx(0.1)
    assert prices(tmp_path, text, run_of("2025-01-16")).mean == pytest.approx(0.3)
    assert prices(tmp_path, text, max_gap="2d").steps.values.mean() == pytest.approx(0.2)


def test_a_run_outside_the_data_is_refused_and_a_horizon_repeats_the_last_day(tmp_path):
    series = prices(tmp_path, table("ct/kWh", range(1, 49)))
    with pytest.raises(InputError, match="Use --start 2025-01-13 --days 2"):
        series.over(run_of("2025-01-14", days=2), True)
    beyond = series.steps.end + HOUR * np.arange(25)
    assert means(series.steps, beyond) * 100 == pytest.approx(range(25, 49))


@pytest.mark.parametrize(("repeat", "day"), [("by_date", 15), ("by_weekday", 16)])
def test_data_repeats_in_another_year(tmp_path, repeat, day):
    """15 January 2026 is a Thursday, as was 16 January 2025."""
    text = table("ct/kWh", [time.day for time in times(24 * 7)])
    series = prices(tmp_path, text, repeat=repeat)
    assert sampled(series, run_of("2026-01-15")) * 100 == pytest.approx([day] * 24)


@given(
    st.lists(st.tuples(st.integers(1, 90), st.floats(-5, 5)), min_size=1, max_size=30),
    st.integers(1, 70),
)
def test_means_on_any_grid_are_those_of_the_minutes(rows, step):
    lengths, values = map(np.array, zip(*rows, strict=True))
    steps = Steps(np.append(0, lengths.cumsum()) * MINUTE, values)
    count = lengths.sum() // step
    expected = np.repeat(values, lengths)[: count * step].reshape(count, step).mean(axis=1)
    assert means(steps, np.arange(count + 1) * step * MINUTE) == pytest.approx(expected, abs=1e-9)
