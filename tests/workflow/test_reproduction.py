"""The scripts behind docs/reproduction.md and docs/beyond.md."""

import csv
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import treealign as ta
from reproduction.choosing import STUDIES
from reproduction.publishing import PAGES, write_figure
from reproduction.study import Claim
from support import ROOT
from treealign.experiments import EXPERIMENTS
from treealign.sweeps.spec import load_sweep
from treealign_dashboards.chart import Chart


def script(name, *arguments, code=0):
    command = [sys.executable, "-m", f"reproduction.{name}", *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
    return done.stdout + done.stderr


@pytest.mark.thorough
def test_a_figure_is_run_drawn_and_checked(client, tmp_path):
    script("run", "threshold", "--out", tmp_path, "--scheduler", client.scheduler.address)
    assert {it.suffix for it in (tmp_path / "figures").glob("[!.]*")} == {".png", ".pdf", ".csv"}
    with (tmp_path / "figures/threshold.csv").open() as table:
        drawn = [float(row["y"]) for row in csv.DictReader(table) if row["series"] == "fraction matched"]
    stored = xr.open_zarr(tmp_path / "threshold.zarr", group="alignment").threshold_fraction.sel(d=10)
    np.testing.assert_allclose(drawn, stored.mean("seed").squeeze(), rtol=1e-5)
    assert "2 of 2 claims hold" in script("check", "threshold", "--stores", tmp_path)


@pytest.mark.thorough
def test_the_check_fails_without_a_peak_or_without_results(client, tmp_path):
    assert "there is no store" in script("check", "depth", "--stores", tmp_path, code=2)
    shallow = {"n": [100, 200], "lam": 1.4, "s": 0.81, "depth": 3, "seeds": 8}
    ta.run_sweep({"alignment": shallow}, tmp_path / "depth.zarr", client)
    assert "does not hold: The overlap peaks" in script("check", "depth", "--stores", tmp_path, code=1)
    ta.run_sweep({"alignment": shallow | {"n": 50, "depth": 4}}, tmp_path / "depth.zarr", client)
    assert "points without results" in script("check", "depth", "--stores", tmp_path, code=2)


def test_a_figure_does_not_replace_a_users_file(tmp_path):
    (tmp_path / "depth.csv").write_text("mine")
    with pytest.raises(ta.InputError, match=r"depth\.csv is not treealign's"):
        write_figure(tmp_path, "depth", [Chart("depth", "", "", "")])
    assert (tmp_path / "depth.csv").read_text() == "mine"


def nonsense(sweep, rng):
    """Results on the sweep's own grid that follow no law, with small errors."""
    groups = {}
    for request in load_sweep(sweep).requests:
        if request.table == "tree":
            axes = {**request.axes, "d": np.arange(1, request.depth + 1)}
            step = xr.DataArray(rng.uniform(-0.2, 1, [len(it) for it in axes.values()]), axes)
            errors = dict.fromkeys(("kl_stderr", "kl_step_stderr"), xr.full_like(step, 1e-3))
            groups["tree"] = xr.Dataset({"kl": step.cumsum("d"), "kl_step": step, **errors})
            continue
        layout = EXPERIMENTS[request.table].layout(request)
        data = groups[request.table] = xr.Dataset(coords={**layout.axes, "seed": range(3)})
        for name in (it for it, variable in layout.variables.items() if variable.marker):
            *shape, seeds = (data.sizes[axis] for axis in layout.dims(name))
            values = rng.random((*shape, 1)) + rng.random((*shape, seeds)) / 1000
            data[name] = layout.dims(name), values * rng.choice([1, 1, 1e-4])
    return xr.DataTree.from_dict(groups)


@pytest.mark.parametrize("study", STUDIES, ids=lambda it: it.name)
def test_every_claim_can_fail(study):
    rng, verdicts = np.random.default_rng(0), []
    while not verdicts or any(all(it) for it in zip(*verdicts, strict=True)):
        assert len(verdicts) < 20
        found = list(study.analyse(*(nonsense(sweep, rng) for sweep in study.sweeps)))
        verdicts.append([it.holds for it in found if isinstance(it, Claim)])
    assert 0 < len(verdicts[0]) < len(found)


def test_every_shipped_sweep_has_its_study_in_the_docs():
    shipped = {f"{it}/{path.stem}" for it in ("paper", "beyond") for path in (ROOT / "sweeps" / it).iterdir()}
    assert shipped == {sweep for study in STUDIES for sweep in study.sweeps}
    pages = {group: (ROOT / "docs" / name).read_text() for group, name in PAGES.items()}
    drawn = {study.name for study in STUDIES if f"(figures/{study.name}.png)" in pages[study.group]}
    assert drawn == {path.stem for path in (ROOT / "docs/figures").glob("*.png")}
    assert drawn == {study.name for study in STUDIES}
