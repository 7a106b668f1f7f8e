"""Finds the signals of a run by the role of their owner, and adds up those of a kind."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from cosim.house.roles import BUNDLED_ROLES, Role
from cosim.kernel.ports import Description
from cosim.kernel.wiring import SignalInfo
from cosim.log import records
from cosim.plain import Floats, is_number

Series = dict[str, Floats]
"""A value for each step, by name. What the scenario lacks is absent.

The series of a plug-in's role are named `KIND:ROLE`, and its totals `total:KEY`.
"""

Terms = list[tuple[int, float]]
"""Columns, each with its factor."""

Descriptions = Sequence[tuple[str, Description | records.Description]]
"""Of models and agents, each with its name."""

BATTERY = "battery"
"""The role of the store that also takes in every `bus="storage"` port with no role of its own."""

# What stands in for a sum that an FMU does not offer.
_STAND_INS = {
    "heat_pump_heat": ("heat_pump_space", "heat_pump_buffer", "heat_pump_hot_water"),
    "space_heating": ("heat_pump_space", "heater_space", "buffer_supply"),
    "space_cooling": ("heat_pump_cooling",),
}
_TARIFF = {"buy": "buy_per_kwh", "sell": "sell_per_kwh", "grid_co2": "co2_kg_per_kwh"}


def size_of(role: Role, sheet: Mapping[str, Any]) -> float | None:
    """A model's size, from its datasheet as plain data. None if that does not tell."""
    size = sheet.get(role.size)
    if role.size and role.size not in sheet and sheet and role.datasheet:
        ratings = {key: value for key, value in sheet.items() if key in role.datasheet.model_fields}
        try:
            size = getattr(role.datasheet.model_validate(ratings), role.size)
        except ValidationError:  # the model has another kind of datasheet than its role
            return None
    return size if is_number(size) else None


def record_of(role: Role, descriptions: Descriptions) -> records.Role:
    """A role as plain data, with the size of each model that plays it."""
    sizes = {name: size_of(role, d.datasheet) for name, d in descriptions if d.role == role.name}
    return records.Role(
        name=role.name,
        label=role.label,
        colour=role.colour,
        size=role.size,
        totals=tuple(records.Total(**vars(total)) for total in role.totals),
        price_key=role.price_key,
        sizes={name: size for name, size in sizes.items() if size is not None},
    )


def plug_in_records(roles: Iterable[Role], descriptions: Descriptions) -> list[records.Role]:
    """Those of a scenario's roles that plug-ins bring, as a log holds them."""
    return [record_of(role, descriptions) for role in roles if role.name not in BUNDLED_ROLES]


def all_records(descriptions: Descriptions, plug_ins: Iterable[records.Role]) -> list[records.Role]:
    """The bundled roles, and then the plug-ins'."""
    return [*(record_of(role, descriptions) for role in BUNDLED_ROLES.values()), *plug_ins]


def plug_ins_of(segments: Iterable[records.Segment]) -> list[records.Role]:
    """Of all segments, since a fork may add or remove a device."""
    return list({role.name: role for segment in segments for role in segment.roles}.values())


def bus_sides(description: Description | records.Description) -> dict[str, tuple[str, float]]:
    """How each port of a plug-in counts on the electric bus: its side and its sign.

    A load that fills a store, and generation that empties the same one, are both storage.
    """
    declared = {port.name: port.bus for port in description.ports if port.bus}
    sides: dict[str, tuple[str, float]] = {name: (side, 1.0) for name, side in declared.items()}
    for balance in description.balances:
        filling = [name for name in balance.inflows if declared.get(name) == "load"]
        emptying = [name for name in balance.outflows if declared.get(name) == "generation"]
        if filling and emptying:
            sides |= dict.fromkeys(filling, ("storage", 1.0))
            sides |= dict.fromkeys(emptying, ("storage", -1.0))
    return sides


def _contents_of(description: Description | records.Description) -> list[str]:
    """The states that hold what a plug-in stores of the electricity that it takes."""
    ports = {name for name, (side, _) in bus_sides(description).items() if side == "storage"}
    stores = [b.store for b in description.balances if ports & {*b.inflows, *b.outflows}]
    return list(dict.fromkeys(stores)) or (["energy_kwh"] if ports else [])


@dataclass(frozen=True)
class Columns:
    """Where each signal stands in a row, and who plays which role.

    Attributes:
        index: The column of each signal, by name.
        signals: Those that the system has.
        descriptions: Of its models and agents.
        plug_ins: The roles that its plug-ins bring.
    """

    index: dict[str, int]
    signals: Sequence[SignalInfo | records.Signal]
    descriptions: Descriptions
    plug_ins: Sequence[records.Role] = field(default_factory=list)

    def of(self, role: str, variable: str) -> list[int]:
        """The columns of `variable` on everything that plays `role`."""
        names = {f"{name}.{variable}" for name, d in self.descriptions if d.role == role}
        return [self.index[signal.name] for signal in self.signals if signal.name in names]

    def named(self, name: str) -> int | None:
        """The column of a signal, if the system has it."""
        return self.index[name] if any(s.name == name for s in self.signals) else None

    def sheets(self, role: str) -> Iterator[tuple[str, dict[str, Any]]]:
        """The name and the datasheet of everything that plays `role`."""
        return ((name, d.datasheet) for name, d in self.descriptions if d.role == role)

    def has(self, role: str) -> bool:
        """Whether anything plays `role`."""
        return any(self.sheets(role))


def terms_of(columns: Columns) -> dict[str, Terms]:
    """The series that the indicators are made of."""
    found: dict[str, list[int]] = {}
    for role in BUNDLED_ROLES.values():
        for total in role.totals:
            name = total.key.removesuffix("_kwh")
            found[name] = found.get(name, []) + columns.of(role.name, total.output)
    for name, parts in _STAND_INS.items():
        found[name] = found[name] or [column for part in parts for column in found[part]]
    if not columns.has("building"):
        found["space_cooling"] = []
        if not columns.has("heat_demand"):
            found["space_heating"] = []
    found[f"content:{BATTERY}"] = columns.of(BATTERY, "energy_kwh")
    for plug_in in columns.plug_ins:
        found |= {f"total:{t.key}": columns.of(plug_in.name, t.output) for t in plug_in.totals}
    for name, variable in _TARIFF.items():
        if (column := columns.named(f"tariff.{variable}")) is not None:
            found[name] = [column]
    terms = {name: [(column, 1.0) for column in own] for name, own in found.items() if own}
    for name, signal, factor in (*_bus_terms(columns), *_fuel_terms(columns), *_tap_terms(columns)):
        if (column := columns.named(signal)) is not None:
            terms.setdefault(name, []).append((column, factor))
    return terms


def _bus_terms(columns: Columns) -> Iterator[tuple[str, str, float]]:
    """A plug-in's load or generation counts in that of the site too. Its store stands apart."""
    roles = {role.name for role in columns.plug_ins}
    plug_ins = {name: d for name, d in columns.descriptions if d.role in roles}
    for signal in columns.signals:
        side = signal.port.bus
        sign = 1.0
        if side is None:
            continue
        description = plug_ins.get(signal.owner)
        if description:
            side, sign = bus_sides(description).get(signal.port.name, (side, sign))
            yield f"{side}:{description.role}", signal.name, sign
        if side != "storage":
            yield side, signal.name, sign
        elif not description:
            yield f"storage:{BATTERY}", signal.name, sign
    for name, description in plug_ins.items():
        for state in _contents_of(description):
            yield f"content:{description.role}", f"{name}.{state}", 1.0


def _fuel_terms(columns: Columns) -> Iterator[tuple[str, str, float]]:
    """Of boilers, and of plug-ins that have the same output and ratings for their fuel."""
    for role in ("heater", *(plug_in.name for plug_in in columns.plug_ins)):
        for owner, sheet in columns.sheets(role):
            fuel = f"{owner}.fuel_kw"
            if columns.named(fuel) is None:
                continue
            yield sheet["fuel"] if sheet.get("fuel") in ("oil", "biomass") else "gas", fuel, 1.0
            yield "cost_fuel", fuel, sheet.get("fuel_price_per_kwh", 0.0)
            yield "fuel_co2", fuel, sheet.get("fuel_co2_kg_per_kwh", 0.0)
            if role == "heater":
                yield "boiler_space", f"{owner}.space_kw", 1.0
                yield "boiler_hot_water", f"{owner}.hot_water_kw", 1.0
                yield "boiler_hot_water", f"{owner}.tap_kw", 1.0
            else:
                yield "fuel", fuel, 1.0
                yield f"fuel:{role}", fuel, 1.0


def _tap_terms(columns: Columns) -> Iterator[tuple[str, str, float]]:
    """Water that is heated on demand is made by the heater and delivered in one."""
    for owner, sheet in columns.sheets("heater"):
        if sheet.get("heats_on_demand"):
            for name in ("heater_tap", "heater_hot_water", "hot_water"):
                yield name, f"{owner}.tap_kw", 1.0
            yield "hot_water_unmet", f"{owner}.tap_unmet_kw", 1.0


def of_kind(kind: str, names: Iterable[str]) -> list[str]:
    """What follows the colon, in each of the names that reads `KIND:...`."""
    prefix = f"{kind}:"
    return [name.removeprefix(prefix) for name in names if name.startswith(prefix)]


_BATTERY_TOTALS = {
    "charged": "battery_charged",
    "discharged": "battery_discharged",
    "stored": "generation_stored",
    "exported": "battery_export",
    "gain": "battery_gain",
}


def store_total(kind: str, role: str) -> str:
    """The name of one of a store's totals. Logs hold the battery's under names of their own.

    Args:
        kind: `charged` or `discharged`, at the electric bus; `stored`, the charge that came from
            generation; `received` from other stores; `passed` to other stores; `exported`; or
            `gain`, the rise in its content.
        role: The store's role.
    """
    name = f"{kind}:{role}"
    return _BATTERY_TOTALS.get(kind, name) if role == BATTERY else name


def series_of(terms: dict[str, Terms], by_signal: Floats) -> Series:
    """From a row for each signal. Plain sums, unlike BLAS, give the same bits on any machine."""
    series = {}
    for name, own in terms.items():
        parts = [by_signal[c] if factor == 1.0 else factor * by_signal[c] for c, factor in own]
        series[name] = sum(parts[1:], parts[0])
    return series
