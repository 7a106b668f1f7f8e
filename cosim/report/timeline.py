"""The panels of the time explorer and of the hour picker, as the page's scripts take them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cosim.house.roles import GENERATORS
from cosim.report import colours
from cosim.report.history import History, offsets_of
from cosim.report.packing import pack
from cosim.report.tracks import Track
from cosim.time import DAY, HOUR, SECOND, Period

Panel = dict[str, Any]
Line = dict[str, Any]

_FIRST_PLAIN = 8  # panels that show before the reader adds any
_IDLE_KW = 5e-4


class Part(NamedTuple):
    """The positive or the negative part of a track, with a label if that is not the track's.

    A key that ends in a colon stands for every track of that kind, which plug-ins' roles bring.
    """

    key: str
    sign: int = 1
    label: str = ""


SUPPLY = [
    *(Part(role.name) for role in GENERATORS),
    Part("generation:"),
    Part("generation"),
    Part("storage", -1),
    Part("storage:", -1),
    Part("ev", -1),
    Part("grid", 1, "Import"),
    Part("load", -1),
    Part("load:", -1),
]
USE = [
    Part("load"),
    Part("heat_pump_electric"),
    Part("heater_electric"),
    Part("ev"),
    Part("load:"),
    Part("generation:", -1),
    Part("storage"),
    Part("storage:"),
    Part("grid", -1, "Export"),
]
HEAT_MADE = [Part("heat_pump_heat"), Part("collector_heat"), Part("heater_heat")]
HEAT_USED = [Part("space_heating"), Part("hot_water"), Part("space_cooling")]

_PLANNED = {
    "grid": "Grid, import positive",
    "heat_pump_electric": "Heat pump, electricity",
    "room": "Room",
    "tank": "Tanks",
    "charge": "State of charge",
    "content": "Stored energy",
    "ev": "EV charging",
    "pv": "PV",
    "buy": "Buying price",
}
_PLANNED_POWERS = {"generation": "output", "storage": "charging positive", "load": "use"}


def clock_data(period: Period, end: int) -> dict[str, Any]:
    """The scripts count seconds from the start, which no clock change or microsecond upsets."""
    span = end - period.start
    offsets = offsets_of(replace(period, steps=-(-span // period.step)))
    return {
        "start": period.start / SECOND,
        "span": span / SECOND,
        "offsets": [[(t - period.start) / SECOND, ahead / SECOND] for t, ahead in offsets],
        "elapsed": span < HOUR,
    }


def track_data(history: History, key: str, shift: int = 0) -> dict[str, Any]:
    """A track for the page's scripts, `shift` µs later than the start of their clock."""
    track = history.tracks[key]
    period = history.period
    return pack(history.values[key], track.decimals) | {
        "from": shift / SECOND,
        "to": (shift + period.end - period.start) / SECOND,
        "row": history.row / SECOND,
        "state": track.state,
    }


def tracks_of(panels: list[Panel]) -> list[str]:
    """The keys of the tracks that these panels draw."""
    keys = [line["track"] for panel in panels for line in panel["lines"]]
    return list(dict.fromkeys(keys + [key for panel in panels for key in panel.get("band", ())]))


def explorer_panels(history: History) -> list[Panel]:
    """The panels of the time explorer, less those with nothing to draw."""
    tracks = history.tracks
    panels = [
        _stack(history, "Electricity", "supply above zero, use below", SUPPLY, USE),
        _lines(history, "State of charge", history.keys("charge"), limits=[0, 102], keyed=True),
        _lines(history, "Stored energy", history.keys("content"), keyed=True),
        _stack(history, "Heat", "made above zero, delivered below", HEAT_MADE, HEAT_USED),
        _lines(history, "Tanks", history.keys("tank"), keyed=True),
        _lines(history, "Room", history.keys("room"), **_band(history)),
        _lines(history, "Outdoors", ["outdoors"], height=110),
        _lines(history, "Price", ["buy", "sell"], height=110),
    ]
    plain = history.keys("signal")
    first = [key for key in plain if not tracks[key].hidden][:_FIRST_PLAIN]
    for key in plain:
        hidden = key not in first
        panels.append(_lines(history, tracks[key].label, [key], plain=True, hidden=hidden))
    return [panel for panel in panels if panel["lines"]]


def planned_tracks(history: History) -> dict[str, Track]:
    """Those that a plan may have a row for."""
    keys = [key for key in history.tracks if key.partition(":")[0] in _PLANNED]
    keys += [key for side in _PLANNED_POWERS for key in history.keys(side)]
    return {key: history.tracks[key] for key in keys}


def plan_panels(history: History, planned: list[str]) -> list[Panel]:
    """The panels of the hour picker, for the tracks that the plans have."""
    panels = []
    for kind, title in _PLANNED.items():
        keys = [key for key in planned if key.partition(":")[0] == kind]
        panels.append(_lines(history, title, keys, **(_band(history) if kind == "room" else {})))
    for side, words in _PLANNED_POWERS.items():
        for key in (key for key in history.keys(side) if key in planned):
            panels.append(_lines(history, f"{history.tracks[key].label}, {words}", [key]))
    return [panel for panel in panels if panel["lines"]]


def notable_days(history: History) -> list[tuple[str, float]]:
    """Days worth a look, each with a time in it."""
    if history.period.end - history.period.start < 3 * DAY or not history.values:
        return []
    starts = history.edges[:-1]
    values = history.values
    days = history.on_the_wall(starts) // DAY
    days -= days.min()
    rows = np.maximum(np.bincount(days), 1)
    found = []
    wanted = [("Coldest day", "outdoors", -1), ("Hottest day", "outdoors", 1), ("Most PV", "pv", 1)]
    for label, key, sign in wanted:
        if key in values:
            means = np.bincount(days, np.nan_to_num(values[key])) / rows
            found.append((label, int(np.argmax(days == np.argmax(sign * means)))))
    if "grid" in values and (values["grid"] > _IDLE_KW).any():
        found.append(("Peak import", int(np.nanargmax(values["grid"]))))
    return [(label, float(starts[row] - starts[0]) / SECOND) for label, row in found]


def active_parts(history: History, parts: list[Part]) -> list[Line]:
    """A line for each of the parts that is ever more than idle."""
    found = []
    for kind, sign, label in parts:
        for key in history.keys(kind[:-1]) if kind.endswith(":") else [kind]:
            if key in history.values and (sign * history.values[key] > _IDLE_KW).any():
                track = history.tracks[key]
                colour = colours.DEVICES["export"] if label == "Export" else track.colour
                line = {"track": key, "label": label or track.label, "colour": colour}
                found.append(line | {"part": sign})
    return found


def _stack(
    history: History,
    title: str,
    hint: str,
    above: list[Part],
    below: list[Part],
) -> Panel:
    lines = [line | {"stack": 1} for line in active_parts(history, above)]
    side, hint = (-1, hint) if lines else (1, "")
    lines += [line | {"stack": side} for line in active_parts(history, below)]
    height = 240 if above is SUPPLY else 170
    return {"title": title, "hint": hint, "unit": "kW", "lines": lines, "height": height}


def _lines(history: History, title: str, keys: list[str], **settings: Any) -> Panel:
    tracks = {key: history.tracks[key] for key in keys if key in history.tracks}
    lines = [{"track": key, "label": t.label, "colour": t.colour} for key, t in tracks.items()]
    unit = next((track.unit for track in tracks.values()), "")
    return {"title": title, "unit": unit, "lines": lines, "height": 140, **settings}


def _band(history: History) -> dict[str, Any]:
    band = ["floor", "ceiling"]
    return {"band": band} if all(key in history.tracks for key in band) else {}
