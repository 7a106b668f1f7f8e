"""How a building answers a change of heat: measured on two copies, and fitted as lags."""

from dataclasses import dataclass

import numpy as np

from cosim.kernel.context import World
from cosim.plain import Floats
from cosim.score.bound.slots import moving_mean
from cosim.score.runs import Trace, content_of
from cosim.time import DAY, HOUR

LAGS_H = np.array([0.5, 1.5, 5.0, 16.0, 50.0, 200.0])

_TRIAL = 14 * DAY
_STEP_SHARE = 0.1  # of the usual heat, by which the second copy gets more
_LEAST_STEP_KW = 0.1
_SMOOTHING = 1e-4  # keeps neighbouring lags from cancelling each other with large gains


@dataclass(frozen=True)
class Response:
    """What each of `LAGS_H` adds in the end, for a kW more of heat.

    Attributes:
        room_k_per_kw: To the room's temperature.
        content_kwh_per_kw: To the heat that the building holds.
    """

    room_k_per_kw: Floats
    content_kwh_per_kw: Floats


def measure_response(building: str, heat_kw: Floats, run: Trace, world: World) -> Response:
    """Heat two copies of a building steadily, in the run's coldest weeks, and one a little more.

    Args:
        building: The model's name.
        heat_kw: What it got in each step of the run.
        run: That run.
        world: Which makes the copies.
    """
    period = run.period
    steps = max(_TRIAL // period.step, len(LAGS_H))
    usual_kw = moving_mean(heat_kw, steps // 2)
    first = max(min(int(usual_kw.argmax()) - steps // 2, period.steps - steps), 0)
    content, kwh_per_unit = content_of(building, run.descriptions[building]) or ("", 0.0)
    room = f"{building}.air_temperature_c"

    def trial(power_kw: float) -> Floats:
        states = np.empty((steps, 2))
        with world.open_trial(building, period.start + first * period.step) as copy:
            copy.signal(f"{building}.heating_kw").value = power_kw
            signals = [copy.signal(room), copy.signal(content or room)]
            for step in range(steps):
                copy.step()
                states[step] = [signal.value for signal in signals]
        return states

    base_kw = float(usual_kw.max())
    more_kw = max(_STEP_SHARE * base_kw, _LEAST_STEP_KW)
    rises = (trial(base_kw + more_kw) - trial(base_kw)) / more_kw
    hours = np.arange(1, steps + 1) * period.step / HOUR
    return Response(fit_lags(hours, rises[:, 0]), fit_lags(hours, rises[:, 1] * kwh_per_unit))


def fit_lags(hours: Floats, rises: Floats) -> Floats:
    """The gains of `LAGS_H` that best give a step response, with each doubling of time alike."""
    picked = np.unique(np.searchsorted(hours, np.geomspace(LAGS_H[0], hours[-1], 60)) % len(hours))
    shapes = -np.expm1(-hours[picked, None] / LAGS_H)
    weights = 1 / np.sqrt(np.maximum(np.abs(rises[picked]), 0.02 * np.abs(rises).max() + 1e-12))
    matrix = np.vstack(
        [shapes * weights[:, None], _SMOOTHING * weights.mean() * np.eye(len(LAGS_H))]
    )
    targets = np.append(rises[picked] * weights, np.zeros(len(LAGS_H)))
    return np.asarray(np.linalg.lstsq(matrix, targets)[0])
