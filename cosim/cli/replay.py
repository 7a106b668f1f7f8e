"""`cosim replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cosim.cli.options import (
    ForceOption,
    NoReportOption,
    OutOption,
    RunArgument,
    SetOption,
    SpeedOption,
    WithOption,
    check_speed,
)
from cosim.cli.run import run_to_end
from cosim.cli.terminal import progress_bar, warn_if_incomplete
from cosim.errors import InputError, suggest

if TYPE_CHECKING:
    from cosim.log.file import LogFile
    from cosim.replay.listing import Selection

# What each way of replaying takes. The first is the one that no option selects.
_MODES = {
    "a listing": {"--from", "--to", "--agent", "--topic", "--json", "--speed"},
    "--at": {"--json"},
    "--verify": {"--with"},
    "--play": {"--with", "--set", "--out", "--force", "--speed", "--no-report"},
}


def replay(
    run: RunArgument,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="List from this time on.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="TIME", help="List up to this time.")
    ] = None,
    agents: Annotated[
        list[str] | None, typer.Option("--agent", metavar="NAME", help="List this sender only.")
    ] = None,
    topics: Annotated[
        list[str] | None, typer.Option("--topic", metavar="NAME", help="List this topic only.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Write JSON Lines.")] = False,
    speed: SpeedOption = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Explain what was done at this time.")
    ] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Run again from the log, and compare.")
    ] = False,
    play: Annotated[
        list[str] | None,
        typer.Option(metavar="AGENT", help="Run again, with this agent played back from the log."),
    ] = None,
    overrides: SetOption = None,
    out: OutOption = None,
    files: WithOption = None,
    no_report: NoReportOption = False,
    force: ForceOption = False,
) -> None:
    """List a run's events, explain an instant, verify the run, or play agents back."""
    from cosim.log.file import LogFile

    _check_options(
        {"--from": start, "--to": end, "--agent": agents, "--topic": topics, "--json": json}
        | {"--speed": speed, "--at": at, "--verify": verify, "--play": play, "--set": overrides}
        | {"--out": out, "--with": files, "--force": force, "--no-report": no_report}
    )
    check_speed(speed)
    with LogFile(run) as log:
        warn_if_incomplete(log)
        if verify:
            _verify(log, files or [])
        elif play:
            from cosim.replay.branching import play_back
            from cosim.replay.files import TrustedFiles

            supply = TrustedFiles(files or [])
            played = play_back(log, _split(play), overrides or [], supply, out, force)
            run_to_end(played, speed, not no_report)
        elif at:
            _explain(log, at, json)
        else:
            _list(log, _select(log, start, end, _split(agents), _split(topics)), json, speed)


def _check_options(values: dict[str, object]) -> None:
    given = {option for option, value in values.items() if value}
    mode = next((mode for mode in _MODES if mode in given), "a listing")
    if stray := sorted(given - _MODES[mode] - {mode}):
        homes = [other for other, options in _MODES.items() if stray[0] in options]
        remedy = f"It goes with {' or '.join(homes)}." if homes else "Give one of the two."
        raise InputError(f"{stray[0]} has no meaning for {mode}. {remedy}")


def _split(names: list[str] | None) -> list[str]:
    return [name.strip() for text in names or [] for name in text.split(",")]


def _select(
    log: "LogFile", start: str | None, end: str | None, agents: list[str], topics: list[str]
) -> "Selection":
    from cosim.log.thinning import matches
    from cosim.replay.listing import Selection
    from cosim.replay.moments import logged_moment, parse_moment

    known = {"script", *(name for segment in log.header.segments for name in segment.activities)}
    for pattern in agents:
        if not any(matches(name, [pattern]) for name in known):
            raise InputError(f"--agent {pattern}: the run has none. {suggest(pattern, known)}")
    first = logged_moment(start, log, "--from") if start else None
    last = parse_moment(end, log.period, "--to") if end else None
    if last is not None and last <= (log.period.start if first is None else first):
        raise InputError(f"--to {end} leaves nothing to list. Give a later time.")
    return Selection(first, last, agents, topics)


def _list(log: "LogFile", selection: "Selection", json: bool, speed: float | None) -> None:
    from cosim.log.text import printable
    from cosim.replay.listing import Selection, as_json, as_line, as_record, paced

    events = selection.events(log)
    count = 0
    for event in paced(events, speed) if speed else events:
        typer.echo(as_json(as_record(event, log.period)) if json else as_line(event, log.period))
        count += 1
    if not count:
        topics = {e.topic for e in Selection(selection.start, selection.end, [], []).events(log)}
        hint = f" The topics in that time are: {', '.join(sorted(topics))}." if topics else ""
        if "*" not in log.header.segments[0].scenario.get("record", {}).get("topics", ["*"]):
            hint += " The log holds only those that `record.topics` names."
        typer.echo(printable(f"No event matches.{hint}"), err=True)


def _explain(log: "LogFile", at: str, json: bool) -> None:
    from cosim.replay import why
    from cosim.replay.listing import as_json
    from cosim.replay.moments import logged_moment

    found = why.explain(log, logged_moment(at, log, "--at"))
    if json:
        typer.echo(as_json(why.as_data(found, log.period)))
    else:
        typer.echo("\n".join(why.as_lines(found, log.period)))


def _verify(log: "LogFile", files: list[Path]) -> None:
    from cosim.replay.files import TrustedFiles
    from cosim.replay.verify import verify

    with progress_bar("verify", 0, log.period) as progress:
        verify(log, TrustedFiles(files), progress)
    typer.echo(
        f"Verified: {len(log.signals)} signals over {log.steps:,} steps are identical, "
        "as are the messages, the checkpoints and the summary."
    )
