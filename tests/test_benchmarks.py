"""The benchmarks are too slow for CI, but a rename must not break their imports unnoticed."""

import importlib

import pytest

from support import ROOT

SCRIPTS = sorted(path.stem for path in (ROOT / "benchmarks").glob("*.py"))


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_benchmark_imports(name):
    assert importlib.import_module(name).__doc__
