"""`cosim run`, `resume` and `fork`, and how any run shows itself at the terminal."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cosim.cli.options import (
    DaysOption,
    ForceOption,
    NoReportOption,
    OutOption,
    RunArgument,
    ScenarioArgument,
    SetOption,
    SpeedOption,
    StartOption,
    WithOption,
    all_overrides,
    check_speed,
)
from cosim.cli.report import report_on
from cosim.cli.terminal import note, progress_bar, warn
from cosim.errors import InputError, RunError
from cosim.log.folder import LOG_NAME, check_free
from cosim.log.text import printable

if TYPE_CHECKING:
    from cosim.runner.recorder import Recorder
    from cosim.scenario.scenario import Scenario


def run(
    scenario: ScenarioArgument,
    out: OutOption = None,
    start: StartOption = None,
    days: DaysOption = None,
    overrides: SetOption = None,
    speed: SpeedOption = None,
    baseline: Annotated[
        bool, typer.Option("--baseline", help="Also run it on rules, and state the saving.")
    ] = False,
    no_report: NoReportOption = False,
    force: ForceOption = False,
) -> None:
    """Run a scenario, and write run.h5, summary.json and report.html."""
    from cosim.scenario.scenario import load
    from cosim.simulation import begin

    check_speed(speed)
    loaded = load(scenario, all_overrides(overrides, start, days))
    if baseline:
        _run_with_baseline(loaded, out, speed, not no_report, force)
    else:
        run_to_end(begin(loaded, out, force), speed, not no_report)


def _run_with_baseline(
    scenario: "Scenario", out: Path | None, speed: float | None, report: bool, force: bool
) -> None:
    from cosim.report.baseline import FOLDER_NAME, saving_text
    from cosim.scenario.scenario import load
    from cosim.simulation import begin

    planners = [name for name, (kind, _) in scenario.agents.items() if kind.role == "mpc"]
    if not planners:
        raise InputError(
            "--baseline compares the MPC with the rules, and this scenario has no MPC. "
            "Add `--set agents.mpc={}`, or drop --baseline."
        )
    on_rules = load(scenario, {f"agents.{name}": None for name in planners})
    if out is not None:
        check_free(out / FOLDER_NAME, force)
    planned = begin(scenario, out, force)
    _finish(planned, speed, report)
    assert planned.folder
    try:
        ruled = begin(on_rules, planned.folder / FOLDER_NAME, force)
        _finish(ruled, None, report, " on rules")
        typer.echo(printable(saving_text(planned.summary(), ruled.summary())))
    finally:
        _conclude(planned.folder, report)


def resume(run: RunArgument, files: WithOption = None, no_report: NoReportOption = False) -> None:
    """Finish a run that was interrupted."""
    from cosim.log.file import LogFile
    from cosim.log.folder import LOG_NAME, REPORT_NAME, SUMMARY_NAME, write_summary
    from cosim.replay import branching
    from cosim.replay.files import TrustedFiles

    with LogFile(run) as log:
        if not log.complete:
            run_to_end(branching.resume(log, TrustedFiles(files or [])), report=not no_report)
            return
        if log.path.name == LOG_NAME and not log.path.with_name(SUMMARY_NAME).exists():
            write_summary(log.path.parent, log.summary())
        typer.echo(f"The run in {log.path.parent} is complete.")
    if not no_report and log.path.name == LOG_NAME and not log.path.with_name(REPORT_NAME).exists():
        report_on(log.path)


def fork(
    run: RunArgument,
    at: Annotated[
        str, typer.Option(metavar="TIME", help="Start of the first step that may differ.")
    ],
    out: OutOption = None,
    overrides: SetOption = None,
    files: WithOption = None,
    no_report: NoReportOption = False,
    force: ForceOption = False,
) -> None:
    """Branch a run: the same past, and a new future."""
    from cosim.log.file import LogFile
    from cosim.replay import branching
    from cosim.replay.files import TrustedFiles
    from cosim.replay.moments import logged_moment

    with LogFile(run) as log:
        time = logged_moment(at, log, "--at", end_too=True)
        forked = branching.fork(log, time, overrides or [], TrustedFiles(files or []), out, force)
        run_to_end(forked, report=not no_report)


def run_to_end(recorder: "Recorder", speed: float | None = None, report: bool = True) -> None:
    """Finish a run and close it, with warnings and progress on standard error."""
    _finish(recorder, speed, report)
    assert recorder.folder
    _conclude(recorder.folder, report)


def _finish(recorder: "Recorder", speed: float | None, report: bool, suffix: str = "") -> None:
    from cosim.cli.summary import print_summary
    from cosim.inputs.notes import split_notes
    from cosim.log.file import LogFile

    loop = recorder.loop
    folder = recorder.folder
    name = printable(loop.setup.scenario.name) + suffix
    shown, _ = split_notes(loop.warnings)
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
    summary = recorder.summary()
    warnings, notes = split_notes(summary["warnings"])
    warn(*(warning for warning in warnings if warning not in shown))
    assert folder
    with LogFile(folder) as log:
        print_summary(name, summary, log.header.segments)
    note(*notes)


def _conclude(folder: Path, report: bool) -> None:
    typer.echo(f"Results are in {folder}")
    if report:
        report_on(folder / LOG_NAME)
