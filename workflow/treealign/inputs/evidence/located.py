"""Listed pairs as numbers of vertices, and what to do about labels that are no vertices."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Floats, Ints, distinct, distinct_pairs

from ...errors import InputError, option
from ..files.evidence import PairFile, pairs_of_file
from ..files.readers.label_pairs import VALUED, LabelPairs
from ..labelled.graph import LabelledGraph
from ..labelled.lookup import by_number, label_array, look_up, text_index, vertices
from ..notices import notify
from .pair_lists import pairs_of_object
from .two_sided import ADD_SIDES, check_one_sided, pairs_within_sides

# Real lists of pairs have a few rows that repeat a vertex, or that name one which an edge list cannot show
# because it has no edge. They may also cover far more than the graphs, but then they cover these well.
FEW = 0.15
LEAST_FITTING = 3  # rows; in a shorter list, which was typed, an absent label is likelier a slip

Finder = Callable[[Any], Ints]  # from labels to vertices, with -1 for none


class Located(NamedTuple):
    listed: LabelPairs
    pairs: Ints  # (rows, 2)
    finders: tuple[Finder, Finder]

    def swapped(self, rows: Any = slice(None)) -> Ints:
        """The pairs that the rows give if B's label comes first."""
        return np.column_stack((self.finders[0](self.listed.b[rows]), self.finders[1](self.listed.a[rows])))


def located(given: Any, purpose: str, a: LabelledGraph, b: LabelledGraph, neutral: float = np.nan) -> Located:
    """A prior and a similarity may be matrices, whose gaps and `neutral` entries are no pairs."""
    finders: tuple[Finder, Finder] = partial(vertices, graph=a), partial(vertices, graph=b)
    name, valued = purpose, purpose in VALUED
    given = PairFile(given) if isinstance(given, str | os.PathLike) else given
    if from_file := isinstance(given, PairFile):
        name, in_a, in_b = str(given.path), text_index(a), text_index(b)
        finders = partial(look_up, index=in_a), partial(look_up, index=in_b)
        given = pairs_of_file(given, purpose, in_a, in_b)
        if isinstance(given, LabelPairs) and not len(given.a):
            raise InputError(f"{name} has no pairs; give two labels on each line, or leave out the {purpose}")
    matrix = _matrix_entries(given, name, a, b, finders, neutral, from_file) if valued else None
    if matrix is not None:
        pairs, values = matrix
        return Located(LabelPairs(name, pairs[:, 0], pairs[:, 1], values), pairs, finders)
    listed = (
        given
        if from_file
        else pairs_of_object(() if given is None else given, purpose, valued, partial(_fit, finders))
    )
    listed = _without_properties(listed, a, b)
    if not len(listed.a):
        return Located(listed, np.empty((0, 2), np.int64), finders)
    if a.sides is not None and b.sides is not None:
        return Located(listed, pairs_within_sides(listed, purpose, a, b), finders)
    if listed.sides is not None:
        notify(
            f"{name}: the column side is not used; for two kinds of vertex, say {option('bipartite', True)}"
        )
    found = Located(listed, np.column_stack((finders[0](listed.a), finders[1](listed.b))), finders)
    if listed.either_way or purpose == "similarity":
        turned = found.swapped(rows := np.flatnonzero(found.pairs.min(axis=1) < 0))
        fitting = turned.min(axis=1) >= 0
        found.pairs[rows[fitting]] = turned[fitting]
    return found


def _without_properties(listed: LabelPairs, a: LabelledGraph, b: LabelledGraph) -> LabelPairs:
    """A mapping between two ontologies pairs their properties too, which are no vertices."""
    if not (iris := {one.iri for graph in (a, b) for one in graph.properties}):
        return listed
    kept = np.array([not {str(u), str(v)} <= iris for u, v in zip(listed.a, listed.b, strict=True)], bool)
    if kept.all():
        return listed
    notify(
        f"{listed.source}: left out {(~kept).sum()} pair(s) of properties, since only entities are vertices"
    )
    columns = {name: getattr(listed, name) for name in ("a", "b", "values", "lines", "sides")}
    return listed._replace(**{name: cells[kept] for name, cells in columns.items() if cells is not None})


def _fit(finders: tuple[Finder, Finder], first: Any, second: Any) -> int:
    pairs = np.column_stack((finders[0](label_array(first)), finders[1](label_array(second))))
    return len(distinct_pairs(pairs[(pairs >= 0).all(axis=1)]))


def usable_rows(found: Located, a: LabelledGraph, b: LabelledGraph) -> Ints:
    """Those that name two vertices. A list that is reversed, or is of other graphs, is refused."""
    listed, pairs, _ = found
    rows = np.flatnonzero(fitting := (pairs >= 0).all(axis=1))
    if fitting.all():
        return rows
    row = int(fitting.argmin())
    side, labels, graph = ("A", listed.a, a) if pairs[row, 0] < 0 else ("B", listed.b, b)
    label = labels[row : row + 1].tolist()[0]
    fault = f"{listed.where(row)}: {label!r} is not a vertex of {side}"
    fault += "" if graph.sides is None else " on that side"
    check_not_reversed(found, len(rows))
    few = len(rows) < LEAST_FITTING and fitting.mean() < 1 - FEW
    foreign = fitting.mean() < FEW and len(distinct(pairs[rows, 0])) < FEW * min(a.graph.n, b.graph.n)
    numbered = all(str(vertex).isdigit() for vertex in graph.labels)
    misspelt = numbered and not str(label).isdigit() and (~fitting).sum() == 1
    if few or foreign or misspelt:
        raise InputError(f"{fault}, and {len(rows)} of {len(pairs)} pairs fit; correct it (A's comes first)")
    notify(f"{fault}, perhaps for having no edge; left out {(~fitting).sum()} such pair(s) of {len(pairs)}")
    return rows


def check_not_reversed(found: Located, fitting: int) -> None:
    if 2 * fitting < len(found.pairs) and (swapped := (found.swapped() >= 0).all(axis=1).sum()) > 2 * fitting:
        raise InputError(
            f"{found.listed.source}: {fitting} of {len(found.pairs)} pairs name a vertex of A and then one "
            f"of B, but {swapped} fit in the reverse order; swap the columns, or head them b,a"
        )


def _matrix_entries(
    given: Any,
    name: str,
    a: LabelledGraph,
    b: LabelledGraph,
    finders: tuple[Finder, Finder],
    neutral: float,
    sure: bool,
) -> tuple[Ints, Floats] | None:
    """None if it is no matrix. A sparse one lists pairs, like a dict."""
    shape = (a.graph.n, b.graph.n)
    places: Any
    if isinstance(given, pd.DataFrame):
        triples = isinstance(given.columns, pd.RangeIndex) and given.shape[1] == 3 != shape[1]
        if not triples:
            check_one_sided(name, label_array(given.columns), b, f"list the pairs, and {ADD_SIDES}")
        if triples or not (labelled := _labelled_matrix(given, name, finders, sure)):
            return None
        given, places = labelled
    elif not isinstance(given, np.ndarray) and not hasattr(given, "tocoo"):
        return None
    else:
        sides = zip(("row", "column"), given.shape, (a, b), strict=False)
        places = [by_number(name, *side) for side in sides] if given.ndim == 2 else [None]
        if given.dtype.kind not in "biuf" or any(place is None or place[-1] < 0 for place in places):
            raise InputError(f"{name}: a matrix must have shape {shape} and finite entries; or list triples")
        if not isinstance(given, np.ndarray):
            stored = given.tocsr().tocoo()
            pairs = np.column_stack((places[0][stored.row], places[1][stored.col]))
            return pairs[kept := (pairs >= 0).all(axis=1)], stored.data[kept].astype(float)
        if not np.isnan(neutral) and np.isnan(given).any():
            raise InputError(
                f"{name}: a matrix must have finite entries; put {neutral:g} where nothing is known"
            )
    values = np.asarray(given, float)
    i, j = np.nonzero(~np.isnan(values) & (values != neutral) & (places[0] >= 0)[:, None] & (places[1] >= 0))
    return np.column_stack((places[0][i], places[1][j])), values[i, j]


def _labelled_matrix(
    frame: pd.DataFrame, name: str, finders: tuple[Finder, Finder], sure: bool
) -> tuple[Floats, tuple[Ints, Ints]] | None:
    """The entries with A down the side, and the vertices of their rows and columns."""
    if not all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        return None
    for turned in (frame, frame.T):
        places = finders[0](label_array(turned.index)), finders[1](label_array(turned.columns))
        fitting = [side[side >= 0] for side in places]
        if not all(len(side) >= min(2, len(place)) > 0 for side, place in zip(fitting, places, strict=True)):
            continue
        if any(len(distinct(side)) < len(side) for side in fitting):
            raise InputError(f"{name}: two rows or two columns of the matrix have the same label; remove one")
        if absent := sum(turned.shape) - sum(map(len, fitting)):
            notify(f"{name}: left out {absent} row(s) and column(s) whose labels are no vertices")
        return turned.to_numpy(float, na_value=np.nan), places
    if sure:
        raise InputError(f"{name}: the labels of the matrix are not those of A and B; check them")
    return None
