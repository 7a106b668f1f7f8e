"""A building as three heat capacities: its air, its inner mass and its envelope.

    air:      C_air dT/dt = heat + gains + sun into the air - flows to mass, envelope and outside
    mass:     C_mass dT_mass/dt = (T - T_mass) C_mass / mass_lag + sun into the mass
    envelope: a capacity part of the way along the resistance from the air to outdoors

Given the indoor temperature it yields the heat, and given the heat, the temperature. Both use
the trapezoid rule on hourly means, so each is the inverse of the other. Time is in hours.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from cosim.fit.measurements import Measurements
from cosim.plain import Floats

_DAILY_RAD_PER_H = 2 * math.pi / 24
_WEEKEND = np.repeat([0, 0, 0, 0, 0, 1, 1], 24) - 2 / 7  # each hour from Monday on, less the mean


@dataclass(frozen=True)
class GreyBox:
    heat_loss_w_k: float  # in all, with outdoors and the ground equally cold
    ground_share: float  # of that loss
    envelope_share: float  # of the loss to outdoors; the rest has no lag, as through windows
    air_h: float  # the air's heat capacity, over the heat loss
    mass_h: float  # the inner mass's heat capacity, over the heat loss
    mass_lag_h: float
    envelope_lag_h: float
    envelope_depth: float  # the share of the envelope's resistance that is inside its capacity
    emitter_lag_h: float
    heat_lead_h: float  # since a row's temperature may be that at its start or at its end
    aperture: float  # watts gained per unit of measured sunshine
    beam_share: float  # of those, which follows the direct sun
    sun_to_mass: float  # the share of them all
    gains_w: float  # that no meter saw
    daily_cosine_w: float  # the gains' daily round, from the first hour on
    daily_sine_w: float
    half_daily_cosine_w: float
    half_daily_sine_w: float
    weekend_w: float  # more than on other days
    sky_k: float  # by which the sky cools the outer faces, under usual clouds
    ground_c: float
    mass_start_k: float  # over the first day's mean indoors
    envelope_start_k: float  # over its steady temperature on that day

    def heat_error_w(self, data: Measurements) -> Floats:
        """The heat that the measured temperatures need less that given, between each two hours."""
        mass_c, envelope_c = self._inner_temperatures_c(data)
        to_mass, to_envelope, _, to_outside = self._conductances_w_k()
        indoor_c = data.indoor_c
        lost_w = to_mass * (indoor_c - mass_c) + to_envelope * (indoor_c - envelope_c)
        lost_w += to_outside * indoor_c - self._sources_w(data)[0]
        stored_w = self.air_h * self.heat_loss_w_k * np.diff(indoor_c)
        return stored_w + (lost_w[1:] + lost_w[:-1]) / 2

    def indoor_c(self, data: Measurements, start: int) -> Floats:
        """The temperature from the hour `start` on, with none measured after that hour."""
        to_mass, to_envelope, onward, to_outside = self._conductances_w_k()
        conductance = np.array(
            [
                [to_mass + to_envelope + to_outside, -to_mass, -to_envelope],
                [-to_mass, to_mass, 0.0],
                [-to_envelope, 0.0, to_envelope + onward],
            ]
        )
        lags_h = np.array([self.mass_lag_h, self.envelope_lag_h])
        capacity = np.diag([self.air_h * self.heat_loss_w_k, *lags_h * conductance.diagonal()[1:]])
        inverse = np.linalg.inv(capacity + conductance / 2)
        sources_w = self._sources_w(data).T
        nodes_c = [np.array([data.indoor_c, *self._inner_temperatures_c(data)])[:, start]]
        for mean_w in (sources_w[start:-1] + sources_w[start + 1 :]) / 2:
            nodes_c.append(nodes_c[-1] + inverse @ (mean_w - conductance @ nodes_c[-1]))
        return np.array(nodes_c)[:, 0]

    def admittance_w_k(self, rad_per_h: Floats) -> NDArray[np.complex128]:
        """The heat that a sine wave of indoor temperature takes, per kelvin."""
        to_mass, to_envelope, _, to_outside = self._conductances_w_k()
        s = 1j * rad_per_h
        mass = to_mass * (1 - 1 / (1 + s * self.mass_lag_h))
        envelope = to_envelope * (1 - (1 - self.envelope_depth) / (1 + s * self.envelope_lag_h))
        return np.asarray(s * self.air_h * self.heat_loss_w_k + mass + envelope + to_outside)

    def emitter_gain(self, rad_per_h: Floats) -> Floats:
        """The share of a sine wave of metered heat that reaches the air."""
        lead = np.hypot(1, np.sin(rad_per_h) * self.heat_lead_h)
        gain: Floats = lead / np.hypot(1, rad_per_h * self.emitter_lag_h)
        return gain

    @property
    def daily_capacity_kwh_k(self) -> float:
        """The heat capacity that a daily cycle reaches, as on a building's datasheet."""
        daily_w_k = self.admittance_w_k(np.array([_DAILY_RAD_PER_H]))[0]
        return float(abs(daily_w_k - self.heat_loss_w_k)) / _DAILY_RAD_PER_H / 1000

    def _conductances_w_k(self) -> tuple[float, float, float, float]:
        """From the air to the mass and the envelope, from that onward, and straight outside."""
        envelope_w_k = self.heat_loss_w_k * (1 - self.ground_share) * self.envelope_share
        return (
            self.heat_loss_w_k * self.mass_h / self.mass_lag_h,
            envelope_w_k / self.envelope_depth,
            envelope_w_k / (1 - self.envelope_depth),
            self.heat_loss_w_k - envelope_w_k,
        )

    def _sources_w(self, data: Measurements) -> Floats:
        """What the air, the mass and the envelope would each receive at 0 °C."""
        _, _, onward, to_outside = self._conductances_w_k()
        to_ground = self.heat_loss_w_k * self.ground_share
        outside_c = self._outside_c(data)
        sun_w = self._sun_w(data)
        heat_w = _lagged(data.heat_w, self.emitter_lag_h, data.heat_w[:3].mean())
        air_w = heat_w + self.heat_lead_h * np.gradient(heat_w) + self._gains_w(data)
        air_w += (to_outside - to_ground) * outside_c + to_ground * self.ground_c
        air_w += (1 - self.sun_to_mass) * sun_w
        return np.array([air_w, self.sun_to_mass * sun_w, onward * outside_c])

    def _outside_c(self, data: Measurements) -> Floats:
        return data.outdoor_c - self.sky_k * data.sky_cooling

    def _sun_w(self, data: Measurements) -> Floats:
        return self.aperture * (data.sun + self.beam_share * (data.beam - data.sun))

    def _gains_w(self, data: Measurements) -> Floats:
        angle = _DAILY_RAD_PER_H * np.arange(24)
        day_w = self.daily_cosine_w * np.cos(angle) + self.daily_sine_w * np.sin(angle)
        day_w += self.half_daily_cosine_w * np.cos(2 * angle)
        day_w += self.half_daily_sine_w * np.sin(2 * angle)
        hours = np.arange(len(data.heat_w))
        week_hours = (24 * data.start.weekday() + data.start.hour + hours) % len(_WEEKEND)
        week_w: Floats = self.weekend_w * _WEEKEND[week_hours]
        return self.gains_w + np.resize(day_w, len(hours)) + week_w

    def _inner_temperatures_c(self, data: Measurements) -> tuple[Floats, Floats]:
        """Of the mass and the envelope, under the measured indoor temperature."""
        to_mass, _, _, _ = self._conductances_w_k()
        mass_c = data.indoor_c + self.sun_to_mass * self._sun_w(data) / to_mass
        across_k = data.indoor_c - self._outside_c(data)
        envelope_c = data.indoor_c - self.envelope_depth * across_k
        envelope_start_c = envelope_c[:24].mean() + self.envelope_depth * self.envelope_start_k
        return (
            _lagged(mass_c, self.mass_lag_h, mass_c[:24].mean() + self.mass_start_k),
            _lagged(envelope_c, self.envelope_lag_h, envelope_start_c),
        )


def _lagged(values: Floats, lag_h: float, start: float) -> Floats:
    """A first-order lag of hourly values, which begins at `start`."""
    weight = 1 / (1 + 2 * lag_h)
    state = [start - weight * values[0]]
    lagged: Floats = lfilter([weight, weight], [1, 2 * weight - 1], values, zi=state)[0]
    return lagged
