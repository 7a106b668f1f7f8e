"""Prices that follow the local clock and calendar."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from cosim.dates import HOLIDAY, SUNDAY
from cosim.errors import InputError
from cosim.inputs.tables.localise import Mask
from cosim.inputs.tables.zones import clock_changes, offsets_at, on_summer_time, parse_zone
from cosim.inputs.tariff.settings import PricePeriod, TimeOfUse
from cosim.plain import Floats, Instants
from cosim.time import DAY, to_instant, to_local

_THURSDAY = 3  # 1 January 1970


@dataclass(frozen=True)
class Rule:
    """A `PricePeriod` as plain data. An empty condition always holds."""

    prices: tuple[float, ...]  # for equal parts of the day
    hours: tuple[tuple[int, int], ...] = ()
    days: tuple[int, ...] = ()
    months: tuple[int, ...] = ()
    season: tuple[int, ...] = ()
    summer_time: bool | None = None

    def holds(self, local: Instants, holiday: Mask, summer: Mask) -> Mask:
        day, time = np.divmod(local, DAY)
        holds = np.full(len(local), not self.hours)
        for start, end in self.hours:
            holds |= _within(time, start, end)
        if self.summer_time is not None:
            holds &= summer == self.summer_time
        if self.days:
            chosen = np.array([weekday in self.days for weekday in range(7)])
            on_holidays = HOLIDAY in self.days or SUNDAY in self.days
            holds &= np.where(holiday, on_holidays, chosen[(day + _THURSDAY) % 7])
        if self.months or self.season:
            date = day.astype("datetime64[D]")
            first_of_month = date.astype("datetime64[M]")
            month = first_of_month.astype(np.int64) % 12 + 1
            if self.months:
                holds &= np.isin(month, self.months)
            if self.season:
                day_of_year = 100 * month + (date - first_of_month).astype(np.int64) + 1
                holds &= _within(day_of_year, self.season[0], self.season[1] + 1)
        return holds


def _within(values: Instants, start: int, end: int) -> Mask:
    """From `start` up to `end`, round midnight or New Year if the end comes first."""
    if start < end:
        return (values >= start) & (values < end)
    return (values >= start) | (values < end)


@dataclass(frozen=True)
class ClockPrice:
    """The price of the first rule that holds, or else `otherwise`."""

    otherwise: float
    rules: tuple[Rule, ...] = ()
    zone: str = "UTC"
    holidays: tuple[int, ...] = ()  # days since 1970

    def breaks(self, start: int, end: int) -> Instants:
        if not self.rules:
            return np.empty(0, np.int64)
        changes, offsets = clock_changes(parse_zone(self.zone), start, end)
        days = np.arange(start // DAY - 1, end // DAY + 2) * DAY
        local = np.add.outer(days, self._times_of_day())
        return np.append(np.subtract.outer(local, np.unique(offsets)), changes)

    def at(self, instants: Instants) -> Floats:
        if not self.rules:
            return np.full(len(instants), self.otherwise)
        zone = parse_zone(self.zone)
        return self._at_local(instants + offsets_at(instants, zone), on_summer_time(instants, zone))

    def first_unpriced(self) -> dt.datetime | None:
        """A local time at which no rule holds. The calendar repeats itself after 28 years."""
        first = to_instant(dt.datetime(2024, 1, 1, tzinfo=dt.UTC))
        local = np.add.outer(first + np.arange(28 * 366) * DAY, self._times_of_day()).ravel()
        summer = on_summer_time(local, parse_zone(self.zone))
        unpriced = local[np.isnan(self._at_local(local, summer))]
        return to_local(int(unpriced[0]), dt.UTC) if len(unpriced) else None

    def hidden_rules(self, start: int) -> list[int]:
        """Those that hold in the year from `start`, but only where an earlier one does."""
        if len(self.rules) < 2:
            return []
        local = np.add.outer((start // DAY + np.arange(366)) * DAY, self._times_of_day()).ravel()
        holiday = np.isin(local // DAY, self.holidays)
        summer = on_summer_time(local, parse_zone(self.zone))
        hidden = []
        free = np.ones(len(local), bool)
        for index, rule in enumerate(self.rules):
            holds = rule.holds(local, holiday, summer)
            if holds.any() and not (holds & free).any():
                hidden.append(index)
            free &= ~holds
        return hidden

    def _times_of_day(self) -> list[int]:
        parts = {time for rule in self.rules for time in range(0, DAY, DAY // len(rule.prices))}
        return sorted(parts | {time for rule in self.rules for span in rule.hours for time in span})

    def _at_local(self, local: Instants, summer: Mask) -> Floats:
        holiday = np.isin(local // DAY, self.holidays)
        prices = np.full(len(local), self.otherwise)
        for rule in reversed(self.rules):
            holds = rule.holds(local, holiday, summer)
            prices[holds] = np.take(rule.prices, local[holds] % DAY // (DAY // len(rule.prices)))
        return prices


def clock_price(price: float | TimeOfUse, zone: str, holidays: tuple[int, ...]) -> ClockPrice:
    if not isinstance(price, TimeOfUse):
        return ClockPrice(price)
    rules = tuple(_rule(period) for period in price.periods)
    if isinstance(price.otherwise, tuple):
        return ClockPrice(0.0, (*rules, Rule(price.otherwise)), zone, holidays)
    if price.otherwise is not None:
        return ClockPrice(price.otherwise, rules, zone, holidays)
    if not rules:
        raise InputError("The list of periods is empty. Add one, or give a number as the price.")
    if moment := ClockPrice(np.nan, rules, zone, holidays).first_unpriced():
        raise InputError(
            f"No period gives a price for {moment:%H:%M on a %A such as %d %B}. "
            "Add a period, or 'otherwise' with the price of all other times."
        )
    return ClockPrice(rules[-1].prices[0], rules, zone, holidays)


def _rule(period: PricePeriod) -> Rule:
    prices = period.price if isinstance(period.price, tuple) else (period.price,)
    calendar = (period.days or (), period.months or (), period.season or ())
    return Rule(prices, tuple(period.hours or ()), *calendar, period.summer_time)
