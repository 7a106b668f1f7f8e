"""Frost on an air source's outdoor coil."""

import math

# EN 14511 tests with the wet bulb 1 K under the dry bulb: 84 % at 2 °C, and 87 % at 7 °C.
TEST_HUMIDITY_PCT = 85.0
# Drier air leaves no frost. EnergyPlus puts the coil at 0.82 T - 8.589 °C, which is the dew point
# of air at 56 % at -7 °C, 52 % at 2 °C and 49 % at 7 °C.
_FROSTLESS_HUMIDITY_PCT = 52.0


def frost_loss(air_c: float) -> float:
    """Share of the heat lost to frost and defrosting, in outdoor air of T °C.

    The fit of Afjei, Wetter and Glass (1997, TRNSYS Type 204) is a line and a bell curve:
    max(0.03 - 0.004 T, 0) + 0.1534 exp(-(T - 0.8869)² / 26.06). The line reaches 0 at 7.5 °C.
    """
    from_peak_k = air_c - 0.8869
    bell = 0.1534 * math.exp(-from_peak_k * from_peak_k / 26.06)
    return bell + 0.03 - 0.004 * air_c if air_c < 7.5 else bell


def dampness(humidity_pct: float) -> float:
    """The frost that forms at a relative humidity, over that on the test bench.

    It grows with the vapour that the air holds beyond saturation at the coil.
    """
    excess_pct = min(humidity_pct, 100.0) - _FROSTLESS_HUMIDITY_PCT
    return max(excess_pct, 0.0) / (TEST_HUMIDITY_PCT - _FROSTLESS_HUMIDITY_PCT)
