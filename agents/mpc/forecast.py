"""Forecasts of the weather, the prices and the measured series."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cosim import Context, Floats, Instants
from cosim.time import DAY, HOUR

from .horizon import Horizon, Slots, read_only
from .parameters import SupervisorParameters

Columns = dict[str, Floats]
Error = Literal["none", "temperature", "sun", "wind"]

_DAYS_AT_ONCE = 8
_FORECASTS_AT_ONCE = 24
# The shape of a noisy forecast's error is our assumption.
_ERROR_CORRELATION_H = 6.0
_ERROR_GROWTH_H = 12.0  # time constant of its variance, by lead time
_ERRORS: tuple[Error, ...] = ("temperature", "sun", "wind")


class Table:
    """Quantities that have one shape, whose last axis is time."""

    def __init__(self, columns: Columns, shape: tuple[int, ...]) -> None:
        self.columns = columns
        self.shape = shape
        self._cache: dict[tuple[object, ...], Floats] = {}

    def cached(self, rule: Callable[..., Iterable[Floats]], arguments: tuple[Any, ...]) -> Floats:
        """The results of `rule(self, *arguments)`, on an axis before time. It is called once."""
        found = self._cache.get((rule, arguments))
        if found is None:
            found = self._cache[rule, arguments] = np.stack([*rule(self, *arguments)], axis=-2)
        return found


class Forecast(dict[str, Floats]):
    """Each quantity in the slots of one plan: the row `index` of a table of many forecasts."""

    def __init__(self, table: Table, index: int) -> None:
        super().__init__({name: values[index] for name, values in table.columns.items()})
        self._table = table
        self._index = index

    @classmethod
    def of(cls, columns: Columns) -> "Forecast":
        """A forecast of exactly these values."""
        rows = {name: values[None] for name, values in columns.items()}
        return cls(Table(rows, next(iter(rows.values())).shape), 0)

    def cached(self, rule: Callable[..., Iterable[Floats]], *arguments: Any) -> Floats:
        """A row for each result of a pure rule, which serves many plans for the cost of one."""
        rows: Floats = self._table.cached(rule, arguments)[self._index]
        return rows


def sample_feed(name: str, edges: Instants, context: Context) -> Columns:
    """The means of a feed's signals between `edges`, by signal. The feed must exist."""
    feed = context.feed(name)
    assert feed is not None
    rows = feed.sample(edges)
    return {f"{name}.{port.name}": rows[:, index] for index, port in enumerate(feed.ports)}


class FeedForecaster:
    """Makes forecasts from the feeds' true values. It is the blocks' `Forecaster`."""

    def __init__(self, parameters: SupervisorParameters, slots: Slots, context: Context) -> None:
        self._method = parameters.forecast
        self._slots = slots
        self._context = context
        self._feeds: set[str] = set()
        self._rules: dict[str, Callable[[Columns], Floats]] = {}
        self._error_kinds: dict[str, Error] = {}
        self._first_tabulated: int | None = None  # running number of a slot
        self._truth = self._errors = np.empty((0, 0))  # by quantity and slot
        self._actual = self._forecasts = Table({}, (0, 0))
        self._first_slots = range(0)  # of the forecasts
        self._error_sizes = {
            "none": 0.0,
            "temperature": parameters.temperature_error_k,
            "sun": parameters.sunshine_error,
            "wind": parameters.sunshine_error,
        }
        # The share of its size that an error has by lead time: none now, all a day ahead.
        lead_h = (np.arange(slots.count) + 0.5) * slots.length / HOUR
        self._growth = np.sqrt(
            np.expm1(-lead_h / _ERROR_GROWTH_H) / np.expm1(-24 / _ERROR_GROWTH_H)
        )

    def request(
        self, name: str, feed: str, error: Error, rule: Callable[[Columns], Floats] | None = None
    ) -> bool:
        """See `cosim.planning.Forecaster.request`."""
        if error not in self._error_sizes:
            raise ValueError(f"the error must be one of {', '.join(self._error_sizes)}")
        if self._context.feed(feed) is None:
            return False
        self._feeds.add(feed)
        self._rules[name] = rule or (lambda columns: columns[name])
        self._error_kinds[name] = error
        return True

    def actual(self, slot: int, rule: Callable[[Table], Iterable[Floats]]) -> Floats:
        """The results of a pure rule on what really happened in a slot that has begun."""
        column = self._column_of(slot)
        return self._actual.cached(rule, ())[:, column]

    def forecast(self, horizon: Horizon) -> Forecast:
        """Every requested quantity over the slots of a plan."""
        first = horizon.first_slot
        if first not in self._first_slots:
            values = read_only(self._make_forecasts(self._column_of(first)))
            columns = dict(zip(self._rules, values, strict=True))
            self._forecasts = Table(columns, values.shape[1:])
            self._first_slots = range(first, first + values.shape[1])
        return Forecast(self._forecasts, first - self._first_slots.start)

    def _make_forecasts(self, first: int) -> Floats:
        """By quantity, by first slot from this column of the truth on, and by slot."""
        slots = self._slots
        number = min(_FORECASTS_AT_ONCE, (_DAYS_AT_ONCE + 1) * slots.per_day - first)
        kinds = np.array(list(self._error_kinds.values()), str).reshape(-1, 1, 1)

        def ahead(table: Floats, first: int, count: int) -> Floats:
            windows: Floats = sliding_window_view(table, count, axis=1)
            return windows[:, first : first + number]

        values = ahead(self._truth, first, slots.count)
        if self._method == "persistence":
            yesterday = ahead(self._truth, first - slots.per_day, slots.per_day)
            repeated = yesterday[..., np.arange(slots.count) % slots.per_day]
            values = np.where(kinds == "none", values, repeated)
        elif self._method == "noisy":
            errors = ahead(self._errors, first, slots.count) * self._growth
            scaled = values * np.maximum(1 + errors, 0)
            values = np.where(kinds == "temperature", values + errors, scaled)
        return values

    def _column_of(self, slot: int) -> int:
        """The table of the truth holds some days, with one before them and a horizon after."""
        per_day = self._slots.per_day
        first = slot - slot % (_DAYS_AT_ONCE * per_day) - per_day
        if first != self._first_tabulated:
            self._first_tabulated = first
            self._tabulate(first, (_DAYS_AT_ONCE + 1) * per_day + self._slots.count)
        return slot - first

    def _tabulate(self, first: int, count: int) -> None:
        edges = self._slots.edges(first, count)
        columns: Columns = {}
        for name in sorted(self._feeds):
            columns |= sample_feed(name, edges, self._context)
        shape = len(self._rules), count
        self._truth = np.array([rule(columns) for rule in self._rules.values()]).reshape(shape)
        self._actual = Table(dict(zip(self._rules, self._truth, strict=True)), (count,))
        noise = dict(zip(_ERRORS, self._noise(first, count), strict=True))
        noise["none"] = np.zeros(count)
        errors = [self._error_sizes[kind] * noise[kind] for kind in self._error_kinds.values()]
        self._errors = np.array(errors).reshape(shape)

    def _noise(self, first: int, count: int) -> Floats:
        """Unit AR(1) noise by the time that is forecast, so that successive forecasts err alike."""
        per_day = self._slots.per_day
        days = range(first // per_day - 2, math.ceil((first + count) / per_day))
        epoch_day = self._slots.origin // DAY
        streams = (self._context.random("forecast", epoch_day + day) for day in days)
        white = np.hstack([stream.normal(size=(len(_ERRORS), per_day)) for stream in streams])
        kernel = np.exp(-np.arange(2 * per_day + 1) * 24 / per_day / _ERROR_CORRELATION_H)
        kernel /= np.sqrt(np.sum(kernel**2))
        return np.array([np.convolve(row, kernel, "valid")[:count] for row in white])
