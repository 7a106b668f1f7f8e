"""`cosim resume` and `cosim fork`."""

from typing import Annotated

import typer

from cosim.cli.options import (
    ForceOption,
    NoReportOption,
    OutOption,
    RunArgument,
    SetOption,
    WithOption,
)
from cosim.cli.report import report_on
from cosim.cli.running import run_to_end


def resume(run: RunArgument, files: WithOption = None, no_report: NoReportOption = False) -> None:
    """Finish a run that was interrupted."""
    from cosim.log.file import LogFile
    from cosim.log.folder import LOG_NAME, REPORT_NAME, SUMMARY_NAME, write_summary
    from cosim.replay import branching
    from cosim.replay.files import Supply

    with LogFile(run) as log:
        if not log.complete:
            run_to_end(branching.resume(log, Supply(files or [])), report=not no_report)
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
    from cosim.replay.files import Supply
    from cosim.replay.moments import logged_moment

    with LogFile(run) as log:
        time = logged_moment(at, log, "--at", end_too=True)
        forked = branching.fork(log, time, overrides or [], Supply(files or []), out, force)
        run_to_end(forked, report=not no_report)
