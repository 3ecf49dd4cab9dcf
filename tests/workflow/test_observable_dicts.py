"""Observables that name the model's axes, and that return several numbers."""

import functools

import numpy as np
import pytest

import treealign as ta
from treealign.experiments.observables import measure
from treealign.sweeps.plan import Plan
from treealign.sweeps.spec import load_sweep
from treealign_kernels.models.catalogue import build_model

TABLE = {"n": 20, "lam": 2, "s": [0.5, 0.9], "seeds": 1, "depth": 2}


def several(a, b, *, lam, s, d=0):
    return {"shared_degree": lam * s, "at_depth": d} | ({"easy": 1} if s > 0.7 and d != 1 else {})


def correlation(a, b, *, s=-1):
    return s


def test_each_key_becomes_a_variable(client, tmp_path):
    table = TABLE | {"observables": {"both": several, "bound": functools.partial(correlation, s=7)}}
    spec = {"alignment": table, "matching": table | {"aligner": "tree"}}
    results = ta.run_sweep(spec, tmp_path / "s.zarr", client)
    for runs in (results[name].to_dataset().squeeze() for name in spec):
        assert "both" not in runs and (runs.shared_degree == 2 * runs.s).all() and (runs.bound == 7).all()
    runs = results["alignment"].to_dataset().squeeze()
    assert (runs.at_depth == runs.d).all()
    np.testing.assert_array_equal(runs.easy.transpose("s", "d"), [[np.nan, np.nan], [np.nan, 1]])
    assert not Plan(load_sweep(spec).requests, tmp_path / "s.zarr").unfinished
    with pytest.raises(ta.InputError, match="easy: the name stands for something else"):
        Plan(
            load_sweep({"alignment": TABLE | {"observables": {"easy": correlation}}}).requests,
            tmp_path / "s.zarr",
        )


@pytest.mark.parametrize(
    "value", [{"overlap": 1}, {"s": 1}, {"a/b": 1}, {3: 1}, {"x": 1, "X": 2}, {"x": "word"}]
)
def test_a_dict_that_cannot_be_stored_fails_its_run(value):
    (request,) = load_sweep({"alignment": TABLE | {"observables": {"mine": lambda a, b: value}}}).requests
    with pytest.raises(ta.InputError, match=r"returned the key|a dict of numbers"):
        measure(request.attachments, build_model({"lam": 2, "s": 0.5}).pair(9, 0), {}, {"s": 0.5})


def test_values_made_without_the_axes_are_not_mixed_with_others(client, tmp_path, monkeypatch, caplog):
    table, store = TABLE | {"observables": [correlation]}, tmp_path / "s.zarr"
    with monkeypatch.context() as patch:  # as a release that told observables nothing
        patch.setattr("treealign.experiments.observables.replace", lambda attachment, told: attachment)
        ta.run_sweep({"alignment": table}, store, client)
    runs = ta.run_sweep({"alignment": table | {"seeds": 2}}, store, client)["alignment"]
    assert (runs.correlation == -1).all() and "correlation is not told s" in caplog.text
