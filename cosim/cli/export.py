"""`cosim export`."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cosim.cli.options import ForceOption, RunArgument
from cosim.cli.terminal import warn_if_incomplete
from cosim.disk import refuse_existing, replacing, writing
from cosim.errors import InputError, suggest

if TYPE_CHECKING:
    from cosim.log.file import LogFile


def export(
    run: RunArgument,
    csv: Annotated[Path, typer.Option(metavar="FILE", help="Where to write; - for the terminal.")],
    signals: Annotated[
        list[str] | None,
        typer.Option("--signal", metavar="NAME", help="Only this signal or pattern, as grid.*."),
    ] = None,
    force: ForceOption = False,
) -> None:
    """Write a run's signals as CSV, one row a step."""
    from cosim.log.export import write_csv
    from cosim.log.file import LogFile
    from cosim.log.thinning import matches

    with LogFile(run) as log:
        columns = log.header.columns
        for pattern in signals or []:
            if not any(matches(name, [pattern]) for name in columns):
                raise InputError(f"no signal matches '{pattern}'. {suggest(pattern, columns)}")
        names = [name for name in columns if matches(name, signals or ["*"])]
        warn_if_incomplete(log)
        if str(csv) == "-":
            write_csv(log, sys.stdout, names)
        else:
            rows = _write_file(log, csv, names, force)
            typer.echo(f"Wrote {rows:,} rows of {len(names)} signals to {csv}")


def _write_file(log: "LogFile", path: Path, names: list[str], force: bool) -> int:
    """The file appears whole or not at all. A pipe or a device is written straight to."""
    from cosim.log.export import write_csv

    if os.path.isdir(path) or (os.path.exists(path) and path.samefile(log.path)):
        raise InputError(f"{path} is a folder, or the log itself. Give a file such as signals.csv.")
    if os.path.isfile(path) and os.path.getsize(path):
        refuse_existing(path, force)
    direct = os.path.islink(path) or (os.path.exists(path) and not os.path.isfile(path))
    with nullcontext(path) if direct else replacing(path) as draft:
        with writing(path):
            stream = draft.open("w", encoding="utf-8", newline="")
        with stream:
            return write_csv(log, stream, names)
