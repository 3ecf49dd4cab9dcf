"""What an RDF file says of its properties. They are no vertices, but a mapping pairs them too."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from ...labelled.graph import Property
from ...vocabulary import local_name
from .statements import Statements

DECLARED = {"DatatypeProperty": "literals", "ObjectProperty": "entities"}  # by what their values are
NAMING = ("label", "prefLabel")
MOST_NAMES = 3  # of a property, which may have one in every language


def properties_of(
    statements: Statements,
    linking: Iterable[str],
    is_own: Callable[[str], bool],
    members: Callable[[str], list[str]],
    words_of: Callable[[str], str],
) -> list[Property]:
    """List the properties that are declared or in use, and are the file's own and not the language's.

    `linking` are the predicates of the edges, and `members` gives the named classes in an expression.
    """
    values = dict.fromkeys((predicate for _, predicate, _ in statements.literals), "literals")
    values |= dict.fromkeys(linking, "entities")
    declared, said = set(), defaultdict[tuple[str, str], list[str]](list)
    names = {predicate: local_name(predicate) for predicate in {link[1] for link in statements.links}}
    for subject, predicate, target in statements.links:
        name = names[predicate]
        if name in ("domain", "range", "inverseOf") and not is_own(predicate):
            said[subject, name] += members(target)
            said[target, name] += [subject] * (name == "inverseOf")
        elif not (name == "type" and target.endswith("Property") and not is_own(target)):
            continue
        declared.add(subject)
        values[subject] = DECLARED.get(local_name(target), values.get(subject, ""))
    for subject, predicate, text in statements.literals:
        if subject in values and local_name(predicate) in NAMING and text.strip():
            said[subject, "label"].append(text.strip())

    def classes(iri: str, end: str, other_end: str) -> list[str]:
        """A property that does not state its domain has the range of its inverse."""
        return said[iri, end] or [
            one for inverse in said[iri, "inverseOf"] for one in said[inverse, other_end]
        ]

    return [
        Property(
            iri,
            said[iri, "label"][:MOST_NAMES] or [words_of(iri)],
            kind,
            classes(iri, "domain", "range"),
            classes(iri, "range", "domain"),
            iri in declared,
        )
        for iri, kind in values.items()
        if is_own(iri)
    ]
