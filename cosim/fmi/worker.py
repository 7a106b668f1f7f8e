"""Runs an FMU in a process of its own, where a crash or a hang cannot take the run with it.

The two processes exchange pickles over private pipes; none is ever stored or read from a file.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from cosim.errors import RunError
from cosim.fmi.spec import InstanceSpec

_TICK_S = 0.1
_START_S = 300.0  # for Python itself, on a busy machine
_CLOSE_S = 5.0


class WorkerInstance:
    """An `FmuInstance` whose every call must return within `timeout_s`."""

    def __init__(self, spec: InstanceSpec, folder: Path, timeout_s: float) -> None:
        # Not multiprocessing: that would run the user's script again, and fail in a pool's worker.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        )
        self._process = process
        assert process.stdin
        assert process.stdout
        self._requests = process.stdin
        self._answers = process.stdout
        self._timeout_s = _START_S
        self._left_s = _START_S
        self._busy = False
        self._hung = False
        threading.Thread(target=self._watch, daemon=True).start()
        try:
            self._ask(spec, folder)
            self._timeout_s = timeout_s
            self._ask("open")
        except BaseException:
            self.close()
            raise

    def initialise(self, time_s: float, inputs: tuple[float, ...]) -> list[float]:
        outputs: list[float] = self._ask("initialise", time_s, inputs)
        return outputs

    def step(self, time_s: float, dt: float, inputs: tuple[float, ...]) -> list[float]:
        outputs: list[float] = self._ask("step", time_s, dt, inputs)
        return outputs

    def save(self) -> bytes | None:
        state: bytes | None = self._ask("save")
        return state

    def load(self, state: bytes) -> None:
        self._ask("load", state)

    def mark(self) -> None:
        self._ask("mark")

    def rewind(self) -> None:
        self._ask("rewind")

    def close(self) -> None:
        if not self._busy:  # a call that was interrupted may never return
            self._timeout_s = _CLOSE_S
            with suppress(RunError):
                self._ask("close")
        self._process.kill()
        self._process.wait()
        for pipe in (self._requests, self._answers):
            with suppress(OSError):
                pipe.close()

    def _ask(self, *request: Any) -> Any:
        self._left_s = self._timeout_s
        self._busy = True
        try:
            self._requests.write(pickle.dumps(request))
            self._requests.flush()
            failure, answer = pickle.load(self._answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise RunError(self._cause_of_death()) from None
        self._busy = False
        if failure:
            raise RunError(failure)
        return answer

    def _watch(self) -> None:
        """Counts ticks and reads no clock, so that a laptop's sleep is not taken for a hang."""
        while self._process.poll() is None:
            time.sleep(_TICK_S)
            self._left_s -= _TICK_S
            if self._busy and self._left_s < -_TICK_S:
                self._hung = True
                self._process.kill()

    def _cause_of_death(self) -> str:
        code = self._process.wait()
        if self._hung:
            return (
                f"it hung: no answer within {self._timeout_s:g} s. If it is only slow, raise its "
                "`timeout`."
            )
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return f"its process crashed ({how})."


def _serve(requests: BinaryIO, answers: BinaryIO, spec: InstanceSpec, folder: Path) -> None:
    from cosim.fmi.instance import open_instance

    instance = None
    reply: tuple[str | None, Any] = (None, None)
    while True:
        answers.write(pickle.dumps(reply))
        answers.flush()
        method, *arguments = pickle.load(requests)
        try:
            if method == "open":
                instance = open_instance(spec, folder)
                reply = (None, None)
            else:
                reply = (None, getattr(instance, method)(*arguments))
        except Exception as error:
            reply = (str(error) if isinstance(error, RunError) else repr(error), None)


def _leave(folder: Path) -> None:
    """The run was killed: nobody else is left to tidy up."""
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _follow(parent: int, folder: Path) -> None:
    while os.getppid() == parent:
        time.sleep(1.0)
    _leave(folder)


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run decides how to stop
    requests = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the FMU prints goes to standard error
    spec, folder = pickle.load(requests)
    threading.Thread(target=_follow, args=(os.getppid(), folder), daemon=True).start()
    with suppress(EOFError, OSError):
        _serve(requests, answers, spec, folder)
    _leave(folder)


if __name__ == "__main__":
    _main()
