"""Forecasts of the weather, the prices and the measured series."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cosim import Context, Floats, Instants
from cosim.feeds import TariffFeed
from cosim.planning import Prices
from cosim.time import SECOND

from .horizon import Horizon, Slots, read_only
from .noise import Error as Error
from .noise import Noise
from .parameters import SupervisorParameters
from .persistence import DAYS_REMEMBERED, dull_day_share, mean_of_past_days, quantile_to_plan_for

Columns = dict[str, Floats]

_DAYS_AT_ONCE = 8
_FORECASTS_AT_ONCE = 24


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
    return _sample(name, context.feed(name), edges)


def _sample(name: str, feed: Any, edges: Instants) -> Columns:
    rows = feed.sample(edges)
    return {f"{name}.{port.name}": rows[:, index] for index, port in enumerate(feed.ports)}


def is_recorded(name: str, instants: Instants, context: Context) -> NDArray[np.bool_]:
    """Whether a feed has a past at some instants. Before its file begins, it shows the future."""
    ask = getattr(context.feed(name), "is_recorded", None)
    return np.asarray(ask(instants) if ask else instants >= context.period.start)


class _Request(NamedTuple):
    feed: str
    error: Error
    rule: Callable[[Columns], Floats]


class FeedForecaster:
    """Makes forecasts from the feeds' true values. It is the blocks' `Forecaster`.

    A slot's forecast is made as the slot begins, and serves every plan in it.
    """

    def __init__(self, parameters: SupervisorParameters, slots: Slots, context: Context) -> None:
        self._method = parameters.forecast
        self._slots = slots
        self._context = context
        self._noise = Noise(parameters, slots, context)
        self._requests: dict[str, _Request] = {}
        self._days_before = DAYS_REMEMBERED if self._method == "persistence" else 1
        self._first_tabulated: int | None = None  # running number of a slot
        self._edges: Instants = np.empty(0, np.int64)  # of the tabulated slots
        self._signals: Columns = {}  # of the feeds, in those slots
        self._recorded: dict[str, NDArray[np.bool_]] = {}  # by feed: the slots that are a past
        self._unit_noise: dict[Error, Floats] = {}
        self._actual = self._forecasts = Table({}, (0, 0))
        self._first_slots = range(0)  # of the forecasts

    def request(
        self, name: str, feed: str, error: Error, rule: Callable[[Columns], Floats] | None = None
    ) -> bool:
        """See `cosim.planning.Forecaster.request`."""
        if error not in self._noise.by_lead:
            raise ValueError(f"the error must be one of {', '.join(self._noise.by_lead)}")
        if self._context.feed(feed) is None:
            return False
        self._requests[name] = _Request(feed, error, rule or (lambda columns: columns[name]))
        return True

    def actual(self, slot: int, rule: Callable[[Table], Iterable[Floats]]) -> Floats:
        """The results of a pure rule on what happened in a slot, or its forecast until it ends."""
        if slot == self._slots.number(self._context.now):
            return self._forecast_from(slot).cached(rule)[:, 0]
        column = self._column_of(slot)
        return self._actual.cached(rule, ())[:, column]

    def forecast(self, horizon: Horizon) -> Forecast:
        """Every requested quantity over the slots of a plan."""
        return self._forecast_from(horizon.first_slot)

    def hedged(self, forecast: Forecast, horizon: Horizon, prices: Prices) -> Columns:
        """With only the past to go by: the sun's yields, lowered as far as the prices advise."""
        if self._method != "persistence" or (quantile := quantile_to_plan_for(prices)) == 0.5:
            return {}
        now = self._column_of(horizon.first_slot)
        past = slice(now - DAYS_REMEMBERED * self._slots.per_day, now)
        lowered = {}
        for name, request in self._requests.items():
            if request.error == "sun" and name.endswith(".available_kw"):
                days = self._actual.columns[name][past].reshape(DAYS_REMEMBERED, -1)
                is_whole = self._recorded[request.feed][past].reshape(days.shape).all(axis=1)
                lowered[name] = forecast[name] * dull_day_share(
                    days[is_whole].sum(axis=1), quantile
                )
        return lowered

    def _forecast_from(self, first: int) -> Forecast:
        if first not in self._first_slots:
            column = self._column_of(first)
            end = (self._days_before + _DAYS_AT_ONCE) * self._slots.per_day
            firsts = np.arange(column, min(column + _FORECASTS_AT_ONCE, end))
            columns = {name: self._predict(name, firsts) for name in self._requests}
            if self._method != "perfect":
                columns |= self._as_published(firsts)
            shape = len(firsts), self._slots.count
            self._forecasts = Table({n: read_only(v) for n, v in columns.items()}, shape)
            self._first_slots = range(first, first + len(firsts))
        return Forecast(self._forecasts, first - self._first_slots.start)

    def _predict(self, name: str, firsts: Instants) -> Floats:
        """One quantity: a row of slots from each of these tabulated columns on."""
        slots = self._slots
        feed, error, rule = self._requests[name]
        truth = self._actual.columns[name]

        def ahead(values: Floats) -> Floats:
            return sliding_window_view(values, slots.count)[firsts[0] : firsts[-1] + 1]

        if self._method == "perfect" or error == "none":
            return ahead(truth)
        if self._method == "noisy":
            errors = ahead(self._unit_noise[error]) * self._noise.by_lead[error]
            if error == "temperature":
                return ahead(truth) + errors
            return ahead(truth) * np.maximum(1 + errors, 0)
        days = DAYS_REMEMBERED if error == "sun" else 1
        day = mean_of_past_days(truth, self._recorded[feed], firsts, slots.per_day, days)
        if np.isnan(day).any():
            # On a file's first day, there is only the last slot to go by, or the first reading.
            at_start = rule(self._sample_all(self._context.period.start + np.array([0, SECOND])))
            latest = np.where(self._recorded[feed][firsts - 1], truth[firsts - 1], at_start)
            day = np.where(np.isnan(day), latest[:, None], day)
        return day[:, np.arange(slots.count) % slots.per_day]

    def _as_published(self, firsts: Instants) -> Columns:
        """The quantities that follow from the tariff, if some of it appears only a day ahead."""
        tariff = self._context.feed("tariff")
        zone = self._context.period.zone
        edges = self._edges
        count = self._slots.count
        rules = {name: r.rule for name, r in self._requests.items() if r.feed == "tariff"}
        if not isinstance(tariff, TariffFeed) or not any(tariff.known_until(edges.item(0), zone)):
            return {}
        rows: dict[str, list[Floats]] = {name: [] for name in rules}
        for ends, group in groupby(firsts, lambda f: tariff.known_until(edges.item(f), zone)):
            alike = list(group)
            own_edges = edges[alike[0] : alike[-1] + count + 1]
            known = tariff.as_known(ends, own_edges.item(0), own_edges.item(-1))
            signals = {n: v[alike[0] : alike[-1] + count] for n, v in self._signals.items()}
            signals |= _sample("tariff", known, own_edges)
            for name, rule in rules.items():
                rows[name].append(sliding_window_view(rule(signals), count))
        return {name: np.concatenate(parts) for name, parts in rows.items()}

    def _column_of(self, slot: int) -> int:
        """The table of the truth holds some days, with their past and a horizon after them."""
        per_day = self._slots.per_day
        first = slot - slot % (_DAYS_AT_ONCE * per_day) - self._days_before * per_day
        if first != self._first_tabulated:
            self._first_tabulated = first
            self._tabulate(first, (self._days_before + _DAYS_AT_ONCE) * per_day + self._slots.count)
        return slot - first

    def _tabulate(self, first: int, count: int) -> None:
        self._edges = self._slots.edges(first, count)
        self._signals = self._sample_all(self._edges)
        truth = {n: np.asarray(r.rule(self._signals), float) for n, r in self._requests.items()}
        self._actual = Table(truth, (count,))
        if self._method == "noisy":
            self._unit_noise = self._noise.unit(first, count)
        elif self._method == "persistence":
            feeds = {request.feed for request in self._requests.values()}
            self._recorded = {f: is_recorded(f, self._edges[:-1], self._context) for f in feeds}

    def _sample_all(self, edges: Instants) -> Columns:
        signals: Columns = {}
        for name in sorted({request.feed for request in self._requests.values()}):
            signals |= sample_feed(name, edges, self._context)
        return signals
