"""A Dask cluster as a pool. Its workers share no disk with us: files travel both ways."""

import atexit
import functools
import io
import itertools
import logging
import os
import tempfile
import threading
import uuid
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from cosim.errors import InputError, RunError, missing_extra
from cosim.log.folder import LOG_NAME, SUMMARY_NAME
from cosim.scenario.document import Document
from cosim.scenario.paths import map_paths
from cosim.studies.jobs import Job, Outcome, release
from cosim.studies.local_pool import WorkerSet

_CONNECT_S = 10
_POLL_S = 1.0
_ARCHIVES_KEPT = 16
# These report a lost connection with tracebacks. Dask gives most of them a level of their own.
_LOGGERS = ("distributed", "distributed.client", "tornado.application", "asyncio")

_unpacking = threading.Lock()

Reply = tuple[Outcome, dict[str, bytes]]
"""With the files of the case's log, by name."""


class DaskPool:
    """A `Pool` on a Dask cluster. It connects when the first job comes.

    Args:
        address: The scheduler's address.
        note: Shows a message to the user.

    Raises:
        InputError: Dask is not installed.
    """

    def __init__(self, address: str, note: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(missing_extra("--scheduler", "Dask", "dask")) from None
        self._dask: Any = distributed
        self._address = address
        self._note = note
        self._client: Any = None
        self._zipped = functools.lru_cache(_ARCHIVES_KEPT)(_zipped)

    def map(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        waiting = iter(jobs)
        if (first := next(waiting, None)) is None:
            return
        self._client = self._client or self._connect()
        try:
            yield from self._map(itertools.chain([first], waiting))
        except Exception as error:
            lost = isinstance(error, ConnectionError | TimeoutError | CancelledError)
            if not lost and self._client.status == "running":
                raise
            raise self._lost() from error

    def close(self) -> None:
        if self._client:
            with suppress(OSError):
                self._client.close(timeout=5)

    def _connect(self) -> Any:
        for name in _LOGGERS:
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            client = self._dask.Client(self._address, timeout=_CONNECT_S)
        except (OSError, ValueError, TypeError) as error:
            cause = "no Dask scheduler answers there" if isinstance(error, OSError) else error
            raise InputError(
                f"--scheduler {self._address}: {cause}. Give the address that `dask scheduler` "
                "printed, such as tcp://127.0.0.1:8786."
            ) from None
        # A function of the standard library, since a worker without us could not load one of ours.
        for worker, found in client.run(metadata.version, "zeb-cosim", on_error="return").items():
            if found != release() and not isinstance(found, OSError):
                client.close()
                has = f"zeb-cosim {found}" if isinstance(found, str) else "no zeb-cosim"
                raise InputError(f"the Dask worker {worker} has {has}. Install {release()} there.")
        return client

    def _map(self, waiting: Iterator[Job]) -> Iterator[tuple[Job, Outcome]]:
        running: dict[Any, Job] = {}
        had_workers = True
        while True:
            if self._client.status != "running":
                raise self._lost()
            threads = sum(self._client.nthreads().values())
            if had_workers and not threads:
                self._note(f"Waiting for workers. To start some: dask worker {self._address}")
            had_workers = threads > 0
            for job in itertools.islice(waiting, max(2 * max(threads, 1) - len(running), 0)):
                running[self._submit(job)] = job
            if not running:
                return
            with suppress(TimeoutError):
                self._dask.wait(list(running), _POLL_S, "FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                if outcome := self._collect(future, running[future]):
                    yield running.pop(future), outcome

    def _submit(self, job: Job) -> Any:
        """The files go inside the task. Dask would crowd tasks onto the worker that held them."""
        task = functools.partial(perform_remotely, job, release(), *map(self._zipped, job.files))
        # Dask learns how long tasks take by the start of their key.
        key = f"cosim_{'check' if job.check_only else 'run'}-{uuid.uuid4().hex}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(task, key=key)

    def _collect(self, future: Any, job: Job) -> Outcome | None:
        """None if the result was lost with its worker, and is being made again."""
        if future.status == "error":
            error = future.exception()
            return Outcome("failed", error=f"{type(error).__name__}: {error}")
        try:
            reply: Reply = future.result(_POLL_S)
        except TimeoutError:
            return None
        outcome, log = reply
        if job.log and log:
            job.log.mkdir(parents=True, exist_ok=True)
            for name in (LOG_NAME, SUMMARY_NAME):
                if name in log:
                    (job.log / name).write_bytes(log[name])
        return outcome

    def _lost(self) -> RunError:
        return RunError(
            f"the scheduler at {self._address} was lost. The finished cases are safe: repeat the "
            "command to go on."
        )


def _zipped(name: str) -> bytes:
    """A file or a folder as a zip archive."""
    path = Path(name)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in filter(Path.is_file, [path, *sorted(path.rglob("*"))]):
            archive.write(file, file.relative_to(path.parent))
    return buffer.getvalue()


@functools.cache
def _worker_resources() -> tuple[Path, WorkerSet]:
    """A Dask worker's processes, and a folder for inputs inside the one that Dask clears up."""
    from distributed import get_worker

    workers = WorkerSet()
    atexit.register(workers.close)
    return Path(tempfile.mkdtemp(prefix="cosim-", dir=get_worker().local_directory)), workers


def perform_remotely(job: Job, wanted: str, *archives: bytes) -> Reply:
    """Runs on a Dask worker, in a process of its own: threads would share one core and one fate."""
    if release() != wanted:
        raise RunError(f"a Dask worker has zeb-cosim {release()}. Install {wanted} there.")
    with _unpacking:
        folder, workers = _worker_resources()
        copies = {
            path: _unpack(zipped, folder / job.files[path])
            for path, zipped in zip(job.files, archives, strict=True)
        }
    data = map_paths(job.document.data, lambda path, _: copies[path])
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        log = Path(scratch) if job.log else None
        document = Document(data, job.document.places)
        outcome = workers.perform(replace(job, document=document, log=log))
        files = {file.name: file.read_bytes() for file in Path(scratch).iterdir()}

    def with_original_paths(text: str) -> str:
        return functools.reduce(lambda text, path: text.replace(copies[path], path), copies, text)

    summary = dict(outcome.summary)
    if "warnings" in summary:
        summary["warnings"] = list(map(with_original_paths, summary["warnings"]))
    return replace(outcome, summary=summary, error=with_original_paths(outcome.error)), files


def _unpack(zipped: bytes, folder: Path) -> str:
    with zipfile.ZipFile(io.BytesIO(zipped)) as archive:
        path = folder / archive.namelist()[0].partition("/")[0]
        if not path.exists():
            archive.extractall(folder)
    return os.fspath(path)
