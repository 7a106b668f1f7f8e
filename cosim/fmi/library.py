"""An FMU's shared library and one instance in it, with FMI 2 and 3 behind the same calls."""

import ctypes
import os
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import fmpy
from fmpy import fmi2, fmi3

from cosim.errors import RunError
from cosim.fmi.spec import Access, InstanceSpec

WARNING = 1
DISCARD = 2
ERROR = 3
FATAL = 4

_STATUSES = {DISCARD: "discard", ERROR: "error", FATAL: "fatal"}
_C_TYPES: dict[str, Any] = {
    "Real": ctypes.c_double,
    "Float64": ctypes.c_double,
    "Float32": ctypes.c_float,
    "Integer": ctypes.c_int,
    "String": ctypes.c_char_p,
    **{f"Int{bits}": getattr(ctypes, f"c_int{bits}") for bits in (8, 16, 32, 64)},
    **{f"UInt{bits}": getattr(ctypes, f"c_uint{bits}") for bits in (8, 16, 32, 64)},
}

# By instance name, since fmpy's proxy for FMI 2's variadic logger has one target per process.
# Those of an FMU that gives no name, or another, go under None.
_messages: dict[bytes | None, deque[str]] = {None: deque(maxlen=3)}


def _log(_: object, name: bytes, status: int, category: bytes, message: bytes | None) -> None:
    if message and status >= WARNING:
        _messages.get(name, _messages[None]).append(message.decode(errors="replace").strip()[:500])


_LOGGER = fmi2.fmi2CallbackLoggerTYPE(_log)


class Library:
    """Loads and instantiates. Functions go by their names without `fmi2` or `fmi3`."""

    def __init__(self, spec: InstanceSpec, folder: Path) -> None:
        self.version = spec.version
        self.worst = 0
        self.boolean: Any = ctypes.c_int if spec.version == 2 else ctypes.c_bool
        self._name = spec.name.encode()
        self._fmu = _load(spec, folder)
        _messages[self._name] = deque(maxlen=3)
        try:
            if spec.version == 2:
                self._fmu.instantiate(callbacks=_callbacks())
            else:
                self._fmu.instantiate(logMessage=lambda _, *entry: _log(None, self._name, *entry))
        except Exception as error:  # fmpy raises no narrower type
            self._fmu.freeLibrary()
            if isinstance(error, RunError):
                raise
            raise self.failure("it refused to be instantiated") from error
        self._instance = ctypes.c_void_p(self._fmu.component)

    def bind(self, function: str, *arguments: Any) -> Callable[..., int]:
        """A function with its first arguments in place. Those must be ctypes objects."""
        name = f"fmi{self.version}{function}"
        try:
            return partial(self._fmu.dll[name], self._instance, *arguments)
        except AttributeError:
            raise RunError(f"its library lacks {name}.") from None

    def call(self, function: str, *arguments: Any) -> None:
        self.check(function, self.bind(function, *arguments)())

    def check(self, function: str, status: int) -> None:
        if not 0 <= status <= WARNING:
            self.worst = max(self.worst, status if status in _STATUSES else FATAL)
            word = _STATUSES.get(status, f"the status {status}")
            raise self.failure(f"fmi{self.version}{function} returned {word}")

    def failure(self, cause: str) -> RunError:
        queues = _messages[self._name], _messages[None]
        said = " | ".join(queue.popleft() for queue in queues for _ in range(len(queue)))
        return RunError(f"{cause}." + (f" The FMU said: {said}" if said else ""))

    def transfer(self, verb: str, accesses: Sequence[Access]) -> tuple[Callable[[], int], Any]:
        """A ready call that gets or sets variables of one type, and the array that it uses."""
        kind = accesses[0].type
        size = sum(access.size for access in accesses)
        references = (ctypes.c_uint * len(accesses))(*(access.reference for access in accesses))
        values = ((self.boolean if kind == "Boolean" else _C_TYPES[kind]) * size)()
        count = [ctypes.c_size_t(size)] if self.version == 3 else []
        call = self.bind(verb + kind, references, ctypes.c_size_t(len(accesses)), values, *count)
        return call, values

    def set_binary(self, access: Access, values: Sequence[Any]) -> None:
        sizes = (ctypes.c_size_t * len(values))(*map(len, values))
        data = (ctypes.c_char_p * len(values))(*values)
        reference = ctypes.byref(ctypes.c_uint(access.reference))
        one = ctypes.c_size_t(1)
        self.call("SetBinary", reference, one, sizes, data, ctypes.c_size_t(len(values)))

    def get_state(self) -> Any:
        state = ctypes.c_void_p()
        self.call(self._spelt("GetFMUState"), ctypes.byref(state))
        return state

    def set_state(self, state: Any) -> None:
        self.call(self._spelt("SetFMUState"), state)

    def free_state(self, state: Any) -> None:
        self.call(self._spelt("FreeFMUState"), ctypes.byref(state))

    def serialise(self) -> bytes:
        state = self.get_state()
        size = ctypes.c_size_t()
        self.call(self._spelt("SerializedFMUStateSize"), state, ctypes.byref(size))
        data = ctypes.create_string_buffer(size.value)
        self.call(self._spelt("SerializeFMUState"), state, data, size)
        self.free_state(state)
        return data.raw

    def deserialise(self, data: bytes) -> None:
        state = ctypes.c_void_p()
        size = ctypes.c_size_t(len(data))
        self.call(self._spelt("DeserializeFMUState"), data, size, ctypes.byref(state))
        self.set_state(state)
        self.free_state(state)

    def close(self, initialised: bool) -> None:
        """FMI allows no terminate after an error, and no call at all after a fatal one."""
        if initialised and self.worst < ERROR:
            with suppress(RunError):
                self.call("Terminate")
        if self.worst < FATAL:
            with suppress(RunError):
                self._fmu.freeInstance()

    def _spelt(self, function: str) -> str:
        if self.version == 3:
            return function
        return function.replace("FMUState", "FMUstate").replace("Deserialize", "DeSerialize")


def _load(spec: InstanceSpec, folder: Path) -> Any:
    kinds = {
        (2, "co-simulation"): fmi2.FMU2Slave,
        (2, "model-exchange"): fmi2.FMU2Model,
        (3, "co-simulation"): fmi3.FMU3Slave,
        (3, "model-exchange"): fmi3.FMU3Model,
    }
    before = os.getcwd()
    try:
        return _lenient(kinds[spec.version, spec.kind])(
            guid=spec.token,
            modelIdentifier=spec.identifier,
            unzipDirectory=str(folder),
            instanceName=spec.name,
            libraryPath=str(folder / spec.library),
        )
    except Exception as error:  # fmpy raises no narrower type
        cause = str(error.__context__ or error).replace(f"{folder}{os.sep}", "")
        raise RunError(
            f"its library does not load ({cause}). Install what it needs, or export it for this "
            "machine."
        ) from error
    finally:
        os.chdir(before)  # fmpy stays in the library's folder when loading fails


class _Symbols:
    """A library in which every function is found."""

    def __init__(self, dll: ctypes.CDLL) -> None:
        self._dll = dll

    def __getattr__(self, name: str) -> Any:
        def absent(*_: object) -> None:
            raise RunError(f"its library lacks {name}.")

        return getattr(self._dll, name, absent)


@cache
def _lenient(base: Any) -> Any:
    """fmpy refuses a library that lacks any function, even one that is never called."""

    def load_functions(self: Any) -> None:
        dll = self.dll
        self.dll = _Symbols(self.dll)
        base._loadFunctions(self)
        self.dll = dll

    # fmpy takes the version of FMI from the name of the class.
    return type(base.__name__, (base,), {"_loadFunctions": load_functions})


def _callbacks() -> Any:
    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = _LOGGER
    callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
    callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
    with suppress(OSError):  # fmpy has no proxy for ARM Linux: messages then stay unformatted
        from fmpy.logging import addLoggerProxy

        addLoggerProxy(ctypes.byref(callbacks))
    return callbacks
