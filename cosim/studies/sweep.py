"""A sweep: its file as numbered cases, and running those into a folder."""

import hashlib
import itertools
import json
import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from cosim.errors import InputError, Key, suggest
from cosim.scenario.scenario import Scenario
from cosim.settings import setting
from cosim.studies.axes import Axis, Choice, check_no_overlap, read_axes, read_cases, read_seeds
from cosim.studies.comparison import CompareSettings, compare, comparison_columns
from cosim.studies.dispatch import Dispatcher, Listener, check_jobs
from cosim.studies.jobs import Job, JobFactory, Outcome, Pool, release
from cosim.studies.remarks import payback_warnings, resized_emitter_warnings
from cosim.studies.result_folder import TABLE_NAME, Existing, ResultFolder
from cosim.studies.study_file import FORMAT, StudyFile, StudySettings, leaves, value_in
from cosim.studies.table import as_cell, result_columns, write_json, write_table

_MAX_CASES = 100_000

Position = tuple[int, ...]
"""The index of a choice on each axis."""
Pattern = dict[int, list[int]]
"""The choices that match, by axis. Any choice matches on the other axes."""


class SweepSettings(StudySettings):
    """The keys of a sweep file."""

    combine: Literal["all", "one_at_a_time"] = setting("all", "How the entries of `vary` combine")
    groups: dict[str, Any] = setting(
        {}, "Values to vary, as under `vary`; the whole sweep is repeated for each"
    )
    cases: list[Any] | dict[str, Any] | None = setting(
        None, "Cases as changes to the scenario, in a list or by label"
    )
    seeds: Any = setting(None, "A count or a list of seeds, with each of which every case runs")
    exclude: list[dict[str, Any]] = setting([], "Combinations to leave out, by their columns")
    compare: CompareSettings | None = setting(
        None, "Reference case against which each case's gains are worked out"
    )


@dataclass(frozen=True)
class Case:
    """One variant of the scenario, with its values in the table's varied columns."""

    number: int
    cells: dict[str, Any]
    scenario: Scenario


class Sweep:
    """A sweep file as a sequence of cases, numbered from 1.

    Args:
        source: A YAML file or a bundled name.
        overrides: `KEY=VALUE` texts that change the base.

    Attributes:
        stated_axes: The axes as the file gives them, before `combine` joins any.
        columns: The names of the table's varied columns.
        references: The number of each case's reference, in order. Empty without `compare`.

    Raises:
        InputError: The file is wrong. A case's own keys are checked only when it is made.
    """

    def __init__(self, source: str | os.PathLike[str], overrides: Sequence[str] = ()) -> None:
        file = StudyFile(source, overrides)
        self.file = file
        self.settings = file.read("sweep", SweepSettings)
        self.name = self.settings.name or file.path.stem
        groups = read_axes(file, "groups")
        varied = read_axes(file, "vary")
        last = [read_cases(file)] if file.data.get("cases") is not None else []
        last += [read_seeds(file)] if file.data.get("seeds") is not None else []
        self.stated_axes = [*groups, *varied, *last]
        if not self.stated_axes:
            file.refuse((), "nothing is varied. Add `vary`, such as `models.pv.peak_kw: [4, 8]`.")
        crossed = self.settings.combine == "all"
        check_no_overlap(file, self.stated_axes, crossed)
        file.check_overrides(change for axis in self.stated_axes for change in axis.changes)
        self._axes = [*groups, *(varied if crossed else [_one_at_a_time(varied)]), *last]
        self.columns = _columns(self._axes)
        if (count := math.prod(len(axis.choices) for axis in self._axes)) > _MAX_CASES:
            file.refuse(
                (),
                f"that makes {count:,} cases, and the limit is {_MAX_CASES:,}. Take fewer values, "
                "or `combine: one_at_a_time`, or search with `cosim size`.",
            )
        self._positions = list(self._included())
        if not self._positions:
            file.refuse(("exclude",), "`exclude` leaves no case. Exclude less.")
        self.references = self._references()

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[Case]:
        return map(self.case, range(1, len(self) + 1))

    def case(self, number: int) -> Case:
        """Made anew each time, so that the cases take no memory. Raises `InputError`."""
        choices = self._choices(number)
        try:
            scenario = self.file.scenario(choice.changes for choice in choices)
        except InputError as error:
            raise InputError(f"{error}\nThat is {self.title(number)}.") from None
        given = {name: value for choice in choices for name, value in choice.cells.items()}
        cells = {
            name: as_cell(given[name]) if name in given else self._unvaried_cell(name, scenario)
            for name in self.columns
        }
        return Case(number, cells, scenario)

    def title(self, number: int) -> str:
        """A case as messages name it."""
        pairs = zip(self._axes, self._choices(number), strict=True)
        cells = [
            f"{name} = {as_cell(value)}"
            for axis, choice in pairs
            for name, value in choice.cells.items()
            if name != "varied" and (axis.role != "cases" or name == "case")
        ]
        return f"case {number} ({', '.join(cells) or 'the base'})"

    def _choices(self, number: int) -> list[Choice]:
        position = self._positions[number - 1]
        return [axis.choices[index] for axis, index in zip(self._axes, position, strict=True)]

    def _unvaried_cell(self, column: str, scenario: Scenario) -> Any:
        """What a column shows in a case that leaves it alone."""
        axis = next((a for a in self.stated_axes if a.name == column and a.labelled), None)
        if axis is None:
            value = value_in(scenario, column)
            return None if value is None else as_cell(value)
        for choice in axis.choices:
            wanted = (pair for c in choice.changes for pair in leaves(c.key, c.value).items())
            if all(value_in(scenario, key) == value for key, value in wanted):
                return choice.cells[column]
        return None

    def _included(self) -> Iterator[Position]:
        listed = enumerate(self.file.data.get("exclude") or ())
        patterns = [self._pattern(cells, ("exclude", index)) for index, cells in listed]
        for position in itertools.product(*(range(len(axis.choices)) for axis in self._axes)):
            if not any(all(position[a] in found for a, found in p.items()) for p in patterns):
                yield position

    def _pattern(self, cells: dict[str, Any], origin: Key) -> Pattern:
        pattern: Pattern = {}
        for column, value in cells.items():
            axes = [
                i for i, a in enumerate(self._axes) if any(column in c.cells for c in a.choices)
            ]
            if not axes:
                hint = suggest(column, self.columns)
                self.file.refuse((*origin, column), f"'{column}' is not varied. {hint}")
            choices = self._axes[axes[0]].choices
            shown = {i: c.cells[column] for i, c in enumerate(choices) if column in c.cells}
            among = pattern.get(axes[0], shown)
            pattern[axes[0]] = [i for i in among if i in shown and _same(shown[i], value)]
            if not pattern[axes[0]]:
                known = {str(as_cell(shown[i])) for i in among if i in shown}
                text = str(as_cell(value))
                self.file.refuse(
                    (*origin, column), f"no case has {column} = {text}. {suggest(text, known)}"
                )
        return pattern

    def _references(self) -> list[int]:
        if self.settings.compare is None:
            return []
        origin = ("compare", "reference")
        pattern = self._pattern(self.file.data["compare"]["reference"], origin)
        if not pattern:
            self.file.refuse(origin, "name the reference by its columns, such as {case: bare}.")
        for index, found in pattern.items():
            if len(found) > 1:
                self.file.refuse(
                    origin,
                    f"{len(found)} cases fit this reference. Name it by its column "
                    f"`{self._axes[index].name}` and any that differ among them.",
                )
        numbers = {position: n for n, position in enumerate(self._positions, start=1)}
        references = []
        for position, number in numbers.items():
            reference = tuple(pattern.get(axis, [index])[0] for axis, index in enumerate(position))
            if reference not in numbers:
                self.file.refuse(
                    origin, f"`exclude` removes the reference of {self.title(number)}."
                )
            references.append(numbers[reference])
        return references


def _one_at_a_time(axes: Sequence[Axis]) -> Axis:
    """The base, and then each value of each axis with the others left alone."""
    choices = [Choice({"varied": "base"})]
    for axis in axes:
        choices += [Choice({"varied": axis.name} | c.cells, c.changes) for c in axis.choices]
    return Axis("varied", "vary", tuple(choices), labelled=True)


def _columns(axes: Sequence[Axis]) -> list[str]:
    """A listed case's `models.pv: null` shows as an empty `models.pv.peak_kw`, if there is one."""
    names = list(dict.fromkeys(name for a in axes for c in a.choices for name in c.cells))
    listed = {k for axis in axes if axis.role == "cases" for k in axis.keys}
    return [n for n in names if n not in listed or not any(k.startswith(f"{n}.") for k in listed)]


def _same(cell: Any, value: Any) -> bool:
    """A label is text even if it was written as a number."""
    return bool(cell == value or (isinstance(cell, str) and cell == str(value)))


class SweepRunner:
    """Runs a sweep into a folder. Cases with equal scenarios share one run.

    Raises:
        InputError: A case has a wrong key, or names a file that is missing.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self._job_factory = JobFactory()
        self._digests = []
        self._first: dict[str, int] = {}
        whole = hashlib.sha256(json.dumps(self._description()).encode())
        for case in sweep:
            digest = self._job_factory.make(case.number, case.scenario).digest
            self._digests.append(digest)
            self._first.setdefault(digest, case.number)
            whole.update(digest.encode())
        self._digest = whole.hexdigest()

    def check(self, pool: Pool, listener: Listener, numbers: list[int] | None = None) -> None:
        """Read the files and build the models and agents of the cases `numbers`, or of all.

        Raises:
            InputError: One is invalid.
        """
        numbers = list(self._first.values()) if numbers is None else numbers
        check_jobs(pool, self._jobs(numbers), len(numbers), self.sweep.title, listener)

    def run(
        self, folder: Path, pool: Pool, listener: Listener, existing: Existing, logs: bool = False
    ) -> Counter[str]:
        """Run the cases that are not done, and write the table however that ends.

        Args:
            folder: Where the results go.
            pool: The workers.
            listener: Is told of progress and warnings.
            existing: What to do with an earlier study in the folder.
            logs: Whether to keep the log of each run.

        Returns:
            The number of cases by status.

        Raises:
            InputError: A case is invalid, or the folder holds other results.
            RunError: The results cannot be written.
        """
        with ResultFolder(folder, self._digest, existing) as results:
            dispatcher = Dispatcher(pool, results, logs, listener)
            left = [
                number for digest, number in self._first.items() if not dispatcher.is_done(digest)
            ]
            total = len(self._first)
            if len(left) < total:
                listener.note(f"{total - len(left)} of {total} runs are done already.")
            if not left and results.is_concluded:
                return Counter(complete=len(self.sweep))
            self.check(pool, listener, left)
            results.begin()
            done = itertools.count(total - len(left) + 1)
            try:
                dispatcher.run(
                    self._jobs(left),
                    self.sweep.title,
                    lambda: listener.progress("run", next(done), total),
                )
            finally:
                counts = self._write(results, listener)
            results.conclude()
            return counts

    def _jobs(self, numbers: list[int]) -> Iterator[Job]:
        return (self._job_factory.make(n, self.sweep.case(n).scenario) for n in numbers)

    def _write(self, results: ResultFolder, listener: Listener) -> Counter[str]:
        sweep = self.sweep
        folder = results.folder
        taken = ["number", *sweep.columns, *comparison_columns(sweep.settings.compare)]
        counts = Counter(results.cells(digest, taken)["status"] for digest in self._digests)
        columns = result_columns((results.cells(digest, taken) for digest in self._first), taken)
        rows = (
            {"number": case.number, **case.cells}
            | results.cells(self._digests[case.number - 1], taken)
            | self._compared(results, case.number)
            for case in sweep
        )
        write_table(folder / TABLE_NAME, columns, rows)
        figures = set(columns) - {*taken, "status", "steps", "hours", "warnings", "error"}
        if counts["complete"] and not figures:
            listener.note(
                "warning: the table has no results, since the scenario has no house to summarise. "
                "Add --logs to keep each case's signals."
            )
        status = "incomplete" if counts["pending"] else "complete"
        by_status = {key: counts[key] for key in ("complete", "failed", "pending")}
        warnings = list(resized_emitter_warnings(filter(None, map(results.get, self._first))))
        warnings += payback_warnings(self._pairs(results, range(1, len(sweep.references) + 1)))
        for warning in warnings:
            listener.note(f"warning: {warning}")
        ending = {"status": status, "cases": by_status, "warnings": warnings}
        write_json(folder / "sweep.json", self._description() | ending)
        return counts

    def _pairs(
        self, results: ResultFolder, numbers: Iterable[int]
    ) -> Iterator[tuple[int, Outcome, Outcome]]:
        """Each of these cases with its outcome and its reference's, if both have ended."""
        for number in numbers:
            reference = self.sweep.references[number - 1]
            case, other = (results.get(self._digests[n - 1]) for n in (number, reference))
            if case and other:
                yield number, case, other

    def _compared(self, results: ResultFolder, number: int) -> dict[str, Any]:
        if (settings := self.sweep.settings.compare) is None:
            return {}
        cells = {"reference": self.sweep.references[number - 1]}
        for _, case, other in self._pairs(results, [number]):
            cells |= compare(case, other, settings)
        return cells

    def _description(self) -> dict[str, Any]:
        sweep = self.sweep
        data = self.sweep.file.data
        return {
            "format": FORMAT,
            "kind": "sweep",
            "release": release(),
            "name": sweep.name,
            "base": data["base"],
            "set": list(sweep.file.overrides),
            "combine": sweep.settings.combine,
            "axes": [axis.describe() for axis in sweep.stated_axes],
            "columns": sweep.columns,
            "compare": data.get("compare"),
            "compare_columns": comparison_columns(sweep.settings.compare),
        }
