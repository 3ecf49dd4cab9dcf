import itertools

import pytest
from distributed import Client, LocalCluster

import treealign as ta
from support import Background

LONG = """
[alignment]
n = [60, 260]
lam = [1.5, 2.5]
s = [0.6, 0.75, 0.9]
depth = 12
seeds = 36
[tree]
lam = 1.5
s = [0.7, 0.8]
depth = 8
samples = 8000
"""


@pytest.fixture(scope="session")
def client():
    addresses = {
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
        "host": "127.0.0.1",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **addresses) as cluster,
        Client(cluster, set_as_default=False) as it,
    ):
        yield it


def finished(name, text, client, folder):
    (folder / f"{name}.toml").write_text(text)
    ta.run_sweep(folder / f"{name}.toml", folder / f"{name}.zarr", client)
    return folder / f"{name}.toml", folder / f"{name}.zarr"


@pytest.fixture(scope="session")
def long_sweep(client, tmp_path_factory):
    """A sweep that lasts long enough to disturb, and the store of an undisturbed run."""
    return finished("long", LONG, client, tmp_path_factory.mktemp("long"))


@pytest.fixture(scope="session")
def short_sweep(client, tmp_path_factory):
    """The same grid, with 24 runs."""
    text = LONG.replace("seeds = 36", "seeds = 2").replace("samples = 8000", "samples = 300")
    return finished("short", text, client, tmp_path_factory.mktemp("short"))


@pytest.fixture
def spawn(tmp_path):
    started, numbers = [], itertools.count()

    def start(*arguments, **options):
        started.append(Background(tmp_path / f"process-{next(numbers)}.log", *arguments, **options))
        return started[-1]

    yield start
    for process in started:
        process.end()
