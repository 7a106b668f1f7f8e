"""Follows on-site energy step by step, through the stores, the heat pump and the tanks.

The indices are those of Cao, Hasan and Sirén, Energy and Buildings 64 (2013) 423-438.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cosim.analysis.columns import Series, store_total
from cosim.plain import Floats

_EMPTY_KWH = 1e-9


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
    flows = _store_flows(np.array([series[f"storage:{r}"] for r in stores]), surplus, load - direct)
    taken = [
        charged + series[f"fall:{role}"] if f"fall:{role}" in series else discharged
        for role, charged, discharged in zip(
            stores, flows["charged"], flows["discharged"], strict=True
        )
    ]
    shares = _mix_stores(list(stores.values()), flows, taken, hours)
    unstored = surplus - flows["stored"].sum(axis=0)
    found["generation_export"] = unstored
    found["onsite_load"] = direct + (shares * flows["used"]).sum(axis=0)
    found["onsite_export"] = unstored + (shares * flows["exported"]).sum(axis=0)
    kinds = ["charged", "discharged", "stored", "exported"]
    if len(stores) > 1:
        kinds += ["received", "passed"]
    for row, role in enumerate(stores):
        found |= {store_total(kind, role): flows[kind][row] for kind in kinds}
    return found


def _store_flows(power: Floats, surplus: Floats, deficit: Floats) -> dict[str, Floats]:
    """Each with a row for each store, as `power` has.

    Discharge goes to the loads, then to other stores, then to the grid. Stores that charge
    together, or discharge together, share each flow in proportion to their power.
    """
    charged = np.maximum(power, 0.0)
    discharged = charged - power
    all_in = charged.sum(axis=0)
    all_out = discharged.sum(axis=0)
    stored = np.minimum(surplus, all_in)
    used = np.minimum(all_out, deficit)
    passed = np.minimum(all_out - used, all_in - stored)
    share_in = _ratio(charged, all_in)
    share_out = _ratio(discharged, all_out)
    return {
        "charged": charged,
        "stored": share_in * stored,
        "received": share_in * passed,
        "discharged": discharged,
        "used": share_out * used,
        "passed": share_out * passed,
        "exported": share_out * (all_out - used - passed),
    }


def _mix_stores(
    stores: list[StoreMix], flows: dict[str, Floats], taken: list[Floats], hours: float
) -> Floats:
    """The on-site share of what leaves each store in each step.

    What one store receives from another has that one's share, so the shares are found in rounds.
    Each round settles at least one more step. Where nothing passes, the first settles all.
    """
    passed = flows["passed"].sum(axis=0)
    passed_share = np.zeros(len(passed))
    for _ in range(len(passed) + 1):
        mixes = [replace(store) for store in stores]
        onsite = flows["stored"] + passed_share * flows["received"]
        rows = zip(mixes, flows["charged"], onsite, taken, strict=True)
        shares = np.array(
            [m.mix(in_kw, own_kw, out_kw, hours) for m, in_kw, own_kw, out_kw in rows]
        )
        assumed = passed_share
        passed_share = _ratio((shares * flows["passed"]).sum(axis=0), passed)
        if np.array_equal(passed_share, assumed):
            break
    for store, mix in zip(stores, mixes, strict=True):
        store.share = mix.share
        store.kwh = mix.kwh
    return shares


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
        return sum(parts[1:], parts[0]) if parts else zero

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
