""".ci/run fails where a test skips that could have run.

The real script and the real conftest.py run one sample test, with stand-ins for the other steps.
"""

import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs bash")

READS = "from support import shared\ndef test(): assert shared('data/a.csv').read_text() == '1'"
MISSPELT = READS.replace("a.csv", "b.csv")
AT_IMPORT = "import pytest\npytest.importorskip('no_such_package')"
BY_MARK = "import pytest\n@pytest.mark.skipif(True, reason='no data')\ndef test(): pass"
EXPECTED_TO_FAIL = "import pytest\n@pytest.mark.xfail\ndef test(): assert False"
STAND_INS = {
    ".ci/wheel": "true",
    "bin/chromium": "true",
    "bin/make": f'[ "$1" != test ] || "{sys.executable}" -m pytest -q -o pythonpath=tests tests',
}


def run_ci(folder, sample, has_shared):
    project = folder / "project"
    for name in (".ci", "bin", "tests/support"):
        (project / name).mkdir(parents=True)
    for name in (
        ".ci/run",
        "tests/conftest.py",
        "tests/support/__init__.py",
        "tests/support/skips.py",
    ):
        shutil.copy(ROOT / name, project / name)
    for name, line in STAND_INS.items():
        (project / name).write_text(f"#!/bin/sh\n{line}\n")
        (project / name).chmod(0o755)
    (project / "tests/test_sample.py").write_text(sample)
    if has_shared:
        (folder / "shared/data").mkdir(parents=True)
        (folder / "shared/data/a.csv").write_text("1")
    path = f"{project / 'bin'}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = ["bash", project / ".ci/run"]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("sample", "has_shared", "outcome"),
    [(READS, True, "1 passed"), (READS, False, "1 skipped"), (EXPECTED_TO_FAIL, True, "1 xfailed")],
    ids=["with shared", "without shared", "xfail"],
)
def test_ci_passes(sample, has_shared, outcome, tmp_path):
    done = run_ci(tmp_path, sample, has_shared)
    assert done.returncode == 0, done.stdout + done.stderr
    assert outcome in done.stdout


@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        (MISSPELT, "needs ../shared/data/b.csv"),
        (AT_IMPORT, "no_such_package"),
        (BY_MARK, "no data"),
    ],
    ids=["misspelt", "at import", "by mark"],
)
def test_ci_fails_on_a_skip_and_gives_its_reason(sample, reason, tmp_path):
    done = run_ci(tmp_path, sample, has_shared=True)
    assert done.returncode != 0
    assert reason in done.stdout
    assert "allows only the skips" in done.stdout
