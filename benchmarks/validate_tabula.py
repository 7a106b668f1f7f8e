"""The short form's heat loss against that of TABULA's example buildings, as Markdown tables.

    python benchmarks/validate_tabula.py tabula-archetypes.csv

TABULA's figures are calculated, not measured. Exits 1 unless, given their areas and U-values,
nine in ten of the buildings are within 15 %.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from derive_archetypes import PARTS, read_examples

from cosim.fmus.building.materials import UNHEATED_SPACE_M2K_W
from cosim.fmus.building.model import Building
from cosim.site import Site

TOLERANCE = 0.15
WANTED_SHARE = 0.9
AIR_WH_M3K = 0.34  # with this, the sum below gives back TABULA's own yearly losses
PARTY_WALLS = {"B_Alone": [], "B_N1": ["east"], "B_N2": ["east", "west"]}
UNHEATED = ("N", "NI")  # TABULA's codes for an attic or a cellar

Keys = dict[str, Any]


def tabula_w_k(example: Any) -> float:
    """Transmission, thermal bridges and air."""
    parts = [*PARTS, "door"]
    transmission_w_k = sum(getattr(example, f"{part}_h_w_k") for part in parts)
    bridges_w_k = example.bridges_w_m2k * sum(getattr(example, f"{part}_m2") for part in parts)
    changes_per_h = example.infiltration_per_h + example.ventilation_per_h
    air_w_k = AIR_WH_M3K * changes_per_h * example.floor_area_m2 * example.room_height_m
    return transmission_w_k + bridges_w_k + air_w_k


def stated(example: Any) -> Keys:
    """Its four areas and U-values. The door is left out."""
    return {
        "floor_area_m2": example.floor_area_m2,
        "storeys": int(example.storeys),
        "storey_height_m": example.room_height_m,
        "party_walls": PARTY_WALLS[example.neighbours],
        "areas_m2": {part: getattr(example, f"{part}_m2") for part in PARTS},
        **{f"{part}_u_w_m2k": getattr(example, f"{part}_u") for part in PARTS},
        "thermal_bridges_w_m2k": example.bridges_w_m2k,
        "infiltration_per_h": example.infiltration_per_h,
        "ventilation_per_h": example.ventilation_per_h,
        "heat_recovery": 0,
    }


def detailed(example: Any) -> Keys:
    """With its door, attic and cellar too. TABULA's U-values include those rooms; ours do not."""
    keys = stated(example)
    if example.door_m2 and example.door_u:
        keys["areas_m2"]["door"] = example.door_m2
        keys["door_u_w_m2k"] = example.door_u
    for room, part in (("attic", "roof"), ("cellar", "floor")):
        own_m2k_w = 1 / getattr(example, f"{part}_u") - UNHEATED_SPACE_M2K_W
        if getattr(example, room) in UNHEATED and own_m2k_w > UNHEATED_SPACE_M2K_W / 2:
            keys[f"unheated_{room}"] = True
            keys[f"{part}_u_w_m2k"] = 1 / own_m2k_w
    return keys


def archetype(example: Any) -> Keys:
    """Only its country, type and year, and its floor area to compare by."""
    built = example.year_from if example.year_from else example.year_to
    return {
        "archetype": {"country": example.country, "type": example.home, "built": built},
        "floor_area_m2": example.floor_area_m2,
    }


def errors(examples: pd.DataFrame, describe: Callable[[Any], Keys]) -> pd.Series:
    """Our heat loss over TABULA's, less 1, for each building."""

    def error(example: Any) -> float:
        model = Building(Building.Parameters(**describe(example)), Site())
        return model.datasheet.heat_loss_w_k / tabula_w_k(example) - 1

    return pd.Series([error(example) for example in examples.itertuples()], examples.index)


def row(name: str, error: pd.Series) -> str:
    within = [f"{100 * (error.abs() <= limit).mean():.0f} %" for limit in (TOLERANCE, 0.25)]
    spread = [f"{100 * value:+.0f} %" for value in (error.median(), error.min(), error.max())]
    return f"| {name} | {len(error)} | {' | '.join(within + spread)} |"


def table(title: str, note: str, examples: pd.DataFrame, error: pd.Series) -> str:
    lines = [
        f"## {title}\n\n{note}\n",
        "| Buildings | Number | Within 15 % | Within 25 % | Median | Lowest | Highest |",
        "|---|--:|--:|--:|--:|--:|--:|",
        *(row(*group) for by in ("country", "home") for group in error.groupby(examples[by])),
        row("**All**", error),
    ]
    return "\n".join(lines) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("examples", type=Path, help="TABULA's example buildings, as CSV")
    examples = read_examples(parser.parse_args().examples)
    plain = errors(examples, stated)
    note = "No number is fitted, but `full_u_values` was added after the next table's misses."
    print(table("Given areas and U-values", note, examples, plain))
    lessened = errors(examples, lambda example: stated(example) | {"full_u_values": False})
    note = "Cold inner surfaces lessen the loss per kelvin of room air, which TABULA leaves out."
    print(table("With `full_u_values: false`", note, examples, lessened))
    note = "The attic and the cellar follow TABULA's own conventions."
    print(table("With door, attic and cellar", note, examples, errors(examples, detailed)))
    note = "The archetypes are medians of these buildings: this is their scatter, and no test."
    print(table("By archetype", note, examples, errors(examples, archetype)))
    return int((plain.abs() <= TOLERANCE).mean() < WANTED_SHARE)


if __name__ == "__main__":
    raise SystemExit(main())
