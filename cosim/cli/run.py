"""`cosim run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cosim.cli.options import (
    DaysOption,
    ForceOption,
    NoReportOption,
    OutOption,
    ScenarioArgument,
    SetOption,
    SpeedOption,
    StartOption,
    all_overrides,
    check_speed,
)
from cosim.cli.running import conclude, finish, run_to_end
from cosim.errors import InputError
from cosim.log.folder import check_free
from cosim.log.text import printable

if TYPE_CHECKING:
    from cosim.scenario.scenario import Scenario


def run(
    scenario: ScenarioArgument,
    out: OutOption = None,
    start: StartOption = None,
    days: DaysOption = None,
    overrides: SetOption = None,
    speed: SpeedOption = None,
    baseline: Annotated[
        bool, typer.Option("--baseline", help="Also run it on rules, and state the saving.")
    ] = False,
    no_report: NoReportOption = False,
    force: ForceOption = False,
) -> None:
    """Run a scenario, and write run.h5, summary.json and report.html."""
    from cosim.scenario.scenario import load
    from cosim.simulation import begin

    check_speed(speed)
    loaded = load(scenario, all_overrides(overrides, start, days))
    if baseline:
        _run_with_baseline(loaded, out, speed, not no_report, force)
    else:
        run_to_end(begin(loaded, out, force), speed, not no_report)


def _run_with_baseline(
    scenario: "Scenario", out: Path | None, speed: float | None, report: bool, force: bool
) -> None:
    from cosim.report.baseline import FOLDER_NAME, saving_text
    from cosim.scenario.scenario import load
    from cosim.simulation import begin

    planners = [name for name, (kind, _) in scenario.agents.items() if kind.role == "mpc"]
    if not planners:
        raise InputError(
            "--baseline compares the MPC with the rules, and this scenario has no MPC. "
            "Add `--set agents.mpc={}`, or drop --baseline."
        )
    on_rules = load(scenario, {f"agents.{name}": None for name in planners})
    if out is not None:
        check_free(out / FOLDER_NAME, force)
    planned = begin(scenario, out, force)
    finish(planned, speed, report)
    assert planned.folder
    try:
        ruled = begin(on_rules, planned.folder / FOLDER_NAME, force)
        finish(ruled, None, report, " on rules")
        typer.echo(printable(saving_text(planned.summary(), ruled.summary())))
    finally:
        conclude(planned.folder, report)
