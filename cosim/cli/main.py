"""The `cosim` command: its sub-commands, and how each failure becomes an exit status."""

import gc
import io
import os
import sys
import traceback
from typing import Annotated

import typer

from cosim.cli import (
    data,
    design,
    export,
    fit,
    fmu,
    indicators,
    replay,
    report,
    run,
    scenarios,
    score,
    studies,
)
from cosim.errors import InputError, RunError
from cosim.log.text import printable

app = typer.Typer(
    help="Co-simulate a zero-energy building. Try: cosim run house",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run.run)
app.command("list")(scenarios.list_all)
app.command()(scenarios.init)
app.command()(scenarios.check)
app.command()(scenarios.schema)
app.command()(report.report)
app.command()(report.compare)
app.command()(score.score)
app.command()(export.export)
app.command()(indicators.indicators)
app.command()(replay.replay)
app.command()(run.resume)
app.command()(run.fork)
app.command("sweep")(studies.command(studies.sweep))
app.command("size")(studies.command(studies.size))
app.command()(design.design)
app.add_typer(data.app, name="data")
app.add_typer(fmu.app, name="fmu")
app.add_typer(fit.app, name="fit")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"zeb-cosim {version('zeb-cosim')}")
        raise typer.Exit


@app.callback()
def _options(
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """`main` reads --debug itself, so that it may stand anywhere on the line."""


def console() -> int:
    """`main` in a process of its own."""
    # A run makes many small objects and few cycles, so the collector need not look so often.
    gc.set_threshold(50_000)
    try:
        return main()
    finally:
        gc.freeze()  # nor look at all as the process ends


def main(arguments: list[str] | None = None) -> int:
    """Exit status: 0 done, 1 the run failed, 2 the input is wrong, 130 interrupted."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # The matrices here are small: BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show °C or ₂
    try:
        app([word for word in arguments if word != "--debug"], prog_name="cosim")
    except SystemExit as done:
        return done.code if isinstance(done.code, int) else int(done.code is not None)
    except Exception as error:
        if "--debug" in arguments:
            traceback.print_exc()
        lines = _explain(error).split("\n")
        typer.echo("error: " + "\n".join(map(printable, lines)), err=True)
        return 2 if isinstance(error, InputError) else 1
    return 0


def _explain(error: Exception) -> str:
    if isinstance(error, InputError | RunError | OSError):
        return str(error)
    return f"{type(error).__name__}: {error}. Add --debug to see where."
