"""What goes to a worker, and what comes back."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any, Literal, Protocol

from cosim.errors import InputError
from cosim.scenario.document import Document
from cosim.scenario.layers import dotted
from cosim.scenario.paths import fingerprint, map_paths, paths_in
from cosim.scenario.scenario import Scenario


@dataclass(frozen=True)
class Job:
    """One scenario for a worker.

    Attributes:
        number: The number of its case or design.
        name: The scenario's name.
        document: The scenario's keys, with their lines.
        files: The hash of each input file, by its path.
        digest: Equal for jobs that must give equal results.
        check_only: Whether to build the scenario and not run it.
        log: The folder for its log, if one is kept.
        measure: A module's function that runs the scenario, and returns the outcome's summary.
    """

    number: int
    name: str
    document: Document
    files: dict[str, str]
    digest: str
    check_only: bool = False
    log: Path | None = None
    measure: Callable[[Scenario], dict[str, Any]] | None = None


@dataclass(frozen=True)
class Outcome:
    """How a job ended. `cases.sqlite` holds it under these field names."""

    status: Literal["complete", "failed", "invalid"]
    summary: dict[str, Any] = field(default_factory=dict)
    days: float = 0.0  # the length of the run
    error: str = ""
    house: dict[str, Any] | None = None  # a `cosim.analysis.investment.House`, as plain data


class Pool(Protocol):
    """Workers, on this machine or on a cluster."""

    def map(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        """Each job with its outcome, as they finish. Only a few are drawn ahead of the workers."""

    def close(self) -> None:
        """Abandon what is still running."""


@functools.cache
def release() -> str:
    """The installed version of zeb-cosim."""
    return metadata.version("zeb-cosim")


class JobFactory:
    """Makes jobs, reading each input file once."""

    def __init__(self) -> None:
        self._hash = functools.cache(fingerprint)

    def make(self, number: int, scenario: Scenario) -> Job:
        """The job that runs a scenario. Raises `InputError` if one of its files is missing."""
        data = scenario.data
        files = {}
        for path, key in paths_in(data).items():
            files[path] = self._hash(path)
            if not files[path]:
                raise InputError(
                    f"{scenario.document.place(key)}: {dotted(key)}: there is no file {path}. "
                    "Check the name and the folder."
                )
        # By content, so that a study can be moved to another folder and go on there.
        portable = map_paths(data, lambda path, _: files[path] + Path(path).suffix)
        text = json.dumps([release(), portable | {"name": None}], sort_keys=True)
        digest = hashlib.sha256(text.encode()).hexdigest()[:20]
        return Job(number, scenario.name, scenario.document, files, digest)
