"""Real processes, disturbed. TREEALIGN_TEST_KILLS=50 makes the random kills thorough."""

import os
import random
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest

import treealign as ta
from support import BIN, assert_kept, assert_same_results, cli, free_port, runs_done, wait_for

LAWS = """
import os, numpy as np, treealign as ta

def sample(rng, count):
    values = rng.random((2, count))
    if "worker" in __import__("multiprocessing").current_process().name.lower() and count == {count}:
        if os.path.exists("raise"):
            raise ZeroDivisionError("bad luck")
        if os.path.exists("gorge"):
            hoard = [np.ones(10**7) for _ in range(150)]
            __import__("time").sleep(60)
    return values

law = ta.WeightLaw(lambda x, y: 0 * x * y, sample)
"""


@pytest.fixture
def begun(long_sweep, spawn, tmp_path):
    """Start the long sweep, and wait until some of it is saved."""

    def begin(*options):
        driver = spawn(
            "treealign", "sweep", long_sweep[0], "--out", tmp_path / "s.zarr", "--no-report", *options
        )
        wait_for(lambda: runs_done(tmp_path / "s.zarr"))
        return driver

    return begin


@pytest.fixture
def resumes(long_sweep, client, tmp_path):
    def check():
        assert 0 < runs_done(tmp_path / "s.zarr") < runs_done(long_sweep[1])
        before = ta.open_results(tmp_path / "s.zarr")
        ta.run_sweep(long_sweep[0], tmp_path / "s.zarr", client)
        assert_kept(before, tmp_path / "s.zarr")
        assert_same_results(long_sweep[1], tmp_path / "s.zarr")

    return check


def test_a_killed_worker_costs_nothing(begun, long_sweep, tmp_path):
    driver = begun()
    listening = [
        it.laddr.ip for member in driver.family() for it in member.net_connections() if it.status == "LISTEN"
    ]
    assert set(listening) == {"127.0.0.1"}
    next(it for it in driver.process.children() if "spawn_main" in " ".join(it.cmdline())).kill()
    driver.finish(0)
    assert_same_results(long_sweep[1], tmp_path / "s.zarr")


@pytest.mark.parametrize("how", ["Ctrl-C", "SIGTERM"])
def test_a_signal_saves_and_cleans_up(how, begun, resumes):
    driver = begun()
    os.killpg(driver.process.pid, signal.SIGINT) if how == "Ctrl-C" else driver.process.terminate()
    assert f"stopped by {how}. Finished work is saved; run the same command again" in driver.finish(1)
    wait_for(lambda: not driver.family(), 10)
    resumes()


def test_a_killed_scheduler_stops_the_driver(begun, resumes, spawn):
    port = free_port()
    scheduler = spawn(
        "dask", "scheduler", "--host", "127.0.0.1", "--port", port, "--dashboard-address", "127.0.0.1:0"
    )
    spawn(
        "dask",
        "worker",
        f"127.0.0.1:{port}",
        "--nthreads",
        1,
        "--host",
        "127.0.0.1",
        "--dashboard-address",
        "127.0.0.1:0",
    )
    driver = begun("--scheduler", f"tcp://127.0.0.1:{port}")
    scheduler.process.kill()
    assert "the scheduler was lost" in driver.finish(1)
    resumes()


def test_a_second_driver_is_refused_but_readers_are_not(begun, resumes, long_sweep, tmp_path):
    driver = begun("--workers", 1)
    workers = driver.process.children()
    for worker in workers:  # holds the sweep open for as long as the others need
        worker.suspend()
    assert (
        "in use by another sweep" in cli("sweep", long_sweep[0], "--out", tmp_path / "s.zarr", code=2).stderr
    )
    assert "running, or killed" in cli("status", tmp_path / "s.zarr").stdout
    for worker in workers:
        worker.resume()
    reading = ta.open_results(tmp_path / "s.zarr")["alignment"].overlap
    assert reading.equals(ta.open_results(long_sweep[1])["alignment"].overlap.where(reading.notnull()))
    for worker in workers:
        worker.suspend()
    assert ta.write_report(tmp_path / "s.zarr").exists()
    driver.process.kill()
    for worker in workers:
        worker.resume()
    wait_for(lambda: not driver.family(), 30)
    resumes()


def test_killing_the_driver_at_random_moments(long_sweep, client, spawn, tmp_path):
    """A third of the kills come while the store is made, and a third while an axis grows."""
    rng, (spec, reference), store = random.Random(0), long_sweep, tmp_path / "s.zarr"
    narrow = {"alignment": {"n": 60, "lam": 2.5, "s": [0.6, 0.9], "depth": 12, "seeds": 5}}
    for kill in range(int(os.environ.get("TREEALIGN_TEST_KILLS", 3))):
        moment = ("creating", "growing", "running")[kill % 3]
        if moment != "running":
            shutil.rmtree(store, ignore_errors=True)
        before = ta.run_sweep(narrow, store, client) if moment == "growing" else None
        driver = spawn("treealign", "sweep", spec, "--out", store, "--no-report")
        if moment == "running":
            wait_for(lambda: "Dashboard" in driver.output)  # noqa: B023
        else:
            while not (store / ".staging" if before else store).exists():
                assert driver.process.poll() is None, driver.output
                time.sleep(0.001)
        time.sleep(rng.uniform(0, 4 if moment == "running" else 0.15))
        driver.process.kill()
        driver.process.wait()
        wait_for(lambda: not driver.family(), 30)  # noqa: B023
        if before:
            assert_kept(before, store)  # and the next kill comes while this store is resumed
            continue
        before = ta.open_results(store) if runs_done(store) else None
        ta.run_sweep(spec, store, client)
        assert_same_results(reference, store)
        if before:
            assert_kept(before, store)


def test_a_full_disk(long_sweep, resumes, tmp_path):
    """A small tmpfs, in a mount namespace of its own, fills up once some results are saved."""
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("needs a mount namespace")
    script = """
        mkdir disk && mount -t tmpfs -o size=2m none disk
        "$0" sweep "$1" --out disk/s.zarr --workers 1 & driver=$!
        until [ "$(find disk/s.zarr/alignment/overlap -name 'c.*' -size +200c 2> /dev/null)" ]
        do sleep 0.1; done
        sleep 1.5
        while kill -0 $driver; do cat /dev/zero >> disk/filler; sleep 0.1; done 2> /dev/null
        wait $driver; code=$?
        cp -r disk/s.zarr . && exit $code
    """
    command = ["unshare", "-rm", "bash", "-c", script, BIN / "treealign", long_sweep[0]]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert (
        done.returncode == 1 and "No space left on device" in done.stderr and "Traceback" not in done.stderr
    )
    resumes()


@pytest.mark.parametrize(
    ("fault", "error"), [("raise", "ZeroDivisionError: bad luck"), ("gorge", "KilledWorker")]
)
def test_a_failing_run_is_recorded_and_the_rest_go_on(fault, error, spawn, tmp_path):
    model = ta.ensemble(
        lam=2, s=0.8, weights=ta.WeightLaw(np.add, lambda rng, k: counts.append(k) or rng.random((2, k)))
    )
    counts = []
    for seed in range(6):
        ta.correlated_pair(model, n=90, seed=seed)
    unlucky = next(seed for seed in range(1, 6) if counts.count(counts[seed]) == 1)
    (tmp_path / "laws.py").write_text(LAWS.format(count=counts[unlucky]))
    (tmp_path / "s.toml").write_text(
        '[alignment]\nn = 90\nlam = 2\ns = 0.8\ndepth = 3\nseeds = 6\nweights = "laws:law"'
    )
    (tmp_path / fault).touch()
    port, options = free_port(), {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    options["env"]["DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES"] = "0"
    spawn(
        "dask",
        "scheduler",
        "--host",
        "127.0.0.1",
        "--port",
        port,
        "--dashboard-address",
        "127.0.0.1:0",
        **options,
    )
    local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    spawn(
        "dask", "worker", f"127.0.0.1:{port}", "--nthreads", 1, "--memory-limit", "900MB", *local, **options
    )
    command = ["sweep", "s.toml", "--scheduler", f"127.0.0.1:{port}", "--no-report"]

    assert "1 task(s) failed" in cli(*command, code=1, **options).stderr
    assert (
        f"failed: n=90, lam=2.0, s=0.8, seed={unlucky}: {error}" in cli("status", "s.zarr", **options).stdout
    )
    before = ta.open_results(tmp_path / "s.zarr")
    assert before["alignment"].overlap.isnull().all("d").values.ravel().tolist() == [
        seed == unlucky for seed in range(6)
    ]
    (tmp_path / fault).unlink()
    cli(*command, **options)
    assert_kept(before, tmp_path / "s.zarr")
    expected = ta.diagnostics(ta.correlated_er(90, 2, 0.8, unlucky), 2, 0.8, 3).overlap
    np.testing.assert_allclose(
        ta.open_results(tmp_path / "s.zarr")["alignment"].overlap.sel(seed=unlucky).squeeze(), expected
    )


def test_a_tree_too_large_marks_its_cell(client, tmp_path):
    """About one root in ten has more children than a block may."""
    q = [[0, 0, 1, 0.9], [0, 0, 23, 0.1]]
    with pytest.raises(ta.WorkError, match="failed"):
        ta.run_sweep(
            {"tree": {"ensemble": "table", "q": q, "depth": 1, "samples": 200}}, tmp_path / "s.zarr", client
        )
    results = ta.open_results(tmp_path / "s.zarr")
    assert results["tree"].kl.isnull().all()
    assert "TooLargeError" in results.attrs["history"][0]["failures"][0]["error"]


def test_a_worker_of_another_version_is_refused(long_sweep, spawn, tmp_path):
    (tmp_path / "treealign-9.9.dist-info").mkdir()
    (tmp_path / "treealign-9.9.dist-info/METADATA").write_text(
        "Metadata-Version: 2.1\nName: treealign\nVersion: 9.9\n"
    )
    port, local = free_port(), ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    spawn("dask", "scheduler", "--port", port, *local)
    spawn("dask", "worker", f"127.0.0.1:{port}", *local, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    done = cli(
        "sweep", long_sweep[0], "--out", tmp_path / "s.zarr", "--scheduler", f"127.0.0.1:{port}", code=2
    )
    assert "has treealign 9.9" in done.stderr
    assert runs_done(tmp_path / "s.zarr") == 0
