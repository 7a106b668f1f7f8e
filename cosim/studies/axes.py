"""What a study varies: each entry of `vary`, `groups`, `cases` and `seeds` is an axis."""

import itertools
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from cosim.errors import Key
from cosim.scenario.validation import validate
from cosim.settings import Settings, setting
from cosim.studies.study_file import Change, StudyFile, leaves

MAX_VALUES = 10_000

AxisKind = Literal["group", "vary", "cases", "seeds"]
_OWN_COLUMNS = ("number", "case", "varied", "seed", "status", "error", "log", "reference")


@dataclass(frozen=True)
class Choice:
    """One position on an axis: what its rows show, and what it does to the scenario."""

    cells: dict[str, Any]
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True)
class Axis:
    """One thing that a study varies: its column, the section that states it, and its choices."""

    name: str
    role: AxisKind
    choices: tuple[Choice, ...]
    labelled: bool = False

    @property
    def values(self) -> list[Any]:
        return [choice.cells[self.name] for choice in self.choices]

    @property
    def changes(self) -> list[Change]:
        return [change for choice in self.choices for change in choice.changes]

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(k for c in self.changes for k in leaves(c.key, c.value)))

    def describe(self) -> dict[str, Any]:
        """The axis as `sweep.json` and `size.json` hold it."""
        return {"column": self.name, "role": self.role, "values": self.values, "keys": self.keys}


class Range(Settings):
    """Evenly spaced values."""

    from_: float = setting(..., "First value of the range")
    to: float = setting(..., "Last value of the range, if a step lands on it")
    step: float | None = setting(None, "Distance between the range's values", gt=0)

    model_config = Settings.model_config | {"alias_generator": lambda name: name.rstrip("_")}


def read_axes(file: StudyFile, section: str, step_optional: bool = False) -> list[Axis]:
    """The axes under `vary` or `groups`. `step_optional` is about a range's `step`."""
    role: AxisKind = "group" if section == "groups" else "vary"
    axes = []
    for name, given in (file.data.get(section) or {}).items():
        origin = (section, name)
        if isinstance(given, list) and given:
            axis = _of_values(file, name, role, given, origin)
        elif isinstance(given, dict) and _is_range(given):
            axis = _of_values(
                file, name, role, _range_values(file, given, origin, step_optional), origin
            )
        elif isinstance(given, dict) and given:
            axis = _of_labels(file, name, role, given, origin)
        else:
            file.refuse(
                origin, f"{name} needs its values: a list such as [5, 10], or {{from, to, step}}."
            )
        axes.append(axis)
    return axes


def read_cases(file: StudyFile) -> Axis:
    """Cases in a list are labelled by their position, from 1."""
    given = file.data["cases"]
    if not given:
        file.refuse(("cases",), "`cases` is empty. List some, or remove it.")
    choices = []
    for at, entry in given.items() if isinstance(given, dict) else enumerate(given):
        changes = _changes(file, entry, ("cases", at))
        cells = {k: v for c in changes for k, v in leaves(c.key, c.value).items()}
        choices.append(Choice({"case": at if isinstance(at, str) else at + 1} | cells, changes))
    return Axis("case", "cases", tuple(choices), labelled=True)


def read_seeds(file: StudyFile) -> Axis:
    """The axis of `seeds`, which is a count or a list."""
    seeds = file.data["seeds"]
    if type(seeds) is int and 1 <= seeds <= MAX_VALUES:
        seeds = list(range(1, seeds + 1))
    if not (isinstance(seeds, list) and seeds):
        file.refuse(("seeds",), f"`seeds` is a count from 1 to {MAX_VALUES:,}, or a list of seeds.")
    return _of_values(file, "seed", "seeds", seeds, ("seeds",))


def check_no_overlap(file: StudyFile, axes: Sequence[Axis], crossed: bool = True) -> None:
    """Refuse axes that would undo each other. Only what a group sets may be changed again."""
    for first, second in itertools.combinations(axes, 2):
        shared = [key for key in second.keys if key in first.keys]
        is_baseline = first.labelled and first.role == "group" != second.role
        never_meet = not crossed and first.role == second.role == "vary"
        if first.name == second.name:
            shared = [first.name]
        elif is_baseline or never_meet:
            continue
        if shared:
            file.refuse(
                next((c.origin for c in second.changes if shared[0].startswith(c.key)), ()),
                f"{shared[0]} is varied twice, and the second would undo the first. Keep one.",
            )


def _of_values(file: StudyFile, key: str, role: AxisKind, values: list[Any], origin: Key) -> Axis:
    _check_key(file, key, origin)
    seen: set[str] = set()
    for index, value in enumerate(values):
        if (text := json.dumps(value, sort_keys=True)) in seen:
            file.refuse((*origin, index), f"{key} lists {text} twice. Keep one.")
        seen.add(text)
    choices = (Choice({key: v}, (Change(key, v, (*origin, i)),)) for i, v in enumerate(values))
    return Axis(key, role, tuple(choices))


def _of_labels(
    file: StudyFile, name: str, role: AxisKind, given: dict[str, Any], origin: Key
) -> Axis:
    is_nested = name in ("models", "agents") or "." in name
    if is_nested or any(isinstance(entry, list) for entry in given.values()):
        file.refuse(
            origin,
            f"{name} is neither values nor labels. Write a whole dotted key and a list, as in "
            "`models.pv.peak_kw: [4, 8]`, or a plain name and `label: {dotted key: value}`.",
        )
    if name in _OWN_COLUMNS or not name.strip():
        file.refuse(
            origin, f"the results have a column '{name}' of their own. Choose another name."
        )
    choices = (Choice({name: k}, _changes(file, v, (*origin, k))) for k, v in given.items())
    return Axis(name, role, tuple(choices), labelled=True)


def _changes(file: StudyFile, given: Any, origin: Key) -> tuple[Change, ...]:
    if not isinstance(given, dict):
        file.refuse(
            origin,
            "write the changes as a mapping, such as {models.pv.peak_kw: 8}, or {} for none.",
        )
    for key in given:
        _check_key(file, key, (*origin, key))
    return tuple(Change(key, value, (*origin, key)) for key, value in given.items())


def _check_key(file: StudyFile, key: str, origin: Key) -> None:
    if not re.fullmatch(r"[^.]+(\.[^.]+)*", key):
        file.refuse(origin, f"'{key}' is not a dotted key such as models.pv.peak_kw.")


def _is_range(given: dict[str, Any]) -> bool:
    return any(isinstance(value, int | float) for value in given.values())


def _range_values(
    file: StudyFile, given: dict[str, Any], origin: Key, step_optional: bool
) -> list[float]:
    """In decimal arithmetic, so that three steps of 0.1 are 0.3."""
    stated = validate(Range, given, file.document, origin)
    first, last = Decimal(repr(stated.from_)), Decimal(repr(stated.to))
    if last <= first:
        file.refuse(origin, "a range's `to` must be above its `from`.")
    if stated.step is None and not step_optional:
        file.refuse(origin, "a sweep's range needs a `step`. Add it.")
    step = (
        Decimal(repr(stated.step))
        if stated.step
        else Decimal(10) ** ((last - first).adjusted() - 2)
    )
    count = int((last - first) / step) + 1
    if count > MAX_VALUES:
        file.refuse(origin, f"the range has over {MAX_VALUES:,} values. Take a longer `step`.")
    values = (first + index * step for index in range(count))
    return [int(value) if value == int(value) else float(value) for value in values]
