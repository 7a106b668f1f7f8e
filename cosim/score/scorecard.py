"""A scenario's four columns: rules, tuned rules, MPC, and the least cost."""

import json
import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

from cosim.disk import replace_text
from cosim.errors import InputError
from cosim.runner.recorder import Recorder
from cosim.scenario.scenario import Scenario, load
from cosim.score.bound.least_cost import Bound, least_cost
from cosim.score.bound.limits import Limits
from cosim.score.candidates import Changes
from cosim.score.runs import Trace, record
from cosim.score.tuning import Tuning, tune
from cosim.score.valuation import Valuation
from cosim.simulation import unlogged
from cosim.studies.jobs import Pool
from cosim.time import DAY, HOUR

SCORE_NAME = "score.json"
CONTROLS = {"rules": "Rules", "tuned_rules": "Tuned rules", "mpc": "MPC"}
"""The real runs' names in score.json, and their labels."""

Progress = Callable[[str, int, int], None]
"""Told the stage under way, how much of it is done, and of how much."""

_LONGEST_WARM_UP_DAYS = 2
_DAYS_PER_WARM_UP_DAY = 4
_LEAST_GAP = 0.001  # share of the tuned rules' cost, under which a share of the gap is noise


@dataclass(frozen=True)
class Scorecard:
    """The outcome of scoring a scenario.

    Attributes:
        name: Of the scenario.
        runs: By the keys of `CONTROLS`.
        valuation: Of the stores, in all four columns.
        tuning: What the search found.
        overrides: All that turns the scenario into its tuned rules.
        bound: The least cost.
    """

    name: str
    runs: dict[str, Trace]
    valuation: Valuation
    tuning: Tuning
    overrides: Changes
    bound: Bound

    @property
    def currency(self) -> str:
        return str(self.runs["rules"].result.summary["currency"])

    def cost(self, control: str) -> float:
        """Of one of `CONTROLS`."""
        return self.valuation.cost(self.runs[control].result)

    def gap_share(self) -> float | None:
        """How much of the way from tuned rules to the bound the MPC goes. None for no gap."""
        tuned = self.cost("tuned_rules")
        gap = tuned - self.bound.cost
        return (tuned - self.cost("mpc")) / gap if gap > _LEAST_GAP * abs(tuned) + 1e-6 else None

    def write(self, path: Path) -> None:
        """As strict JSON, and whole or not at all."""
        replace_text(path, json.dumps(self.data(), indent=2, allow_nan=False) + "\n")

    def data(self) -> dict[str, Any]:
        """What score.json holds."""
        rules = self.runs["rules"]
        columns: dict[str, Any] = {
            control: {
                "cost": self.cost(control),
                "stored_value": self.valuation.stored(run.result),
                **_finite(run.result.summary),
            }
            for control, run in self.runs.items()
        }
        columns["tuned_rules"] |= {
            "overrides": self.overrides,
            "settings_tried": self.tuning.runs,
            "is_sampled": self.tuning.is_sampled,
        }
        bound = self.bound
        return {
            "name": self.name,
            "currency": self.currency,
            "warm_up_h": rules.first * rules.step_h,
            "gap_share": self.gap_share(),
            "stored_value_per_kwh": self.valuation.per_kwh,
            **columns,
            "bound": {
                "cost": bound.cost,
                "program_cost": bound.program_cost,
                "is_lowered": bound.is_lowered,
                "reference": bound.reference,
                "held": bound.held,
                "slot_h": bound.slot / HOUR,
                "pieces": bound.pieces,
            },
        }


class Scoring:
    """A scenario that is checked and ready to be scored. Use it in a `with` block.

    Raises:
        InputError: The scenario is wrong, has no bill, or cannot run on rules or under MPC.
    """

    def __init__(self, scenario: Scenario) -> None:
        if scenario.settings.tariff is None:
            raise InputError(
                f"{scenario.document.place(())}: a score compares costs, and this scenario has no "
                "`tariff`. Add one, such as `tariff: {buy: 0.30, sell: 0.08}`."
            )
        planners = [name for name, (kind, _) in scenario.agents.items() if kind.role == "mpc"]
        self._name = scenario.name
        self._overrides: Changes = {f"agents.{name}": None for name in planners or ["mpc"]}
        self._stack = ExitStack()
        try:
            self._prepare(scenario, bool(planners))
        except BaseException:
            self._stack.close()
            raise

    def _prepare(self, scenario: Scenario, has_planner: bool) -> None:
        with unlogged(load(scenario, self._overrides)) as recorder:
            period = recorder.loop.period
            if not recorder.loop.engine.named("grid"):
                raise InputError(
                    f"{scenario.document.place(('models',))}: a score compares bills, and this "
                    "scenario has no meter. Add `grid: {}` under `models`."
                )
        warm_up = _default_warm_up(scenario, period.end - period.start)
        self._overrides |= warm_up
        self._on_rules = load(scenario, self._overrides)
        self._planned = load(scenario, warm_up | ({} if has_planner else {"agents.mpc": {}}))
        self._rules = self._stack.enter_context(unlogged(self._on_rules))
        self._mpc = self._stack.enter_context(unlogged(self._planned))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def warnings(self) -> list[str]:
        """Those that are known before the runs."""
        return list(dict.fromkeys(self._rules.loop.warnings + self._mpc.loop.warnings))

    def finish(self, pool: Pool | None = None, progress: Progress = lambda *_: None) -> Scorecard:
        """Do the runs, the search and the bound.

        Args:
            pool: Workers for the search, or None to do it in this process.
            progress: Called as the work goes on.

        Raises:
            RunError: One of the three runs failed.
        """

        def run(recorder: Recorder, stage: str) -> Trace:
            return record(recorder, lambda step: progress(stage, step, recorder.loop.period.steps))

        rules = run(self._rules, "rules")
        mpc = run(self._mpc, "MPC")
        limits = Limits.of(self._planned)
        valuation = Valuation({}) if limits.ends_with_run else Valuation.of(rules)
        tuning = tune(self._on_rules, rules, valuation, pool, partial(progress, "tuning"))
        tuned = rules
        if tuning.changes:
            with unlogged(load(self._on_rules, tuning.changes)) as recorder:
                tuned = run(recorder, "tuned rules")
        runs = {"rules": rules, "tuned_rules": tuned, "mpc": mpc}
        world = self._rules.loop.engine.world
        bound = least_cost(runs, valuation, limits, world, partial(progress, "bound"))
        overrides = self._overrides | tuning.changes
        return Scorecard(self._name, runs, valuation, tuning, overrides, bound)


def _finite(summary: dict[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in summary.items() if not isinstance(v, float) or math.isfinite(v)}


def _default_warm_up(scenario: Scenario, length: int) -> Changes:
    """Whole days, so that the counted time begins and ends at the same hour."""
    if "warm_up" in (scenario.data.get("indicators") or {}):
        return {}
    days = min(round(length / DAY) // _DAYS_PER_WARM_UP_DAY, _LONGEST_WARM_UP_DAYS)
    return {"indicators.warm_up": f"{days}d"} if days else {}
