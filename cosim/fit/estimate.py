"""The grey box that best explains the measurements, and how sure its heat loss is.

The output whose error is minimised is the heat, under the measured indoor temperature. In a
house with a thermostat that is where the information lies, and where unmetered gains disturb.
The error is split into cosine waves, and each band of periods is weighted by its own scatter,
so that cycling, cooking and a noisy thermometer do not drown the slow changes of the weather.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.fft import dct
from scipy.optimize import least_squares

from cosim.fit.grey_box import GreyBox
from cosim.fit.measurements import Measurements
from cosim.plain import Floats

# Our assumptions.
_BANDS_H = (6.0, 10.0, 18.0, 30.0, 60.0)  # the shortest period of each
_ROWS_PER_PERIOD = 2.5  # the least that show a wave
_LEAST_SCATTER = 0.002  # of the mean heat: no meter is better
_MODEL_SHARE = 0.2  # the least of a band's variance that is not put down to the thermometer
_DEEP_GROUND_C = 10.0  # under a floor, the ground is half way from this to the weather
_STRUCTURE_ERROR = 0.03  # of the heat loss, since no house is three capacities
_FLOATING_H = 3  # without heat, for a house to count as floating
_UNHEATED_SHARE = 0.1  # of the mean heat
_PASSES = 3  # of weighting and fitting; one fewer from a start that is given


class Prior(NamedTuple):
    """What is known of a parameter beforehand: a normal distribution, cut off at bounds."""

    usual: float
    spread: float  # a standard deviation, or with `is_log` a factor
    low: float
    high: float
    is_log: bool = False

    def value(self, score: float) -> float:
        """The parameter at so many standard deviations from its usual value."""
        if self.is_log:
            return self.usual * math.pow(self.spread, score)
        return self.usual + self.spread * score

    def score(self, value: float) -> float:
        if self.is_log:
            return math.log(value / self.usual, self.spread)
        return (value - self.usual) / self.spread


class _Gains(NamedTuple):
    """What is assumed of the heat that no meter saw."""

    mean_w: float
    spread_w: float
    round_w: float  # a standard deviation of each wave of their daily round


# Our assumptions. The household is about our default one of four people.
_ANY_GAINS = _Gains(350.0, 300.0, 220.0)
_HOUSEHOLD = _Gains(500.0, 150.0, 220.0)
_STEADY_GAINS = _Gains(150.0, 250.0, 40.0)  # an empty house, or a fridge and a server
_ROUND = ("daily_cosine_w", "daily_sine_w", "half_daily_cosine_w", "half_daily_sine_w")
_LIVED_IN_CHI2 = 18.5  # which four waves pass by chance once in a thousand times


@dataclass(frozen=True)
class Known:
    """What the user states, since some weeks of data hardly tell it."""

    gains_w: float | None = None
    ground_share: float | None = None


@dataclass(frozen=True)
class Estimate:
    model: GreyBox
    relative_error: float  # a standard deviation of the heat loss
    is_lived_in: bool  # if the gains plainly have a daily round


def _priors(data: Measurements, gains: _Gains, known: Known) -> dict[str, Prior]:
    """Our assumptions, wide enough for a caravan or a stone house."""
    heat_w = float(data.heat_w[data.usable].mean())
    loss_w_k = heat_w / float((data.indoor_c - data.outdoor_c)[data.usable].mean())
    whole_sun = heat_w / (float(data.sun[data.usable].mean()) or 1.0)  # would heat it alone
    gains_w = gains.mean_w
    spread_w = math.hypot(gains.spread_w, 0.02 * heat_w)
    if not data.sun.any():  # the sun is then one of the gains
        gains_w += 250.0
        spread_w = math.hypot(spread_w, 300.0, 0.05 * heat_w)
    ground = Prior(0.05, 0.04, 0.0, 0.6)  # a flat has none, and a house up to a tenth
    if known.ground_share is not None:
        ground = Prior(known.ground_share, 0.005 + 0.1 * known.ground_share, 0.0, 0.6)
    ground_c = (_DEEP_GROUND_C + float(data.outdoor_c[data.usable].mean())) / 2
    return {
        "heat_loss_w_k": Prior(loss_w_k, 3.0, loss_w_k / 30, loss_w_k * 30, is_log=True),
        "ground_share": ground,
        "envelope_share": Prior(0.5, 0.25, 0.01, 1.0),
        "air_h": Prior(4.0, 3.0, 0.1, 500.0, is_log=True),
        "mass_h": Prior(40.0, 3.0, 0.1, 2000.0, is_log=True),
        "mass_lag_h": Prior(5.0, 2.5, 0.5, 100.0, is_log=True),
        "envelope_lag_h": Prior(10.0, 2.5, 0.5, 150.0, is_log=True),
        "envelope_depth": Prior(0.2, 2.5, 0.01, 0.9, is_log=True),
        "emitter_lag_h": Prior(0.5, 3.0, 0.05, 20.0, is_log=True),
        "heat_lead_h": Prior(0.0, 0.5, -1.5, 1.5),
        "aperture": Prior(0.1 * whole_sun, 0.5 * whole_sun, 0.0, math.inf),
        "beam_share": Prior(0.5, 0.3, 0.0, 1.0),
        "sun_to_mass": Prior(0.6, 0.4, 0.0, 1.0),
        "gains_w": Prior(gains_w, spread_w, 0.0, math.inf),
        **dict.fromkeys(_ROUND, Prior(0.0, gains.round_w, -math.inf, math.inf)),
        "weekend_w": Prior(0.0, gains.round_w / 2, -math.inf, math.inf),
        "sky_k": Prior(0.55, 0.4, 0.0, 3.0),
        "ground_c": Prior(ground_c, 3.0, -30.0, 40.0),
        "mass_start_k": Prior(0.0, 2.0, -20.0, 20.0),
        "envelope_start_k": Prior(0.0, 8.0, -100.0, 100.0),
    }


def estimate(data: Measurements, known: Known) -> Estimate:
    """The most probable parameters. The data must hold heat, and be warmer indoors than out.

    Some weeks hardly tell the mean of the gains, but a household shows by their daily round.
    """
    if known.gains_w is not None:
        stated = _Gains(known.gains_w, 10.0 + 0.15 * known.gains_w, 10.0 + 0.6 * known.gains_w)
        return _estimate(data, _priors(data, stated, known))
    first = _estimate(data, _priors(data, _ANY_GAINS, known))
    if not data.sun.any() or data.row_h > 1:  # the sun, or the rows' steps, would pass for a round
        return replace(first, is_lived_in=False)
    gains = _HOUSEHOLD if first.is_lived_in else _STEADY_GAINS
    return _estimate(data, _priors(data, gains, known), first.model)


def estimate_with_steady_draw(data: Measurements, known: Known) -> Estimate:
    """The same, if any share of the metered heat may go elsewhere, as to hot water."""
    heat_w = float(data.heat_w[data.usable].mean())
    either_sign = Prior(0.0, heat_w, -math.inf, math.inf)
    return _estimate(data, _priors(data, _ANY_GAINS, known) | {"gains_w": either_sign})


def _estimate(
    data: Measurements, priors: dict[str, Prior], start: GreyBox | None = None
) -> Estimate:
    waves = _Waves(data)

    def model_at(scores: Floats) -> GreyBox:
        pairs = zip(priors.items(), scores.tolist(), strict=True)
        return GreyBox(**{name: prior.value(score) for (name, prior), score in pairs})

    def residuals(scores: Floats, variances: Floats, before_w_k: Floats) -> Floats:
        weighted = waves.weighted_errors(model_at(scores), variances, before_w_k)
        return np.concatenate([weighted, scores])

    bounds = np.array([[p.score(p.low), p.score(p.high)] for p in priors.values()]).T
    scores = np.array([p.score(getattr(start, name, p.usual)) for name, p in priors.items()])
    scores = np.clip(scores, bounds[0] + 0.1, bounds[1] - 0.1)
    leverages = np.zeros(waves.count)
    for _ in range(_PASSES - (start is not None)):
        before = model_at(scores)
        fixed = (waves.band_variances(before, leverages), waves.w_per_k(before))
        result = least_squares(residuals, scores, bounds=bounds, args=fixed, ftol=1e-3)
        scores = result.x
        covariance = np.linalg.inv(result.jac.T @ result.jac)
        leverages = ((result.jac @ covariance) * result.jac).sum(axis=1)[: waves.count]
    loss_error = math.sqrt(covariance[0, 0]) * math.log(priors["heat_loss_w_k"].spread)
    relative_error = math.hypot(loss_error, _STRUCTURE_ERROR)
    of_round = np.isin(list(priors), _ROUND)
    chi2 = scores[of_round] @ np.linalg.solve(covariance[of_round][:, of_round], scores[of_round])
    return Estimate(model_at(scores), relative_error, bool(chi2 > _LIVED_IN_CHI2))


class _Waves:
    """The heat's error as cosine waves, in bands of their periods."""

    def __init__(self, data: Measurements) -> None:
        self._data = data
        self._usable = data.usable[1:] & data.usable[:-1]
        hours = len(self._usable)
        shortest_h = max(_BANDS_H[0], _ROWS_PER_PERIOD * data.row_h)
        self.count = int(2 * hours / shortest_h)
        self._rad_per_h = math.pi * np.arange(self.count) / hours
        self._bands = np.searchsorted(2 * math.pi / np.array(_BANDS_H[::-1]), self._rad_per_h)
        self._share = float(self._usable.mean())
        self._sensor_k = _sensor_noise_k(data.indoor_c[data.usable])
        spells_w = np.convolve(data.heat_w, np.ones(_FLOATING_H) / _FLOATING_H, "same")[data.usable]
        self._floating_share = float(np.mean(spells_w < _UNHEATED_SHARE * spells_w.mean()))
        self._least_w = _LEAST_SCATTER * float(data.heat_w[data.usable].mean())

    def errors_w(self, model: GreyBox) -> Floats:
        """At the meter. At the air, a slow emitter would seem to explain any error away."""
        errors_w: Floats = dct(model.heat_error_w(self._data) * self._usable, norm="ortho")
        return errors_w[: self.count] / model.emitter_gain(self._rad_per_h)

    def weighted_errors(self, model: GreyBox, variances: Floats, before_w_k: Floats) -> Floats:
        """In standard deviations. `before_w_k` is `w_per_k` of the model that gave `variances`.

        While the heat is off, unmetered gains move the temperature and not the meter. For that
        share of the time the error counts in kelvins. In watts, it would shrink with the house,
        and a well-insulated one would seem to lose less than it does.
        """
        w_per_k = self.w_per_k(model)
        scores = self.errors_w(model) / np.sqrt(variances + self._sensor_variances(w_per_k))
        weighted: Floats = scores * (before_w_k / w_per_k) ** self._floating_share
        return weighted

    def w_per_k(self, model: GreyBox) -> Floats:
        """The metered heat that goes with a kelvin of each wave indoors."""
        at_air = np.abs(model.admittance_w_k(self._rad_per_h))
        at_meter: Floats = at_air / model.emitter_gain(self._rad_per_h)
        return at_meter

    def _sensor_variances(self, w_per_k: Floats) -> Floats:
        """What the thermometer's noise adds. Left out, it would make every house look light."""
        return (self._sensor_k * w_per_k) ** 2 * self._share

    def band_variances(self, model: GreyBox, leverages: Floats) -> Floats:
        """Each wave's variance, less the thermometer's. `leverages` are what the fit took up."""
        squares = self.errors_w(model) ** 2
        sensor = self._sensor_variances(self.w_per_k(model))
        variances = np.empty(self.count)
        for band in np.unique(self._bands):
            inside = self._bands == band
            whole = squares[inside].sum() / max((1 - leverages[inside]).sum(), 1.0)
            variances[inside] = max(whole - sensor[inside].mean(), _MODEL_SHARE * whole)
        # Gaps leave fewer independent waves than there are.
        return (variances + self._least_w**2) / self._share


def _sensor_noise_k(indoor_c: Floats) -> float:
    """From the median third difference, which a smooth course and a few jumps leave alone."""
    median_of_normal = 0.6745  # of its absolute value
    return float(np.median(np.abs(np.diff(indoor_c, 3)))) / median_of_normal / math.sqrt(20)
