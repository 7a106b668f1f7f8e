"""The electricity bill of a run, kept up batch by batch."""

import datetime as dt
from dataclasses import astuple, dataclass, field

import numpy as np

from cosim.inputs.tariff.feed import TariffFeed
from cosim.plain import Floats
from cosim.time import DAY, HOUR, Period, to_instant, to_local, wall_clock


@dataclass(frozen=True)
class Bill:
    """Amounts in the tariff's currency."""

    import_cost: float = 0.0
    export_revenue: float = 0.0
    standing: float = 0.0
    peak: float = 0.0

    @property
    def net(self) -> float:
        return self.import_cost - self.export_revenue + self.standing + self.peak


@dataclass
class _Month:
    import_cost: float = 0.0
    export_revenue: float = 0.0  # at the export price
    standing: float = 0.0
    per_peak_kw: float = 0.0  # the peak charge, for the share of the month that is billed
    closed_peak_kw: float = 0.0
    open_kwh: float = 0.0  # import in the peak window that has not ended yet
    open_h: float = 0.0

    @property
    def peak_kw(self) -> float:
        return max(self.closed_peak_kw, self.open_kwh / self.open_h if self.open_h else 0.0)

    def note_peak(self, elapsed: int, step: int, window: int, imported_kwh: Floats) -> None:
        """Take in steps that begin `elapsed` after the month does."""
        times = elapsed + step * np.arange(len(imported_kwh) + 1)
        closings = np.arange(elapsed // window + 1, times[-1] // window + 1) * window
        edges = np.concatenate([times[:1], closings, times[-1:]])
        kwh = np.diff(np.interp(edges, times, np.append(0.0, np.cumsum(imported_kwh))))
        hours = np.diff(edges) / HOUR
        kwh[0] += self.open_kwh
        hours[0] += self.open_h
        self.closed_peak_kw = float((kwh[:-1] / hours[:-1]).max(initial=self.closed_peak_kw))
        self.open_kwh = float(kwh[-1])
        self.open_h = float(hours[-1])


@dataclass
class _NettingYear:
    """Twelve months of net metering."""

    end: int
    imported_kwh: float = 0.0
    exported_kwh: float = 0.0
    premiums: dict[str, float] = field(default_factory=dict)  # by month, if all export is netted

    def premium(self, month: str) -> float:
        surplus = self.exported_kwh > self.imported_kwh
        netted_share = self.imported_kwh / self.exported_kwh if surplus else 1.0
        return netted_share * self.premiums.get(month, 0.0)


@dataclass
class Account:
    """Plain data, so that a checkpoint holds it. How a run is cut into parts does not matter."""

    months: dict[str, _Month] = field(default_factory=dict)
    years: list[_NettingYear] = field(default_factory=list)

    def add(
        self, tariff: TariffFeed, part: Period, grid_kw: Floats, buy: Floats, sell: Floats
    ) -> None:
        """Bill the steps of `part`, which follow those billed so far. Import is positive."""
        done = 0
        while done < len(grid_kw):
            start = part.start + done * part.step
            end = _month_bounds(start, part.zone)[1]
            if tariff.net_metering:
                end = min(end, self._year_at(start, part.zone).end)
            steps = min(len(grid_kw) - done, -((start - end) // part.step))
            rows = slice(done, done + steps)
            piece = Period(start, part.step, steps, part.zone)
            self._add_piece(tariff, piece, grid_kw[rows], buy[rows], sell[rows])
            done += steps

    def by_month(self) -> dict[str, Bill]:
        """The bill of each local month so far, under a name such as 2025-01."""
        return {
            name: Bill(
                month.import_cost,
                month.export_revenue + sum(year.premium(name) for year in self.years),
                month.standing,
                month.per_peak_kw * month.peak_kw,
            )
            for name, month in sorted(self.months.items())
        }

    def total(self) -> Bill:
        return Bill(*map(sum, zip(*map(astuple, self.by_month().values()), strict=True)))

    def _year_at(self, instant: int, zone: dt.tzinfo) -> _NettingYear:
        if not self.years or instant >= self.years[-1].end:
            now = to_local(instant, zone)
            day = 28 if (now.month, now.day) == (2, 29) else now.day
            self.years.append(_NettingYear(to_instant(now.replace(now.year + 1, day=day))))
        return self.years[-1]

    def _add_piece(
        self, tariff: TariffFeed, piece: Period, grid_kw: Floats, buy: Floats, sell: Floats
    ) -> None:
        """Steps that all begin in one month and one year of net metering."""
        imported_kwh = np.maximum(grid_kw, 0.0) * (piece.step / HOUR)
        exported_kwh = np.maximum(-grid_kw, 0.0) * (piece.step / HOUR)
        name = f"{to_local(piece.start, piece.zone):%Y-%m}"
        month = self.months.setdefault(name, _Month())
        month.import_cost += float(np.sum(imported_kwh * buy))
        month.export_revenue += float(np.sum(exported_kwh * sell))
        month.standing += tariff.standing_per_day * _calendar_days(piece)
        if tariff.peak_per_kw:
            first, last = _month_bounds(piece.start, piece.zone)
            month.per_peak_kw += tariff.peak_per_kw * (piece.end - piece.start) / (last - first)
            month.note_peak(piece.start - first, piece.step, tariff.peak_window, imported_kwh)
        if tariff.net_metering:
            year = self.years[-1]
            year.imported_kwh += float(imported_kwh.sum())
            year.exported_kwh += float(exported_kwh.sum())
            premium = float(np.sum(exported_kwh * (buy - sell)))
            year.premiums[name] = year.premiums.get(name, 0.0) + premium


def bill(tariff: TariffFeed, period: Period, grid_kw: Floats, buy: Floats, sell: Floats) -> Bill:
    """The bill of a whole run at once."""
    account = Account()
    account.add(tariff, period, grid_kw, buy, sell)
    return account.total()


def _calendar_days(period: Period) -> float:
    start, end = (
        to_instant(to_local(instant, period.zone).replace(tzinfo=dt.UTC))
        for instant in (period.start, period.end)
    )
    return (end - start) / DAY


def _month_bounds(instant: int, zone: dt.tzinfo) -> tuple[int, int]:
    first = to_local(instant, zone).date().replace(day=1)
    following = (first + dt.timedelta(days=31)).replace(day=1)
    return wall_clock(first, 0, zone), wall_clock(following, 0, zone)
