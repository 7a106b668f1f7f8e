"""`cosim fmu`: inspect and export FMUs."""

from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import ForceOption, ScenarioArgument, SetOption
from cosim.disk import refuse_existing
from cosim.errors import InputError, suggest
from cosim.log.text import printable

app = typer.Typer(help="Inspect and export FMUs.", no_args_is_help=True, rich_markup_mode=None)

_NO_LOAD_HELP = "Run none of the FMU's code. Without this, it is loaded to see that it can be."


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An FMU of FMI 2 or 3.")],
    everything: Annotated[bool, typer.Option("--all", help="List every variable.")] = False,
    no_load: Annotated[bool, typer.Option("--no-load", help=_NO_LOAD_HELP)] = False,
) -> None:
    """Describe an FMU, say whether it can run here, and print a scenario for it."""
    from cosim.cli.fmu_inspect import inspect_fmu
    from cosim.fmi.description import read_fmu

    for line in inspect_fmu(read_fmu(file), everything, not no_load):
        typer.echo(printable(line))


_PLATFORM_HELP = (
    "Build for this platform instead of this machine: x86_64 or aarch64, then -linux, -windows "
    "or -darwin. May be repeated."
)


@app.command()
def export(
    scenario: ScenarioArgument,
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A name under `models`.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The FMU to write.")],
    fmi: Annotated[int, typer.Option(metavar="2|3", help="The version of FMI.")] = 2,
    platform: Annotated[list[str] | None, typer.Option(metavar="NAME", help=_PLATFORM_HELP)] = None,
    overrides: SetOption = None,
    force: ForceOption = False,
) -> None:
    """Export a scenario's model, with its parameters, as a Co-Simulation FMU."""
    from cosim.fmi.export.archive import export_fmu
    from cosim.inputs.tables.settings import MeterFile, TableFile
    from cosim.scenario.assembly import read_boundary_conditions
    from cosim.scenario.models import NativeEntry
    from cosim.scenario.scenario import load
    from cosim.scenario.validation import blame

    if out.is_dir():
        raise InputError(f"{out} is a folder. Name a file, such as {out / model}.fmu.")
    refuse_existing(out, force)
    loaded = load(scenario, overrides)
    if model not in loaded.models:
        raise InputError(f"{scenario} has no model '{model}'. {suggest(model, loaded.models)}")
    entry = loaded.models[model]
    if not isinstance(entry, NativeEntry):
        raise InputError(f"models.{model} is an FMU already. Copy its file instead.")
    if isinstance(entry.parameters, TableFile):
        raise InputError(f"models.{model} is a table, with nothing to compute. Copy its file.")
    site = read_boundary_conditions(loaded).site
    with blame(loaded.document, "models", model):
        instance = entry.make_model(site)
    export_fmu(instance, model, out, fmi, platform or (), entry.parameters)
    typer.echo(f"Wrote {out} (FMI {fmi}, Co-Simulation).")
    if isinstance(entry.parameters, MeterFile):
        typer.echo("The meter's file is not in it: the series goes into its input measured_kw.")
