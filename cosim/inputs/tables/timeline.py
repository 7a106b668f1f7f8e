"""The interval of each row of a table, in UTC."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables import localise as clocks
from cosim.inputs.tables.cells import is_number
from cosim.inputs.tables.providers import recognise
from cosim.inputs.tables.settings import DateOrder, Stamps
from cosim.inputs.tables.spacing import durations
from cosim.inputs.tables.table import Table
from cosim.inputs.tables.time_columns import TimeColumns, find_time_columns
from cosim.inputs.tables.wall_clock import ABSENT, WallClockReader, WallClockTimes
from cosim.inputs.tables.zones import parse_zone, zone_name
from cosim.plain import Instants
from cosim.time import DAY, HOUR, MINUTE, SECOND


@dataclass(frozen=True)
class TimeHints:
    timezone: str | None = None  # the user's statement
    fallback: dt.tzinfo | None = None  # assumed if nothing names a zone; else UTC is
    date_order: DateOrder | None = None
    stamps: Stamps | None = None
    metered: bool = False  # meters often stamp the end, so look for signs of that


@dataclass(frozen=True)
class Timeline:
    """The table's rows in order of time. Rows with the same time are all kept."""

    rows: Instants  # indices into the table
    starts: Instants
    ends: Instants
    columns: list[int]  # those that hold times
    zone: dt.tzinfo
    warnings: list[str]
    closing: bool  # a row's time is its end
    even: bool  # if not, the rows are change points: each holds until the next
    undated: bool  # the year is made up


def read_timeline(table: Table, hints: TimeHints) -> Timeline:
    columns = find_time_columns(table)
    warnings: list[str] = []
    order = hints.date_order or recognise(table).date_order
    wall = WallClockReader(table, order, warnings).read(columns)
    has_ends = bool((wall.ends != ABSENT).any())
    closing = not has_ends and _stamps_close(table, columns, wall, hints, warnings)
    zone, local = _IntervalFinder(table, columns, wall, hints, warnings).place(closing)
    kept = np.flatnonzero(~local.skipped)
    if not len(kept):
        raise InputError(f"{table.place(0)}: the clocks skip this time. Check 'timezone'.")
    rows = kept[np.argsort(local.instants[kept], kind="stable")]
    instants = local.instants[rows]
    distinct, which = np.unique(instants, return_inverse=True)
    if closing:
        lengths, even = durations(-distinct[::-1])
        starts, ends = instants - lengths[::-1][which], instants
    else:
        lengths, even = durations(distinct)
        starts, ends = instants, instants + lengths[which]
    if has_ends:
        stated = _stated_lengths(wall, rows, instants, zone)
        ends = np.where(stated > 0, starts + stated, ends)
        even = even or bool(stated[-1] > 0)
    return Timeline(rows, starts, ends, columns.all, zone, warnings, closing, even, wall.undated)


def _stamps_close(
    table: Table, columns: TimeColumns, wall: WallClockTimes, hints: TimeHints, warnings: list[str]
) -> bool:
    if wall.numbered:
        return False
    if hints.stamps:
        return hints.stamps == "end"
    if columns.closing or ((wall.times == DAY).any() and not (wall.times == 0).any()):
        return True
    stamps = np.unique(wall.stamps)
    if not hints.metered or len(stamps) < 24:
        return False
    step = stamps[1] - stamps[0]
    if step > HOUR or stamps[0] % DAY != step or stamps[-1] % DAY:
        return False
    warnings.append(
        f"{table.name} runs from one step after midnight to midnight, so each time is read as "
        "the end of its interval. Set 'stamps' to start if that is wrong."
    )
    return True


def _stated_lengths(
    wall: WallClockTimes, rows: Instants, starts: Instants, zone: dt.tzinfo
) -> Instants:
    """From each row's start to its stated end; not above zero where that is absent or wrong."""
    stamps = wall.stamps[rows]
    ends = np.where(wall.ends[rows] == ABSENT, stamps, wall.ends[rows])
    if not wall.times.any() and not np.isin(ends, stamps[ends != stamps]).any():
        ends = ends + DAY * (ends % DAY == 0) * (wall.ends[rows] != ABSENT)  # last days included
    for unit in (SECOND, MINUTE):  # as in 00:00 to 00:59
        ends = ends + unit * ((ends + unit) % (5 * MINUTE) == 0) * (ends - stamps > 3 * MINUTE)
    shown = ends - stamps
    elapsed = clocks.localise(ends, zone).instants - starts
    # Providers write the ends beside a clock change in either time, so believe the shorter.
    lengths = np.where(shown < DAY, np.minimum(shown, elapsed), elapsed)
    return np.where(wall.offsets[rows] == ABSENT, lengths, shown)


@dataclass(frozen=True)
class _IntervalFinder:
    """Finds the zone of a table's clock, and the instants of its rows."""

    table: Table
    columns: TimeColumns
    wall: WallClockTimes
    hints: TimeHints
    warnings: list[str]

    def place(self, closing: bool) -> tuple[dt.tzinfo, clocks.Localised]:
        wall = self.wall
        stated = self.wall.offsets != ABSENT
        if stated.all():
            offset = dt.timedelta(microseconds=int(wall.offsets[wall.stamps.argmin()]))
            zone = parse_zone(self.hints.timezone) if self.hints.timezone else dt.timezone(offset)
            return zone, clocks.Localised(wall.stamps - wall.offsets, ~stated, ~stated)
        zone, certain = self._zone()
        local = self._localise(zone, closing)
        lost = self._with_values(local.skipped & ~stated)
        if lost and not certain and not clocks.shows_changes(zone, wall.stamps):
            winter = clocks.standard_time(zone, int(wall.stamps[lost[0]]))
            self.warnings.append(
                f"{self.table.place(lost[0])}: the clocks of {zone_name(zone)} skip this time, "
                f"so the whole file is read in standard time, {zone_name(winter)}."
            )
            zone = winter
            local = self._localise(winter, closing)
        elif lost:
            self.warnings.append(
                f"{self.table.place(lost[0])}: dropped {len(lost)} row(s) at times that the "
                f"clocks of {zone_name(zone)} skip."
            )
        self._check_order(local.repeated & ~stated)
        instants = np.where(stated, wall.stamps - wall.offsets, local.instants)
        return zone, clocks.Localised(instants, local.skipped & ~stated, local.repeated)

    def _localise(self, zone: dt.tzinfo, closing: bool) -> clocks.Localised:
        wall = self.wall
        local = clocks.localise(wall.stamps, zone)
        if wall.numbered:
            return clocks.count_from_midnight(wall.days, wall.times, wall.numbered, zone, local)
        if not closing:
            return local
        # The interval before a change may end at the old clock's time or at the new one's.
        old = clocks.localise(wall.stamps - 1, zone)
        old = clocks.Localised(old.instants + 1, old.skipped, old.repeated)
        return min(local, old, key=_unevenness)

    def _zone(self) -> tuple[dt.tzinfo, bool]:
        """The zone, and whether the file is known to follow its summer time."""
        table = self.table
        headings = " ".join(table.headers[column] for column in self.columns.starts)
        named = clocks.zone_named_in(headings) or clocks.zone_named_in(" ".join(table.notes))
        if self.hints.timezone:
            zone = parse_zone(self.hints.timezone)
            if named and self._differ(zone, named):
                self.warnings.append(
                    f"{table.name} says that its times are in {zone_name(named)}, but they are "
                    f"read in {zone_name(zone)}, as 'timezone' is set."
                )
            return zone, False
        if named:
            return named, any(summer in headings.upper() for summer in ("CEST", "EEST", "WEST"))
        if (provider := recognise(table)).zone:
            self._assume(provider.zone, f"as in downloads from {provider.name}")
            return parse_zone(provider.zone), True
        return self._guess(), False

    def _guess(self) -> dt.tzinfo:
        fallback = self.hints.fallback
        stamps = self.wall.stamps
        if self.wall.undated:
            return clocks.standard_time(fallback or dt.UTC, int(stamps[0]))
        candidates = stamps[self._rows_in_use()]
        if not (fallback and clocks.shows_changes(fallback, candidates)):
            shown = clocks.zones_shown(candidates)
            if len(shown) > 1 and fallback:
                winter = clocks.standard_time(fallback, int(stamps[0]))
                shown = [
                    z for z in shown if clocks.standard_time(z, int(stamps[0])) == winter
                ] or shown
            if len(shown) > 1:
                raise InputError(
                    f"{self.table.name} names no time zone, and its clock changes fit several. "
                    f"Set 'timezone', for example to {' or '.join(map(zone_name, shown))}.",
                    key=("timezone",),
                )
            if shown:
                self._assume(zone_name(shown[0]), "whose clock changes they show")
                return shown[0]
        self._assume(zone_name(fallback or dt.UTC), "like the run" if fallback else "for now")
        return fallback or dt.UTC

    def _rows_in_use(self) -> clocks.Mask:
        """All rows but empty ones in the small hours, which stand for an hour that was skipped."""
        times = self.wall.times
        days = self.wall.days
        sunday = days // DAY % 7 == 3
        suspects = sunday & (times >= HOUR) & (times < 4 * HOUR)
        in_use: clocks.Mask = ~suspects
        in_use[self._with_values(suspects)] = True
        return in_use

    def _assume(self, zone: str, reason: str) -> None:
        self.warnings.append(
            f"{self.table.name} names no time zone. Its times are read in {zone}, {reason}. "
            "Set 'timezone' if that is wrong."
        )

    def _differ(self, one: dt.tzinfo, other: dt.tzinfo) -> bool:
        first, second = (clocks.localise(self.wall.stamps, zone).instants for zone in (one, other))
        return bool((first != second).any())

    def _with_values(self, mask: clocks.Mask) -> list[int]:
        times = self.columns.all
        others = [cells for column, cells in enumerate(self.table.columns) if column not in times]
        return [int(row) for row in np.flatnonzero(mask) if any(is_number(c[row]) for c in others)]

    def _check_order(self, repeated: clocks.Mask) -> None:
        direction = np.sign(np.diff(self.wall.stamps))
        if repeated.any() and abs(direction.sum()) < len(direction) / 2:
            self.warnings.append(
                f"{self.table.place(int(repeated.argmax()))}: the rows are out of order, so the "
                "two passes of this hour, which the clocks repeat, may be swapped."
            )


def _unevenness(local: clocks.Localised) -> int:
    steps = np.diff(np.sort(local.instants[~local.skipped]))
    return int(np.count_nonzero(np.diff(steps)) + local.skipped.sum())
