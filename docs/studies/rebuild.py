"""Rewrite the measured tables of a study's page, in place.

    python docs/studies/rebuild.py PAGE [--rerun] [--jobs N]

A table follows a line `<!-- table: NAME -->`. The function of that name in the page's module
under tables/ makes it, from results/*.csv or from short runs of its own.
"""

import argparse
import importlib
import re
import subprocess
import sys
from pathlib import Path
from types import ModuleType

HERE = Path(__file__).resolve().parent
PAGES = sorted(page.stem for page in HERE.glob("*.md"))
_REGENERATE = HERE.parents[1] / "results" / "regenerate.py"
_MARKED_TABLE = re.compile(r"^<!-- table: (\w+) -->\n(?:\|.*\n)*", re.MULTILINE)


def tables_of(page: str) -> ModuleType:
    """The module that has the page's `SWEEPS`, and a function for each of its tables."""
    return importlib.import_module(f"tables.{page.replace('-', '_')}")


def rebuilt(page: str) -> str:
    """The page's text, with each marked table made anew."""

    def table(marker: re.Match[str]) -> str:
        heading, *rows = getattr(tables_of(page), marker[1])()
        lines = [f"| {' | '.join(row)} |".replace("|  |", "| |") for row in (heading, *rows)]
        lines.insert(1, "|---" * len(heading) + "|")
        return "\n".join([f"<!-- table: {marker[1]} -->", *lines, ""])

    return _MARKED_TABLE.sub(table, (HERE / f"{page}.md").read_text("utf-8"))


def main() -> int:
    parser = argparse.ArgumentParser(description="Rewrite the measured tables of a study's page.")
    parser.add_argument("page", choices=PAGES)
    parser.add_argument("--rerun", action="store_true", help="run its sweeps again first")
    parser.add_argument("--jobs", metavar="N", help="processes for those; by default one a core")
    arguments = parser.parse_args()
    jobs = ["--jobs", arguments.jobs] if arguments.jobs else []
    for sweep in tables_of(arguments.page).SWEEPS if arguments.rerun else ():
        command = [sys.executable, str(_REGENERATE), sweep, "--force", "--no-report", *jobs]
        if status := subprocess.run(command, check=False).returncode:
            return status
    text = rebuilt(arguments.page)
    (HERE / f"{arguments.page}.md").write_text(text, "utf-8", newline="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
