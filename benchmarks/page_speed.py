"""Time the page about an alignment, on a made-up result of any size: python benchmarks/page_speed.py [N]"""

import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import treealign as ta
from treealign.inputs.labelled import from_simple_graph
from treealign.pairs.record import Record
from treealign.pairs.result import alignment_of
from treealign_kernels.matching.method import Beliefs


def made_up(n: int) -> ta.Alignment:
    pair, none = ta.correlated_er(n, lam=4, s=0.8, seed=0), np.zeros((0, 2), int)
    a, b = (
        replace(from_simple_graph(graph), labels=[f"{word}-{k}" for k in range(n)])
        for graph, word in ((pair.a, "user"), (pair.b, "account"))
    )
    chances = np.random.default_rng(0).beta(2, 0.2, (n, 1))
    doubtful = np.flatnonzero(chances[:, 0] < 0.98).astype(np.int32)
    beliefs = Beliefs(doubtful, pair.truth[doubtful - 1].astype(np.int32), 1 - chances[doubtful, 0])
    record = Record(a, b, pair.truth[:, None], chances, none, none, {}, {}, beliefs=beliefs)
    return alignment_of(record, True, 0, {})


@contextmanager
def timed(step: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    print(f"{step}: {time.perf_counter() - started:.2f} s")


def main(n: int) -> None:
    result = made_up(n)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        with timed("writing"):
            path = result.write_report(Path(folder, "page.html"))
        print(f"size: {path.stat().st_size / 1e6:.1f} MB")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with timed("opening, until the tables are filled"):
            page.goto(path.as_uri())
            page.wait_for_function("document.getElementById('loading').hidden")
        painted = page.evaluate("performance.getEntriesByName('first-contentful-paint')[0].startTime")
        print(f"of that, until the summary is drawn: {painted / 1000:.2f} s")
        with timed("searching"):
            page.fill("#search", f"user-{n - 1}")
            page.wait_for_function("document.querySelectorAll('#vertices tbody tr').length === 1")
        for step, table in (("the first neighbourhood", "vertices"), ("the next", "checks")):
            chosen = page.locator(f"#{table} tbody button").first
            name = chosen.inner_text()
            with timed(step):
                chosen.click()
                page.wait_for_function("it => document.getElementById('chosen-a').innerText === it", arg=name)
        with timed("asking for a true partner"):
            page.click("#checks .mark.wrong")
            page.wait_for_selector("#question")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
