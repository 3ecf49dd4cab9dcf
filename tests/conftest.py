import itertools
import os
import tomllib

import dask.config
import filelock
import pytest
from distributed import Client, LocalCluster

import chromium
import treealign as ta
from support import ROOT, Background

GRID = """
[alignment]
n = [60, 260]
lam = [1.5, 2.5]
s = [0.6, 0.75, 0.9]
depth = 12
seeds = {seeds}
[tree]
lam = 1.5
s = [0.7, 0.8]
depth = 8
samples = {samples}
"""
HELD = """
[alignment]
n = [30, 200]
lam = [1.5, 2.5]
s = [0.6, 0.9]
depth = 4
seeds = 3
weights = "holding:law"
[tree]
lam = 1.5
s = [0.7, 0.8]
depth = 8
samples = 300
"""
QUIET = {  # the shared cluster is mostly idle, and should then cost nothing
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "5s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


def pytest_configure():
    """The processes that tests start can import their helpers."""
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (str(ROOT / "tests"), os.getenv("PYTHONPATH"))))


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run the tests that CI has no time for")


def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.get_closest_marker("thorough") and not config.getoption("thorough"):
            item.add_marker(pytest.mark.skip(reason="run it with --thorough"))
        if {"client", "spawn"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def client():
    addresses = {
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
        "host": "127.0.0.1",
    }
    with dask.config.set(QUIET):
        cluster = LocalCluster(n_workers=2, threads_per_worker=1, **addresses)
    with cluster, Client(cluster, set_as_default=False) as it:
        yield it


@pytest.fixture(scope="session")
def finished(client, tmp_path_factory):
    """A sweep's file and its store, made once for all of xdist's processes. Tests must not change them."""
    base = tmp_path_factory.getbasetemp()
    folder = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def finish(name, text):
        spec, store = folder / f"{name}.toml", folder / f"{name}.zarr"
        with filelock.FileLock(folder / f"{name}.lock"):
            if not spec.exists():
                ta.run_sweep(tomllib.loads(text), store, client)
                spec.write_text(text)
        return spec, store

    return finish


@pytest.fixture(scope="session")
def long_sweep(finished):
    """A sweep that saves results many times, and the store of an undisturbed run."""
    return finished("long", GRID.format(seeds=10, samples=2000))


@pytest.fixture(scope="session")
def short_sweep(finished):
    """The same grid, with 24 runs."""
    return finished("short", GRID.format(seeds=2, samples=300))


@pytest.fixture(scope="session")
def held_sweep(finished):
    """A sweep whose last runs wait for `hold`, and the store of an undisturbed run."""
    return finished("held", HELD)


@pytest.fixture
def hold(held_sweep, tmp_path, monkeypatch):
    """Until this file is removed, workers that the test starts cannot finish the held sweep."""
    (tmp_path / "hold").touch()
    monkeypatch.setenv("TREEALIGN_TEST_HOLD", str(tmp_path / "hold"))
    return tmp_path / "hold"


@pytest.fixture
def page():
    """In a real browser. An error in it, or a request to the network, fails the test."""
    with chromium.running() as browser, chromium.watched_page(browser) as page:
        yield page


@pytest.fixture
def spawn(tmp_path):
    started, numbers = [], itertools.count()

    def start(*arguments, **options):
        started.append(Background(tmp_path / f"process-{next(numbers)}.log", *arguments, **options))
        return started[-1]

    yield start
    for process in started:
        process.end()
