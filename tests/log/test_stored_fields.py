"""A stored log is rebuilt into today's classes, so their fields are a part of its format.

`python tests/log/test_stored_fields.py` adds new classes and fields to stored_fields.txt.
"""

import dataclasses
import enum
import sys
import typing
from pathlib import Path

import pytest
from pydantic import BaseModel

from cosim.analysis.runs import IndicatorState
from cosim.analysis.settings import EconomicSettings, IndicatorSettings
from cosim.inputs.history import History
from cosim.inputs.meter import MeterFeed
from cosim.inputs.series import SeriesFeed
from cosim.inputs.tariff.feed import TariffFeed
from cosim.inputs.weather.feed import WeatherFeed
from cosim.kernel.bus import Message, UntypedMessage
from cosim.kernel.engine import Snapshot
from cosim.log.records import Checkpoint, Header
from cosim.plain import stored_names
from cosim.runner.messages import ScriptCommand
from cosim.scenario import plugins

PINNED = Path(__file__).with_name("stored_fields.txt")
HEADING = """\
# The fields that stored logs hold. `=` marks a default. test_stored_fields.py checks them.
# Only add to it. A tuple is stored by position, so its order counts too.
"""
ADVICE = """
Logs that users have stored would no longer open, verify, resume or fork.
- Put a removed field back, even if nothing reads it. Keep a renamed one's key with `stored_as`.
- Give a new field a default that keeps the meaning of old logs; in a tuple, put it last.
- A message is stored by its class's name. Any other class may be renamed, in stored_fields.txt too.
Then pin what is new: python tests/log/test_stored_fields.py"""


def roots():
    kinds = [plugins.agent_class(name).Memory for name in plugins.agent_names()]
    kinds += [Header, Checkpoint, Snapshot, IndicatorState, IndicatorSettings, EconomicSettings]
    kinds += [WeatherFeed, TariffFeed, MeterFeed, SeriesFeed, History, ScriptCommand]
    messages = [Message]
    for kind in messages:
        messages += kind.__subclasses__()
    kinds += [kind for kind in messages[1:] if kind is not UntypedMessage]
    return [kind for kind in kinds if kind.__module__.startswith("cosim.")]


def fields_of(kind):
    """Whether each field has a default, by its name. None for a class that is stored as it is."""
    if dataclasses.is_dataclass(kind):
        missing = dataclasses.MISSING
        return {
            key: not (field.default is missing and field.default_factory is missing)
            for key, field in zip(stored_names(kind), dataclasses.fields(kind), strict=True)
        }
    if issubclass(kind, BaseModel):
        return {name: not field.is_required() for name, field in kind.model_fields.items()}
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return {name: name in kind._field_defaults for name in kind._fields}
    if issubclass(kind, enum.Enum):
        return {str(member.value): True for member in kind}
    return None


def title_of(kind):
    package = kind.__module__.split(".")[1]
    return f"{'tuple ' if issubclass(kind, tuple) else ''}{package}.{kind.__qualname__}"


def stored(kinds):
    """The fields of these classes, and of all that their annotations name."""
    found, seen, waiting = {}, set(), list(kinds)
    while waiting:
        kind = waiting.pop()
        if typing.get_origin(kind) or not isinstance(kind, type):
            waiting += typing.get_args(kind)
        elif kind not in seen and (fields := fields_of(kind)):
            seen.add(kind)
            assert title_of(kind) not in found, f"two stored classes are called {title_of(kind)}"
            found[title_of(kind)] = fields
            if issubclass(kind, BaseModel):
                waiting += [field.annotation for field in kind.model_fields.values()]
            elif not issubclass(kind, enum.Enum):
                names = stored_names(kind).values() if dataclasses.is_dataclass(kind) else fields
                waiting += [hint for n, hint in typing.get_type_hints(kind).items() if n in names]
    return found


def read(text):
    lines = (line.partition(":") for line in text.splitlines() if not line.startswith("#"))
    return {
        title: {word.rstrip("="): word.endswith("=") for word in words.split()}
        for title, _, words in lines
    }


def breaches(pinned, today):
    for title, before in pinned.items():
        if (now := today.get(title)) is None:
            yield f"{title} is removed or renamed"
            continue
        yield from (f"{title}.{name} is removed or renamed" for name in before if name not in now)
        for name, has_default in now.items():
            if not has_default and before.get(name, True):
                yield f"{title}.{name} has no default, and old logs may lack it"
        if title.startswith("tuple ") and list(now)[: len(before)] != list(before):
            yield f"{title} has another order"


def test_stored_logs_still_fit_today_s_classes():
    pinned = read(PINNED.read_text("utf-8"))
    assert {"analysis.IndicatorState", "house.Plan", "inputs.WeatherFeed"} <= pinned.keys()
    if found := list(breaches(pinned, stored(roots()))):
        pytest.fail("\n".join(found) + ADVICE, pytrace=False)


@pytest.mark.parametrize(
    ("today", "breach"),
    [
        ("tuple A: x y= z=", None),
        ("tuple A: x", "tuple A.y is removed or renamed"),
        ("tuple A: x y= z", "tuple A.z has no default, and old logs may lack it"),
        ("tuple A: x y", "tuple A.y has no default, and old logs may lack it"),
        ("tuple A: x z= y=", "tuple A has another order"),
        ("tuple B: x y=", "tuple A is removed or renamed"),
    ],
)
def test_each_kind_of_breach_is_caught(today, breach):
    assert next(breaches(read("tuple A: x y="), read(today)), None) == breach


if __name__ == "__main__":
    classes = stored(roots())
    if broken := list(breaches(read(PINNED.read_text("utf-8")), classes)):
        sys.exit("\n".join(broken) + ADVICE)
    lines = [
        f"{title}: {' '.join(name + '=' * default for name, default in fields.items())}\n"
        for title, fields in sorted(classes.items())
    ]
    PINNED.write_text(HEADING + "".join(lines), "utf-8")
