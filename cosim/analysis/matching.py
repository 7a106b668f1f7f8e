"""Follows on-site energy step by step, through the stores, the heat pump and the tanks.

The indices are those of Cao, Hasan and Sirén, Energy and Buildings 64 (2013) 423-438.
"""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from cosim.analysis.columns import Series, store_total
from cosim.plain import Floats

_EMPTY_KWH = 1e-9
_SUMMED = ("charged", "stored", "received", "discharged", "passed", "exported")  # of each store


@dataclass
class StoreMix:
    """The energy that a run has put into a store and not yet taken out, well mixed."""

    share: float = 0.0  # from the site; an empty store keeps the last
    kwh: float = 0.0

    def mix(self, in_kw: Floats, onsite_kw: Floats, out_kw: Floats, hours: float) -> Floats:
        """The on-site share of what leaves in each step."""
        level = self.kwh / hours + (in_kw - out_kw).cumsum()
        held = level - np.minimum.accumulate(np.minimum(level, 0.0))  # it cannot fall below empty
        before = np.concatenate([[self.kwh / hours], held[:-1]])
        filling = in_kw > _EMPTY_KWH / hours
        shares = [self.share]
        for old, added, onsite in zip(
            before[filling].tolist(),
            in_kw[filling].tolist(),
            onsite_kw[filling].tolist(),
            strict=True,
        ):
            shares.append((old * shares[-1] + onsite) / (old + added))
        self.share = shares[-1]
        self.kwh = float(held[-1]) * hours
        leaving: Floats = np.array(shares)[filling.cumsum()]
        return leaving


def trace_electricity(
    series: Series, stores: Mapping[str, StoreMix], zero: Floats, hours: float
) -> Series:
    """Generation goes to the loads, then to the stores, then to the grid.

    Args:
        series: The load and the generation. For each store, its power as `storage:ROLE`, and as
            `fall:ROLE` the rate at which its content drops, if that is known.
        stores: By role. Each is brought to the end of the steps.
        zero: A zero for each step.
        hours: The length of a step.

    Returns:
        Where the generation went, and the on-site parts of the load and of the export.
    """
    load = np.maximum(series.get("load", zero), 0.0)
    generation = np.maximum(series.get("generation", zero), 0.0)
    direct = np.minimum(generation, load)
    surplus = generation - direct
    found = {"demand": load, "direct": direct, "onsite_load": direct}
    found |= {"generation_export": surplus, "onsite_export": surplus}
    if not stores:
        return found
    powers = {role: series[f"storage:{role}"] for role in stores}
    flows = _store_flows(powers, surplus, load - direct)
    for role, own in flows.items():
        fall = series.get(f"fall:{role}")
        own["taken"] = own["discharged"] if fall is None else own["charged"] + fall
    shares = _mix_stores(stores, flows, hours)
    unstored = surplus - _total(own["stored"] for own in flows.values())
    found["generation_export"] = found["onsite_export"] = unstored
    for role, own in flows.items():
        found["onsite_load"] = found["onsite_load"] + shares[role] * own["used"]
        found["onsite_export"] = found["onsite_export"] + shares[role] * own["exported"]
        found |= {store_total(kind, role): own[kind] for kind in _SUMMED if kind in own}
    return found


def _store_flows(powers: Series, surplus: Floats, deficit: Floats) -> dict[str, Series]:
    """Of each store, from its power. Discharge goes to the loads, other stores, and the grid.

    Stores that charge together, or discharge together, share each flow by their power.
    """
    charges = {role: np.maximum(power, 0.0) for role, power in powers.items()}
    discharges = {role: charges[role] - power for role, power in powers.items()}
    charged = _total(charges.values())
    discharged = _total(discharges.values())
    inflows = {"charged": charged, "stored": np.minimum(surplus, charged)}
    outflows = {"discharged": discharged, "used": np.minimum(discharged, deficit)}
    outflows["exported"] = discharged - outflows["used"]
    if len(powers) == 1:
        return dict.fromkeys(powers, inflows | outflows)
    passed = np.minimum(outflows["exported"], charged - inflows["stored"])
    inflows["received"] = outflows["passed"] = passed
    outflows["exported"] = outflows["exported"] - passed
    return {
        role: _scaled(inflows, _ratio(charges[role], charged))
        | _scaled(outflows, _ratio(discharges[role], discharged))
        for role in powers
    }


def _mix_stores(stores: Mapping[str, StoreMix], flows: dict[str, Series], hours: float) -> Series:
    """The on-site share of what leaves each store in each step.

    What one store receives from another has that one's share, so the shares are found in rounds,
    on copies of the stores. Each round settles at least one more step.
    """

    def mix(mixes: Mapping[str, StoreMix], onsite: Series) -> Series:
        return {
            role: mixes[role].mix(own["charged"], onsite[role], own["taken"], hours)
            for role, own in flows.items()
        }

    onsite = {role: own["stored"] for role, own in flows.items()}
    if len(stores) > 1:
        passed = _total(own["passed"] for own in flows.values())
        for _ in range(np.count_nonzero(passed)):
            shares = mix({role: replace(store) for role, store in stores.items()}, onsite)
            share = _ratio(_total(shares[r] * own["passed"] for r, own in flows.items()), passed)
            assumed = onsite
            onsite = {role: own["stored"] + share * own["received"] for role, own in flows.items()}
            if all(np.array_equal(onsite[role], assumed[role]) for role in stores):
                break
    return mix(stores, onsite)


def _total(parts: Iterable[Floats]) -> Floats:
    return functools.reduce(np.add, parts)


def _scaled(flows: Series, share: Floats) -> Series:
    return {kind: share * flow for kind, flow in flows.items()}


def _ratio(part: Floats, whole: Floats) -> Floats:
    """Zero where the whole is, of which the part is then zero too."""
    return part / np.where(whole > 0.0, whole, 1.0)


def trace_heat(
    series: Series, driven: Floats, buffer_mix: StoreMix, hot_water_mix: StoreMix, hours: float
) -> Series:
    """Heat goes from where it is made to the rooms and the tap, directly or through a tank.

    Args:
        series: The heat and cooling that each device makes, takes and loses.
        driven: The on-site share of the electricity used, and so of the heat made from it.
        buffer_mix: The buffer tank, which is brought to the end of the steps.
        hot_water_mix: The hot-water tank, likewise.
        hours: The length of a step.

    Returns:
        The on-site heat and cooling that is made, used and served.
    """
    zero = np.zeros(len(driven))

    def add(*names: str) -> Floats:
        parts = [series[name] for name in names if name in series]
        return _total(parts) if parts else zero

    def made(use: str) -> tuple[Floats, Floats]:
        """All the heat made for a use, and its on-site part."""
        solar = add(f"collector_{use}")
        machines = add(f"heat_pump_{use}", f"heater_{use}")
        electric = machines - series[f"boiler_{use}"] if f"boiler_{use}" in series else machines
        return solar + machines, solar + driven * electric

    space, space_onsite = made("space")
    if "heat_pump_space" not in series and "heat_pump_electric" in series:
        # An FMU that holds the building too need not show the heat that passes inside it.
        hidden = np.maximum(add("space_heating") - space - add("buffer_supply"), 0.0)
        space_onsite = space_onsite + driven * hidden
    buffer, buffer_onsite = made("buffer")
    water, water_onsite = made("hot_water")
    onsite = space_onsite + buffer_onsite + water_onsite
    served = space_onsite
    taken = add("space_heating")
    if "buffer_supply" in series:
        out = add("buffer_supply", "buffer_preheat", "buffer_loss")
        share = buffer_mix.mix(buffer, buffer_onsite, out, hours)
        served = served + share * series["buffer_supply"]
        taken = taken - series["buffer_supply"] + buffer
        preheat = add("buffer_preheat")
    else:
        share = preheat = zero
    served = np.minimum(served, add("space_heating"))
    if "hot_water" in series:
        out = add("hot_water", "hot_water_loss")
        share = hot_water_mix.mix(water + preheat, water_onsite + share * preheat, out, hours)
        served = served + share * series["hot_water"]
        taken = taken + water
    cooling = driven * add("heat_pump_cooling")
    return {
        "onsite_heat": onsite,
        "onsite_heat_used": np.minimum(onsite, np.maximum(taken, 0.0)),
        "onsite_heat_served": served,
        "onsite_cooling": cooling,
        "onsite_cooling_served": np.minimum(cooling, add("space_cooling")),
    }
