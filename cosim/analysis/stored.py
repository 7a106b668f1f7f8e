"""The indicators of a stored log, by month, by year or for the whole run."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from cosim.analysis.books import TOPICS, Bookkeeper, Books, Note
from cosim.analysis.columns import Columns
from cosim.analysis.economics import Appraisal
from cosim.analysis.flows import Flow, flows_of
from cosim.analysis.indicators import indicators_of, yearly_figures
from cosim.analysis.live import LedgerState
from cosim.analysis.settings import EconomicSettings, IndicatorSettings, check_warm_up
from cosim.analysis.tally import Tally, merged
from cosim.errors import InputError, suggest
from cosim.inputs.tariff.feed import TariffFeed
from cosim.log.file import LogFile
from cosim.log.records import Segment
from cosim.log.thinning import matches
from cosim.plain import from_plain
from cosim.settings import parse_duration
from cosim.time import DAY

_NAME_LENGTHS = {"month": len("2025-01"), "year": len("2025"), "run": 0}


@dataclass(frozen=True)
class Accounts:
    """All that a log's indicators follow from."""

    months: dict[str, Tally]
    identification: dict[str, float]
    settings: IndicatorSettings
    appraisal: Appraisal | None

    def table(self, by: str) -> dict[str, dict[str, float]]:
        """The indicators of each period, by its name."""
        if by not in _NAME_LENGTHS:
            raise InputError(f"indicators cannot be by '{by}'. {suggest(str(by), _NAME_LENGTHS)}")
        tallies: dict[str, Tally] = {}
        for month, tally in self.months.items():
            name = month[: _NAME_LENGTHS[by]] or "run"
            tallies[name] = merged(tallies.get(name, {}), tally)
        table = {}
        for name, tally in tallies.items():
            found = indicators_of(tally, self.settings)
            if by != "month":
                found |= yearly_figures(tally, found.get("cost_net"), self.appraisal)
            table[name] = dict(
                sorted((found | (self.identification if by == "run" else {})).items())
            )
        return table

    def flows(self) -> list[Flow]:
        return flows_of(functools.reduce(merged, self.months.values(), {}))


def read_accounts(
    log: LogFile, commits: int, warm_up: str | None = None, recount: bool = True
) -> Accounts:
    """From the signals and events of the first commits; if those are thinned, from the totals.

    Without `recount` it is always from the totals, which is quicker.
    """
    length = None if warm_up is None else _parse_warm_up(warm_up, log)
    months: dict[str, Tally] = {}
    books = Books()
    with log.reading():
        segments, thinned = log.header.segments, not recount or _is_thinned(log)
        if thinned and length is not None and any(_settings(g).warm_up != length for g in segments):
            raise InputError(
                f"{log.path} is thinned, so it gives indicators only with the warm-up that it was "
                f"run with. Run it again with `--set indicators.warm_up={warm_up}`."
            )
        for books in _kept(log, commits) if thinned else _recounted(log, commits, length):
            months |= books.recent
        last = log.header.segment_at(max(log.end_step(commits - 1) - 1, 0) if commits else 0)
        appraisal = None
        if (economics := last.scenario.get("economics")) is not None:
            appraisal = Appraisal(EconomicSettings(**economics), _columns(log, last))
        months = books.months(log.period.step, months)
        return Accounts(months, books.identification, _settings(last), appraisal)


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
    return Columns(index, segment.signals, segment.descriptions)


def _is_thinned(log: LogFile) -> bool:
    header, kept = log.header, set(log.header.columns)
    topics = [
        segment.scenario.get("record", {}).get("topics", ["*"]) for segment in header.segments
    ]
    return (
        header.row_steps > 1
        or any(signal.name not in kept for segment in header.segments for signal in segment.signals)
        or not all(matches(topic, patterns) for topic in TOPICS for patterns in topics)
    )


def _kept(log: LogFile, commits: int) -> Iterator[Books]:
    """The books as the run kept them, often enough to show each month once it is complete."""
    header = log.header
    every = max(20 * DAY // (header.commit_steps * header.step), 1)
    for commit in reversed(range(commits - 1, -1, -every)):
        yield from_plain(LedgerState, log.totals(commit)).books


def _recounted(log: LogFile, commits: int, warm_up: int | None) -> Iterator[Books]:
    """The books after each commit, kept anew from its rows."""
    header, books, current = log.header, Books(), None
    for commit in range(commits):
        first, end = commit * header.commit_steps, log.end_step(commit)
        rows = log.rows(commit)
        notes = [Note(e.time, e.topic, e.payload) for e in log.events(commit, *TOPICS)]
        forks = {
            segment.first_step for segment in header.segments if first < segment.first_step < end
        }
        for start, stop in pairwise([first, *sorted(forks), end]):
            if (segment := header.segment_at(start)) is not current:
                current, keeper = segment, _keeper(log, segment, books, warm_up)
            keeper.add(books, start, rows[start - first : stop - first], notes)
        yield books


def _keeper(log: LogFile, segment: Segment, books: Books, warm_up: int | None) -> Bookkeeper:
    tariff = from_plain(TariffFeed, segment.feeds["tariff"]) if "tariff" in segment.feeds else None
    length = _settings(segment).warm_up if warm_up is None else warm_up
    keeper = Bookkeeper(_columns(log, segment), log.period, tariff, length)
    values = [segment.initial.get(name, 0.0) for name in log.header.columns]
    keeper.take_over(books, segment.first_step, values)
    return keeper
