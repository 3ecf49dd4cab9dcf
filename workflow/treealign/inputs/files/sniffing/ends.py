"""Which two columns hold the labels.

Names decide, if the values bear them out. Else columns that cannot hold vertices are set aside, and the
first two of the rest are taken, unless two others share their values far more.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from ....errors import InputError, by_caller
from ... import vocabulary
from ...labelled.matrices import MATRIX_ZEROS, WIDEST_PLAIN_LIST
from ...notices import notify, reading_option
from ...vocabulary import WEIGHT_WORDS
from .columns import Column, avoids_loops, distinct_edges, is_forest, loop_count, shared_count, sharing

Ends = tuple[Column, Column]
Verdict = Literal["better", "doubtful", "worse"]

MOST_COLUMNS = 24  # compared by their values, in pairs
LEAST_ROWS = 5  # in fewer, a shared value may be chance
LEAST_NUMERIC_ROWS = 8  # and small numbers coincide more easily than words
WELL_SHARED = 0.25  # of the vertices; a sorted tree has about a third in both columns
SHARED_IN_SAMPLE = 0.001  # the same in a sample, which has few of a large graph's vertices
FAR_MORE = 4  # times
MANY_VERTICES = 100  # a column of weights seldom runs through so many labels
NEARLY_ALL = 0.9
MOST_KEPT_BY_ACCIDENT = 0.75  # of the rows, once loops and repeats are gone


class Origin(NamedTuple):
    """Where the columns come from."""

    name: str
    sampled: bool
    cure: str = ""  # how to choose other columns, if not by the option `columns`
    prose: bool = False  # the names are the words of a comment, and may be a sentence
    spaced: bool = False  # split at white space, so that a label of two words may fill two columns
    line: int = 1
    two_kinds: bool = False  # of vertex, so that the ends have no reason to share their values


def how_to_choose_columns() -> str:
    return f"{by_caller('--columns I J', 'columns=(i, j) in read_graph')} chooses others"


def label_columns(origin: Origin, columns: Sequence[Column]) -> tuple[int, int]:
    """The positions of the tails and of the heads."""
    if stated := vocabulary.stated_ends([column.name for column in columns]):
        return stated
    usable = _without_numbering(origin, columns)
    tails, heads = _by_names(origin, usable) or _by_values(origin, usable[:MOST_COLUMNS])
    return tails.position, heads.position


def are_matrix_cells(columns: Sequence[Column], ends: tuple[int, int]) -> bool:
    """Whether the supposed labels of a wide table are mostly 0 or empty, often in both columns at once."""
    first, second = (columns[k] for k in ends)
    gaps = [[cell.removesuffix(".0") in ("", "0") for cell in side.cells] for side in (first, second)]
    zeros = all(sum(side) >= MATRIX_ZEROS * len(side) for side in gaps)
    return len(columns) > WIDEST_PLAIN_LIST and zeros and sum(map(all, zip(*gaps, strict=True))) > 1


def _without_numbering(origin: Origin, columns: Sequence[Column]) -> Sequence[Column]:
    """Without empty columns at the front, and those that are headed as row numbers."""
    while len(columns) > 2:
        headed = columns[1].name and not origin.prose and vocabulary.ROW_NUMBER.fullmatch(columns[0].name)
        if columns[0].counts and not headed:
            break
        columns = columns[1:]
    return columns


def _by_names(origin: Origin, columns: Sequence[Column]) -> Ends | None:
    names = [column.name for column in columns]
    exact = vocabulary.source_and_target(names)
    if len(columns) == 2:
        return (columns[1], columns[0]) if exact == (1, 0) else (columns[0], columns[1])
    for i, j in combinations(range(min(len(names), MOST_COLUMNS)), 2):
        if vocabulary.names_two_kinds(names[i], names[j]) and not exact and (origin.two_kinds or j == 1):
            return columns[i], columns[j]
    places = [(i, j) for i, j in vocabulary.paired_names(names) if _bears_out(origin, columns, i, j)]
    if exact and _bears_out(origin, columns, *exact):
        # As in source, regulator, target, where the source is a database.
        rivals = [(columns[i], columns[j]) for i, j in places if i != exact[0] and not columns[i].numeric]
        rivals = [pair for pair in rivals if sharing(*pair) >= WELL_SHARED]
        ends = columns[exact[0]], columns[exact[1]]
        if rivals and not shared_count(*ends) and distinct_edges(*rivals[0]) >= distinct_edges(*ends):
            return _announced(origin, rivals[0], "which share their values")
        return ends
    pairs = [(columns[i], columns[j]) for i, j in places]
    if first_two := [(columns[i], columns[j]) for i, j in places if max(i, j) == 1]:
        return first_two[0]
    if not (pairs := [pair for pair in pairs if not pair[0].times]):
        return None
    # Of several ways to identify the ends, the first that tells most edges apart and has no gaps.
    most = max(distinct_edges(*pair) for pair in pairs)
    full = [pair for pair in pairs if distinct_edges(*pair) >= NEARLY_ALL * most]
    best = min(full, key=lambda pair: -sum(side.counts.total() for side in pair))
    if columns[1].position < min(side.position for side in best) and _may_be_ends(columns, most):
        return None  # as in person, friend, age 1, age 2
    return _announced(origin, best, "by their names")


def _bears_out(origin: Origin, columns: Sequence[Column], i: int, j: int) -> bool:
    """`from` and `to` may be dates, `source` may be a database, and `x` and `y` a place."""
    first, second = columns[i], columns[j]
    if not first.counts or not second.counts or first.dates or second.dates:
        return False
    if max(i, j) > 1 and (first.fractional or second.fractional) and sharing(first, second) < WELL_SHARED:
        return False
    if shared_count(first, second) or max(i, j) == 1:
        return True
    more_edges = distinct_edges(first, second) / NEARLY_ALL + 1
    return not (origin.prose and abs(i - j) > 1) and not _may_be_ends(columns, more_edges)


def _may_be_ends(columns: Sequence[Column], edges: float) -> bool:
    """Whether the first two columns do as well as others that give so many edges."""
    first, second = columns[:2]
    if any(end.times or end.fractional or end.counter or end.named(WEIGHT_WORDS) for end in (first, second)):
        return False
    repeating = not first.never_repeats and min(len(first.counts), len(second.counts)) > 1
    return sharing(first, second) >= WELL_SHARED or (repeating and distinct_edges(first, second) >= edges)


def _by_values(origin: Origin, columns: Sequence[Column]) -> Ends:
    unclear = InputError(
        f"{origin.name}, line {origin.line}: it is unclear which of {len(columns)} fields are the two "
        f"labels; give {reading_option('columns')}, or put quotes round labels that contain spaces"
    )
    first, second, third = columns[:3]
    unnamed = not any(column.name for column in columns)
    words = unnamed and bool(third.counts) and not third.numeric and not third.times
    # A third column of many words, beside two that have nothing in common.
    surplus = words and not shared_count(first, second) and len(third.counts) > len(second.counts) / 2
    if surplus and len(first.cells) < LEAST_ROWS:
        raise unclear
    usable = _without_measures(columns)
    ends = usable[0], usable[1]
    if not origin.two_kinds and (rival := _rival(usable)):
        if origin.spaced and words and _in_two_words(columns, rival):
            raise unclear
        if (verdict := _weigh(ends, rival, origin.sampled)) == "better":
            return _announced(origin, rival, "which share their values")
        if verdict == "doubtful":
            return _announced(origin, ends, f"but {_titles(rival)} may hold them instead")
    if ends[1] is not second:
        return _announced(origin, ends, "since the others cannot be vertices")
    if surplus and (origin.spaced or len(second.counts) < len(third.counts)):
        raise unclear
    return ends


def _without_measures(columns: Sequence[Column]) -> list[Column]:
    """Without times, measurements, a relation between the labels, or a counter that is no vertex."""
    first, second = columns[:2]
    usable = [column for column in columns if column.counts and not column.times and not column.fractional]
    alike = (first.times, first.fractional) == (second.times, second.fractional)
    if alike and sharing(first, second) >= WELL_SHARED:
        return [first, second, *(column for column in usable if column.position > second.position)]
    if len(usable) > 2 and _is_relation(*usable[:3]):
        del usable[1]
    if len(usable) > 2 and usable[0].counter and not shared_count(usable[0], usable[1]):
        varied = len(usable[1].counts) > 1 and 2 * len(usable[2].counts) > len(usable[1].counts)
        if usable[1].numeric == usable[2].numeric and (varied or not usable[2].numeric):
            del usable[0]
    return usable if len(usable) > 1 else [first, second]


def _is_relation(before: Column, middle: Column, after: Column) -> bool:
    apart = not shared_count(before, middle) and not shared_count(middle, after)
    few = len(middle.counts) <= min(max(len(before.counts), len(after.counts)) / 2, len(after.counts))
    return apart and few and not middle.numeric and before.numeric == after.numeric


def _rival(usable: Sequence[Column]) -> Ends | None:
    """The earliest other two that share about the most values."""
    if usable[0].counter and len(usable) > 2 and usable[1].numeric and usable[2].numeric:
        return usable[1], usable[2]
    pairs = [(u, v) for u, v in list(combinations(usable, 2))[1:] if not u.counter or not v.numeric]
    counts = {pair: shared_count(*pair) for pair in pairs}
    most = max(counts.values(), default=0)
    return next((pair for pair in pairs if counts[pair] >= NEARLY_ALL * most > 0), None)


def _in_two_words(columns: Sequence[Column], rival: Ends) -> bool:
    """As in `Ann Lee Bob Ray`, where the columns after the rivals share their values too."""
    i, j = (side.position - columns[0].position + 1 for side in rival)
    return i + 1 < j < len(columns) and not columns[i].numeric and shared_count(columns[i], columns[j]) > 0


def _weigh(ends: Ends, rival: Ends, sampled: bool) -> Verdict:
    own, other = sharing(*ends), sharing(*rival)
    smaller, larger = sorted(len(side.counts) for side in rival)
    well = other >= WELL_SHARED or (sampled and other >= SHARED_IN_SAMPLE and FAR_MORE * smaller > larger)
    as_many = distinct_edges(*rival) >= NEARLY_ALL * distinct_edges(*ends)
    dropped = [end for end in ends if end is not rival[0]]
    clock = dropped[0] is ends[0] and ends[0].sorted  # the same edge may come again at a later time
    if not rival[0].numeric or not rival[1].numeric:  # words are not shared by chance
        if other <= own or own >= WELL_SHARED:
            return "worse"
        if (len(dropped) == 1 and (well or dropped[0].numeric)) or (well and (as_many or clock)):
            return "better" if as_many or other > FAR_MORE * own else "doubtful"
        return "doubtful" if well else "worse"
    if ends[0].counter and rival[0] is ends[1]:
        return _weigh_counter(ends, rival, as_many and avoids_loops(*rival))
    if well and len(dropped) == 1 and len(ends[0].cells) >= LEAST_NUMERIC_ROWS and _accidental(ends, rival):
        return "better"
    if not well or other <= FAR_MORE * own or len(ends[0].cells) < LEAST_ROWS:
        return "worse"
    if len(ends[0].cells) < LEAST_NUMERIC_ROWS or (len(dropped) == 2 and not clock):
        return "doubtful"
    # Else it may be a graph of two kinds of vertex, with weights in the range of one kind's labels.
    large = sampled or shared_count(*rival) >= MANY_VERTICES
    unique = len(dropped[0].counts) >= NEARLY_ALL * len(dropped[0].cells)
    return "better" if avoids_loops(*rival) and (clock or (as_many and (large or unique))) else "doubtful"


def _accidental(ends: Ends, rival: Ends) -> bool:
    """A layer's number, read as a vertex, gives loops and repeats where the true ends give none."""
    rows = len(ends[0].cells)
    lossy = distinct_edges(*ends) <= MOST_KEPT_BY_ACCIDENT * rows and distinct_edges(*rival) == rows
    shared = sharing(*rival) > sharing(*ends)
    return lossy and shared and loop_count(*ends) > 0 and len(rival[1].counts) < rows


def _weigh_counter(ends: Ends, rival: Ends, simple: bool) -> Verdict:
    """A list of each vertex with its parent, or with the next one, begins with a counter too."""
    own, other = sharing(*ends), sharing(*rival)
    spread = 2 * len(rival[1].counts) > len(rival[0].counts)
    if not (own > NEARLY_ALL and ends[1].never_repeats and avoids_loops(*ends)) and not is_forest(*ends):
        return "better" if (simple and spread) or other > 2 * own else "doubtful"
    if other > FAR_MORE * own and other >= WELL_SHARED:
        return "better"
    if simple and spread and other >= WELL_SHARED:
        return "better" if other > own and len(ends[0].cells) >= LEAST_NUMERIC_ROWS else "doubtful"
    return "doubtful" if simple and (other >= WELL_SHARED or rival[1].never_repeats) else "worse"


def _titles(ends: Ends) -> str:
    return f"columns {ends[0].title} and {ends[1].title}"


def _announced(origin: Origin, ends: Ends, reason: str) -> Ends:
    notify(
        f"{origin.name}: the labels are taken from {_titles(ends)}, {reason}; "
        f"{origin.cure or how_to_choose_columns()}"
    )
    return ends
