"""`cosim sweep` and `cosim size`: their options, their workers and their progress."""

import inspect
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cosim.cli.options import (
    DaysOption,
    FileArgument,
    ForceOption,
    NoReportOption,
    SetOption,
    StartOption,
    all_overrides,
)
from cosim.cli.report import report_on
from cosim.cli.terminal import warn
from cosim.errors import InputError, RunError
from cosim.log.text import printable

if TYPE_CHECKING:
    from cosim.studies.jobs import Pool
    from cosim.studies.result_folder import Existing


@dataclass(frozen=True)
class Request:
    """The command line of either study. Its fields are the command's parameters."""

    file: FileArgument
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for the results; by default results/NAME."),
    ] = None
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Worker processes; by default one a core."),
    ] = None
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler."),
    ] = None
    start: StartOption = None
    days: DaysOption = None
    overrides: SetOption = None
    logs: Annotated[bool, typer.Option("--logs", help="Keep the full log of every run.")] = False
    reuse: Annotated[
        bool,
        typer.Option("--reuse", help="Replace other results, but keep runs that are the same."),
    ] = False
    no_report: NoReportOption = False
    force: ForceOption = False

    def __post_init__(self) -> None:
        if self.force and self.reuse:
            raise InputError("--force discards earlier runs and --reuse keeps them. Drop one.")

    @property
    def changes(self) -> list[str]:
        return all_overrides(self.overrides, self.start, self.days)

    @property
    def existing(self) -> "Existing":
        return "replace" if self.force else "reuse" if self.reuse else "resume"

    def folder(self, study: Path) -> Path:
        return self.out or Path("results", study.stem)


def command(study: Callable[[Request], None]) -> Callable[..., None]:
    """The function for Typer, which reads a command's parameters from its signature."""

    def call(**given: Any) -> None:
        study(Request(**given))

    vars(call)["__signature__"] = inspect.signature(Request)
    call.__annotations__ = Request.__annotations__
    call.__doc__ = study.__doc__
    return call


class StudyProgress:
    """Progress on standard error. A terminal gets one line, rewritten; a file, a line a tenth."""

    def __init__(self, name: str) -> None:
        self._name = printable(name)
        self._live = sys.stderr.isatty()
        self._width = 0
        self._activity = ""
        self._tenths = 0
        self._done_at_start = 0
        self._start_s = 0.0

    def progress(self, activity: str, done: int, total: int) -> None:
        if activity != self._activity:
            self._activity = activity
            self._tenths = 0
            self._done_at_start = done
            self._start_s = time.monotonic()
        text = f"{self._name}: {done} of {total} {activity}"
        since = done - self._done_at_start
        spent_s = time.monotonic() - self._start_s
        if since and spent_s > 10 and done < total:
            text += f", about {max(spent_s / since * (total - done) / 60, 1):.0f} min to go"
        if self._live:
            typer.echo("\r" + text.ljust(self._width), err=True, nl=False)
            self._width = len(text)
        elif (tenths := 10 * done // total) > self._tenths and (activity == "run" or tenths == 10):
            self._tenths = tenths
            typer.echo(text, err=True)

    def note(self, text: str) -> None:
        self.close()
        typer.echo(printable(" ".join(text.splitlines())), err=True)

    def close(self) -> None:
        if self._width:
            typer.echo("\r" + " " * self._width + "\r", err=True, nl=False)
            self._width = 0


@contextmanager
def _workers(
    name: str, jobs: int | None, address: str | None
) -> Iterator[tuple["Pool", StudyProgress]]:
    if jobs and address is not None:
        raise InputError("--jobs is for this machine and --scheduler for a cluster. Drop one.")
    listener = StudyProgress(name)
    with ExitStack() as stack:
        pool = stack.enter_context(closing(_pool(jobs, address, listener)))
        stack.enter_context(closing(listener))
        if threading.current_thread() is threading.main_thread():
            # Batch systems end a job with SIGTERM, which should leave the same results as Ctrl-C.
            usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, usual)
        try:
            yield pool, listener
        except KeyboardInterrupt:
            listener.note("Interrupted. To go on, repeat the command without --force.")
            raise typer.Exit(130) from None


def _pool(jobs: int | None, address: str | None, listener: StudyProgress) -> "Pool":
    if address is not None:
        from cosim.studies.dask_pool import DaskPool

        return DaskPool(address, listener.note)
    from cosim.studies.local_pool import LocalPool

    return LocalPool(jobs)


def sweep(request: Request) -> None:
    """Run many variants of a scenario, and write results.csv. Repeat the command to resume."""
    from cosim.studies.result_folder import TABLE_NAME
    from cosim.studies.sweep import Sweep, SweepRunner

    cases = Sweep(request.file, request.changes)
    folder = request.folder(cases.file.path)
    with _workers(cases.name, request.jobs, request.scheduler) as (pool, listener):
        counts = SweepRunner(cases).run(folder, pool, listener, request.existing, request.logs)
    typer.echo(
        f"{printable(cases.name)}: {counts['complete']} of {len(cases)} cases are complete. "
        f"Results are in {folder / TABLE_NAME}"
    )
    if not request.no_report:
        report_on(folder / "sweep.json")
    if counts["failed"]:
        raise RunError(
            f"{counts['failed']} failed, and the column `error` says why. "
            "Repeat the command to try those again."
        )


def check_sweep(file: str, overrides: list[str]) -> None:
    """`cosim check` for a sweep."""
    from cosim.studies.sweep import Sweep, SweepRunner

    cases = Sweep(file, overrides)
    with _workers(cases.name, None, None) as (pool, listener):
        SweepRunner(cases).check(pool, listener)
    typer.echo(f"{printable(cases.name)} is valid: a sweep of {len(cases):,} cases.")


def size(request: Request) -> None:
    """Search by simulation for the best sizes, and write front.csv. Repeat it to resume."""
    from cosim.studies.sizing import Sizing
    from cosim.studies.sizing_search import SizingSearch

    sizing = Sizing(request.file, request.changes)
    folder = request.folder(sizing.file.path)
    with _workers(sizing.name, request.jobs, request.scheduler) as (pool, listener):
        found = SizingSearch(sizing).run(folder, pool, listener, request.existing, request.logs)
    typer.echo(
        f"{printable(sizing.name)}: {found.tried} of {math.prod(sizing.sizes):,} designs tried, "
        f"{len(found.front)} on the front."
    )
    _print_front([*sizing.columns, *sizing.signs], found.front)
    if found.failed:
        warn(f"{found.failed} failed; `error` in results.csv says why.")
    typer.echo(f"Results are in {folder / 'front.csv'}")
    if not request.no_report:
        report_on(folder / "size.json")


def check_sizing(file: str, overrides: list[str]) -> None:
    """`cosim check` for a sizing."""
    from cosim.studies.sizing import Sizing
    from cosim.studies.sizing_search import SizingSearch

    sizing = Sizing(file, overrides)
    with _workers(sizing.name, None, None) as (pool, listener):
        SizingSearch(sizing).check(pool, listener)
    search = sizing.settings.search
    designs = math.prod(sizing.sizes)
    typer.echo(
        f"{printable(sizing.name)} is valid: a sizing that tries up to "
        f"{min(search.population * search.generations, designs):,} of {designs:,} designs."
    )


def _print_front(columns: list[str], front: list[dict[str, Any]]) -> None:
    lines = [list(map(printable, columns)), *([_shown(row[c]) for c in columns] for row in front)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line, knee in zip(lines, [False, *(row["knee"] for row in front)], strict=True):
        cells = "  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True))
        typer.echo(f"  {cells}{'  knee' if knee else ''}")


def _shown(value: Any) -> str:
    if not isinstance(value, float):
        return printable(value)
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
