"""Running a scenario from Python: all at once, or step by step."""

import datetime as dt
import math
import os
import weakref
from pathlib import Path
from typing import Any, Self

from cosim.errors import InputError, RunError, suggest
from cosim.log.folder import check_free, fresh_folder
from cosim.log.thinning import commit_steps
from cosim.plain import Floats
from cosim.results import Run
from cosim.runner.loop import RunLoop
from cosim.runner.messages import ScriptCommand
from cosim.runner.recorder import Recorder, header_of
from cosim.runner.segment import first_setup
from cosim.scenario.scenario import Scenario, Source, load
from cosim.settings import parse_duration
from cosim.time import to_local

Folder = str | os.PathLike[str]


def run(scenario: Source, out: Folder | None = None, *, force: bool = False) -> Run:
    """Run a scenario to its end, and write its log and its summary.

    Args:
        scenario: What `load` takes or gives.
        out: The result folder. By default, a new one under `results/`.
        force: Replace a result that `out` already holds. Without it, that is refused.

    Returns:
        The results, as `open` gives them.

    Raises:
        InputError: The scenario, one of its files or the folder is wrong. Nothing has been written.
        RunError: The run failed. The folder holds the steps before that.
    """
    with begin(scenario, out, force) as recorder:
        recorder.finish()
    assert recorder.folder
    return Run(recorder.folder)


def summarise(scenario: Source) -> dict[str, Any]:
    """Run a scenario with no log, for the summary alone."""
    with unlogged(_loaded(scenario)) as recorder:
        recorder.finish()
        return recorder.summary()


def begin(scenario: Source, out: Folder | None, force: bool) -> Recorder:
    """Check everything, and only then make the folder and the log. The caller closes the result."""
    loaded = _loaded(scenario)
    if out is not None:
        check_free(Path(out), force)
    recorder = unlogged(loaded)
    try:
        header = header_of(recorder.loop, recorder.loop.segments)
        recorder.open(fresh_folder(loaded.name) if out is None else Path(out), header, force)
    except BaseException:
        recorder.close()
        raise
    return recorder


def _loaded(scenario: Source) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def unlogged(scenario: Scenario) -> Recorder:
    """Check and build a run that writes nothing. The caller closes the result."""
    setup = first_setup(scenario)
    return Recorder(RunLoop([setup], commit_steps(setup.boundary.period.step)))


class Simulation:
    """A scenario that a script steps: read signals, set commands, advance.

    The last step or `close` ends it, and so does leaving a `with` block.

    Args:
        scenario: What `load` takes or gives.
        out: A result folder for the run and the script's commands. Without it, nothing is written.
        force: Replace a result that `out` already holds. Without it, that is refused.

    Raises:
        InputError: The scenario, one of its files or the folder is wrong.
    """

    def __init__(self, scenario: Source, out: Folder | None = None, *, force: bool = False) -> None:
        recorder = unlogged(_loaded(scenario)) if out is None else begin(scenario, out, force)
        self._recorder = recorder
        self._loop = recorder.loop
        self._engine = recorder.loop.engine
        self._finalise = weakref.finalize(self, recorder.close)
        self._indices = {s.name: index for index, s in enumerate(self._engine.wiring.signals)}
        self._last = self._engine.values.tolist()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getitem__(self, signal: str) -> float:
        """Read a signal as the last step logged it.

        Args:
            signal: One of `signals`.

        Returns:
            A flow's mean over that step, or a state's value now.

        Raises:
            InputError: There is no such signal.
        """
        if signal not in self._indices:
            raise InputError(f"there is no signal '{signal}'. {suggest(signal, self._indices)}")
        return self._last[self._indices[signal]]

    def __setitem__(self, command: str, value: float) -> None:
        """Hold a command at a value, whatever the agents set, until `release`.

        Args:
            command: One of `commands`.
            value: A finite number, in the command's unit.

        Raises:
            InputError: That is no command, or no finite number.
            RunError: The simulation has ended.
        """
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"{command} cannot be {value!r}: give a finite number.")
        self._hold(command, number)

    def release(self, command: str | None = None) -> None:
        """Give a command back to the agents.

        Args:
            command: One of `commands`. By default, all that are held.

        Raises:
            InputError: That is no command.
            RunError: The simulation has ended.
        """
        for name in list(self._engine.commands.held) if command is None else [command]:
            self._hold(name, None)

    def advance(self, length: int | str = 1) -> None:
        """Run on, but no further than the run's end.

        Args:
            length: A number of steps, or a duration such as "1h".

        Raises:
            InputError: The length is no whole number of steps.
            RunError: The simulation has ended, or a model or an agent fails, which ends it.
        """
        self._check_open()
        loop = self._loop
        try:
            loop.advance_to(min(loop.step + self._steps_in(length), loop.period.steps))
        except InputError:
            raise
        except BaseException:
            self.close()
            raise
        self._last = loop.last_row.tolist()
        if self.done:
            self.close()

    def ahead(self, signal: str, length: int | str = 1) -> Floats:
        """Look at the true future of an input series.

        Args:
            signal: A weather, tariff or measured signal.
            length: A number of steps, or a duration such as "24h".

        Returns:
            Its mean in each of the coming steps.

        Raises:
            InputError: The signal is not known ahead, or the length is no whole number of steps.
        """
        rows = self._engine.sample(self._steps_in(length))
        known = self.signals[: rows.shape[1]]
        if signal not in known:
            raise InputError(f"'{signal}' is not known ahead. {suggest(signal, known, 30)}")
        return rows[:, known.index(signal)].copy()

    def close(self) -> None:
        """End the simulation, and finish its log. It may be called twice."""
        self._finalise()

    @property
    def signals(self) -> list[str]:
        """The names of the signals that can be read."""
        return list(self._indices)

    @property
    def commands(self) -> list[str]:
        """The signals that can be set: the models' inputs that nothing feeds."""
        return sorted(self._engine.wiring.commands)

    @property
    def time(self) -> dt.datetime:
        """The start of the next step, on the scenario's clock."""
        period = self._loop.period
        return to_local(period.start + self._loop.step * period.step, period.zone)

    @property
    def step_length(self) -> dt.timedelta:
        """The length of one step."""
        return dt.timedelta(microseconds=self._loop.period.step)

    @property
    def done(self) -> bool:
        """Whether the run has reached its end."""
        return self._loop.step == self._loop.period.steps

    @property
    def summary(self) -> dict[str, Any]:
        """The summary of the steps so far."""
        return self._recorder.summary()

    def _hold(self, name: str, value: float | None) -> None:
        self._check_open()
        if name not in self._engine.wiring.commands:
            raise InputError(
                f"'{name}' is not a command: a model's input that nothing else feeds. "
                f"{suggest(name, self.commands, 30)}"
            )
        self._loop.apply(ScriptCommand(name, value))

    def _check_open(self) -> None:
        if not self._finalise.alive:
            raise RunError(f"the simulation ended at {self.time.isoformat()}. Make a new one.")

    def _steps_in(self, length: int | str) -> int:
        step = self._loop.period.step
        try:
            steps, left = (
                divmod(parse_duration(length), step)
                if isinstance(length, str)
                else (divmod(length, 1))
            )
        except (TypeError, ValueError):
            steps = 0
            left = 0
        if left or steps < 1:
            raise InputError(
                f"{length!r} is not a whole number of steps of {step / 1e6:g} s. "
                'Give a count such as 12, or a duration such as "1h".'
            )
        return int(steps)
