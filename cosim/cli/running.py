"""How any run shows itself at the terminal."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from cosim.cli.notices import warn
from cosim.cli.report import report_on
from cosim.errors import RunError
from cosim.log.folder import LOG_NAME
from cosim.log.text import printable

if TYPE_CHECKING:
    from cosim.runner.recorder import Recorder


def run_to_end(recorder: "Recorder", speed: float | None = None, report: bool = True) -> None:
    """Finish a run and close it, with warnings and progress on standard error."""
    finish(recorder, speed, report)
    assert recorder.folder
    conclude(recorder.folder, report)


def finish(recorder: "Recorder", speed: float | None, report: bool, suffix: str = "") -> None:
    from cosim.cli.progress import progress_bar
    from cosim.cli.summary import print_summary

    loop, folder = recorder.loop, recorder.folder
    name, shown = printable(loop.setup.scenario.name) + suffix, loop.warnings
    try:
        with recorder:
            warn(*shown)
            with progress_bar(name, loop.step, loop.period) as progress:
                recorder.finish(progress, speed)
    except KeyboardInterrupt:
        typer.echo(f"Interrupted. To finish the run: cosim resume {folder}", err=True)
        raise typer.Exit(130) from None
    except RunError:
        typer.echo(f"The log of the run so far is in {folder}.", err=True)
        if report and folder:
            report_on(folder / LOG_NAME, err=True)
        raise
    warn(*(warning for warning in loop.warnings if warning not in shown))
    summary = recorder.summary()
    print_summary(name, {k: printable(v) if isinstance(v, str) else v for k, v in summary.items()})


def conclude(folder: Path, report: bool) -> None:
    typer.echo(f"Results are in {folder}")
    if report:
        report_on(folder / LOG_NAME)
