"""The page of a household's choice of technologies."""

from collections.abc import Mapping
from typing import Any

from cosim.report import colours
from cosim.report.figures import axis, figure, literal, named_axis, numbers, wrapped
from cosim.report.front import Point, dots, front_figure, thread
from cosim.report.page import Block, Cell, Chart, Page, Section, Table, Tile
from cosim.report.wording import counted, number

Result = dict[str, Any]

_USES = {"hot_water": "hot_water", "heating": "building", "cooling": "cooling"}
_PURCHASES = {"energy bill": "grid", "pv": "pv", "battery": "battery", "wind_turbine": "wind"}
_SOURCES = {"pv": "PV", "solar_heat": "Solar heat", "wind": "Wind"}
_SOURCE_DEVICES = {"pv": "pv", "solar_heat": "collector", "wind": "wind", "electricity": "grid"}


def design_page(result: Result) -> Page:
    """The page of a design.json."""
    front = result["front"]
    chosen = result["front"][result["chosen"]]
    which = f"Design {result['chosen']}" + (", the knee" if chosen["knee"] else "")
    subtitle = f"{counted(len(front), 'design')} on the front, by {result['cost'].upper()}"
    page = Page("Design", result["name"], subtitle, tiles=_tiles(result, chosen))
    page.notes = [f"{which}: {chosen['summary']}."]
    page.footer = "Estimated from yearly figures. Catalogue: " + ", ".join(
        str(part) for part in result["catalogue"].values() if part
    )
    cost_title = f"Cost ({result['currency']} a year)"
    costs = {p["name"]: 0.0 for p in chosen["purchases"]}
    for purchase in chosen["purchases"]:
        costs[purchase["name"]] += purchase["cost_per_year"]
    costs["energy bill"] = chosen["energy_cost_per_year"]
    demand = {key.removesuffix("_kwh"): kwh for key, kwh in result["demand"].items()}
    details: list[Block] = [
        _bars("costs", "What it costs", cost_title, costs, _PURCHASES),
        _bars("demand", "What the household needs", "Demand (kWh a year)", demand, _USES),
    ]
    details += [_simulation(result)] if "simulation" in result else []
    if notes := result["scenario_notes"]:
        rows = [[Cell(note), Cell("")] for note in notes]
        details.append(Table("notes", "How scenario.yaml differs", [], rows, folded=True))
    page.sections = [
        Section("The front", [_front(result, cost_title), _supply(front), _table(result)]),
        Section("The chosen design", details),
    ]
    return page


def _percent(share: float) -> str:
    return number(100 * share, 1)


def _tiles(result: Result, design: Result) -> list[Tile]:
    def tile(label: str, key: str, unit: str, write: Any = number) -> Tile:
        own = [each[key] for each in result["front"]]
        spread = Cell(f"{write(min(own))} to {write(max(own))} on the front")
        return Tile(label, Cell(write(design[key]), key), unit, [spread])

    met = design["nearly_net_zero"]
    currency = result["currency"]
    verdict = Cell("Met", tone="good") if met else Cell("Not met", tone="bad")
    needs = Cell(f"It takes {_percent(result['nearly_net_zero_share'])} % renewable")
    return [
        tile("Cost", "cost_per_year", f"{currency} a year"),
        tile("Investment", "investment", currency),
        tile("Off-site energy", "offsite_kwh", "kWh a year"),
        tile("Renewable share", "renewable_share", "%", _percent),
        Tile("Nearly net zero", verdict, details=[needs]),
    ]


def _front(result: Result, cost_title: str) -> Chart:
    front = result["front"]
    points = [_point(n, design, result["currency"]) for n, design in enumerate(front)]
    met = [design["nearly_net_zero"] for design in front]
    traces = [
        thread(points),
        dots("Nearly net zero", "front", [p for p, ok in zip(points, met, strict=True) if ok]),
        dots("Short of it", "short", [p for p, ok in zip(points, met, strict=True) if not ok]),
        dots("Knee", "knee", [points[result["knee"]]]),
        dots("Chosen", "chosen", [points[result["chosen"]]] * (result["chosen"] != result["knee"])),
    ]
    drawn = front_figure(traces, cost_title, "Off-site energy (kWh a year)")
    caption = "Point at a design for its make-up. Drag to zoom, and double-click to go back."
    return Chart("front", "Off-site energy against cost", {"": drawn}, caption)


def _point(index: int, design: Result, currency: str) -> Point:
    lines = [
        f"<b>Design {index}</b>",
        literal(f"{number(design['cost_per_year'])} {currency} a year"),
        f"{number(design['offsite_kwh'])} kWh off-site, "
        f"{_percent(design['renewable_share'])} % renewable",
        *(f"· {wrapped(part)}" for part in design["summary"].split(", ")),
    ]
    return Point(design["cost_per_year"], design["offsite_kwh"], "<br>".join(lines))


def _supply(front: list[Result]) -> Chart:
    traces = []
    for kind in ("onsite_kwh", "bought_kwh"):
        names = dict.fromkeys(name for d in front for name, kwh in d[kind].items() if kwh)
        for place, name in enumerate(names):
            device = _SOURCE_DEVICES.get(name)
            colour = (
                colours.DEVICES[device]
                if device
                else colours.shade(colours.DEVICES["heater"], place)
            )
            trace = {
                "type": "bar",
                "name": literal(
                    _SOURCES.get(name, name)
                    if kind == "onsite_kwh"
                    else f"Bought {name.replace('_', ' ')}"
                ),
                "y": numbers(design[kind].get(name, 0.0) for design in front),
                "marker": {"color": colour, "line": {"width": 0}},
                "hovertemplate": "%{y:,.0f} kWh",
            }
            traces.append(trace)
    x = axis("Design, cheapest first", showgrid=False, tickformat="d", zeroline=False)
    layout = {"barmode": "relative", "bargap": 0.12, "hovermode": "x unified", "showlegend": True}
    drawn = figure(traces, x, axis("Energy (kWh a year)"), 440, **layout)
    return Chart("supply", "Where each design's energy comes from", {"": drawn})


def _table(result: Result) -> Table:
    currency = result["currency"]
    head = ["No.", f"Cost ({currency} a year)", f"Investment ({currency})"]
    head += ["Off-site (kWh a year)", "Renewable (%)", "Make-up"]
    rows = [
        [
            Cell(f"{index}{' knee' * design['knee']}"),
            *(
                Cell(number(design[key]), f"{index}:{key}")
                for key in ("cost_per_year", "investment", "offsite_kwh")
            ),
            Cell(
                _percent(design["renewable_share"]),
                tone="good" if design["nearly_net_zero"] else "",
            ),
            Cell(design["summary"]),
        ]
        for index, design in enumerate(result["front"])
    ]
    caption = "Green is nearly net zero. `cosim design --choose N` writes another as the scenario."
    return Table("front", "Every design", list(map(Cell, head)), rows, caption, True, (0, 5))


def _bars(
    name: str, title: str, unit: str, amounts: Mapping[str, float], devices: dict[str, str]
) -> Chart:
    keys = sorted((key for key in amounts if amounts[key]), key=amounts.__getitem__)
    labels = [_SOURCES.get(key, key.replace("_", " ")) for key in keys]
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": numbers(amounts[key] for key in keys),
        "text": [number(amounts[key]) for key in keys],
        "textposition": "outside",
        "cliponaxis": False,
        "textangle": 0,
        "marker": {"color": [colours.DEVICES[devices.get(key, "household")] for key in keys]},
        "hoverinfo": "skip",
    }
    drawn = figure(
        [trace], axis(unit), named_axis("", labels, 28), max(28 * len(keys), 380), margin={"r": 30}
    )
    return Chart(name, title, {"": drawn})


def _simulation(result: Result) -> Table:
    rows = []
    for row in result["simulation"]:
        is_share = row["key"] == "renewable_share"
        unit = ", %" if is_share else f", {result['currency']}" if row["key"] == "bill" else ""
        texts = [(_percent if is_share else number)(row[key]) for key in ("estimated", "simulated")]
        rows.append([Cell(row["label"] + unit), *map(Cell, texts)])
    head = [Cell(""), Cell("Estimated"), Cell("Simulated")]
    return Table("simulation", "Against a simulated year", head, rows, "See also run/report.html.")
