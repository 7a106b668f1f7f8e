"""The tables of valladolid.md, from runs. The figures in brackets are the thesis's."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import cosim
from cosim.simulation import summarise

from . import Table, figure

SWEEPS: list[str] = []
_DAYS = ("typical", "coldest", "hottest")
_INVERTER_EFFICIENCY = 0.95
_THESIS_SIGN = "models.pv.temperature_coefficient_per_k=0.0045"
_RULE = "agents.mpc=null"
_LEAST_IMPORT = "agents.mpc.objective=grid_import"
_SWARM = "agents.mpc.scheduler=swarm"


@cache
def _summary(scenario: str, *overrides: str) -> dict[str, Any]:
    return summarise(cosim.load(f"valladolid-{scenario}", list(overrides)))


def _daily(key: str, *overrides: str, prefix: str = "") -> list[float]:
    return [_summary(prefix + day, *overrides).get(key, 0.0) for day in _DAYS]


def _row(
    label: str, ours: Sequence[float], thesis: Sequence[float] = (), decimals: int = 2
) -> list[str]:
    cells = [figure(value, decimals) for value in ours]
    for column, published in enumerate(thesis):
        cells[column] += f" ({figure(published, decimals)})"
    return [label, *cells]


def panels() -> Table:
    def dc_kwh(*overrides: str) -> list[float]:
        return [kwh / _INVERTER_EFFICIENCY for kwh in _daily("pv_kwh", *overrides, _RULE)]

    label = "DC yield at +0.0045 /K, kWh (`pv_kwh` / 0.95)"
    return [
        ["", *_DAYS],
        _row(label, dc_kwh(_THESIS_SIGN), (350.31, 237.66, 309.91)),
        _row("DC yield as shipped, kWh", dc_kwh()),
        _row("Net cost as shipped, by the rule, EUR", _daily("cost_net", _RULE)),
        _row("Net cost as shipped, by the MPC, EUR", _daily("cost_net")),
    ]


def rule() -> Table:
    published = {
        "Export, kWh": ("grid_export_kwh", (141.80, 39.62, 88.65)),
        "Import, kWh": ("grid_import_kwh", (80.72, 148.51, 49.70)),
        "Battery at the end, kWh": ("battery_end_kwh", (35.14, 13.60, 11.84)),
        "Net cost, EUR": ("cost_net", (-3.23, 10.03, -2.11)),
    }
    rows = [
        _row(label, _daily(key, _THESIS_SIGN, _RULE), thesis)
        for label, (key, thesis) in published.items()
    ]
    return [["", *_DAYS], *rows]


def swarm() -> Table:
    def ours(key: str, *overrides: str) -> list[float]:
        return _daily(key, _THESIS_SIGN, *overrides)

    least_kwh = 44.13, 116.06, 18.85
    return [
        ["", *_DAYS],
        _row("Least import by the MPC, kWh", ours("grid_import_kwh", _LEAST_IMPORT)),
        _row("By the swarm, kWh", ours("grid_import_kwh", _SWARM, _LEAST_IMPORT), least_kwh),
        _row("Cost of the swarm's least import, EUR", ours("cost_net", _SWARM, _LEAST_IMPORT)),
        _row("Least cost by the swarm, EUR", ours("cost_net", _SWARM), (-4.68, 9.54, -2.41)),
        _row("Least cost by the MPC, EUR", ours("cost_net")),
    ]


def house_days() -> Table:
    def ours(key: str, *overrides: str) -> list[float]:
        return _daily(key, *overrides, prefix="house-")

    served = zip(ours("space_heating_kwh"), ours("space_cooling_kwh"), strict=True)
    electric = "heat_pump_electric_kwh"
    return [
        ["`valladolid-house-…`, as shipped", *_DAYS],
        _row("Heat or cooling delivered, kWh", [sum(day) for day in served], decimals=0),
        _row("Heat pump's electricity, kWh", ours(electric), (178.6, 261.0, 183.4), decimals=1),
        _row("The same with `agents.mpc=null`, kWh", ours(electric, _RULE), decimals=1),
        _row("Net cost, EUR", ours("cost_net")),
    ]


def house_year() -> Table:
    keys = {
        "PV, kWh": "pv_kwh",
        "Electricity used, kWh": "load_kwh",
        "Of which the heat pump, kWh": "heat_pump_electric_kwh",
        "Net cost, EUR": "cost_net",
        "Discomfort, K·h": "discomfort_kh",
    }
    years = _summary("house"), _summary("house", _RULE)
    rows = [[label, *(figure(year[key]) for year in years)] for label, key in keys.items()]
    return [["`cosim run valladolid-house`", "MPC", "`agents.mpc=null`"], *rows]
