"""A generated year has its climate's monthly figures, and says that it is generated."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.inputs.weather.source import SiteSettings, WeatherSettings, load_weather
from cosim.time import HOUR
from support import shared
from support import weather as w
from support.command import cosim

MONTH = pd.date_range("2025-01-01", periods=365).month
SITES = ("amsterdam", "athens", "helsinki", "lisbon", "madrid", "stuttgart")
SOUTHERN = {
    "mean_temperature_c": [23, 23, 22, 19, 16, 14, 13, 14, 17, 19, 20, 22],
    "ghi_kwh_m2_day": [6.5, 5.7, 4.9, 3.8, 2.9, 2.4, 2.7, 3.7, 4.8, 5.7, 6.2, 6.7],
}
POLAR = {
    "mean_temperature_c": [-4, -4, -2, 1, 5, 9, 12, 11, 7, 3, -1, -3],
    "ghi_kwh_m2_day": [0.03, 0.45, 1.7, 3.4, 4.4, 4.8, 4.3, 3.0, 1.7, 0.6, 0.08, 0],
}


def generate(source, seed=1, **site):
    return load_weather(WeatherSettings(synthetic=source), SiteSettings(**site), seed)


def by_day(feed):
    """As a run sees the year, in the columns of a table of monthly figures."""
    start = w.instant("2025-01-01") + HOUR - feed.timeline.utc_offset
    hours = {
        k: v.reshape(365, 24) for k, v in w.signals(feed, start + HOUR * np.arange(8761)).items()
    }
    return pd.DataFrame(
        {
            "mean_temperature_c": hours["air_temperature_c"].mean(axis=1),
            "daily_range_k": np.ptp(hours["air_temperature_c"], axis=1),
            "ghi_kwh_m2_day": hours["ghi_w_m2"].sum(axis=1) / 1000,
            "relative_humidity_pct": hours["relative_humidity_pct"].mean(axis=1),
            "wind_m_s": hours["wind_speed_m_s"].mean(axis=1),
        }
    )


def assert_monthly_means(days, wanted):
    means = days.groupby(MONTH).mean()
    assert list(means.mean_temperature_c) == pytest.approx(wanted["mean_temperature_c"], abs=0.05)
    assert list(means.ghi_kwh_m2_day) == pytest.approx(wanted["ghi_kwh_m2_day"], 0.005, 0.001)


@pytest.mark.parametrize("site", SITES)
def test_a_bundled_site_has_the_figures_of_its_real_year(site):
    table = pd.read_csv(shared("reference/monthly-climate.csv"))
    wanted = table[table.site == site].to_dict("list")
    days = by_day(generate(site))
    assert_monthly_means(days, wanted)
    means, spreads = days.groupby(MONTH).mean(), days.groupby(MONTH).std(ddof=0)
    assert list(means.daily_range_k) == pytest.approx(wanted["daily_range_k"], abs=1)
    assert list(means.relative_humidity_pct) == pytest.approx(
        wanted["relative_humidity_pct"], abs=1
    )
    assert list(means.wind_m_s) == pytest.approx(wanted["wind_m_s"], abs=0.05)
    assert list(spreads.mean_temperature_c) == pytest.approx(wanted["daily_mean_sd_k"], rel=0.2)
    assert list(spreads.ghi_kwh_m2_day) == pytest.approx(wanted["daily_ghi_sd_kwh_m2"], 0.25, 0.06)


@settings(max_examples=6)
@given(st.integers(0, 2**31), st.sampled_from([(SOUTHERN, -33.9, 151.2), (POLAR, 69.6, 18.9)]))
def test_any_seed_keeps_the_means_of_the_users_own_months(seed, place):
    months, latitude, longitude = place
    feed = generate(months, seed, latitude=latitude, longitude=longitude)
    assert_monthly_means(by_day(feed), months)
    assert feed.warnings == []


def test_days_differ_and_come_in_spells():
    days = by_day(generate(SOUTHERN, latitude=-33.9, longitude=151.2))
    odd = days - days.groupby(MONTH).transform("mean")
    assert odd.mean_temperature_c.std() == pytest.approx(2.8, rel=0.1)
    assert 0.5 < odd.mean_temperature_c.autocorr() < 0.85
    assert 0.2 < odd.ghi_kwh_m2_day.std() / days.ghi_kwh_m2_day.mean() < 0.45
    assert days.daily_range_k.mean() == pytest.approx(8, abs=0.5)


def test_the_seed_alone_decides_the_days():
    one, other = (generate("lisbon", seed).series.ghi_w_m2 for seed in (1, 2))
    assert np.array_equal(one, generate(" Lisbon").series.ghi_w_m2)
    assert not np.allclose(one, other)


@pytest.mark.parametrize(
    ("source", "site", "message"),
    [
        ("lisboa", {}, "Did you mean 'lisbon'"),
        (SOUTHERN, {}, "Set site.latitude"),
        (SOUTHERN, w.SITE, "month 1 cannot have 6.5"),
    ],
)
def test_figures_that_cannot_be_are_refused(source, site, message):
    with pytest.raises(InputError, match=message):
        generate(source, **site)


@pytest.mark.parametrize(
    ("source", "synthetic"), [("synthetic=lisbon", True), ("sample=greensboro", False)]
)
def test_only_generated_weather_is_labelled_so(tmp_path, source, synthetic):
    changes = ("--set", f"weather.{source}", "--set", "agents.mpc=null")
    outcome = cosim("run", "house", "--days", 1, *changes, "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["weather_synthetic"] is synthetic
    for text in (outcome.out, outcome.err, str(summary["warnings"])):
        assert ("synthetic" in text.replace(str(tmp_path), "")) is synthetic
