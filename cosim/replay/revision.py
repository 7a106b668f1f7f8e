"""A logged segment with changed settings. Inputs come from the log wherever they still can."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from cosim.errors import InputError
from cosim.inputs.history import HISTORY
from cosim.inputs.meter import load_meter
from cosim.inputs.tables.settings import MeterFile
from cosim.inputs.tables.zones import zone_name
from cosim.inputs.tariff.feed import load_tariff
from cosim.inputs.weather.feed import WeatherFeed
from cosim.inputs.weather.source import load_weather
from cosim.kernel.engine import BoundaryConditions
from cosim.kernel.feed import Feed
from cosim.log.documents import decode, encode
from cosim.log.file import LogFile
from cosim.log.records import Segment
from cosim.replay.files import Sealed, Supply
from cosim.replay.playback import Player
from cosim.runner.segment import SegmentSetup, live_scenario, logged_boundary_conditions
from cosim.scenario.assembly import earlier_logs, read_history
from cosim.scenario.document import Document
from cosim.scenario.layers import Overrides, apply_overrides
from cosim.scenario.scenario import Scenario
from cosim.scenario.validation import blame, without_nulls
from cosim.site import Site
from cosim.time import HOUR, Period, to_local


def revised_setup(
    log: LogFile, segment: Segment, overrides: Overrides, supply: Supply, played: Collection[str]
) -> SegmentSetup:
    sealed = Sealed(segment, supply)
    document = apply_overrides(Document(sealed.data, {(): str(log.path)}), overrides)
    changed = decode(encode(without_nulls(document.data)))
    played = [name for name in played if name in changed.get("agents", {})]
    for name in played:
        if changed["agents"][name] != sealed.data["agents"][name]:
            raise InputError(f"agents.{name} is played back, so its settings cannot change.")
    scenario = live_scenario(document, sealed, segment, played)
    boundary = _Inputs(scenario, sealed, changed, logged_boundary_conditions(log, segment)).revise()
    data, files = sealed.unseal(changed)
    if played:
        check_same_clock(boundary.period, log, "a playback")
    player = Player(log, segment, played) if played else None
    return SegmentSetup(
        segment.first_step, scenario, boundary, data, files, player, segment.recent_events
    )


def check_same_clock(period: Period, log: LogFile, what: str) -> None:
    clock = period.start, period.step, zone_name(period.zone)
    if clock != (log.header.start, log.header.step, log.header.timezone):
        raise InputError(
            f"{what} keeps time.start, time.step and time.timezone. Leave them, or make a new run."
        )


class _Inputs:
    def __init__(
        self, scenario: Scenario, sealed: Sealed, changed: dict[str, Any], old: BoundaryConditions
    ) -> None:
        self._scenario, self._sealed, self._changed, self._old = scenario, sealed, changed, old

    def revise(self) -> BoundaryConditions:
        scenario, old = self._scenario, self._old
        settings, document = scenario.settings, scenario.document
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
                feeds["weather"], site = weather.for_period(period), weather.site
        if settings.tariff and covered and self._same("tariff"):
            feeds["tariff"] = old.feeds["tariff"]
        elif settings.tariff:
            self._sealed.demand(self._changed["tariff"], ("tariff",))
            with blame(document, "tariff"):
                feeds["tariff"] = load_tariff(settings.tariff, period, stated)
        for name, entry in sorted(scenario.models.items()):
            if not isinstance(meter := getattr(entry, "parameters", None), MeterFile):
                continue
            if covered and self._same("models", name):
                feeds[name] = old.feeds[name]
                continue
            self._sealed.demand(self._changed["models"][name], ("models", name))
            with blame(document, "models", name):
                feeds[name] = load_meter(meter, period, stated)
        for name in earlier_logs(scenario):
            if self._same("agents", name, "learn_from") and name + HISTORY in old.feeds:
                feeds[name + HISTORY] = old.feeds[name + HISTORY]
                continue
            self._sealed.demand(self._changed["agents"][name], ("agents", name))
            feeds[name + HISTORY] = read_history(scenario, name)
        return BoundaryConditions(period, site, feeds)

    def _weather(self) -> WeatherFeed | None:
        settings, logged = self._scenario.settings, self._old.feeds.get("weather")
        if settings.weather is None:
            return None
        same = self._same("weather") and self._same("site")
        if (
            isinstance(logged, WeatherFeed)
            and same
            and (self._same("seed") or not logged.synthetic)
        ):
            return logged
        self._sealed.demand(self._changed["weather"], ("weather",))
        with blame(self._scenario.document, "weather"):
            return load_weather(
                settings.weather, settings.site, settings.seed, settings.time.timezone
            )

    def _same(self, *key: str) -> bool:
        before: Any = self._sealed.data
        after: Any = self._changed
        for name in key:
            before, after = (before or {}).get(name), (after or {}).get(name)
        return bool(before == after)
