"""The two promises: what a release stored still opens, and what ran on it still runs.

Each release is taken from the history and writes its results afresh. A later release may correct
the physics, so no test here asks for an old release's numbers: benchmarks/same_as.py does that.
"""

import os
import pickle
import shutil
from pathlib import Path

import locket
import pytest
from commit import Commit, MissingCommit, unpack

# Each release, and its commit.
RELEASES = {
    "0.2.0": "5ba7dd5f9c382286d508b27c7c6e2a48755b620d",
}


@pytest.fixture(scope="session", params=RELEASES)
def version(request):
    return request.param


@pytest.fixture(scope="session")
def build_once(version, tmp_path_factory):
    """Gives the folder of a name, which the first of xdist's workers to ask for it fills."""
    base = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        base = base.parent

    def build(name, fill):
        folder = base / f"{name}-{version}"
        with locket.lock_file(f"{folder}.lock"):
            if not (folder / "built").exists():
                shutil.rmtree(folder, ignore_errors=True)  # another worker's failed attempt
                folder.mkdir()
                fill(folder)
                (folder / "built").touch()
        return folder

    return build


@pytest.fixture(scope="session")
def release(version, build_once):
    try:
        return Commit(build_once("release", lambda folder: unpack(RELEASES[version], folder)))
    except MissingCommit as missing:
        pytest.skip(str(missing))


@pytest.fixture(scope="session")
def originals(release, build_once):
    """The folder of all that the release wrote. No test may change it."""
    script = Path(__file__).with_name("write_results.py")
    return build_once("results", lambda folder: release.python(script, folder, release.source))


@pytest.fixture
def stored(originals, tmp_path, monkeypatch):
    """Copies one of the release's result folders into the working folder."""
    monkeypatch.chdir(tmp_path)
    return lambda name: Path(shutil.copytree(originals / name, name))


@pytest.fixture(scope="session")
def as_read(originals):
    """What the release itself read from each of its logs."""
    return pickle.loads((originals / "as_read.pickle").read_bytes())
