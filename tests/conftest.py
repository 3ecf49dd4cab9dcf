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


@pytest.fixture(scope="session")
def long_sweep(client, tmp_path_factory):
    """A sweep that lasts long enough to disturb, and the store of an undisturbed run."""
    folder = tmp_path_factory.mktemp("undisturbed")
    (folder / "long.toml").write_text(LONG)
    ta.run_sweep(folder / "long.toml", folder / "long.zarr", client)
    return folder / "long.toml", folder / "long.zarr"


@pytest.fixture
def spawn(tmp_path):
    started, numbers = [], itertools.count()

    def start(*arguments, **options):
        started.append(Background(tmp_path / f"process-{next(numbers)}.log", *arguments, **options))
        return started[-1]

    yield start
    for process in started:
        process.end()
