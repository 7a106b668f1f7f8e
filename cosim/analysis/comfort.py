"""Time outside the thermostat's band, and over the adaptive limit."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from cosim.analysis.columns import Columns, Series
from cosim.plain import Floats
from cosim.time import HOUR, Period, to_local, wall_clock

_NOTICED_K = 0.1  # our assumption: less than this outside the band adds K·h, but no hours
_DAY_WEIGHTS = (1.0, 0.8, 0.4, 0.2)  # of Peeters et al., today first
_ABOVE_NEUTRAL_K = 3.5  # their limit for 10 % dissatisfied
_BEDROOM_MAX_C = 26.0  # their limit for sleep

ZONE_ENDING = "_air_temperature_c"
"""Follows a zone's name, in the name of its air temperature."""


def adaptive_limit_c(reference_c: float, bedroom: bool) -> float:
    """The upper limit for 10 % dissatisfied: Peeters et al., Applied Energy 86 (2009) 772-780."""
    if bedroom:
        cool = reference_c < 12.6
        neutral_c = 0.23 * max(reference_c, 0.0) + 16 if cool else 0.77 * reference_c + 9.18
        return min(neutral_c + _ABOVE_NEUTRAL_K, _BEDROOM_MAX_C)
    neutral_c = 0.06 * reference_c + 20.4 if reference_c < 12.5 else 0.36 * reference_c + 16.63
    return neutral_c + _ABOVE_NEUTRAL_K


@dataclass
class RecentDays:
    """Today's limit depends on today's weather, so its room temperatures wait for midnight."""

    earlier_c: list[float] = field(default_factory=list)  # outdoor mid-ranges, yesterday first
    range_c: list[float] = field(default_factory=list)  # today's lowest and highest so far
    rooms_c: dict[str, Floats] = field(default_factory=dict)  # by indicator

    def overheating(self, step_h: float) -> dict[str, float]:
        """Today's hours so far."""
        if not self.rooms_c:
            return {}
        days = list(zip(_DAY_WEIGHTS, [sum(self.range_c) / 2, *self.earlier_c], strict=False))
        reference_c = sum(w * day_c for w, day_c in days) / sum(w for w, _ in days)
        limits = {
            key: adaptive_limit_c(reference_c, "bedroom" in key.lower()) for key in self.rooms_c
        }
        return {
            key: step_h * int(np.count_nonzero(room_c > limits[key]))
            for key, room_c in self.rooms_c.items()
        }

    def start_next(self) -> None:
        """At midnight."""
        self.earlier_c = [sum(self.range_c) / 2, *self.earlier_c][: len(_DAY_WEIGHTS) - 1]
        self.range_c = []
        self.rooms_c = {}


class Comfort:
    """Measures the comfort of the first building."""

    def __init__(self, columns: Columns) -> None:
        owner = next((name for name, _ in columns.sheets("building")), "")
        self._air = columns.named(f"{owner}.air_temperature_c")
        # Of zones with their own set points, the one that is furthest from its own counts.
        heated = columns.named(f"{owner}.heating_sensor_c")
        cooled = columns.named(f"{owner}.cooling_sensor_c")
        self._heated = self._air if heated is None else heated
        self._cooled = self._air if cooled is None else cooled
        self._outdoors = columns.named("weather.air_temperature_c")
        self._floors = columns.of("occupants", "heating_setpoint_c")
        self._ceilings = columns.of("occupants", "cooling_setpoint_c")
        self._rooms: dict[str, int] = {}
        if self._air is not None:
            operative = columns.named(f"{owner}.operative_temperature_c")
            self._rooms["overheating_h"] = self._air if operative is None else operative
        for signal in columns.signals:
            name = signal.port.name
            if signal.owner == owner and signal.port.kind != "input" and name.endswith(ZONE_ENDING):
                zone = name.removesuffix(ZONE_ENDING)
                self._rooms[f"overheating_{zone}_h"] = columns.index[signal.name]

    def discomfort(self, by_signal: Floats) -> Series:
        """In each step: how far the room is below and above the band, and whether noticeably."""
        if self._air is None or not self._floors or not self._ceilings:
            return {}
        cold_k = np.maximum(by_signal[self._floors[0]] - by_signal[self._heated], 0.0)
        warm_k = np.maximum(by_signal[self._cooled] - by_signal[self._ceilings[0]], 0.0)
        return {
            "cold": cold_k,
            "warm": warm_k,
            "uncomfortable": (cold_k + warm_k > _NOTICED_K) * 1.0,
        }

    def overheating(
        self, days: RecentDays, part: Period, by_signal: Floats, counted: bool
    ) -> dict[str, float]:
        """Take in the steps of `part`, and return the hours of the days that they complete."""
        if self._outdoors is None or not self._rooms:
            return {}
        hours = dict.fromkeys(self._rooms, 0.0)
        done = 0
        while done < part.steps:
            today = to_local(part.start + done * part.step, part.zone).date()
            midnight = wall_clock(today + dt.timedelta(days=1), 0, part.zone)
            end = max(-((part.start - midnight) // part.step), done + 1)
            outdoors_c = [*by_signal[self._outdoors, done:end].tolist(), *days.range_c]
            days.range_c = [min(outdoors_c), max(outdoors_c)]
            for key, column in self._rooms.items() if counted else ():
                before = days.rooms_c.get(key, ())
                days.rooms_c[key] = np.concatenate([before, by_signal[column, done:end]])
            if end <= part.steps:
                for key, amount in days.overheating(part.step / HOUR).items():
                    hours[key] = hours.get(key, 0.0) + amount
                days.start_next()
            done = end
        return hours
