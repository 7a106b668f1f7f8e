"""`cosim score`: rules, tuned rules and MPC against the least cost."""

import os
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import (
    DaysOption,
    ForceOption,
    NoReportOption,
    OutOption,
    ScenarioArgument,
    SetOption,
    StartOption,
    all_overrides,
)
from cosim.cli.report import print_table, publish
from cosim.cli.terminal import warn
from cosim.errors import InputError
from cosim.log.folder import LOG_NAME, REPORT_NAME, FolderLock, check_free, fresh_folder
from cosim.log.text import printable

_QUIET_S = 15.0  # between lines of progress in a file


def score(
    scenario: ScenarioArgument,
    out: OutOption = None,
    start: StartOption = None,
    days: DaysOption = None,
    overrides: SetOption = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Processes that tune the rules; by default one a core."
        ),
    ] = None,
    no_report: NoReportOption = False,
    force: ForceOption = False,
) -> None:
    """Set rules, tuned rules and the MPC beside the least cost with full foresight."""
    from cosim.inputs.notes import split_notes
    from cosim.report.score import main_table, score_page, verdicts, warnings_of
    from cosim.scenario.scenario import load
    from cosim.score.scorecard import SCORE_NAME, Scoring
    from cosim.studies.local_pool import LocalPool

    loaded = load(scenario, all_overrides(overrides, start, days))
    if out is not None:
        _check_free(out, SCORE_NAME, force)
    with ExitStack() as stack:
        scoring = stack.enter_context(Scoring(loaded))
        folder = out or fresh_folder(f"{loaded.name}-score")
        stack.callback(FolderLock(folder).release)
        shown, _ = split_notes(scoring.warnings)
        warn(*shown)
        pool = None if jobs == 1 else stack.enter_context(closing(LocalPool(jobs)))
        with closing(_Progress(loaded.name)) as progress:
            card = scoring.finish(pool, progress)
        (folder / REPORT_NAME).unlink(missing_ok=True)
        card.write(folder / SCORE_NAME)
    warn(*(text for text in warnings_of(card) if not text.endswith(tuple(shown))))
    print_table(main_table(card))
    for text in verdicts(card):
        typer.echo(printable(text))
    typer.echo(f"Results are in {folder}")
    if not no_report:
        publish(score_page(card), folder / REPORT_NAME)


def _check_free(folder: Path, name: str, force: bool) -> None:
    if os.path.lexists(folder / LOG_NAME):
        raise InputError(f"{folder} holds a run, with a report of its own. Choose another folder.")
    check_free(folder, force)
    if not force and os.path.lexists(folder / name):
        raise InputError(
            f"{folder} already holds a score. Choose another folder, or add --force to replace it."
        )


class _Progress:
    """On standard error. A terminal gets one line, rewritten; a file, a line now and then."""

    def __init__(self, name: str) -> None:
        self._name = printable(name)
        self._is_live = sys.stderr.isatty()
        self._stage = ""
        self._told_s = 0.0
        self._width = 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        text = f"{stage}, {100 * done // total} %"
        if self._is_live:
            typer.echo("\r" + text.ljust(self._width), err=True, nl=False)
            self._width = len(text)
        elif stage != self._stage or time.monotonic() - self._told_s > _QUIET_S:
            self._stage = stage
            self._told_s = time.monotonic()
            typer.echo(f"{self._name}: {text}", err=True)

    def close(self) -> None:
        if self._width:
            typer.echo("\r" + " " * self._width + "\r", err=True, nl=False)
