"""The tables of storage-mpc.md, from its stored sweeps. The figures in brackets are the paper's."""

from collections.abc import Callable, Sequence

import pandas as pd

from . import Table, case, figure, results, where

SWEEPS = [f"storage-mpc-{name}" for name in ("loads", "checks", "grid")]
CITIES = ("helsinki", "stuttgart", "athens")
_HEADING = ["", "Helsinki", "Stuttgart (Strasbourg)", "Athens"]

# The paper's Table 11. It calls the heat kWh, and these are thousands of that.
_PEAK_KW = {"apartments": (75, 54, 25), "hotel": (165, 104, 45), "office": (330, 311, 208)}
_HEAT_MWH = {
    "apartments": ("1,840", "860", "170"),
    "hotel": ("3,320", "1,580", "310"),
    "office": ("4,560", "2,470", "650"),
}


def _row(
    label: str, ours: Callable[[str], float], decimals: int = 0, paper: Sequence[object] = ()
) -> list[str]:
    cells = [figure(ours(city), decimals) for city in CITIES]
    for column, published in enumerate(paper):
        cells[column] += f" ({published})"
    return [label, *cells]


def loads() -> Table:
    table = results("storage-mpc-loads").set_index("site")

    def of(building: str, key: str, factor: float) -> Callable[[str], float]:
        return lambda city: factor * table.loc[f"{building}-{city}", key]

    return [
        _HEADING,
        *(
            _row(f"Peak load of the {building}, kW", of(building, "peak_heating_kw", 1), 0, paper)
            for building, paper in _PEAK_KW.items()
        ),
        *(
            _row(f"Heat of the {building}, MWh", of(building, "space_heating_kwh", 1e-3), 0, paper)
            for building, paper in _HEAT_MWH.items()
        ),
    ]


def apartments() -> Table:
    grid = results("storage-mpc-grid")

    def of(key: str, pv_kwp: int, tank_m3: int, factor: float = 1) -> Callable[[str], float]:
        cases = where(grid, pv_kwp=pv_kwp, tank_m3=tank_m3)
        return lambda city: factor * case(cases, site=f"apartments-{city}")[key]

    def cop_change_pct(city: str) -> float:
        return 100 * (of("seasonal_cop", 5, 10)(city) / of("seasonal_cop", 0, 0)(city) - 1)

    def best_tank_years(city: str) -> float:
        return where(grid, site=f"apartments-{city}", pv_kwp=0)["payback_years"].min()

    def bill_cut_pct(city: str) -> float:
        return 100 * (1 - of("cost_net", 20, 10)(city) / of("cost_net", 0, 0)(city))

    share = "Heat from the tank with 5 kWp and 1 m³, %"
    less = "Less import with 10 m³ and 5 kWp, %"
    return [
        _HEADING,
        _row(share, of("tank_share", 5, 1, 100), 1, (19.9, 30.7, 60.3)),
        _row("and 5 m³", of("tank_share", 5, 5, 100), 1, (46.0, 58.3, 86.7)),
        _row("and 10 m³", of("tank_share", 5, 10, 100), 1, (60.3, 73.2, 89.3)),
        _row(less, of("grid_reduction_share", 5, 10, 100), 1, (31.3, 49.1, 83.0)),
        _row("and 20 kWp", of("grid_reduction_share", 20, 10, 100), 1, (34.5, 54.8, 90.2)),
        _row("COP with no tank", of("seasonal_cop", 0, 0), 2, (1.4, 2.3, 2.8)),
        _row("Its change with 10 m³ and 5 kWp, %", cop_change_pct, 0, (50, 100, "145 at 8 m³")),
        _row("Lower bill with 20 kWp and 10 m³, %", bill_cut_pct),
        _row("Payback of the best tank alone, years", best_tank_years, 0, ("1 to 3",) * 2),
        _row("Payback of 20 kWp and 10 m³, years", of("payback_years", 20, 10), 0, (5, 8, 36)),
        _row("with prices 50 % lower", of("prices_down_50_payback_years", 20, 10)),
        _row("with prices 30 % higher", of("prices_up_30_payback_years", 20, 10)),
    ]


def fastest(site: str) -> pd.Series:
    """The case of a site that pays back soonest."""
    cases = where(results("storage-mpc-grid"), site=site)
    return cases.loc[cases["payback_years"].idxmin()]


def paybacks() -> Table:
    rows = [["Fastest payback", *_HEADING[1:]]]
    for building in _PEAK_KW:
        best = [fastest(f"{building}-{city}") for city in CITIES]
        cells = [f"{b.payback_years:.0f} years: {b.pv_kwp} kWp, {b.tank_m3} m³" for b in best]
        rows.append([building.capitalize(), *cells])
    return rows


def checks() -> Table:
    labels = {
        "bare": "No tank or PV",
        "smallest tank": "1 m³ alone",
        "largest of both": "20 kWp and 10 m³",
        "pv alone": "5 kWp alone",
        "preheating alone": "Preheating alone",
    }
    rates = {"grid": "1 h, 6 h", "paper": "5 min, 1 h"}
    table = results("storage-mpc-checks")
    rows = [
        ["Case", "Step, plans", "Bill, EUR", "Saving, EUR", "Payback, years", "Discomfort, K·h"]
    ]
    for name, label in labels.items():
        for _, row in where(table, case=name).iterrows():
            payback = figure(row["payback_years"]) if row["capital_cost"] else ""
            money = [figure(row["cost_net"]), figure(row["saving"]), payback]
            rows.append([label, rates[row["rates"]], *money, figure(row["discomfort_kh"])])
    return rows
