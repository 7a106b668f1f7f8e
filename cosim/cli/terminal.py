"""Warnings, notes and progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from cosim.log.text import printable
from cosim.time import Period

if TYPE_CHECKING:
    from cosim.log.file import LogFile


def warn(*warnings: str) -> None:
    for warning in warnings:
        typer.echo(f"warning: {printable(warning)}", err=True)


def note(*notes: str) -> None:
    for text in notes:
        typer.echo(f"note: {printable(text)}", err=True)


def warn_if_incomplete(log: "LogFile") -> None:
    if not log.complete:
        warn(
            f"the run is incomplete, with {log.steps:,} of {log.period.steps:,} steps. "
            f"If it has stopped, finish it with: cosim resume {log.path}"
        )


@contextmanager
def progress_bar(title: str, first: int, period: Period) -> Iterator[Callable[[int], None]]:
    """Gives a function to tell the steps done. A terminal gets a bar; a file, a line a tenth."""

    def date(step: int) -> str:
        return period.label(period.start + step * period.step)[:16].replace("T", " ")

    if not sys.stderr.isatty():
        told = [10 * first // period.steps]

        def tell(step: int) -> None:
            if (tenths := 10 * step // period.steps) > told[-1]:
                told.append(tenths)
                typer.echo(f"{title}: {100 * step // period.steps:3} %  {date(step)}", err=True)

        yield tell
        return

    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(
        *columns, console=console, transient=True, refresh_per_second=4, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=period.steps, completed=first)
        yield lambda step: bar.update(task, completed=step, description=f"{title} {date(step)}")
