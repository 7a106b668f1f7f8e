"""`cosim list`, `init`, `check` and `schema`."""

import inspect
import re
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import ForceOption, ScenarioArgument, SetOption
from cosim.cli.terminal import note, warn
from cosim.disk import refuse_existing, writing
from cosim.errors import InputError, suggest

_FMU_EXAMPLE = "house-fmu"  # a folder, since the FMU has to be built first
_COMMANDS = {
    "scenario": "run {}",
    "sweep": "sweep {}",
    "sizing": "size {}",
    "household": "design {}",
    "catalogue": "design HOUSEHOLD --set catalogue.file={}",
}


def list_all() -> None:
    """List the bundled scenarios, studies and households, and the types of models and agents."""
    from cosim.scenario import plugins
    from cosim.scenario.kinds import kind_of
    from cosim.scenario.layers import bundled

    sections: dict[str, dict[str, str | None]] = {kind: {} for kind in _COMMANDS}
    for name, path in bundled().items():
        sections[kind_of(path)][name] = path.read_text("utf-8").lstrip("# ")
    sections["model"] = {n: inspect.getdoc(plugins.model_class(n)) for n in plugins.model_names()}
    sections["agent"] = {n: inspect.getdoc(plugins.agent_class(n)) for n in plugins.agent_names()}
    for kind, entries in sections.items():
        typer.echo(f"{kind.capitalize()}s")
        for name, text in entries.items():
            typer.echo(f"  {name:<21} {(text or ' ').splitlines()[0]}")


def init(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A name from `cosim list`.")],
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="Where to write; by default NAME.yaml.")
    ] = None,
    force: ForceOption = False,
) -> None:
    """Write a commented copy of a bundled scenario, study or household to edit."""
    from cosim.scenario.kinds import kind_of
    from cosim.scenario.layers import bundled

    if name == _FMU_EXAMPLE:
        _init_fmu_example(bundled()["house"].with_name(name), file or Path(name), force)
        return
    names = bundled()
    file = file or Path(f"{name}.yaml")
    if name not in names:
        raise InputError(
            f"no scenario called '{name}' is bundled. {suggest(name, [*names, _FMU_EXAMPLE])}"
        )
    text = names[name].read_text("utf-8")
    sources = (names[name].with_name(n) for n in re.findall(r"\bfile: ([\w-]+\.csv)", text))
    tables = {file.with_name(s.name): s.read_bytes() for s in sources if s.is_file()}
    edited = [t for t, content in tables.items() if t.is_file() and t.read_bytes() != content]
    for taken in (file, *edited):
        refuse_existing(taken, force)
    with writing(file):
        file.write_text(text, "utf-8")
        for table, content in tables.items():
            table.write_bytes(content)
    command = _COMMANDS[kind_of(names[name])].format(file)
    typer.echo(f"Wrote {file}. Edit it, then: cosim {command}")


def _init_fmu_example(source: Path, folder: Path, force: bool) -> None:
    files = [source / name for name in ("house.py", "source.yaml", "scenario.yaml")]
    for file in files:
        refuse_existing(folder / file.name, force)
    for file in files:
        with writing(folder / file.name):
            (folder / file.name).write_bytes(file.read_bytes())
    typer.echo(
        f"Wrote {folder}. To build its FMU and run it:\n"
        f"  cosim fmu export {folder / 'source.yaml'} house --out {folder / 'house.fmu'}\n"
        f"  cosim run {folder / 'scenario.yaml'}"
    )


def check(scenario: ScenarioArgument, overrides: SetOption = None) -> None:
    """Validate a scenario with its files and wiring, a study or a household, and run nothing."""
    from cosim.cli import design, studies
    from cosim.scenario.kinds import kind_of

    if (kind := kind_of(scenario)) != "scenario":
        checks = {"sweep": studies.check_sweep, "sizing": studies.check_sizing}
        checks.get(kind, design.check)(scenario, overrides or [])
    else:
        _check_scenario(scenario, overrides or [])


def _check_scenario(scenario: str, overrides: list[str]) -> None:
    from cosim.analysis.design_load import design_figures
    from cosim.cli.summary import print_ratings
    from cosim.inputs.notes import split_notes
    from cosim.inputs.weather.feed import WeatherFeed
    from cosim.report.house import place_text
    from cosim.scenario.assembly import assemble, read_boundary_conditions
    from cosim.scenario.scenario import load

    loaded = load(scenario, overrides)
    with closing(assemble(loaded, read_boundary_conditions(loaded))) as engine:
        warnings, notes = split_notes(engine.warnings)
        warn(*warnings)
        period = engine.boundary.period
        typer.echo(
            f"{loaded.name} is valid: {len(loaded.models)} models and {len(loaded.agents)} "
            f"agents, {period.steps:,} steps from {period.label(period.start)}."
        )
        site = engine.boundary.site
        place = ""
        if isinstance(weather := engine.boundary.feeds.get("weather"), WeatherFeed):
            place = place_text(weather.station, site.latitude, site.longitude)
        figures = design_figures(engine.descriptions, site.mean_temperature_c)
        print_ratings(place, figures, engine.descriptions)
        note(*notes)


def schema() -> None:
    """Print the JSON Schema of scenarios, with the installed plug-ins, for an editor."""
    from cosim.scenario.schema import schema_text

    typer.echo(schema_text(), nl=False)
