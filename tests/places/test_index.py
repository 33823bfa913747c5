"""With a tiny stand-in for the data, since the real index takes seconds to build."""

import logging
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from clsc_core.places import index, indexing


@pytest.fixture
def builds(monkeypatch, tmp_path):
    log = tmp_path / "builds"

    def fill(connection):
        with log.open("a") as file:
            file.write("+")
        connection.executescript("CREATE TABLE towns (name); INSERT INTO towns VALUES ('Lyon')")

    monkeypatch.setenv("CLSC_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(indexing, "fill", fill)
    return lambda: len(log.read_text())


def town(_=None):
    return index.with_index(lambda connection: connection.execute("SELECT name FROM towns").fetchone()[0])


def test_it_is_built_once_and_says_so(builds, caplog):
    with caplog.at_level(logging.WARNING):
        assert (town(), town(), builds()) == ("Lyon", "Lyon", 1)
    assert caplog.messages == [index.FIRST_USE]


@pytest.mark.parametrize("damage", [lambda whole: b"", lambda whole: whole[:100], lambda whole: b"x" * len(whole)])
def test_a_damaged_index_is_built_anew(builds, damage):
    town()
    index.index_file().write_bytes(damage(index.index_file().read_bytes()))
    assert (town(), town(), builds()) == ("Lyon", "Lyon", 2)


def test_it_works_without_a_cache(builds, tmp_path, caplog):
    (tmp_path / "cache").write_text("A file stands where the folder should be.")
    assert (town(), town(), builds()) == ("Lyon", "Lyon", 1)
    assert "CLSC_CACHE" in caplog.text


def test_an_interrupted_build_leaves_no_index(builds, monkeypatch):
    def fail(connection):
        connection.execute("CREATE TABLE towns (name)")
        raise KeyboardInterrupt

    monkeypatch.setattr(indexing, "fill", fail)
    with pytest.raises(KeyboardInterrupt):
        town()
    assert not list(index.index_file().parent.glob("places-*"))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_processes_share_one_build(builds):
    with ProcessPoolExecutor(3, get_context("fork")) as pool:
        assert list(pool.map(town, range(3))) == ["Lyon"] * 3
    assert builds() == 1
