"""Knowledge graphs and ontologies: entities are vertices, predicates are types, and literals attributes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from urllib.parse import unquote

from ....errors import InputError, option
from ...labelled.graph import LabelledGraph, Wanted, from_edges
from ...notices import listing, notify
from ...vocabulary import local_name
from ..source.source import Source
from ..spec import ReadSpec
from .properties import properties_of
from .statements import Statements, read_statements

RDF, RDFS = "http://www.w3.org/1999/02/22-rdf-syntax-ns#", "http://www.w3.org/2000/01/rdf-schema#"
OWL, OBO = "http://www.w3.org/2002/07/owl#", "http://www.geneontology.org/formats/oboInOwl#"
SKOS, SKOS_XL = "http://www.w3.org/2004/02/skos/core#", "http://www.w3.org/2008/05/skos-xl#"
SWRL = "http://www.w3.org/2003/11/swrl#"
# The terms of the languages themselves, such as owl:Class and owl:Thing, are never vertices.
BUILT_IN = (RDF, RDFS, OWL, OBO, SKOS, SKOS_XL, SWRL, "http://www.w3.org/2001/XMLSchema#")
TYPE, FIRST, REST, ON_PROPERTY = RDF + "type", RDF + "first", RDF + "rest", OWL + "onProperty"
FILLERS = [OWL + name for name in ("someValuesFrom", "allValuesFrom", "hasValue", "onClass")]
MEMBERS = [FIRST, REST, *(OWL + name for name in ("intersectionOf", "unionOf", "oneOf"))]
COMPLEMENT, DECLARATIONS = OWL + "complementOf", (OWL + "Class", OWL + "NamedIndividual")
# What has one of these types, or is the subject of one of these predicates, is no entity.
PLUMBING_TYPES = re.compile(
    rf"({RDF}|{OWL})\w*Property|{RDF}Statement|{RDFS}Datatype|{SWRL}.*"
    rf"|{OWL}(Ontology|Axiom|Annotation|AllDifferent|AllDisjoint\w+|NegativePropertyAssertion)"
)
PLUMBING_PREDICATES = {RDF + "subject", RDFS + "domain", RDFS + "range", RDFS + "subPropertyOf"} | {
    OWL + name for name in ("annotatedSource", "inverseOf", "equivalentProperty", "imports", "onDatatype")
}
REMARKS = (OBO, SKOS_XL, RDFS + "seeAlso", RDFS + "isDefinedBy")  # predicates whose objects are mere values
TEXTS = (RDFS + "label", RDF + "value", SKOS_XL + "literalForm")  # of a node that only holds a value
NOTES = re.compile(rf"{SKOS_XL}\w+Label|{SKOS}(\w*[nN]ote|definition|example)")  # lead to a node with a text
REIFYING = {RDF + "subject", RDF + "object", OWL + "annotatedSource", OWL + "annotatedTarget"}
STEP = 5  # characters that a step counts as, since a shared expression is followed once for each use

Triple = tuple[str, str, str]


def read_rdf(source: Source, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    statements = read_statements(source, spec.style)
    if imports := [target for _, predicate, target in statements.links if predicate == OWL + "imports"]:
        notify(f"{source.name} imports {listing(imports, 3)}, which is not read; to use it, merge the files")
    if quoted := len(statements.reifiers):
        notify(
            f"{source.name}: {quoted} remark(s) in RDF-star are not used; only what is asserted is an edge"
        )
    if wanted.weights:
        raise InputError(f"{source.name} is RDF, which has no edge weights; drop {option('weights')}")
    model = _Model(source, statements)
    edges, data = model.edges_and_values()
    index = {entity: k for k, entity in enumerate(data)}
    for entity, values in data.items():
        if "label" not in values and not _is_anonymous(entity):
            values["label"] = [words_of(entity)]
    ends = [(index[subject], index[target]) for subject, _, target in edges]
    types = [predicate for _, predicate, _ in edges]
    graph = from_edges(source.name, list(data), ends, wanted, types=types, directed=True)
    properties = properties_of(statements, types, model.is_own, model.members, words_of)
    properties = [one for one in properties if one.iri not in index]
    return replace(graph, vertex_data=list(data.values()), rdf=True, properties=properties)


def words_of(iri: str) -> str:
    """Left_Lung and leftLung are two words each, and McKay_Bay is two as well."""
    name = unquote(local_name(iri))
    return name.replace("_", " ").strip() if "_" in name else re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)


def _is_anonymous(node: str) -> bool:
    """Some converters give a blank node an IRI such as #genid12."""
    return node.startswith("_:") or ("genid" in node and bool(re.search(r"[#/:]genid[-/\d]", node)))


class _Model:
    """Sorts the nodes into entities, class expressions and lists, holders of values, and plumbing."""

    def __init__(self, source: Source, statements: Statements) -> None:
        self.source, self.statements, self.plumbing = source, statements, set(statements.reifiers)
        self.remarks: set[str] = set()
        self.expressions: dict[str, dict[str, list[str]]] = {}
        for subject, predicate, target in statements.links:
            if predicate in PLUMBING_PREDICATES or (predicate == TYPE and PLUMBING_TYPES.fullmatch(target)):
                self.plumbing.add(subject)
                self.remarks.update([subject] if target == OWL + "AnnotationProperty" else [])
            elif predicate in (ON_PROPERTY, COMPLEMENT, *MEMBERS, *FILLERS) and _is_anonymous(subject):
                self.expressions.setdefault(subject, {}).setdefault(predicate, []).append(target)
        for subject, predicate, text in statements.literals:  # marked by a quote, which no IRI has
            if predicate in (FIRST, OWL + "hasValue") and subject in self.expressions:
                self.expressions[subject].setdefault(predicate, []).append('"' + text)
        self.holders = self._holders()
        self._add_parts_of_remarks()

    def edges_and_values(self) -> tuple[list[Triple], dict[str, dict[str, list[str]]]]:
        """The distinct edges, and each entity's values by the local names of their predicates."""
        edges: dict[Triple, None] = {}
        data: dict[str, dict[str, list[str]]] = defaultdict(dict)
        entities: dict[str, bool] = {}
        columns: dict[str, str] = {}

        def is_entity(node: str) -> bool:
            if (known := entities.get(node)) is None:
                other = node in self.plumbing or node in self.expressions or node in self.holders
                known = entities[node] = not other and not node.startswith(BUILT_IN)
            return known

        def add(subject: str, predicate: str, text: str, part: str = "") -> None:
            name = columns.get(predicate) or columns.setdefault(predicate, local_name(predicate))
            if text := text.strip():
                data[subject].setdefault(name + part, []).append(text)

        for subject, said, node in self.statements.links:
            if not is_entity(subject):
                continue
            data.setdefault(subject, {})
            said_of = self._resolved(said, node) if node in self.expressions else [(said, node)]
            for predicate, target in said_of:
                if target in self.holders:
                    for own, text in self.holders[target]:
                        self.source.expand(1, len(text))
                        add(subject, predicate, text, "" if own in TEXTS else f".{local_name(own)}")
                elif target.startswith('"') or self._is_remark(predicate):
                    add(subject, predicate, target.removeprefix('"'))
                elif is_entity(target):
                    data.setdefault(target, {})
                    edges[subject, predicate, target] = None
        for subject, predicate, text in self.statements.literals:
            if is_entity(subject):
                add(subject, predicate, text)
        linked = {end for subject, _, target in edges for end in (subject, target)}
        kept = [node for node in data if node in linked or not _is_anonymous(node)]
        return list(edges), {node: data[node] for node in kept}

    def is_own(self, term: str) -> bool:
        """Say whether a term is the file's own, and neither the language's nor that of an annotation."""
        return not (term.startswith(BUILT_IN) or _is_anonymous(term) or term in self.remarks)

    def members(self, node: str) -> list[str]:
        """List the classes of a union or the like, or else the node itself."""
        return [target for predicate, target in self._resolved("", node) if not predicate]

    def _add_parts_of_remarks(self) -> None:
        """A nameless node to which only remarks lead, such as their source, is part of them."""
        below, uses = defaultdict(list), Counter[str]()
        for subject, predicate, target in self.statements.links:
            if target.startswith("_:") and predicate not in REIFYING:
                below[subject].append(target)
                uses[target] += 1
        waiting = [node for node in below if node in self.plumbing or node in self.holders]
        while waiting:
            for part in below.pop(waiting.pop(), ()):
                uses[part] -= 1
                if not uses[part]:
                    self.plumbing.add(part)
                    waiting.append(part)

    def _is_remark(self, predicate: str) -> bool:
        return predicate in self.remarks or predicate.startswith(REMARKS)

    def _holders(self) -> dict[str, list[tuple[str, str]]]:
        """Nodes that lead nowhere, behind a remark or behind a predicate that only ever has such nodes."""
        links = self.statements.links
        linked = {subject for subject, _, target in links if not target.startswith(BUILT_IN)}
        declared = {subject for subject, _, target in links if target in DECLARATIONS}
        linked |= {node for node in declared if not _is_anonymous(node)}
        uses = Counter(target for _, _, target in links if _is_anonymous(target))
        relations = {predicate for _, predicate, target in links if uses[target] != 1 or target in linked}
        relations = {predicate for predicate in relations if not self._is_remark(predicate)}
        held = {target for _, predicate, target in links if predicate not in relations}
        held -= linked
        # A label or a note is text, whatever status or source it has besides.
        noting = set(filter(NOTES.fullmatch, {predicate for _, predicate, _ in links}))
        texts = {node: predicate for node, predicate, _ in self.statements.literals if predicate in TEXTS[1:]}
        held |= {target for _, predicate, target in links if predicate in noting and target in texts}
        held |= (labels := {node for node in texts if texts[node] == TEXTS[2]})
        self.plumbing |= labels | {node for node, _, target in links if target == SKOS_XL + "Label"}
        holders: dict[str, list[tuple[str, str]]] = {}
        for subject, predicate, text in self.statements.literals:
            if subject in held and subject not in self.expressions:
                holders.setdefault(subject, []).append((predicate, text))
        return holders

    def _resolved(self, predicate: str, node: str) -> Iterator[tuple[str, str]]:
        """The named things in an expression. Under a restriction, the predicate is its property."""
        waiting, seen = [(predicate, node)], set()
        while waiting:
            predicate, node = step = waiting.pop()
            if (parts := self.expressions.get(node)) is None:
                yield step
            elif step not in seen:
                seen.add(step)
                self.source.expand(characters=STEP * sum(map(len, parts.values())))
                restricted = parts.get(ON_PROPERTY, [predicate])[0]
                waiting += [(restricted, part) for key in FILLERS for part in parts.get(key, ())]
                waiting += [(COMPLEMENT, part) for part in parts.get(COMPLEMENT, ())]
                waiting += [(predicate, part) for key in MEMBERS[::-1] for part in parts.get(key, ())]
