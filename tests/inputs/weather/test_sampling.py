"""Resampling conserves energy, and the sun and sky agree with pvlib."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.inputs.weather import cache
from cosim.inputs.weather.feed import WeatherFeed
from cosim.inputs.weather.slices import AIR, LIGHT, Series
from cosim.inputs.weather.solar import locate_sun
from cosim.inputs.weather.source import SiteSettings, WeatherSettings, load_weather
from cosim.inputs.weather.timeline import Timeline
from cosim.site import Site
from cosim.time import DAY, HOUR, MINUTE, SECOND
from support import weather as w


@st.composite
def feeds(draw):
    """Two days of any light, even where the sun cannot give it, anywhere on Earth."""
    step = draw(st.sampled_from([1, 6, 10, 15, 30, 60, 180])) * MINUTE
    count, random = 2 * DAY // step, np.random.default_rng(draw(st.integers(0, 999)))
    first, lag = draw(st.integers(19000, 19365)) * DAY // step, draw(st.integers(-59, 59)) * MINUTE
    light = random.uniform(0, 1100, (2, count)) * (random.random((2, count)) < 0.7)
    air = random.uniform(-20, 40, (len(AIR), count))
    series = Series(*air, *light, draw(st.sampled_from([None, 0.0, 0.5, 1.0])))
    site = Site(draw(st.floats(-90, 90)), draw(st.floats(-180, 180)))
    return WeatherFeed("any", "any", site, Timeline(first, count, step, HOUR, lag), series, [])


def row_edges(feed):
    line = feed.timeline
    return line.origin + line.step * (line.first + np.arange(line.rows + 1))


@given(feeds())
def test_each_row_keeps_its_own_energy(feed):
    assert w.signals(feed, row_edges(feed))["ghi_w_m2"] == pytest.approx(
        feed.series.ghi_w_m2, abs=1e-6
    )


@given(feeds(), st.sets(st.integers(1, 2 * 86400 - 1), max_size=60))
def test_any_grid_gives_the_same_integrals(feed, seconds):
    ends = row_edges(feed)[[0, -1]]
    edges = ends[0] + SECOND * np.array([0, *sorted(seconds), 2 * 86400])
    parts, whole, shares = w.signals(feed, edges), w.signals(feed, ends), np.diff(edges) / (2 * DAY)
    assert parts["ghi_w_m2"] @ shares == pytest.approx(feed.series.ghi_w_m2.mean())
    for name in (*AIR, *LIGHT):
        assert parts[name] @ shares == pytest.approx(whole[name][0], abs=1e-6)


@given(feeds(), st.sampled_from([1, 7, 60, 360]))
def test_the_parts_of_the_light_add_up_on_the_horizontal_at_any_step(feed, step_min):
    s = w.signals(feed, row_edges(feed)[0] + np.arange(0, DAY + 1, step_min * MINUTE))
    rays = (s["dni_w_m2"] + s["circumsolar_w_m2"]) * np.maximum(s["sun_up"], 0)
    assert rays + s["isotropic_w_m2"] == pytest.approx(s["ghi_w_m2"], abs=1e-6)
    assert min(s[name].min() for name in LIGHT if name != "horizon_w_m2") >= 0
    assert s["dni_w_m2"].max() < 1420


@given(st.floats(-89, 89), st.floats(-180, 180), st.integers(0, 25000))
def test_the_sun_is_where_nrels_algorithm_puts_it(latitude, longitude, day):
    instants = day * DAY + HOUR * np.arange(24)
    times = pd.to_datetime(instants, unit="us", utc=True)
    known = pvlib.solarposition.spa_python(times, latitude, longitude)
    zenith, azimuth = np.radians(known[["apparent_zenith", "azimuth"]].to_numpy().T)
    sun = locate_sun(instants, latitude, longitude)
    level = sun.east * np.sin(azimuth) + sun.north * np.cos(azimuth)
    apart = np.arccos(np.minimum(level * np.sin(zenith) + sun.up * np.cos(zenith), 1))
    assert np.degrees(apart[sun.up > 0.02]).max(initial=0) < 0.03


@pytest.mark.parametrize(("tilt", "azimuth"), [(35, 180), (90, 90), (90, 270)])
def test_a_year_on_a_plane_agrees_with_pvlibs_perez_model(tilt, azimuth):
    feed = load_weather(WeatherSettings(sample="greensboro"), SiteSettings(), 1)
    path = f"{pvlib.__path__[0]}/data/723170TYA.CSV"
    data, _ = pvlib.iotools.read_tmy3(path, coerce_year=2025)
    data.index -= pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.spa_python(data.index, 36.1, -79.95)
    light = (
        data.dni,
        data.ghi,
        data.dhi,
        pvlib.irradiance.get_extra_radiation(np.arange(8760) // 24 + 1),
    )
    known = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sun.apparent_zenith, sun.azimuth, *light, albedo=0.2, model="perez"
    )
    ours = w.on_plane(w.signals(feed, row_edges(feed)), tilt, azimuth)
    assert ours.sum() == pytest.approx(known.poa_global.sum(), rel=0.02)


def test_a_missing_diffuse_part_is_erbss(tmp_path):
    """Erbs, Klein and Duffie: 66 % is diffuse where half of the light gets through."""
    above = 1366.1 * 0.967 * np.cos(np.radians(50 - 23.1)) * 0.991  # 1 July, 12:00-13:00
    feed = w.read(tmp_path, w.plain(w.rows(ghi=lambda s: (s.hour == 12) * above / 2)))
    day = w.sampled(feed)
    assert day["dhi_w_m2"][12] / day["ghi_w_m2"][12] == pytest.approx(0.66, abs=0.015)


@pytest.mark.parametrize("from_south", [0, 40])
def test_irradiance_given_on_a_plane_comes_back_on_that_plane(tmp_path, from_south):
    data = w.rows(ghi=lambda start: w.sunshine(start) * (start.hour > 8))
    day = w.sampled(w.read(tmp_path, w.pvgis_series(data, 35, from_south)))
    given_w_m2 = [row.ghi for row in data[:24]]
    assert w.on_plane(day, 35, 180 + from_south) == pytest.approx(given_w_m2, abs=6)


def test_the_cache_follows_the_content_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda name: tmp_path / name)
    first, again = (w.read(tmp_path, w.epw(w.rows())) for _ in range(2))
    assert (first.site, first.timeline, first.warnings) == (
        again.site,
        again.timeline,
        again.warnings,
    )
    assert np.array_equal(first.sample(row_edges(first)), again.sample(row_edges(first)))
    (entry,) = (tmp_path / "weather").iterdir()
    entry.write_bytes(entry.read_bytes()[:500])
    assert w.read(tmp_path, w.epw(w.rows())).site.mean_temperature_c == 12.5
    assert w.read(tmp_path, w.epw(w.rows()).replace("12.5", "13.5")).site.mean_temperature_c == 13.5
