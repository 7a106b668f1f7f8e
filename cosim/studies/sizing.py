"""A sizing file: the designs to choose among, what is sought, and the limits."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import model_validator

from cosim.analysis.keys import is_summary_key, summary_keys
from cosim.errors import InputError, Key, suggest
from cosim.plain import is_number
from cosim.scenario.scenario import Scenario
from cosim.settings import Settings, setting
from cosim.studies.axes import Choice, check_no_overlap, read_axes
from cosim.studies.nsga2 import Design, SearchSettings
from cosim.studies.study_file import StudyFile, StudySettings, value_in
from cosim.studies.table import as_cell

_ROUNDING = 1e-9  # 3 × 0.1 m² fits on 0.3 m²
_FEW = 12  # an axis with more choices is checked at its ends only
_OWN_COLUMNS = ("number", "generation", "feasible", "front", "knee", "status", "error", "log")


class Limit(Settings):
    """Bounds on a summary key, or on a weighted sum of scenario keys."""

    min: float | None = setting(None, "Least value that the limit allows")
    max: float | None = setting(None, "Greatest value that the limit allows")
    sum: dict[str, float] = setting(
        {}, "Weights of the scenario keys whose sum is limited; by default a summary key is"
    )

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give a `min`, a `max` or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("`min` must not be above `max`")
        return self

    def violation(self, value: float) -> float:
        """How far outside a value lies, relative to the bound."""
        for bound, sign in ((self.max, 1), (self.min, -1)):
            if bound is not None:
                excess = sign * (value - bound) / (abs(bound) or 1.0)
                if excess > _ROUNDING:
                    return excess
        return 0.0


class SizingSettings(StudySettings):
    """The keys of a sizing file."""

    minimise: list[str] = setting([], "Summary keys to make least")
    maximise: list[str] = setting([], "Summary keys to make greatest")
    limits: dict[str, Limit] = setting({}, "Bounds on summary keys, or on sums of scenario keys")
    search: SearchSettings = setting({}, "The size and the seed of the search")


class Sizing:
    """A sizing file: its designs, objectives and limits.

    Args:
        source: A YAML file or a bundled name.
        overrides: `KEY=VALUE` texts that change the base.

    Attributes:
        axes: What is varied. A design is the index of one choice on each.
        signs: By objective, 1 to minimise it and -1 to maximise it.
        sums: The limits on sums of scenario keys, which need no run.
        bounds: The limits on summary keys.
        columns: The name of each axis.
        sizes: The number of choices on each axis.

    Raises:
        InputError: The file is wrong.
    """

    def __init__(self, source: str | os.PathLike[str], overrides: Sequence[str] = ()) -> None:
        file = StudyFile(source, overrides)
        self.file = file
        settings = file.read("sizing", SizingSettings)
        self.settings = settings
        self.name = settings.name or file.path.stem
        self.axes = read_axes(file, "vary", step_optional=True)
        if not self.axes:
            file.refuse((), "nothing is varied. Add `vary`, such as `models.pv.peak_kw: [4, 8]`.")
        check_no_overlap(file, self.axes)
        file.check_overrides(change for axis in self.axes for change in axis.changes)
        self.signs = dict.fromkeys(settings.minimise, 1) | dict.fromkeys(settings.maximise, -1)
        if len(self.signs) < max(2, len(settings.minimise + settings.maximise)):
            file.refuse(
                ("minimise",),
                "name two or more summary keys, each once, under `minimise` and `maximise`, "
                "such as `minimise: [life_cycle_cost, co2_kg]`.",
            )
        self.sums = {name: limit for name, limit in settings.limits.items() if limit.sum}
        self.bounds = {name: limit for name, limit in settings.limits.items() if not limit.sum}
        self.columns = [axis.name for axis in self.axes]
        self.sizes = [len(axis.choices) for axis in self.axes]
        self._check_names()

    def samples(self) -> list[tuple[str, Scenario]]:
        """The base with one choice made, for choices enough to find a mistake in the file."""
        samples = []
        for axis in self.axes:
            few = len(axis.choices) <= _FEW or axis.labelled
            for choice in axis.choices if few else (*axis.choices[:2], axis.choices[-1]):
                title = f"the base with {_title([choice])}"
                try:
                    samples.append((title, self.file.scenario([choice.changes])))
                except InputError as error:
                    raise InputError(f"{error}\nThat is {title}.") from None
        for name, limit in self.sums.items():
            for key in limit.sum:
                values = [value_in(scenario, key) for _, scenario in samples]
                given = [value for value in values if value is not None]
                if not (given and all(map(is_number, given))):
                    keys = [key for axis in self.axes for key in axis.keys]
                    self.file.refuse(
                        ("limits", name, "sum", key),
                        f"{key} is not a number in the scenario. {suggest(key, keys)}",
                    )
        return samples

    def scenario(self, design: Design) -> Scenario:
        """The base with a design's choices. Raises `InputError` if that is invalid."""
        return self.file.scenario(choice.changes for choice in self._choices(design))

    def cells(self, design: Design) -> dict[str, Any]:
        """A design's values in the table's varied columns."""
        return {k: as_cell(v) for choice in self._choices(design) for k, v in choice.cells.items()}

    def title(self, design: Design) -> str:
        """A design as messages name it."""
        return _title(self._choices(design))

    def totals(self, scenario: Scenario) -> dict[str, float]:
        """The value of each limit's sum. The key of a device that a design lacks counts as zero."""
        return {
            name: math.fsum(w * (value_in(scenario, key) or 0) for key, w in limit.sum.items())
            for name, limit in self.sums.items()
        }

    def violation(self, values: Mapping[str, Any]) -> float:
        """How far `values` lie outside the limits of their names, summed. Zero if within."""
        limits = self.settings.limits
        return sum(limits[name].violation(values[name]) for name in limits if name in values)

    def _choices(self, design: Design) -> list[Choice]:
        return [axis.choices[index] for axis, index in zip(self.axes, design, strict=True)]

    def wanted(self) -> list[tuple[Key, str]]:
        """The summary keys that a design is judged by, each with its place in the file."""
        goals = {"minimise": self.settings.minimise, "maximise": self.settings.maximise}
        listed = [((goal, n), key) for goal, keys in goals.items() for n, key in enumerate(keys)]
        return [*listed, *((("limits", key), key) for key in self.bounds)]

    def _check_names(self) -> None:
        unknown = [(place, key) for place, key in self.wanted() if not is_summary_key(key)]
        scenarios = [scenario for _, scenario in self.samples()] if unknown else []
        roles = [role for scenario in scenarios for role in scenario.roles.values()]
        for place, key in unknown:
            if not is_summary_key(key, roles):
                keys = summary_keys(roles)
                hint = suggest(key, keys, len(keys))
                if place[0] == "limits":
                    hint += " A limit on scenario keys needs a `sum`."
                self.file.refuse(place, f"'{key}' is not a number of a run's summary. {hint}")
        taken = {*_OWN_COLUMNS, *self.signs, *self.bounds}
        for section, names in (("vary", self.columns), ("limits", self.sums)):
            for name in names:
                if name in taken:
                    self.file.refuse(
                        (section, name), f"the results have a column '{name}' already. Rename it."
                    )
                taken.add(name)


def _title(choices: Sequence[Choice]) -> str:
    return ", ".join(f"{k} = {as_cell(v)}" for choice in choices for k, v in choice.cells.items())
