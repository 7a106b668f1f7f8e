"""A log's series in memory, with the local clock of their rows."""

import datetime as dt
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cosim.log.file import LogFile
from cosim.plain import Floats, Instants
from cosim.report.tracks import Track, house_tracks, plain_tracks
from cosim.time import DAY, SECOND, Period, to_local

MOST_VALUES = 30_000_000
"""Ten years of a house in steps of 5 min. Beyond that, rows are merged."""

_PLAIN_WEIGHT = 3  # a plain signal keeps more digits, and packs so much worse
_PLAIN_VALUES = 2_000_000
_FEWEST_PLAIN = 8
_MOST_PLAIN = 300


@dataclass(frozen=True)
class History:
    """The values of a log's tracks, a row at a time."""

    period: Period  # as far as the log goes
    row: int  # µs
    merged: bool  # whether a row here is several of the log's
    tracks: dict[str, Track]
    values: dict[str, Floats]
    left_out: int  # plain signals that there was no room for

    @cached_property
    def edges(self) -> Instants:
        """Of the rows. The last row may be short."""
        return np.append(np.arange(self.period.start, self.period.end, self.row), self.period.end)

    def on_the_wall(self, instants: Instants) -> Instants:
        """What local clocks show, in µs since they showed 1970."""
        starts, offsets = np.array(offsets_of(self.period)).T
        walls: Instants = instants + offsets[np.searchsorted(starts, instants, "right") - 1]
        return walls

    def keys(self, kind: str) -> list[str]:
        """The keys of the tracks that read `KIND:...`."""
        return [key for key in self.tracks if key.startswith(f"{kind}:")]


def offsets_of(period: Period) -> list[tuple[int, int]]:
    """From each instant on, the clocks are so many µs ahead of UTC."""
    found = [(period.start, _offset(period.start, period.zone))]
    for day in range(period.start, period.end + DAY, DAY):
        if (offset := _offset(day + DAY, period.zone)) != found[-1][1]:
            before = day
            after = day + DAY
            while after - before > 1:
                middle = (before + after) // 2
                changed = _offset(middle, period.zone) == offset
                before, after = (before, middle) if changed else (middle, after)
            found.append((after, offset))
    return found


def _offset(instant: int, zone: dt.tzinfo) -> int:
    return round((to_local(instant, zone).utcoffset() or dt.timedelta()).total_seconds()) * SECOND


def all_tracks(log: LogFile) -> dict[str, Track]:
    """The tracks of a log's house, and then its plain signals."""
    house = house_tracks(log.header, str(log.summary().get("currency", "")))
    return house | plain_tracks(log.header, house)


def read_history(log: LogFile, tracks: dict[str, Track], share: float = 1.0) -> History:
    """`share` is the part of a page's room that this log may take."""
    header = log.header
    rows = max(-(-log.steps // header.row_steps), 1)
    plain = [key for key, track in tracks.items() if track.decimals is None]
    room = min(max(int(share * _PLAIN_VALUES / rows), _FEWEST_PLAIN), _MOST_PLAIN)
    dropped = set(plain[room:])
    tracks = {key: track for key, track in tracks.items() if key not in dropped and log.count}
    weight = sum(_PLAIN_WEIGHT if track.decimals is None else 1 for track in tracks.values())
    stride = max(math.ceil(rows * weight / (share * MOST_VALUES)), 1)
    values = _read(log, list(tracks.values()), stride) if tracks else []
    return History(
        replace(log.period, steps=log.steps),
        stride * header.row_steps * header.step,
        stride > 1,
        tracks,
        dict(zip(tracks, values, strict=True)),
        len(dropped),
    )


def _read(log: LogFile, tracks: list[Track], stride: int) -> list[Floats]:
    index = {name: column for column, name in enumerate(log.header.columns)}
    columns = [[index[name] for name in track.signals] for track in tracks]
    signs = [np.array([[track.sign_of(name)] for name in track.signals]) for track in tracks]
    states = np.array([[track.state] for track in tracks])
    parts = []
    waiting = np.empty((len(tracks), 0))
    for commit in range(log.count):
        by_signal = log.rows(commit).T
        sums = [_sum(by_signal[own] * sign) for own, sign in zip(columns, signs, strict=True)]
        waiting = np.hstack([waiting, sums])
        count = waiting.shape[1]
        ready = count if commit == log.count - 1 else count - count % stride
        if ready:
            parts.append(_merge(waiting[:, :ready], stride, states))
            waiting = waiting[:, ready:]
    values = np.hstack(parts)
    header = log.header
    row = stride * header.row_steps * header.step
    last_instants = header.start + row * np.arange(1, values.shape[1] + 1) - 1
    for own, track in zip(values, tracks, strict=True):
        own *= track.factors_at(last_instants) if track.forks else track.factor
    return list(values)


def _sum(terms: Floats) -> Floats:
    """A device that is absent for a part of a forked run adds nothing there."""
    if len(terms) == 1:
        return np.asarray(terms[0])
    return np.where(np.isnan(terms).all(axis=0), np.nan, np.nansum(terms, axis=0))


def _merge(rows: Floats, stride: int, states: np.ndarray) -> Floats:
    if stride == 1:
        return rows
    starts = np.arange(0, rows.shape[1], stride)
    ends = np.append(starts[1:], rows.shape[1])
    means = np.add.reduceat(rows, starts, axis=1) / (ends - starts)
    return np.where(states, rows[:, ends - 1], means)
