"""A log's messages: marks for the time explorer, and plans for the hour picker."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cosim.log.file import LogFile
from cosim.log.records import CORRECTION, FALLBACK, PLAN, Event
from cosim.plain import Floats
from cosim.report import colours
from cosim.report.packing import pack
from cosim.report.tracks import Track
from cosim.report.wording import general, setting_text
from cosim.time import SECOND, Period, to_local

MOST_SLOTS = 500_000
"""Two years of hourly plans. Beyond that every second plan goes, as often as it takes."""

_MOST_MARKS = 50_000  # in a lane
_MOST_LANES = 12
_UNMARKED = {"programme", "foresight", "foresight_request", "building_identified"}
_UNMARKED |= {"past_week", "presence_changed", "appliance_requested", "ev_trips"}
_LANES = {
    "No plan": "#c0392b",
    "Fork": colours.INK,
    "EV": colours.DEVICES["ev"],
    "Appliance": colours.DEVICES["household"],
    "Legionella": colours.DEVICES["hot_water"],
    "Correction": colours.DEVICES["heat_pump"],
}


@dataclass(frozen=True)
class LoggedPlan:
    """A plan, with a row of `values` for each planned track; or with no slots, a fallback."""

    time: int
    text: str
    edges: Floats  # seconds after `time`
    values: Floats


@dataclass
class Messages:
    """What a page keeps of a log's messages."""

    planned: dict[str, Track]
    lanes: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    plans: list[LoggedPlan] = field(default_factory=list)
    stride: int = 1  # of the plans that are kept
    unmarked: int = 0
    missed: Counter[str] = field(default_factory=Counter)  # plans, by the limit that they missed
    failed_disinfections: int = 0
    _seen: int = 0
    _slots: int = 0

    def mark(self, lane: str, time: int, text: str) -> None:
        """Put a mark in a lane, or count it as unmarked if there is no room."""
        has_room = lane in self.lanes or lane in _LANES or len(self.lanes) < _MOST_LANES
        if has_room and len(marks := self.lanes.setdefault(lane, [])) < _MOST_MARKS:
            marks.append((time, text[:200]))
        else:
            self.unmarked += 1

    def take(self, event: Event, period: Period) -> None:
        """Keep what the page shows of the next message."""
        try:
            if event.topic in (PLAN, FALLBACK):
                self._keep_plan(event)
            if mark := _mark_of(event, period):
                self.mark(mark[0], event.time, mark[1])
            if event.topic == "legionella_cycle":
                self.failed_disinfections += not event.payload["reached"]
        except (LookupError, TypeError, ValueError):  # a user's message, named like one of ours
            self.mark(event.topic, event.time, _plain_text(event))

    def _keep_plan(self, event: Event) -> None:
        self.missed.update(list(event.payload.get("missed", ())))
        if self._seen % self.stride == 0:
            self.plans.append(_plan_of(event, list(self.planned.values())))
            self._slots += len(self.plans[-1].edges)
        self._seen += 1
        if self._slots > MOST_SLOTS:
            self.plans = self.plans[::2]
            self.stride = 2 * self.stride
            self._slots = sum(len(plan.edges) for plan in self.plans)

    def lanes_data(self, start: int) -> list[dict[str, Any]]:
        """The lanes for the page's scripts, with times that count from `start`."""
        names = [name for name in _LANES | self.lanes if name in self.lanes]
        return [
            {"name": name, "colour": _LANES.get(name, colours.MUTED)}
            | _timed(self.lanes[name], start)
            for name in names
        ]

    def plans_data(self, start: int) -> dict[str, Any] | None:
        """The plans for the page's scripts, with times that count from `start`. None for none."""
        if not any(len(plan.edges) for plan in self.plans):
            return None
        values = np.hstack([plan.values for plan in self.plans])
        return _timed([(plan.time, plan.text) for plan in self.plans], start) | {
            "edgeCounts": [len(plan.edges) for plan in self.plans],
            "edges": pack(np.concatenate([plan.edges for plan in self.plans]), 0),
            "values": {
                key: pack(row, track.decimals)
                for (key, track), row in zip(self.planned.items(), values, strict=True)
                if np.isfinite(row).any()
            },
        }


def read_messages(log: LogFile, planned: dict[str, Track]) -> Messages:
    """A log's marks and forks, and its plans' rows for the `planned` tracks."""
    found = Messages(planned)
    period = log.period
    for segment in log.header.segments[1:]:
        found.mark(
            "Fork", period.start + segment.first_step * period.step, "The run was forked here"
        )
    for commit in range(log.count):
        for event in log.events(commit):
            found.take(event, period)
    return found


def _timed(items: list[tuple[int, str]], start: int) -> dict[str, Any]:
    """Most texts recur, so each is stored once."""
    texts: dict[str, int] = {}
    return {
        "times": [(time - start) / SECOND for time, _ in items],
        "which": [texts.setdefault(text, len(texts)) for _, text in items],
        "texts": list(texts),
    }


def _plan_of(event: Event, tracks: list[Track]) -> LoggedPlan:
    plan = event.payload
    if event.topic == FALLBACK:
        return LoggedPlan(event.time, str(plan["reason"]), np.empty(0), np.empty((len(tracks), 0)))
    edges = (np.asarray(plan["times"]) - event.time) / SECOND
    rows = dict(zip(plan["forecast_names"], plan["forecast"], strict=True))
    rows |= zip(plan["planned_names"], plan["planned"], strict=True)
    values = np.full((len(tracks), len(edges)), np.nan)
    for row, track in zip(values, tracks, strict=True):
        if parts := [
            track.sign_of(name) * np.asarray(rows[name]) for name in track.signals if name in rows
        ]:
            row[:-1] = parts[0] if len(parts) == 1 else np.sum(parts, axis=0)
            row *= track.factors_at(np.array([event.time]))
            row[-1] = row[-2]  # fills the place of the last edge, and packs to nothing
    missed = "; ".join(f"{name}: {size:.2g}" for name, size in plan["missed"].items())
    text = f"Reason: {plan['reason']}." + (f" It had to miss: {missed}." if missed else "")
    return LoggedPlan(event.time, text, edges, values)


def _mark_of(event: Event, period: Period) -> tuple[str, str] | None:
    said = event.payload
    topic = event.topic
    if topic == PLAN or topic in _UNMARKED:
        return None
    if topic == FALLBACK:
        return "No plan", f"No plan: {said['reason']}"
    if topic == CORRECTION:
        text = f"{said['reason']}: {said['heat_kw']:+.1f} kW".capitalize().replace("kw", "kW")
        return ("Correction", f"Heat differs from the plan. {text}") if said["heat_kw"] else None
    if topic == "ev_arrived":
        leaves = to_local(said["departure_time"], period.zone)
        return (
            "EV",
            f"{said['ev']} arrives, and needs {said['target_kwh']:.0f} kWh at {leaves:%H:%M}",
        )
    if topic == "ev_departed":
        short = f", {said['shortfall_kwh']:.1f} kWh short" * (said["shortfall_kwh"] >= 0.05)
        return "EV", f"{said['ev']} leaves with {said['energy_kwh']:.0f} kWh{short}"
    if topic == "appliance_started":
        return "Appliance", f"{said['job']} starts, at {general(said['power_kw'])} kW"
    if topic == "legionella_cycle":
        outcome = "ends" if said["reached"] else "gives up"
        return "Legionella", f"Disinfection {outcome} at {said['temperature_c']:.0f} °C"
    return topic, _plain_text(event)


def _plain_text(event: Event) -> str:
    return f"{event.sender}: {setting_text(event.payload)}"
