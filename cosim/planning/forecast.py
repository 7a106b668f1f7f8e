"""What the supervisor believes that the weather, the prices and the measured series will be."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cosim.kernel.context import Context
from cosim.kernel.feed import Feed
from cosim.plain import Floats, Instants
from cosim.planning.horizon import Horizon, Slots
from cosim.time import DAY, HOUR

Columns = dict[str, Floats]
Error = Literal["none", "temperature", "sun", "wind"]

_DAYS_AT_ONCE = 8
_FORECASTS_AT_ONCE = 24
_ERROR_MEMORY_H = 6.0  # correlation time of an error
_ERROR_GROWTH_H = 12.0
_ERRORS: tuple[Error, ...] = ("temperature", "sun", "wind")


class Table:
    """Quantities that have one shape, whose last axis is time."""

    def __init__(self, columns: Columns, shape: tuple[int, ...]) -> None:
        self.columns, self.shape = columns, shape
        self._derived: dict[tuple[object, ...], Floats] = {}

    def derive(self, rule: Callable[..., Iterable[Floats]], arguments: tuple[Any, ...]) -> Floats:
        """The results of `rule(self, *arguments)`, on an axis before time. It is called once."""
        found = self._derived.get((rule, arguments))
        if found is None:
            found = self._derived[rule, arguments] = np.stack([*rule(self, *arguments)], axis=-2)
        return found


class Forecast(dict[str, Floats]):
    """Each quantity in the slots of one plan: the row `index` of a table of many forecasts."""

    def __init__(self, table: Table, index: int) -> None:
        super().__init__({name: values[index] for name, values in table.columns.items()})
        self._table, self._index = table, index

    @classmethod
    def of(cls, columns: Columns) -> "Forecast":
        rows = {name: values[None] for name, values in columns.items()}
        return cls(Table(rows, next(iter(rows.values())).shape), 0)

    def derive(self, rule: Callable[..., Iterable[Floats]], *arguments: Any) -> Floats:
        """A row for each result of a pure rule, which serves many plans for the cost of one."""
        rows: Floats = self._table.derive(rule, arguments)[self._index]
        return rows


def sample_columns(name: str, feed: Feed, edges: Instants) -> Columns:
    rows = feed.sample(edges)
    return {f"{name}.{port.name}": rows[:, index] for index, port in enumerate(feed.ports)}


class Forecaster:
    """Quantities are registered as functions of the feeds, each with its kind of error."""

    def __init__(
        self,
        method: Literal["noisy", "perfect", "persistence"],
        temperature_error_k: float,
        sunshine_error: float,
        slots: Slots,
        context: Context,
    ) -> None:
        self._method = method
        self._slots = slots
        self._context = context
        self._feeds: dict[str, Feed] = {}
        self._quantities: dict[str, tuple[Callable[[Columns], Floats], Error]] = {}
        self._block: int | None = None
        self._truth = self._errors = np.empty((0, 0))
        self._actual = self._forecasts = Table({}, (0, 0))
        self._first_slots = range(0)  # of the forecasts
        self._sizes = {
            "none": 0.0,
            "temperature": temperature_error_k,
            "sun": sunshine_error,
            "wind": sunshine_error,
        }
        # The share of its size that an error has by lead time: none now, all a day ahead.
        lead_h = (np.arange(slots.count) + 0.5) * slots.length / HOUR
        self._growth = np.sqrt(
            np.expm1(-lead_h / _ERROR_GROWTH_H) / np.expm1(-24 / _ERROR_GROWTH_H)
        )

    def want(
        self, name: str, feed: str, error: Error, rule: Callable[[Columns], Floats] | None = None
    ) -> bool:
        """Forecast a feed's signal, or a `rule` on its signals. False if there is no such feed."""
        source = self._context.feed(feed)
        if source is not None:
            self._feeds[feed] = source
            self._quantities[name] = (rule or (lambda columns: columns[name]), error)
        return source is not None

    def actual(self, slot: int, rule: Callable[[Table], Iterable[Floats]]) -> Floats:
        """The results of a pure rule on what really happened in a slot that has begun."""
        column = self._column_of(slot)
        return self._actual.derive(rule, ())[:, column]

    def forecast(self, horizon: Horizon) -> Forecast:
        first = horizon.first_slot
        if first not in self._first_slots:
            values = self._foretell(self._column_of(first))
            columns = dict(zip(self._quantities, values, strict=True))
            self._forecasts = Table(columns, values.shape[1:])
            self._first_slots = range(first, first + values.shape[1])
        return Forecast(self._forecasts, first - self._first_slots.start)

    def _foretell(self, first: int) -> Floats:
        """By quantity, by first slot from this column of the truth on, and by slot."""
        slots = self._slots

        def ahead(table: Floats, first: int, count: int) -> Floats:
            windows: Floats = sliding_window_view(table, count, axis=1)
            return windows[:, first : first + number]

        number = min(_FORECASTS_AT_ONCE, (_DAYS_AT_ONCE + 1) * slots.per_day - first)
        values = ahead(self._truth, first, slots.count)
        if self._method == "persistence":
            yesterday = ahead(self._truth, first - slots.per_day, slots.per_day)
            repeated = yesterday[..., np.arange(slots.count) % slots.per_day]
            return np.where(self._is_known, values, repeated)
        if self._method == "noisy":
            errors = ahead(self._errors, first, slots.count) * self._growth
            values = np.where(self._is_added, values + errors, values * np.maximum(1 + errors, 0))
        return values

    def _column_of(self, slot: int) -> int:
        """The table holds some days, with one before them and a horizon after."""
        per_day = self._slots.per_day
        block = slot // (_DAYS_AT_ONCE * per_day)
        first = (block * _DAYS_AT_ONCE - 1) * per_day
        if block != self._block:
            self._block = block
            self._tabulate(first, (_DAYS_AT_ONCE + 1) * per_day + self._slots.count)
        return slot - first

    def _tabulate(self, first: int, count: int) -> None:
        edges = self._slots.edges(first, count)
        columns: Columns = {}
        for name, feed in self._feeds.items():
            columns |= sample_columns(name, feed, edges)
        rules, kinds = (
            [q[0] for q in self._quantities.values()],
            [q[1] for q in self._quantities.values()],
        )
        self._truth = np.array([rule(columns) for rule in rules]).reshape(len(rules), count)
        self._actual = Table(dict(zip(self._quantities, self._truth, strict=True)), (count,))
        self._is_known = np.array([kind == "none" for kind in kinds], bool).reshape(-1, 1, 1)
        self._is_added = np.array([kind == "temperature" for kind in kinds], bool).reshape(-1, 1, 1)
        noise = dict(zip(_ERRORS, self._noise(first, count), strict=True)) | {
            "none": np.zeros(count)
        }
        self._errors = np.array([self._sizes[k] * noise[k] for k in kinds]).reshape(
            len(rules), count
        )

    def _noise(self, first: int, count: int) -> Floats:
        """Unit AR(1) noise by the time foretold, so that successive forecasts err alike."""
        per_day = self._slots.per_day
        days = range(first // per_day - 2, math.ceil((first + count) / per_day))
        epoch_day = self._slots.origin // DAY
        streams = (self._context.random("forecast", epoch_day + day) for day in days)
        white = np.hstack([stream.normal(size=(len(_ERRORS), per_day)) for stream in streams])
        kernel = np.exp(-np.arange(2 * per_day + 1) * 24 / per_day / _ERROR_MEMORY_H)
        kernel /= np.sqrt(np.sum(kernel**2))
        return np.array([np.convolve(row, kernel, "valid")[:count] for row in white])
