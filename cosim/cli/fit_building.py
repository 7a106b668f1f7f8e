"""`cosim fit building`: a house's heat loss, mass and solar gain from its measurements."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cosim.cli.data import settings_from
from cosim.cli.terminal import warn
from cosim.cli.yaml_keys import yaml_lines
from cosim.errors import InputError

if TYPE_CHECKING:
    from cosim.fit.building import BuildingFit
    from cosim.fit.short_form import ShortForm

_MOST_GROUND_PCT = 50.0


def _column(text: str) -> Any:
    return typer.Option(metavar="COLUMN", help=text)


def building(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV or xlsx file with some weeks of rows.")
    ],
    indoor: Annotated[str, _column("The indoor air temperature.")],
    heat: Annotated[list[str], _column("Heat into the rooms. Several are summed.")],
    outdoor: Annotated[str, _column("The outdoor air temperature.")],
    sun: Annotated[str | None, _column("Sunshine on the level, or a PV system's power.")] = None,
    heat_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="W, kW or kWh, if no heading says.")
    ] = None,
    gains_w: Annotated[
        float | None, typer.Option(help="Mean heat of people and equipment that is not metered.")
    ] = None,
    ground_pct: Annotated[
        float | None, typer.Option(help="The ground's share of the heat loss; 0 for a flat.")
    ] = None,
    floor_area_m2: Annotated[
        float | None, typer.Option(help="Floor area for the keys to paste; by default 150.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="timezone, sheet, date_order, decimal or stamps."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Fit a house to its measured temperature and heat; print its heat loss and scenario keys."""
    from cosim.fit.building import fit_building
    from cosim.fit.estimate import Known
    from cosim.fit.measurements import Headings, read_measurements
    from cosim.fit.short_form import short_form
    from cosim.inputs.tables.settings import TableKeys

    _check_range("--gains-w", gains_w, 0.0, 1e7)
    _check_range("--ground-pct", ground_pct, 0.0, _MOST_GROUND_PCT)
    _check_range("--floor-area-m2", floor_area_m2, 1.0, 1e6)
    keys = settings_from(TableKeys, {"file": str(file)}, changes or [])
    try:
        data = read_measurements(keys, Headings(indoor, heat, outdoor, sun, heat_unit))
    except InputError as error:
        if not error.key or error.key[0] not in TableKeys.model_fields.keys() - {"file"}:
            raise
        raise InputError(f"{error} On this command, that is --set {error.key[0]}=VALUE.") from None
    fit = fit_building(data, Known(gains_w, None if ground_pct is None else ground_pct / 100))
    form = short_form(fit, data, floor_area_m2)
    if as_json:
        typer.echo(json.dumps(_facts(fit, form), indent=2))
        return
    warn(*fit.warnings)
    typer.echo("\n".join([*_figures(fit), "", *_keys_to_paste(form)]))


def _check_range(flag: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise InputError(f"{flag} cannot be {value:g}. Give {low:,.0f} to {high:,.0f}.")


def _facts(fit: "BuildingFit", form: "ShortForm") -> dict[str, Any]:
    return {
        "heat_loss_w_k": fit.model.heat_loss_w_k,
        "heat_loss_interval_w_k": list(fit.interval_w_k),
        "heat_capacity_kwh_k": fit.capacity_kwh_k,
        "solar_aperture_m2": fit.aperture_m2,
        "unmetered_gains_w": fit.model.gains_w,
        "ground_pct": 100 * fit.model.ground_share,
        "days": fit.days,
        "held_out_days": fit.held_out_days,
        "held_out_rmse_k": fit.held_out_rmse_k,
        "naive_rmse_k": fit.naive_rmse_k,
        "keys": {"models": {"building": form.keys}},
        "warnings": fit.warnings,
    }


def _figures(fit: "BuildingFit") -> list[str]:
    model = fit.model
    low, high = fit.interval_w_k
    capacity = "not told, since the indoor temperature hardly changes within a day"
    if fit.capacity_kwh_k is not None:
        capacity = f"{fit.capacity_kwh_k:.1f} kWh/K that a daily cycle reaches"
    aperture = "not told without sunshine in W/m²"
    if fit.aperture_m2 is not None:
        aperture = f"{fit.aperture_m2:.1f} m² times the sunshine"
    return [
        f"Fitted to {fit.days:.0f} days",
        f"  Heat loss      {model.heat_loss_w_k:,.0f} W/K (95 %: {math.floor(low):,} to "
        f"{math.ceil(high):,})",
        f"  Heat capacity  {capacity}",
        f"  Solar gain     {aperture}",
        f"  Partly assumed {model.gains_w:,.0f} W of unmetered gains, and "
        f"{100 * model.ground_share:.0f} % of the loss to the ground",
        f"  Held-out days  RMSE {fit.held_out_rmse_k:.2f} K over the last {fit.held_out_days:.0f}; "
        f"repeating the day before them gives {fit.naive_rmse_k:.2f} K",
    ]


def _keys_to_paste(form: "ShortForm") -> list[str]:
    sun = "" if form.aperture_m2 is None else f" and about {form.aperture_m2:.1f} m² of solar gain"
    return [
        f"# These keys give {form.heat_loss_w_k:,.0f} W/K, {form.capacity_kwh_k:.1f} kWh/K{sun}.",
        "# The data does not say how the loss is split among them.",
        *yaml_lines({"models": {"building": form.keys}}),
    ]
