"""`cosim design`."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cosim.cli import design_text
from cosim.cli.notices import warn
from cosim.cli.options import ForceOption, NoReportOption, OutOption
from cosim.cli.report import report_on
from cosim.cli.running import run_to_end
from cosim.disk import refuse_existing, replace_text, writing
from cosim.errors import InputError
from cosim.log.folder import REPORT_NAME, Claim, check_free, fresh_folder, remove_run
from cosim.log.text import printable

if TYPE_CHECKING:
    from cosim.design.files import Brief

_RESULT_NAME = "design.json"
_SCENARIO_NAME = "scenario.yaml"
_RUN_NAME = "run"


def design(
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="A household: a YAML file or a bundled name."),
    ] = None,
    out: OutOption = None,
    ask: Annotated[
        bool, typer.Option("--ask", help="Write FILE (household.yaml) from a questionnaire.")
    ] = False,
    choose: Annotated[
        int | None,
        typer.Option(metavar="N", help="The design to write as a scenario; by default the knee."),
    ] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Run its year, and show it beside the estimate.")
    ] = False,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a household key. VALUE is YAML."),
    ] = None,
    no_report: NoReportOption = False,
    force: ForceOption = False,
) -> None:
    """Choose a household's technologies: the front of off-site energy against cost."""
    if out is not None:
        _check_free(out, force)
    if ask:
        file = _interview(Path(file or "household.yaml"), force)
        if out is None and choose is None and not (simulate or overrides):
            typer.echo(f"Next: cosim design {file}")
            return
    if file is None:
        raise InputError(
            "name a household, such as portugal-house, or write your own with `cosim design --ask`."
        )
    _design(_load(file, overrides or []), out, choose, simulate, not no_report)


def check(source: str, overrides: list[str]) -> None:
    """`cosim check` for a household or a catalogue."""
    from cosim.design.files import check_catalogue
    from cosim.design.limits import best_design, refusal
    from cosim.design.options import pose
    from cosim.scenario.kinds import kind_of
    from cosim.scenario.layers import apply_overrides, read_layers
    from cosim.scenario.validation import blame

    if kind_of(source) == "catalogue":
        catalogue = check_catalogue(apply_overrides(read_layers(source), overrides))
        count = len(catalogue.technologies)
        typer.echo(f"{source} is valid: {len(catalogue.fuels)} fuels and {count} technologies.")
        return
    brief = _load(source, overrides)
    with blame(brief.document):
        problem = pose(brief)
        if best_design(problem, "cost_per_year", brief.household.require) is None:
            raise refusal(problem)
    count = sum(bool(option.name) for row in problem.decisions.values() for option in row)
    typer.echo(f"{printable(brief.name)} is valid: a household with {count} options.")


def _load(source: str, overrides: list[str]) -> "Brief":
    from cosim.design.files import load_brief

    brief = load_brief(source, overrides)
    warn(*brief.warnings)
    return brief


def _check_free(folder: Path, force: bool) -> None:
    check_free(folder, force=True)
    for name in (_RESULT_NAME, _SCENARIO_NAME, _RUN_NAME, REPORT_NAME):
        if not force and os.path.lexists(folder / name):
            raise InputError(
                f"{folder} already holds {name}. Choose another, or add --force to replace it."
            )


def _interview(file: Path, force: bool) -> str:
    from cosim.design.questions import interview

    refuse_existing(file, force)
    ended = False

    def ask(prompt: str) -> str:
        nonlocal ended
        try:
            return "" if ended else input(prompt)
        except EOFError:
            ended = True
            typer.echo("\nwarning: the answers ended; the rest are at their defaults", err=True)
            return ""

    typer.echo("Press Enter to take the answer in brackets.")
    text = interview(ask)
    with writing(file):
        file.write_text(text, "utf-8")
    typer.echo(f"Wrote {file}.")
    return str(file)


def _design(
    brief: "Brief", out: Path | None, choose: int | None, simulate: bool, report: bool
) -> None:
    from dataclasses import asdict

    from cosim.design.comparison import compare
    from cosim.design.result import as_json, describe, solve
    from cosim.design.scenario import export

    solution = solve(brief)
    problem, front = solution.problem, solution.front
    number = solution.knee if choose is None else choose
    if not 0 <= number < len(front):
        raise InputError(f"--choose cannot be {number}: choose from 0 to {len(front) - 1}.")
    scenario = export(problem, front[number])
    result = as_json(solution) | {"chosen": number, "scenario_notes": scenario.notes}
    folder = out or fresh_folder(brief.name)
    claim = Claim(folder)
    try:
        heading = f"Design {number}: {describe(problem, front[number])}."
        remove_run(folder / _RUN_NAME)  # it was of another design
        (folder / REPORT_NAME).unlink(missing_ok=True)
        replace_text(folder / _SCENARIO_NAME, scenario.text(heading))
        _write(folder, result)
        design_text.print_designs(result)
        design_text.print_choice(result)
        if simulate:
            rows = compare(problem, front[number], scenario.plant, _simulate(folder, report))
            result["simulation"] = [asdict(row) for row in rows]
            _write(folder, result)
            design_text.print_comparison(result)
    finally:
        claim.release()
    if not simulate:
        typer.echo(f"  Run it with `cosim run {folder / _SCENARIO_NAME}`, or add --simulate here.")
    typer.echo(f"Results are in {folder}")
    if report:
        report_on(folder / _RESULT_NAME)


def _simulate(folder: Path, report: bool) -> dict[str, Any]:
    from cosim.simulation import begin

    typer.echo()
    recorder = begin(folder / _SCENARIO_NAME, folder / _RUN_NAME, force=True)
    run_to_end(recorder, report=report)
    return recorder.summary()


def _write(folder: Path, result: dict[str, Any]) -> None:
    replace_text(folder / _RESULT_NAME, json.dumps(result, indent=2, allow_nan=False) + "\n")
