"""The table [ceiling], its lines in a report, and the ceiling at large n."""

import networkx as nx
import numpy as np
import pytest

import treealign as ta
from support import cli_here
from treealign.reporting import summarise
from treealign.sweeps.plan import Plan
from treealign.sweeps.spec import load_sweep
from treealign_dashboards.charts import all_charts

GRID = {"n": [30, 60], "lam": 3, "s": [0.6, 0.9], "seeds": 3}


def test_the_ceiling_lies_over_the_methods_and_is_drawn_there(client, tmp_path):
    spec = {
        "ceiling": GRID | {"moves": 300},
        "alignment": GRID | {"depth": 3, "known": [0, 0.5]},
        "matching": GRID | {"aligner": "tree", "depth": 1},
    }
    results = ta.run_sweep(spec, tmp_path / "s.zarr", client)
    bounds, reached = results["ceiling"].mean("seed"), results["alignment"].overlap.sel(known=0).mean("seed")
    assert results["ceiling"].overlap.dims == ("n", "lam", "s", "seed")
    assert (reached < bounds.overlap).all() and (bounds.overlap < bounds.overlap_sixteenth).all()

    drawn = set()
    for chart in all_charts(
        [summarise(name, it.to_dataset(), False) for name, it in results.children.items()]
    ):
        for line in (line for line in chart.series if line.label.startswith("ceiling")):
            assert chart.choice.get("known", "0") == "0"
            n = int(chart.choice.get("n") or line.label.split()[-1])
            np.testing.assert_allclose(line.y, bounds.overlap.sel(n=n, lam=3))
            drawn.add(chart.name)
    assert drawn >= {"methods", "alignment-overlap-s", "matching-phase-diagram", "ceiling-length"}

    assert not Plan(load_sweep(spec).requests, tmp_path / "s.zarr").unfinished
    with pytest.raises(ta.InputError, match="moves: the model has changed from 300 to 4000"):
        Plan(load_sweep({"ceiling": GRID}).requests, tmp_path / "s.zarr")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ensemble": "poisson"}, "ensemble: the exact posterior"),
        ({"ensemble": "blocks", "contrast": 0.5}, "ensemble: the exact posterior"),
        ({"weights": "gaussian", "rho": 0.5}, "weights: the exact posterior"),
        ({"moves": 0}, "moves: must be a whole number"),
        ({"effort": 2}, "effort: with this n"),
        ({"n": np.inf, "moves": 9}, "moves: with this n"),
        ({"n": np.inf, "lam": [3, 200]}, "lam: must be a number above 0 and at most 100"),
        ({"n": np.inf, "ensemble": "poisson"}, "n: inf needs `erdos-renyi`"),
        ({"n": [30, np.inf]}, "n: must be a whole number"),
        ({"known": 0.1}, "known: unknown key"),
    ],
)
def test_what_has_no_known_posterior_is_refused(keys, message):
    with pytest.raises(ta.InputError, match=message):
        load_sweep({"ceiling": GRID | keys})


def test_without_noise_the_limit_counts_the_orbits_of_the_giant_component():
    """Each orbit of its symmetries yields one right pair. Colour refinement finds them in such a graph."""
    graph = nx.fast_gnp_random_graph(6000, 2.5 / 6000, seed=0)
    giant = graph.subgraph(max(nx.connected_components(graph), key=len)).copy()
    nx.set_node_attributes(giant, "", "colour")
    orbits = {
        colours[-1]
        for colours in nx.weisfeiler_lehman_subgraph_hashes(giant, node_attr="colour", iterations=10).values()
    }
    found = ta.overlap_ceiling(lam=2.5, s=1, effort=0.1, threads=1).overlap
    assert (
        abs(found / 0.8926 - len(orbits) / len(giant)) < 0.006 and found < 0.8926 - 0.008
    )  # 0.8926 is c(2.5)


def test_lists_become_axes_and_nothing_is_found_up_to_percolation():
    found = ta.overlap_ceiling(lam=[1, 40], s=np.array([0, 0.025, 1]))
    np.testing.assert_allclose(found.overlap.transpose("lam", "s"), [[0, 0, 0], [0, 0, 1]])
    assert ta.overlap_ceiling(lam=1, s=[0.5]).overlap.dims == ("s",)
    for bad in ({"lam": []}, {"lam": np.inf}, {"s": [0.5, 2]}, {"s": "high"}, {"s": [[0.5]]}):
        with pytest.raises(ta.InputError, match=f"^{next(iter(bad))}:"):
            ta.overlap_ceiling(**{"lam": 1, "s": 0.5} | bad)


def test_a_sweep_at_infinite_n_stores_the_conjecture_and_draws_its_contour(client, tmp_path):
    plane = {"lam": [2, 4], "s": [0.2, 0.6, 0.9]}
    limit = plane | {"n": np.inf, "seeds": [3], "effort": 0.01}
    spec = {"ceiling": limit, "alignment": plane | {"n": 40, "depth": 2, "seeds": 2}}
    results = ta.run_sweep(spec, store := tmp_path / "s.zarr", client)
    expected = ta.overlap_ceiling(**plane, seed=3, effort=0.01).overlap
    np.testing.assert_array_equal(results["ceiling"].overlap.sel(seed=3), expected)
    assert "run_status" not in ta.open_results(store)["ceiling"]
    assert not any("Infinity" in file.read_text() for file in store.rglob("zarr.json"))  # which is not JSON
    cli_here("merge", store, "--out", merged := tmp_path / "merged.zarr")
    assert "6 of 6 runs done" in cli_here("status", merged).stdout

    charts = all_charts([summarise(name, it.to_dataset()) for name, it in results.children.items()])
    lines = {line.label: (chart, line) for chart in charts for line in chart.series}
    chart, line = lines["ceiling at large n"]
    np.testing.assert_array_equal(line.y, expected.sel(lam=float(chart.choice["λ"])))
    # The ceiling is 0 at s = 1/λ, so the straight line to the first positive value starts there.
    start = 1 / np.array(plane["lam"])
    at_level = start + (0.6 - start) * 0.05 / expected.sel(s=0.6).values
    np.testing.assert_allclose(lines["ceiling at large n (overlap 0.05)"][1].y, at_level)

    for other in (limit | {"effort": 1}, plane | {"n": 30, "seeds": 1}):
        with pytest.raises(ta.InputError, match="the model has changed"):
            Plan(load_sweep({"ceiling": other}).requests, store)
