"""The code of an earlier commit, run with this environment's libraries and without an install."""

import io
import os
import subprocess
import sys
import tomllib
import zipfile
from dataclasses import dataclass
from pathlib import Path
from shutil import copytree
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]

_WHERE_FROM = """
import importlib, importlib.metadata, sys
for name in sys.argv[1:]:
    print(importlib.import_module(name).__file__)
print(importlib.metadata.distribution("zeb-cosim").locate_file(""))
"""


class MissingCommit(Exception):
    """There is no git, or the checkout's history lacks the commit."""


@dataclass(frozen=True)
class Commit:
    """A commit that `unpack` has laid out.

    Attributes:
        folder: Holds the commit's files, its package, and the cache of its runs.
    """

    folder: Path

    @property
    def source(self) -> Path:
        """The commit's files, as in a checkout."""
        return self.folder / "source"

    @property
    def site(self) -> Path:
        """The package and its metadata, as an install would lay them out."""
        return self.folder / "site"

    @property
    def pyproject(self) -> dict[str, Any]:
        """The content of the commit's pyproject.toml."""
        return tomllib.loads((self.source / "pyproject.toml").read_text("utf-8"))

    @property
    def environment(self) -> dict[str, str]:
        """The variables under which `python -P` takes `cosim` from this commit."""
        inherited = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
        cache = self.folder / "cache"
        return inherited | {"PYTHONPATH": str(self.site), "XDG_CACHE_HOME": str(cache)}

    def python(self, *arguments: object) -> str:
        """Run Python on this commit's code.

        Args:
            arguments: Those of the `python` command.

        Returns:
            What it printed.

        Raises:
            RuntimeError: It failed.
        """
        command = [sys.executable, "-P", *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"the code in {self.site} failed:\n{done.stderr}")
        return done.stdout


def unpack(revision: str, folder: Path) -> Commit:
    """Lay out a commit of this checkout, and check that its code is the one that runs.

    Args:
        revision: A hash, a tag or any other name that git knows.
        folder: An empty or new folder.

    Returns:
        The commit, ready to run.

    Raises:
        MissingCommit: Git cannot give it.
        RuntimeError: Python takes a part of `cosim` from elsewhere, such as an editable install.
    """
    commit = Commit(folder.resolve())
    with zipfile.ZipFile(io.BytesIO(_archive(revision))) as archive:
        archive.extractall(commit.source)
    packages = commit.pyproject["tool"]["setuptools"]["package-dir"]
    for package, source in sorted(packages.items()):
        copytree(commit.source / source, commit.site.joinpath(*package.split(".")))
    _write_metadata(commit.pyproject["project"], commit.site)
    for origin in commit.python("-c", _WHERE_FROM, *packages).splitlines():
        if not Path(origin).is_relative_to(commit.site):
            raise RuntimeError(f"{revision} would run with {origin}, which is not its own.")
    return commit


def _archive(revision: str) -> bytes:
    command = ["git", "-C", str(CHECKOUT), "archive", "--format=zip", "-0", revision]
    try:
        done = subprocess.run(command, capture_output=True)
    except FileNotFoundError:
        raise MissingCommit(f"needs git, to read the commit {revision}") from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip()
        raise MissingCommit(f"needs a clone whose history has the commit {revision} ({cause})")
    return done.stdout


def _write_metadata(project: dict[str, Any], site: Path) -> None:
    """The version and the entry points, which hide those of the installed release."""
    folder = site / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    folder.mkdir()
    metadata = f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: {project['version']}\n"
    (folder / "METADATA").write_text(metadata, "utf-8")
    lines = []
    for group, points in project["entry-points"].items():
        lines.append(f"[{group}]")
        lines.extend(f"{name} = {target}" for name, target in points.items())
    (folder / "entry_points.txt").write_text("\n".join(lines), "utf-8")
