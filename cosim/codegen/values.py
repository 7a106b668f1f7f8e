"""What the translator knows about a Python value, and the C expression that computes it."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

from cosim.errors import InputError

WHOLE_LIMIT = 2**53
_NEVER = 2**62  # the agents' instant after every run; a double holds it exactly


def is_exact(whole: float) -> bool:
    """Whether C may store and compare a whole number. Sums must stay below `WHOLE_LIMIT`."""
    return abs(whole) < WHOLE_LIMIT or abs(whole) == _NEVER


class Untranslatable(Exception):
    """Cause and remedy. Whoever knows the file and the line turns it into an `InputError`."""

    def at(self, place: str) -> InputError:
        return InputError(f"{place}: {self}{'' if str(self)[-1] in '.?' else '.'}")


class Scalar(Enum):
    UNKNOWN = auto()  # never computed: an item of an empty list, or a name not yet assigned
    BOOL = auto()
    INT = auto()
    FLOAT = auto()
    MIXED = auto()  # an int at one time and a float at another; a double in C
    NONE = auto()


UNKNOWN, BOOL, INT, FLOAT, MIXED, NONE = Scalar
WHOLE = (UNKNOWN, BOOL, INT)


@dataclass(frozen=True)
class ListType:
    """A list, by where it may come from: pairs of an attribute and a depth within that."""

    origins: frozenset[tuple[str, int]]


@dataclass(frozen=True)
class TupleType:
    items: tuple[Scalar, ...]


@dataclass(frozen=True)
class Known:
    """An object that exists only while translating: the model, a module, a class, a function."""

    identity: int
    target: object = field(compare=False)
    path: str  # how the source reaches it, such as `self.parameters`


Type = Scalar | ListType | TupleType | Known


@dataclass(frozen=True)
class Value:
    code: str
    type: Type
    writes: bool = False  # computing it changes the model, so the order of evaluation matters
    constant: float | None = None


def known(target: object, path: str) -> Value:
    return Value("0", Known(id(target), target, path))


def scalar_type(kind: type) -> Scalar | None:
    pairs = ((bool, BOOL), (int, INT), (float, FLOAT))
    return next((scalar for base, scalar in pairs if issubclass(kind, base)), None)


def real_literal(number: float) -> str:
    if math.isnan(number):
        return "NAN"
    return repr(float(number)).replace("inf", "HUGE_VAL")


def literal(number: float) -> Value:
    if isinstance(number, float):
        code = real_literal(number)
    elif is_exact(number):
        code = str(int(number))
    else:
        raise Untranslatable("whole numbers must stay below 2**53. Write this one as a float")
    kind = scalar_type(type(number)) or FLOAT
    return Value(f"({code})" if code[0] == "-" else code, kind, constant=number)


def noun(kind: Type) -> str:
    if isinstance(kind, Known):
        return f"{kind.path} (a {type(kind.target).__name__})"
    if isinstance(kind, TupleType):
        return f"a tuple of {len(kind.items)}"
    return "a list" if isinstance(kind, ListType) else "None" if kind is NONE else "a number"


def join_all(types: Iterable[Type]) -> Type:
    joined: Type = UNKNOWN
    for kind in types:
        joined = join(joined, kind)
    return joined


def join(first: Type, second: Type) -> Type:
    """The type of something that is sometimes the one and sometimes the other."""
    if first == second or second is UNKNOWN:
        return first
    match first, second:
        case Scalar.UNKNOWN, _:
            return second
        case Scalar(), Scalar() if NONE not in (first, second):
            return INT if first in WHOLE and second in WHOLE else MIXED
        case ListType(these), ListType(those):
            return ListType(these | those)
        case TupleType(left), TupleType(right) if len(left) == len(right):
            return TupleType(tuple(scalar(join(a, b)) for a, b in zip(left, right, strict=True)))
    raise Untranslatable(
        f"this is {noun(first)} at one time and {noun(second)} at another. Keep to one of them"
    )


def scalar(kind: Type) -> Scalar:
    if isinstance(kind, Scalar) and kind is not NONE:
        return kind
    raise Untranslatable(
        f"a number is needed here, not {noun(kind)}. Work on one number at a time, and turn "
        "anything else into numbers or lists of numbers in setup"
    )


def c_type(kind: Type) -> str:
    if isinstance(kind, ListType):
        return "List"
    if isinstance(kind, TupleType):
        return f"Tuple{len(kind.items)}"
    return "double" if kind in (FLOAT, MIXED) else "Whole"


def convert(value: Value, kind: Type) -> str:
    """The code of `value` as a `kind`, which is its own type joined with others."""
    if c_type(value.type) == c_type(kind):
        return value.code
    if isinstance(kind, Scalar):
        return real(value)
    return f"((void){value.code}, ({c_type(kind)}){{0}})"


def real(value: Value) -> str:
    if scalar(value.type) not in WHOLE:
        return value.code
    return f"(double){value.code}" if value.constant is None else literal(value.constant + 0.0).code


def from_cell(code: str, kind: Scalar) -> Value:
    """A number that is kept as a double."""
    return Value(f"(Whole){code}" if kind in WHOLE else code, kind)


class Names:
    """Distinct C identifiers that recall Python names, whatever those hold."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._given: dict[object, str] = {}

    def of(self, name: str, key: object = None) -> str:
        if (name, key) not in self._given:
            identifier = self._prefix + re.sub(r"[^A-Za-z0-9]", "_", name)[:50]
            while identifier in self._given.values():
                identifier += f"_{len(self._given)}"
            self._given[name, key] = identifier
        return self._given[name, key]
