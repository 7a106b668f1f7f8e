"""Where heat comes from, or is saved, when the building needs more or less than was planned.

The order is that of Tarragona et al., Energy 239 (2022).
"""

from cosim import Signal
from cosim.house.messages import Correction

from .equipment import Buffer, Compressor
from .following import Slot
from .memory import ControllerMemory
from .rules import shed_excess_heat, source_missing_heat

_TOLERANCE_KW = 1e-6
_NOTICEABLE = 0.05  # of the main source's rating: a smaller correction is not worth a message

_AS_PLANNED, _FROM_PV, _FROM_TANK, _FROM_GRID, _STOPPED, _TURNED_DOWN = range(6)


class Corrector:
    """Shares the needed heat among heat pump, buffer and heater, starting from the plan's split."""

    def __init__(
        self, slot: Slot, pump: Compressor, buffer: Buffer, surplus: Signal, rated_kw: float
    ) -> None:
        self._slot = slot
        self._pump = pump
        self._buffer = buffer
        self._surplus = surplus
        self._noticeable_kw = _NOTICEABLE * rated_kw
        self.has_news = False  # the flag that has the process publish `message`
        self._heat_kw = self._pv_kw = self._tank_kw = 0.0

    def split(
        self, memory: ControllerMemory, needed_kw: float, paced_kw: float
    ) -> tuple[float, float, float]:
        """The heat from the heat pump, the tank and the heater. The first was to be `paced_kw`."""
        slot = self._slot
        planned_kw = paced_kw + slot.tank_kw + slot.heater_kw
        extra_kw = needed_kw - planned_kw
        if abs(extra_kw) < _TOLERANCE_KW:
            self._note(memory, _AS_PLANNED, 0.0, 0.0, 0.0)
            return paced_kw, slot.tank_kw, slot.heater_kw
        if needed_kw < 0.0 or planned_kw < 0.0:  # only the heat pump cools
            kind = _TURNED_DOWN if abs(needed_kw) < -planned_kw else _FROM_GRID
            self._note(memory, kind, extra_kw, 0.0, 0.0)
            return needed_kw, 0.0, 0.0
        if extra_kw < 0.0:
            lasts_kw = 0.0 if slot.saves_tank else self._buffer.for_an_hour_kw()
            made_kw, tank_kw = shed_excess_heat(needed_kw, slot.tank_kw, lasts_kw)
            if tank_kw > 0.0 and paced_kw > 0.0 and not made_kw:
                self._note(memory, _STOPPED, extra_kw, 0.0, tank_kw)
            else:
                self._note(memory, _TURNED_DOWN, extra_kw, 0.0, 0.0)
            heater_kw = max(made_kw - paced_kw, 0.0)
            return made_kw - heater_kw, tank_kw, heater_kw
        spare_kw = max(self._surplus.value - self._pump.electric.value, 0.0)
        solar_kw, stored_kw, bought_kw = source_missing_heat(
            extra_kw,
            spare_kw * self._pump.cop() if spare_kw else 0.0,
            0.0 if slot.saves_tank else max(self._buffer.available_kw() - slot.tank_kw, 0.0),
        )
        kind = _FROM_PV if solar_kw else _FROM_TANK if stored_kw else _FROM_GRID
        self._note(memory, kind, extra_kw, solar_kw, stored_kw)
        if slot.prefers_heater:
            return paced_kw + solar_kw, slot.tank_kw + stored_kw, slot.heater_kw + bought_kw
        return paced_kw + solar_kw + bought_kw, slot.tank_kw + stored_kw, slot.heater_kw

    def _note(
        self, memory: ControllerMemory, kind: int, heat_kw: float, pv_kw: float, tank_kw: float
    ) -> None:
        """Raise the flag when the kind of correction changes."""
        if abs(heat_kw) <= self._noticeable_kw:
            kind = _AS_PLANNED
        if kind != memory.correction_kind:
            memory.correction_kind = kind
            self.has_news = True
            self._heat_kw = heat_kw
            self._pv_kw = pv_kw
            self._tank_kw = tank_kw

    def message(self, memory: ControllerMemory) -> Correction:
        """For the process: the correction that has just begun. This lowers the flag."""
        self.has_news = False
        if memory.correction_kind == _AS_PLANNED:
            return Correction("as planned", 0.0)
        if memory.correction_kind in (_STOPPED, _TURNED_DOWN):
            return Correction("the plan foresaw too much", self._heat_kw, 0.0, self._tank_kw)
        grid_kw = max(self._heat_kw - self._pv_kw - self._tank_kw, 0.0)
        return Correction("heat is missing", self._heat_kw, self._pv_kw, self._tank_kw, grid_kw)
