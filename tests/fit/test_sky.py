"""The direct sun and the clouds, from sunshine on the level at a place that is not stated."""

import numpy as np
import pandas as pd
import pytest
from pvlib.clearsky import haurwitz
from pvlib.irradiance import erbs
from pvlib.solarposition import get_solarposition

from cosim.fit.sky import beam_and_cooling
from cosim.time import HOUR


@pytest.mark.parametrize(
    ("latitude", "longitude", "start"), [(57, 12, "2025-02-01"), (-41, 175, "2025-07-01")]
)
def test_the_beam_follows_pvlib_s_and_clear_days_cool_more(latitude, longitude, start):
    times = pd.date_range(start, periods=21 * 24, freq="h", tz="UTC")
    zenith = get_solarposition(times, latitude, longitude)["apparent_zenith"]
    clear_share = np.repeat(np.tile([1.0, 0.3, 0.6], 7), 24)
    ghi = haurwitz(zenith)["ghi"].to_numpy() * clear_share
    dni = erbs(ghi, zenith.to_numpy(), times.day_of_year.to_numpy())["dni"]
    beam, cooling = beam_and_cooling(ghi, times.as_unit("s").asi8 // 3600 * HOUR)
    assert np.corrcoef(beam, dni)[0, 1] > max(0.97, np.corrcoef(ghi, dni)[0, 1])
    assert beam.mean() == pytest.approx(ghi.mean())
    assert cooling[clear_share == 1].mean() > 1.2 * cooling[clear_share == 0.3].mean()
