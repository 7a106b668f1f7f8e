"""The blocks that plug-ins bring: checked, and blamed for their own errors."""

import math
import traceback
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from cosim import Context, Floats, InputError, Role, RunError

from ..common.devices import is_store, owner_of, planned_commands
from .builder import PlanBuilder
from .forecast import Columns, Error, FeedForecaster

T = TypeVar("T")


class PlugInBlock:
    """Stands between the supervisor and a plug-in's block, to which it is the `Forecaster`."""

    def __init__(self, name: str, role: Role, context: Context, forecaster: FeedForecaster) -> None:
        assert role.block
        self.name = name
        self._context = context
        self._forecaster = forecaster
        self._followed = planned_commands(name, role, context)
        if is_store(name, role, context):
            self._followed += [f"{name}.power_kw", f"{name}.energy_kwh"]
        try:
            self._block = role.block(name, context, self)
        except Exception as error:
            raise InputError(self._blame(error, "")) from error

    def request(
        self, name: str, feed: str, error: Error, rule: Callable[[Columns], Floats] | None = None
    ) -> bool:
        """See `cosim.planning.Forecaster.request`."""
        compute = rule or (lambda columns: columns[name])

        def checked(columns: Columns) -> Floats:
            count = len(next(iter(columns.values())))
            return self._guarded(lambda: _row(name, partial(compute, columns), count))

        return self._forecaster.request(name, feed, error, checked)

    def add_to(self, builder: PlanBuilder) -> None:
        """Let the block add itself, and guard what it leaves to be read after the solve."""
        planned = dict(builder.planned)
        missed = dict(builder.missed)
        builder.problem.part(self.name)
        self._guarded(lambda: self._block.add_to(builder))
        builder.most_forced_kw = math.inf  # its load may be one that cannot be shed
        for signal, values in builder.planned.items():
            if values is not planned.get(signal):
                self._guarded(partial(self._check_owner, signal))
                row = partial(_row, signal, values, builder.problem.slots)
                builder.planned[signal] = partial(self._guarded, row)
        for limit, amount in builder.missed.items():
            if amount is not missed.get(limit):
                builder.missed[limit] = partial(self._guarded, partial(_number, amount))
        if self._context.now == self._context.period.start:
            self._warn_of_unshown(builder)

    def _check_owner(self, signal: str) -> None:
        if owner_of(signal) != self.name:
            raise ValueError(f"it shows '{signal}'. Name its rows '{self.name}.VARIABLE'")

    def _warn_of_unshown(self, builder: PlanBuilder) -> None:
        if unshown := [signal for signal in self._followed if signal not in builder.planned]:
            self._context.warn(
                f"the first plan has no row for {' or '.join(unshown)}, so {self.name} does not "
                "follow it. In its block, call `builder.show` for each."
            )

    def _guarded(self, action: Callable[[], T]) -> T:
        try:
            return action()
        except Exception as error:
            when = f" at {self._context.period.label(self._context.now)}"
            raise RunError(self._blame(error, when)) from error

    def _blame(self, error: Exception, when: str) -> str:
        """Name the last line that the error passed in the first file that is not ours."""
        foreign = [
            (frame.f_code.co_filename, line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if not str(frame.f_globals.get("__name__")).startswith("cosim.")
        ]
        places = [f" ({file}:{line})" for file, line in foreign if file == foreign[0][0]]
        place = places[-1] if places else ""
        cause = f"{type(error).__name__}: {error}"
        return f"the planning block of '{self.name}' failed{when}{place}: {cause}"


def warn_of_unplanned(planned: set[str], context: Context) -> None:
    """Warn of each model with commands or a storage port that is not among the `planned`."""
    steerable = {owner_of(signal) for signal in context.on_bus("storage")}
    for role in context.roles.values():
        if role.commands:
            steerable.update(context.named(role.name))
    for name in sorted(steerable - planned):
        context.warn(
            f"{name} is not planned, since it has no role with a `block`. Give it one, as "
            "docs/writing-a-device.md shows."
        )


def _row(name: str, values: Callable[[], Floats], count: int) -> Floats:
    row = np.asarray(values(), float)
    if row.shape != (count,) or not np.isfinite(row).all():
        raise ValueError(f"'{name}' must be an array with one finite number for each slot")
    return row


def _number(amount: Callable[[], float]) -> float:
    return float(amount())
