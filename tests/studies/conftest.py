import pytest

from support.studies import Desk, InlinePool


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    yield desk
    desk.release()


@pytest.fixture
def inline(monkeypatch):
    monkeypatch.setattr("cosim.studies.local_pool.LocalPool", InlinePool)
