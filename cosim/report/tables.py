"""Indicators and scenarios as tables, of one run or of several."""

from collections.abc import Iterator, Sequence
from typing import Any

from cosim.analysis.keys import GROUPS, role_quantities
from cosim.log.records import Role
from cosim.plain import is_number
from cosim.report.page import Cell, Table, Tone
from cosim.report.wording import (
    Summary,
    flattened,
    number,
    quantity_of,
    setting_text,
    shown,
)

MAIN_KEYS = (
    "cost_net",
    "self_sufficiency",
    "co2_kg",
    "discomfort_kh",
    "system_cop",
    "net_zero_site_kwh",
    "seasonal_cop",
    "grid_import_kwh",
    "grid_export_kwh",
    "peak_import_kw",
    "battery_cycles",
)


def grouped_keys(
    summaries: Sequence[Summary], plug_ins: Sequence[Role]
) -> Iterator[tuple[str, list[str]]]:
    """The numbers that any of the summaries has, under their headings."""
    present = {key: None for each in summaries for key, value in each.items() if is_number(value)}
    groups = [(title, list(group)) for title, group in GROUPS.items()]
    groups += [(role.label, list(role_quantities(role))) for role in plug_ins]
    listed: set[str] = set()
    for title, keys in [*groups, ("Other", list(present))]:
        if own := [key for key in keys if key in present and key not in listed]:
            listed.update(own)
            yield title, own


def indicator_table(summary: Summary, plug_ins: Sequence[Role]) -> Table:
    """Every number of a run's summary."""
    currency = str(summary.get("currency", ""))
    rows = []
    for title, keys in grouped_keys([summary], plug_ins):
        rows.append([Cell(title)])
        for key in keys:
            label, unit, *_ = quantity_of(key, currency, plug_ins)
            value = Cell(shown(key, summary[key], plug_ins=plug_ins), key)
            rows.append([Cell(label), value, Cell(unit), Cell(key)])
    head = [Cell("Indicator"), Cell("Value"), Cell("Unit"), Cell("In summary.json")]
    return Table("indicators", "All indicators", head, rows, folded=True, words=(0, 2, 3))


def scenario_table(scenario: dict[str, Any]) -> Table:
    """The resolved scenario, with a row for each dotted key."""
    rows = [[Cell(key), Cell(setting_text(value))] for key, value in flattened(scenario)]
    caption = "What it does not state is at its default."
    return Table(
        "scenario", "The scenario", [Cell("Key"), Cell("Value")], rows, caption, True, (0, 1)
    )


def difference_head(names: Sequence[Cell]) -> list[Cell]:
    """The headings for rows of `difference_row`, given the runs' names."""
    return [Cell("Indicator"), names[0], *(c for name in names[1:] for c in (name, Cell("Change")))]


def difference_row(
    key: str, summaries: Sequence[Summary], plug_ins: Sequence[Role] = ()
) -> list[Cell]:
    """Each value, and after all but the first its change. Currencies are not set off."""
    currencies = [str(summary.get("currency", "")) for summary in summaries]
    units = [quantity_of(key, currency, plug_ins).unit for currency in currencies]
    known = {unit for unit, each in zip(units, summaries, strict=True) if key in each}
    shared = min(known) if len(known) == 1 else ""
    row = [Cell(quantity_of(key, plug_ins=plug_ins).label + (f" ({shared})" if shared else ""))]
    for place, (summary, unit) in enumerate(zip(summaries, units, strict=True)):
        own = f" {unit}" if len(known) > 1 and key in summary else ""
        row.append(Cell(shown(key, summary.get(key), plug_ins=plug_ins) + own, f"{place}:{key}"))
        if place:
            before = summaries[0].get(key) if unit == units[0] else None
            row.append(_change(key, before, summary.get(key), plug_ins))
    return row


def _change(key: str, before: object, after: object, plug_ins: Sequence[Role]) -> Cell:
    if not (is_number(before) and is_number(after)):
        return Cell("–")
    text = shown(key, after - before, signed=True, plug_ins=plug_ins)
    if not text.startswith(("+", "−")):
        return Cell("0")
    _, unit, better, _ = quantity_of(key, plug_ins=plug_ins)
    if unit == "%":
        text += " points"
    elif 0 <= after < 10 * before and shown(key, before, plug_ins=plug_ins).strip("0."):
        text += f" ({number(100 * (after / before - 1), 1, signed=True)}\N{NO-BREAK SPACE}%)"
    tone: Tone = "" if not better else "good" if better * (after - before) > 0 else "bad"
    return Cell(text, tone=tone)
