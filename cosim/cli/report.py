"""`cosim report` and `cosim compare`, and the report with which other commands end."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cosim.cli.options import ForceOption
from cosim.cli.terminal import warn
from cosim.errors import InputError
from cosim.log.text import printable

if TYPE_CHECKING:
    from cosim.report.page import Page, Table


def report(
    result: Annotated[
        Path,
        typer.Argument(metavar="RUN", help="The folder of a run or a study, or a run.h5."),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default report.html in that folder.")
    ] = None,
    force: ForceOption = False,
) -> None:
    """Write the HTML report of a run, a sweep, a sizing or a design."""
    from cosim.report.page import is_report
    from cosim.report.results import home_of, page_of, source_of, target_of

    source = source_of(result)
    home = home_of(source)
    target = target_of(out, force) if out else target_of(home, force or is_report(home))
    publish(page_of(source), target)


def compare(
    runs: Annotated[
        list[Path], typer.Argument(metavar="RUN RUN...", help="Changes are against the first.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default report.html in a new folder in results/."),
    ] = None,
    force: ForceOption = False,
) -> None:
    """Put runs side by side, with their payback, here and in an HTML report."""
    from cosim.log.file import LogFile
    from cosim.log.folder import REPORT_NAME, fresh_folder
    from cosim.report.compare import Comparison, compare_page
    from cosim.report.results import target_of

    if len(runs) < 2:
        raise InputError(f"give two runs or more to compare. For one: cosim report {runs[0]}")
    target = target_of(out, force) if out else None
    with ExitStack() as stack:
        comparison = Comparison([stack.enter_context(LogFile(run)) for run in runs])
        page = compare_page(comparison)
        warn(*page.warnings)
        print_table(comparison.key_figures())
    first, *others = comparison.names
    for name, verdict in zip(others, comparison.verdicts, strict=True):
        typer.echo(printable(f"{name.text} against {first.text}: {verdict.text}"))
    publish(page, target or fresh_folder("compare") / REPORT_NAME)


def print_table(table: "Table") -> None:
    """With its first column to the left, and the others to the right."""
    if not table.rows:
        return
    rows = [
        [printable(cell.text.replace("\N{NO-BREAK SPACE}", " ")) for cell in row]
        for row in (table.head, *table.rows)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        typer.echo("  ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip())


def report_on(source: Path, err: bool = False) -> None:
    """After the work is safe on disk. A report that fails is a warning, and fails nothing else."""
    try:
        from cosim.report.page import write
        from cosim.report.results import home_of, page_of

        write(page_of(source), home_of(source))
    except Exception as error:
        warn(
            f"the results are safe, but there is no report ({error}). "
            f"To try again: cosim report {source.parent} --debug"
        )
    else:
        _tell(home_of(source), err)


def publish(page: "Page", target: Path) -> None:
    """Write a page, and say where it is."""
    from cosim.report.page import write

    try:
        write(page, target)
    except OSError as error:
        raise InputError(f"cannot write {target} ({error.strerror}). Give another --out.") from None
    _tell(target)


def _tell(path: Path, err: bool = False) -> None:
    typer.echo(f"Report: {os.path.abspath(path)}", err=err)
