"""The page of several runs, side by side."""

import os
from collections.abc import Sequence

from cosim.analysis.columns import plug_ins_of
from cosim.analysis.investment import house_of
from cosim.analysis.runs import read_indicators
from cosim.log.file import LogFile
from cosim.log.folder import LOG_NAME
from cosim.log.records import Role
from cosim.report import colours, headline, tables, timeline
from cosim.report.history import History, all_tracks, read_history
from cosim.report.page import Block, Cell, Page, Section, Table, Tile, Widget
from cosim.report.run import limits_text
from cosim.report.verdict import payback_table, payback_tile, verdict_on
from cosim.report.wording import (
    Summary,
    amount,
    counted,
    flattened,
    period_text,
    quantity_of,
    setting_text,
)
from cosim.time import DAY, SECOND

_OVERLAID = {
    "grid": "Grid, import positive",
    "room": "",
    "heat_pump_electric": "Heat pump, electricity",
    "charge": ", state of charge",
    "content": ", stored energy",
    "tank": "",
    "pv": "PV",
    "buy": "Buying price",
    "signal": "",
}
_KEY_FIGURES = (
    "heat_loss_w_k",
    "design_heat_load_kw",
    "space_heating_kwh_m2",
    "mean_flow_temperature_c",
    "system_cop",
    "discomfort_kh",
    "grid_import_kwh",
    "fuel_kwh",
    "co2_kg",
    "cost_per_year",
    "capital_cost",
    "subsidy",
    "life_cycle_cost",
)
_MOST_TILES = 6
_MOST_OPEN_ROWS = 15
_FIRST_PANELS = 10
_ABSENT = "–"


class Comparison:
    """Two runs or more, each against the first.

    Attributes:
        logs: Of the runs, open.
        names: Of the runs, each in its colour.
        summaries: Of the runs.
        verdicts: On each run but the first.
    """

    def __init__(self, logs: Sequence[LogFile]) -> None:
        self.logs = logs
        self.names = [Cell(name, colour=colours.nth(n)) for n, name in enumerate(run_names(logs))]
        self.summaries = [log.summary() for log in logs]
        self.verdicts = [verdict_on(log, logs[0]) for log in logs[1:]]

    def warnings(self) -> list[str]:
        """Of the comparison, and then the runs' own."""
        first, *others = self.names
        found = _by_run(others, [verdict.warnings for verdict in self.verdicts], first.text)
        own = list(map(headline.warnings_of, self.logs, self.summaries))
        return found + _by_run(self.names, own)

    def key_figures(self) -> Table:
        """Those that any of the runs has, and the size of the emitter."""
        keys = [key for key in _KEY_FIGURES if any(key in each for each in self.summaries)]
        rows = [tables.difference_row(key, self.summaries) for key in keys]
        emitters = [house_of(log.header.segments[-1]).emitters for log in self.logs]
        if any(emitters):
            sizes = [Cell(", ".join(map(str, own)) or _ABSENT) for own in emitters]
            others = [cell for size in sizes[1:] for cell in (size, Cell(""))]
            rows.insert(0, [Cell("Emitter's size (mean water)"), sizes[0], *others])
        return Table("key-figures", "", tables.difference_head(self.names), rows)


def compare_page(comparison: Comparison) -> Page:
    """Changes are against the first run."""
    logs = comparison.logs
    names = comparison.names
    summaries = comparison.summaries
    verdicts = comparison.verdicts
    currency = str(summaries[0].get("currency", ""))
    tiles = list(payback_tile(verdicts[0], currency)) if len(logs) == 2 else []
    telling = [key for key in tables.MAIN_KEYS if any(each.get(key) for each in summaries)]
    tiles += [_tile(key, names, summaries) for key in telling if key in summaries[0]]
    page = Page(
        "Comparison",
        f"{names[1].text} against {names[0].text}" if len(logs) == 2 else counted(len(logs), "run"),
        " / ".join(dict.fromkeys(period_text(log.period) for log in logs)),
        names,
        tiles[:_MOST_TILES],
        comparison.warnings(),
        footer=f"Changes are against {names[0].text}. Green is better, and red is worse.",
    )
    if any("cost_per_year" in summary for summary in summaries):
        page.sections.append(Section("Payback", [payback_table(names, verdicts, currency)]))
    if (figures := comparison.key_figures()).rows:
        page.sections.append(Section("Key figures", [figures]))
    indicators = [read_indicators(log, log.count, recount=False) for log in logs]
    page.notes += _by_run(names, list(map(headline.store_notes, indicators)))
    page.notes += _by_run(names, list(map(headline.reading_notes, summaries)))
    page.sections.append(_differences(logs, names))
    _add_days(page, logs, names)
    plug_ins = plug_ins_of(segment for log in logs for segment in log.header.segments)
    page.sections.append(Section("Indicators", _indicators(names, summaries, plug_ins)))
    return page


def _by_run(names: list[Cell], remarks: list[list[str]], against: str = "") -> list[str]:
    """Each remark once, after the runs that it is about, and the run that they are set against."""
    found = []
    for text in dict.fromkeys(text for own in remarks for text in own):
        about = [name.text for name, own in zip(names, remarks, strict=True) if text in own]
        subject = "Every run" if len(about) == len(names) > 1 else ", ".join(about)
        found.append(f"{subject} against {against}: {text}" if against else f"{subject}: {text}")
    return found


def run_names(logs: Sequence[LogFile]) -> list[str]:
    """The shortest endings of their paths that tell them apart."""
    paths = [log.path.parent if log.path.name == LOG_NAME else log.path for log in logs]
    parts = [os.path.abspath(path).split(os.sep) for path in paths]
    for length in range(1, max(map(len, parts))):
        if len(set(names := ["/".join(own[-length:]) for own in parts])) == len(logs):
            return names
    return [f"{own[-1]} ({number})" for number, own in enumerate(parts, start=1)]


def _tile(key: str, names: list[Cell], summaries: Sequence[Summary]) -> Tile:
    """Each run's value, and of two runs the change."""
    values = [
        Cell(
            amount(key, each.get(key), str(each.get("currency", ""))), f"{n}:{key}", "", name.colour
        )
        for n, (name, each) in enumerate(zip(names, summaries, strict=True))
    ]
    label, unit, *_ = quantity_of(key, str(summaries[0].get("currency", "")))
    changed = tables.difference_row(key, summaries[:2])[-1]
    if len(names) > 2:
        return Tile(label, Cell(""), details=values)
    size, _, rest = changed.text.partition(" ")
    return Tile(label, Cell(size, tone=changed.tone), rest if unit == "%" else unit, values)


def _differences(logs: Sequence[LogFile], names: list[Cell]) -> Section:
    entries = [_entries(log) for log in logs]
    shared = set.intersection(*map(set, entries))
    partial = {key for own in entries for key in own} - shared
    settings = [
        {k: text for k, text in _settings(log).items() if ".".join(k.split(".")[:2]) not in partial}
        | {key: own.get(key, "absent") for key in partial}
        for log, own in zip(logs, entries, strict=True)
    ]
    rows = []
    for key in dict.fromkeys(key for own in settings for key in own):
        values = [own.get(key, _ABSENT) for own in settings]
        if len(set(values)) > 1 and not _is_only_empty(key, settings):
            rows.append([Cell(key), *map(Cell, values)])
    rows.sort(key=lambda row: row[0].text)
    caption = f"{_ABSENT} is not stated, and {{}} has all its defaults."
    words = tuple(range(len(names) + 1))
    rows = rows or [[Cell("The scenarios and their files are the same.")]]
    folded = len(rows) > _MOST_OPEN_ROWS
    title = f"{len(rows)} keys differ" if folded else ""
    table = Table("differences", title, [Cell("Key"), *names], rows, caption, folded, words)
    return Section("What differs", [table])


def _entries(log: LogFile) -> dict[str, str]:
    scenario = log.header.segments[-1].scenario
    return {
        f"{section}.{name}": setting_text(own)
        for section in ("models", "agents")
        for name, own in scenario.get(section, {}).items()
    }


def _settings(log: LogFile) -> dict[str, str]:
    segments = log.header.segments
    found = {key: setting_text(value) for key, value in flattened(segments[-1].scenario)}
    for key, value in found.items():
        if digest := segments[-1].files.get(value):
            found[key] = f"{value} (SHA-256 {digest[:8]})"
    period = log.period
    if forks := [
        period.label(period.start + segment.first_step * period.step) for segment in segments[1:]
    ]:
        found["(forked at)"] = ", ".join(forks)
    if segments[-1].played:
        found["(played back)"] = ", ".join(segments[-1].played)
    return found | {"(release)": segments[-1].versions.get("zeb-cosim", _ABSENT)}


def _is_only_empty(key: str, settings: list[dict[str, str]]) -> bool:
    """`battery: {}` beside `battery.capacity_kwh: 5` needs no row of its own."""
    return all(
        own.get(key) == "{}" or any(other.startswith(f"{key}.") for other in own)
        for own in settings
    )


def _indicators(
    names: list[Cell], summaries: Sequence[Summary], plug_ins: list[Role]
) -> list[Block]:
    rows = []
    for title, keys in tables.grouped_keys(summaries, plug_ins):
        rows += [[Cell(title)], *(tables.difference_row(key, summaries, plug_ins) for key in keys)]
    return [Table("changes", "", tables.difference_head(names), rows)]


def _add_days(page: Page, logs: Sequence[LogFile], names: list[Cell]) -> None:
    runs = []
    for log, name in zip(logs, names, strict=True):
        tracks = {k: t for k, t in all_tracks(log).items() if k.partition(":")[0] in _OVERLAID}
        if (history := read_history(log, tracks, 1 / len(logs))).tracks:
            runs.append((name, history))
    if not runs:
        return
    histories = [history for _, history in runs]
    periods = [history.period for history in histories]
    first_shared = max(period.start for period in periods)
    overlap = first_shared < min(period.end for period in periods)
    name, leader = min(runs, key=lambda run: run[1].period.start) if overlap else runs[0]
    start = leader.period.start
    shifts = [period.start - start if overlap else 0 for period in periods]
    end = start + max(shift + p.end - p.start for shift, p in zip(shifts, periods, strict=True))
    page.data["clock"] = timeline.clock_data(leader.period, end)
    page.data["tracks"] = {
        f"{number}/{key}": timeline.track_data(history, key, shifts[number])
        for number, history in enumerate(histories)
        for key in history.tracks
    }
    opening = max(shifts)
    if overlap:  # a fork repeats its parent until it branches off
        forks = [g.header.start + g.header.segments[-1].first_step * g.header.step for g in logs]
        opening = min(max(opening, max(forks) - start), end - start - 1)
    page.data["explorer"] = {
        "panels": _panels(runs),
        "lanes": [],
        "days": timeline.notable_days(leader),
        "row": min(history.row for history in histories) / SECOND,
    } | ({"opening": opening / SECOND} if end - start > 2 * DAY else {})
    lead = "" if overlap else f"No time is in all runs, so each starts with {name.text}."
    if len({log.header.timezone for log in logs}) > 1:
        lead += f" The clock is that of {name.text}."
    caption = next((text for history in histories if (text := limits_text(history))), "")
    page.sections.append(Section("Overlaid days", [Widget("explorer", caption)], lead.strip()))


def _panels(runs: list[tuple[Cell, History]]) -> list[timeline.Panel]:
    panels: dict[tuple[str, str], timeline.Panel] = {}
    for kind, title in _OVERLAID.items():
        for number, (name, history) in enumerate(runs):
            for key, track in history.tracks.items():
                if key.partition(":")[0] != kind:
                    continue
                heading = track.label + title if ":" in key else title
                new = {"title": heading, "unit": track.unit, "lines": [], "keyed": True}
                new |= {"height": 200 if kind == "grid" else 130, "plain": kind == "signal"}
                new["hidden"] = len(panels) >= _FIRST_PANELS or track.hidden
                line = {"track": f"{number}/{key}", "label": name.text, "colour": name.colour}
                panels.setdefault((key, track.unit), new)["lines"].append(line)
    return list(panels.values())
