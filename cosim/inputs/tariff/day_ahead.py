"""A series that is published a day ahead, as it is known at some time."""

import datetime as dt

import numpy as np

from cosim.inputs.tables.dated import Dated
from cosim.inputs.tables.steps import Steps, means
from cosim.time import DAY, HOUR, MINUTE, to_local, wall_clock

_ROW = 15 * MINUTE  # the finest that markets publish
# These two were chosen on six years of prices from five countries: see docs/forecasts.md.
_DAYS_AVERAGED = 14
_FADING = 24 * HOUR  # time constant of the last known hour's departure from the mean day


def known_until(now: int, published: int, zone: dt.tzinfo) -> int:
    """The end of the last local day that is out, if each appears at `published` the day before."""
    today = to_local(now, zone).date()
    is_out = now >= wall_clock(today, published, zone)
    return wall_clock(today + dt.timedelta(days=1 + is_out), 0, zone)


def continued(series: Dated, start: int, known_end: int, end: int) -> Dated:
    """The series from `start` to `known_end`, and from there to `end` a forecast from its past.

    The forecast is the mean of the last days, plus the last hour's departure from that, fading.
    """
    days_held = (known_end - series.steps.start) // DAY
    days = min(max(days_held, 1), _DAYS_AVERAGED) if days_held >= 0 else _DAYS_AVERAGED
    past = means(series, np.arange(known_end - days * DAY, known_end + 1, _ROW)).reshape(days, -1)
    mean_day = past.mean(axis=0)
    departure = (past[-1] - mean_day)[-(HOUR // _ROW) :].mean()
    ahead = np.arange(0, max(end - known_end, 0) + _ROW, _ROW)
    forecast = np.resize(mean_day, len(ahead)) + departure * np.exp(-ahead / _FADING)
    breaks = series.breaks(start, known_end)
    known = np.union1d([start], breaks[(breaks > start) & (breaks < known_end)])
    edges = np.concatenate([known, known_end + ahead, [known_end + ahead[-1] + _ROW]])
    return Dated(Steps(edges, np.append(series.at(known), forecast)))
