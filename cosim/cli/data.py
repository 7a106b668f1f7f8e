"""`cosim data`: see how an input file is read, and fetch weather."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from cosim.cli.options import ForceOption
from cosim.cli.terminal import warn
from cosim.disk import refuse_existing
from cosim.errors import InputError
from cosim.log.text import printable

if TYPE_CHECKING:
    from cosim.settings import Settings

app = typer.Typer(
    help="Inspect input files, and fetch weather.", no_args_is_help=True, rich_markup_mode=None
)

_NORTH = typer.Option("--latitude", "--lat", help="Degrees north.")
_EAST = typer.Option("--longitude", "--lon", help="Degrees east.")
_SET = typer.Option(
    "--set", metavar="KEY=VALUE", help="Any key that a scenario takes beside `file`."
)

S = TypeVar("S", bound="Settings")


class Kind(StrEnum):
    WEATHER = "weather"
    PRICE = "price"
    CO2 = "co2"
    LOAD = "load"


@app.command()
def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A weather file, or a table as CSV or xlsx.")
    ],
    kind: Annotated[Kind, typer.Option(help="What the file holds.", case_sensitive=False)],
    column: Annotated[str | None, typer.Option(help="Heading of the values to read.")] = None,
    unit: Annotated[str | None, typer.Option(help="Their unit, such as EUR/MWh.")] = None,
    timezone: Annotated[str | None, typer.Option(help="Clock of times without offset.")] = None,
    latitude: Annotated[float | None, _NORTH] = None,
    longitude: Annotated[float | None, _EAST] = None,
    changes: Annotated[list[str] | None, _SET] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Say how a file is read, and what is repaired or assumed."""
    if kind is Kind.WEATHER and (column or unit):
        raise InputError(
            "--column and --unit are for a file with one series. A weather table names its "
            "quantities and their units in its headings, such as 'temperature (°C)'."
        )
    flags = {"file": str(file), "column": column, "unit": unit, "timezone": timezone}
    given = {key: value for key, value in flags.items() if value is not None}
    try:
        if kind is Kind.WEATHER:
            facts = _inspect_weather(given, changes or [], latitude, longitude)
        else:
            facts = _inspect_series(given, changes or [], kind)
    except InputError as error:
        if not error.key or f"'{(key := error.key[0])}'" not in str(error):
            raise
        flag = f"--{key}" if key in flags else f"--set {key}=VALUE"
        raise InputError(f"{error} On this command, that is {flag}.") from error
    if as_json:
        typer.echo(json.dumps(facts, indent=2))
    else:
        _show(facts)


@app.command()
def fetch(
    latitude: Annotated[float, _NORTH],
    longitude: Annotated[float, _EAST],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The JSON file to write.")
    ] = None,
    force: ForceOption = False,
    url: Annotated[str | None, typer.Option(help="Base address of another PVGIS server.")] = None,
) -> None:
    """Download a typical year of weather from PVGIS."""
    _check_coordinates(latitude, longitude)
    out = out or Path(f"pvgis_{latitude:.3f}_{longitude:.3f}.json")
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"--out {out}: name a file in a folder that exists.")
    refuse_existing(out, force)
    from cosim.inputs.weather.fetch import fetch_typical_year

    fetch_typical_year(latitude, longitude, out, url)
    _show(_inspect_weather({"file": str(out)}, [], None, None))
    typer.echo(f"Saved. Try: cosim run house --set weather.file={printable(str(out))}")


def _check_coordinates(latitude: float | None, longitude: float | None) -> None:
    for flag, degrees, limit in (("--latitude", latitude, 90), ("--longitude", longitude, 180)):
        if degrees is not None and not abs(degrees) <= limit:
            raise InputError(f"{flag} {degrees:g}: give degrees from -{limit} to {limit}.")


def settings_from(kind: type[S], given: dict[str, str], changes: list[str]) -> S:
    from cosim.scenario.document import Document
    from cosim.scenario.layers import apply_overrides
    from cosim.scenario.validation import validate

    document = apply_overrides(Document(given, {(key,): f"--{key}" for key in given}), changes)
    return validate(kind, document.data, document)


def _inspect_series(given: dict[str, str], changes: list[str], kind: Kind) -> dict[str, Any]:
    from cosim.inputs.tables.describe import describe
    from cosim.inputs.tables.settings import LoadFile, SeriesFile

    if kind is Kind.LOAD:
        return describe(settings_from(LoadFile, given, changes), "load")
    return describe(
        settings_from(SeriesFile, given, changes), "co2" if kind is Kind.CO2 else "price"
    )


def _inspect_weather(
    given: dict[str, str], changes: list[str], latitude: float | None, longitude: float | None
) -> dict[str, Any]:
    from cosim.inputs.weather.describe import inspect_weather
    from cosim.inputs.weather.settings import SiteSettings, WeatherSettings

    _check_coordinates(latitude, longitude)
    site = SiteSettings(latitude=latitude, longitude=longitude)
    return inspect_weather(settings_from(WeatherSettings, given, changes), site)


def _show(facts: dict[str, Any]) -> None:
    width = max(map(len, facts))
    for key, value in facts.items():
        if key != "warnings":
            text = f"{value:.6g}" if isinstance(value, float) else str(value)
            typer.echo(f"{key:<{width}}  {printable(text)}")
    warn(*facts["warnings"])
