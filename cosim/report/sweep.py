"""The page of a sweep."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping

from cosim.analysis.keys import QUANTITIES
from cosim.report import payback, sensitivity
from cosim.report.cases import Cases, Row, as_number, label, result_cell, short, telling, value
from cosim.report.page import Block, Cell, Chart, Figure, Page, Section, Tile, Width
from cosim.report.sensitivity import Response
from cosim.report.tables import MAIN_KEYS
from cosim.report.wording import quantity_of, titled

_KEYS = [*MAIN_KEYS[:4], "saving", "payback_years", "life_cycle_cost", *MAIN_KEYS[4:]]
_KEYS += ["self_consumption", "space_heating_kwh", "space_cooling_kwh"]
_BEST = {
    "cost_net": "Lowest bill",
    "life_cycle_cost": "Lowest life-cycle cost",
    "payback_years": "Shortest payback",
    "co2_kg": "Lowest CO₂",
    "self_sufficiency": "Most self-sufficient",
}
_MOST_GROUPS = 30
# Up to these, the reader may choose any indicator.
_FEW_GROUPS = 10
_FEW_CASES = 2000
_MOST_MAPS = 6


def sweep_page(cases: Cases) -> Page:
    """The best cases of a sweep, its sensitivities, its paybacks and its table."""
    about = cases.about
    complete = cases.complete
    roles = {each["column"]: each["role"] for each in about["axes"]}
    varied = [column for column, role in roles.items() if role in ("vary", "cases")]
    grouped = [column for column, role in roles.items() if role == "group"]
    if not varied:
        varied = grouped or list(roles)
        grouped = []
    groups = defaultdict[str, list[Row]](list)
    for row in complete:
        groups[label(row, grouped)].append(row)
    page = Page("Sweep", about["name"], cases.subtitle("case"), warnings=cases.warnings())
    page.tiles = list(_best(cases, grouped, varied))
    page.footer = f"Simulated with zeb-cosim {about['release']}."
    if len(groups) > _MOST_GROUPS:
        page.notes.append(f"The plots show the first {_MOST_GROUPS} of {len(groups):,} groups.")
    kept = dict(itertools.islice(groups.items(), _MOST_GROUPS))
    is_small = len(kept) <= _FEW_GROUPS and len(complete) <= _FEW_CASES
    others = [*QUANTITIES, *cases.plug_in_keys()] if is_small else []
    keys = [k for k in cases.having([*_KEYS, *others]) if k not in about["columns"]]
    levels = {c: own for c in varied if len(own := _levels(complete, c)) > 1}
    page.sections = [
        _sensitivity(cases, keys, kept, levels),
        _payback(cases, kept, [column for column in roles if column not in grouped]),
        Section("Cases", [cases.table("cases", "", cases.rows, keys[:8], folded=False)]),
    ]
    return page


def _best(cases: Cases, grouped: list[str], varied: list[str]) -> Iterator[Tile]:
    for key in cases.having(list(_BEST)):
        _, unit, better, _ = quantity_of(key, cases.currency)
        known = [row for row in cases.rows if value(row, key) is not None]
        row = max(known, key=lambda row: better * float(row[key]))
        figure = result_cell(row, key)
        columns = [*grouped, *telling(row, varied)]
        details = [Cell("Longer than the equipment's life", tone="bad")] if figure.tone else []
        details += [Cell(label(row, [column])) for column in columns[:4]]
        yield Tile(_BEST[key], figure, unit, details)


def _levels(rows: list[Row], column: str) -> list[str]:
    found = list(dict.fromkeys(row[column] for row in rows))
    return found if None in map(as_number, found) else sorted(found, key=float)


def _sensitivity(
    cases: Cases, keys: list[str], groups: dict[str, list[Row]], levels: dict[str, list[str]]
) -> Section:
    in_turn = cases.about["combine"] == "one_at_a_time" and "varied" in cases.about["columns"]
    choices = {"Indicator": [titled(key, cases.currency) for key in keys]} | _choice(groups)
    responses = {
        f"{k}/{g}" if len(groups) > 1 else str(k): Response(
            key, cases.currency, rows, levels, in_turn
        )
        for k, key in enumerate(keys)
        for g, rows in enumerate(groups.values())
    }
    blocks: list[Block] = []
    if len(levels) > 1:
        line = "the base case" if in_turn else "the mean of all cases"
        caption = f"A dot for each value, with the ends named. The dotted line is {line}."
        figures = {place: sensitivity.tornado(each) for place, each in responses.items()}
        blocks += _chart("tornado", "What matters most", figures, caption, "full")
    for number, column in enumerate(levels):
        figures = {place: sensitivity.curves(each, column) for place, each in responses.items()}
        blocks += _chart(f"curves-{number}", f"By {short(column)}", figures)
    pairs = [] if in_turn else list(itertools.combinations(levels, 2))[:_MOST_MAPS]
    for number, pair in enumerate(pairs):
        figures = {place: sensitivity.heat_map(each, *pair) for place, each in responses.items()}
        blocks += _chart(f"map-{number}", " and ".join(map(short, pair)), figures)
    lead = "Each point is the mean over the seeds and over whatever else varies with it."
    return Section("Sensitivity", blocks, lead, choices)


def _payback(cases: Cases, groups: dict[str, list[Row]], columns: list[str]) -> Section:
    best = {
        str(number) if len(groups) > 1 else "": payback.investments(rows)
        for number, rows in enumerate(groups.values())
    }
    balances = {
        n: payback.balance_curves(rows, columns, cases.currency) for n, rows in best.items()
    }
    prices = {n: payback.price_curves(rows, columns) for n, rows in best.items()}
    blocks = _chart("payback", "Savings against the extra investment", balances, payback.DOTTED)
    blocks += _chart("payback-prices", "Payback at other energy prices", prices, payback.CROSSED)
    lead = (
        "Against each case's reference, undiscounted. "
        f"Of more than {payback.MOST_CASES} cases, those that pay back soonest."
    )
    return Section("Payback", blocks, lead, _choice(groups))


def _choice(groups: dict[str, list[Row]]) -> dict[str, list[str]]:
    return {"Group": list(groups)} if len(groups) > 1 else {}


def _chart(
    name: str,
    title: str,
    figures: Mapping[str, Figure | None],
    caption: str = "",
    width: Width = "half",
) -> list[Block]:
    drawn = {place: figure for place, figure in figures.items() if figure}
    return [Chart(name, title, drawn, caption, width)] if drawn else []
