import numpy as np
import pytest

import treealign as ta
from support import assert_same_results, cli_here
from treealign.sweeps.execution import Execution

PRECISE = {
    "alignment": {
        "n": 60,
        "lam": 2.0,
        "s": [0.1, 0.8],
        "depth": 4,
        "seeds": 4,
        "stderr": 0.012,
        "max_seeds": 24,
    },
    "tree": {
        "lam": 1.5,
        "s": [0.1, 0.7, 0.9],
        "depth": 3,
        "samples": 200,
        "stderr": 0.025,
        "max_samples": 1000,
    },
}
BOUNDARY = {
    "alignment": {
        "n": 80,
        "lam": [1.5, 3.0],
        "s": [0.2, 1.0],
        "depth": 5,
        "seeds": 4,
        "boundary": {"overlap": 0.3, "tolerance": 0.05},
    },
    "tree": {"lam": 1.5, "s": [0.5, 0.9], "depth": 6, "samples": 12_000, "boundary": {"tolerance": 0.05}},
}


def test_seeds_and_samples_go_where_the_error_is(client, tmp_path):
    results = ta.run_sweep(PRECISE, tmp_path / "s.zarr", client)
    best = ta.analysis.best_depth(results["alignment"]).squeeze()
    assert best.seeds.values.tolist() == [4, 24]
    assert best.overlap_stderr[0] <= 0.012
    trees = results["tree"].to_dataset().squeeze().isel(d=-1)
    assert trees.samples[0] == 200 < trees.samples[1] < trees.samples[2] == 1000
    assert (trees.kl_stderr <= 0.025).values.tolist() == [True, True, False]
    assert ta.tree_kl(1.5, 0.7, 3, int(trees.samples[1]) // 2).kl_stderr.max() > 0.025
    assert "28 of 28 runs done" in cli_here("status", tmp_path / "s.zarr").stdout


def test_s_is_refined_around_each_crossover(client, tmp_path):
    results = ta.run_sweep(BOUNDARY, tmp_path / "s.zarr", client)
    for line in ta.analysis.best_depth(results["alignment"]).overlap.squeeze():
        line = line.dropna("s")
        k = int(np.argmax(line.values > 0.3))
        assert len(line) == 6 and line.s[k] - line.s[k - 1] == pytest.approx(0.05)
    assert results["tree"].s.size == 5
    assert 0.7 < ta.analysis.tree_threshold(results["tree"]).s_c.item() < 0.82


@pytest.mark.parametrize(
    "spec",
    [
        PRECISE,
        pytest.param(BOUNDARY | {"tree": BOUNDARY["tree"] | {"samples": 3000}}, marks=pytest.mark.thorough),
    ],
)
def test_stopping_after_every_stage_changes_nothing(spec, client, tmp_path, monkeypatch):
    ta.run_sweep(spec, tmp_path / "whole.zarr", client)
    run, stops = Execution.run, 0

    def run_then_stop(self, tick):
        run(self, tick)
        raise ta.WorkError("stopped")

    monkeypatch.setattr(Execution, "run", run_then_stop)
    for stops in range(20):  # noqa: B007
        try:
            ta.run_sweep(spec, tmp_path / "stopped.zarr", client)
            break
        except ta.WorkError:
            pass
    assert 3 < stops < 19
    assert_same_results(tmp_path / "whole.zarr", tmp_path / "stopped.zarr")
