"""The indicators of a run: as it goes on, and from its log."""

import copy
import functools
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from cosim.analysis.balances import (
    BalanceChecker,
    Residuals,
    closed_store_roles,
    negative_loss_warnings,
    unchecked_stores,
    unchecked_warning,
)
from cosim.analysis.columns import Columns, plug_in_records, plug_ins_of
from cosim.analysis.design_load import design_figures
from cosim.analysis.economics import Appraisal
from cosim.analysis.flows import Flow, flows_of
from cosim.analysis.indicators import indicators_of, yearly_figures
from cosim.analysis.settings import EconomicSettings, IndicatorSettings, check_warm_up
from cosim.analysis.totals import TOPICS, Integrator, RunTotals, Totals, merged
from cosim.errors import InputError, suggest
from cosim.inputs.tariff.feed import TariffFeed
from cosim.inputs.weather.feed import WeatherFeed
from cosim.kernel.engine import Batch, Engine
from cosim.log.file import LogFile
from cosim.log.records import Event, Header, Role, Segment
from cosim.log.thinning import matches
from cosim.plain import from_plain, stored_as, to_plain
from cosim.settings import parse_duration
from cosim.time import DAY

# How much may wait to be counted.
_MOST_BATCHES = 16
_MOST_VALUES = 300_000

_NAME_LENGTHS = {"month": len("2025-01"), "year": len("2025"), "run": 0}


@dataclass
class IndicatorState:
    """What a checkpoint holds of the indicators."""

    totals: RunTotals = field(default_factory=RunTotals, metadata=stored_as("books"))
    residuals: Residuals = field(default_factory=Residuals)


class LiveIndicators:
    """The indicators of one segment of a live run, which take in every step.

    Args:
        engine: Started, and at the step before the first batch.
        settings: The scenario's `indicators`.
        economics: The scenario's `economics`, if it has any.
    """

    def __init__(
        self, engine: Engine, settings: IndicatorSettings, economics: EconomicSettings | None
    ) -> None:
        self._settings = settings
        self._period = engine.boundary.period
        signals = engine.wiring.signals
        index = {signal.name: column for column, signal in enumerate(signals)}
        plug_ins = plug_in_records(engine.world.roles.values(), engine.descriptions)
        columns = Columns(index, signals, engine.descriptions, plug_ins)
        feed = engine.boundary.feeds.get("tariff")
        tariff = feed if isinstance(feed, TariffFeed) else None
        self._labels: dict[str, Any] = {"currency": tariff.currency} if tariff else {}
        if isinstance(weather := engine.boundary.feeds.get("weather"), WeatherFeed):
            self._labels["weather_synthetic"] = weather.synthetic
        models = [(name, d) for name, d in engine.descriptions if name not in engine.agents]
        self._unchecked = list(map(unchecked_warning, unchecked_stores(models)))
        # The engine's warnings outlast a fork that removes their cause.
        engine.warnings += _currency_warnings(tariff, economics) + self._unchecked
        self._appraisal = Appraisal(economics, columns) if economics else None
        self._design = design_figures(models, engine.boundary.site.mean_temperature_c)
        self._integrator = Integrator(columns, self._period, tariff, settings.warm_up)
        self._checker = BalanceChecker(engine, index)
        self._closed_stores = closed_store_roles(engine, (role.name for role in plug_ins))
        self._first_step = engine.step
        self._first_values = engine.values.tolist()
        self._state = IndicatorState()
        self._waiting: list[Batch] = []
        self._integrator.start(self._state.totals, self._first_step, self._first_values)

    def get_state(self) -> Any:
        """An `IndicatorState` as plain data."""
        self._catch_up()
        state = to_plain(self._state)
        if not self._state.totals.state.plug_ins:
            del state["books"]["carried"]["plug_ins"]  # as logs of release 0.2.0 have it
        return state

    def set_state(self, state: Any) -> None:
        """Go on from what `get_state` gave, in this segment or an earlier one, before any batch."""
        self._state = from_plain(IndicatorState, state)
        self._integrator.start(self._state.totals, self._first_step, self._first_values)

    def __deepcopy__(self, memo: object) -> "LiveIndicators":
        """A copy shares all that a batch does not change."""
        self._catch_up()
        twin = copy.copy(self)
        twin._waiting = []
        twin._state = from_plain(IndicatorState, to_plain(self._state))
        twin._integrator = copy.copy(self._integrator)
        twin._checker = copy.copy(self._checker)
        return twin

    def add(self, batch: Batch) -> None:
        """Take in the next steps.

        They wait until a figure is asked for, or enough have come. Several batches in a row find
        the CPU's caches warm, which takes a quarter off their cost.
        """
        self._waiting.append(batch)
        if (
            len(self._waiting) >= _MOST_BATCHES
            or len(self._waiting) * batch.rows.size >= _MOST_VALUES
        ):
            self._catch_up()

    def _catch_up(self) -> None:
        while self._waiting:
            batch = self._waiting.pop(0)
            events = [
                Event(e.time, e.phase, "", e.sender, e.message.topic, vars(e.message))
                for e in batch.messages
                if e.message.topic in TOPICS
            ]
            self._integrator.add(self._state.totals, batch.first_step, batch.rows, events)
            self._checker.add(self._state.residuals, batch)

    def summary(self) -> dict[str, Any]:
        """The indicators of the run so far, by summary key."""
        self._catch_up()
        totals = self._state.totals.overall(self._period.step)
        found = indicators_of(totals, self._settings, self._design)
        found |= yearly_figures(totals, found.get("cost_net"), self._appraisal)
        if residuals := self._state.residuals.settled.values():
            found["balance_error_kwh"] = max(map(abs, residuals))
        return dict(sorted((found | self._state.totals.identification | self._labels).items()))

    def warnings(self) -> list[str]:
        """Of stores that no balance checks, and of balances that fail to close so far."""
        self._catch_up()
        failed = self._checker.warnings(self._state.residuals)
        if self._closed_stores and not failed:
            totals = self._state.totals.overall(self._period.step)
            failed = negative_loss_warnings(totals, self._closed_stores)
        return self._unchecked + failed

    def payback_warnings(self, summary: dict[str, Any]) -> list[str]:
        """Of a payback that comes too late or never, given what `summary` gave."""
        return self._appraisal.warnings(summary) if self._appraisal else []


def _currency_warnings(tariff: TariffFeed | None, economics: EconomicSettings | None) -> list[str]:
    if not tariff or not economics or economics.currency in (None, tariff.currency):
        return []
    return [
        f"economics: the prices are in {economics.currency} and the tariff is in "
        f"{tariff.currency}. Capital and life-cycle cost take them one for one. "
        f"Give `economics.prices` and `economics.currency` in {tariff.currency}, or set "
        "`economics` to null."
    ]


@dataclass(frozen=True)
class LoggedIndicators:
    """All that a log's indicators follow from.

    Attributes:
        months: The totals of each month, named as 2025-01.
        identification: The summary's figures of the MPC's building model.
        settings: Of the last segment.
        appraisal: Of the last segment's plant, if it has `economics`.
        plug_ins: The roles that plug-ins bring, in any segment.
        design: The indicators that need no run, of the last segment's building and plant.
    """

    months: dict[str, Totals]
    identification: dict[str, float]
    settings: IndicatorSettings
    appraisal: Appraisal | None
    plug_ins: list[Role]
    design: dict[str, float] = field(default_factory=dict)

    @property
    def totals(self) -> Totals:
        """The totals of the whole run."""
        return functools.reduce(merged, self.months.values(), {})

    def table(self, by: str) -> dict[str, dict[str, float]]:
        """The indicators of each period, by the period's name.

        Raises:
            InputError: If `by` is none of "month", "year" and "run".
        """
        if by not in _NAME_LENGTHS:
            raise InputError(f"indicators cannot be by '{by}'. {suggest(str(by), _NAME_LENGTHS)}")
        periods: dict[str, Totals] = {}
        for month, totals in self.months.items():
            name = month[: _NAME_LENGTHS[by]] or "run"
            periods[name] = merged(periods.get(name, {}), totals)
        table = {}
        for name, totals in periods.items():
            found = indicators_of(totals, self.settings, self.design)
            if by != "month":
                found |= yearly_figures(totals, found.get("cost_net"), self.appraisal)
            if by == "run":
                found |= self.identification
            table[name] = dict(sorted(found.items()))
        return table

    def flows(self) -> list[Flow]:
        """The flows of electricity and heat over the whole run."""
        return flows_of(self.totals, self.plug_ins)


def read_indicators(
    log: LogFile, commits: int, warm_up: str | None = None, recount: bool = True
) -> LoggedIndicators:
    """Count a log's signals and events. If those are thinned, take the totals that it stored.

    Args:
        log: An open log.
        commits: How many of its commits to count, from the first.
        warm_up: A length such as "7d" to leave out, in place of the scenario's.
        recount: False takes the stored totals of any log, which is quicker.

    Raises:
        InputError: If the log is damaged, or the warm-up is no length, leaves nothing of the run,
            or differs from that of the stored totals.
    """
    length = None if warm_up is None else _parse_warm_up(warm_up, log)
    months: dict[str, Totals] = {}
    run = RunTotals()
    with log.reading():
        segments = log.header.segments
        stored = not recount or is_thinned(log.header) or _lacks_topics(log.header)
        if stored and length is not None and any(_settings(s).warm_up != length for s in segments):
            raise InputError(
                f"{log.path} is thinned, so it gives indicators only with the warm-up that it was "
                f"run with. Run it again with `--set indicators.warm_up={warm_up}`."
            )
        for run in _stored(log, commits) if stored else _recounted(log, commits, length):
            months |= run.recent
        last = log.header.segment_at(max(log.end_step(commits - 1) - 1, 0) if commits else 0)
        appraisal = None
        if (economics := last.scenario.get("economics")) is not None:
            appraisal = Appraisal(EconomicSettings(**economics), _columns(log, last))
        months = run.by_month(log.period.step, months)
        plug_ins = plug_ins_of(segments)
        design = design_figures(last.descriptions, last.site.mean_temperature_c)
        return LoggedIndicators(
            months, run.identification, _settings(last), appraisal, plug_ins, design
        )


def is_thinned(header: Header) -> bool:
    """Whether a log lacks some steps or some signals of its run."""
    kept = set(header.columns)
    signals = (signal for segment in header.segments for signal in segment.signals)
    return header.row_steps > 1 or any(signal.name not in kept for signal in signals)


def _lacks_topics(header: Header) -> bool:
    kept = [segment.scenario.get("record", {}).get("topics", ["*"]) for segment in header.segments]
    return not all(matches(topic, patterns) for topic in TOPICS for patterns in kept)


def _parse_warm_up(text: str, log: LogFile) -> int:
    try:
        length = parse_duration(text)
    except ValueError:
        raise InputError(f"the warm-up cannot be {text!r}: give a length such as 7d.") from None
    check_warm_up(length, log.period)
    return length


def _settings(segment: Segment) -> IndicatorSettings:
    return IndicatorSettings(**segment.scenario.get("indicators", {}))


def _columns(log: LogFile, segment: Segment) -> Columns:
    index = {name: column for column, name in enumerate(log.header.columns)}
    for signal in segment.signals:  # of a thinned log, whose rows are not read
        index.setdefault(signal.name, -1)
    return Columns(index, segment.signals, segment.descriptions, segment.roles)


def _stored(log: LogFile, commits: int) -> Iterator[RunTotals]:
    """The totals as the run stored them, often enough to show each month once it is complete."""
    header = log.header
    every = max(20 * DAY // (header.commit_steps * header.step), 1)
    for commit in reversed(range(commits - 1, -1, -every)):
        yield from_plain(IndicatorState, log.totals(commit)).totals


def _recounted(log: LogFile, commits: int, warm_up: int | None) -> Iterator[RunTotals]:
    """The totals after each commit, counted anew from its rows."""
    header = log.header
    run = RunTotals()
    current = None
    for commit in range(commits):
        first = commit * header.commit_steps
        end = log.end_step(commit)
        rows = log.rows(commit)
        events = log.events(commit, *TOPICS)
        forks = {s.first_step for s in header.segments if first < s.first_step < end}
        for start, stop in pairwise([first, *sorted(forks), end]):
            if (segment := header.segment_at(start)) is not current:
                current = segment
                integrator = _started_integrator(log, segment, run, warm_up)
            integrator.add(run, start, rows[start - first : stop - first], events)
        yield run


def _started_integrator(
    log: LogFile, segment: Segment, run: RunTotals, warm_up: int | None
) -> Integrator:
    tariff = from_plain(TariffFeed, segment.feeds["tariff"]) if "tariff" in segment.feeds else None
    length = _settings(segment).warm_up if warm_up is None else warm_up
    integrator = Integrator(_columns(log, segment), log.period, tariff, length)
    values = [segment.initial.get(name, 0.0) for name in log.header.columns]
    integrator.start(run, segment.first_step, values)
    return integrator
