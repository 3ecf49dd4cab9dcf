"""Write a result as CSV or, between two RDF graphs, as SSSOM or owl:sameAs."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, by_caller, option
from ..inputs.labelled import LabelledGraph
from ..inputs.labelled.lookup import FORMULA
from ..inputs.notices import notify
from .properties import paired_properties
from .record import Record
from .tabulating import as_csv, as_frame, names_in, tables_of

FORMATS = ("csv", "sssom", "sameas")
ENDINGS = {".sssom.tsv": "sssom", ".sssom": "sssom", ".ttl": "sameas", ".nt": "sameas"}
IRI = re.compile(r'[A-Za-z][\w+.-]*:[^\x00-\x20<>"{}|^`\\]*')
# An IRI is cut after its last /, # or colon; and one of the OBO Foundry after the name of its ontology.
NAMESPACE = re.compile(r".*/obo/[A-Za-z]+_(?=\w+$)|.*[/#:](?=.)|.*:")
SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"
ASSERTED = 0.5  # owl:sameAs has no place for doubt, so a less likely pair is left out
# SSSOM fixes the meaning of these prefixes, so no other namespace may take one.
PREFIXES = {
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "semapv": "https://w3id.org/semapv/vocab/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "sssom": "https://w3id.org/sssom/",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "linkml": "https://w3id.org/linkml/",
}
ALWAYS_USED = ("skos", "semapv")
COLUMNS = "subject_id subject_label predicate_id object_id object_label mapping_justification confidence"


def format_of(path: str | Path | None, asked: str | None, a: LabelledGraph, b: LabelledGraph) -> str:
    """Return the format that was asked for, or else the one that the path's ending names.

    Labels that are not IRIs can only be written as CSV. A plain graph gets that even under a name in .ttl or
    .nt, with a notice.
    """
    if asked not in (None, *FORMATS):
        raise InputError(f"format: {asked!r} is unknown; choose one of {', '.join(FORMATS)}")
    named = asked or next((kind for end, kind in ENDINGS.items() if str(path).lower().endswith(end)), "csv")
    other = by_caller("--out-format csv", "format='csv'")
    for graph in (a, b) if named != "csv" else ():
        labels = [str(label) for label in graph.labels if not str(label).startswith("_:")]
        plain = [label for label in labels if not IRI.fullmatch(label)]
        if plain and not graph.rdf and not asked and named == "sameas":
            notify(f"{path} gets CSV, since owl:sameAs needs labels that are IRIs, and {plain[0]!r} is none")
            return "csv"
        if plain and (not graph.rdf or len(plain) == len(labels)):
            cure = "give the graph's file a base, such as @base <http://example.org/>, or " * graph.rdf
            raise InputError(
                f"{named} needs labels that are IRIs, and {plain[0]!r} is none; {cure}say {other}"
            )
    return named


def as_text(record: Record, kind: str, show: Any = None) -> str:
    if kind == "csv":
        return as_csv(as_frame(record, show))
    if kind == "sssom":
        return _sssom(record)
    least, pairs = record.options.get("min_probability", ASSERTED), _pairs(record)
    lines = [
        f"<{ours}> {SAME_AS} <{theirs}> .\n" for i, ours, theirs in pairs if record.chances[i, 0] >= least
    ]
    if len(lines) < len(pairs):
        notify(
            f"owl:sameAs has no place for doubt, so {len(pairs) - len(lines)} of {len(pairs)} pairs are left "
            f"out, whose probability is below {least:g}; to have them, say {option('min_probability', 0)}"
        )
    return "".join(lines)


def _pairs(record: Record) -> list[tuple[int, str, str]]:
    """List each matched vertex of A with the two IRIs. A pair that lacks one is left out, with a notice."""
    pairs, plain = [], []
    for i in np.flatnonzero(record.partners[:, 0] >= 0).tolist():
        ours, theirs = str(record.a.labels[i]), str(record.b.labels[record.partners[i, 0]])
        if IRI.fullmatch(ours) and IRI.fullmatch(theirs):
            pairs.append((i, ours, theirs))
        else:
            plain.append(theirs if IRI.fullmatch(ours) else ours)
    if plain:
        notify(
            f"left out {len(plain)} pair(s) with a blank node, or an IRI that is relative or not valid, "
            f"such as {plain[0]!r}; CSV would hold them"
        )
    return pairs


def _sssom(record: Record) -> str:
    prefixes = {namespace: prefix for prefix, namespace in PREFIXES.items()}
    used = {PREFIXES[prefix]: prefix for prefix in ALWAYS_USED}
    names = [names_in(table) for table in tables_of(record[:2], record.tables)]

    def curie(iri: str) -> str:
        namespace = (NAMESPACE.match(iri) or [iri])[0]
        if namespace not in prefixes:
            word = re.findall(
                r"[A-Za-z][A-Za-z0-9]*", re.sub(r"\.(owl|rdf|ttl|org|com|net)\b", "", namespace)
            )[-1]
            prefixes[namespace] = word if word not in prefixes.values() else f"{word}_{len(used)}"
        used[namespace] = prefixes[namespace]
        return f"{prefixes[namespace]}:{iri[len(namespace) :]}"

    def name(side: int, vertex: int) -> str:
        return names[side][vertex] if names[side] else ""

    def cell(text: str) -> str:
        text = " ".join(text.split())
        text = "'" * bool(FORMULA.match(text)) + text
        return '"' + text.replace('"', '""') + '"' if '"' in text else text

    pairs = [
        (ours, name(0, i), theirs, name(1, record.partners[i, 0]), record.chances[i, 0])
        for i, ours, theirs in _pairs(record)
    ]
    pairs += [
        (ours.iri, ours.names[0], theirs.iri, theirs.names[0], chance)
        for ours, theirs, chance in paired_properties(record)
        if IRI.fullmatch(ours.iri) and IRI.fullmatch(theirs.iri)
    ]
    rows = [
        f"{curie(ours)}\t{cell(our_name)}\tskos:exactMatch\t{curie(theirs)}\t{cell(their_name)}\t"
        f"semapv:CompositeMatching\t{chance:.4f}\n"
        for ours, our_name, theirs, their_name, chance in pairs
    ]
    head = [
        "curie_map:",
        *(
            f"  {json.dumps(prefix)}: {json.dumps(namespace, ensure_ascii=False)}"
            for namespace, prefix in used.items()
        ),
        f"mapping_set_id: https://w3id.org/sssom/mappings/{hashlib.sha256(''.join(rows).encode(errors='replace')).hexdigest()[:32]}",
        "license: https://w3id.org/sssom/license/unspecified",
        "mapping_tool: treealign",
    ]
    return "".join([*(f"# {line}\n" for line in head), COLUMNS.replace(" ", "\t") + "\n", *rows])
