"""Why did it do that? The plan in force at an instant, beside what happened."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cosim.log.file import LogFile
from cosim.log.records import CORRECTION, FALLBACK, PLAN, Event
from cosim.log.text import printable
from cosim.replay.listing import Selection, as_line, as_record
from cosim.time import HOUR, Period


@dataclass(frozen=True)
class Comparison:
    """A signal over a slot: a flow's mean, or a state at the end. NaN where it is not logged."""

    signal: str
    expected: float
    actual: float


@dataclass
class Explanation:
    time: int
    verdict: str
    slot: tuple[int, int]  # of the plan, or else the hour up to the step's end
    planned: list[Comparison] = field(default_factory=list)
    forecast: list[Comparison] = field(default_factory=list)
    missed: dict[str, float] = field(default_factory=dict)
    corrections: list[Event] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    step: dict[str, float] = field(default_factory=dict)  # commands, and powers on the bus


def explain(log: LogFile, time: int) -> Explanation:
    period = log.period
    length = log.header.row_steps * log.period.step
    row_start = time - (time - period.start) % length
    hour = max(min(row_start + length - HOUR, row_start), period.start), row_start + length
    found = Explanation(time, "No plan had been made: the agents followed their rules.", hour)
    order = _latest(log, time, (PLAN, FALLBACK))
    if order:
        with log.reading():
            _weigh(order, log, found)
    elif "*" not in log.header.segments[0].scenario.get("record", {}).get("topics", ["*"]):
        found.verdict = "The log has no plan for this time, and `record` leaves messages out."
    during = list(Selection(*found.slot, [], []).events(log))
    found.corrections = [event for event in during if event.topic == CORRECTION]
    if found.planned and (last := _latest(log, found.slot[0] - 1, (CORRECTION,))):
        found.corrections.insert(0, last)
    found.events = [e for e in during if e.topic not in (CORRECTION, PLAN)]
    actual = _actual(log, row_start, row_start + length)
    names = [s.name for s in log.signals if s.port.kind == "input" or s.port.bus]
    found.step = {name: actual[name] for name in names if not math.isnan(actual[name])}
    return found


def _latest(log: LogFile, time: int, topics: tuple[str, ...]) -> Event | None:
    for commit in reversed(log.commits_between(None, time + 1)):
        if events := [event for event in log.events(commit, *topics) if event.time <= time]:
            return events[-1]
    return None


def _weigh(order: Event, log: LogFile, found: Explanation) -> None:
    plan = order.payload
    label = log.period.label
    made = f"at {label(order.time)} ({plan['reason']})"
    if order.topic == FALLBACK:
        found.verdict = f"{order.sender} gave up planning {made}: the agents followed their rules."
        return
    times = np.asarray(plan["times"]).tolist()
    slot = int(np.searchsorted(times, found.time, side="right")) - 1
    if not 0 <= slot < len(times) - 1:
        found.verdict = f"The last plan, made {made}, had run out: the agents followed their rules."
        return
    found.verdict = f"The plan in force was made by {order.sender} {made}."
    found.slot = times[slot], times[slot + 1]
    found.missed = {name: float(amount) for name, amount in plan["missed"].items()}
    actual = _actual(log, *found.slot)
    actual = _derived(log, found.time, plan["planned_names"], actual) | actual
    for kind, comparisons in (("planned", found.planned), ("forecast", found.forecast)):
        for name, values in zip(plan[f"{kind}_names"], plan[kind], strict=True):
            comparisons.append(Comparison(name, float(values[slot]), actual.get(name, math.nan)))


def _derived(
    log: LogFile, time: int, planned_names: list[str], actual: dict[str, float]
) -> dict[str, float]:
    """What a plan forecasts that is no signal, but a sum of signals."""
    segment = log.header.segment_at((time - log.period.start) // log.period.step)
    planned = {name.partition(".")[0] for name in planned_names}
    # Only a heater is left out of a plan that has no use for it.
    planned |= {name for name, each in segment.descriptions if each.role == "heater"}
    sums = {"other.load_kw": 0.0}
    for signal in segment.signals:
        power_kw = actual.get(signal.name, math.nan)
        if signal.port.bus in ("load", "generation") and signal.owner not in planned:
            sums["other.load_kw"] += power_kw if signal.port.bus == "load" else -power_kw
        elif signal.port.bus == "generation" or signal.port.name == "curtailed_kw":
            available = f"{signal.owner}.available_kw"
            sums[available] = sums.get(available, 0.0) + power_kw
    return sums


def _actual(log: LogFile, start: int, end: int) -> dict[str, float]:
    """Each signal from `start` to `end`, as far as the log goes."""
    header = log.header
    commits = log.commits_between(start, end)
    rows = np.vstack([log.rows(commit) for commit in commits])
    origin = header.start + commits[0] * header.commit_steps * header.step
    edges = origin + header.row_steps * header.step * np.arange(len(rows) + 1)
    weights = np.diff(np.clip(edges, start, end)).astype(float)
    rows = rows[weights > 0]
    weights = weights[weights > 0]
    means = weights @ rows / weights.sum()
    return {
        signal.name: float(rows[-1, n] if signal.port.kind == "state" else means[n])
        for n, signal in enumerate(log.signals)
    }


def as_lines(found: Explanation, period: Period) -> list[str]:
    start, end = map(period.label, found.slot)
    lines = [f"At {period.label(found.time)}", found.verdict]
    if found.planned:
        lines += ["", f"From {start} to {end}: mean flows, and states at the end"]
    for title, comparisons in (("planned", found.planned), ("forecast", found.forecast)):
        if comparisons:
            lines += [f"  {'':<42}{title:>10}{'happened':>10}"]
            lines += [
                f"  {c.signal:<42}{_number(c.expected)}{_number(c.actual)}" for c in comparisons
            ]
    sections = {
        "Limits that the plan had to miss": _table(found.missed),
        "What the inner loop changed": [f"  {as_line(e, period)}" for e in found.corrections],
        f"Messages from {start} to {end}": [f"  {as_line(e, period)}" for e in found.events],
        "Commands and electric powers in this step": _table(found.step),
    }
    for title, body in sections.items():
        lines += ["", title, *body] if body else []
    if found.planned and not found.corrections:
        lines += ["", "The inner loop changed nothing."]
    return [printable(line) for line in lines]


def as_data(found: Explanation, period: Period) -> dict[str, Any]:
    return vars(found) | {
        "time": period.label(found.time),
        "slot": [period.label(edge) for edge in found.slot],
        "planned": [vars(comparison) for comparison in found.planned],
        "forecast": [vars(comparison) for comparison in found.forecast],
        "corrections": [as_record(event, period) for event in found.corrections],
        "events": [as_record(event, period) for event in found.events],
    }


def _table(values: dict[str, float]) -> list[str]:
    return [f"  {name:<42}{_number(value)}" for name, value in values.items()]


def _number(value: float) -> str:
    if math.isnan(value):
        return f"{'-':>10}"
    return f"{value:>z10.3f}" if abs(value) < 1e5 else f"{value:>10.3g}"
