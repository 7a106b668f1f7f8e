"""Worker processes on this machine: the pool, and what each process runs.

Each has pipes of its own, so that a crash fails one case. In the standard library's process pool
it would end them all, and a Dask worker may not start such a pool.
"""

import _thread
import gc
import itertools
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from typing import BinaryIO

from cosim.errors import InputError, RunError
from cosim.studies.jobs import Job, Outcome

_ATTEMPTS = 2  # a worker that was killed from outside says nothing about its case
_GRACE_S = 3.0  # for an abandoned case to close its log and remove its temporary files
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Worker:
    """A fresh interpreter, started for the first job and again after a crash."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def perform(self, job: Job) -> Outcome:
        """Send a job to the process, and wait for its outcome."""
        status = None
        for _ in range(_ATTEMPTS):
            if (process := self._running()) is None:
                break
            assert process.stdin
            assert process.stdout
            try:
                pickle.dump(job, process.stdin)
                process.stdin.flush()
                outcome: Outcome = pickle.load(process.stdout)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                status = self._stop()
            else:
                return outcome
        cause = f"signal {-status}" if status and status < 0 else f"exit status {status}"
        return Outcome("failed", error=f"the process that ran it died twice ({cause}).")

    def ask_to_end(self) -> None:
        """Tell the process to end, without waiting for it."""
        with self._lock, suppress(OSError):
            self._closed = True
            if self._process and self._process.stdin:
                self._process.stdin.close()

    def close(self) -> None:
        self.ask_to_end()
        self._stop()

    def _running(self) -> "subprocess.Popen[bytes] | None":
        with self._lock:
            if self._process is None and not self._closed:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-u", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=_ONE_THREAD | dict(os.environ),
                    # Ctrl-C is for the parent, which then ends its workers.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return None if self._closed else self._process

    def _stop(self) -> int | None:
        with self._lock:
            process = self._process
            self._process = None
        if process is None:
            return None
        with suppress(OSError), process:
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()
        return process.wait()


class WorkerSet:
    """As many workers as are ever asked for at once."""

    def __init__(self) -> None:
        self._all: list[Worker] = []
        self._idle: list[Worker] = []
        self._closed = False
        self._lock = threading.Lock()

    def perform(self, job: Job) -> Outcome:
        """Give a job to an idle worker or a new one, and wait for its outcome."""
        with self._lock:
            if self._closed:
                return Outcome("failed", error="the study was stopped.")
            if not self._idle:
                self._all.append(Worker())
            worker = self._idle.pop() if self._idle else self._all[-1]
        try:
            return worker.perform(job)
        finally:
            self._idle.append(worker)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in self._all:
            worker.ask_to_end()
        for worker in self._all:
            worker.close()


class LocalPool:
    """A `Pool` of `size` processes; by default one for each core."""

    def __init__(self, size: int | None = None) -> None:
        self._size = size or _usable_cores()
        self._workers = WorkerSet()
        self._threads = ThreadPoolExecutor(self._size)

    def map(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        waiting = iter(jobs)
        running: dict[Future[Outcome], Job] = {}
        while True:
            for job in itertools.islice(waiting, 2 * self._size - len(running)):
                running[self._threads.submit(self._workers.perform, job)] = job
            if not running:
                return
            # On Windows, only a wait with a time limit lets Ctrl-C through.
            for future in wait(running, 1.0, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def close(self) -> None:
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)


def perform(job: Job) -> Outcome:
    """Check or run a job in this process. Any failure is its outcome."""
    try:
        return _check(job) if job.check_only else _run(job)
    except InputError as error:
        return Outcome("invalid", error=str(error))
    except (RunError, OSError) as error:
        return Outcome("failed", error=str(error))
    except (Exception, SystemExit) as error:
        return Outcome("failed", error=f"{type(error).__name__}: {error}")


def _check(job: Job) -> Outcome:
    from cosim.scenario.assembly import assemble, read_boundary_conditions
    from cosim.scenario.scenario import check_document

    scenario = check_document(job.document, job.name)
    with closing(assemble(scenario, read_boundary_conditions(scenario))) as engine:
        return Outcome("complete", {"warnings": list(engine.warnings)})


def _run(job: Job) -> Outcome:
    from cosim.analysis.investment import house_of
    from cosim.plain import to_plain
    from cosim.scenario.scenario import check_document
    from cosim.simulation import begin, unlogged
    from cosim.time import DAY

    scenario = check_document(job.document, job.name)
    if job.measure:
        return Outcome("complete", job.measure(scenario))
    with begin(scenario, job.log, force=True) if job.log else unlogged(scenario) as recorder:
        recorder.finish()
        summary = recorder.summary()
    days = summary["steps"] * (recorder.loop.period.step / DAY)
    house = house_of(recorder.loop.segments[-1])
    return Outcome("complete", summary, days, house=to_plain(house))


def _listen(requests: BinaryIO, jobs: "queue.SimpleQueue[Job | None]") -> None:
    """The input also closes when the parent is killed, so no worker is left running."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(requests))
    _thread.interrupt_main()
    jobs.put(None)
    time.sleep(_GRACE_S)
    os._exit(1)


def _collect_garbage(first: bool) -> None:
    """A run's arrays hang in reference cycles, which Python would let pile up."""
    gc.collect()
    if first:
        gc.freeze()  # what is left now is modules, which need not be searched again


def _main() -> None:
    """A worker process: it performs jobs, one after another, until its standard input closes."""
    # The pipes move aside, so that what a user's class prints or reads cannot garble them.
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
    with suppress(KeyboardInterrupt, BrokenPipeError):
        try:
            threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
            for count, job in enumerate(iter(jobs.get, None)):
                pickle.dump(perform(job), replies)
                replies.flush()
                _collect_garbage(first=count == 0)
        finally:
            signal.signal(signal.SIGINT, lambda *_: None)  # the listener's interrupt may come late


if __name__ == "__main__":
    _main()
