"""Runs a sizing into a folder.

The search's own state is not stored. It is seeded, so to resume is to search again, and to take
from the result folder each design that has been simulated.
"""

import functools
import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cosim.errors import InputError, RunError, suggest
from cosim.plain import is_number
from cosim.studies.dispatch import Dispatcher, Listener, check_jobs
from cosim.studies.jobs import Job, JobFactory, Outcome, Pool, release
from cosim.studies.nsga2 import (
    Design,
    Score,
    first_generation,
    front_of,
    knee_of,
    require_pymoo,
    search,
)
from cosim.studies.result_folder import TABLE_NAME, Existing, ResultFolder
from cosim.studies.sizing import Sizing
from cosim.studies.study_file import FORMAT
from cosim.studies.table import result_columns, write_json, write_table

_NO_RESULT_VIOLATION = 1e12  # so that any design with results ranks higher


@dataclass
class Candidate:
    """A design that the search has tried."""

    design: Design
    generation: int
    digest: str
    totals: dict[str, float]
    score: Score | None = None  # None until it has results to be judged by


@dataclass(frozen=True)
class SizingResult:
    """How many designs were tried and failed, and those on the front."""

    tried: int
    failed: int
    front: list[dict[str, Any]]  # rows, in order of the first objective


class SizingSearch:
    """Searches the designs of a sizing.

    Raises:
        InputError: pymoo is missing, a sample design is invalid, or none meets the `sum` limits.
    """

    def __init__(self, sizing: Sizing) -> None:
        require_pymoo()
        self.sizing = sizing
        self._job_factory = JobFactory()
        samples = sizing.samples()
        self._titles = [title for title, _ in samples]
        self._samples = [
            self._job_factory.make(n, scenario) for n, (_, scenario) in enumerate(samples)
        ]
        whole = [self._description(), [job.digest for job in self._samples]]
        self._digest = hashlib.sha256(json.dumps(whole).encode()).hexdigest()
        self._candidates: list[Candidate] = []
        self._allowed = functools.cache(self._within_sums)
        if not first_generation(sizing.sizes, self._allowed, sizing.settings.search):
            sizing.file.refuse(
                ("limits",),
                f"no design was found within {', '.join(sizing.sums)}. Ease the limit, or offer "
                "other values.",
            )

    def check(self, pool: Pool, listener: Listener) -> None:
        """Read the files and build the models and agents of sample designs, and run none.

        Raises:
            InputError: One is invalid.
        """
        jobs = {job.digest: job for job in self._samples}
        check_jobs(pool, jobs.values(), len(jobs), self._titles.__getitem__, listener)

    def run(
        self, folder: Path, pool: Pool, listener: Listener, existing: Existing, logs: bool = False
    ) -> SizingResult:
        """Search, and write the tables however the search ends.

        The arguments are those of `SweepRunner.run`.

        Raises:
            InputError: A sample design is invalid, or the folder holds other results.
            RunError: No design meets the limits, or the results cannot be written.
        """
        sizing = self.sizing
        self._candidates = []
        with ResultFolder(folder, self._digest, existing) as results:
            dispatcher = Dispatcher(pool, results, logs, listener)
            concluded = results.is_concluded and not logs
            if concluded:
                listener.note("This sizing is done already.")
            else:
                self.check(pool, listener)
                results.begin()
            score = functools.partial(self._score, dispatcher, concluded)
            status = "incomplete"
            try:
                search(
                    sizing.sizes, len(sizing.signs), self._allowed, score, sizing.settings.search
                )
                status = "complete"
            finally:
                result = self._result(results)
                if not concluded:
                    self._write(results, result, status)
            if not result.failed:
                results.conclude()
            if not result.front:
                raise RunError(
                    f"{self._why_no_front(results)} The designs are in {folder / TABLE_NAME}."
                )
            return result

    def _within_sums(self, design: Design) -> bool:
        if not self.sizing.sums:
            return True
        try:
            return not self.sizing.violation(self.sizing.totals(self.sizing.scenario(design)))
        except InputError:
            return True  # it is recorded as failed, with the reason

    def _score(self, dispatcher: Dispatcher, concluded: bool, designs: list[Design]) -> list[Score]:
        generation = self._candidates[-1].generation + 1 if self._candidates else 1
        before = len(self._candidates)
        tried = {candidate.digest for candidate in self._candidates}
        jobs = {
            job.digest: job for job in self._add_candidates(designs, generation, dispatcher.results)
        }
        left = [
            j for d, j in jobs.items() if not (concluded or d in tried or dispatcher.is_done(d))
        ]
        settings = self.sizing.settings.search
        total = min(settings.population * settings.generations, math.prod(self.sizing.sizes))
        done = iter(range(len(self._candidates) - len(left) + 1, len(self._candidates) + 1))
        try:
            dispatcher.run(
                left, self._title, lambda: dispatcher.listener.progress("run", next(done), total)
            )
        finally:
            for candidate in self._candidates[before:]:
                candidate.score = self._score_of(dispatcher.results.get(candidate.digest))
        if generation == 1:
            self._check_keys(dispatcher.results)
        no_result = Score([0.0] * len(self.sizing.signs), _NO_RESULT_VIOLATION)
        return [candidate.score or no_result for candidate in self._candidates[before:]]

    def _add_candidates(
        self, designs: list[Design], generation: int, results: ResultFolder
    ) -> Iterator[Job]:
        """Add the designs to the candidates, and give the jobs of those that are valid."""
        for design in designs:
            try:
                scenario = self.sizing.scenario(design)
                job = self._job_factory.make(len(self._candidates) + 1, scenario)
            except InputError as error:
                self._candidates.append(Candidate(design, generation, f"invalid {design}", {}))
                results.put(self._candidates[-1].digest, Outcome("invalid", error=str(error)))
            else:
                totals = self.sizing.totals(scenario)
                self._candidates.append(Candidate(design, generation, job.digest, totals))
                yield job

    def _title(self, number: int) -> str:
        return f"design {number} ({self.sizing.title(self._candidates[number - 1].design)})"

    def _score_of(self, outcome: Outcome | None) -> Score | None:
        sizing = self.sizing
        summary = outcome.summary if outcome else {}
        if not all(is_number(summary.get(key)) for key in (*sizing.signs, *sizing.bounds)):
            return None
        objectives = [sign * summary[key] for key, sign in sizing.signs.items()]
        return Score(objectives, sizing.violation({key: summary[key] for key in sizing.bounds}))

    def _summaries(self, results: ResultFolder) -> Iterator[dict[str, Any]]:
        outcomes = (results.get(candidate.digest) for candidate in self._candidates)
        return (outcome.summary for outcome in outcomes if outcome and outcome.summary)

    def _check_keys(self, results: ResultFolder) -> None:
        known = {k for each in self._summaries(results) for k, v in each.items() if is_number(v)}
        for place, key in self.sizing.wanted():
            if known and key not in known:
                self.sizing.file.refuse(
                    place,
                    f"no design's summary has '{key}': the scenario lacks what it measures. "
                    f"Change the scenario, or the key. {suggest(key, known, 60)} "
                    "Add --reuse to keep the designs simulated so far.",
                )

    def _why_no_front(self, results: ResultFolder) -> str:
        if not any(candidate.score for candidate in self._candidates):
            return "no design gave the results to judge it by."
        for key, limit in self.sizing.bounds.items():
            values = [each[key] for each in self._summaries(results) if is_number(each.get(key))]
            if limit.violation(nearest := min(values, key=limit.violation)):
                return f"no design met the limit on {key}: the nearest has {nearest:.6g}. Ease it."
        return f"no design met the limits on {', '.join(self.sizing.bounds)} together. Ease one."

    def _result(self, results: ResultFolder) -> SizingResult:
        feasible = {
            number: candidate.score.objectives
            for number, candidate in enumerate(self._candidates, start=1)
            if candidate.score and not candidate.score.violation
        }
        front = []
        if feasible:
            numbers = list(feasible)
            points = np.array(list(feasible.values()), float)
            best = front_of(points)
            knee = best[knee_of(points[best])]
            front = [
                self._row(results, numbers[i]) | {"front": True, "knee": i == knee} for i in best
            ]
        failed = sum(results.cells(c.digest, ())["status"] == "failed" for c in self._candidates)
        return SizingResult(len(self._candidates), failed, front)

    def _first_columns(self) -> list[str]:
        sizing = self.sizing
        return ["number", "generation", *sizing.columns, *sizing.sums, "feasible", "front", "knee"]

    def _row(self, results: ResultFolder, number: int) -> dict[str, Any]:
        candidate = self._candidates[number - 1]
        feasible = bool(candidate.score and not candidate.score.violation)
        return (
            {"number": number, "generation": candidate.generation}
            | self.sizing.cells(candidate.design)
            | candidate.totals
            | {"feasible": feasible, "front": False, "knee": False}
            | results.cells(candidate.digest, self._first_columns())
        )

    def _write(self, results: ResultFolder, result: SizingResult, status: str) -> None:
        folder = results.folder
        front = {row["number"]: row for row in result.front}

        def rows() -> Iterator[dict[str, Any]]:
            return (front.get(n) or self._row(results, n) for n in range(1, result.tried + 1))

        columns = result_columns(rows(), [*self._first_columns(), *self.sizing.signs])
        write_table(folder / TABLE_NAME, columns, rows())
        write_table(folder / "front.csv", columns, result.front)
        found = {
            "status": status,
            "designs": {"tried": result.tried, "failed": result.failed},
            "front": list(front),
            "knee": next((number for number, row in front.items() if row["knee"]), None),
        }
        write_json(folder / "size.json", self._description() | found)

    def _description(self) -> dict[str, Any]:
        sizing = self.sizing
        settings = self.sizing.settings
        return {
            "format": FORMAT,
            "kind": "size",
            "release": release(),
            "name": sizing.name,
            "base": sizing.file.data["base"],
            "set": list(sizing.file.overrides),
            "axes": [axis.describe() for axis in sizing.axes],
            "columns": sizing.columns,
            "minimise": settings.minimise,
            "maximise": settings.maximise,
            "limits": {k: v.model_dump(exclude_defaults=True) for k, v in settings.limits.items()},
            "search": settings.search.model_dump(),
        }
