"""Meter files as power, as energy per interval and as a running total."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.inputs.tables.settings import LoadFile
from support.tables import power, run_of, said, table

KW = [1.0, 3.0, 2.0, 0.5] * 12
TOTALS = (5000 + np.cumsum([0, *KW])).tolist()


@given(st.lists(st.integers(100, 9000), min_size=24, max_size=24), st.sampled_from([5, 15, 30, 60]))
def test_the_three_kinds_of_reading_agree(tmp_path_factory, watts, minutes):
    folder, watts = tmp_path_factory.mktemp("meter"), np.array([*watts, *[900, 100] * 12])
    kwh = watts * minutes / 60_000
    for heading, values in (("W", watts), ("kWh", kwh), ("kWh", 731 + np.cumsum([0, *kwh]))):
        steps = power(folder, table(heading, values, minutes=minutes)).steps
        assert steps.start == run_of("2025-01-13").start
        assert steps.values == pytest.approx(watts / 1000)


@pytest.mark.parametrize("reading", [0, 9000, "", None])
def test_a_stray_or_missing_reading_loses_no_energy(tmp_path, reading):
    series = power(tmp_path, table("kWh", [*TOTALS[:10], reading, *TOTALS[11:]]))
    assert series.steps.values == pytest.approx([*KW[:9], 2.5, *KW[11:]])
    assert "spread evenly" in said(series)


def test_a_register_that_starts_again_gives_no_negative_power(tmp_path):
    totals = TOTALS[:30] + [total - TOTALS[30] for total in TOTALS[30:]]
    series = power(tmp_path, table("kWh", totals))
    assert series.steps.values == pytest.approx([*KW[:29], 1.5, *KW[30:]])
    assert "data.csv:32" in said(series)


def test_a_long_silence_of_a_register_is_refused(tmp_path):
    with pytest.raises(InputError, match="no value for 13 h"):
        power(tmp_path, table("kWh", TOTALS[:10] + [None] * 12 + TOTALS[22:]))


def test_reading_settles_what_a_rising_column_is(tmp_path):
    text = table("kWh", range(1, 25))
    assert "Set 'reading' to energy" in said(power(tmp_path, text))
    assert power(tmp_path, text, reading="energy").mean == 12.5
    with pytest.raises(InputError, match="does not fit 'reading: power'"):
        power(tmp_path, text, reading="power")


def test_times_that_end_their_interval_are_recognised(tmp_path):
    series = power(tmp_path, table("kWh", KW, "2025-01-13 00:30", 30))
    assert series.steps.start == run_of("2025-01-13").start
    assert "Set 'stamps'" in said(series)


def test_a_car_at_an_empty_house_is_no_spike(tmp_path):
    assert power(tmp_path, table("W", [5] * 40 + [11_000, 5, 9e6, 5])).steps.values.max() == 11
    with pytest.raises(InputError, match="no usable value"):
        power(tmp_path, table("kW", [1e300] * 24))


def test_negative_values(tmp_path):
    assert power(tmp_path, table("kW", [2] * 20 + [-7] + [2] * 20)).steps.values.min() == 2
    assert power(tmp_path, table("kW", [-0.5, 2] * 12)).mean == 1
    assert power(tmp_path, table("kW", [-0.5, 2] * 12), LoadFile).mean == 0.75
    with pytest.raises(InputError, match="Set 'factor' to -1"):
        power(tmp_path, table("kW", [-2] * 24))
    assert power(tmp_path, table("kW", [-2] * 24), factor=-1).mean == 2
