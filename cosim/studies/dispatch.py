"""Takes jobs through a pool into a results, and from there into rows."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, Protocol

from cosim.errors import InputError
from cosim.log.folder import SUMMARY_NAME
from cosim.studies.jobs import Job, Outcome, Pool
from cosim.studies.result_folder import ResultFolder

_MOST_WARNINGS = 10


class Listener(Protocol):
    def progress(self, stage: str, done: int, total: int) -> None: ...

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
    pool: Pool
    results: ResultFolder
    logs: bool
    listener: Listener

    def is_done(self, digest: str) -> bool:
        outcome = self.results.get(digest)
        logged = not self.logs or (self.results.log_of(digest) / SUMMARY_NAME).exists()
        return outcome is not None and outcome.status == "complete" and logged

    def run(self, jobs: Iterable[Job], title: Title, finished: Callable[[], None]) -> None:
        if self.logs:
            jobs = (replace(job, log=self.results.log_of(job.digest)) for job in jobs)
        for job, outcome in self.pool.map(jobs):
            self.results.put(job.digest, outcome)
            if outcome.status != "complete":
                self.listener.note(f"warning: {title(job.number)} failed: {outcome.error}")
            finished()

    def cells(self, digest: str, taken: Collection[str]) -> dict[str, Any]:
        """A case's results. A summary key that is `taken` by another column gets a prefix."""
        outcome = self.results.get(digest)
        if outcome is None:
            return {"status": "pending"}
        cells = {f"summary.{k}" if k in taken else k: v for k, v in figures(outcome).items()}
        if self.results.log_of(digest).exists():
            cells["log"] = f"logs/{digest}"
        status = "complete" if outcome.status == "complete" else "failed"
        return cells | {"status": status, "error": outcome.error}


def figures(outcome: Outcome) -> dict[str, Any]:
    """The summary less its run times, so that a table is the same wherever it was computed."""
    return {key: value for key, value in outcome.summary.items() if not isinstance(value, dict)}


def result_columns(rows: Iterable[dict[str, Any]], first: Collection[str]) -> list[str]:
    """The columns `first`, the status, every other figure of any row, and last the texts."""
    found = {name for row in rows for name in row} | {"error"}
    last = [name for name in ("warnings", "error", "log") if name in found]
    return [*first, "status", *sorted(found - {*first, "status", *last}), *last]
