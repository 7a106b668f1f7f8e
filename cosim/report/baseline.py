"""The same scenario on rules, which `cosim run --baseline` keeps in a folder of the run."""

from typing import Any

from cosim.errors import InputError
from cosim.log.file import LogFile
from cosim.log.records import Segment
from cosim.plain import is_number
from cosim.report import tables
from cosim.report.page import Cell, Section, Table
from cosim.report.wording import Summary, amount, number, quantity_of

FOLDER_NAME = "baseline"

_SHORTFALLS = ("ev_shortfall_kwh", "hot_water_unmet_kwh", "space_heating_unmet_kwh")
_SAVINGS = {"cost_net": "on the bill", "grid_import_kwh": "of import", "co2_kg": "of CO₂"}


def baseline_of(log: LogFile) -> dict[str, Any] | None:
    """Its summary, unless the folder is left over from another run."""
    try:
        with LogFile(log.path.with_name(FOLDER_NAME)) as other:
            segments = [*log.header.segments, *other.header.segments]
            if log.complete and other.complete and len(segments) == 2 and _is_twin(*segments):
                return other.summary()
    except InputError:
        pass
    return None


def _is_twin(run: Segment, rules: Segment) -> bool:
    planners = {name for name, description in run.descriptions if description.role == "mpc"}
    agents = {k: v for k, v in run.scenario.get("agents", {}).items() if k not in planners}
    same = run.scenario | {"agents": agents} == {"agents": {}} | rules.scenario
    same = same and run.versions.get("zeb-cosim") == rules.versions.get("zeb-cosim")
    return same and bool(planners) and not run.played and rules.files.items() <= run.files.items()


def saving_text(summary: Summary, rules: Summary) -> str:
    """A loss is called one. Discomfort and shortfalls are stated, since doing less is cheaper."""
    currency = str(summary.get("currency", ""))
    parts: dict[str, list[str]] = {"saves": [], "adds": []}
    for key, what in _SAVINGS.items():
        if is_number(summary.get(key)) and is_number(rules.get(key)):
            saved = rules[key] - summary[key]
            share = f" ({number(100 * abs(saved) / rules[key], 1)} %)" if rules[key] > 1e-6 else ""
            text = f"{amount(key, abs(saved), currency)}{share} {what}"
            parts["saves" if saved >= 0 else "adds"].append(text)
    told = "; it ".join(f"{verb} {_listed(own)}" for verb, own in parts.items() if own)
    text = f"Against the rules, the MPC {told or 'has no bill or import to save on'}."
    if all(is_number(each.get("discomfort_kh")) for each in (summary, rules)):
        own, other = (amount("discomfort_kh", each["discomfort_kh"]) for each in (summary, rules))
        text += f" Discomfort is {own}, against {other}."
    for key in _SHORTFALLS:
        if (rise := summary.get(key, 0) - rules.get(key, 0)) >= 0.05:
            text += f" {quantity_of(key).label} rises by {amount(key, rise)}."
    return text


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def baseline_section(summary: Summary, rules: Summary) -> Section:
    """The main indicators of a run beside those of its baseline on rules."""
    keys = [key for key in (*tables.MAIN_KEYS, "battery_end_kwh", *_SHORTFALLS) if key in summary]
    rows = [tables.difference_row(key, [rules, summary]) for key in keys]
    head = tables.difference_head([Cell("Rules"), Cell("MPC")])
    caption = (
        "The same plant, weather and occupants. What the stores hold at the end is not priced."
    )
    return Section("Against the rules", [Table("baseline", "", head, rows, caption)])
