"""Real processes, disturbed. TREEALIGN_TEST_KILLS=50 makes the random kills thorough."""

import asyncio
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import threading
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster, Worker

import treealign as ta
from support import BIN, ROOT, assert_kept, assert_same_results, cli_here, free_port, runs_done, wait_for
from treealign import interrupts

LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
ONE_WORKER = ["--nthreads", 1, "--no-dashboard", *LOOPBACK]
STUCK = """
import hashlib, sys
from treealign.cli import main, sweeping

sweeping.status = lambda _: print("stuck", flush=True) or hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)
sys.exit(main())
"""
IN_A_POOL = """
import multiprocessing, treealign as ta

def finished(store):
    table = {"n": 20, "lam": 3, "s": 0.9, "seeds": 2, "aligner": "treealign.examples:faq"}
    return ta.run_sweep({"matching": table}, store, threads=1)["matching"].overlap.count().item()

if __name__ == "__main__":
    print(finished("first.zarr"), flush=True)  # so the pool is forked from a process that has used dask
    with multiprocessing.Pool(1) as pool:
        print(*pool.map(finished, ["s.zarr"]))
"""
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
def begun(held_sweep, hold, spawn, tmp_path):
    """Start the held sweep, and wait until some of it is saved."""

    def begin(*options):
        driver = spawn(
            "treealign", "sweep", held_sweep[0], "--out", tmp_path / "s.zarr", "--no-report", *options
        )
        wait_for(lambda: runs_done(tmp_path / "s.zarr"))
        return driver

    return begin


@pytest.fixture
def resumes(held_sweep, client, tmp_path):
    def check():
        assert 0 < runs_done(tmp_path / "s.zarr") < runs_done(held_sweep[1])
        before = ta.open_results(tmp_path / "s.zarr")
        ta.run_sweep(held_sweep[0], tmp_path / "s.zarr", client)
        assert_kept(before, tmp_path / "s.zarr")
        assert_same_results(held_sweep[1], tmp_path / "s.zarr")

    return check


@pytest.fixture
def scheduler():
    """In this process, and without workers."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, scheduler_kwargs={"allowed_failures": 0}, **options) as cluster:
        yield cluster.scheduler_address


def test_a_killed_worker_costs_nothing(begun, held_sweep, hold, tmp_path):
    driver = begun()
    listening = [
        it.laddr.ip for member in driver.family() for it in member.net_connections() if it.status == "LISTEN"
    ]
    assert set(listening) == {"127.0.0.1"}
    next(it for it in driver.process.children() if "spawn_main" in " ".join(it.cmdline())).kill()
    hold.unlink()
    driver.finish(0)
    assert_same_results(held_sweep[1], tmp_path / "s.zarr")


@pytest.mark.parametrize("how", ["Ctrl-C", pytest.param("SIGTERM", marks=pytest.mark.thorough)])
def test_a_signal_saves_and_cleans_up(how, begun, resumes, tmp_path):
    driver = begun("--workers", 1)
    os.killpg(driver.process.pid, signal.SIGINT) if how == "Ctrl-C" else driver.process.terminate()
    driver.finish(1)
    wait_for(lambda: not driver.family(), 10)
    assert driver.output.endswith(
        f"stopped by {how}. Finished work is saved; run the same command again to resume\n"
    )
    assert ta.open_results(tmp_path / "s.zarr").attrs["history"][0]["outcome"] == "stopped"
    resumes()


def test_ctrl_c_ends_a_command_that_is_inside_compiled_code(spawn):
    """As during a compile, Python never gets to run its handler."""
    driver = spawn("python", "-c", STUCK, "status", "anything")
    wait_for(lambda: "stuck" in driver.output and driver.process.cpu_percent(0.2))
    driver.process.send_signal(signal.SIGINT)
    assert driver.finish(1, 60) == "stuck\ntreealign: stopped by Ctrl-C\n"


def test_a_signal_waits_for_a_step_that_must_not_be_cut():
    steps = []
    with pytest.raises(interrupts.Stopped, match="SIGTERM"), interrupts.stopping_on_signals():
        try:
            with interrupts.deferred():
                signal.raise_signal(signal.SIGTERM)
                steps.append("saved")
            steps.append("went on")
        finally:
            signal.raise_signal(signal.SIGINT)
            steps.append("cleaned up")
    assert steps == ["saved", "cleaned up"]


def test_a_scheduler_that_stays_away_stops_the_driver(
    held_sweep, hold, resumes, spawn, tmp_path, monkeypatch
):
    """test_hosts.py has one that is killed, and comes back. This one shuts down in good order."""
    monkeypatch.setattr("treealign.clusters.site.RECONNECT_SECONDS", 1)
    port, store = free_port(), tmp_path / "s.zarr"
    scheduler = spawn("dask", "scheduler", "--port", port, *LOOPBACK)
    spawn("dask", "worker", f"127.0.0.1:{port}", *ONE_WORKER, "--no-nanny")
    threading.Thread(
        target=lambda: wait_for(lambda: runs_done(store)) and scheduler.process.terminate()
    ).start()
    done = cli_here("sweep", held_sweep[0], "--out", store, "--scheduler", f"tcp://127.0.0.1:{port}", code=1)
    assert "the scheduler was lost, and did not come back within 1" in done.stderr
    resumes()


def test_a_dashboard_port_that_cannot_be_had_is_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for flags in ([port], [70_000], [1, "--scheduler", f"127.0.0.1:{port}"]):
            said = cli_here("sweep", "quick", "--dashboard-port", *flags, code=2, cwd=tmp_path).stderr
            assert "treealign: --dashboard-port: " in said and not list(tmp_path.iterdir())


def test_a_second_driver_is_refused_but_readers_are_not(begun, resumes, held_sweep, tmp_path):
    driver, store = begun("--workers", 1), tmp_path / "s.zarr"
    assert "in use by another sweep" in cli_here("sweep", held_sweep[0], "--out", store, code=2).stderr
    assert "running, or killed" in cli_here("status", store).stdout
    reading = ta.open_results(store)["alignment"].overlap
    assert reading.equals(ta.open_results(held_sweep[1])["alignment"].overlap.where(reading.notnull()))
    assert ta.write_report(store).exists()
    driver.process.kill()
    wait_for(lambda: not driver.family(), 30)
    resumes()


def test_a_run_that_outlasts_its_workers_stops_the_sweep(held_sweep, hold, resumes, scheduler, tmp_path):
    """The workers are threads of this process, so that their short lives are not spent on imports."""

    async def one_after_another():
        while hold.exists():
            options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": 0}
            worker = await Worker(scheduler, nthreads=1, lifetime="2.5 s", **options)
            await asyncio.sleep(2.6)
            leaving.append(worker)
        await asyncio.gather(*(it.finished() for it in leaving))

    leaving = []
    (workers := threading.Thread(target=asyncio.run, args=[one_after_another()])).start()
    try:
        done = cli_here(
            "sweep", held_sweep[0], "--out", tmp_path / "s.zarr", "--scheduler", scheduler, code=1
        )
    finally:
        hold.unlink()
        workers.join()
    assert re.search(r"n=30 .* has outlasted 2 workers, which retire after .*longer --lifetime", done.stderr)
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
        driver = spawn("treealign", "sweep", spec, "--out", store, "--no-report", "--workers", 1)
        if moment == "running":
            wait_for(lambda: runs_done(store) > 10)  # the narrow sweep's
        else:
            while not (store / ".staging" if before else store).exists():
                assert driver.process.poll() is None, driver.output
                time.sleep(0.001)
        time.sleep(rng.uniform(0, 1.5 if moment == "running" else 0.15))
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


def test_a_full_disk(held_sweep, hold, resumes, tmp_path):
    """A small tmpfs, in a mount namespace of its own, fills up once some results are saved."""
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("needs a mount namespace")
    script = """
        mkdir disk && mount -t tmpfs -o size=2m none disk
        "$0" sweep "$1" --out disk/s.zarr --workers 1 & driver=$!
        until [ "$(find disk/s.zarr/alignment/overlap -name 'c.*' -size +80c 2> /dev/null)" ]
        do sleep 0.1; done
        sleep 1.5
        cat /dev/zero > disk/filler 2> /dev/null
        rm hold
        while kill -0 $driver; do cat /dev/zero >> disk/filler; sleep 0.1; done 2> /dev/null
        wait $driver; code=$?
        cp -r disk/s.zarr . && exit $code
    """
    command = ["unshare", "-rm", "bash", "-c", script, BIN / "treealign", held_sweep[0]]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert (
        done.returncode == 1 and "No space left on device" in done.stderr and "Traceback" not in done.stderr
    )
    resumes()


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("raise", "ZeroDivisionError: bad luck"),
        pytest.param("gorge", "KilledWorker", marks=pytest.mark.thorough),
    ],
)
def test_a_failing_run_is_recorded_and_the_rest_go_on(fault, error, scheduler, spawn, tmp_path, monkeypatch):
    model = ta.ensemble(
        lam=2, s=0.8, weights=ta.WeightLaw(np.add, lambda rng, k: counts.append(k) or rng.random((2, k)))
    )
    counts = []
    for seed in range(6):
        ta.correlated_pair(model, n=90, seed=seed)
    unlucky = next(seed for seed in range(1, 6) if counts.count(counts[seed]) == 1)
    (tmp_path / f"{fault}_laws.py").write_text(LAWS.format(count=counts[unlucky]))
    (tmp_path / "s.toml").write_text(
        f'[alignment]\nn = 90\nlam = 2\ns = 0.8\ndepth = 3\nseeds = 6\nweights = "{fault}_laws:law"'
    )
    (tmp_path / fault).touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    spawn("dask", "worker", scheduler, "--memory-limit", "900MB", *ONE_WORKER, cwd=tmp_path)
    command = ["sweep", "s.toml", "--scheduler", scheduler, "--no-report"]

    assert "1 task(s) failed" in cli_here(*command, code=1, cwd=tmp_path).stderr
    assert (
        f"failed: n=90, lam=2.0, s=0.8, seed={unlucky}: {error}"
        in cli_here("status", "s.zarr", cwd=tmp_path).stdout
    )
    before = ta.open_results(tmp_path / "s.zarr")
    assert before["alignment"].overlap.isnull().all("d").values.ravel().tolist() == [
        seed == unlucky for seed in range(6)
    ]
    (tmp_path / fault).unlink()
    cli_here(*command, cwd=tmp_path)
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


@pytest.mark.parametrize("has", ["0.0.9", "edits"])
def test_a_worker_with_other_code_is_refused(has, short_sweep, scheduler, spawn, tmp_path, monkeypatch):
    if has == "edits":
        package = shutil.copytree(ROOT / "workflow/treealign", tmp_path / "treealign")
        (package / "experiments/runs.py").write_text((package / "experiments/runs.py").read_text() + "#")
    else:
        (tmp_path / f"treealign-{has}.dist-info").mkdir()
        metadata = f"Metadata-Version: 2.1\nName: treealign\nVersion: {has}\n"
        (tmp_path / f"treealign-{has}.dist-info/METADATA").write_text(metadata)
        (tmp_path / "treealign.py").touch()  # it has none of today's modules
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    spawn("dask", "worker", scheduler, *ONE_WORKER, "--no-nanny")
    done = cli_here("sweep", short_sweep[0], "--out", tmp_path / "s.zarr", "--scheduler", scheduler, code=2)
    assert f"has treealign {ta.__version__ + ' (code' if has == 'edits' else has}" in done.stderr
    assert runs_done(tmp_path / "s.zarr") == 0


def test_own_code_is_not_sent_to_another_python(scheduler, spawn, tmp_path, monkeypatch):
    """The worker only says that it is another, so that the test needs no second installation."""
    (tmp_path / "sitecustomize.py").write_text(
        "import platform\nplatform.python_version = lambda: '3.99.0'\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    spawn("dask", "worker", scheduler, *ONE_WORKER, "--no-nanny")
    table = {"n": 20, "lam": 3, "s": 0.9, "seeds": 1, "aligner": lambda a, b: {}}
    with Client(scheduler, set_as_default=False) as client:
        for store in ("joins-later.zarr", "is-there.zarr"):
            with pytest.raises(
                ta.InputError, match=r"has Python 3\.99\.0, and this is 3.*same minor version"
            ):
                ta.run_sweep({"matching": table}, tmp_path / store, client)
        assert not (tmp_path / "is-there.zarr").exists()
        installed = {"matching": table | {"aligner": "treealign.examples:faq"}}
        assert ta.run_sweep(installed, tmp_path / "s.zarr", client)["matching"].overlap.notnull().all()


@pytest.mark.thorough
def test_a_sweep_runs_inside_a_pool(spawn, tmp_path):
    (tmp_path / "script.py").write_text(IN_A_POOL)
    driver = spawn("python", "script.py", cwd=tmp_path)
    assert driver.finish(0).split() == ["2", "2"]
    wait_for(lambda: not driver.family(), 30)
