"""Real downloads, against means and sums that were worked out apart from our readers."""

import json

import numpy as np
import pytest

from cosim.inputs.weather.source import SiteSettings, WeatherSettings, load_weather
from cosim.time import HOUR
from support import shared
from support import weather as w
from support.command import cosim

# By the start of the file's name: rows, mean temperature, GHI in kWh/m², minutes after solar noon.
CHECKS = {
    "725650TYCST.epw": (8760, 10.875, 1670.2, None),
    "DEU_BW": (8760, 10.584, 1234.83, 26),
    "FIN_US": (8760, 7.229, 1033.88, 7),
    "NLD_NH": (8760, 11.335, 1138.23, -26),
    "PRT_LB": (8760, 16.898, 1777.34, -26),
    "TRY2015": (8760, 10.447, 1066.34, None),
    "USA_CO": (8760, 10.876, 1670.22, None),
    "mannheim": (8760, 12.379, 1182.91, -27),
    "test_read_psm4": (17520, 7.367, 1827.41, None),
    "tmy_45.000_8.000_2005_2023.csv": (8760, 13.564, 1435.86, None),
    "tmy_45.000_8.000_2005_2023.epw": (8760, 13.564, 1435.86, None),
    "tmy_45.000_8.000_2005_2023.json": (8760, 13.564, 1435.86, None),
    "uurgeg": (8784, 10.896, 938.66, None),
}


def download(prefix):
    (path,) = shared("data/weather").glob(f"{prefix}*")
    return path


def inspect(prefix):
    return json.loads(cosim("data", "inspect", download(prefix), "--kind", "weather", "--json").out)


def year_of(prefix):
    feed = load_weather(WeatherSettings(file=download(prefix)), SiteSettings(), 1)
    return w.signals(feed, w.instant("2023-01-01T01:00") + HOUR * np.arange(8761))


@pytest.mark.parametrize("prefix", CHECKS)
def test_a_sound_file_gives_its_check_values(prefix):
    rows, mean_c, ghi_kwh_m2, offset_min = CHECKS[prefix]
    facts = inspect(prefix)
    assert facts["rows"] == rows
    assert facts["mean_temperature_c"] == pytest.approx(mean_c, abs=0.001)
    assert facts["ghi_kwh_m2"] == pytest.approx(ghi_kwh_m2, abs=0.03)
    known = pytest.approx(0, abs=10) if offset_min is None else pytest.approx(offset_min, abs=2)
    assert facts["sunshine_offset_min"] == known
    assert ("shift_min" in str(facts["warnings"])) == (abs(offset_min or 0) > 20)


@pytest.mark.parametrize(
    ("prefix", "dni", "dhi"),
    [("FIN_US", 1331.94, 384.63), ("NLD_NH", 1316.48, 463.17), ("tmy_45*.csv", 1591.57, 570.95)],
)
def test_a_run_sees_nearly_the_files_direct_and_diffuse_parts(prefix, dni, dhi):
    year = year_of(prefix)
    assert year["dni_w_m2"].sum() / 1000 == pytest.approx(dni, rel=0.03)
    assert year["dhi_w_m2"].sum() / 1000 == pytest.approx(dhi, rel=0.03)


def test_the_three_forms_of_a_pvgis_year_agree_hour_by_hour():
    first, *others = (year_of(f"tmy_45*.{ending}") for ending in ("csv", "json", "epw"))
    for other in others:
        for name in ("air_temperature_c", "ghi_w_m2", "dni_w_m2"):
            np.testing.assert_allclose(other[name], first[name], atol=0.6)


def test_a_series_on_a_plane_gives_that_planes_irradiation_back():
    year = year_of("Timeseries")
    assert w.on_plane(year, 35, 180).sum() / 1000 == pytest.approx(1098.69, rel=0.01)
    assert year["air_temperature_c"].mean() == pytest.approx(9.333, abs=0.005)


def test_aachens_impossible_values_are_repaired_and_named():
    facts = inspect("15000")
    said = "\n".join(facts["warnings"])
    assert "5 missing or impossible value(s) of air temperature in column 7, at lines 4120" in said
    assert "10 missing or impossible value(s) of global" in said
    assert "no wind speed" in said
    assert facts["min_temperature_c"] > -10
    # The file's plain sum holds ten negative cells, of 89.16 kWh/m² together.
    assert 0 < facts["ghi_kwh_m2"] - (1153.91 + 89.16) < 10


def test_lausannes_sunshine_at_night_is_removed_and_named():
    facts = inspect("06710")
    assert (facts["rows"], round(facts["mean_temperature_c"], 3)) == (264, 21.555)
    assert f"removed {67.82 - facts['ghi_kwh_m2']:.2f} kWh/m²" in "".join(facts["warnings"])
