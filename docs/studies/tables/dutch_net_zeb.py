"""The tables of dutch-net-zeb.md, from its stored sweeps."""

import pandas as pd

from . import Table, case, figure, results, where

SWEEPS = [f"dutch-net-zeb-{name}" for name in ("fortnights", "windows", "years", "together")]

# Each label, with the column that the case varies and its value there.
_CASES = {
    "Collector of 10 m²": ("models.collector.area_m2", 10),
    "Collector of 20 m²": ("models.collector.area_m2", 20),
    "Collector of 30 m²": ("models.collector.area_m2", 30),
    "PV of 40 m²": ("pv_m2", 40),
    "Tanks of 300 l": ("tanks_l", 300),
    "Tanks of 1,200 l": ("tanks_l", 1200),
    "Battery of 5 kWh": ("models.battery.capacity_kwh", 5),
    "Battery of 20 kWh": ("models.battery.capacity_kwh", 20),
    "Plug load of 4,375 kWh": ("agents.occupants.plug_kwh_per_year", 4375),
    "Passive envelope": ("envelope", "passive"),
    "Control 2": ("control", 2),
    "Control 3": ("control", 3),
    "Control 4": ("control", 4),
}
_ON_THE_GRID = {"Heat pump also on the grid": ("agents.thermal_manager.surplus_only", False)}

Columns = dict[str, tuple[str, int]]
"""Each heading, with its summary key and its decimals."""

_BILL: Columns = {"Import, kWh": ("grid_import_kwh", 0), "Bill, EUR": ("cost_net", 0)}
_FORTNIGHT: Columns = {
    "OEFe": ("oef_e", 2),
    "OEMe": ("oem_e", 2),
    "OEFh": ("oef_h", 2),
    "OEMh": ("oem_h", 2),
    "Solar heat, kWh": ("collector_heat_kwh", 0),
    "Import, kWh": ("grid_import_kwh", 0),
    "Bill, EUR": ("cost_net", 2),
    "Living room too warm, h": ("overheating_living_h", 0),
}
_YEAR: Columns = _BILL | {
    "OEFe": ("oef_e", 2),
    "Renewable share": ("renewable_share", 2),
    "Heat pump's heat, kWh": ("heat_pump_heat_kwh", 0),
    "Heater's heat, kWh": ("heater_heat_kwh", 0),
    "Life-cycle cost, EUR": ("life_cycle_cost", 0),
}


def one_at_a_time(table: pd.DataFrame) -> dict[str, pd.Series]:
    """The base case and the cases that change one thing, by label."""
    rows = {"Base": case(table, varied="base")}
    for label, (column, value) in (_CASES | _ON_THE_GRID).items():
        if column in table:
            rows[label] = case(table[table[column] == value], varied=column)
    return rows


def _table(first: str, rows: dict[str, pd.Series], columns: Columns) -> Table:
    body = [
        [label, *(figure(row[key], decimals) for key, decimals in columns.values())]
        for label, row in rows.items()
    ]
    return [[first, *columns], *body]


def _fortnight(season: str) -> Table:
    rows = one_at_a_time(where(results("dutch-net-zeb-fortnights"), season=season))
    return _table(season.capitalize(), rows, _FORTNIGHT)


def summer() -> Table:
    return _fortnight("summer")


def winter() -> Table:
    return _fortnight("winter")


def overheating() -> Table:
    table = results("dutch-net-zeb-windows")
    heading = ["Hours too warm", "Summer fortnight: living room", "Bedroom"]
    rows = [[*heading, "Year: living room", "Bedroom"]]
    for envelope in ("reference", "passive"):
        for is_open, windows in ((False, "shut"), (True, "opened")):
            hours = [
                case(table, period=period, envelope=envelope, open_windows=is_open)[key]
                for period in ("summer", "year")
                for key in ("overheating_living_h", "overheating_bedroom_h")
            ]
            rows.append(
                [f"{envelope.capitalize()} envelope, windows {windows}", *map(figure, hours)]
            )
    return rows


def years() -> Table:
    return _table("Case", one_at_a_time(results("dutch-net-zeb-years")), _YEAR)


def together() -> Table:
    table = results("dutch-net-zeb-together")
    net_zero = table[table["grid_export_kwh"] > table["grid_import_kwh"]]
    chosen = {
        f"Cheapest of all {len(table)}": table["life_cycle_cost"].idxmin(),
        f"Cheapest of the {len(net_zero)} that export more than they import": (
            net_zero["life_cycle_cost"].idxmin()
        ),
        "Least import": table["grid_import_kwh"].idxmin(),
    }
    rows = [["Case", "Make-up", "Import, kWh", "Export, kWh", "Life-cycle cost, EUR"]]
    for label, number in chosen.items():
        row = table.loc[number]
        keys = ("grid_import_kwh", "grid_export_kwh", "life_cycle_cost")
        rows.append([label, _make_up(row), *(figure(row[key]) for key in keys)])
    return rows


def _make_up(row: pd.Series) -> str:
    source = "surplus" if row["agents.thermal_manager.surplus_only"] else "the grid"
    return (
        f"{row['envelope'].capitalize()}, heat pump on {source}, PV {row['pv_m2']} m², "
        f"collector {row['models.collector.area_m2']:g} m², tanks {row['tanks_l']:,} l, "
        f"battery {row['models.battery.capacity_kwh']} kWh"
    )
