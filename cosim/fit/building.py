"""A building's fit: whether the data can tell, the estimate, and its test on held-out days."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cosim.errors import InputError
from cosim.fit.estimate import Estimate, Known, estimate, estimate_with_steady_draw
from cosim.fit.grey_box import GreyBox
from cosim.fit.measurements import Mask, Measurements
from cosim.plain import Floats

_DAY_H = 24
_INTERVAL_SCORE = 1.96  # standard deviations that hold 95 % of a normal distribution

# Our assumptions.
_LEAST_DIFFERENCE_K = 5.0  # on a milder day, windows and sun decide the temperature
_HEATING_LIMIT_C = 15.0  # of a day's mean outdoors, above which an unheated house is aired
_LEAST_HEAT_SHARE = 0.1  # of the mean, for a day to count as heated
_LEAST_DAYS = 5
_ENOUGH_DAYS = 14
_HELD_OUT_SHARE = 0.25
_MOST_HELD_OUT_DAYS = 7
_LEAST_METERED_SHARE = 0.3  # of the heat that the house loses
_WIDE_PCT = 14.0  # from here on, one fit in three is over 7 % out
_USELESS_PCT = 60.0
_LEAST_WEATHER_CHANGE_K = 1.0  # standard deviation of the days' difference to outdoors
_LEAST_INDOOR_CHANGE_K = 0.25  # standard deviation of three-hour means
_LEAST_EXPLAINED = 0.6  # of the variance of the days' heat
_POOR_RMSE_K = 1.5
_USUAL_LOSS_W_K = (20.0, 2000.0)  # from a small new flat to a draughty manor
_SLOW_EMITTER_H = 2.5  # most heated floors lag by more, and most radiators by less
_LEAST_LIVED_IN_LOSS_W = 4300.0  # households differ by up to 300 W, which is 7 % of this
_NO_GAINS_W = 50.0
_CONFLICT_SCORE = 1.5  # standard deviations of the heat loss


@dataclass(frozen=True)
class BuildingFit:
    model: GreyBox  # fitted to all the days
    interval_w_k: tuple[float, float]  # holds the heat loss 19 times in 20
    capacity_kwh_k: float | None  # None if the indoor temperature hardly changes
    aperture_m2: float | None  # None without sunshine in W/m²
    days: float
    held_out_days: float
    held_out_rmse_k: float
    naive_rmse_k: float  # of repeating the last day before the held-out ones
    warnings: list[str]


def fit_building(measured: Measurements, known: Known) -> BuildingFit:
    """Fit a grey box to a building's measurements.

    Args:
        measured: Its hourly temperatures, heat and sunshine.
        known: What the user states of its gains and its ground.

    Returns:
        The fit, with a warning for each reason to doubt it.

    Raises:
        InputError: If the data cannot tell the heat loss.
    """
    data = replace(measured, usable=measured.usable & _heating_season(measured))
    _check_enough(measured, data)
    whole = estimate(data, known)
    _check_told(whole, data)
    model = whole.model
    factor = math.exp(_INTERVAL_SCORE * whole.relative_error)
    held_out_h, rmse_k, naive_k = _held_out(data, known)
    tells_mass = _means(data.indoor_c, data.usable, 3).std() >= _LEAST_INDOOR_CHANGE_K
    warnings = [*measured.warnings, *_data_doubts(measured, data), *_fit_doubts(whole, data)]
    warnings += _household_doubt(whole, data, known)
    warnings += _steady_draw_doubt(whole, data, known)
    if rmse_k > _POOR_RMSE_K:
        warnings.append(
            f"the model misses the held-out days by {rmse_k:.1f} K. Open windows, a stove or a "
            "thermometer in the sun would do that, and would spoil the heat loss too."
        )
    return BuildingFit(
        model,
        (model.heat_loss_w_k / factor, model.heat_loss_w_k * factor),
        model.daily_capacity_kwh_k if tells_mass and data.row_h <= 6 else None,
        model.aperture if data.is_sun_in_w_m2 and data.sun.any() else None,
        int(data.usable.sum()) / _DAY_H,
        held_out_h / _DAY_H,
        rmse_k,
        naive_k,
        warnings,
    )


def _heating_season(data: Measurements) -> Mask:
    """The hours of days that are cold enough to tell of the fabric."""
    days = np.arange(len(data.usable)) // _DAY_H

    def daily(values: Floats) -> Floats:
        means: Floats = (np.bincount(days, values) / np.bincount(days))[days]
        return means

    is_heated = daily(data.heat_w) > _LEAST_HEAT_SHARE * data.heat_w.mean()
    is_cold = daily(data.indoor_c - data.outdoor_c) >= _LEAST_DIFFERENCE_K
    in_season: Mask = is_cold & (is_heated | (daily(data.outdoor_c) < _HEATING_LIMIT_C))
    return in_season


def _means(values: Floats, usable: Mask, hours: int) -> Floats:
    """Over each block of so many hours that is mostly usable."""
    blocks = np.arange(len(values)) // hours
    counts = np.bincount(blocks, usable)
    kept = counts > hours / 2
    means: Floats = np.bincount(blocks, values * usable)[kept] / counts[kept]
    return means


def _check_enough(measured: Measurements, data: Measurements) -> None:
    whole_days = measured.usable.sum() / _DAY_H
    cold_days = data.usable.sum() / _DAY_H
    if whole_days < _LEAST_DAYS:
        raise InputError(
            f"the columns have values together for only {whole_days:.1f} days, which is too "
            f"short. Give at least {_LEAST_DAYS} days, and better three weeks."
        )
    if (measured.indoor_c - measured.outdoor_c).mean() < -_LEAST_DIFFERENCE_K / 2:
        raise InputError(
            "it is colder indoors than outdoors. Are --indoor and --outdoor swapped, or does a "
            "heading lack its unit, such as (°F)?"
        )
    if cold_days < _LEAST_DAYS:
        raise InputError(
            f"only {cold_days:.0f} of {whole_days:.0f} days are heating weather, at least "
            f"{_LEAST_DIFFERENCE_K:g} K colder than indoors, so the data cannot tell the heat "
            "loss. Give weeks from the heating season."
        )
    if data.heat_w[data.usable].mean() <= 0:
        raise InputError(
            "the heat is zero or negative on the whole, so the data cannot tell the heat loss. "
            "Check --heat, or give weeks in which the house was heated."
        )


def _check_told(fit: Estimate, data: Measurements) -> None:
    heat_w = data.heat_w[data.usable].mean()
    free_w = fit.model.gains_w + fit.model.aperture * data.sun[data.usable].mean()
    if heat_w < _LEAST_METERED_SHARE * (heat_w + free_w):
        raise InputError(
            f"the metered heat, {heat_w:.3g} W on average, is too small beside the sun and other "
            "gains to tell the heat loss. Check its unit, or give colder weeks."
        )
    if _margin_pct(fit) > _USELESS_PCT:
        raise InputError(
            f"the data cannot tell the heat loss to within {_USELESS_PCT:g} %. Check the columns, "
            "or give more weeks, with both cold and mild days."
        )


def _margin_pct(fit: Estimate) -> float:
    return 100 * math.expm1(_INTERVAL_SCORE * fit.relative_error)


def _held_out(data: Measurements, known: Known) -> tuple[int, float, float]:
    """Fit without the last days, and simulate those from their heat and weather alone.

    Returns:
        The hours held out, the model's RMSE in them, and that of repeating the day before them.
    """
    hours = np.flatnonzero(data.usable)
    days = min(max(round(_HELD_OUT_SHARE * len(hours) / _DAY_H), 1), _MOST_HELD_OUT_DAYS)
    held_out = hours[-days * _DAY_H :]
    start = int(held_out[0])
    model = estimate(data.first(start), known).model
    simulated_c = data.indoor_c.copy()
    for stretch in np.split(held_out, np.flatnonzero(np.diff(held_out) > 1) + 1):
        # The heat in a gap is unknown, so the simulation starts again after it.
        simulated_c[stretch] = model.indoor_c(data.first(stretch[-1] + 1), stretch[0] - 1)[1:]
    naive_c = data.indoor_c[start - _DAY_H + (held_out - start) % _DAY_H]

    def rmse_k(predicted_c: Floats) -> float:
        return float(np.sqrt(np.mean((predicted_c - data.indoor_c[held_out]) ** 2)))

    return len(held_out), rmse_k(simulated_c[held_out]), rmse_k(naive_c)


def _data_doubts(measured: Measurements, data: Measurements) -> Iterator[str]:
    if missing_h := int((~measured.usable).sum()):
        yield f"{missing_h} of {len(measured.usable)} hours lie in gaps, and are left out."
    if mild_h := int((measured.usable & ~data.usable).sum()):
        yield f"{mild_h / _DAY_H:.0f} day(s) are too mild to tell of the fabric, and are left out."
    if (days := data.usable.sum() / _DAY_H) < _ENOUGH_DAYS:
        yield f"{days:.0f} days are few. Three weeks or more give a surer heat loss."
    differences_k = _means(data.indoor_c - data.outdoor_c, data.usable, _DAY_H)
    if len(differences_k) < 2 or differences_k.std() < _LEAST_WEATHER_CHANGE_K:
        yield (
            "the difference to outdoors hardly varies from day to day, so the heat loss rests on "
            "the assumed gains. Give both cold and mild days, or state --gains-w."
        )
    if not data.sun.any():
        yield (
            "with no sunshine measured, the sun counts as a steady gain, and the heat loss may be "
            "further out than its interval says. Give --sun, or use the darkest weeks."
        )


def _fit_doubts(fit: Estimate, data: Measurements) -> Iterator[str]:
    loss_w_k = fit.model.heat_loss_w_k
    if not _USUAL_LOSS_W_K[0] < loss_w_k < _USUAL_LOSS_W_K[1]:
        yield f"{loss_w_k:,.0f} W/K is unusual for a home. Is the unit of the heat right?"
    if _margin_pct(fit) > _WIDE_PCT:
        yield (
            f"the heat loss is uncertain by {_margin_pct(fit):.0f} %. More weeks would narrow "
            "that, as would --gains-w, or the household's electricity as a further --heat."
        )
    if fit.model.emitter_lag_h > _SLOW_EMITTER_H:
        yield (
            "the heat takes hours to reach the rooms. If the floor is heated, the heat loss "
            "includes what its pipes lose downwards, and the building's own is 5 to 25 % less."
        )
    errors_w = _means(fit.model.heat_error_w(data), data.usable[1:] & data.usable[:-1], _DAY_H)
    heat_w = _means(data.heat_w, data.usable, _DAY_H)
    if len(errors_w) > 1 and errors_w.var() > (1 - _LEAST_EXPLAINED) * heat_w.var():
        yield (
            "the weather explains little of how the heat varies from day to day, so the heat loss "
            "is doubtful. Is that column the space heating alone?"
        )


def _household_doubt(fit: Estimate, data: Measurements, known: Known) -> Iterator[str]:
    loss_w = fit.model.heat_loss_w_k * (data.indoor_c - data.outdoor_c)[data.usable].mean()
    if fit.is_lived_in and known.gains_w is None and loss_w < _LEAST_LIVED_IN_LOSS_W:
        yield (
            f"the house seems lived in, and loses only {loss_w:,.0f} W, so the household's own "
            "heat may put the heat loss over 7 % out. State --gains-w, or give colder weeks."
        )


def _steady_draw_doubt(fit: Estimate, data: Measurements, known: Known) -> Iterator[str]:
    """Gains cannot be negative, so heat that never reaches the rooms passes for a loss."""
    if fit.model.gains_w > _NO_GAINS_W and known.gains_w is None:
        return
    other = estimate_with_steady_draw(data, known).model
    apart = math.log(fit.model.heat_loss_w_k / other.heat_loss_w_k)
    if other.gains_w < 0 and apart > _CONFLICT_SCORE * fit.relative_error:
        yield (
            f"about {-other.gains_w:,.0f} W of the heat is steady, whatever the weather. If the "
            f"meter counts hot water too, the heat loss is nearer {other.heat_loss_w_k:,.0f} W/K."
        )
