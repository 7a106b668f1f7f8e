import csv
import runpy

import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from cosim.fmus.pv import Pv
from cosim.site import Site
from support import ROOT, shared
from support.devices import beam, make, step

PLAIN = {"wind_cooling": False, "reflection": 0, "system_loss": 0, "ageing_per_year": 0}
IDEAL = PLAIN | {"inverter_efficiency": 1, "temperature_coefficient_per_k": 0}


def test_a_level_array_gets_exactly_the_global_irradiance():
    pv = make(Pv, peak_kw=1, tilt_deg=0, **IDEAL)
    assert step(pv, 300, **beam(700.0, 50) | {"ghi_w_m2": 500.0}).power_kw == 0.5


@pytest.mark.parametrize(
    ("day", "coefficient", "dc_kwh"),
    [("typical", 0.0045, 350.31), ("hottest", 0.0045, 309.91), ("coldest", -0.0045, 230.10)],
)
def test_the_valladolid_yields_come_out(day, coefficient, dc_kwh):
    rating = {"peak_kw": 180 * 0.227, "temperature_coefficient_per_k": coefficient}
    pv = make(Pv, tilt_deg=0, inverter_efficiency=0.95, **rating, **PLAIN)
    ac_kwh = 0.0
    for row in csv.DictReader(shared(f"studies/valladolid-{day}.csv").read_text().splitlines()):
        air_c, ghi_w_m2 = float(row["air_temperature_c"]), float(row["poa_irradiance_w_m2"])
        ac_kwh += step(pv, 3600, air_temperature_c=air_c, ghi_w_m2=ghi_w_m2).power_kw
    assert ac_kwh == pytest.approx(0.95 * dc_kwh, abs=0.05)


def test_each_array_gets_its_own_sun():
    arrays = [{"share": 0.75, "azimuth_deg": 90}, {"share": 0.25, "azimuth_deg": 270}]
    pv = make(Pv, peak_kw=4, tilt_deg=30, arrays=arrays, albedo=0, **IDEAL)
    assert step(pv, 300, **beam(1000.0, 30, 90)).power_kw == pytest.approx(3 + 1 * 0.5)


def test_the_inverter_clips_and_that_is_not_curtailment():
    pv = step(make(Pv, inverter_kw=3), 300, **beam(1000.0, 30))
    assert (pv.power_kw, pv.curtailed_kw) == (3, 0)


@given(st.integers(0, 1200))
def test_the_inverter_follows_the_part_load_curve_of_pvwatts(ghi_w_m2):
    pv = make(Pv, peak_kw=5, tilt_deg=0, inverter_kw=4, temperature_coefficient_per_k=0, **PLAIN)
    expected_kw = pvlib.inverter.pvwatts(5 * ghi_w_m2 / 1000, 4 / 0.96)
    assert step(pv, 300, ghi_w_m2=ghi_w_m2).power_kw == pytest.approx(expected_kw)


@pytest.mark.parametrize("system", [(30, 180, 6), (45, 90, 3)])
def test_a_year_is_within_two_per_cent_of_pvlibs_model_chain(system):
    pv_year = runpy.run_path(ROOT / "benchmarks/validate_devices.py")["pv_year"]
    comparison = pv_year(*system, step_s=3600)
    assert comparison.ours == pytest.approx(comparison.reference, rel=0.02)


@given(st.integers(1, 1200))
def test_dim_light_costs_what_hulds_model_says(ghi_w_m2):
    pv = make(Pv, peak_kw=1, tilt_deg=0, **IDEAL | {"wind_cooling": True})
    expected_kw = pvlib.pvarray.huld(float(ghi_w_m2), 25, 1, cell_type="csi", k_version="pvgis6")
    assert step(pv, 300, ghi_w_m2=ghi_w_m2).power_kw == pytest.approx(expected_kw)


def test_a_datasheets_loss_in_dim_light_is_met_and_the_rating_kept():
    pv = make(Pv, peak_kw=1, tilt_deg=0, low_light_loss=0.08, **IDEAL)
    assert step(pv, 300, ghi_w_m2=200.0).power_kw == pytest.approx(0.2 * 0.92)
    assert step(pv, 300, ghi_w_m2=1000.0).power_kw == pytest.approx(1)


def test_the_glass_reflects_an_overcast_sky_as_its_integral_says():
    pv = make(Pv, peak_kw=1, tilt_deg=0, low_light_loss=0, **IDEAL | {"reflection": 0.05})
    passed = pvlib.iam.marion_diffuse("ashrae", 0, b=0.05)["sky"]
    assert step(pv, 300, ghi_w_m2=100.0).power_kw == pytest.approx(0.1 * passed, rel=0.005)


def test_a_year_in_glasgow_is_within_five_per_cent_of_pvgis():
    path = shared(
        "data/weather/Timeseries_55.829_-4.276_SA3_4kWp_crystSi_14_35deg_0deg_2023_2023.csv"
    )
    script = runpy.run_path(ROOT / "benchmarks/validate_pv.py")
    hours, _ = pvlib.iotools.read_pvgis_hourly(path)
    ours_kwh = script["yield_kwh"](
        {"peak_kw": 4, "tilt_deg": 35}, script["weather_rows"](path, hours)
    )
    assert ours_kwh == pytest.approx(hours["P"].sum() / 1000, rel=0.05)


def test_no_panels_give_nothing():
    assert step(make(Pv, peak_kw=0), 300, **beam(1000.0)).power_kw == 0


def test_ageing_counts_from_before_the_run_and_through_it():
    pv = make(Pv, peak_kw=1, tilt_deg=0, age_years=10, **IDEAL | {"ageing_per_year": 0.01})
    assert step(pv, 365 * 86400, ghi_w_m2=1000.0).power_kw == pytest.approx(0.90)
    assert step(pv, 300).power_kw == pytest.approx(0.89)


def test_it_faces_the_equator_unless_told():
    assert Pv(site=Site(latitude=-34)).datasheet.arrays[0].azimuth_deg == 0
    assert Pv(site=Site(latitude=52)).datasheet.arrays[0].azimuth_deg == 180


@given(st.floats(0, 10), st.floats(-10, 10), st.floats(-5, 5))
def test_it_curtails_no_more_than_the_surplus_limit_needs(peak_kw, bus_kw, limit_kw):
    pv = make(Pv, peak_kw=peak_kw, tilt_deg=0, **IDEAL)
    step(pv, 300, ghi_w_m2=1000.0, bus_kw=bus_kw, surplus_limit_kw=limit_kw)
    assert pv.power_kw + pv.curtailed_kw == pytest.approx(peak_kw)
    assert min(pv.power_kw, pv.curtailed_kw) >= 0
    assert pv.power_kw == 0 or pv.power_kw - bus_kw <= limit_kw + 1e-12
    assert pv.curtailed_kw == 0 or pv.power_kw - bus_kw >= limit_kw - 1e-12


@pytest.mark.parametrize(
    ("parameters", "remedy"),
    [
        ({"arrays": [{"share": 0.5}, {"share": 0.3}]}, "add up to 1"),
        ({"temperature_coefficient_per_k": -0.4}, "-0.02"),
        ({"age_years": 2020}, "lower age_years"),
    ],
)
def test_impossible_systems_are_refused(parameters, remedy):
    with pytest.raises(ValidationError, match=remedy):
        make(Pv, **parameters)
