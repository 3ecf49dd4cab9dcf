"""SSSOM pairs the properties of two ontologies."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treealign as ta

HEAD = """@prefix : <http://{}.org/#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"""
CLASSES = "Person Paper Review Venue Country Journal Volume Grant Funder Topic Figure Dataset".split()  # noqa: SIM905
TREE = nx.random_labeled_tree(len(CLASSES), seed=0).edges
OURS = {
    "writes": ("Object", "Person", "Paper"),
    "hasReview": ("Object", "Paper", "Review"),
    "partOf": ("Object", "Figure", "Paper"),
    "topic": ("Datatype", "Paper", None),
    "email": ("Datatype", "Person", None),
    "pays": ("Object", "Funder", "Grant"),
}
THEIRS = {
    "writes_paper": ("Object", "Person", "Paper"),
    "has_review": ("Object", "Paper", "Review"),
    "part_of": ("Object", "Volume", "Journal"),
    "topic": ("Object", "Paper", "Topic"),
    "has_email": ("Datatype", "Person", None),
    "lies_in": ("Object", "Venue", "Country"),
}


def ontology(folder, name, properties):
    lines = [f":{CLASSES[u]} rdfs:subClassOf :{CLASSES[v]} ." for u, v in TREE]
    for own, (kind, domain, target) in properties.items():
        ranged = f"; rdfs:range :{target}" if target else ""
        lines.append(f":{own} a owl:{kind}Property; rdfs:domain :{domain}{ranged} .")
    (path := folder / f"{name}.ttl").write_text(HEAD.format(name) + "\n".join(lines))
    return path


def written(result, folder):
    table = pd.read_csv(result.write_matching(folder / "m.sssom.tsv"), sep="\t", comment="#")
    ends = (table[name].str.partition(":")[2] for name in ("subject_id", "object_id"))
    return dict(zip(zip(*ends, strict=True), table.confidence, strict=True))


def test_properties_go_by_their_names_and_their_classes(tmp_path):
    files = ontology(tmp_path, "a", OURS), ontology(tmp_path, "b", THEIRS)
    result = ta.align(*files, directed=True, types=True, threads=1)
    pairs = written(result, tmp_path)
    properties = {pair: chance for pair, chance in pairs.items() if pair[0] in OURS or pair[1] in THEIRS}
    likely = {("writes", "writes_paper"), ("hasReview", "has_review"), ("email", "has_email")}
    assert likely <= {pair for pair, chance in properties.items() if chance >= 0.5}
    assert set(properties) <= likely | {("partOf", "part_of")}
    assert properties.get(("partOf", "part_of"), 0) < 0.9 < properties["hasReview", "has_review"]
    assert written(ta.load(result.save(tmp_path / "saved")), tmp_path) == pairs
    with pytest.warns(ta.Notice, match=f"left out {len(properties)} pair.s. of properties"):
        assert result.evaluate(tmp_path / "m.sssom.tsv")["f1"] == 1


def test_properties_without_telling_names_go_by_their_edges(tmp_path):
    rng, edges = np.random.default_rng(0), nx.gnm_random_graph(60, 240, seed=0).edges
    types = rng.integers(6, size=len(edges))
    # B shares out the edges of the last two types at random, so those have no partners.
    theirs = np.where(types < 4, types, rng.integers(4, 6, size=len(edges)))
    for name, labels in (("a", [f"P{k}" for k in types]), ("b", [f"{'uvwxyz'[k]}rel" for k in theirs])):
        lines = [f":n{u} :{own} :n{v} ." for (u, v), own in zip(edges, labels, strict=True)]
        (tmp_path / f"{name}.ttl").write_text(HEAD.format(name) + "\n".join(lines))
    result = ta.align(tmp_path / "a.ttl", tmp_path / "b.ttl", directed=True, types=True, threads=1)
    sure = {pair for pair, chance in written(result, tmp_path).items() if pair[0][0] == "P" and chance > 0.9}
    assert sure == {(f"P{k}", f"{'uvwx'[k]}rel") for k in range(4)}
