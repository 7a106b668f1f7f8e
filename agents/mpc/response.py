"""The supervisor's model of a building: a sum of first-order responses to what drives it.

room = 20 °C + offset + Σ modes, and each mode relaxes towards its gains times the drivers. The
time constants are fixed, so the fit is linear least squares and the model is always stable.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cosim import Floats
from cosim.house.sun import beam_w_m2

from .forecast import Columns
from .horizon import Spacing

HEAT, OUTDOORS = range(2)  # the first drivers; sunshine follows
SUNSHINE: dict[str, Callable[[Columns], Floats]] = {
    "sun.south_w_m2": lambda weather: beam_w_m2(weather, 90, 180),
    "sun.north_w_m2": lambda weather: beam_w_m2(weather, 90, 0),
    "sun.east_w_m2": lambda weather: beam_w_m2(weather, 90, 90),
    "sun.west_w_m2": lambda weather: beam_w_m2(weather, 90, 270),
    "weather.ghi_w_m2": lambda weather: weather["weather.ghi_w_m2"],
}

# The model's form and the tuning of its fit and its filter are our assumptions.
TIME_CONSTANTS_H = np.array([0.3, 1.2, 5.0, 20.0, 80.0, 320.0])
_MODES = len(TIME_CONSTANTS_H)
_REFERENCE_C = 20.0
_SUNSHINE_UNIT_W_M2 = 100  # which makes sunshine about as large as the other drivers
_RIDGE = 5e-4
_DRIFT_H = 48.0  # errors that are slower than this matter little: the filter removes them
_DISTURBANCE_H = 12.0  # over which an unexplained heat flow fades
_SENSOR_K = 0.02
_OFFSET_DRIFT_K = 0.02  # per √h
# Unexplained heat is in kelvins of outdoor air.
_SLOW_NOISE_K = 0.7  # per √h
_FAST_NOISE_K = 2.0  # of the moment
# The standard deviations of the first state.
_FIRST_MODE_K = 0.5
_FIRST_DISTURBANCE_K = 3
_FIRST_OFFSET_K = 1.0


def drivers(heat_kw: Floats, weather: Columns) -> Floats:
    """One row for each driver. `weather` holds the outdoor air and the `SUNSHINE` quantities."""
    outdoors = weather["weather.air_temperature_c"] - _REFERENCE_C
    sunshine = [weather[name] / _SUNSHINE_UNIT_W_M2 for name in SUNSHINE]
    return np.array([heat_kw, outdoors, *sunshine])


@dataclass(frozen=True)
class Fit:
    """A model of the building, and how well it predicts the room."""

    gains: Floats  # by mode and driver
    error_k: float  # up to a day ahead, on the held-out days
    naive_error_k: float  # the same, of assuming that the room stays as it is


def fit(inputs: Floats, room_c: Floats, slot_h: float, held_out: int) -> Fit:
    """Judge a fit to all but the last `held_out` slots on those, then fit to all."""
    kept = np.exp(-slot_h / TIME_CONSTANTS_H)
    filtered = np.empty((len(room_c), _MODES, len(inputs)))
    modes = np.zeros((_MODES, len(inputs)))
    for slot, values in enumerate(inputs.T):
        filtered[slot] = modes = kept[:, None] * modes + np.outer(1 - kept, values)
    fading = kept ** np.arange(1, len(room_c) + 1)[:, None]  # whatever the modes started at
    table = np.column_stack([filtered.reshape(len(room_c), -1), fading, np.ones(len(room_c))])
    sizes = np.sqrt(np.mean(inputs**2, axis=1)).clip(min=1.0)
    scales = np.concatenate([np.tile(sizes, _MODES), np.ones(_MODES + 1)])
    table = table / scales
    target = room_c - _REFERENCE_C
    carried = np.exp(-slot_h / _DRIFT_H)
    changes = table[1:] - carried * table[:-1]
    changed = target[1:] - carried * target[:-1]

    def solve(rows: int) -> Floats:
        normal = changes[:rows].T @ changes[:rows] / rows + _RIDGE**2 * np.eye(len(scales))
        weights: Floats = np.linalg.solve(normal, changes[:rows].T @ changed[:rows] / rows)
        return weights

    # As a plan does, each held-out day starts from the measured room and runs on without it.
    errors = table @ solve(len(changed) - held_out) - target
    later = np.arange(held_out)
    day_start = len(target) - held_out - 1 + later - later % max(round(24 / slot_h), 1)
    weights = solve(len(changed)) / scales
    return Fit(
        weights[: _MODES * len(inputs)].reshape(_MODES, -1),
        float(np.sqrt(np.mean((errors[-held_out:] - errors[day_start]) ** 2))),
        float(np.sqrt(np.mean((target[-held_out:] - target[day_start]) ** 2))),
    )


@dataclass
class KalmanFilter:
    """Estimates the modes, an unexplained heat flow and the offset, in that order."""

    gains: Floats
    loss_kw_per_k: float
    state: Floats
    covariance: Floats

    @classmethod
    def settled(
        cls, model: Fit, loss_kw_per_k: float, room_c: float, outdoor_c: float
    ) -> "KalmanFilter":
        """As if the room had long been held at its temperature against `outdoor_c`."""
        heat_kw = loss_kw_per_k * (room_c - outdoor_c)
        modes = model.gains[:, :2] @ [heat_kw, outdoor_c - _REFERENCE_C]
        state = np.append(modes, [0.0, room_c - _REFERENCE_C - modes.sum()])
        spreads = [*[_FIRST_MODE_K] * _MODES, _FIRST_DISTURBANCE_K * loss_kw_per_k, _FIRST_OFFSET_K]
        covariance = np.diag([spread**2 for spread in spreads])
        return cls(model.gains, loss_kw_per_k, state, covariance)

    def update(self, hours: float, inputs: Floats, room_c: float) -> None:
        """Step through `hours` of these mean drivers, and correct by the measured room."""
        transition, transposed, driven, noise = _dynamics(
            hours, self.gains.tobytes(), self.loss_kw_per_k
        )
        # For arrays this small, `dot` takes half the time of `@`.
        state = transition.dot(self.state) + driven.dot(inputs)
        covariance = transition.dot(self.covariance).dot(transposed) + noise
        along = covariance.dot(_OBSERVED)
        gain = along / (float(along.dot(_OBSERVED)) + _SENSOR_K**2)
        self.state = state + gain * (room_c - _REFERENCE_C - float(state.dot(_OBSERVED)))
        covariance -= gain[:, None].dot(along[None])
        self.covariance = covariance

    def response(self, spacing: Spacing) -> "Response":
        """How the room responds over these slots."""
        return spacing.cached(Response, self.gains.tobytes())


_OBSERVED = np.array([*[1.0] * _MODES, 0.0, 1.0])


@lru_cache(maxsize=64)
def _dynamics(hours: float, packed_gains: bytes, loss_kw_per_k: float) -> tuple[Floats, ...]:
    """The filter's matrices for a step: of the state, its transpose, the drivers and the noise."""
    kept = np.exp(-hours / TIME_CONSTANTS_H)
    gains = np.frombuffer(packed_gains).reshape(_MODES, -1)
    driven = np.pad((1 - kept[:, None]) * gains, ((0, 2), (0, 0)))
    by_heat = driven[:, HEAT]
    transition = np.diag([*kept, np.exp(-hours / _DISTURBANCE_H), 1.0])
    transition[:, _MODES] += by_heat
    noise = np.outer(by_heat, by_heat) * ((_FAST_NOISE_K * loss_kw_per_k) ** 2 / hours)
    noise[_MODES, _MODES] += (_SLOW_NOISE_K * loss_kw_per_k) ** 2 * hours
    noise[-1, -1] += _OFFSET_DRIFT_K**2 * hours
    return transition, transition.T.copy(), driven, noise


class Response:
    """How the room at the end of each slot (row) follows from an estimate and the drivers."""

    def __init__(self, spacing: Spacing, packed_gains: bytes) -> None:
        hours = spacing.hours
        gains = np.frombuffer(packed_gains).reshape(_MODES, -1)
        ends = np.cumsum(hours)
        rates = 1 / TIME_CONSTANTS_H[:, None]
        waited = np.maximum(ends[:, None] - ends, 0.0)[:, None, :]
        later = np.tri(len(hours))[:, None, :]
        by_drivers = gains.T @ (np.exp(-waited * rates) * -np.expm1(-hours * rates) * later)
        self.to_heat: Floats = by_drivers[:, HEAT].copy()
        """Kelvins per kW in each slot (column)."""
        unexplained = self.to_heat @ np.exp(-(ends - hours / 2) / _DISTURBANCE_H)
        self._to_state = np.column_stack([*np.exp(-ends * rates), unexplained, np.ones(len(ends))])
        self._to_drivers = by_drivers.reshape(len(hours), -1)

    def room_c(self, state: Floats, inputs: Floats) -> Floats:
        """The room from a state, under drivers with one row each and one column a slot."""
        change_k: Floats = self._to_drivers.dot(inputs.ravel()) + self._to_state.dot(state)
        return change_k + _REFERENCE_C
