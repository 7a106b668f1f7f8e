"""The errors of a noisy forecast.

Their sizes by lead time follow BOPTEST's forecast emulator (forecast_uncertainty_params.json).
"""

import math
from typing import Literal

import numpy as np

from cosim import Context, Floats
from cosim.time import DAY, HOUR

from .horizon import Slots
from .parameters import SupervisorParameters

Error = Literal["none", "temperature", "sun", "wind"]

# At BOPTEST's medium level the temperature errs by 1.2 K at first and by 1.6 K a day ahead, and
# keeps 0.93 of its error from hour to hour. The sun errs as much at first as later.
_FIRST_SHARE = 1.2 / 1.6
_GROWTH_H = -1 / math.log(0.93**2)  # time constant of the variance
_CORRELATION_H = 6.0  # our assumption, between BOPTEST's 2 h for the sun and 14 h for the air
_STREAMS: tuple[Error, ...] = ("temperature", "sun", "wind")


class Noise:
    """An error is a standard error by lead time, times unit noise by the time that is forecast.

    Successive forecasts therefore err alike.
    """

    def __init__(self, parameters: SupervisorParameters, slots: Slots, context: Context) -> None:
        self._slots = slots
        self._context = context
        lead_h = np.arange(slots.count) * slots.length / HOUR
        grown = np.expm1(-lead_h / _GROWTH_H) / np.expm1(-24 / _GROWTH_H)
        growth = np.sqrt(_FIRST_SHARE**2 + (1 - _FIRST_SHARE**2) * grown)
        self.by_lead: dict[Error, Floats] = {
            "none": np.zeros(slots.count),
            "temperature": parameters.temperature_error_k * growth,
            "sun": np.full(slots.count, parameters.sunshine_error),
            "wind": parameters.sunshine_error * growth,
        }

    def unit(self, first: int, count: int) -> dict[Error, Floats]:
        """AR(1) noise of each kind for `count` slots, from `first`, which begins a day."""
        per_day = self._slots.per_day
        days = range(first // per_day - 2, math.ceil((first + count) / per_day))
        epoch_day = self._slots.origin // DAY
        streams = (self._context.random("forecast", epoch_day + day) for day in days)
        white = np.hstack([stream.normal(size=(len(_STREAMS), per_day)) for stream in streams])
        kernel = np.exp(-np.arange(2 * per_day + 1) * 24 / per_day / _CORRELATION_H)
        kernel /= np.sqrt(np.sum(kernel**2))
        rows = (np.convolve(row, kernel, "valid")[:count] for row in white)
        return dict(zip(_STREAMS, rows, strict=True))
