"""The process that runs cases, one after another, until its standard input closes."""

import _thread
import gc
import os
import pickle
import queue
import signal
import threading
import time
from contextlib import closing, suppress
from typing import BinaryIO

from cosim.errors import InputError, RunError
from cosim.studies.jobs import Job, Outcome

_GRACE_S = 3.0  # for an abandoned case to close its log and remove its temporary files


def perform(job: Job) -> Outcome:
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
        return Outcome("complete", {"warnings": list(engine.world.warnings)})


def _run(job: Job) -> Outcome:
    from cosim.scenario.scenario import check_document
    from cosim.simulation import Simulation, begin
    from cosim.time import DAY

    scenario = check_document(job.document, job.name)
    if job.log:
        with begin(scenario, job.log, force=True) as recorder:
            recorder.finish()
        summary, step_days = recorder.summary(), recorder.loop.period.step / DAY
    else:
        with Simulation(scenario) as simulation:
            while not simulation.done:
                simulation.advance(1_000_000)
        summary, step_days = simulation.summary, simulation.step_length.total_seconds() / 86400
    return Outcome("complete", summary, summary["steps"] * step_days)


def _listen(requests: BinaryIO, jobs: "queue.SimpleQueue[Job | None]") -> None:
    """The input also closes when the parent is killed, so no worker is left running."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(requests))
    _thread.interrupt_main()
    jobs.put(None)
    time.sleep(_GRACE_S)
    os._exit(1)


def _tidy(first: bool) -> None:
    """A run's arrays hang in reference cycles, which Python would let pile up."""
    gc.collect()
    if first:
        gc.freeze()  # what is left now is modules, which need not be searched again


def main() -> None:
    # The pipes move aside, so that what a user's class prints or reads cannot garble them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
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
                _tidy(first=count == 0)
        finally:
            signal.signal(signal.SIGINT, lambda *_: None)  # the listener's interrupt may come late


if __name__ == "__main__":
    main()
