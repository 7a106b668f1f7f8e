"""Which series of a log a page shows. Devices are found by their role, whatever their name."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cosim.analysis.columns import Columns, terms_of
from cosim.house.roles import BUNDLED_ROLES
from cosim.log.records import Description, Header, Signal
from cosim.plain import Floats, Instants
from cosim.report import colours
from cosim.report.wording import unit_text

SHEETS = {name: role.datasheet for name, role in BUNDLED_ROLES.items() if role.datasheet}

_DECIMALS = {"kW": 3, "°C": 2, "%": 1}
_HOUSE_ROLES = {*SHEETS, "heat_demand", "household", "occupants", "appliances", "driver", "mpc"}
_HOUSE_ROLES |= {"electric_manager", "thermal_manager", "heat_pump_controller"}
_ZONE_ENDING = "_air_temperature_c"

# The sums that the indicators are made of: label and device.
_POWERS = {
    "pv": ("PV", "pv"),
    "wind": ("Wind", "wind"),
    "generation": ("Other generation", "generation"),
    "grid": ("Grid", "grid"),
    "storage": ("Battery", "battery"),
    "load": ("Other loads", "household"),
    "ev": ("EV", "ev"),
    "heat_pump_electric": ("Heat pump", "heat_pump"),
    "heater_electric": ("Heater", "heater"),
    "heat_pump_heat": ("Heat pump", "heat_pump"),
    "heat_pump_space": ("Space heating", "building"),
    "heat_pump_buffer": ("Buffer tank", "buffer"),
    "heat_pump_hot_water": ("Hot water", "hot_water"),
    "heat_pump_cooling": ("Cooling", "cooling"),
    "heater_heat": ("Heater", "heater"),
    "collector_heat": ("Collector", "collector"),
    "space_heating": ("Space heating", "building"),
    "space_cooling": ("Cooling", "cooling"),
    "hot_water": ("Hot water", "hot_water"),
}
_REMAINDERS = {
    "load": ("ev", "heat_pump_electric", "heater_electric"),
    "generation": ("pv", "wind"),
}
_STORES = {"battery": "Battery", "ev": "EV", "buffer": "Buffer tank", "hot_water": "Hot-water tank"}


@dataclass(frozen=True)
class Track:
    """A sum of signals times a factor. With no `decimals`, its size is anybody's guess."""

    label: str
    colour: str
    unit: str
    signals: tuple[str, ...]
    decimals: int | None
    factor: float = 1.0
    state: bool = False
    forks: tuple[tuple[int, float], ...] = ()  # from each instant on, another factor

    def factors_at(self, instants: Instants) -> Floats:
        factors = np.array([self.factor, *(factor for _, factor in self.forks)])
        return factors[np.searchsorted([start for start, _ in self.forks], instants, "right")]


def members_of(header: Header) -> list[tuple[str, Description]]:
    """Of all segments, since a fork may add or remove a device."""
    found = {(name, d.role): d for segment in header.segments for name, d in segment.descriptions}
    return [(name, description) for (name, _), description in found.items()]


def is_bare(header: Header) -> bool:
    """Models with no grid and no agents are no house, whichever devices they stand for."""
    has_agents = any(segment.scenario.get("agents") for segment in header.segments)
    return not has_agents and all(d.role != "grid" for _, d in members_of(header))


def heater_name(members: list[tuple[str, Description]]) -> str:
    """Of all that play the heater's role."""
    burns = {
        any(port.name == "fuel_kw" for port in d.ports) for _, d in members if d.role == "heater"
    }
    return "Boiler and heater" if len(burns) > 1 else "Boiler" if any(burns) else "Heater"


def house_tracks(header: Header, currency: str) -> dict[str, Track]:
    """Those whose signals are all in the log. A key such as `charge:NAME` is of one device."""
    if is_bare(header):
        return {}
    signals = {signal.name: signal for segment in header.segments for signal in segment.signals}
    index = {name: column for column, name in enumerate(signals)}
    columns = Columns(index, list(signals.values()), members_of(header))
    found = dict(_powers(columns)) | dict(_stores(columns, header)) | dict(_climate(columns))
    found["heater_heat"] = replace(found["heater_heat"], label=heater_name(members_of(header)))
    for side, colour in (("buy", "grid"), ("sell", "export")):
        unit, names = f"{currency or 'money'}/kWh", (f"tariff.{side}_per_kwh",)
        found[side] = Track(side.capitalize(), colours.DEVICES[colour], unit, names, 5)
    logged = set(header.columns)
    return {key: t for key, t in found.items() if t.signals and logged.issuperset(t.signals)}


def plain_tracks(header: Header, house: dict[str, Track]) -> dict[str, Track]:
    """Of what is no part of a house, outputs first. In a log of chosen signals, of all others."""
    used = {name for track in house.values() for name in track.signals}
    known = {name for name, d in members_of(header) if d.role in _HOUSE_ROLES}
    chosen = any(
        s.name not in header.columns for segment in header.segments for s in segment.signals
    )
    left_out = set() if chosen or not house else known | {"weather", "tariff", "bus"}
    signals = [s for s in header.signals if s.name not in used and s.owner not in left_out]
    signals.sort(key=lambda s: (s.owner in ("weather", "tariff", "bus"), s.port.kind == "input"))
    owners = list(dict.fromkeys(signal.owner for signal in signals))
    return {f"signal:{s.name}": _plain(s, colours.nth(owners.index(s.owner))) for s in signals}


def _plain(signal: Signal, colour: str) -> Track:
    unit, state = unit_text(signal.port.unit), signal.port.kind == "state"
    return Track(signal.name, colour, unit, (signal.name,), None, state=state)


def _powers(columns: Columns) -> Iterator[tuple[str, Track]]:
    names = list(columns.index)
    sums = {key: [names[column] for column, _ in own] for key, own in terms_of(columns).items()}
    sums["heater_heat"] = sums.get("heater_space", []) + sums.get("heater_hot_water", [])
    sums["collector_heat"] = sums.get("collector_buffer", []) + sums.get("collector_hot_water", [])
    for key, parts in _REMAINDERS.items():
        apart = {name for part in parts for name in sums.get(part, [])}
        sums[key] = [name for name in sums.get(key, []) if name not in apart]
    for key, (label, device) in _POWERS.items():
        own = tuple(sums.get(key, ()))
        yield key, Track(label, colours.DEVICES[device], "kW", own, _DECIMALS["kW"])


def _stores(columns: Columns, header: Header) -> Iterator[tuple[str, Track]]:
    for role, kind in _STORES.items():
        sheets = list(columns.sheets(role))
        for number, (name, sheet) in enumerate(sheets):
            label = kind if len(sheets) == 1 else name
            colour = colours.shade(colours.DEVICES[role], number)
            if role in ("buffer", "hot_water"):
                yield f"tank:{name}", _temperature(label, colour, f"{name}.temperature_c", True)
            elif sheet.get("capacity_kwh"):
                yield f"charge:{name}", _charge(label, colour, name, header)


def _charge(label: str, colour: str, name: str, header: Header) -> Track:
    """A share of the capacity at the time, which a fork may change."""
    (_, factor), *forks = [
        (
            header.start + segment.first_step * header.step,
            100 / description.datasheet["capacity_kwh"],
        )
        for segment in header.segments
        for owner, description in segment.descriptions
        if owner == name and description.datasheet.get("capacity_kwh")
    ]
    own = (f"{name}.energy_kwh",)
    return Track(label, colour, "%", own, _DECIMALS["%"], factor, True, tuple(forks))


def _climate(columns: Columns) -> Iterator[tuple[str, Track]]:
    rooms = {}
    buildings = [name for name, _ in columns.sheets("building")]
    for name in buildings:
        rooms[f"{name}.air_temperature_c"] = "Room air" if len(buildings) == 1 else name
        for signal in columns.signals:
            port = signal.port
            if signal.owner == name and port.kind != "input" and port.name.endswith(_ZONE_ENDING):
                rooms[signal.name] = port.name.removesuffix(_ZONE_ENDING)
    for number, (name, label) in enumerate(rooms.items()):
        colour = colours.nth(2 * number - 2) if number else colours.DEVICES["building"]
        yield f"room:{name}", _temperature(label, colour, name, True)
    for name, _ in list(columns.sheets("occupants"))[:1]:
        for key, season in (("floor", "heating"), ("ceiling", "cooling")):
            yield key, _temperature(key, colours.FAINT, f"{name}.{season}_setpoint_c", False)
    outdoors = colours.DEVICES["outdoors"]
    yield "outdoors", _temperature("Outdoor air", outdoors, "weather.air_temperature_c", False)


def _temperature(label: str, colour: str, signal: str, state: bool) -> Track:
    return Track(label, colour, "°C", (signal,), _DECIMALS["°C"], state=state)
