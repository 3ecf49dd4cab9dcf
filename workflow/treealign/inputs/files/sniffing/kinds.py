"""Signs that a table is not a list of edges among one kind of vertex. It may have two kinds, or records."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from ....errors import InputError, option
from ... import vocabulary
from ...labelled.graph import Wanted
from ...labelled.matrices import WIDEST_PLAIN_LIST
from ...notices import collected, notify, tables_call
from .columns import Column, avoids_loops, loop_count, shared_count

LEAST_ROWS = 30  # in fewer, the numbers show nothing
UNEVEN = 1.25  # times; within one kind of vertex, the two columns reach about the same largest id
LEAST_TURNED = 0.1  # of the rows; a list that puts the lesser id first has uneven columns for that reason
RECIPROCAL, FEW_RECIPROCAL = 2, 10  # times what chance gives, and so many edges more for its noise


def suggest_two_sides(name: str, first: Column, second: Column, wanted: Wanted) -> None:
    """Give a notice if the two columns share labels that seem to stand for different things."""
    if wanted.bipartite or not shared_count(first, second) or not _are_two_kinds(first, second):
        return
    label = next(label for label in first.counts if label in second.counts)
    offered = wanted.bipartite is not None
    cure = f"say {option('bipartite', True)}" if offered else "give each kind labels of its own"
    notify(
        f"{name}: columns {first.title} and {second.title} look like two kinds of vertex, but a label in "
        f"both, such as {label!r}, is read as one vertex; if they are two kinds, {cure}"
    )


def _are_two_kinds(first: Column, second: Column) -> bool:
    """Names such as user and item say so. Other unlike names need one sign in the ids, and no names two."""
    names = [first.name, second.name]
    if vocabulary.names_two_kinds(*names):
        return True
    stems = [set(vocabulary.words(name)) - vocabulary.ID_WORDS for name in names]
    if vocabulary.paired_names(names) or vocabulary.stated_ends(names) or stems[0] & stems[1]:
        return False
    cells = [(u, v) for u, v in zip(first.cells, second.cells, strict=True) if u and v]
    if len(cells) < LEAST_ROWS or not all(vocabulary.WHOLE.fullmatch(end) for row in cells for end in row):
        return False
    ends = np.array(cells).astype(np.int64)
    smaller, larger = sorted(ends.max(axis=0).tolist())
    common = ends[ends.max(axis=1) <= smaller]
    turned = min((common[:, 0] < common[:, 1]).sum(), (common[:, 0] > common[:, 1]).sum())
    uneven = larger > UNEVEN * smaller and turned > LEAST_TURNED * len(common)
    # Ids that were given out separately coincide in a row as often as chance has it.
    coinciding = loop_count(first, second) > 0 and not avoids_loops(first, second)
    signs = (uneven or coinciding) if all(stems) else (uneven and coinciding)
    return signs and not _is_reciprocal(first, second)


def _is_reciprocal(first: Column, second: Column) -> bool:
    """Say whether far more edges come both ways than by chance, as they can only within one kind."""
    edges = {(u, v) for u, v in zip(first.cells, second.cells, strict=True) if u != v}
    by_chance = sum(first.counts[v] * second.counts[u] for u, v in edges) / len(first.cells)
    return sum((v, u) in edges for u, v in edges) > RECIPROCAL * by_chance + FEW_RECIPROCAL


def names_ends(names: Sequence[str]) -> bool:
    """Say whether a header names the ends of edges, of one kind or of two, among its first columns."""
    pairs = combinations(names[:WIDEST_PLAIN_LIST], 2)
    return vocabulary.plainly_names(names) or any(vocabulary.names_two_kinds(*pair) for pair in pairs)


def may_head_records(names: Sequence[str]) -> bool:
    """Say whether a header is like id, name, price."""
    labelled = len(names) > 1 and (vocabulary.names_ids(names[0]) or names[0].lower() in ("label", "name"))
    return labelled and not (vocabulary.paired_names(names) or vocabulary.stated_roles(names))


def ends_unless_records(
    name: str, columns: Sequence[Column], find_ends: Callable[[], tuple[int, int]], cure: str
) -> tuple[int, int]:
    """Find the ends of the edges in a table whose header may be that of records.

    It is refused if the only edges to be had would join each id to a description of its own.
    """
    first = columns[0]
    if not first.never_repeats:
        return find_ends()
    message = (
        f"{name} looks like a table of records, with a row for each {first.name!r}; to match two such "
        f"tables, use {tables_call()}"
    )
    refusal = InputError(f"{message}; if it lists edges, {cure}")
    try:
        with collected() as notices:
            ends = find_ends()
    except InputError:
        raise refusal from None
    tails, heads = (columns[k] for k in sorted(ends))
    described = any(other.named(vocabulary.NAME_WORDS) for other in columns[1:])
    if not shared_count(tails, heads) and tails is first and len(columns) > 2:
        if described or heads.fractional:
            raise refusal
        notices.append(message)
    elif described and (heads.numeric or not shared_count(tails, heads)):  # numbers are shared by chance
        notices.append(message)
    for notice in notices:
        notify(notice)
    return ends
