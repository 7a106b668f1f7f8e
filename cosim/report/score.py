"""The page of a score, and its verdict in words."""

import math
from collections.abc import Iterator

import numpy as np

from cosim.inputs.notes import split_notes
from cosim.plain import Floats
from cosim.report import colours, figures, tables
from cosim.report.page import Cell, Chart, Page, Section, Table, Tile, Tone
from cosim.report.wording import (
    amount,
    counted,
    length_text,
    number,
    period_text,
    quantity_of,
    setting_text,
    shown,
    titled,
)
from cosim.score.scorecard import CONTROLS, Scorecard
from cosim.score.tuning import TOLERANCES, shortfalls, tolerances
from cosim.score.valuation import BUY
from cosim.studies.jobs import release
from cosim.time import HOUR, to_local

_LABELS = CONTROLS | {"bound": "Bound"}
_COLOURS = dict(
    zip(_LABELS, (colours.MUTED, colours.MARK, colours.ACCENT, colours.INK), strict=True)
)
_SERVICE = ("discomfort_kh", "hot_water_unmet_kwh", "space_heating_unmet_kwh", "ev_shortfall_kwh")
_WEAR_AND_TEAR = ("compressor_starts", "system_cop", "peak_import_kw")
_NOTHING = "–"
_CENT = 0.005


def score_page(card: Scorecard) -> Page:
    """The four columns, what the tuning changed, and how far to trust the bound."""
    rules = card.runs["rules"]
    subtitle = period_text(rules.period)
    if rules.first:
        subtitle += f" · counted after {length_text(rules.first * rules.period.step)} of warm-up"
    page = Page("Score", card.name, subtitle, warnings=warnings_of(card), notes=verdicts(card))
    page.tiles = list(_tiles(card))
    page.sections = [
        Section("Side by side", [main_table(card), _savings(card), _mean_day(card)]),
        _tuning(card),
        _bound(card),
        Section("Indicators", [_indicators(card)]),
    ]
    page.reading_notes = split_notes(rules.result.summary["warnings"])[1]
    page.footer = f"Simulated with zeb-cosim {release()}."
    return page


def warnings_of(card: Scorecard) -> list[str]:
    """Of the bound, and then of the runs. One that not all runs have says whose it is."""
    found = []
    bound = card.bound
    if bound.is_lowered:
        cause = "could not be solved"
        if bound.program_cost is not None:
            cause = f"gave {_money(card, bound.program_cost)}, more than a real run"
        found.append(
            f"bound: the linear program {cause}. The bound is lowered to the cheapest run's cost, "
            "and says nothing of what more could be saved."
        )
    own = {c: split_notes(run.result.summary["warnings"])[0] for c, run in card.runs.items()}
    for text in dict.fromkeys(text for texts in own.values() for text in texts):
        owners = [CONTROLS[control] for control in own if text in own[control]]
        found.append(text if len(owners) == len(own) else f"{' and '.join(owners)}: {text}")
    return found


def verdicts(card: Scorecard) -> list[str]:
    """A loss is called one, and so is worse service, since doing less is cheaper."""
    saved = card.cost("tuned_rules") - card.cost("mpc")
    gap = _money(card, card.cost("tuned_rules") - card.bound.cost)
    if saved <= -_CENT:
        texts = [f"The MPC loses: it costs {_money(card, -saved)} more than tuned rules."]
    elif saved < _CENT:
        texts = ["The MPC costs the same as tuned rules."]
    else:
        texts = [f"The MPC saves {_money(card, saved)} on tuned rules."]
    if not card.bound.is_lowered:
        texts[0] += f" The bound, which no real controller reaches, is {gap} under tuned rules."
    if captured := _captured_pct(card):
        texts[0] += f" The MPC captures {captured} % of that gap."
    mpc = card.runs["mpc"].result.summary
    tuned = card.runs["tuned_rules"].result.summary
    for key in shortfalls(mpc, tuned):
        fault = "is less comfortable" if key == "discomfort_kh" else "serves the house worse"
        texts.append(
            f"The MPC {fault}. {quantity_of(key).label}: {amount(key, mpc[key])}, against "
            f"{amount(key, tuned.get(key, 0.0))} on tuned rules."
        )
    if card.bound.held:
        texts.append(
            f"The bound cannot steer {', '.join(card.bound.held)}, and holds that at its power in "
            f"the cheapest run ({CONTROLS[card.bound.reference]}). The least cost may be lower."
        )
    return texts


def main_table(card: Scorecard) -> Table:
    """The cost with its parts, and what it buys."""
    summaries = {control: run.result.summary for control, run in card.runs.items()}
    currency = summaries["rules"]["currency"]

    def row(label: str, key: str, values: dict[str, str]) -> list[Cell]:
        return [Cell(label), *(Cell(values.get(c, _NOTHING), f"{c}:{key}") for c in _LABELS)]

    def money(label: str, key: str, values: dict[str, float]) -> list[Cell]:
        return row(label, key, {column: number(value, 2) for column, value in values.items()})

    rows = [money(f"Cost ({currency})", "cost", _costs(card))]
    parts = {
        ("of which the bill", "cost_net"): {c: s["cost_net"] for c, s in summaries.items()},
        ("wear", "cost_wear"): {c: s.get("cost_wear", 0.0) for c, s in summaries.items()},
        ("worth of stored energy used", "drawn"): {
            control: -card.valuation.stored(run.result) for control, run in card.runs.items()
        },
    }
    indent = 2 * "\N{NO-BREAK SPACE}"
    rows += [
        money(indent + label, key, own) for (label, key), own in parts.items() if any(own.values())
    ]
    rare = [key for key in TOLERANCES if any(each.get(key) for each in summaries.values())]
    for key in dict.fromkeys([*_SERVICE, *rare, *_WEAR_AND_TEAR]):
        if any(key in each for each in summaries.values()):
            rows.append(
                row(titled(key), key, {c: shown(key, s.get(key)) for c, s in summaries.items()})
            )
    head = [Cell(""), *(Cell(label, colour=_COLOURS[c]) for c, label in _LABELS.items())]
    caption = (
        "What the battery, the car, the tanks and the building hold at the end, against the start, "
        "is priced alike in all columns: at what refilling them costs at the mean buying price."
    )
    return Table("score", "", head, rows, caption)


def _costs(card: Scorecard) -> dict[str, float]:
    return {control: card.cost(control) for control in CONTROLS} | {"bound": card.bound.cost}


def _money(card: Scorecard, value: float) -> str:
    return f"{number(value, 2)} {card.currency}"


def _captured_pct(card: Scorecard) -> str | None:
    """None unless the MPC saves: as a share of a small gap, a small loss would look huge."""
    share = card.gap_share()
    saves = card.cost("tuned_rules") - card.cost("mpc") >= _CENT
    return number(100 * share) if share and saves and not card.bound.is_lowered else None


def _tiles(card: Scorecard) -> Iterator[Tile]:
    costs = _costs(card)
    against = {"tuned_rules": "rules", "mpc": "tuned_rules", "bound": "tuned_rules"}
    for column, cost in costs.items():
        details = [Cell("As the scenario sets them")]
        if other := against.get(column):
            change = cost - costs[other]
            tone: Tone = (
                "" if column != "mpc" or abs(change) < _CENT else "good" if change < 0 else "bad"
            )
            details = [Cell(f"{number(change, 2, True)} on {_LABELS[other].lower()}", tone=tone)]
        yield Tile(_LABELS[column], Cell(number(cost, 2), column), card.currency, details)
    if captured := _captured_pct(card):
        value = Cell(captured, "gap_share")
        yield Tile("Gap captured", value, "%", [Cell("From tuned rules to the bound")])


def _savings(card: Scorecard) -> Chart:
    costs = _costs(card)
    over = [costs[control] - costs["bound"] for control in CONTROLS]
    bars = {
        "type": "bar",
        "y": figures.numbers(over),
        "text": [number(value, 2) for value in over],
        "textposition": "outside",
        "cliponaxis": False,
        "width": 0.55,
        "marker": {"color": [_COLOURS[control] for control in CONTROLS]},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    x = figures.named_axis("", list(CONTROLS.values()))
    y = figures.axis(card.currency, rangemode="tozero")
    return Chart("over", "Cost over the bound", {"": figures.figure([bars], x, y)})


def _mean_day(card: Scorecard) -> Chart:
    rules = card.runs["rules"]
    period = rules.period
    steps = np.arange(rules.first, period.steps)
    hours, place = np.unique((period.start + period.step * steps) // HOUR, return_inverse=True)
    clock = np.array([to_local(hour * HOUR, period.zone).hour for hour in hours.tolist()])[place]
    counts = np.bincount(clock, minlength=24)

    def line(name: str, values: Floats, colour: str, dash: str = "solid") -> figures.Trace:
        sums = np.bincount(clock, values, 24)
        means = [
            total / count if count else math.nan for total, count in zip(sums, counts, strict=True)
        ]
        style = {"color": colour, "shape": "hv", "width": 1.8, "dash": dash}
        y = figures.numbers([*means, means[-1]])
        return {"type": "scatter", "mode": "lines", "name": name, "y": y, "line": style}

    traces = [
        line(CONTROLS[control], run.total("grid", "power_kw")[rules.first :], _COLOURS[control])
        for control, run in card.runs.items()
    ]
    if len(card.bound.grid_kw):
        traces.append(line("Bound", card.bound.grid_kw, _COLOURS["bound"], "dot"))
    price = line("Buying price", rules[BUY][rules.first :], colours.FAINT)
    price |= {"yaxis": "y2", "fill": "tozeroy", "fillcolor": colours.faded(colours.FAINT, 0.25)}
    second = figures.axis(f"{card.currency}/kWh", side="right", showgrid=False, zeroline=False)
    figure = figures.figure(
        [price, *traces],
        figures.axis("Hour of the day", dtick=3, range=[0, 24]),
        figures.axis("Import less export (kW)", overlaying="y2", tickmode="auto"),
        yaxis2=second | {"rangemode": "tozero", "automargin": True},
    )
    return Chart("mean-day", "The mean day at the meter", {"": figure})


def _tuning(card: Scorecard) -> Section:
    tuning = card.tuning
    where = ", on sample weeks, and the best on the whole run" if tuning.is_sampled else ""
    allowed = tolerances(card.runs["rules"].result.summary["hours"])
    lead = (
        f"The search tried {counted(tuning.runs, 'setting')}, such as timers, curves and tank "
        f"temperatures{where}. Against the scenario's own rules, a setting may add at most "
        f"{allowed['discomfort_kh']:.2g} K·h of discomfort in this run, and "
        f"{allowed['hot_water_unmet_kwh']:.2g} kWh to each shortfall, as of hot water or a car's "
        "charge."
    )
    if not tuning.changes:
        lead += " None was cheaper than the scenario's own rules."
    rows = [[Cell(key), Cell(setting_text(value))] for key, value in card.overrides.items()]
    caption = "Give these to `cosim run` with `--set` to repeat the tuned run."
    table = Table("overrides", "", [Cell("Key"), Cell("Value")], rows, caption, words=(0, 1))
    return Section("Tuned rules", [table], lead)


def _bound(card: Scorecard) -> Section:
    bound = card.bound
    parts = f", solved in {bound.pieces} pieces" if bound.pieces > 1 else ""
    lead = (
        f"A linear program in slots of {length_text(bound.slot)}{parts}, which knows all prices, "
        f"weather, loads and trips. It is written around the cheapest run "
        f"({CONTROLS[bound.reference]})."
    )
    rows = {
        "Where it is a true bound": "For batteries, cars, appliances and generators it leaves out "
        "nothing that a controller could gain from, given the same start and end.",
        "Where it is an estimate": "The building's response is linear, the emitter's water follows "
        "its steady curve, and tanks are bands of temperature. A controller could do a little "
        "better than this model says.",
        "Where it is optimistic": "It keeps no comfort margin, and knows when people come and go. "
        "Starts cost nothing, and there are no least powers, shortest runs or charging taper. "
        "Loads and sun even out within a slot. No real controller reaches it.",
    }
    cells = [[Cell(label), Cell(text)] for label, text in rows.items()]
    table = Table("bound", "", [Cell("How far to trust it"), Cell("")], cells, words=(0, 1))
    return Section("The bound", [table], lead)


def _indicators(card: Scorecard) -> Table:
    order = ("tuned_rules", "rules", "mpc")
    summaries = [card.runs[control].result.summary for control in order]
    rows = []
    for title, keys in tables.grouped_keys(summaries, ()):
        rows += [[Cell(title)], *(tables.difference_row(key, summaries) for key in keys)]
    head = tables.difference_head([Cell(CONTROLS[c], colour=_COLOURS[c]) for c in order])
    caption = "Changes are against tuned rules."
    return Table("indicators", "All indicators", head, rows, caption, folded=True)
