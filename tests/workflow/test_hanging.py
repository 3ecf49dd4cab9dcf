"""Runs that never end, with a timeout and without."""

import contextlib
import functools
import importlib
import logging
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import networkx as nx
import numba
import psutil
import pytest

import treealign as ta
from support import cli_here, wait_for
from treealign.experiments.loading import Stopwatch, watching
from treealign.sweeps.plan import Plan
from treealign.sweeps.spec import load_sweep
from treealign_kernels.compiled import jit

TABLE = {"n": 20, "lam": 3, "s": 0.9, "seeds": 1}
BUSY = """
import os, pathlib

def run(a, b):
    pathlib.Path({note!r}).write_text(str(os.getpid()))
    sum(range(10**13))
"""


def test_a_timeout_fails_only_the_run_that_hangs(client, tmp_path):
    def stubborn(a, b, *, way, notes):
        print("its chatter must not spoil the result")
        if way == "hangs":
            helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            with notes.open("a") as file:
                print(os.getpid(), helper.pid, file=file)
            re.match("(a+)+b", "a" * 99)  # this never lets go of the interpreter's lock
        return os._exit(3) if way == "crashes" else {}

    table = TABLE | {"aligner": functools.partial(stubborn, notes=tmp_path / "pids"), "timeout": 3}
    with pytest.raises(ta.WorkError, match="2 task"):
        ta.run_sweep(
            {"matching": table | {"way": ["crashes", "hangs", "works"]}}, tmp_path / "s.zarr", client
        )
    assert ta.open_results(tmp_path / "s.zarr")["matching"].depth_done.values.ravel().tolist() == [0, 0, 1]
    status = cli_here("status", tmp_path / "s.zarr").stdout
    assert "way=hangs, seed=0: it outlasted the timeout of 3 s" in status
    assert re.search("way=crashes, seed=0: .*died with status 3", status)
    pids = list(map(int, (tmp_path / "pids").read_text().split()))
    assert len(pids) == 2  # it was not tried again
    wait_for(lambda: not any(map(is_running, pids)), 30)


@pytest.mark.parametrize("where", [pytest.param("--workers", marks=pytest.mark.thorough), "--scheduler"])
def test_ctrl_c_ends_a_timed_run_that_holds_the_interpreters_lock(where, client, spawn, tmp_path):
    (tmp_path / "busy.py").write_text(BUSY.format(note=str(tmp_path / "pid")))
    (tmp_path / "s.toml").write_text(
        '[matching]\nn=20\nlam=3\ns=0.9\nseeds=1\ntimeout=3600\naligner="busy:run"'
    )
    place = {"--workers": 1, "--scheduler": client.scheduler.address}[where]
    driver = spawn("treealign", "sweep", "s.toml", where, place, cwd=tmp_path)
    run = psutil.Process(
        int(wait_for(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text()))
    )
    try:
        os.killpg(driver.process.pid, signal.SIGINT)
        driver.finish(1)
        wait_for(lambda: not is_running(run.pid), 30)
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            run.kill()


def test_a_clock_stands_still_while_code_is_imported_or_compiled(tmp_path, monkeypatch):
    """Each way of loading moves a clock of our own on by a minute, and the run itself by a second."""
    now = [0.0]

    def advance(seconds=60):
        now[0] += seconds

    @contextlib.contextmanager
    def waiting_for_another_process(_):
        yield advance()

    @numba.extending.overload(advance)
    def _():
        advance()
        return lambda: None

    monkeypatch.setattr("treealign.experiments.loading.time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(jit, "caching", waiting_for_another_process)
    monkeypatch.setitem(sys.modules, "our_clock", SimpleNamespace(advance=advance))
    (tmp_path / "slow_to_import.py").write_text("import our_clock; our_clock.advance()")
    monkeypatch.syspath_prepend(tmp_path)
    with watching((clock := Stopwatch()).pause):
        importlib.import_module("slow_to_import")
        numba.njit(lambda: advance())()
        jit.entry(lambda: 0)()
        advance(1)
    assert now[0] > 180 and clock.seconds == 1


def test_loading_meets_no_timeout_and_is_no_hang(client, tmp_path, monkeypatch, caplog):
    def importing(a, b, *, folder):
        sys.path.append(folder)
        return importlib.import_module("slower_than_the_timeout").FOUND

    (tmp_path / "slower_than_the_timeout.py").write_text("import time; time.sleep(5); FOUND = {}")
    monkeypatch.setattr("treealign.sweeps.overdue.LEAST_SECONDS", 3)
    monkeypatch.setattr("treealign.sweeps.overdue.TIMES_ESTIMATE", 0)
    table = TABLE | {"aligner": functools.partial(importing, folder=str(tmp_path)), "timeout": 3}
    assert ta.run_sweep({"matching": table}, tmp_path / "s.zarr", client)["matching"].depth_done.all()
    assert "If it hangs" not in caplog.text


def is_running(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE


@pytest.mark.thorough
def test_a_timeout_changes_no_result_in_any_table(client, tmp_path):
    tables = {"alignment": TABLE | {"depth": 3}, "tree": {"lam": 1.5, "s": 0.8, "depth": 3, "samples": 50}}
    timed = ta.run_sweep(
        {name: table | {"timeout": 600} for name, table in tables.items()}, tmp_path / "s.zarr", client
    )
    expected = ta.diagnostics(ta.correlated_er(20, 3, 0.9), 3, 0.9, 3).overlap
    assert timed["alignment"].overlap.values.ravel().tolist() == expected.values.tolist()
    assert timed["tree"].kl.values.ravel().tolist() == ta.tree_kl(1.5, 0.8, 3, 50).kl.values.tolist()


def test_a_sampler_that_hangs_does_not_stall_the_planning(tmp_path):
    def waiting(n, lam, s, *, rng):
        while not (tmp_path / "go").exists():
            time.sleep(0.05)
        return nx.path_graph(n), nx.path_graph(n)

    sweep = load_sweep({"matching": TABLE | {"ensemble": waiting, "timeout": 0.1}})
    assert Plan(sweep.requests, tmp_path / "none").seconds > 0
    (tmp_path / "go").touch()


def test_a_run_far_over_its_estimate_is_named(page, client, tmp_path, monkeypatch, caplog, capsys):
    def waiting(a, b, *, wait):
        while wait and not (tmp_path / "go").exists():
            time.sleep(0.05)
        return {}

    for name in ("LEAST_SECONDS", "TIMES_ESTIMATE", "TIMES_SLOWEST"):
        monkeypatch.setattr(f"treealign.sweeps.overdue.{name}", 0.1)
    monkeypatch.setattr("treealign.terminal.LOGGED_SECONDS", 0)
    caplog.set_level(logging.INFO, "treealign")
    table, named = TABLE | {"aligner": waiting, "wait": [False, True]}, "wait=True seed=0 has run for"
    with ThreadPoolExecutor(1) as pool:
        sweep = pool.submit(ta.run_sweep, {"matching": table}, tmp_path / "s.zarr", client)
        try:
            page.goto(wait_for(lambda: re.search(r"http://127.0.0.1:\d+/treealign", caplog.text))[0])
            page.wait_for_selector(f"#overdue >> text={named}", timeout=120_000)
        finally:
            (tmp_path / "go").touch()
        sweep.result()
    page.wait_for_selector("#left.ended")
    assert not page.inner_text("#overdue")
    assert re.search(rf"\| matching \d/2; .*{named}", capsys.readouterr().err) and "`timeout`" in caplog.text
