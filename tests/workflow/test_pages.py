"""The pages of a sweep, in a real browser."""

import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urljoin

import numpy as np
import pytest

import treealign as ta
from support import RUNS_THE_JOB, cli_here, cluster_file, free_port, stand_in, wait_for
from treealign.sweeps.execution import Execution

HEAT = "document.querySelector('#alignment-phase-diagram .plot')?.data?.[0].z"
PHONE, FITS = {"width": 420, "height": 800}, "document.documentElement.scrollWidth <= 420"
WAITING = """
import os, time

def align(a, b):
    while not os.path.exists({go!r}):
        time.sleep(0.05)
    return dict()
"""


def test_the_report(page, short_sweep, tmp_path):
    store = shutil.copytree(short_sweep[1], tmp_path / "<img src=x onerror=alert(1)>.zarr")
    index = ta.write_report(store, tmp_path / "report")
    page.goto(index.as_uri())
    assert page.inner_text("h1") == f"treealign: {store.name}"
    means = ta.open_results(store)["alignment"].overlap.mean("seed").transpose(..., "s", "lam")
    np.testing.assert_allclose(page.evaluate(HEAT), means.sel(n=260).max("d"), rtol=1e-5)
    page.select_option("#select-n", "60")
    page.select_option("#select-d", "2")
    np.testing.assert_allclose(page.evaluate(HEAT), means.sel(n=60, d=2), rtol=1e-5)
    page.hover("#alignment-phase-diagram .nsewdrag", position={"x": 20, "y": 20}, force=True)
    page.wait_for_selector(".hovertext")
    assert f"{means.sel(n=60, d=2, lam=1.5, s=0.9).item():.4f}" in page.text_content(".hovertext")
    page.locator("#provenance").scroll_into_view_if_needed()
    assert 0 <= page.locator("#select-n").bounding_box()["y"] < 100
    assert ta.__version__ in page.inner_text("#provenance")
    links = [link.get_attribute("href") for link in page.query_selector_all("ul a")]
    assert {link.rpartition(".")[2] for link in links} == {"png", "pdf", "csv"}
    assert all((index.parent / link).exists() for link in links)


def test_the_live_page_follows_a_sweep(page, spawn, tmp_path):
    spec = "[alignment]\nn = 700\nlam = [1.5, 2.5]\ns = [0.6, 0.9]\ndepth = 8\nseeds = 1500\n"
    (tmp_path / "s.toml").write_text(spec + "[tree]\nlam = 3\ns = 0.7\ndepth = 9\nsamples = 10")
    link = f"http://127.0.0.1:{(port := free_port())}/treealign"
    driver = spawn("treealign", "sweep", "s.toml", "--workers", 1, "--dashboard-port", port, cwd=tmp_path)
    wait_for(lambda: link in driver.output)
    page.goto(link)
    page.wait_for_function(
        "document.querySelector('#tree-kl .plot')?.data?.[0]?.y.length === 9", timeout=90_000
    )
    page.wait_for_function(f"{HEAT}?.flat().some(value => value !== null)", timeout=90_000)
    done, heat = page.inner_text("#alignment-done"), page.evaluate(f"JSON.stringify({HEAT})")
    page.wait_for_function(f"heat => JSON.stringify({HEAT}) !== heat", arg=heat, timeout=90_000)
    page.wait_for_function("done => document.getElementById('alignment-done').textContent !== done", arg=done)
    assert re.match(r"About .* remaining", page.inner_text("#left"))
    assert page.inner_text("#alignment-failed") == "0"
    assert re.search(
        r"incomplete: [\d,]+ of 6,000 runs", page.inner_text("#alignment-phase-diagram .warning")
    )
    page.set_viewport_size(PHONE)
    page.wait_for_function(FITS)
    page.goto("about:blank")  # the driver is about to be stopped


@pytest.mark.parametrize(
    ("where", "refused"),
    [
        pytest.param("--workers", False, marks=pytest.mark.thorough),
        ("--scheduler", True),
        pytest.param("--cluster", False, marks=pytest.mark.thorough),
    ],
)
def test_the_live_page_names_the_report_only_once_it_is_written(
    where, refused, page, spawn, client, tmp_path
):
    (tmp_path / "waiting.py").write_text(WAITING.format(go=str(tmp_path / "go")))
    (tmp_path / "s.toml").write_text(
        '[matching]\naligner = "waiting:align"\nn = 20\nlam = 3\ns = 0.9\nseeds = 1'
    )
    index = tmp_path / "s-report/index.html"
    if refused:
        index.parent.mkdir()
        index.write_text("an old report, with my notes")
    place = {"--workers": 1, "--scheduler": client.scheduler.address, "--cluster": cluster_file(tmp_path)}
    driver = spawn("treealign", "sweep", "s.toml", where, place[where], **stand_in(tmp_path, RUNS_THE_JOB))
    page.goto(wait_for(lambda: re.search(r"http://127.0.0.1:\d+/treealign", driver.output))[0])
    page.wait_for_selector("#matching-done", timeout=120_000)
    (tmp_path / "go").touch()
    page.wait_for_selector("#left.ended", timeout=120_000)
    said, drawn = page.inner_text("#left"), index.with_name("matching-phase-diagram.pdf").exists()
    page.goto("about:blank")  # the scheduler is about to close
    driver.finish(2 if refused else 0)
    if refused:
        assert re.match("Finished. The report was not written.*is not treealign's", said)
    else:
        assert said == f"Finished. The report is at {index}" and drawn
        assert '<td data-label="Outcome">finished' in index.read_text()


def test_the_live_page_of_a_sweep_in_stages_promises_no_end(page, client, tmp_path, monkeypatch):
    """The driver waits after each stage until the page has been read."""
    stage_done, read, run = threading.Event(), threading.Event(), Execution.run

    def run_then_wait(execution, tick):
        run(execution, tick)
        while not read.wait(0.1):
            stage_done.set()
            tick()

    monkeypatch.setattr(Execution, "run", run_then_wait)
    table = {"n": 30, "lam": 4, "s": [0.3, 1], "depth": 2, "seeds": 2}
    table["boundary"] = {"overlap": 0.3, "tolerance": 0.4}
    with ThreadPoolExecutor(1) as pool:
        sweep = pool.submit(ta.run_sweep, {"alignment": table}, tmp_path / "s.zarr", client)
        try:
            assert stage_done.wait(120)
            page.goto(urljoin(client.dashboard_link, "treealign"))
            page.wait_for_selector("#alignment-remaining >> text=not yet known")
        finally:
            read.set()
        sweep.result()
    page.wait_for_selector("#left.ended")
    assert [page.inner_text(f"#alignment-{name}") for name in ("done", "remaining")] == ["6", "0"]


def test_a_report_compares_stores_and_explains_itself(page, client, tmp_path):
    grid = {"n": 40, "lam": 3, "s": [0.5, 0.8, 1], "seeds": 3}
    tables = {"alignment": grid | {"depth": 3}, "matching": grid}
    ours = ta.run_sweep(tables, tmp_path / "ours.zarr", client)
    faq = ta.run_sweep(
        {"matching": grid | {"aligner": "treealign.examples:faq"}}, tmp_path / "faq.zarr", client
    )
    cli_here("report", "ours.zarr", "faq.zarr", cwd=tmp_path)
    page.set_viewport_size(PHONE)
    page.goto((tmp_path / "ours-vs-faq-report" / "index.html").as_uri())

    assert page.inner_text("h2") == "Phase diagram"
    for term in ("Otter's constant", "giant component", "only as n grows"):
        assert term in page.inner_text("body")
    for figure in page.query_selector_all(".plot"):
        figure.scroll_into_view_if_needed()
        page.wait_for_function("plot => plot.data?.some(it => it.y.some(y => y !== null))", arg=figure)
        assert "heatmap" not in figure.evaluate("plot => plot.data.map(it => it.type)")  # λ has one value
    curves = page.evaluate("document.querySelector('#methods .plot').data.map(it => it.y)")
    for results in (ours, faq):
        means = results["matching"].overlap.mean("seed").squeeze()
        assert any(len(it) == 3 and np.allclose(it, means, atol=1e-5) for it in curves)
    page.wait_for_function(FITS)
