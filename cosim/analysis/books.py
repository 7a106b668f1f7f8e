"""The books of a run, kept batch by batch. A live run and a stored log both go through here."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cosim.analysis.columns import Columns
from cosim.analysis.indicators import BILL
from cosim.analysis.tally import Carried, Counter, Tally, merged
from cosim.house.messages import BuildingIdentified, EvDeparted, Fallback, Plan
from cosim.inputs.tariff.bill import Account, Bill
from cosim.inputs.tariff.feed import TariffFeed
from cosim.plain import Floats
from cosim.time import HOUR, Period, to_local, wall_clock

TOPICS = (Plan.topic, Fallback.topic, EvDeparted.topic, BuildingIdentified.topic)
"""Of the messages that the books take in."""


class Note(NamedTuple):
    time: int
    topic: str
    payload: Mapping[str, Any]


@dataclass
class Books:
    """Plain data, for a checkpoint. A month is named as 2025-01, on the scenario's clock."""

    earlier: Tally = field(default_factory=dict)  # of all the months before those in `recent`
    recent: dict[str, Tally] = field(default_factory=dict)  # the last two
    account: Account = field(default_factory=Account)
    carried: Carried = field(default_factory=Carried)
    identification: dict[str, float] = field(default_factory=dict)

    def enter(self, month: str, tally: Tally) -> None:
        self.recent[month] = merged(self.recent.get(month, {}), tally)
        if len(self.recent) > 2:
            self.earlier = merged(self.earlier, self.recent.pop(min(self.recent)))

    def total(self, step: int) -> Tally:
        """Of the run so far, whose steps last `step` µs."""
        total = self.earlier
        for month in sorted(self.recent):
            total = merged(total, self.recent[month])
        total = merged(total, self.carried.days.overheating(step / HOUR))
        for bill in self.account.by_month().values():
            for key, amount in _parts(bill):
                total[key] = total.get(key, 0.0) + amount
        return total

    def months(self, step: int, seen: Mapping[str, Tally]) -> dict[str, Tally]:
        """Of each month, given all that `recent` has held."""
        months = dict(sorted({**seen, **self.recent}.items()))
        if months:
            last = max(months)
            months[last] = merged(months[last], self.carried.days.overheating(step / HOUR))
        for month, bill in self.account.by_month().items():
            months[month] = months[month] | dict(_parts(bill))
        return months


def _parts(bill: Bill) -> Iterable[tuple[str, float]]:
    return zip(BILL, (bill.import_cost, bill.export_revenue, bill.standing, bill.peak), strict=True)


class Bookkeeper:
    """Enters the steps of one plant under one tariff. A fork brings a new one."""

    def __init__(
        self, columns: Columns, period: Period, tariff: TariffFeed | None, warm_up: int
    ) -> None:
        self._period, self._tariff = period, tariff
        self._first_counted = -(-warm_up // period.step)
        self._counter = Counter(columns)
        self._no_notes: Tally = {"ev_shortfall": 0.0} if columns.has("ev") else {}
        if columns.has("mpc"):
            self._no_notes |= {"mpc_solves": 0.0, "mpc_fallbacks": 0.0}

    def take_over(self, books: Books, first_step: int, values: Sequence[float]) -> None:
        """Begin at a step, before which the signals have these values."""
        terms = self._counter.terms
        books.carried.battery_kwh = sum(values[n] for n, _ in terms.get("battery_content", ()))
        if first_step == 0 and "generation" in terms:
            books.carried.battery.share = 1.0

    def add(self, books: Books, first_step: int, rows: Floats, notes: Sequence[Note]) -> None:
        for note in notes:
            if note.topic == BuildingIdentified.topic:
                for figure in ("error_k", "naive_error_k", "held_out_days"):
                    key = f"mpc_{note.payload['season']}_{figure}"
                    books.identification[key] = float(note.payload[figure])
        for month, step, part in self._parts(first_step, first_step + len(rows)):
            counted = step >= self._first_counted
            own = rows[step - first_step :][: part.steps]
            tally, series = self._counter.count(books.carried, part, own, counted)
            if counted:
                books.enter(month, tally | self._count_notes(notes, part))
                if self._tariff and "grid" in series:
                    prices = series["buy"], series["sell"]
                    books.account.add(self._tariff, part, series["grid"], *prices)

    def _parts(self, step: int, end: int) -> Iterator[tuple[str, int, Period]]:
        """Cut where a month or the warm-up ends. A step belongs to the month that it begins in."""
        period = self._period
        while step < end:
            start = period.start + step * period.step
            day = to_local(start, period.zone).date()
            following = dt.date(day.year + day.month // 12, day.month % 12 + 1, 1)
            steps = max(-((start - wall_clock(following, 0, period.zone)) // period.step), 1)
            steps = min(steps, end - step)
            if step < self._first_counted:
                steps = min(steps, self._first_counted - step)
            yield f"{day.year}-{day.month:02}", step, Period(start, period.step, steps, period.zone)
            step += steps

    def _count_notes(self, notes: Sequence[Note], part: Period) -> Tally:
        tally, end = dict(self._no_notes), part.end
        for time, topic, payload in notes:
            if part.start <= time < end:
                if topic == EvDeparted.topic and "ev_shortfall" in tally:
                    tally["ev_shortfall"] += float(payload["shortfall_kwh"])
                elif topic == Plan.topic and "mpc_solves" in tally:
                    tally["mpc_solves"] += 1
                elif topic == Fallback.topic and "mpc_fallbacks" in tally:
                    tally["mpc_fallbacks"] += 1
        return tally
