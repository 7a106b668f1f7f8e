"""The running totals of a live run, from which its summary is made."""

import copy
from dataclasses import dataclass, field
from typing import Any

from cosim.analysis.balances import Audit, Residuals
from cosim.analysis.books import TOPICS, Bookkeeper, Books, Note
from cosim.analysis.columns import Columns
from cosim.analysis.economics import Appraisal
from cosim.analysis.indicators import indicators_of, yearly_figures
from cosim.analysis.settings import EconomicSettings, IndicatorSettings
from cosim.inputs.tariff.feed import TariffFeed
from cosim.inputs.weather.feed import WeatherFeed
from cosim.kernel.engine import Batch, Engine
from cosim.plain import from_plain, to_plain

_MOST_WAITING = 300_000  # values


@dataclass
class LedgerState:
    books: Books = field(default_factory=Books)
    residuals: Residuals = field(default_factory=Residuals)

    def plain(self) -> dict[str, Any]:
        """As `to_plain`, but quicker. A tally is replaced and never changed, so it is shared."""
        books, account = self.books, self.books.account
        months = {name: dict(vars(month)) for name, month in account.months.items()}
        return {
            "books": {
                "earlier": books.earlier,
                "recent": dict(books.recent),
                "account": {
                    k: months if k == "months" else to_plain(v) for k, v in vars(account).items()
                },
                "carried": to_plain(books.carried),
                "identification": dict(books.identification),
            },
            "residuals": {name: dict(own) for name, own in vars(self.residuals).items()},
        }


class LiveIndicators:
    """Takes each batch of a started engine, at full resolution."""

    def __init__(
        self, engine: Engine, settings: IndicatorSettings, economics: EconomicSettings | None
    ) -> None:
        self._settings = settings
        self._period, feeds = engine.boundary.period, engine.boundary.feeds
        signals = engine.wiring.signals
        index = {signal.name: column for column, signal in enumerate(signals)}
        columns = Columns(index, signals, engine.descriptions)
        feed, weather = feeds.get("tariff"), feeds.get("weather")
        tariff = feed if isinstance(feed, TariffFeed) else None
        self._keeper = Bookkeeper(columns, self._period, tariff, self._settings.warm_up)
        self._appraisal = Appraisal(economics, columns) if economics else None
        self._labels: dict[str, Any] = {"currency": tariff.currency} if tariff else {}
        if isinstance(weather, WeatherFeed):
            self._labels["weather_synthetic"] = weather.synthetic
        if tariff and economics and economics.currency not in (None, tariff.currency):
            engine.warnings.append(
                f"economics: the prices are in {economics.currency} and the tariff is in "
                f"{tariff.currency}. Capital and life-cycle cost take them one for one. "
                f"Give `economics.prices` and `economics.currency` in {tariff.currency}, or set "
                "`economics` to null."
            )
        self._audit = Audit(engine, index)
        self._opening = engine.step, engine.values.tolist()
        self._state = LedgerState()
        self._waiting: list[Batch] = []
        self._keeper.take_over(self._state.books, *self._opening)

    def get_state(self) -> Any:
        self._catch_up()
        return self._state.plain()

    def set_state(self, state: Any) -> None:
        """Before the first batch."""
        self._state = from_plain(LedgerState, state)
        self._keeper.take_over(self._state.books, *self._opening)

    def __deepcopy__(self, memo: object) -> "LiveIndicators":
        """Only the totals change, so a copy shares the rest."""
        self._catch_up()
        twin = copy.copy(self)
        twin._state = from_plain(LedgerState, self._state.plain())
        twin._audit, twin._waiting = copy.copy(self._audit), []
        return twin

    def add(self, batch: Batch) -> None:
        """Batches wait until they are asked for: several in a row find the CPU's caches warm."""
        self._waiting.append(batch)
        if len(self._waiting) * batch.rows.size >= _MOST_WAITING or len(self._waiting) >= 16:
            self._catch_up()

    def _catch_up(self) -> None:
        while self._waiting:
            self._enter(self._waiting.pop(0))

    def _enter(self, batch: Batch) -> None:
        notes = [
            Note(envelope.time, envelope.message.topic, vars(envelope.message))
            for envelope in batch.messages
            if envelope.message.topic in TOPICS
        ]
        self._keeper.add(self._state.books, batch.first_step, batch.rows, notes)
        self._audit.add(self._state.residuals, batch)

    def summary(self) -> dict[str, Any]:
        self._catch_up()
        books = self._state.books
        tally = books.total(self._period.step)
        found = indicators_of(tally, self._settings)
        found |= yearly_figures(tally, found.get("cost_net"), self._appraisal)
        if residuals := self._state.residuals.settled.values():
            found["balance_error_kwh"] = max(map(abs, residuals))
        return dict(sorted((found | books.identification | self._labels).items()))
