"""What the text of a cell, or the name of a column, says."""

import re
from collections.abc import Sequence
from itertools import combinations, product

COMMENTS = ("#", "%", "//")
NUMBER = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
WHOLE = re.compile(r"[0-9]{1,18}")  # and within 64 bits
DATE = re.compile(r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(\d{4}|\d\d))($|[T ]\d)|\d\d?:\d\d(:\d\d|$)")
PLACEHOLDERS = {"", "-", "?", "NA", "N/A", "n/a", "#N/A", "nan", "NaN", "NULL", "null", "None", "\\N", "<NA>"}
DIRECTIONS = {"directed", "undirected", "mixed", "mutual"}  # what Gephi calls the type of an edge

FIRST_NAMES, SECOND_NAMES = ("source", "from", "src"), ("target", "to", "dst")
# Two names that differ only in one of these pairs of words are the two ends of an edge, tail first.
END_WORDS = {
    *((first, second) for first in FIRST_NAMES for second in (*SECOND_NAMES, "dest", "destination", "tgt")),
    *(("0", "1"), ("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("x", "y")),
    *(("first", "second"), ("left", "right"), ("start", "end"), ("row", "col"), ("row", "column")),
    *(("head", "tail"), ("subject", "object"), ("parent", "child"), ("ego", "alter")),
    *(("origin", "dest"), ("origin", "destination"), ("sender", "receiver"), ("sender", "recipient")),
    *(("pre", "post"), ("presynaptic", "postsynaptic"), ("citing", "cited"), ("follower", "followee")),
    *(("regulator", "regulated"), ("regulator", "target"), ("tf", "target"), ("bait", "prey")),
}
COLUMN_NAME = re.compile(
    r"(source|target|from|to|src|dst|dest|destination|head|tail|start|end|first|second|left|right|node|vertex"
    r"|id|name|label|gene|protein|user|person|graph|col|column)"
    r"[ _.-]?(node|vertex|name|label)?[ _.-]?(id)?[ _.-]?[012ab]?",
    re.IGNORECASE,
)
LETTER_NAMES = ("ab", "uv", "ij", "xy", "v1v2", "n1n2")
VERTEX_WORDS = {"node", "vertex", "id", "name", "gene", "protein", "interactor", "symbol", "user", "author"}
ID_WORDS = {"id", "ids", "key", "uid", "uuid", "guid", "identifier", "index", "no", "nr", "iri", "uri"}
NAME_WORDS = {"name", "names", "title"}
# A column of each of these holds two kinds of vertex, as in user,item or author,paper.
ACTOR_WORDS = {"user", "customer", "author", "actor", "person", "student", "member", "reviewer", "voter"}
OBJECT_WORDS = {
    "item",
    "product",
    "movie",
    "film",
    "book",
    "paper",
    "song",
    "course",
    "group",
    "event",
    "tag",
}
WEIGHT_WORDS = {"weight", "weights", "score", "strength", "value", "count", "confidence", "probability"}
TIME_WORDS = {"time", "timestamp", "date", "datetime", "year"}
TYPE_WORDS = {"type", "relation", "interaction", "predicate", "kind", "highway"}
ROW_NUMBER = re.compile(r"|unnamed: 0|index|(edge|row|interaction)[ _.-]?(id|no|number)", re.IGNORECASE)
NEO4J_ROLE = re.compile(r"(?i)[^:]*:(START_ID|END_ID|ID|TYPE)(?:\((.*?)\))?(?:\{.*\})?")
MOST_NAMES = 100  # a wider table is no list of edges, and comparing all its names would be slow


def words(name: str) -> list[str]:
    """`FromNodeId`, `from_node_id` and `from node id` have the same words."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+", name)]


def names_ids(name: str) -> bool:
    """Say whether a column is called like `id`, `record_id` or `idAbt`."""
    return bool(ID_WORDS.intersection(words(name)))


def names_two_kinds(first: str, second: str) -> bool:
    """Say whether two columns are called like `userId` and `movieId`, in either order."""
    stems = [" ".join(word for word in words(name) if word not in ID_WORDS) for name in (first, second)]
    return not ACTOR_WORDS.isdisjoint(stems) and not OBJECT_WORDS.isdisjoint(stems)


def squeezed(name: str) -> str:
    return "".join(words(name))


def differing_words(first: str, second: str) -> tuple[str, str] | None:
    """The one word in which two names differ."""
    one, other = words(first), words(second)
    differing = [pair for pair in zip(one, other, strict=False) if pair[0] != pair[1]]
    return differing[0] if len(one) == len(other) and len(differing) == 1 else None


def paired_names(names: Sequence[str], ends: set[tuple[str, str]] = END_WORDS) -> list[tuple[int, int]]:
    """Every two columns that are named like the two ends of an edge, tail first."""
    found = []
    for i, j in combinations(range(min(len(names), MOST_NAMES)), 2):
        if (differing := differing_words(names[i], names[j])) and not names[i].isdigit():
            found += [(i, j)] * (differing in ends) + [(j, i)] * (differing[::-1] in ends)
    return found


def source_and_target(names: Sequence[str]) -> tuple[int, int] | None:
    """Two names that belong together, such as from and to, come before two that do not."""
    lower = [name.lower() for name in names]
    for first, second in (*zip(FIRST_NAMES, SECOND_NAMES, strict=True), *product(FIRST_NAMES, SECOND_NAMES)):
        if first in lower and second in lower:
            return lower.index(first), lower.index(second)
    return None


def stated_roles(names: Sequence[str]) -> dict[str, tuple[int, str]]:
    """Return the column and the id space of each role in a header of neo4j-admin, such as :END_ID(Film)."""
    found = enumerate(map(NEO4J_ROLE.fullmatch, names))
    return {role[1].upper(): (k, role[2] or "") for k, role in found if role}


def stated_ends(names: Sequence[str]) -> tuple[int, int] | None:
    roles = stated_roles(names)
    return (roles["START_ID"][0], roles["END_ID"][0]) if {"START_ID", "END_ID"} <= set(roles) else None


def sides_of_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are named for graph A and for graph B."""
    return next(iter(paired_names(names, {("a", "b")})), None) or source_and_target(names)


def plainly_names(names: Sequence[str]) -> bool:
    """Whether two of these are named like ends in a way that labels, such as BRCA1 and BRCA2, are not."""
    if stated_ends(names):
        return True
    stems = [re.sub(r"\d+|(?<=[ _.-])\w$", "", name) for name in names[:MOST_NAMES]]
    for i, j in paired_names(names):
        differing = differing_words(names[i], names[j])
        if stems.count(stems[i]) > 2:  # node1, node2, node3 are vertices
            continue
        if (differing and len(differing[0]) > 1) or VERTEX_WORDS.intersection(words(names[i])):
            return True
    return False


def local_name(iri: str) -> str:
    """What follows the namespace. Other text than an IRI is left whole."""
    if "://" not in iri and not iri.startswith(("urn:", "#")):
        return iri
    return re.split("#|/resource/" if "#" in iri or "/resource/" in iri else "[/:]", iri.rstrip("/#"))[-1]
