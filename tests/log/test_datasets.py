"""A reader whom a run overtakes, at moments that the test chooses."""

import sys
from contextlib import nullcontext

import h5py
import numpy as np
import pytest

import cosim
from cosim.log.file import LogFile
from support.logs import small, spoil_indexes

DAYS = 90  # enough for HDF5's indexes to grow


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return cosim.run(small({"time.days": DAYS}), tmp_path_factory.mktemp("whole"))


def after_each_opening(monkeypatch, action):
    opening = h5py.File.__init__

    def open_and_act(self, name, *mode, **options):
        try:
            opening(self, name, *mode, **options)
        finally:
            if mode:  # without one, h5py only wraps a file that is open
                action()

    monkeypatch.setattr(h5py.File, "__init__", open_and_act)


def assert_holds_a_beginning(log, whole):
    assert log.summary()["steps"] == log.steps
    rows = np.vstack([log.rows(commit) for commit in range(log.count)])
    np.testing.assert_array_equal(rows, whole.signals[: log.steps])


@pytest.mark.parametrize("beside", [nullcontext, h5py.File], ids=["alone", "beside h5py"])
def test_a_day_is_committed_whenever_the_log_is_opened(tmp_path, monkeypatch, whole, beside):
    with cosim.Simulation(small({"time.days": DAYS}), tmp_path) as simulation:
        simulation.advance(24)
        with beside(tmp_path / "run.h5"):
            after_each_opening(monkeypatch, lambda: simulation.advance(24))
            steps = 0
            while steps < 24 * (DAYS - 15):
                with LogFile(tmp_path) as log:
                    assert log.steps > steps
                    assert_holds_a_beginning(log, whole)
                    steps = log.steps
            monkeypatch.undo()


def test_an_open_log_keeps_to_its_commits_while_the_run_goes_on(tmp_path, whole):
    with cosim.Simulation(small({"time.days": DAYS}), tmp_path) as simulation:
        simulation.advance(24 * 10)
        with LogFile(tmp_path) as log:
            simulation.advance(24 * (DAYS - 10))
            assert log.count == 10
            assert_holds_a_beginning(log, whole)


def test_a_file_that_grows_while_it_is_opened_is_not_truncated(tmp_path, monkeypatch, whole):
    sound, path = whole.path.read_bytes(), tmp_path / "run.h5"
    path.write_bytes(sound[:-1000])
    after_each_opening(monkeypatch, lambda: path.write_bytes(sound))
    assert cosim.open(path).complete


def test_an_index_that_is_caught_half_written_is_read_again(tmp_path, monkeypatch, whole):
    sound, path = whole.path.read_bytes(), tmp_path / "run.h5"
    path.write_bytes(sound)
    with LogFile(path) as log:
        spoil_indexes(path)
        after_each_opening(monkeypatch, lambda: path.write_bytes(sound))
        assert log.complete
        assert_holds_a_beginning(log, whole)


@pytest.mark.skipif(sys.platform == "win32", reason="cannot replace a file that is open")
def test_reading_again_never_reaches_a_log_that_took_its_place(tmp_path, whole):
    path = tmp_path / "run.h5"
    path.write_bytes(whole.path.read_bytes())
    with LogFile(path) as log:
        spoil_indexes(path)
        cosim.run(small({"models.store.gain": 2}), tmp_path, force=True)
        with pytest.raises(cosim.InputError, match="damaged"):
            log.rows(0)
