"""Two tables of records, and graphs that have evidence but no edges."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treealign as ta
from support import cli_here
from treealign.inputs.evidence import read_records
from treealign.inputs.files import Options

N = 80


@pytest.fixture(scope="module")
def tables():
    """Record a7 is b7. B's names have lost a letter, and its rows are shuffled."""
    rng = np.random.default_rng(0)
    names = [" ".join(map("".join, rng.choice(list("abcdeghiklmnoprstu"), (2, 7)))) for _ in range(N)]
    a = pd.DataFrame({"id": [f"a{k}" for k in range(N)], "name": names, "city": rng.choice(["X", "Y"], N)})
    b = a.assign(id=a.id.str.replace("a", "b"), name=a.name.str[1:])
    return a, b.sample(frac=1, random_state=0).reset_index(drop=True)


TRUTH = {f"a{k}": f"b{k}" for k in range(N)}


def read(given, **options):
    own = read_records(given, given, (Options(**options),) * 2)
    return list(own.a.labels), own.table_a.to_dict("list")


def test_the_command_goes_through_the_checking_loop(tables, tmp_path):
    tables[0].to_csv(tmp_path / "a.csv", index=False)
    tables[1].to_excel(tmp_path / "b.xlsx", index=False)
    pd.Series(TRUTH).to_csv(tmp_path / "truth.csv", header=False)
    command = ("align-tables", "a.csv", "b.xlsx", "--same", "city", "--threads", 1)
    options = ("--truth", "truth.csv", "--save", "saved", "--min-probability", 0.5)
    done = cli_here(*command, *options, "--show", "name", cwd=tmp_path)
    assert done.stdout.startswith("a,b,probability,a_name,b_name\na0,b0,")
    assert "F1: 1.000" in done.stderr and "paired by name" in done.stderr
    assert "edge" not in done.stderr and "vertices" not in done.stderr
    (tmp_path / "wrong.csv").write_text("a0,b0\n")
    again = cli_here(*command, "--start", "saved", "--forbidden", "wrong.csv", cwd=tmp_path)
    assert "\na0,b0," not in again.stdout and "\na1,b1," in again.stdout
    assert "input" in cli_here(*command, "--out", "a.csv", code=2, cwd=tmp_path).stderr


def test_frames_are_aligned_by_their_evidence(tables, tmp_path):
    tables[0].to_csv(path := tmp_path / "a.csv", index=False)
    result = ta.align_tables(path, tables[1].set_index("id"), threads=1)
    assert result.mapping == TRUTH and result.basis == "evidence" and result.matched_edges == 0
    with pytest.raises(ta.InputError, match="input"):
        result.write_matching(path)
    with pytest.raises(ta.InputError, match="made from other"):
        ta.align_tables(*tables[::-1], start=result)


def test_the_summary_says_when_the_edges_do_not_confirm_the_names(tables, tmp_path):
    for side, table, seed in zip("ab", tables, (0, 1), strict=True):
        edges = nx.relabel_nodes(nx.random_regular_graph(3, N, seed), table.id.to_dict())
        nx.write_edgelist(edges, tmp_path / f"{side}.txt", data=False)
        table[["id", "name"]].to_csv(tmp_path / f"{side}.csv", index=False)
    done = cli_here("align", "a.txt", "b.txt", "--attributes", "a.csv", "b.csv", "--threads", 1, cwd=tmp_path)
    assert "paired by name; the edges do not confirm it" in done.stderr


def test_graphs_without_edges_need_evidence():
    a, scores = nx.empty_graph(30), np.random.default_rng(0).random((30, 30)) + 2 * np.eye(30)[::-1]
    assert ta.align(a, a, similarity=scores, threads=1).mapping == {k: 29 - k for k in a}
    with pytest.raises(ta.InputError, match=r"no edges.*attributes=.*align_tables"):
        ta.align(a, a)
    with pytest.raises(ta.InputError, match="nothing tells the records of A apart"):
        ta.align_tables(*[pd.DataFrame({"id": [1, 2], "size": [5, 5]})] * 2)


PEOPLE = {"name": ["Ann Lee", "Bo Ray"], "age": ["31", "47"]}


@pytest.mark.parametrize(
    ("text", "labels", "columns"),
    [
        ("id,name,age\np1,Ann Lee,31\np2,Bo Ray,47\n", ["p1", "p2"], PEOPLE),
        ("Staff in May\nkey;name;age\n007;Ann Lee;31\n7;Bo Ray;47\n", ["007", "7"], PEOPLE),
        (",id,name,age\n0,8,Ann Lee,31\n1,9,Bo Ray,47\n", ["8", "9"], PEOPLE),
        (",name,age\n0,Ann Lee,31\n1,Bo Ray,47\n", ["0", "1"], PEOPLE),
        ('"name" "age"\n"1" "Ann Lee" 31\n"2" "Bo Ray" 47\n', ["1", "2"], PEOPLE),
        ("name,age\nAnn Lee,31\nBo Ray,47\n", PEOPLE["name"], PEOPLE),
        ("name\nAnn Lee\nBo Ray\n", PEOPLE["name"], {"name": PEOPLE["name"]}),
        ("p1\tAnn Lee\np2\tBo Ray\n", ["p1", "p2"], {"column 2": PEOPLE["name"]}),
        ("ann,31\nbo,47\n", ["ann", "bo"], {"column 2": PEOPLE["age"]}),
        ("id,2019,2020\nx,1,2\ny,3,4\n", ["x", "y"], {"2019": ["1", "3"], "2020": ["2", "4"]}),
        ("name,age\nBo,1\nBo,2\n", ["1", "2"], {"name": ["Bo", "Bo"], "age": ["1", "2"]}),
        ("x,id\n0.5,p\n1.5,q\n", ["p", "q"], {"x": ["0.5", "1.5"]}),
        ("Who,,What\nid,name,age\np1,Ann Lee,31\np2,Bo Ray,47\n", ["p1", "p2"], PEOPLE),
        ("x,y\n0.5,1\n1.5,2\n", ["1", "2"], {"x": ["0.5", "1.5"], "y": ["1", "2"]}),
        ("id,age\np,1\nq,2\np,1\n", ["p", "q"], {"age": ["1", "2"]}),
    ],
)
@pytest.mark.filterwarnings("ignore::treealign.Notice")
def test_every_record_is_read_with_its_label(text, labels, columns, tmp_path):
    (path := tmp_path / "table.csv").write_text(text)
    assert read(path) == (labels, columns)


@pytest.mark.parametrize(
    ("given", "labels"),
    [
        (pd.DataFrame({"id": [8, 9], **PEOPLE}), [8, 9]),
        (pd.DataFrame({"id": [8, 9], **PEOPLE}, index=[5, 3]), [8, 9]),
        (pd.DataFrame(PEOPLE, index=[5, 3]), [5, 3]),
        (pd.DataFrame(PEOPLE), PEOPLE["name"]),
        (pd.DataFrame(PEOPLE).set_index("name"), PEOPLE["name"]),
        ({"p": {"name": "Ann Lee", "age": "31"}, "q": {"name": "Bo Ray", "age": "47"}}, ["p", "q"]),
        ([{"name": "Ann Lee", "age": "31"}, {"name": "Bo Ray", "age": "47"}], PEOPLE["name"]),
    ],
)
def test_objects_keep_their_labels_and_all_their_values(given, labels):
    assert read(given) == (labels, PEOPLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,name\n", "has no records"),
        ("", "has no records"),
        ("id\n1\n2\n", "has only labels"),
        ("id,name\n1,Ann\n1,Bo\n", "two different records called '1'"),
        ("id,name\n1,Ann\n,Bo\n", "record 2 has no label"),
        ("digraph { a -> b }", "if it is a graph, use align"),
    ],
)
def test_what_is_no_table_of_records_is_refused(text, message, tmp_path):
    (path := tmp_path / "table.csv").write_text(text)
    with pytest.raises(ta.InputError, match=message):
        read(path)


def test_a_table_that_is_given_as_a_graph_points_to_the_right_call(tables, tmp_path):
    tables[0][:4].to_csv(tmp_path / "a.csv", index=False)
    assert "use treealign align-tables" in cli_here("align", "a.csv", "a.csv", code=2, cwd=tmp_path).stderr
    with pytest.raises(ta.InputError, match="use align_tables"):
        ta.align(*tables)


@pytest.mark.filterwarnings("error")
def test_edges_that_have_ids_are_no_records(tmp_path):
    (path := tmp_path / "edges.csv").write_text("id,source,target,name\ne1,a,b,x\ne2,b,c,y\ne3,c,d,z\n")
    assert len(ta.read_graph(path).graph.edges) == 3
