import re
import threading
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import treealign as ta
from support import assert_kept, assert_same_results, cli, cli_here, snapshot
from treealign import machine
from treealign.clusters.worker import _MemoryGate
from treealign.sweeps.plan import Plan
from treealign.sweeps.spec import load_sweep

RUNS = {"n": 40, "lam": [1.5, 2.5], "s": [0.6, 0.8], "depth": 3, "seeds": 3}
TREES = {"lam": 1.5, "s": [0.6, 0.8], "depth": 3, "samples": 700}


def test_a_store_holds_what_the_python_calls_give(client, tmp_path):
    results = ta.run_sweep(
        {"alignment": RUNS | {"diagnostics": True}, "tree": TREES}, tmp_path / "s.zarr", client
    )
    with warnings.catch_warnings(action="error"):
        runs, trees = (xr.open_zarr(tmp_path / "s.zarr", group=it).load() for it in ("alignment", "tree"))
    assert runs.overlap.dims == runs.matrix_loss.dims == ("n", "lam", "s", "d", "seed")
    assert trees.kl.dims == ("lam", "s", "d")
    for name, values in ta.diagnostics(ta.correlated_er(40, 2.5, 0.8, 2), 2.5, 0.8, 3).items():
        np.testing.assert_array_equal(runs[name].sel(n=40, lam=2.5, s=0.8, seed=2), values)
    for name, values in ta.tree_kl(1.5, 0.8, 3, 700).items():
        np.testing.assert_array_equal(trees[name].sel(lam=1.5, s=0.8), values)
    xr.testing.assert_equal(results["alignment"].to_dataset(), runs)
    (run,) = results.attrs["history"]
    assert results.attrs["format_version"] == 1
    assert (run["sweep"]["tree"], run["outcome"], run["versions"]["treealign"]) == (
        TREES,
        "finished",
        ta.__version__,
    )


def test_a_grid_grows_along_every_axis(client, tmp_path):
    grown, fresh = tmp_path / "grown.zarr", tmp_path / "fresh.zarr"
    before = ta.run_sweep({"alignment": RUNS, "tree": TREES}, grown, client)
    wider = {"n": [20, 40], "lam": [1, 1.5, 2.5], "s": [0.8, 0.7, 0.6], "seeds": 5}
    spec = {"alignment": RUNS | wider, "tree": TREES | {"s": [0.6, 0.7, 0.8], "samples": 1500}}
    plan = Plan(load_sweep(spec).requests, grown)
    assert [int(work.missing.sum()) for work in plan.works.values()] == [90 - 12, 4500 - 1400]
    ta.run_sweep(spec, grown, client)
    assert_kept(before, grown)

    deeper = {
        "alignment": spec["alignment"] | {"depth": 5, "diagnostics": True},
        "tree": spec["tree"] | {"depth": 5},
    }
    for store in (grown, fresh):
        ta.run_sweep(deeper, store, client)
    assert_same_results(grown, fresh)
    again = ta.run_sweep({"alignment": RUNS, "tree": TREES}, grown, client)
    assert again.attrs["history"][-1]["tasks"] == 0
    assert_same_results(grown, fresh)


def test_cells_that_nobody_asked_for_are_nan(client, tmp_path):
    ta.run_sweep({"alignment": RUNS}, tmp_path / "s.zarr", client)
    ta.run_sweep({"alignment": RUNS | {"lam": 2.0, "s": 0.7, "depth": 4}}, tmp_path / "s.zarr", client)
    overlap = xr.open_zarr(tmp_path / "s.zarr", group="alignment").overlap.load()
    assert overlap.count() == 12 * 3 + 3 * 4
    assert overlap.sel(lam=2.0, s=0.6).isnull().all()


@pytest.mark.parametrize(
    "change", [{"tree": TREES | {"seed": 1}}, {"alignment": RUNS | {"ensemble": "poisson"}}]
)
def test_a_changed_model_is_refused(change, client, tmp_path):
    ta.run_sweep({"alignment": RUNS, "tree": TREES}, tmp_path / "s.zarr", client)
    before = snapshot(tmp_path)
    with pytest.raises(ta.InputError, match="the model has changed"):
        ta.run_sweep(change, tmp_path / "s.zarr", client)
    assert snapshot(tmp_path) == before


def test_the_commands_from_a_file_to_a_report(client, tmp_path):
    tables = {"alignment": RUNS | {"diagnostics": True}, "tree": TREES}
    text = "".join(
        f"[{kind}]\n" + "".join(f"{k} = {str(v).lower()}\n" for k, v in it.items())
        for kind, it in tables.items()
    )
    (tmp_path / "mine.toml").write_text(text)
    assert re.search(
        r"[\d.e-]+ core-hours(?s:.*)peak memory: \d+ MB",
        cli_here("sweep", "mine.toml", "--dry-run", cwd=tmp_path).stdout,
    )
    assert not (tmp_path / "mine.zarr").exists()

    done = cli("sweep", "mine.toml", "--workers", 1, cwd=tmp_path)
    assert "http://127.0.0.1:" in done.stderr and "remaining" in done.stderr
    assert str(tmp_path / "mine-report/index.html") in done.stdout
    assert "12 of 12 runs done" in cli_here("status", tmp_path / "mine.zarr").stdout
    for name in (
        "alignment-phase-diagram.png",
        "alignment-overlap-depth.pdf",
        "tree-kl.png",
        "alignment-nishimori.png",
    ):
        assert (tmp_path / "mine-report" / name).stat().st_size > 5000
    results = ta.run_sweep(tables, tmp_path / "two-workers.zarr", client)
    assert_same_results(tmp_path / "mine.zarr", tmp_path / "two-workers.zarr")
    means = pd.read_csv(tmp_path / "mine-report/alignment-means.csv").set_index(["n", "lam", "s", "d"])
    np.testing.assert_allclose(means.overlap.to_xarray(), results["alignment"].overlap.mean("seed"))


@pytest.mark.parametrize(
    ("model", "axes"),
    [
        (
            {"ensemble": "power-law", "exponent": [2.0, 3.0], "max_degree": 6, "s": 0.8},
            ("exponent", "max_degree", "s"),
        ),
        ({"ensemble": "table", "q": [[1, 1, 1, 0.5], [0, 0, 2, 0.25], [0, 0, 1, 0.25]]}, ("lam", "s")),
        ({"lam": 1.5, "s": 0.8, "weights": "gaussian", "rho": [0.5, 0.9]}, ("lam", "s", "rho")),
    ],
)
def test_an_ensembles_numbers_are_axes(model, axes, client, tmp_path):
    spec = {
        "alignment": model | {"n": 40, "depth": 3, "seeds": 2},
        "tree": model | {"depth": 4, "samples": 50},
    }
    results = ta.run_sweep(spec, tmp_path / "s.zarr", client)
    assert results["alignment"].overlap.dims == ("n", *axes, "d", "seed")
    last = {
        key: value[-1] if key in axes and isinstance(value, list) else value for key, value in model.items()
    }
    ensemble = ta.ensemble(last.pop("ensemble", "erdos-renyi"), **last)
    corner = dict.fromkeys(axes, -1)
    expected = ta.diagnostics(ta.correlated_pair(ensemble, n=40, seed=1), depth=3, ensemble=ensemble).overlap
    np.testing.assert_array_equal(results["alignment"].overlap.isel(n=0, seed=1, **corner), expected)
    np.testing.assert_array_equal(
        results["tree"].kl.isel(corner), ta.tree_kl(depth=4, samples=50, ensemble=ensemble).kl
    )
    assert "alignment-phase-diagram" in ta.write_report(tmp_path / "s.zarr").read_text()


def test_long_runs_go_first_and_tiny_ones_in_batches(tmp_path):
    sweep = load_sweep({"alignment": {"n": [16, 4096], "lam": 2.0, "s": 0.7, "depth": 10, "seeds": 100}})
    tasks = list(Plan(sweep.requests, tmp_path / "none").tasks(cores=500))
    assert [(task.cells["n"][0], task.size) for task in tasks[:100]] == [(4096, 1)] * 100
    assert {task.cells["n"][0] for task in tasks[100:]} == {16}
    assert sum(task.size for task in tasks[100:]) == 100 and len(tasks[100:]) <= 3


def test_dask_sees_the_sweep_in_the_task_names(client, tmp_path):
    ta.run_sweep({"alignment": RUNS, "tree": TREES}, tmp_path / "s.zarr", client)
    assert {"alignment n=40", "tree KL"} <= set(client.cluster.scheduler.task_prefixes)


def test_hungry_tasks_do_not_share_a_worker():
    gate, order = _MemoryGate(), []

    def hungry():
        with gate.admit(6, room=10):
            order.append("second")

    with gate.admit(6, room=10):
        (thread := threading.Thread(target=hungry)).start()
        with gate.admit(3, room=10):
            thread.join(0.3)
        order.append("first")
    thread.join()
    assert order == ["first", "second"]


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/job/step",
            "job/cpu.max": "150000 100000",
            "job/step/cpu.max": "max 100000",
            "job/memory.max": "5000000",
        },
        {
            "proc/self/cgroup": "4:cpu,cpuacct:/job\n3:memory:/job",
            "cpu/job/cpu.cfs_quota_us": "100000",
            "cpu/job/cpu.cfs_period_us": "100000",
            "cpu/cpu.cfs_quota_us": "-1",
            "cpu/cpu.cfs_period_us": "100000",
            "memory/memory.limit_in_bytes": "5000000",
        },
    ],
)
def test_cgroup_limits_count(files, tmp_path):
    for name, text in files.items():
        path = tmp_path / ("" if name.startswith("proc") else "sys/fs/cgroup") / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
    assert (machine.cores(tmp_path), machine.memory(tmp_path)) == (1, 5_000_000)
