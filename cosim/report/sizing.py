"""The page of a sizing by simulation."""

import itertools

from cosim.report.cases import Cases, Row, short, value
from cosim.report.figures import literal, wrapped
from cosim.report.front import Point, dots, front_figure, thread
from cosim.report.page import Block, Cell, Chart, Page, Section, Tile
from cosim.report.wording import amount, general, quantity_of, scaled, shown, titled

_ALSO = ("capital_cost", "cost_net", "self_sufficiency", "discomfort_kh")
_MOST_CHARTS = 6


def sizing_page(cases: Cases) -> Page:
    """The front of a sizing, and every design that it tried."""
    about = cases.about
    aims = [*about["minimise"], *about["maximise"]]
    keys = cases.having([*aims, *about["limits"], *_ALSO])
    front = [row for row in cases.rows if row["front"] == "true"]
    front.sort(key=lambda row: value(row, aims[0]) or 0.0)
    page = Page("Sizing", about["name"], cases.subtitle("design"), warnings=cases.warnings())
    page.footer = f"Simulated with zeb-cosim {about['release']}."
    for row in (row for row in front if row["knee"] == "true"):
        page.tiles = _knee_tiles(cases, row, aims)
    if not front:
        page.warnings.insert(0, "No design met the limits.")
    pairs = list(itertools.combinations(aims, 2))[:_MOST_CHARTS] or [("number", aims[0])]
    blocks: list[Block] = [
        _chart(cases, number, pair, keys, len(pairs) == 1)
        for number, pair in enumerate(pairs)
        if cases.complete
    ]
    blocks += [cases.table("front", "Designs on the front", front, keys, False)] if front else []
    page.sections = [
        Section("The front", blocks, _lead(cases)),
        Section("Details", [cases.table("cases", "Every design tried", cases.rows, keys, True)]),
    ]
    return page


def _lead(cases: Cases) -> str:
    limits = [
        f"{key} {sign} {general(limit[end])}"
        for key, limit in cases.about["limits"].items()
        for end, sign in (("min", "≥"), ("max", "≤"))
        if limit.get(end) is not None
    ]
    text = "No design that was tried beats one of these in every objective."
    return text + (f" Limits: {'; '.join(limits)}." if limits else "")


def _knee_tiles(cases: Cases, row: Row, aims: list[str]) -> list[Tile]:
    make_up = [Cell(f"{short(column)}: {row[column]}") for column in cases.about["columns"]]
    title = "The knee of the front" if len(aims) > 1 else "The best design"
    tiles = [Tile(title, Cell(f"No. {row['number']}"), details=make_up)]
    for key in [key for key in dict.fromkeys([*aims, *_ALSO]) if value(row, key) is not None][:4]:
        label, unit, *_ = quantity_of(key, cases.currency)
        own = [v for r in cases.rows if r["front"] == "true" and (v := value(r, key)) is not None]
        spread = Cell(f"{shown(key, min(own))} to {shown(key, max(own))} on the front")
        figure = Cell(shown(key, value(row, key)), f"{row['number']}:{key}")
        tiles.append(Tile(label, figure, unit, [spread] if len(own) > 1 else []))
    return tiles


def _chart(cases: Cases, number: int, pair: tuple[str, str], keys: list[str], alone: bool) -> Chart:
    currency = cases.currency
    columns = cases.about["columns"]

    def points(**wanted: str) -> list[Point]:
        rows = [row for row in cases.complete if wanted.items() <= row.items()]
        return [_point(row, pair, columns, keys, currency) for row in rows]

    has_knee = pair[0] != "number"
    traces = [
        dots("Outside the limits", "refused", points(feasible="false")),
        dots("Tried", "tried", points(feasible="true", front="false")),
        thread(points(front="true") if alone else []),
        dots("On the front", "front", points(front="true", knee="false")),
        dots("Knee" if has_knee else "Best", "knee", points(knee="true")),
    ]
    x, y = (titled(key, currency) for key in pair)
    drawn = front_figure(traces, x if has_knee else "Design, in the order tried", y)
    title = (
        f"{quantity_of(pair[1]).label} against {quantity_of(pair[0]).label.lower()}"
        if has_knee
        else "Search"
    )
    caption = "Point at a design for its make-up. Drag to zoom, and double-click to go back."
    return Chart(f"front-{number}", title, {"": drawn}, caption, "full" if alone else "half")


def _point(
    row: Row, pair: tuple[str, str], columns: list[str], keys: list[str], currency: str
) -> Point:
    lines = [f"<b>No. {literal(row['number'])}</b>"]
    lines += [f"<b>{wrapped(f'{short(column)}: {row[column]}')}</b>" for column in columns]
    lines += [
        literal(f"{quantity_of(k).label}: {amount(k, value(row, k), currency)}") for k in keys
    ]
    x, y = (None if (v := value(row, key)) is None else scaled(key, v) for key in pair)
    return Point(x, y, "<br>".join(lines))
