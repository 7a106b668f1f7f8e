"""`cosim design`, and how it prints `design.json`."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cosim.cli.options import ForceOption, NoReportOption, OutOption
from cosim.cli.report import report_on
from cosim.cli.run import run_to_end
from cosim.cli.terminal import warn
from cosim.disk import refuse_existing, replace_text, writing
from cosim.errors import InputError
from cosim.log.folder import REPORT_NAME, FolderLock, check_free, fresh_folder, remove_run
from cosim.log.text import printable

if TYPE_CHECKING:
    from cosim.design.inputs import DesignInputs

_RESULT_NAME = "design.json"
_SCENARIO_NAME = "scenario.yaml"
_RUN_NAME = "run"
_MOST_ROWS = 14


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
    from cosim.design.infeasibility import infeasibility_error
    from cosim.design.inputs import check_catalogue
    from cosim.design.milp import best_design
    from cosim.design.problem import build_problem
    from cosim.scenario.kinds import kind_of
    from cosim.scenario.layers import apply_overrides, read_layers
    from cosim.scenario.validation import blame

    if kind_of(source) == "catalogue":
        catalogue = check_catalogue(apply_overrides(read_layers(source), overrides))
        count = len(catalogue.technologies)
        typer.echo(f"{source} is valid: {len(catalogue.fuels)} fuels and {count} technologies.")
        return
    inputs = _load(source, overrides)
    with blame(inputs.document):
        problem = build_problem(inputs)
        if best_design(problem, "cost_per_year", inputs.household.require) is None:
            raise infeasibility_error(problem)
    count = sum(bool(option.name) for row in problem.decisions.values() for option in row)
    typer.echo(f"{printable(inputs.name)} is valid: a household with {count} options.")


def _load(source: str, overrides: list[str]) -> "DesignInputs":
    from cosim.design.inputs import load_inputs

    inputs = load_inputs(source, overrides)
    warn(*inputs.warnings)
    return inputs


def _check_free(folder: Path, force: bool) -> None:
    check_free(folder, force=True)
    for name in (_RESULT_NAME, _SCENARIO_NAME, _RUN_NAME, REPORT_NAME):
        if not force and os.path.lexists(folder / name):
            raise InputError(
                f"{folder} already holds {name}. Choose another, or add --force to replace it."
            )


def _interview(file: Path, force: bool) -> str:
    from cosim.design.questionnaire import interview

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
    inputs: "DesignInputs", out: Path | None, choose: int | None, simulate: bool, report: bool
) -> None:
    from dataclasses import asdict

    from cosim.design.comparison import compare
    from cosim.design.front import solve
    from cosim.design.result import as_json, describe
    from cosim.design.scenario import export

    solution = solve(inputs)
    problem = solution.problem
    front = solution.front
    number = solution.knee if choose is None else choose
    if not 0 <= number < len(front):
        raise InputError(f"--choose cannot be {number}: choose from 0 to {len(front) - 1}.")
    scenario = export(problem, front[number])
    result = as_json(solution) | {"chosen": number, "scenario_notes": scenario.notes}
    folder = out or fresh_folder(inputs.name)
    claim = FolderLock(folder)
    try:
        heading = f"Design {number}: {describe(problem, front[number])}."
        remove_run(folder / _RUN_NAME)  # it was of another design
        (folder / REPORT_NAME).unlink(missing_ok=True)
        replace_text(folder / _SCENARIO_NAME, scenario.text(heading))
        _write(folder, result)
        _print_designs(result)
        _print_choice(result)
        if simulate:
            rows = compare(problem, front[number], scenario.plant, _simulate(folder, report))
            result["simulation"] = [asdict(row) for row in rows]
            _write(folder, result)
            _print_comparison(result)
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


def _say(line: str = "") -> None:
    typer.echo(printable(line))


def _print_designs(result: dict[str, Any]) -> None:
    _say(f"{result['name']}: demand in kWh a year")
    for key, kwh in result["demand"].items():
        estimate = result["estimated_demand"].get(key, kwh)
        beside = f"  as given; the estimate is {estimate:,.0f}" if estimate != kwh else ""
        _say(f"  {_words(key.removesuffix('_kwh')):<14}{kwh:>7,.0f}{beside}")
    for service, mixes in result["services"].items():
        _print_service(service, mixes, result["currency"])
    _print_front(result)


def _words(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _print_service(service: str, mixes: dict[str, Any], currency: str) -> None:
    _say()
    _say(f"{_words(service)} alone, at least {mixes['required_share']:.0%} renewable")
    if mixes["limit"]:
        _say(f"  Only {mixes['highest_share']:.1%} can be reached: {mixes['limit']}.")
    for aim in ("least_energy", "least_cost"):
        mix = mixes[aim]
        parts = ", ".join(f"{name} {kwh:,.0f} kWh" for name, kwh in mix["delivered_kwh"].items())
        _say(
            f"  {_words(aim):<14}{mix['cost_per_year']:>6,.0f} {currency}"
            f"{mix['offsite_kwh']:>z7,.0f} kWh off-site  {parts}"
        )


def _print_front(result: dict[str, Any]) -> None:
    front = result["front"]
    currency = result["currency"]
    spread = {round(n * (len(front) - 1) / (_MOST_ROWS - 1)) for n in range(_MOST_ROWS)}
    shown = sorted(spread | {result["knee"], result["chosen"]})
    _say()
    _say(
        f"The front by {result['cost'].upper()}: {len(shown)} of its {len(front)} designs. "
        f"Nearly net zero (NNZ) is {result['nearly_net_zero_share']:.0%} renewable or more."
    )
    if result["resolution_kwh"] >= 1:
        _say(
            f"It goes in steps of {result['resolution_kwh']:,.0f} kWh or more: see resolution_kwh."
        )
    _say(f"  {'':<9}{currency + '/year':>9}{'Off-site kWh':>14}{'Renewable':>11}  NNZ  Make-up")
    for index in shown:
        _print_design(f"{index:>3} {'knee' if front[index]['knee'] else ''}", front[index])
    _say("The highest renewable share:")
    _print_design("", result["highest_share"])


def _print_design(label: str, design: dict[str, Any]) -> None:
    _say(
        f"  {label:<9}{design['cost_per_year']:>9,.0f}{design['offsite_kwh']:>z14,.0f}"
        f"{design['renewable_share']:>11.1%}  {'yes' if design['nearly_net_zero'] else 'no':<5}"
        f"{design['summary']}"
    )


def _print_choice(result: dict[str, Any]) -> None:
    _say()
    _say(f"Design {result['chosen']} as a scenario")
    for note in result["scenario_notes"]:
        _say(f"  {note}")


def _print_comparison(result: dict[str, Any]) -> None:
    _say()
    _say(f"  {'':<30}{'Estimated':>10}{'Simulated':>11}")
    for row in result["simulation"]:
        style = ".1%" if row["key"] == "renewable_share" else ",.0f"
        label = row["label"] + (f", {result['currency']}" if row["key"] == "bill" else "")
        _say(f"  {label:<30}{row['estimated']:>10{style}}{row['simulated']:>11{style}}")
