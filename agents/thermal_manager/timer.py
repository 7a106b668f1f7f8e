"""The timer of the hot water."""

import datetime as dt

from cosim.time import DAY, Period, to_local

from ..common.spans import LONG_AGO, NEVER, Span, span, timer_at


class Timer:
    """Some hours of each day, on the scenario's clock. With None, it is always on."""

    def __init__(self, hours: list[tuple[int, int]] | None, period: Period) -> None:
        self._hours = hours
        self._period = period
        self._spans: list[Span] = []
        self._day_end = LONG_AGO  # up to which those spans serve

    def at(self, now: int) -> tuple[bool, int]:
        """Whether any of the step that starts now lies in those hours, and when to ask again."""
        if self._hours is None:
            return True, NEVER
        if now >= self._day_end:
            zone = self._period.zone
            date = to_local(now, zone).date()
            days = [date + dt.timedelta(offset) for offset in range(-1, 3)]
            self._spans = [span(day, hours, zone) for day in days for hours in self._hours]
            self._day_end = now + DAY
        is_on, switch_time = timer_at(now, self._period.step, self._spans)
        return is_on, min(switch_time, self._day_end)
