"""`cosim.open`: a run's results for Python."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cosim.errors import InputError
from cosim.log.file import LogFile
from cosim.plain import Floats

if TYPE_CHECKING:
    import pandas as pd

    from cosim.analysis.runs import LoggedIndicators


class Run:
    """The results of a run, as far as they were committed when it was opened.

    `cosim.run` and `cosim.open` return one. It keeps no file open: `signals`, `events`,
    `indicators` and `flows` read the log when they are first asked for, and raise `InputError`
    if it has been removed, damaged or replaced by then. None needs the code of a plug-in.

    Args:
        run: A result folder, or its run.h5.

    Attributes:
        path: The log's absolute path.
        summary: What summary.json holds. docs/indicators.md defines its keys.
        complete: Whether the run reached its end.
        scenario: The resolved scenario as plain data. A fork has that of its last segment.
        units: The unit of each signal, by its name.
        datasheets: Each model's ratings as plain data, by its name.

    Raises:
        InputError: If there is no log at `run`, or it cannot be read.
    """

    def __init__(self, run: str | os.PathLike[str]) -> None:
        with LogFile(run) as log:
            self.path = log.path.absolute()
            self.summary: dict[str, Any] = log.summary()
            self.complete = log.complete
            self.scenario = log.header.segments[-1].scenario
            self.units = {signal.name: signal.port.unit for signal in log.signals}
            described = log.header.segments[-1].descriptions
            self.datasheets = {name: each.datasheet for name, each in described if each.datasheet}
            self._commits = range(log.count)
            self._fingerprint = self._fingerprint_of(log)
        self._by_warm_up: dict[str | None, LoggedIndicators] = {}

    def _fingerprint_of(self, log: LogFile) -> object:
        """Tells logs apart, since a commit's summary holds the time that its run had taken."""
        last = len(self._commits) - 1
        return log.header.columns, log.document(last, "summary") if 0 <= last < log.count else None

    def _reopen(self) -> LogFile:
        log = LogFile(self.path)
        if self._fingerprint_of(log) != self._fingerprint:
            log.close()
            raise InputError(f"{self.path} has been replaced since it was opened. Open it again.")
        return log

    def __repr__(self) -> str:
        return f"<Run {self.path}: {self.summary['status']}, {self.summary['steps']} steps>"

    @cached_property
    def signals(self) -> "pd.DataFrame":
        """A column for each logged signal, and a row for each step, by its local start.

        A row holds the step's mean flows, and the states at its end. A thinned log has longer
        rows. A signal is NaN in a segment that lacks its model.
        """
        import pandas as pd

        with self._reopen() as log:
            columns = log.header.columns
            values: Floats = np.vstack([np.empty((0, len(columns))), *map(log.rows, self._commits)])
            length = log.header.row_steps * log.period.step
            times = log.period.start + length * np.arange(len(values))
            index = pd.to_datetime(times, unit="us", utc=True).tz_convert(log.period.zone)
        return pd.DataFrame(values, index.rename("time"), columns, copy=False)

    @cached_property
    def events(self) -> "pd.DataFrame":
        """Each logged message in order: its local `time`, `sender`, `topic` and `payload` dict."""
        import pandas as pd

        with self._reopen() as log:
            events = [event for commit in self._commits for event in log.events(commit)]
            instants = np.array([event.time for event in events], np.int64)
            times = pd.to_datetime(instants, unit="us", utc=True).tz_convert(log.period.zone)
        fields = {key: [getattr(e, key) for e in events] for key in ("sender", "topic", "payload")}
        return pd.DataFrame({"time": times, **fields})

    def indicators(self, by: str = "year", warm_up: str | None = None) -> "pd.DataFrame":
        """Compute the indicators of each period from the log.

        Args:
            by: "month" or "year", on the scenario's clock, or "run" for a single row.
            warm_up: A length such as "7d" to leave out at the start, in place of the scenario's.

        Returns:
            A row for each period, and a column for each summary key. NaN is an undefined ratio,
            or a device that the period lacks.

        Raises:
            InputError: If `by` is none of those, or the warm-up is no length, leaves nothing of
                the run, or differs from that with which a thinned log was run.
        """
        import pandas as pd

        table = self._indicators(warm_up).table(by)
        frame = pd.DataFrame(list(table.values()), pd.Index(list(table), name=by))
        return frame.sort_index(axis="columns")

    def flows(self, warm_up: str | None = None) -> "pd.DataFrame":
        """Compute the flows of electricity and heat over the run, as its Sankey diagram has them.

        Args:
            warm_up: A length such as "7d" to leave out at the start, in place of the scenario's.

        Returns:
            A row for each flow: its `source`, its `target` and its `kwh`. They form no loop, and
            as much leaves each inner node as enters it.

        Raises:
            InputError: If the warm-up is no length, leaves nothing of the run, or differs from
                that with which a thinned log was run.
        """
        import pandas as pd

        return pd.DataFrame(self._indicators(warm_up).flows(), columns=["source", "target", "kwh"])

    def _indicators(self, warm_up: str | None) -> "LoggedIndicators":
        from cosim.analysis.runs import read_indicators

        if warm_up not in self._by_warm_up:
            with self._reopen() as log:
                self._by_warm_up[warm_up] = read_indicators(log, len(self._commits), warm_up)
        return self._by_warm_up[warm_up]


def open(run: str | os.PathLike[str]) -> Run:
    """Open the results of a run, whether it has finished or not.

    Args:
        run: A result folder, or its run.h5.

    Returns:
        The results, as far as they are committed at this moment.

    Raises:
        InputError: If there is no log there, or it cannot be read.
    """
    return Run(run)
