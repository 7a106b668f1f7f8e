"""A year of hourly weather made from monthly figures.

Days follow each other as first-order autoregressive series. Each month is then made to match its
own figures, so a seed changes the order of the days, and not the climate.
"""

import json
from collections.abc import Callable
from importlib import resources

import numpy as np
from scipy import signal, special, stats

from cosim.errors import InputError, suggest
from cosim.inputs.weather import air
from cosim.inputs.weather.assemble import locate
from cosim.inputs.weather.reading import Column, Location, Quantity, Reading
from cosim.inputs.weather.settings import MonthlyClimate, SiteSettings
from cosim.inputs.weather.solar import DEGREES_PER_HOUR
from cosim.inputs.weather.sunshine import CLEAREST, Daylight, daylight_of, erbs_diffuse
from cosim.inputs.weather.timeline import Timeline
from cosim.plain import Floats
from cosim.site import Site
from cosim.time import HOUR

_NEW_YEAR_2025 = 20089  # days since 1970
_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MONTH = np.repeat(np.arange(12), _LENGTHS)  # of each day
_MID_MONTHS = np.cumsum(_LENGTHS) - _LENGTHS / 2
_MID_DAYS = np.arange(365) + 0.5
_MID_HOURS = _MID_DAYS[:, None] + (np.arange(24) - 11.5) / 24  # hourly arrays have a line a day

# Haurwitz's clear sky (1945) is sin h · exp(-0.057 / sin h) at an elevation h, times a constant.
_HAURWITZ_EXTINCTION = 0.057

# The daily cycle of temperature by Erbs, Klein and Beckman, ASHRAE Journal 25 (1983): each
# harmonic's amplitude, and its phase in radians.
_DAILY_HARMONICS = ((0.4632, 3.805), (0.0984, 0.360), (0.0168, 0.822), (0.0138, 3.513))

# All that follows is our assumption, for every site. First, how much a value resembles the last.
_WARMTH_BY_DAY = 0.7
_CLEARNESS_BY_DAY = 0.3
_CLEARNESS_BY_HOUR = 0.7
_WIND_BY_HOUR = 0.95

_CLEAR_SKY_SHARE = 0.82  # Haurwitz's constant, as a share of the sunshine above the atmosphere
_LOWEST_SUN_HEIGHT = 0.03  # the sine of an elevation
_TWILIGHT_W_M2 = 2.0  # a month's mean that needs no sun
_MONTH_SHARES = (0.01, 0.95)  # the least and the most of a clear sky's sunshine in a month
_DAY_SHARES = (0.02, 0.999)  # the least and the most of it in a day
_USUAL_SPREAD = 0.45  # of the days' shares, over the widest that their mean allows
_SPREADS = (0.01, 0.8)  # the least and the most of that spread
_WARMTH_PER_CLEARNESS = 0.4  # in midsummer, both in standard deviations
_SPELL_CORRECTIONS = (0.5, 2.0)  # the least and the most by which one pass scales warm spells


def generate(source: str | MonthlyClimate, stated: SiteSettings, seed: int) -> tuple[str, Reading]:
    """The year's name, and its rows."""
    name, location, climate = _look_up(source)
    site = locate(name, location, stated)
    offset = round(site.utc_offset_h) * HOUR
    timeline = Timeline(_NEW_YEAR_2025 * 24, 365 * 24, HOUR, offset)
    day = daylight_of(timeline, site)
    random = np.random.default_rng(list(f"{seed}/weather".encode()))

    clearness = _autoregressive(random, 365, _CLEARNESS_BY_DAY)
    ghi = _irradiance(climate, day, clearness, random)
    air_c, daily_c = _temperature(climate, site, ghi, clearness, random)
    values = {
        Quantity.GHI_W_M2: ghi,
        Quantity.DHI_W_M2: erbs_diffuse(ghi.ravel(), day),
        Quantity.TEMPERATURE_C: air_c,
        Quantity.HUMIDITY_PCT: _humidity(climate, air_c, daily_c),
        Quantity.WIND_M_S: _wind(climate, random),
    }
    return name, Reading(
        "synthetic year",
        location,
        timeline.numbers * HOUR,
        offset,
        np.arange(1, timeline.rows + 1),
        {quantity: Column(quantity.label, hourly.ravel()) for quantity, hourly in values.items()},
        read_after=HOUR // 2,
        any_year=True,
        has_years=False,
    )


def _look_up(source: str | MonthlyClimate) -> tuple[str, Location, MonthlyClimate]:
    if isinstance(source, MonthlyClimate):
        return "synthetic weather", Location(), source
    sites = json.loads((resources.files(__package__) / "climates.json").read_bytes())
    if (key := source.strip().lower()) not in sites:
        raise InputError(f"there are no monthly figures for '{source}'. {suggest(key, sites)}")
    location = sites[key]["location"]
    months = sites[key]["months"]
    return f"synthetic {key}", Location(**location, station=key.title()), MonthlyClimate(**months)


def _irradiance(
    climate: MonthlyClimate, day: Daylight, clearness: Floats, random: np.random.Generator
) -> Floats:
    """Each day gets a share of a cloudless day's sunshine, and clouds come and go within it."""
    above = day.above_w_m2.reshape(365, 24)
    wanted = np.array(climate.ghi_kwh_m2_day) * 1000 / 24
    _check_sunshine(wanted, _monthly(above))
    # The shape of Haurwitz's clear sky, raised where a month needs more.
    transmitted = np.exp(-_HAURWITZ_EXTINCTION / np.maximum(day.height, _LOWEST_SUN_HEIGHT))
    clear = _CLEAR_SKY_SHARE * above * transmitted.reshape(365, 24)
    dullest, sunniest = _MONTH_SHARES
    possible = np.maximum(_monthly(clear), 1e-9)
    ceiling = np.maximum(wanted / sunniest, possible)
    clear *= (ceiling / possible)[_MONTH, None]

    mean = np.clip(wanted / ceiling, dullest, None)
    widest = np.sqrt(mean * (1 - mean))
    spread = _USUAL_SPREAD * widest
    if climate.daily_ghi_sd_kwh_m2 is not None:
        spread = np.array(climate.daily_ghi_sd_kwh_m2) * 1000 / 24 / ceiling
    weight = np.clip(spread / widest, *_SPREADS) ** -2 - 1
    shares = stats.beta.ppf(
        _ranks(clearness), (mean * weight)[_MONTH], ((1 - mean) * weight)[_MONTH]
    )
    # Clouds of unit variance pull a day's share towards one half; the factor undoes that.
    daily = np.sqrt(1 + np.pi / 8) * special.logit(np.clip(shares, *_DAY_SHARES))[:, None]

    clouds = _autoregressive(random, 365 * 24, _CLEARNESS_BY_HOUR).reshape(365, 24)
    clouds = clouds - np.average(clouds, axis=1, weights=clear + 1e-9)[:, None]

    def sunshine(bias: Floats) -> Floats:
        return np.asarray(clear * special.expit(daily + clouds + bias[_MONTH, None]))

    return sunshine(_solve(sunshine, wanted, 30.0))


def _check_sunshine(wanted_w_m2: Floats, above_w_m2: Floats) -> None:
    if (too_much := wanted_w_m2 > CLEAREST * above_w_m2 + _TWILIGHT_W_M2).any():
        month = int(too_much.argmax())
        wanted, above = (w_m2[month] * 24 / 1000 for w_m2 in (wanted_w_m2, above_w_m2))
        raise InputError(
            f"month {month + 1} cannot have {wanted:g} kWh/m² of sunshine a day: at this latitude "
            f"only {above:.2f} reach the top of the atmosphere. Check site.latitude, and that "
            "ghi_kwh_m2_day runs from January to December."
        )


def _temperature(
    climate: MonthlyClimate,
    site: Site,
    ghi: Floats,
    clearness: Floats,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """The air temperature, and the same without its daily cycle."""
    means = np.array(climate.mean_temperature_c)
    season = _smooth(means)
    # Clear days are warm in summer and cold in winter.
    amplitude_k = max(np.ptp(means) / 2, 1.0)
    coupling = _WARMTH_PER_CLEARNESS * (season.mean(axis=1) - means.mean()) / amplitude_k
    warmth = _autoregressive(random, 365, _WARMTH_BY_DAY) + coupling * clearness
    warmth -= _smooth(_monthly(warmth)).mean(axis=1)
    spells = np.interp(_MID_HOURS, _MID_DAYS, warmth, period=365)
    for _ in range(8):
        daily = (season + spells).mean(axis=1)
        deviation = np.sqrt(_monthly((daily - _monthly(daily)[_MONTH]) ** 2))
        factor = np.array(climate.daily_mean_sd_k) / np.maximum(deviation, 1e-6)
        spells *= _between_months(np.clip(factor, *_SPELL_CORRECTIONS))
    slow = season + spells

    sunniness = (ghi.mean(axis=1) + 1) / (_monthly(ghi)[_MONTH] + 1)
    cycle = _daily_cycle(site) * np.interp(_MID_HOURS, _MID_DAYS, 1 + sunniness, period=365)

    def ranges(size: Floats) -> Floats:
        return np.asarray(np.ptp(slow + np.maximum(size, 0)[_MONTH, None] * cycle, axis=1))

    sizes = np.maximum(_solve(ranges, np.array(climate.daily_range_k), 30.0), 0.0)
    air_c = slow + _between_months(sizes) * cycle
    correction = _smooth(means - _monthly(air_c))
    return air_c + correction, slow + correction


def _daily_cycle(site: Site) -> Floats:
    """Coldest at dawn and warmest near 15:00 in solar time, with a range of about 1."""
    solar_h = np.arange(24) + 0.5 + site.longitude / DEGREES_PER_HOUR - site.utc_offset_h
    angle = 2 * np.pi * (solar_h - 1) / 24
    harmonics = enumerate(_DAILY_HARMONICS, start=1)
    waves = [size * np.cos(n * angle - phase) for n, (size, phase) in harmonics]
    return np.asarray(np.sum(waves, axis=0))


def _humidity(climate: MonthlyClimate, air_c: Floats, daily_c: Floats) -> Floats:
    """The dew point follows the day's mean temperature at a fixed distance."""

    def humidity(above_k: Floats) -> Floats:
        return np.minimum(air.humidity_pct(air_c, daily_c + above_k[_MONTH, None]), 100.0)

    return humidity(_solve(humidity, np.array(climate.relative_humidity_pct), 60.0))


def _wind(climate: MonthlyClimate, random: np.random.Generator) -> Floats:
    """Rayleigh-distributed: the length of a vector with two normal parts."""
    parts = (_autoregressive(random, 365 * 24, _WIND_BY_HOUR) for _ in range(2))
    speed = np.hypot(*parts).reshape(365, 24)
    scaled = speed * (np.array(climate.wind_m_s) / _monthly(speed))[_MONTH, None]
    return np.asarray(np.minimum(scaled, Quantity.WIND_M_S.highest))


def _autoregressive(random: np.random.Generator, count: int, memory: float) -> Floats:
    """Of unit variance, and with an end that leads into its start."""
    noise = np.tile(random.standard_normal(count), 2)
    return np.asarray(signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[count:])


def _ranks(daily: Floats) -> Floats:
    """Each day's place within its month, from 0 to 1."""
    return np.concatenate(
        [(stats.rankdata(daily[month == _MONTH]) - 0.5) / _LENGTHS[month] for month in range(12)]
    )


def _monthly(values: Floats) -> Floats:
    """The twelve means of a daily or hourly array."""
    return np.asarray(np.bincount(_MONTH, values.reshape(365, -1).mean(axis=1)) / _LENGTHS)


def _between_months(values: Floats) -> Floats:
    return np.asarray(np.interp(_MID_HOURS, _MID_MONTHS, values, period=365))


def _smooth(means: Floats) -> Floats:
    """An hourly curve without jumps that has these monthly means."""
    effects = np.column_stack([_monthly(_between_months(unit)) for unit in np.eye(12)])
    return _between_months(np.linalg.solve(effects, means).astype(np.float64))


def _solve(rising: Callable[[Floats], Floats], means: Floats, bound: float) -> Floats:
    """The twelve arguments within ±`bound` that give these monthly means, by bisection."""
    low, high = np.full(12, -bound), np.full(12, bound)
    for _ in range(40):
        middle = (low + high) / 2
        over = _monthly(rising(middle)) > means
        low = np.where(over, low, middle)
        high = np.where(over, middle, high)
    return low
