"""`cosim fmu`: the commands about FMUs."""

from pathlib import Path
from typing import Annotated

import typer

from cosim.cli import fmu_export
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


app.command()(fmu_export.export)
