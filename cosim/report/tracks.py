"""Which series of a log a page shows. Devices are found by their role, whatever their name."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cosim.analysis.columns import BATTERY, Columns, all_records, of_kind, plug_ins_of, terms_of
from cosim.analysis.comfort import ZONE_ENDING
from cosim.house.datasheets import TankSheet
from cosim.house.roles import AGENT_ROLES, BUNDLED_ROLES, GENERATORS
from cosim.log.records import Description, Header, Signal
from cosim.plain import Floats, Instants
from cosim.report import colours
from cosim.report.wording import unit_text

_NOT_MODELS = ("weather", "tariff", "bus")
_DECIMALS = {"kW": 3, "kWh": 3, "°C": 2, "%": 1}
_BUS_SIDES = ("generation", "storage", "load")

# The sums that the indicators are made of: the device, and a label if that is not its role's.
_POWERS = {
    **{role.name: (role.name, "") for role in GENERATORS},
    "generation": ("generation", "Other generation"),
    "grid": ("grid", ""),
    "storage": (BATTERY, ""),
    "load": ("household", ""),
    "ev": ("ev", ""),
    "heat_pump_electric": ("heat_pump", ""),
    "heater_electric": ("heater", ""),
    "heat_pump_heat": ("heat_pump", ""),
    "heat_pump_space": ("building", "Space heating"),
    "heat_pump_buffer": ("buffer", ""),
    "heat_pump_hot_water": ("hot_water", "Hot water"),
    "heat_pump_cooling": ("cooling", "Cooling"),
    "heater_heat": ("heater", ""),
    "collector_heat": ("collector", ""),
    "space_heating": ("building", "Space heating"),
    "space_cooling": ("cooling", "Cooling"),
    "hot_water": ("hot_water", "Hot water"),
}
# What has a track of its own, and so is left out of these. So are the plug-ins' roles.
_APART = {
    "load": ("ev", "heat_pump_electric", "heater_electric"),
    "generation": tuple(role.name for role in GENERATORS),
}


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
    negated: tuple[str, ...] = ()  # those of the signals that are subtracted
    hidden: bool = False  # until the reader asks for it

    def sign_of(self, signal: str) -> int:
        """With which one of its signals enters the sum."""
        return -1 if signal in self.negated else 1

    def factors_at(self, instants: Instants) -> Floats:
        """The factor at each of these instants."""
        factors = np.array([self.factor, *(factor for _, factor in self.forks)])
        return factors[np.searchsorted([start for start, _ in self.forks], instants, "right")]


def descriptions_of(header: Header) -> list[tuple[str, Description]]:
    """Of all segments, since a fork may add or remove a device."""
    found = {(name, d.role): d for segment in header.segments for name, d in segment.descriptions}
    return [(name, description) for (name, _), description in found.items()]


def is_bare(header: Header) -> bool:
    """Models with no grid and no agents are no house, whichever devices they stand for."""
    has_agents = any(segment.scenario.get("agents") for segment in header.segments)
    return not has_agents and all(d.role != "grid" for _, d in descriptions_of(header))


def heater_name(descriptions: list[tuple[str, Description]]) -> str:
    """Of all that play the heater's role."""
    burns = {
        any(port.name == "fuel_kw" for port in d.ports)
        for _, d in descriptions
        if d.role == "heater"
    }
    return "Boiler and heater" if len(burns) > 1 else "Boiler" if any(burns) else "Heater"


def house_tracks(header: Header, currency: str) -> dict[str, Track]:
    """Those whose signals are all in the log. A key such as `charge:NAME` is of one device."""
    if is_bare(header):
        return {}
    signals = {signal.name: signal for segment in header.segments for signal in segment.signals}
    index = {name: column for column, name in enumerate(signals)}
    columns = Columns(
        index, list(signals.values()), descriptions_of(header), plug_ins_of(header.segments)
    )
    found = dict(_powers(columns)) | dict(_stores(columns, header)) | dict(_climate(columns))
    found["heater_heat"] = replace(found["heater_heat"], label=heater_name(descriptions_of(header)))
    for side, colour in (("buy", "grid"), ("sell", "export")):
        unit = f"{currency or 'money'}/kWh"
        names = (f"tariff.{side}_per_kwh",)
        found[side] = Track(side.capitalize(), colours.DEVICES[colour], unit, names, 5)
    logged = set(header.columns)
    return {key: t for key, t in found.items() if t.signals and logged.issuperset(t.signals)}


def plain_tracks(header: Header, house: dict[str, Track]) -> dict[str, Track]:
    """Of what is no part of a house, outputs first. In a log of chosen signals, of all others.

    Those of a plug-in that the house's tracks show already start hidden.
    """
    used = {name for track in house.values() for name in track.signals}
    roles = {name: description.role for name, description in descriptions_of(header)}
    known = {name for name, role in roles.items() if role in BUNDLED_ROLES or role in AGENT_ROLES}
    chosen = any(s.name not in header.columns for each in header.segments for s in each.signals)
    left_out = set() if chosen or not house else {*known, *_NOT_MODELS}
    signals = [s for s in header.signals if s.name not in used and s.owner not in left_out]
    signals.sort(key=lambda s: (s.owner in _NOT_MODELS, s.port.kind == "input"))
    owners = list(dict.fromkeys(signal.owner for signal in signals))
    plug_ins = {role.name for role in plug_ins_of(header.segments)}
    shown = {s.owner for s in header.signals if s.name in used and roles.get(s.owner) in plug_ins}
    return {
        f"signal:{s.name}": _plain(s, colours.nth(owners.index(s.owner)), s.owner in shown)
        for s in signals
    }


def _plain(signal: Signal, colour: str, hidden: bool) -> Track:
    unit = unit_text(signal.port.unit)
    state = signal.port.kind == "state"
    return Track(signal.name, colour, unit, (signal.name,), None, state=state, hidden=hidden)


def _powers(columns: Columns) -> Iterator[tuple[str, Track]]:
    names = list(columns.index)
    terms = terms_of(columns)
    sums = {key: [names[column] for column, _ in own] for key, own in terms.items()}
    sums["storage"] = sums.get(f"storage:{BATTERY}", [])
    sums["heater_heat"] = sums.get("heater_space", []) + sums.get("heater_hot_water", [])
    sums["collector_heat"] = sums.get("collector_buffer", []) + sums.get("collector_hot_water", [])
    for key, bundled in _APART.items():
        parts = [*bundled, *(f"{key}:{role}" for role in of_kind(key, terms))]
        apart = {name for part in parts for name in sums.get(part, [])}
        sums[key] = [name for name in sums.get(key, []) if name not in apart]
    for key, (device, own_label) in _POWERS.items():
        label = own_label or BUNDLED_ROLES[device].label
        signals = tuple(sums.get(key, ()))
        yield key, Track(label, colours.DEVICES[device], "kW", signals, _DECIMALS["kW"])
    for role in columns.plug_ins:
        for key in (f"{side}:{role.name}" for side in _BUS_SIDES):
            negated = tuple(names[column] for column, sign in terms.get(key, ()) if sign < 0)
            signals = tuple(sums.get(key, ()))
            yield (
                key,
                Track(role.label, role.colour, "kW", signals, _DECIMALS["kW"], negated=negated),
            )


def _stores(columns: Columns, header: Header) -> Iterator[tuple[str, Track]]:
    """A tank's temperature, a store's state of charge, or for want of a capacity its content."""
    for role in all_records(columns.descriptions, columns.plug_ins):
        models = [(name, d) for name, d in descriptions_of(header) if d.role == role.name]
        bundled = BUNDLED_ROLES.get(role.name)
        for number, (name, description) in enumerate(models):
            label = role.label if len(models) == 1 else name
            colour = colours.shade(role.colour, number)
            states = ["energy_kwh"] if bundled else _energy_states(description)
            if bundled and bundled.datasheet is TankSheet:
                yield f"tank:{name}", _temperature(label, colour, f"{name}.temperature_c", True)
            elif len(states) == 1 and description.datasheet.get("capacity_kwh"):
                yield f"charge:{name}", _charge(label, colour, name, states[0], header)
            elif not bundled:
                signals = tuple(f"{name}.{state}" for state in states)
                track = Track(label, colour, "kWh", signals, _DECIMALS["kWh"], state=True)
                yield f"content:{name}", track


def _energy_states(description: Description) -> list[str]:
    stores = list(dict.fromkeys(balance.store for balance in description.balances))
    return stores or [port.name for port in description.ports if port.name == "energy_kwh"]


def _charge(label: str, colour: str, name: str, state: str, header: Header) -> Track:
    """A share of the capacity at the time, which a fork may change."""
    (_, factor), *forks = [
        (header.start + segment.first_step * header.step, 100 / capacity_kwh)
        for segment in header.segments
        for owner, description in segment.descriptions
        if owner == name and (capacity_kwh := description.datasheet.get("capacity_kwh"))
    ]
    signals = (f"{name}.{state}",)
    return Track(label, colour, "%", signals, _DECIMALS["%"], factor, True, tuple(forks))


def _climate(columns: Columns) -> Iterator[tuple[str, Track]]:
    rooms = {}
    buildings = [name for name, _ in columns.sheets("building")]
    for name in buildings:
        rooms[f"{name}.air_temperature_c"] = "Room air" if len(buildings) == 1 else name
        for signal in columns.signals:
            port = signal.port
            if signal.owner == name and port.kind != "input" and port.name.endswith(ZONE_ENDING):
                rooms[signal.name] = port.name.removesuffix(ZONE_ENDING)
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
