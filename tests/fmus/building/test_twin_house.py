"""The measured house of IEA Annex 58, from its YAML file alone."""

import pytest
import validate_twin_house as twin

from support import shared


def test_at_the_measured_temperature_the_heat_is_within_8_pct_in_both_steady_phases():
    signals = twin.simulated(shared("data/measured"), follows_temperature=True)
    for phase in twin.STEADY:
        measured_w, simulated_w = twin.heat_w(signals, phase)
        assert simulated_w == pytest.approx(measured_w, rel=0.08)


def test_with_the_measured_heat_the_temperature_s_rmse_is_under_0_8_k():
    _, rmse_k = twin.errors_k(twin.simulated(shared("data/measured")), "All 41 days")
    assert rmse_k < 0.8
