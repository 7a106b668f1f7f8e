"""From a segment in a log to one that can run, as it was or with changed settings.

Its inputs come from the log wherever they still can.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from cosim.errors import InputError
from cosim.inputs.history import HISTORY, History
from cosim.inputs.meter import MeterFeed
from cosim.inputs.series import SeriesFeed
from cosim.inputs.tables.settings import MeterFile, TableFile
from cosim.inputs.tables.zones import zone_name
from cosim.inputs.tariff.feed import TariffFeed, load_tariff
from cosim.inputs.weather.feed import WeatherFeed
from cosim.inputs.weather.source import load_weather
from cosim.kernel.engine import BoundaryConditions
from cosim.kernel.feed import Feed
from cosim.log.documents import decode, encode
from cosim.log.file import LogFile
from cosim.log.records import Segment
from cosim.plain import from_plain
from cosim.replay.files import LoggedScenario, TrustedFiles
from cosim.replay.playback import AgentPlayback
from cosim.runner.segment import SegmentSetup, versions
from cosim.scenario.assembly import earlier_logs, load_model_file, read_history
from cosim.scenario.document import Document
from cosim.scenario.layers import Overrides, apply_overrides
from cosim.scenario.scenario import Scenario, check_document
from cosim.scenario.validation import blame, without_nulls
from cosim.site import Site
from cosim.time import HOUR, Period, to_local

_FEEDS: dict[str, type[Feed]] = {"weather": WeatherFeed, "tariff": TariffFeed}


def logged_setup(log: LogFile, segment: Segment, trusted: TrustedFiles) -> SegmentSetup:
    """From the log and the supplied files alone."""
    stored = LoggedScenario(segment, trusted)
    document = Document(stored.data, {(): str(log.path)})
    scenario = live_scenario(document, stored, segment, segment.played)
    playback = AgentPlayback(log, segment, segment.played) if segment.played else None
    boundary = logged_boundary_conditions(log, segment)
    return SegmentSetup(
        segment.first_step,
        scenario,
        boundary,
        segment.scenario,
        segment.files,
        playback,
        segment.recent_events,
    )


def logged_boundary_conditions(log: LogFile, segment: Segment) -> BoundaryConditions:
    with rerunning(log):
        feeds = {name: _feed_of(name, data) for name, data in segment.feeds.items()}
    return BoundaryConditions(log.header.period_of(segment), Site(**vars(segment.site)), feeds)


def _feed_of(name: str, data: dict[str, Any]) -> Feed:
    if name.endswith(HISTORY):
        return from_plain(History, data)
    if name in _FEEDS:
        return from_plain(_FEEDS[name], data)
    return from_plain(SeriesFeed, data) if "signals" in data else from_plain(MeterFeed, data)


@contextmanager
def rerunning(log: LogFile) -> Iterator[None]:
    """Blame another release, if one wrote the log, for a state that this one cannot rebuild."""
    theirs = log.header.segments[-1].versions.get("zeb-cosim")
    try:
        with log.reading():
            yield
    except InputError as error:
        if theirs in (None, versions().get("zeb-cosim")):
            raise
        raise InputError(
            f"this release reads {log.path}, but cannot run on from it ({error.__cause__!r:.100}). "
            f"Install zeb-cosim {theirs}, which wrote it."
        ) from error


def live_scenario(
    document: Document, stored: LoggedScenario, segment: Segment, played: Collection[str]
) -> Scenario:
    """Validate a logged scenario, less the agents that are played back and so need no code."""
    data = dict(document.data)
    if isinstance(data.get("agents"), dict):
        data["agents"] = {name: own for name, own in data["agents"].items() if name not in played}
    for section in ("models", "agents"):
        entries = data.get(section)
        for name, entry in entries.items() if isinstance(entries, dict) else ():
            if section == "models" and name in segment.feeds and isinstance(entry, dict):
                entry = {key: value for key, value in entry.items() if key != "file"}
            if name + HISTORY in segment.feeds and isinstance(entry, dict):
                entry = {key: value for key, value in entry.items() if key != "learn_from"}
            stored.require_files(entry, (section, name))
    return check_document(Document(data, document.places), "scenario")


def revised_setup(
    log: LogFile,
    segment: Segment,
    overrides: Overrides,
    trusted: TrustedFiles,
    played: Collection[str],
) -> SegmentSetup:
    stored = LoggedScenario(segment, trusted)
    document = apply_overrides(Document(stored.data, {(): str(log.path)}), overrides)
    changed = decode(encode(without_nulls(document.data)))
    played = [name for name in played if name in changed.get("agents", {})]
    for name in played:
        if changed["agents"][name] != stored.data["agents"][name]:
            raise InputError(f"agents.{name} is played back, so its settings cannot change.")
    scenario = live_scenario(document, stored, segment, played)
    if "economics" in changed:  # a plug-in's price goes with its model
        changed["economics"] = decode(encode(scenario.data["economics"]))
    boundary = _Inputs(scenario, stored, changed, logged_boundary_conditions(log, segment)).revise()
    data, files = stored.as_logged(changed)
    if played:
        check_same_clock(boundary.period, log, "a playback")
    playback = AgentPlayback(log, segment, played) if played else None
    return SegmentSetup(
        segment.first_step, scenario, boundary, data, files, playback, segment.recent_events
    )


def check_same_clock(period: Period, log: LogFile, what: str) -> None:
    clock = period.start, period.step, zone_name(period.zone)
    if clock != (log.header.start, log.header.step, log.header.timezone):
        raise InputError(
            f"{what} keeps time.start, time.step and time.timezone. Leave them, or make a new run."
        )


class _Inputs:
    def __init__(
        self,
        scenario: Scenario,
        stored: LoggedScenario,
        changed: dict[str, Any],
        old: BoundaryConditions,
    ) -> None:
        self._scenario = scenario
        self._stored = stored
        self._changed = changed
        self._old = old

    def revise(self) -> BoundaryConditions:
        scenario = self._scenario
        old = self._old
        settings = scenario.settings
        document = scenario.document
        offset = to_local(old.period.start, old.period.zone).utcoffset()
        with blame(document, "time"):
            period = settings.time.period(offset.total_seconds() * 1e6 / HOUR if offset else 0.0)
        stated = settings.time.timezone is not None
        covered = old.period.start <= period.start and period.end <= old.period.end
        covered = covered and self._same("time", "timezone")
        feeds: dict[str, Feed] = {}
        site = replace(Site(), **settings.site.model_dump(exclude_none=True))
        if weather := self._weather():
            with blame(document, "weather"):
                feeds["weather"] = weather.for_period(period)
                site = weather.site
        if settings.tariff and covered and self._same("tariff"):
            feeds["tariff"] = old.feeds["tariff"]
        elif settings.tariff:
            self._stored.require_files(self._changed["tariff"], ("tariff",))
            with blame(document, "tariff"):
                feeds["tariff"] = load_tariff(settings.tariff, period, stated)
        # A series may count its time from the start, and is interpolated step by step.
        same_steps = (period.start, period.step) == (old.period.start, old.period.step)
        for name, entry in sorted(scenario.models.items()):
            if not isinstance(keys := getattr(entry, "parameters", None), MeterFile | TableFile):
                continue
            fits = covered and (same_steps or isinstance(keys, MeterFile))
            if fits and self._same("models", name):
                feeds[name] = old.feeds[name]
                continue
            self._stored.require_files(self._changed["models"][name], ("models", name))
            with blame(document, "models", name):
                feeds[name] = load_model_file(keys, period, stated)
        for name in earlier_logs(scenario):
            if self._same("agents", name, "learn_from") and name + HISTORY in old.feeds:
                feeds[name + HISTORY] = old.feeds[name + HISTORY]
                continue
            self._stored.require_files(self._changed["agents"][name], ("agents", name))
            feeds[name + HISTORY] = read_history(scenario, name)
        return BoundaryConditions(period, site, feeds)

    def _weather(self) -> WeatherFeed | None:
        settings = self._scenario.settings
        logged = self._old.feeds.get("weather")
        if settings.weather is None:
            return None
        same = self._same("weather") and self._same("site")
        if (
            isinstance(logged, WeatherFeed)
            and same
            and (self._same("seed") or not logged.synthetic)
        ):
            return logged
        self._stored.require_files(self._changed["weather"], ("weather",))
        with blame(self._scenario.document, "weather"):
            return load_weather(
                settings.weather, settings.site, settings.seed, settings.time.timezone
            )

    def _same(self, *key: str) -> bool:
        before: Any = self._stored.data
        after: Any = self._changed
        for name in key:
            before = (before or {}).get(name)
            after = (after or {}).get(name)
        return bool(before == after)
