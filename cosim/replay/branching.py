"""New runs out of a log: resumed, forked, or with agents played back."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from cosim.errors import InputError, suggest
from cosim.house.messages import Plan
from cosim.log.file import LogFile
from cosim.log.folder import LOG_NAME, check_free, fresh_folder
from cosim.log.records import Checkpoint, Event, Segment
from cosim.log.thinning import commit_steps
from cosim.replay.files import TrustedFiles
from cosim.replay.segments import check_same_clock, logged_setup, rerunning, revised_setup
from cosim.replay.verify import Mismatch, Verifier, logged_script, other_versions
from cosim.runner.loop import SCRIPT, RunLoop, Script
from cosim.runner.messages import ScriptCommand
from cosim.runner.recorder import Past, Recorder, header_of
from cosim.runner.segment import SegmentSetup
from cosim.scenario.layers import Overrides
from cosim.time import DAY

_RECENT = 2 * DAY  # agents that join at a fork hear all of this much of the past
_REMEMBERED = 14 * DAY  # and from this much, each sender's last message on each topic


def resume(log: LogFile, trusted: TrustedFiles) -> Recorder:
    """Ready to finish. The log is replaced by a copy that ends at its last checkpoint."""
    if log.path.name != LOG_NAME:
        raise InputError(f"put {log.path} in a folder of its own as {LOG_NAME}, and resume that.")
    if any(segment.played for segment in log.header.segments):
        raise InputError(
            f"{log.path} plays agents back from another log, and lacks what they did next. "
            "Repeat the `cosim replay --play` command with --force."
        )
    with _at_last_checkpoint(log, log.header.segments, [], log.steps, trusted) as (recorder, past):
        if difference := other_versions(log):
            recorder.loop.engine.warnings.append(f"resumed: {difference}")
        recorder.open(log.path.parent, log.header, True, past)
    return recorder


def fork(
    log: LogFile,
    time: int,
    overrides: Overrides,
    trusted: TrustedFiles,
    out: Path | None,
    force: bool,
) -> Recorder:
    """Ready to run on from `time`, in a new log that has the same past."""
    step = _step_at(log, time)
    _check_target(log, out, force)
    segment = log.header.segment_at(step)
    setup = revised_setup(log, segment, overrides, trusted, segment.played)
    if setup.playback:
        _check_covered(log, setup)
    if step == 0:
        return _begin([setup], {}, out, force)
    _check_continuation(log, segment, setup, step)
    segments = [earlier for earlier in log.header.segments if earlier.first_step <= step]
    setup = replace(setup, first_step=step, recent_events=_recent_events(log, time))
    # With nothing to change there is no new segment, and so no snapshot that the original lacks.
    same = (setup.data, setup.files) == (segment.scenario, segment.files)
    added = [] if same and not logged_script(log, 0, step) else [setup]
    with _at_last_checkpoint(log, segments, added, step, trusted) as (recorder, past):
        loop = recorder.loop
        loop.advance_to(step)
        Verifier(log, setup.scenario.settings.record).check_opening(step, loop.since_checkpoint())
        loop.enter_segments()
        header = header_of(loop, segments + loop.segments[-1:] if added else segments)
        recorder.open(out or fresh_folder(setup.scenario.name), header, force, past)
    return recorder


def play_back(
    log: LogFile,
    names: Sequence[str],
    overrides: Overrides,
    trusted: TrustedFiles,
    out: Path | None,
    force: bool,
) -> Recorder:
    """Ready to run the log's scenario again, with the named agents played back."""
    _check_target(log, out, force)
    known = {name for segment in log.header.segments for name in segment.activities}
    for name in names:
        if name not in known and name != SCRIPT:
            raise InputError(f"--play {name}: the run has no such agent. {suggest(name, known)}")
    setups = []
    for segment in log.header.segments:
        played = [name for name in segment.activities if name in names or name in segment.played]
        setups.append(revised_setup(log, segment, overrides, trusted, played))
    steps = setups[-1].boundary.period.steps
    setups = [setup for setup in setups if setup.first_step < steps]
    check_same_clock(setups[-1].boundary.period, log, "a playback")
    _check_covered(log, setups[-1])
    return _begin(setups, logged_script(log, 0, steps) if SCRIPT in names else {}, out, force)


def _begin(setups: list[SegmentSetup], script: Script, out: Path | None, force: bool) -> Recorder:
    every = commit_steps(setups[0].boundary.period.step)
    with _kept_if_ready(Recorder(RunLoop(setups, every, None, script))) as recorder:
        segments = recorder.loop.segments + [_record_ahead(setup) for setup in setups[1:]]
        header = header_of(recorder.loop, segments)
        recorder.open(out or fresh_folder(setups[-1].scenario.name), header, force)
    return recorder


def _record_ahead(setup: SegmentSetup) -> Segment:
    """The record of a segment that is still to come, whose initial values are not known yet."""
    with closing(setup.assemble(setup.first_step)) as engine:
        return replace(setup.describe(engine), initial={})


@contextmanager
def _at_last_checkpoint(
    log: LogFile,
    segments: list[Segment],
    added: list[SegmentSetup],
    step: int,
    trusted: TrustedFiles,
) -> Iterator[tuple[Recorder, Past]]:
    """A run at the last checkpoint up to `step`, and the commits before it."""
    commits = step // log.header.commit_steps
    if commits and log.checkpoint(commits - 1) is None:  # stopped just as it was due
        commits -= 1
    recompute = partial(_recompute, log, segments, added, step, trusted, commits)
    recorder = None
    starts = _starting_points(log, segments, commits)
    for start in starts:
        with suppress(Mismatch):
            recorder = recompute(start)
            break
    if recorder is None:
        recorder = recompute(commits)
        if starts:
            recorder.loop.engine.warnings.append(
                "the past could not be computed again exactly, so the run goes on from its "
                "checkpoint. Do your classes use the wall clock, or unseeded random numbers?"
            )
    with _kept_if_ready(recorder):
        yield recorder, Past(log, commits)


def _starting_points(log: LogFile, segments: list[Segment], commits: int) -> list[int]:
    """A user's class may keep state where no checkpoint sees it.

    If the run noticed such state, the whole past is computed again. Otherwise the last commit
    is, to find out, and if it differs, so is the whole past.
    """
    latest = (log.checkpoint(commit) for commit in range(max(commits - 2, 0), commits))
    if any(checkpoint and checkpoint.untracked for checkpoint in latest):
        return [0]
    if commits and any(path.endswith(".py") for segment in segments for path in segment.files):
        return list(dict.fromkeys([commits - 1, 0]))
    return []


def _recompute(
    log: LogFile,
    segments: list[Segment],
    added: list[SegmentSetup],
    step: int,
    trusted: TrustedFiles,
    commits: int,
    start: int,
) -> Recorder:
    """Restore the run after `start` commits, and check it against the log up to `commits`."""
    every = log.header.commit_steps
    checkpoint = log.checkpoint(start - 1) if start else None
    if not _restorable(checkpoint):
        checkpoint = None
    first = start * every if checkpoint else 0
    begun = max(sum(segment.first_step < first for segment in segments) - 1, 0)
    setups = [logged_setup(log, segment, trusted) for segment in segments[begun:]]
    try:
        loop = RunLoop(setups + added, every, checkpoint, logged_script(log, first, step))
    except (LookupError, TypeError, ValueError):
        if checkpoint is None:
            raise
        with rerunning(log):
            raise
    with _kept_if_ready(Recorder(loop)) as recorder:
        loop.on_commit = Verifier(log, setups[0].scenario.settings.record).check
        loop.advance_to(commits * every)
    return recorder


def _restorable(checkpoint: Checkpoint | None) -> bool:
    """An FMU that cannot save its state gets there by being given the same inputs again."""
    return checkpoint is not None and None not in checkpoint.snapshot["models"].values()


@contextmanager
def _kept_if_ready(recorder: Recorder) -> Iterator[Recorder]:
    try:
        yield recorder
    except BaseException:
        recorder.close()
        raise


def _step_at(log: LogFile, time: int) -> int:
    period = log.period
    step, left = divmod(time - period.start, period.step)
    if left:
        before = period.label(time - left)
        after = period.label(time - left + period.step)
        raise InputError(f"a fork starts with a step. Choose {before} or {after}.")
    return step


def _check_target(log: LogFile, out: Path | None, force: bool) -> None:
    if out is not None:
        if (out / LOG_NAME).exists() and (out / LOG_NAME).samefile(log.path):
            raise InputError(f"{out} holds the log that is being read. Choose another folder.")
        check_free(out, force)


def _check_continuation(log: LogFile, segment: Segment, setup: SegmentSetup, step: int) -> None:
    period = setup.boundary.period
    check_same_clock(period, log, "a fork")
    if period.steps <= step:
        raise InputError(
            f"the run ends at {period.label(period.end)}, which leaves the fork no step. "
            "Fork earlier, or lengthen the run with --set time.days=N."
        )
    if setup.data.get("record") != segment.scenario.get("record"):
        raise InputError("a fork keeps `record`, since it keeps the past's rows. Leave it.")


def _check_covered(log: LogFile, setup: SegmentSetup) -> None:
    if setup.boundary.period.steps > log.steps:
        end = log.period.label(log.period.start + log.steps * log.period.step)
        raise InputError(
            f"the log ends at {end}, so nothing can be played back after that. "
            "Shorten the run with --set time.days=N."
        )


def _recent_events(log: LogFile, time: int) -> list[Event]:
    events = [
        event
        for commit in log.commits_between(time - _REMEMBERED, time)
        for event in log.events(commit)
        if event.time < time and event.topic != ScriptCommand.topic
    ]
    latest = {(event.sender, event.topic): event for event in events}
    return [
        event
        for event in events
        if event is latest[event.sender, event.topic]
        or (event.time >= time - _RECENT and event.topic != Plan.topic)
    ]
