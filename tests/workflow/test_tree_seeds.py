"""Known pairs for the paper's algorithm: in its call, in both tables, and beside runs that had none."""

import shutil

import numpy as np
import pytest
import xarray as xr

import treealign as ta
from support import ROOT, cli_here
from treealign.sweeps.plan import Plan
from treealign.sweeps.spec import load_sweep

TABLE = {"n": 60, "lam": 4, "s": 0.6, "seeds": 1, "depth": 2}


def test_seeds_are_kept_and_help():
    a, b, truth = ta.correlated_er(150, 4, 0.65, 0)
    seeds = {i: int(truth[i]) for i in range(45)}
    plain, seeded = (ta.align_trees(a, b, s=0.65, depth=3, seeds=it) for it in (None, seeds))
    right = [np.mean([it.mapping[i] == truth[i] for i in range(45, 150)]) for it in (plain, seeded)]
    assert right[1] > right[0] + 0.3 and seeds.items() <= seeded.mapping.items() and seeded.significant
    assert not {seeded.mapping[i] for i in range(45, 150)} & {*seeds.values()}
    assert ta.align(a, b, method="tree", s=0.65, depth=3, seeds=seeds) == seeded


def test_edges_among_the_seeds_make_nothing_significant():
    a, b, _ = ta.correlated_er(60, 3, 0, 0)
    ring = [(f"seed {k}", f"seed {(k + step) % 40}") for k in range(40) for step in (1, 2)]
    graphs = ([*ring, *((str(u), str(v)) for u, v in it.edges)] for it in (a, b))
    assert not ta.align_trees(*graphs, depth=2, seeds={u: u for u, _ in ring}).significant


def test_seeds_that_cannot_be_used_are_refused():
    a, b, truth = ta.correlated_er(10, 2, 0.9, 0)
    with pytest.raises(ta.InputError, match="nothing is left"):
        ta.align_trees(a, b, seeds=dict(enumerate(truth.tolist())))
    with pytest.raises(ta.InputError, match="only with an Erdős–Rényi law"):
        ta.align_trees(a, b, seeds={0: 0}, ensemble=ta.ensemble("regular", degree=3, s=0.9))
    with pytest.raises(ta.InputError, match=r"known: .* only with an Erdős–Rényi law"):
        load_sweep({"alignment": TABLE | {"ensemble": "poisson", "known": 0.1}})


def test_stores_without_known_pairs_gain_them(client, tmp_path):
    store, tree = tmp_path / "s.zarr", TABLE | {"aligner": "tree"}
    before = ta.run_sweep({"alignment": TABLE, "matching": tree}, store, client)
    known = {"known": [0, 0.4]}
    after = ta.run_sweep({"alignment": TABLE | known, "matching": tree | known}, store, client)
    for table in ("alignment", "matching"):
        xr.testing.assert_equal(after[table].seconds.sel(known=0, drop=True), before[table].seconds)
        assert after[table].overlap.sel(known=0.4).max() > after[table].overlap.sel(known=0).max() + 0.3
        said = cli_here(
            "replay", store, "--table", table, "--at", "known=0.4", "--out", tmp_path / "run"
        ).stdout
        assert abs(float(said.split("overlap: ")[1][:6]) - after[table].overlap.max()) < 0.1
    assert not Plan(load_sweep({"alignment": TABLE, "matching": tree}).requests, store).unfinished
    assert "2 of 2 runs done" in cli_here("status", store).stdout


def test_a_store_whose_tree_method_had_no_seeds_goes_on_without(client, tmp_path, caplog):
    old = shutil.copytree(ROOT / "tests/data/format-3.zarr", tmp_path / "old.zarr")
    table = {
        "n": 24,
        "lam": 3,
        "s": 0.95,
        "seeds": 1,
        "aligner": "tree",
        "depth": 3,
        "known": 0.25,
        "wrong": 0.5,
    }
    work = Plan(load_sweep({"matching": table}).requests, old).works["matching"]
    assert work.request.arguments.given["tree"] == ("depth",) and "not told the known pairs" in caplog.text
    ta.run_sweep({"matching": table}, tmp_path / "new.zarr", client)
    with pytest.raises(ta.InputError, match="tree was given depth, and now would be given depth, known"):
        ta.merge([old, tmp_path / "new.zarr"], tmp_path / "both.zarr")
