"""The limits of the room's temperature in each slot of a plan."""

import numpy as np

from cosim import Context, Floats, Instants
from cosim.house.datasheets import BuildingSheet
from cosim.house.messages import Programme
from cosim.time import DAY, HOUR

from ..common.devices import first_named, set_points
from ..common.margin import MARGIN_K, lag_margin_k
from .horizon import Horizon, Slots
from .parameters import SupervisorParameters

_SAMPLES = 4  # of the set points, in one slot
_LATE = HOUR  # by which people may lag their habit: our assumption


def comfort_margin_k(
    parameters: SupervisorParameters, sheet: BuildingSheet, context: Context
) -> float:
    """The stated margin, or else the one that the thermostat keeps."""
    if parameters.comfort_margin_k is not None:
        return parameters.comfort_margin_k
    controller = first_named("heat_pump_controller", context)
    ratings = context.ratings(controller) if controller else {}
    return float(ratings.get("margin_k", MARGIN_K)) + lag_margin_k(sheet)


def highest_c(floor_c: Floats, free_c: Floats, limit_c: float) -> Floats:
    """How warm a plan may make the room: to a limit, or as far as its floor and the sun do.

    Args:
        floor_c: The least temperature at each slot's end.
        free_c: The room's temperature with no heat.
        limit_c: The most that it is heated to on purpose.
    """
    needed_k = np.maximum.accumulate(np.maximum(floor_c - free_c, 0.0))
    warmest_c: Floats = np.maximum(free_c + needed_k, max(*floor_c.tolist(), limit_c))
    return warmest_c


class ComfortBand:
    """The set points that a plan must keep."""

    def __init__(self, parameters: SupervisorParameters, slots: Slots, context: Context) -> None:
        self._lead = parameters.comfort_lead
        self._slots = slots
        self._floor, self._ceiling = set_points(context)
        self._bands: tuple[Programme, int, Floats] | None = None  # for all the plans of a day

    def over(self, horizon: Horizon, programme: Programme | None) -> tuple[Floats, Floats]:
        """The least and the highest temperature of the room at each slot's end."""
        slots = self._slots
        count = slots.count
        if programme is None:
            return np.full(count, self._floor.value), np.full(count, self._ceiling.value)
        day, into_day = divmod(horizon.first_slot, slots.per_day)
        if self._bands is None or self._bands[:2] != (programme, day):
            ends = slots.edges(horizon.first_slot - into_day, slots.per_day + count)[1:]
            self._bands = programme, day, self._at_ends(programme, ends)
        floor_c, ceiling_c = self._bands[2][:, into_day : into_day + count].copy()
        # People who are merely later than their habit will soon change the set point themselves.
        lately_c = _set_points_at(programme, horizon.start - np.array([0, _LATE]))
        if self._floor.value > max(lately_c[0].tolist()):
            floor_c[0] = max(floor_c.item(0), self._floor.value)
        if self._ceiling.value < min(lately_c[1].tolist()):
            ceiling_c[0] = min(ceiling_c.item(0), self._ceiling.value)
        return floor_c, np.maximum(ceiling_c, floor_c)

    def _at_ends(self, programme: Programme, ends: Instants) -> Floats:
        """The room is to be ready `comfort_lead` early, and moves evenly through a slot.

        So the narrowest set points up to then hold. Those of the slot before, and of the one that
        follows the lead, hold as their means.
        """
        length = self._slots.length
        shares = (np.arange(_SAMPLES)[:, None] + 0.5) / _SAMPLES

        def sampled(offsets: Floats) -> Floats:
            """The heating set points, and minus the cooling ones."""
            floors_c, ceilings_c = _set_points_at(programme, ends + offsets.astype(np.int64))
            return np.array([floors_c, -ceilings_c])

        ahead = np.linspace(-1, max(self._lead, length - 1), _SAMPLES)[:, None]
        limits_c = [
            sampled(ahead).max(axis=1),
            sampled(-length * shares).mean(axis=1),
            sampled(self._lead + length * shares).mean(axis=1),
        ]
        band_c: Floats = np.max(limits_c, axis=0) * np.array([[1.0], [-1.0]])
        return band_c


def _set_points_at(programme: Programme, times: Instants) -> tuple[Floats, Floats]:
    """For heating and for cooling. Past the programme's last day, that day repeats."""
    last = programme.times[-1]
    times = times - DAY * np.maximum(-((last - times - 1) // DAY), 0)
    index = np.maximum(np.searchsorted(programme.times, times, side="right") - 1, 0)
    return np.array(programme.heating_c)[index], np.array(programme.cooling_c)[index]
