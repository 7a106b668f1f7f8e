"""`cosim indicators`: a run's indicators by month or by year."""

from typing import Annotated

import typer

from cosim.cli.options import RunArgument
from cosim.cli.terminal import warn, warn_if_incomplete
from cosim.log.text import printable


def indicators(
    run: RunArgument,
    by: Annotated[str, typer.Option(metavar="month|year|run", help="The periods.")] = "year",
    warm_up: Annotated[
        str | None,
        typer.Option(metavar="LENGTH", help="Leave out the start, such as 7d. By default as run."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, by period.")] = False,
) -> None:
    """Show a run's indicators, computed from its log."""
    import json

    from cosim.analysis.runs import read_indicators
    from cosim.log.file import LogFile

    with LogFile(run) as log:
        counted = read_indicators(log, log.count, warm_up)
        table = counted.table(by)
        if counted.appraisal:
            warn(
                *dict.fromkeys(w for row in table.values() for w in counted.appraisal.warnings(row))
            )
        warn_if_incomplete(log)
        if log.summary().get("weather_synthetic"):
            warn("the weather is synthetic.")
    if as_json:
        typer.echo(json.dumps(table, indent=2))
    else:
        typer.echo("\n".join(_lines(table)) if table else "No step has been counted yet.")


def _lines(table: dict[str, dict[str, float]]) -> list[str]:
    """A row for each indicator and a column for each period."""
    keys = sorted({key for figures in table.values() for key in figures})
    columns = [["", *map(printable, keys)]]
    largest = {key: max(abs(figures.get(key, 0)) for figures in table.values()) for key in keys}
    for name, figures in table.items():
        columns.append([printable(name), *(_cell(figures.get(key), largest[key]) for key in keys)])
    widths = [max(map(len, column)) for column in columns]
    return [
        "  ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for label, *cells in zip(*columns, strict=True)
    ]


def _cell(value: float | None, largest: float) -> str:
    if value is None:
        return "-"
    if isinstance(value, int) or largest >= 1000:
        return f"{value:z,.0f}"
    return f"{value:z.{1 if largest >= 100 else 2 if largest > 1 else 3}f}"
