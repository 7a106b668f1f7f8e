"""On a real scheduler and real workers, all on loopback."""

import json
import os
import socket
import subprocess
import sys

import pytest

import cosim
from support.studies import wait_until

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self):
        file = self.folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self):
        return self._dask("worker", self.address, "--nthreads", "1", "--no-nanny")

    def _dask(self, *words):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *LOOPBACK],
            cwd=self.folder,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)},
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def test_files_travel_and_lost_workers_and_schedulers_lose_no_case(desk, cluster, inline):
    extra = desk.folder / "ü kw.txt"
    extra.write_text("10")
    desk.write(
        "vary: {agents.fate.does: [wait, raise], models.load.kw: [1, 2, 3]}",
        base="{extends: toy.yaml, models: {load: {file: ü kw.txt}}}",
    )
    workers = {worker.pid: worker for worker in (cluster.add_worker(), cluster.add_worker())}
    with desk.launch("--scheduler", cluster.address, "--logs") as sweep:
        wait_until(lambda: sweep.poll() or len({parent for _, parent, _ in desk.runs()}) == 2)
        assert sweep.returncode is None, sweep.stderr.read()
        extra.unlink()  # from here on, the workers have only what was sent
        workers[int(desk.runs()[0][1])].kill()
        desk.release()
        assert sweep.wait(90) == 1
    assert desk.column("grid_import_kwh", float) == [264, 288, 312, None, None, None]
    assert "out of luck" in desk.column("error")[3]
    assert len(desk.runs()) == 7
    assert all(path.startswith(str(cluster.folder)) for *_, path in desk.runs())
    assert cosim.open(desk.out / desk.column("log")[2]).summary["grid_import_kwh"] == 312

    remote = desk.rows()
    extra.write_text("10")
    assert desk.run("--force", "--logs") == 1
    assert desk.rows() == remote

    desk.diary.unlink()
    desk.diary.with_suffix(".go").unlink()
    with desk.launch("--scheduler", cluster.address, "--force") as sweep:
        wait_until(desk.runs)
        cluster.scheduler.kill()
        said = sweep.communicate(timeout=90)[1].decode()
    assert sweep.returncode == 1
    assert "was lost" in said
    assert "Traceback" not in said, said
    assert desk.column("status")[:3] == ["pending"] * 3


def test_an_address_without_a_scheduler_is_refused(desk, monkeypatch, capsys):
    monkeypatch.setattr("cosim.studies.dask_pool._CONNECT_S", 0.3)
    desk.write("seeds: 1")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert desk.run("--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}") == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err
    assert not desk.out.exists()


def test_without_dask_the_message_names_the_extra(desk, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    desk.write("seeds: 1")
    assert desk.run("--scheduler", "unused") == 2
    assert "zeb-cosim[dask]" in capsys.readouterr().err
