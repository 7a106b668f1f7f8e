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

    from cosim.analysis.stored import Accounts


class Run:
    """The results of a run, as far as they were committed when it was opened.

    `summary` is what summary.json holds, `scenario` the resolved scenario, `units` the unit of
    each signal, `datasheets` each model's ratings, and `path` the log. No file is kept open.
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
            self._mark = self._mark_of(log)
        self._counted: dict[str | None, Accounts] = {}

    def _mark_of(self, log: LogFile) -> object:
        """Tells logs apart, since a commit's summary holds the time that its run had taken."""
        last = len(self._commits) - 1
        return log.header.columns, log.document(last, "summary") if 0 <= last < log.count else None

    def _reopen(self) -> LogFile:
        log = LogFile(self.path)
        if self._mark_of(log) != self._mark:
            log.close()
            raise InputError(f"{self.path} has been replaced since it was opened. Open it again.")
        return log

    def __repr__(self) -> str:
        return f"<Run {self.path}: {self.summary['status']}, {self.summary['steps']} steps>"

    @cached_property
    def signals(self) -> "pd.DataFrame":
        """A row for each step, by its local start: its mean flows, and the states at its end."""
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
        """Every message in order: its local `time`, `sender`, `topic`, and `payload` as a dict."""
        import pandas as pd

        with self._reopen() as log:
            events = [event for commit in self._commits for event in log.events(commit)]
            instants = np.array([event.time for event in events], np.int64)
            times = pd.to_datetime(instants, unit="us", utc=True).tz_convert(log.period.zone)
        fields = {key: [getattr(e, key) for e in events] for key in ("sender", "topic", "payload")}
        return pd.DataFrame({"time": times, **fields})

    def indicators(self, by: str = "year", warm_up: str | None = None) -> "pd.DataFrame":
        """A row for each local "month" or "year", or one for the "run", with the summary's keys.

        `warm_up`, such as "7d", is left out in place of the scenario's. NaN is an undefined ratio.
        """
        import pandas as pd

        table = self._accounts(warm_up).table(by)
        frame = pd.DataFrame(list(table.values()), pd.Index(list(table), name=by))
        return frame.sort_index(axis="columns")

    def flows(self, warm_up: str | None = None) -> "pd.DataFrame":
        """The `kwh` of electricity and heat from each `source` to each `target`, over the run."""
        import pandas as pd

        return pd.DataFrame(self._accounts(warm_up).flows(), columns=["source", "target", "kwh"])

    def _accounts(self, warm_up: str | None) -> "Accounts":
        from cosim.analysis.stored import read_accounts

        if warm_up not in self._counted:
            with self._reopen() as log:
                self._counted[warm_up] = read_accounts(log, len(self._commits), warm_up)
        return self._counted[warm_up]


def open(run: str | os.PathLike[str]) -> Run:
    """Open a result folder or its run.h5, finished or not. Raises `InputError`."""
    return Run(run)
