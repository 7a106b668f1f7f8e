"""The page of one run."""

from cosim.analysis.columns import plug_ins_of
from cosim.analysis.runs import is_thinned, read_indicators
from cosim.log.file import LogFile
from cosim.report import baseline, headline, tables, timeline
from cosim.report.energy import energy_section
from cosim.report.events import Messages, read_messages
from cosim.report.heat_pump import heat_pump_section
from cosim.report.history import History, all_tracks, read_history
from cosim.report.house import place_of
from cosim.report.page import Page, Section, Widget
from cosim.report.tracks import descriptions_of, heater_name, is_bare
from cosim.report.wording import counted, length_text, period_text
from cosim.time import SECOND


def run_page(log: LogFile) -> Page:
    """The page of a log, finished or not."""
    summary = log.summary()
    segment = log.header.segments[-1]
    history = read_history(log, all_tracks(log))
    messages = read_messages(log, timeline.planned_tracks(history))
    page = Page(
        "Run",
        str(segment.scenario.get("name", "Run")),
        _subtitle(log),
        headline.plant_chips(segment),
        headline.tiles(summary, segment.descriptions),
        headline.warnings_of(log, summary),
        headline.notes_of(log, summary),
        reading_notes=headline.reading_notes(summary),
        footer=f"Simulated with zeb-cosim {segment.versions.get('zeb-cosim', '')}, "
        f"seed {segment.seed}.",
    )
    if failed := messages.failed_disinfections:
        page.warnings.append(f"{counted(failed, 'disinfection')} of the tank fell short.")
    if log.count:
        indicators = read_indicators(log, log.count, recount=False)
        descriptions = descriptions_of(log.header)
        whole = not is_thinned(log.header)
        if not is_bare(log.header):
            page.notes += headline.store_notes(indicators)
            page.sections.append(
                energy_section(history, indicators, whole, heater_name(descriptions))
            )
        _add_timeline(page, history, messages)
        if rules := baseline.baseline_of(log):
            page.notes.insert(0, baseline.saving_text(summary, rules))
            page.sections.append(baseline.baseline_section(summary, rules))
        page.sections.append(heat_pump_section(history, descriptions))
    figures = tables.indicator_table(summary, plug_ins_of(log.header.segments))
    page.sections.append(Section("Details", [figures, tables.scenario_table(segment.scenario)]))
    return page


def _subtitle(log: LogFile) -> str:
    segment = log.header.segments[-1]
    parts = [place_of(segment), period_text(log.period), log.header.timezone]
    roles = {description.role for _, description in segment.descriptions}
    if "mpc" in roles:
        parts.append("model predictive control")
    elif roles & {"electric_manager", "thermal_manager"}:
        parts.append("rule-based control")
    return " · ".join(filter(None, parts))


def _add_timeline(page: Page, history: History, messages: Messages) -> None:
    start = history.period.start
    panels = timeline.explorer_panels(history)
    lanes = messages.lanes_data(start)
    if not panels and not lanes:
        return
    days = timeline.notable_days(history)
    page.data["clock"] = timeline.clock_data(history.period, history.period.end)
    page.data["explorer"] = {
        "panels": panels,
        "lanes": lanes,
        "days": days,
        "row": history.row / SECOND,
    }
    limits = limits_text(history)
    if messages.unmarked:
        limits += f" {counted(messages.unmarked, 'event')} had no room: see `cosim replay`."
    page.sections.append(Section("Time explorer", [Widget("explorer", limits.strip())]))
    if (plans := messages.plans_data(start)) and plans["values"]:
        own = timeline.plan_panels(history, list(plans["values"]))
        page.data["plans"] = plans | {"panels": own, "opening": days[0][1] if days else 0}
        panels = panels + own
        lead = "The plan in force at an hour, against what happened. Later plans replace it."
        page.sections.append(Section("Control", [Widget("plans", _plans_text(messages))], lead))
    keys = timeline.tracks_of(panels)
    page.data["tracks"] = {key: timeline.track_data(history, key) for key in keys}


def limits_text(history: History) -> str:
    """What there was no room for."""
    parts = []
    if history.merged:
        parts.append(f"The run is too long for one page: rows are {length_text(history.row)} here.")
    if history.left_out:
        parts.append(f"There was no room for {counted(history.left_out, 'more signal')}.")
    return " ".join([*parts, "`cosim export` gives everything."]) if parts else ""


def _plans_text(messages: Messages) -> str:
    parts = []
    if messages.missed:
        limits = [f"{name.partition(',')[0]} ({n:,})" for name, n in messages.missed.most_common()]
        parts.append(f"Plans that expected to miss a limit: {', '.join(limits)}.")
    if messages.stride > 1:
        parts.append(
            f"The page has room for one plan in {messages.stride}, and shows the latest of those. "
            "`cosim replay --at` explains any instant."
        )
    return " ".join(parts)
