"""Checking a result on its page, in Chromium and in Firefox."""

import contextlib
import itertools
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import chromium
import firefox
import treealign as ta
from treealign.inputs.evidence import known_pairs
from treealign.inputs.labelled import Wanted, from_edges
from treealign.pairs.record import Record
from treealign.pairs.result import alignment_of
from treealign_dashboards.wording import percent, shared_beginnings, shortened
from treealign_kernels.matching.method import Beliefs

SPACE = "http://example.org/a/very/long/namespace/of/characters/"
ODD = {"Valjean": "José", "Javert": "Rene\u0301e", "Cosette": '=1+1,"x"'}
WORDS = ["amber", "birch", "cobalt", "dune", "fjord", "garnet", "hazel", "indigo", "juniper", "kelp"]
# The least contrast of any text with what lies behind it, as WCAG 2 defines it.
CONTRAST = """() => {
  const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
  const light = (colour) => [0.2126, 0.7152, 0.0722]
    .reduce((sum, weight, k) => sum + weight * linear(colour.match(/[\\d.]+/g)[k] / 255), 0.05);
  const fill = (node) => getComputedStyle(node).backgroundColor;
  const clear = (node) => fill(node).endsWith(", 0)") || node.matches("#spread *");
  const behind = (node) => (clear(node) ? behind(node.parentElement) : fill(node));
  const withText = [...document.querySelectorAll("body *:not(script, :disabled)")]
    .filter((node) => [...node.childNodes].some((one) => one.nodeType === 3 && one.data.trim()));
  return Math.min(...withText.map((node) => light(behind(node)) / light(getComputedStyle(node).color)));
}"""

# The headers that run over their cell, or that have a word on two lines.
CRAMPED_HEADERS = """() => [...document.querySelectorAll("th")]
  .filter((cell) => cell.scrollWidth > cell.clientWidth
  || [...cell.textContent.matchAll(/\\S+/g)].some((word) => {
    const range = new Range();
    range.setStart(cell.firstChild, word.index);
    range.setEnd(cell.firstChild, word.index + word[0].length);
    return range.getClientRects().length > 1;
  })).map((cell) => cell.textContent)"""


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def browser(request, tmp_path_factory):
    """Each is started once for all these tests."""
    if request.param == "chromium":
        with chromium.running() as running:
            yield running
    elif firefox.PROGRAM:
        with contextlib.closing(firefox.Firefox(tmp_path_factory.mktemp("firefox"))) as running:
            running.connect()
            yield running
    else:
        pytest.skip("needs firefox")


@pytest.fixture
def tab(browser, tmp_path):
    """In either browser, a tab can also `download` a file and open a `new_tab`."""
    if isinstance(browser, firefox.Firefox):
        browser.faults.clear()
        yield (page := browser.new_tab())
        page.evaluate("localStorage.clear()")
        assert not browser.faults
        return
    with chromium.watched_page(browser) as page:

        def download(selector, name):
            with page.expect_download() as waiting:
                page.click(selector)
            assert waiting.value.suggested_filename == name
            waiting.value.save_as(tmp_path / name)
            return tmp_path / name

        page.download, page.new_tab = download, page.context.new_page
        yield page


def rows(page, name):
    return page.eval_on_selector_all(
        f"#{name} tr:has(td)", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


@pytest.mark.slow
def test_a_reader_checks_a_result_and_goes_on(tab, tmp_path):
    plain = nx.les_miserables_graph()
    a = nx.relabel_nodes(plain, lambda name: SPACE + name)
    b = nx.relabel_nodes(plain, lambda name: ODD.get(name, name.upper()))
    b.add_node("Stranger")
    truth = dict(zip(a, b, strict=False))
    names = [
        pd.DataFrame({"name": {SPACE + "Valjean": "Madeleine", SPACE + "Fantine": "Seamstress"}}),
        pd.DataFrame({"name": {"José": "Madeleine", "FANTINE": "Seamstress"}}),
    ]
    names = [table.reindex(list(graph)) for table, graph in zip(names, (a, b), strict=True)]
    options = {"weights": True, "attributes": names}
    first = ta.align(a, b, forbidden={SPACE + "Myriel": "MARIUS"}, **options)
    twins = [label for label in first.worth_checking(20) if first.mapping.get(label) != truth[label]][:2]
    second = ta.align(a, b, seeds={label: truth[label] for label in twins}, start=first, **options)
    tab.goto(second.write_report(tmp_path / "page.html", truth).as_uri())
    tab.wait_for_function("byId('loading').hidden")

    verdict = " ".join(tab.inner_text("#verdict").split())
    right = [sum(truth[i] == j for i, j in one.mapping.items()) for one in (first, second)]
    assert (
        f"About {sum(second.probability.values()):.0f} are expected to be right, counting the 2 seeds"
        in verdict
    )
    assert f"{right[1]} of 77 pairs are right" in verdict and f"At the start, {right[0]} were" in verdict
    assert "--weights" in verdict and "--start" in verdict
    changed = [label for label in a if first.mapping.get(label) != second.mapping.get(label)]
    assert [row[:2] for row in rows(tab, "changes")] == [
        ["…" + label[len(SPACE) :], first.mapping[label]] for label in changed
    ]
    assert tab.evaluate(CONTRAST) >= 4.5

    for typed, found in (
        ("jose", "…ValjeanMadeleine"),
        ("RENÉE", "…Javert"),
        ("seams", "…FantineSeamstress"),
        ("strang", "no partner"),
    ):
        tab.fill("#search", typed)
        assert [row[0] for row in rows(tab, "vertices")] == [found]
    tab.click("#vertices tbody button")
    tab.wait_for_function("byId('chosen-b').textContent === 'Stranger'")

    tab.fill("#search", "jose")
    tab.click("#vertices tbody button")
    tab.wait_for_function("byId('chosen-b').textContent === 'JoséMadeleine'")
    why = dict(rows(tab, "why"))
    assert "strongly for" in why["Edges"] and list(why) == ["Edges", "name"]
    assert re.search(r"weight \d+", rows(tab, "neighbours")[0][1])
    tab.click("#neighbours tbody tr:last-child button")  # far down the panel
    tab.wait_for_function(
        "byId('chosen-b').textContent !== 'JoséMadeleine' && byId('vertex').scrollTop === 0"
    )
    assert 0 <= tab.evaluate("byId('chosen-a').getBoundingClientRect().top") < 950

    tab.fill("#search", "cosette")
    tab.click("#vertices .mark.right")
    tab.fill("#search", "javert")
    tab.click("#vertices .mark.wrong")
    tab.click("#vertices tbody button")
    tab.wait_for_function("byId('chosen-a').textContent.endsWith('Javert')")
    tab.fill("#candidates input[type=search]", "stranger")
    tab.click("#candidates li button")
    tab.wait_for_function("byId('chosen-b').textContent === 'Stranger'")
    tab.click("#marking .mark.right")
    tab.reload()
    tab.wait_for_function("byId('loading').hidden")
    assert [tab.inner_text(f"#marked-{verdict}") for verdict in ("right", "wrong")] == ["2", "1"]
    files = {
        "seeds": tab.download("#download-right", "seeds.csv"),
        "forbidden": tab.download("#download-wrong", "forbidden.csv"),
    }
    record = ta.align(a, b, **files)._record
    seeds, forbidden = (
        {record.a.labels[i]: record.b.labels[j] for i, j in pairs}
        for pairs in (record.seeds, record.forbidden)
    )
    assert seeds == {label: truth[label] for label in (*twins, SPACE + "Cosette")} | {
        SPACE + "Javert": "Stranger"
    }
    assert forbidden == {SPACE + "Myriel": "MARIUS", SPACE + "Javert": ODD["Javert"]}


def made_up(labels=None, edges=None, seeds=(), forbidden=(), **more):
    """Make a result on two paths of 45 vertices, in which ak goes with bk. Only a2 and a5 are in doubt."""
    labels = labels or [[f"{side}{k}" for k in range(45)] for side in "ab"]
    n = len(labels[0])
    edges = np.arange(n - 1)[:, None] + [0, 1] if edges is None else edges
    a, b = (from_edges("g", own, edges, Wanted()) for own in labels)
    chances, none = (
        np.select([np.arange(n) == 2, np.arange(n) == 5], [0.13, 0.5], 1.0)[:, None],
        np.zeros((0, 2), int),
    )
    seeds, forbidden = (np.array(pairs, int).reshape(-1, 2) for pairs in (seeds, forbidden))
    record = Record(a, b, np.arange(n)[:, None], chances, seeds, none, {}, {}, forbidden=forbidden)
    return alignment_of(record._replace(**more), True, len(edges), {})


def anatomy(**more):
    """Give `made_up` names, synonyms, and two competitors for a2."""
    ours = pd.DataFrame({"name": {1: "xiphisternum", 2: "renal artery", 5: "left renal artery"}})
    theirs = pd.DataFrame(
        {
            "Name": {
                1: "Xiphoid_Process",
                2: "Renal_Vein",
                4: "Kidney_Artery",
                9: "Brain",
                30: "Renal_Pelvis",
            },
            "synonyms": {1: "Xiphoid | Xiphisternum", 9: "Encephalon | <i>cerebrum"},
        }
    )
    return made_up(
        tables=[table.reindex(range(45)) for table in (ours, theirs)],
        terms={"": np.full(45, -1.6), "name and synonyms": np.full(45, 9.3)},
        attributes={"name and synonyms": 5.0},
        beliefs=Beliefs(*np.array([[2, 2, 2, 5], [2, 7, 4, 2]], np.int32), np.array([0.13, 0.1, 0.6, 0.5])),
        **more,
    )


def show(tab, result, path):
    tab.goto(result.write_report(path).as_uri())
    tab.wait_for_function("byId('loading').hidden")


def text(tab, selector):
    return " ".join(tab.inner_text(selector).split())


def await_text(tab, selector, part):
    tab.wait_for_function(f"document.querySelector({selector!r})?.innerText.includes({part!r})")


def mark(tab, where, a, b, verdict):
    tab.click(f'{where} .mark.{verdict}[data-pair="{a} {b}"]')


def downloaded(tab, result, verdict):
    """Read a download as the next run would."""
    purpose = {"right": "seeds", "wrong": "forbidden"}[verdict]
    path = tab.download(f"#download-{verdict}", f"{purpose}.csv")
    return sorted(map(tuple, getattr(known_pairs(*result._record[:2], **{purpose: path}), purpose).tolist()))


@pytest.mark.slow
def test_the_page_gives_reasons_and_asks_for_the_true_partner(tab, tmp_path):
    result = anatomy(basis="evidence", forbidden=[(1, 9)])
    show(tab, result, tmp_path / "page.html")
    assert "paired by name and synonyms; the edges do not confirm it" in text(tab, "#basis")
    assert "b4 (Kidney_Artery) takes 0.600 and would keep 1 edge, but went to a4" in text(tab, "#competition")
    assert "b7 takes 0.100. The remaining 0.170" in text(tab, "#competition")
    assert "In A, a5 (left renal artery) competes" in text(tab, "#competition")

    for typed, found in (("artery renal", ["a2", "a5"]), ("cerebrum", ["a9"]), ("xiphisternum", ["a1"])):
        tab.fill("#search", typed)
        assert [row[0][:2] for row in rows(tab, "vertices")] == found
    assert "synonyms: Xiphisternum Forbidden with b9" in text(tab, "#vertices tbody")
    tab.click("#vertices tbody button")
    await_text(tab, "#why", "“xiphisternum” (name in A) equals “Xiphisternum” (synonyms in B)")
    assert "a little against it about 5 times likelier between strangers" in text(tab, "#why")
    assert "strongly for it about 10,000 times likelier between partners" in text(tab, "#why")
    assert text(tab, "#chosen-a") == "a1 xiphisternum"
    assert rows(tab, "records") == [
        ["Name", "xiphisternum", "Xiphoid_Process"],
        ["synonyms", "", "Xiphoid | Xiphisternum"],
    ]
    tab.click("#comparison button")
    await_text(tab, "#comparison", "This pair was forbidden")

    mark(tab, "#checks", 2, 2, "wrong")
    await_text(tab, "#question", "Which is the true partner of a2")
    offered = tab.eval_on_selector_all("#question li .right", "boxes => boxes.map(box => box.dataset.pair)")
    assert offered == ["2 4", "2 7", "2 30", "2 0"]  # two candidates, a shared word, and a kept edge
    tab.fill("#question input[type=search]", "CEREBRUM")
    mark(tab, "#question", 2, 9, "right")
    assert not tab.evaluate("!!byId('question')") and "You named b9 (Brain)" in text(tab, "#checks")
    assert downloaded(tab, result, "right") == [(2, 9)]
    assert downloaded(tab, result, "wrong") == [(1, 9), (2, 2)]


@pytest.mark.slow
def test_two_tables_are_shown_as_records(tab, tmp_path):
    titles = [f"{first} {second}" for first, second in itertools.combinations(WORDS, 2)]
    ours = pd.DataFrame({"id": [f"a{k}" for k in range(len(titles))], "title": titles})
    theirs = pd.DataFrame({"id": ours["id"].str.replace("a", "b"), "title": ours["title"].str.upper()})
    show(tab, ta.align_tables(ours, theirs[::-1], threads=1), tmp_path / "page.html")
    tab.fill("#search", "birch amber")
    tab.click("#vertices tbody button")
    await_text(tab, "#why", "“amber birch” (title in A) equals “AMBER BIRCH” (title in B)")
    assert rows(tab, "records") == [["title", "amber birch", "AMBER BIRCH"]]
    mark(tab, "#marking", 0, len(titles) - 1, "wrong")
    await_text(tab, "#candidates", "Which is the true partner of a0")
    assert "records are paired by title." in text(tab, "#basis")
    assert "has words in common" in text(tab, "#candidates")
    assert not re.search("(?i)edge|neighbour|vert(ex|ices)|--attributes", text(tab, "body"))
    assert not tab.evaluate("!!document.querySelector('svg')")


@pytest.mark.slow
def test_no_mark_is_lost_or_overrules_a_seed_unseen(tab, tmp_path):
    first, path, other = made_up(), tmp_path / "page.html", tab.new_tab()
    for one in (other, tab):
        one.bring_to_front()
        show(one, first, path)
    mark(tab, "#vertices", 3, 3, "right")
    mark(tab, "#vertices", 6, 6, "wrong")
    other.bring_to_front()
    await_text(other, "#marked", "a6")
    mark(other, "#vertices", 4, 4, "right")
    tab.bring_to_front()
    await_text(tab, "#marked", "a4")
    assert downloaded(tab, first, "right") == [(3, 3), (4, 4)]

    partners = np.array([0, 1, 2, 8, 4, 5, 6, 7, 3, *range(9, 45)])[:, None]
    second = made_up(seeds=[(3, 8), (6, 6)], partners=partners, before=np.arange(45))
    show(tab, second, path)
    assert "2 marks conflict" in text(tab, "#conflicts")
    assert "Left out: it contradicts the seed a3 with b8" in text(tab, "#marked")
    assert downloaded(tab, second, "right") == [(3, 8), (4, 4), (6, 6)]
    assert tab.evaluate("byId('download-wrong').disabled")
    tab.click("#marked tr:nth-child(2) td:last-child > button")
    assert "Replaces the seed a3 with b8" in text(tab, "#marked")
    assert downloaded(tab, second, "right") == [(3, 3), (4, 4), (6, 6)]

    mark(tab, "#changes", 8, 3, "right")
    assert "replaces your ✓ on a3 with b3" in text(tab, "#undo")
    tab.click("#undo button")
    tab.click("#clear-marks")
    assert not rows(tab, "marked") and downloaded(tab, second, "right") == [(3, 8), (6, 6)]
    tab.click("#undo button")
    assert sorted(row[:2] for row in rows(tab, "marked")) == [["a3", "b3"], ["a4", "b4"], ["a6", "b6"]]


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_downloads_read_back_whatever_the_labels(tab, tmp_path):
    odd = ["#c", "=x", "'=x", "-1e5", " lead", "x;y", "x\ty", "li\nne", 'q"', "NA", "0", "שלום", "sep=;"]
    labels = [["a", "label_a", "b", *odd], ["b", "label_b", "a", *odd[::-1]]]
    seeds, forbidden = [(k, k) for k in range(16)], [(0, 1), (2, 0), (1, 0)]
    for result in (made_up(labels, seeds=seeds, forbidden=forbidden), made_up(labels, seeds=seeds[2:3])):
        show(tab, result, tmp_path / "page.html")
        assert downloaded(tab, result, "right") == list(map(tuple, result._record.seeds.tolist()))
        if len(result._record.forbidden):
            assert downloaded(tab, result, "wrong") == sorted(forbidden)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_the_two_sides_of_a_bipartite_graph_stay_apart(tab, tmp_path):
    record = made_up([[(1 + k % 2, "abc"[k // 2]) for k in range(6)]] * 2, seeds=[(1, 1)])._record
    a, b = (replace(graph, sides=1 + np.arange(6) % 2) for graph in record[:2])
    show(tab, result := alignment_of(record._replace(a=a, b=b), True, 5, {}), tmp_path / "page.html")
    assert [row[0] for row in rows(tab, "vertices")[:2]] == ["a side 1", "a side 2"]
    mark(tab, "#vertices", 0, 0, "wrong")
    await_text(tab, "#question", "true partner")
    tab.fill("#question input[type=search]", "b")
    assert "b side 1" in text(tab, "#question") and "side 2" not in text(tab, "#question")
    mark(tab, "#question", 0, 2, "right")
    assert downloaded(tab, result, "right") == [(0, 2), (1, 1)]
    assert downloaded(tab, result, "wrong") == [(0, 0)]


@pytest.mark.slow
def test_keyboard_history_and_phone(tab, tmp_path):
    tab.set_viewport_size({"width": 320, "height": 640})
    rival = np.array([0, 1, 4, 3, 2, *range(5, 45)])
    show(tab, anatomy(rivals=[(rival, 0.0)], before=rival), tmp_path / "page.html")
    tab.click('#rivals [data-vertex="4"]')
    await_text(tab, "#chosen-a", "a4")
    tab.wait_for_function("!byId('back').hidden")
    box = tab.evaluate("byId('drawing-a').getBoundingClientRect().toJSON()")
    assert 0 < box["top"] < box["bottom"] < 640
    assert tab.evaluate(CRAMPED_HEADERS) == [] and tab.evaluate("document.documentElement.scrollWidth") <= 320
    tab.click("#back")
    assert tab.evaluate("document.activeElement.dataset.vertex") == "4"

    for focused in ("Next", "Previous"):  # the last page has no Next
        tab.click("#vertices .pager button:last-child")
        assert tab.evaluate("document.activeElement.textContent") == focused

    tab.fill("#search", "renal")
    (tmp_path / "other.html").write_text(
        '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">'
    )
    tab.goto((tmp_path / "other.html").as_uri())
    tab.go_back()
    await_text(tab, "#vertices tbody", "Renal_Pelvis")
    assert len(rows(tab, "vertices")) == 3
    # Whether the browser refills the box before the table is made is a matter of timing. Here it is after.
    tab.evaluate("() => { byId('search').value = 'cerebrum'; dispatchEvent(new Event('pageshow')); }")
    await_text(tab, "#vertices tbody", "Brain")


def test_a_share_is_never_rounded_to_all_or_none():
    shares = [0, 1e-5, 0.004, 0.5, 1504 / 1511, 0.99999, 1]
    assert list(map(percent, shares)) == ["0%", "<0.1%", "0.4%", "50%", "99.5%", ">99.9%", "100%"]


@pytest.mark.parametrize(
    ("labels", "shown"),
    [
        (
            [f"http://purl.obolibrary.org/obo/{name}_{k:07}" for name in ("MA", "CL") for k in range(50)],
            "…MA_0000000",
        ),
        (
            [f"/data/{year}/recordings/of/the/left/side/cell{k}" for year in (2020, 2021) for k in range(50)],
            "…cell0",
        ),
        ([f"user{k}" for k in range(50)], "user0"),
    ],
)
def test_labels_show_the_part_that_differs(labels, shown):
    assert shortened(labels[0], shared_beginnings(labels)) == shown


def test_self_loops_are_no_attribute_unless_they_tell_something(tmp_path):
    graph = nx.les_miserables_graph()
    a, b = (nx.compose(graph, nx.Graph([(name, name)])) for name in ("Valjean", "Javert"))
    assert "self-loops" not in ta.align(a, b).write_report(tmp_path / "page.html").read_text()
