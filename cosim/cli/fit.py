"""`cosim fit`: calibrate a heat pump to published points, or a building to measurements."""

import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cosim.cli import fit_building
from cosim.cli.yaml_keys import yaml_lines
from cosim.errors import InputError, suggest

if TYPE_CHECKING:
    from cosim.house.datasheets import Calibration
    from cosim.inputs.sheet_points import Unit

app = typer.Typer(help="Calibrate a model to data.", no_args_is_help=True, rich_markup_mode=None)
app.command()(fit_building.building)

_POOR_FIT_PCT = 10.0


class Source(StrEnum):
    AIR = "air"
    GROUND = "ground"


class Sink(StrEnum):
    WATER = "water"
    AIR = "air"


@app.command("heat-pump")
def heat_pump(
    points: Annotated[
        Path,
        typer.Argument(
            metavar="POINTS",
            help="A CSV or xlsx file with source_c, sink_c, heat_kw, and cop or electric_kw.",
        ),
    ],
    name: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT", help="Part of one unit's name. By default, each unit in turn."
        ),
    ] = None,
    refrigerant: Annotated[
        str | None, typer.Option(help="By default the file's, or else R290.")
    ] = None,
    source: Annotated[
        Source | None, typer.Option(help="By default air, or ground for points on brine.")
    ] = None,
    sink: Annotated[Sink, typer.Option(help="What the unit heats.")] = Sink.WATER,
    capacity_kw: Annotated[
        float | None,
        typer.Option(help="Rated heat at full speed. By default the least that gives every point."),
    ] = None,
) -> None:
    """Fit the refrigerant cycle to data-sheet points; print the errors and the scenario keys."""
    from cosim.inputs.sheet_points import read_units

    if capacity_kw is not None and not 0.0 < capacity_kw < math.inf:
        raise InputError(f"--capacity-kw is {capacity_kw:g}. Give a size above zero, in kW.")
    for index, chosen in enumerate(_choose(read_units(points), name, points.name)):
        given: dict[str, Any] = {
            "refrigerant": refrigerant or chosen.refrigerant or "R290",
            "source": source.value if source else chosen.source,
            "sink": sink.value,
        }
        if capacity_kw is not None:
            given["capacity_kw"] = capacity_kw
        result = _calibrate(chosen, given)
        typer.echo("\n" * bool(index) + _report(chosen, result))


def _choose(units: list["Unit"], wanted: str | None, file: str) -> list["Unit"]:
    if wanted is None:
        return units
    part = " ".join(wanted.split()).casefold()
    matches = [unit for unit in units if part in unit.name.casefold()]
    exact = [unit for unit in matches if f" {unit.name.casefold()}".endswith(f" {part}")]
    if len(chosen := exact or matches) == 1:
        return chosen
    hint = suggest(wanted, [unit.name for unit in chosen or units])
    raise InputError(f"{file} has {len(chosen) or 'no'} units with '{wanted}' in the name. {hint}")


def _calibrate(unit: "Unit", given: dict[str, Any]) -> "Calibration":
    from cosim.scenario.plugins import model_class

    if len(set(unit.points)) < 2:
        raise InputError(f"{unit.name} has only one point. Give at least two, and better eight.")
    model: Any = model_class("heat_pump")
    try:
        result: Calibration = model.calibrate(unit.points, given)
    except InputError as error:
        option = " --refrigerant overrides the file." if error.key == ("refrigerant",) else ""
        raise InputError(f"{unit.name}: {error}{option}") from None
    return result


def _report(unit: "Unit", result: "Calibration") -> str:
    lines = [
        f"{unit.name}: {len(unit.points)} points",
        "Read "
        + ", ".join(f"{quantity} from {title}" for quantity, title in unit.headings.items()),
        "source °C  sink °C  heat kW     COP  fitted  error %  left out  error %",
    ]
    fitted_pct = []
    left_out_pct = []
    for point, fitted, left_out in zip(
        unit.points, result.fitted_cop, result.left_out_cop, strict=True
    ):
        fitted_pct.append(100.0 * (fitted / point.cop - 1.0))
        left_out_pct.append(100.0 * (left_out / point.cop - 1.0))
        lines.append(
            f"{point.source_c:9.1f}{point.supply_c:9.1f}{point.heat_kw:9.2f}{point.cop:8.2f}"
            f"{fitted:8.2f}{fitted_pct[-1]:+9.1f}{left_out:10.2f}{left_out_pct[-1]:+9.1f}"
        )
    means = [sum(map(abs, errors)) / len(errors) for errors in (fitted_pct, left_out_pct)]
    lines.append(
        f"Mean error in COP: {means[0]:.1f} % fitted, {means[1]:.1f} % with the point left out."
        " The fit is of the unit on a test bench; a run adds `installation`."
    )
    if means[1] > _POOR_FIT_PCT:
        lines.append("That is a poor fit: check the worst points, or give the model a `table`.")
    snippet = yaml_lines({"models": {"heat_pump": {"type": "heat_pump", **result.keys}}})
    return "\n".join([*lines, "", *snippet])
