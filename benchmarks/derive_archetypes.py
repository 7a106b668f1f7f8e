"""Derive the building's two tables of archetypes from TABULA's example buildings.

    python benchmarks/derive_archetypes.py tabula-archetypes.csv

It rewrites fmus/building/archetype_shapes.csv and archetype_fabric.csv. The data is that of the
IEE projects TABULA and EPISCOPE (www.episcope.eu), and is not distributed with this project.
"""

import argparse
from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parents[1] / "fmus" / "building"
CREDIT = (
    "# Rounded medians of the example buildings of IEE Projects TABULA + EPISCOPE "
    "(www.episcope.eu).\n# Written by benchmarks/derive_archetypes.py.\n"
)
PARTS = ["wall", "roof", "floor", "window"]
BY_NEIGHBOURS = {"B_Alone": "detached", "B_N1": "semi_detached", "B_N2": "terraced"}
FABRIC = {
    **{f"{part}_u": f"{part}_u_w_m2k" for part in PARTS},
    "g": "window_g_value",
    "bridges_w_m2k": "thermal_bridges_w_m2k",
    "infiltration_per_h": "infiltration_per_h",
}
BAND = ["country", "group", "year_to"]

# Our assumptions.
OUTSIDE_OVER_INSIDE = 1.2  # a storey's area by outside dimensions, over its floor area
SMALLEST_HOUSE_M2 = 60  # under this, TABULA's count of dwellings is not that of its floor area
TYPICAL_FACTORS = (0.7, 1.4)  # beyond these, an example is odd and says little of its age


def read_examples(path: Path) -> pd.DataFrame:
    """TABULA's buildings, each with our `home` type. Those that lack a U-value are left out."""
    examples = pd.read_csv(path, keep_default_na=False)  # or Norway would be missing
    examples = examples[(examples[[f"{part}_u" for part in PARTS]] > 0).all(axis=1)].copy()
    examples["home"] = examples["neighbours"].map(BY_NEIGHBOURS)
    is_whole_row = (examples["type"] == "TH") & (examples["home"] == "detached")
    examples.loc[is_whole_row, "home"] = "terraced"
    examples.loc[examples["type"].isin(["MFH", "AB"]), "home"] = "flats"
    return examples


def per_home(examples: pd.DataFrame) -> pd.DataFrame:
    """Add the floor area of one home, and the envelope per m² of floor, with doors as windows."""
    homes = examples[~examples["code"].str.contains("District")].copy()  # one estate's variants
    homes["window_m2"] += homes["door_m2"]
    for part in PARTS:
        homes[part] = homes[f"{part}_m2"] / homes["floor_area_m2"]
    is_flat = homes["home"] == "flats"
    each_m2 = homes["floor_area_m2"] / homes["apartments"].where(homes["apartments"] > 0)
    is_credible = is_flat | (each_m2 >= SMALLEST_HOUSE_M2)
    homes["floor_area_m2"] = each_m2.where(is_credible, homes["floor_area_m2"])
    homes["group"] = is_flat.map({True: "flats", False: "houses"})
    return homes


def shapes(homes: pd.DataFrame) -> pd.DataFrame:
    """By country and type.

    A type that a country lacks is its detached house, changed as in the median other country.
    """
    groups = homes.groupby(["home", "country"])
    medians = groups[["floor_area_m2", *PARTS]].median()
    detached = medians.loc["detached"]
    types = {}
    for home in [*BY_NEIGHBOURS.values(), "flats"]:
        known = medians.loc[home]
        types[home] = known.combine_first(detached * (known / detached).median())
    table = pd.concat(types, names=["type"]).swaplevel().sort_index()
    storeys = (OUTSIDE_OVER_INSIDE / table["floor"]).round().clip(1, 2)  # an attic is no storey
    is_flat = table.index.get_level_values("type") == "flats"
    table.insert(1, "storeys", storeys.mask(is_flat, 1))
    table["floor_area_m2"] = 5 * (table["floor_area_m2"] / 5).round()
    table["examples"] = groups.size().swaplevel().reindex(table.index, fill_value=0)
    return table.round(2)


def fabric(homes: pd.DataFrame) -> pd.DataFrame:
    """By country and age band, for houses and for flats. Missing flats take the houses'."""
    medians = homes.groupby(["group", "country", "year_to"])[list(FABRIC)].median()
    houses = medians.loc["houses"]
    flats = medians.loc["flats"].combine_first(houses)
    table = pd.concat({"houses": houses, "flats": flats}, names=["group"])
    return table.reorder_levels(BAND).sort_index().rename(columns=FABRIC)


def envelope_factors(homes: pd.DataFrame, shape: pd.DataFrame) -> pd.DataFrame:
    """Each age band's envelope per m² of floor, over that of `shape`; a column a type."""
    typical = shape.loc[list(zip(homes["country"], homes["home"], strict=True)), PARTS]
    homes = homes.assign(factor=homes[PARTS].sum(axis=1) / typical.sum(axis=1).to_numpy())
    medians = homes.pivot_table("factor", BAND, "home", aggfunc="median")
    return medians.clip(*TYPICAL_FACTORS).round(1)


def age_bands(homes: pd.DataFrame, shape: pd.DataFrame) -> pd.DataFrame:
    """The fabric to two digits, and the envelope's factors."""
    rounded = fabric(homes).map(lambda value: float(f"{value:.2g}"))
    table = rounded.join(envelope_factors(homes, shape))
    return table.rename_axis(index={"year_to": "built_until"})


def tables(path: Path) -> dict[str, str]:
    """The text of each file, by its name."""
    homes = per_home(read_examples(path))
    shape = shapes(homes)
    layout = {"float_format": "%g", "lineterminator": "\n"}
    return {
        "archetype_shapes.csv": CREDIT
        + "# wall, roof, floor and window are in m² per m² of floor.\n"
        + shape.to_csv(**layout),
        "archetype_fabric.csv": CREDIT
        + "# A type's column multiplies its areas in archetype_shapes.csv; it is 1 where empty.\n"
        + age_bands(homes, shape).to_csv(**layout),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("examples", type=Path, help="TABULA's example buildings, as CSV")
    for name, text in tables(parser.parse_args().examples).items():
        (FOLDER / name).write_text(text, "utf-8")
        print(f"Wrote {FOLDER / name}")


if __name__ == "__main__":
    main()
