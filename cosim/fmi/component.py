"""An FMU behind the master's interface."""

import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.errors import InputError, RunError
from cosim.fmi.archive import open_archive
from cosim.fmi.instance import open_instance
from cosim.fmi.spec import Access, FmuInstance, InstanceSpec
from cosim.fmi.worker import WorkerInstance
from cosim.kernel.component import Component, SignalArray, Step
from cosim.kernel.ports import Description

_HOTTEST_C = 150.0  # nothing in a house starts above this, and every kelvin value does


@dataclass(frozen=True)
class Wire:
    """Between a signal and one element of a variable: `to = factor × from + offset`."""

    key: str  # in the `indices` given to `start`
    access: Access
    index: int
    is_input: bool
    factor: float = 1.0
    offset: float = 0.0
    assumed_celsius: bool = False

    def scaled(self, value: str) -> str:
        factor = "" if self.factor == 1 else f" * {self.factor!r}"
        return value + factor + (f" + {self.offset!r}" if self.offset else "")


class FmuComponent(Component):
    """Runs in a worker process if it has a `timeout_s`. Each instance unpacks its own copy."""

    def __init__(
        self,
        description: Description,
        file: Path,
        spec: InstanceSpec,
        wires: Sequence[Wire],
        timeout_s: float | None,
    ) -> None:
        self.description = description
        self._file = file
        self._spec = spec
        self._wires = wires
        self._timeout_s = timeout_s
        self._instance: FmuInstance | None = None
        self._remove: Any = lambda: None

    def open(self) -> FmuInstance:
        """Unpack, load, instantiate and set the parameters, unless that is done."""
        if self._instance is None:
            folder = _fresh_folder()
            self._remove = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            try:
                self._instance = self._instantiate(folder)
            except BaseException:
                self.close()
                raise
        return self._instance

    def start(self, values: SignalArray, indices: Mapping[str, int], time_s: float) -> Step:
        """Initialise the FMU. Its step is generated source, which looks up no wire or index."""
        instance = self.open()
        inputs = _positions(self._spec.inputs)
        outputs = _positions(self._spec.outputs)
        reads = sorted(
            (inputs[wire.access] + wire.index, wire.scaled(f"values[{indices[wire.key]}]"))
            for wire in self._wires
            if wire.is_input
        )
        arguments = "".join(f"{text}, " for _, text in reads)
        writes = [
            f"values[{indices[w.key]}] = " + w.scaled(f"out[{outputs[w.access] + w.index}]")
            for w in self._wires
            if not w.is_input
        ]
        scope: dict[str, Any] = {"values": values, "advance": instance.step, "instance": instance}
        scope |= {"RunError": RunError, "with_file_name": self._with_file_name, "time_s": time_s}

        def source(call: str) -> list[str]:
            handler = "except RunError as error: raise with_file_name(error) from None"
            return [f"try: out = {call}", handler, *writes]

        exec("\n".join(source(f"instance.initialise(time_s, ({arguments}))")), scope)
        self._check_celsius(values, indices)
        body = source(f"advance(time_s, dt, ({arguments}))")
        exec("\n ".join(["def step(time_s, dt):", *body]), scope)
        step: Step = scope["step"]
        return step

    def get_state(self) -> bytes | None:
        try:
            return self.open().save()
        except RunError as error:
            raise RunError(
                f"{self._spec.name} failed to save: {self._with_file_name(error)}"
            ) from None

    def set_state(self, state: Any) -> None:
        if not isinstance(state, bytes):
            raise InputError(f"{self._spec.name}: the log holds no saved state of this FMU.")
        try:
            self.open().load(state)
        except RunError as error:
            raise RunError(
                f"{self._spec.name} failed to resume: {self._with_file_name(error)}"
            ) from None

    def mark(self) -> None:
        self.open().mark()

    def rewind(self) -> None:
        self.open().rewind()

    def close(self) -> None:
        instance = self._instance
        self._instance = None
        try:
            if instance:
                instance.close()
        finally:
            self._remove()

    def _instantiate(self, folder: Path) -> FmuInstance:
        with open_archive(self._file) as archive:
            archive.unpack(folder)
        try:
            if self._timeout_s is None:
                return open_instance(self._spec, folder)
            return WorkerInstance(self._spec, folder, self._timeout_s)
        except RunError as error:
            raise InputError(f"{self._file} cannot run: {error}") from None

    def _with_file_name(self, error: RunError) -> RunError:
        return RunError(f"{self._file.name}: {error}")

    def _check_celsius(self, values: SignalArray, indices: Mapping[str, int]) -> None:
        for wire in self._wires:
            if wire.assumed_celsius and (value := values[indices[wire.key]]) > _HOTTEST_C:
                name = wire.access.name
                raise InputError(
                    f"'{name}' declares no unit and starts at {value:g}, which is no temperature "
                    f"in °C. If it is in kelvin, add `units: {{{name}: K}}`."
                )


class PartComponent(Component):
    """A model that another's FMU computes."""

    def __init__(self, description: Description, host: Component) -> None:
        self.description = description
        self._host = host

    def start(self, values: SignalArray, indices: Mapping[str, int], time_s: float) -> Step:
        raise TypeError("a part starts with its host")

    def get_state(self) -> dict[str, Any]:
        return {}

    def set_state(self, state: Any) -> None:
        """Its host's state holds all."""

    def close(self) -> None:
        self._host.close()


def _fresh_folder() -> Path:
    """Under a plain path if there is one: many FMUs cannot decode a space or an ü in a URI."""
    windows = os.path.join(os.environ.get("SYSTEMROOT", os.devnull), "Temp")
    for place in (tempfile.gettempdir(), "/tmp", windows):
        if re.fullmatch(r"[\w.:~/\\-]+", place, re.ASCII):
            with suppress(OSError):
                return Path(tempfile.mkdtemp(prefix="cosim-fmu-", dir=place)).absolute()
    return Path(tempfile.mkdtemp(prefix="cosim-fmu-"))


def _positions(accesses: Sequence[Access]) -> dict[Access, int]:
    """Where each variable's elements begin in the flat list of values."""
    positions = {}
    size = 0
    for access in accesses:
        positions[access] = size
        size = size + access.size
    return positions
