"""The page about an alignment: what it shows in a real browser, and where it may be written."""

import errno
import io
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treealign as ta
from support import cli_here, snapshot
from treealign.inputs.labelled import Wanted, from_edges
from treealign.pairs import page_values
from treealign.pairs.questions import worth_checking
from treealign.pairs.record import Record
from treealign.pairs.result import alignment_of

ODD = [
    "</script><script>throw 1</script>",
    "<img src=x onerror=throw(1)>",
    "\u202eשלום عالم",
    "w" * 5000,
    "<!--",
]
NONE = np.zeros((0, 2), int)


def graph(labels, ends, types=None):
    return from_edges("g", labels, ends, Wanted(directed=bool(types), types=bool(types)), types=types)


def by_hand(significant=True):
    """Of A's edges 0-1 and 0-2 are kept, 0-3 is lost, and 3-4 ends at a vertex without a partner."""
    a = graph(ODD, [(0, 1), (2, 0), (0, 3), (3, 4)], [ODD[1], "t", "t", "t"])
    b = graph([f"{it}'" for it in ODD], [(4, 3), (2, 4), (4, 0), (1, 2), (1, 3)], ["u"] * 5)
    partners = np.array([[4, 1], [3, -1], [2, -1], [1, 0], [-1, 0]])
    chances = np.array([[0.55, 0.25], [0.95, 0], [1, 0], [0.15, 0.1], [0, 0.05]])
    seeds, types = np.array([[2, 2]]), {ODD[1]: (ODD[0], 0.75)}
    record = Record(a, b, partners, chances, seeds, seeds, types, {ODD[3]: 2.5})
    return alignment_of(record, significant, 2, {"s_a": 0.5})


def show(page, path):
    page.goto(path.as_uri())
    page.wait_for_selector("#loading", state="hidden")


def table(page, name):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"#{name} tr:has(td)", cells)


def choose(page, selector, heading, text):
    page.click(selector)
    page.wait_for_function("([id, text]) => byId(id).textContent === text", arg=[heading, text])


@pytest.mark.slow
def test_every_part_of_a_result_made_by_hand(page, tmp_path):
    page.add_init_script("delete Uint8Array.fromBase64")  # as in an older browser
    page.set_viewport_size({"width": 420, "height": 800})
    show(page, by_hand().write_report(tmp_path / "page.html"))
    verdict = page.inner_text("#verdict")
    assert "is significant" in verdict and "--effort" not in verdict
    assert "About 3 are expected to be right, counting the 1 seed, and 2 have" in verdict
    assert page.locator("#spread span").all_inner_texts() == list("0100010001")
    assert "A: 2 kept (50%), 1 lost, 1 at" in page.inner_text("#edges")
    assert "B: 2 kept (40%), 2 lost, 1 at" in page.inner_text("#edges")
    assert table(page, "types") == [[ODD[1], ODD[0], "75%"]]
    assert table(page, "attributes") == [[ODD[3], "2.5"]]
    assert table(page, "contradicted") == [[ODD[2], f"{ODD[2]}'", "1.000contradicted seed"]]
    assert [it[0] for it in table(page, "checks")] == [ODD[3], ODD[0], ODD[1]]
    assert [it[0] for it in table(page, "vertices")] == ODD

    choose(page, "#vertices tbody button >> nth=0", "chosen-a", ODD[0])
    assert table(page, "neighbours") == [
        ["1", f"{ODD[1]}→ {ODD[1]}", f"{ODD[3]}'→ u", "kept"],
        ["2", f"{ODD[2]}← t", f"{ODD[2]}'← u", "kept"],
        ["3", f"{ODD[3]}→ t", "", "only in A"],
        ["4", "", f"{ODD[0]}'→ u", "only in B"],
    ]
    assert page.locator("#drawing-b .kept").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 420
    choose(page, "#candidates button >> nth=1", "chosen-b", f"{ODD[1]}'")
    assert "a candidate. Probability 0.250" in page.inner_text("#comparison")
    choose(page, "#vertices tbody button >> nth=4", "chosen-b", "no partner")
    assert not page.locator("img").count()

    page.fill("#search", "THROW(1")
    assert [it[0] for it in table(page, "vertices")] == [
        ODD[1],
        ODD[3],
    ]  # by its own label, and its partner's
    page.select_option("#order", "doubtful")
    assert [it[0] for it in table(page, "vertices")] == [ODD[3], ODD[1]]
    page.select_option("#show", "unmatched")
    assert not table(page, "vertices")

    show(page, by_hand(significant=False).write_report(tmp_path / "page.html"))
    assert all(it in page.inner_text("#verdict") for it in ("not significant", "--seeds", "--effort"))


@pytest.mark.slow
def test_a_large_star_is_paged_and_unpacked_late(page, tmp_path):
    n = 100_001  # past the size at which a neighbourhood is opened unasked, and past two bytes
    star = graph(range(n), np.column_stack((np.arange(n - 1), np.full(n - 1, n - 1))))
    record = Record(star, star, np.arange(n)[:, None], np.ones((n, 1)), NONE, NONE, {}, {})
    show(page, alignment_of(record, True, n - 1, {}).write_report(tmp_path / "page.html"))
    assert page.is_hidden("#chosen") and not table(page, "checks")
    page.click("#vertices >> text=Next")
    assert table(page, "vertices")[0] == ["20", "20", "1.000"]
    page.fill("#search", "100000")
    page.wait_for_selector("#vertices .pager button", state="detached")
    choose(page, "#vertices tbody button", "chosen-a", "100000")
    assert "Edges kept: 100,000 of 100,000" in page.inner_text("#comparison")
    assert len(table(page, "neighbours")) == page.locator("#drawing-a .kept").count() == 20


@pytest.fixture
def files(tmp_path):
    for name in ("a.txt", "b.txt"):
        nx.write_edgelist(nx.gnm_random_graph(18, 30, seed=1), tmp_path / name, data=False)
    (tmp_path / "seeds.csv").write_text("a,b\n1,1\n")
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize("method", ["matching", "tree"])
def test_the_page_agrees_with_the_csv(method, page, files):
    cli_here("align", "a.txt", "b.txt", "--method", method, "--out", "m.csv", "--report", "m.html", cwd=files)
    show(page, files / "m.html")
    rows = [it.split(",") for it in (files / "m.csv").read_text().splitlines()[1:]]
    assert [it[:2] for it in table(page, "vertices")] == [[a, b or "no partner"] for a, b, _ in rows]
    assert page.inner_text("h1") == "Alignment of a.txt (A) with b.txt (B)"
    assert ("tree method" in page.inner_text("#verdict")) == (method == "tree")


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ("b.txt", "also an input"),
        ("seeds.csv", "also an input"),
        ("./m.csv", "also the --out"),
        ("missing/m.html", "cannot write"),
        (".", "cannot write"),
    ],
)
def test_a_bad_path_is_refused_before_the_work(report, message, files):
    before, options = snapshot(files), ("--seeds", "seeds.csv", "--out", "m.csv", "--report", report)
    error = cli_here("align", "a.txt", "b.txt", *options, cwd=files, code=2).stderr
    assert message in error and "--report" in error
    assert snapshot(files) == before


def test_python_does_not_write_over_an_input(files):
    result, before = ta.align(files / "a.txt", files / "b.txt", seeds=files / "seeds.csv"), snapshot(files)
    for name in ("a.txt", "seeds.csv"):
        with pytest.raises(ta.InputError, match="also an input"):
            result.write_report(files / name)
    assert snapshot(files) == before


def test_a_full_disk_keeps_the_csv_and_the_earlier_page(files, monkeypatch):
    (files / "m.html").write_text("earlier")
    open_file = Path.open

    class Filling(io.FileIO):
        def write(self, data):
            super().write(data[:2000])
            if len(data) > 2000:
                raise OSError(errno.ENOSPC, "No space left on device")

    def open_on_a_small_disk(path, mode="r", *others, **named):
        return Filling(path, mode) if mode == "xb" else open_file(path, mode, *others, **named)

    monkeypatch.setattr(Path, "open", open_on_a_small_disk)
    done = cli_here("align", "a.txt", "b.txt", "--out", "m.csv", "--report", "m.html", cwd=files, code=1)
    assert "No space left" in done.stderr
    assert (files / "m.html").read_text() == "earlier" and not list(files.glob(".*"))
    assert (files / "m.csv").read_text().startswith("a,b,probability\n")


def test_the_values_of_a_table_too_large_for_the_page(monkeypatch):
    frame = pd.DataFrame({"age": [7.0, None, 0.1], "size": [1, 2, 3], "name": ["", "x" * 2000, "Ada"]})
    monkeypatch.setattr(page_values, "MOST_CELLS", 4)
    titles, vertices, columns, texts, left_out = page_values.values_of(frame)
    assert (titles, left_out) == (["age", "name"], ["size"])
    assert list(zip(vertices, columns, texts, strict=True)) == [
        (0, 0, "7"),
        (1, 1, "x" * 1000 + "…"),
        (2, 0, "0.1"),
        (2, 1, "Ada"),
    ]


def test_a_vertex_left_alone_is_worth_checking_only_if_the_search_failed():
    record = by_hand()._record
    assert worth_checking(record, True, 10).tolist() == [3, 0, 1]
    assert worth_checking(record, False, 10).tolist() == [3, 4, 0, 1]
