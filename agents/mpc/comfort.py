"""The limits of the room's temperature in each slot of a plan."""

import numpy as np

from cosim import Context, Floats, Instants
from cosim.house.messages import Programme
from cosim.time import DAY

from ..common.devices import first_named, set_points
from .horizon import Horizon, Slots
from .parameters import SupervisorParameters


def comfort_margin_k(parameters: SupervisorParameters, context: Context) -> float:
    """The stated margin, or else the one that the thermostat keeps."""
    if parameters.comfort_margin_k is not None:
        return parameters.comfort_margin_k
    controller = first_named("heat_pump_controller", context)
    return float(context.ratings(controller).get("margin_k", 0.0)) if controller else 0.0


class ComfortBand:
    """The set points that a plan must keep."""

    def __init__(self, parameters: SupervisorParameters, slots: Slots, context: Context) -> None:
        self._lead = parameters.comfort_lead
        self._slots = slots
        self._floor, self._ceiling = set_points(context)
        self._bands: tuple[Programme, int, Floats] | None = None  # for all the plans of a day

    def over(self, horizon: Horizon, programme: Programme | None) -> tuple[Floats, Floats]:
        """At each slot's end, the narrowest band of the slots on either side, and of the lead."""
        slots = self._slots
        count = slots.count
        if programme is None:
            return np.full(count, self._floor.value), np.full(count, self._ceiling.value)
        day, into_day = divmod(horizon.first_slot, slots.per_day)
        if self._bands is None or self._bands[:2] != (programme, day):
            ends = slots.edges(horizon.first_slot - into_day, slots.per_day + count)[1:]
            within = slots.length - 1
            offsets = [[-within], [-1], [0], [within], [within + self._lead]]
            floors_c, ceilings_c = _set_points_at(programme, ends + np.array(offsets))
            self._bands = programme, day, np.array([floors_c.max(axis=0), ceilings_c.min(axis=0)])
        floor_c, ceiling_c = self._bands[2][:, into_day : into_day + count].copy()
        floor_c[0] = max(floor_c.item(0), self._floor.value)
        ceiling_c[0] = min(ceiling_c.item(0), self._ceiling.value)
        return floor_c, np.maximum(ceiling_c, floor_c)


def _set_points_at(programme: Programme, times: Instants) -> tuple[Floats, Floats]:
    """For heating and for cooling. Past the programme's last day, that day repeats."""
    last = programme.times[-1]
    times = times - DAY * np.maximum(-((last - times - 1) // DAY), 0)
    index = np.maximum(np.searchsorted(programme.times, times, side="right") - 1, 0)
    return np.array(programme.heating_c)[index], np.array(programme.cooling_c)[index]
