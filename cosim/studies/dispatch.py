"""Sends jobs to a pool, to be checked or to be run into a result folder."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Protocol

from cosim.errors import InputError
from cosim.log.folder import SUMMARY_NAME
from cosim.studies.jobs import Job, Pool
from cosim.studies.result_folder import ResultFolder

_MOST_WARNINGS = 10


class Listener(Protocol):
    """Shows how a study goes."""

    def progress(self, activity: str, done: int, total: int) -> None: ...

    def note(self, text: str) -> None: ...


Title = Callable[[int], str]
"""Names a case by its number."""


def check_jobs(
    pool: Pool, jobs: Iterable[Job], count: int, title: Title, listener: Listener
) -> None:
    """Read each job's files and build its models and agents. Raises `InputError`."""
    warned: set[str] = set()
    checks = pool.map(replace(job, check_only=True) for job in jobs)
    for done, (job, outcome) in enumerate(checks, start=1):
        if outcome.status == "invalid":
            raise InputError(f"{outcome.error}\nThat is {title(job.number)}.")
        for warning in outcome.summary.get("warnings", ()):
            if warning not in warned and len(warned) < _MOST_WARNINGS:
                warned.add(warning)
                listener.note(f"warning: {warning}")
        listener.progress("checked", done, count)


@dataclass(frozen=True)
class Dispatcher:
    """Runs jobs on `pool` into `results`, with their logs if `logs`."""

    pool: Pool
    results: ResultFolder
    logs: bool
    listener: Listener

    def is_done(self, digest: str) -> bool:
        """Whether a job is complete, with its log if one is wanted."""
        outcome = self.results.get(digest)
        logged = not self.logs or (self.results.log_of(digest) / SUMMARY_NAME).exists()
        return outcome is not None and outcome.status == "complete" and logged

    def run(self, jobs: Iterable[Job], title: Title, finished: Callable[[], None]) -> None:
        """Record the outcome of each job, and call `finished` after each."""
        if self.logs:
            jobs = (replace(job, log=self.results.log_of(job.digest)) for job in jobs)
        for job, outcome in self.pool.map(jobs):
            self.results.put(job.digest, outcome)
            if outcome.status != "complete":
                self.listener.note(f"warning: {title(job.number)} failed: {outcome.error}")
            finished()
