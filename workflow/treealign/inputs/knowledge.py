"""What is known of the matching, as numbers of vertices: seeds, forbidden pairs, a prior, and the truth."""

import os
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Floats, Ints, distinct

from ..errors import InputError
from .labelled import LabelledGraph
from .lookup import look_up, text_index, vertices
from .notices import notify
from .pair_files import PairFile, pairs_of_file
from .pair_lists import LabelPairs, label_array, pairs_of_object
from .pair_order import doubt_order, swapped_pairs

# Real lists of pairs have a few rows that repeat a vertex, or that name one which an edge list cannot show
# because it has no edge. A larger share means the wrong file.
FEW = 0.15


class KnownPairs(NamedTuple):
    """Rows of (vertex of A, vertex of B). A favoured pair is `odds` times likelier than an unlisted one."""

    seeds: Ints
    forbidden: Ints
    favoured: Ints
    odds: Floats


def known_pairs(
    a: LabelledGraph, b: LabelledGraph, seeds: Any = None, forbidden: Any = None, prior: Any = None
) -> KnownPairs:
    """Each may be None, a Python object, a path or a `PairFile`."""
    listed, right = _located(seeds, "seeds", a, b)
    usable = _usable(listed, right, a, b)
    if len(rows := _contradicting(right[usable])):
        raise _contradiction(listed, right, usable[rows[0]], a, b)
    others, wrong = _located(forbidden, "forbidden", a, b)
    wrong = wrong[_usable(others, wrong, a, b)]
    if len(rows := usable[np.isin(right[usable] @ [b.graph.n, 1], wrong @ [b.graph.n, 1])]):
        i, j = right[rows[0]]
        raise InputError(
            f"{listed.where(rows[0])}: contradictory: {a.labels[i]!r} and {b.labels[j]!r} are a seed "
            "and forbidden; remove one"
        )
    doubt_order(listed, right[usable], a, b)
    return KnownPairs(_once_each(right[usable]), wrong, *_prior(prior, a, b))


def true_pairs(truth: Any, a: LabelledGraph, b: LabelledGraph) -> Ints:
    """The distinct pairs whose vertices are both in the graphs. A few vertices may stand in several."""
    listed, pairs = _located(truth, "truth", a, b)
    usable = np.flatnonzero((pairs >= 0).all(axis=1))
    if 2 * len(usable) < len(pairs):
        _check_not_reversed(listed, len(usable), a, b)
    if not len(usable):
        raise InputError(
            f"{listed.source}: no row names a vertex of A and then one of B; check the labels and their order"
        )
    if len(rows := _contradicting(pairs[usable])) > FEW * len(usable):
        raise _contradiction(listed, pairs, usable[rows[0]], a, b)
    if len(rows):
        notify(
            f"{listed.where(usable[rows[0]])}: {len(rows)} pair(s) give a vertex a second partner; each is "
            "counted, so not all can be found"
        )
    if missing := len(pairs) - len(usable):
        notify(
            f"{listed.source}: {missing} pair(s) name a vertex that is not in its graph, and are not counted"
        )
    doubt_order(listed, pairs[usable], a, b)
    return _once_each(pairs[usable])


def _located(given: Any, name: str, a: LabelledGraph, b: LabelledGraph) -> tuple[LabelPairs, Ints]:
    """The labels, and their vertices: -1 for one that is not in its graph."""
    if isinstance(given, str | os.PathLike):
        given = PairFile(given)
    if isinstance(given, PairFile):
        index_a, index_b = text_index(a), text_index(b)
        listed = pairs_of_file(given, name, index_a, index_b, valued=name == "prior")
        return listed, np.column_stack((look_up(listed.a, index_a), look_up(listed.b, index_b)))
    listed = pairs_of_object(() if given is None else given, name, valued=name == "prior")
    if not len(listed.a):
        return listed, np.empty((0, 2), np.int64)
    return listed, np.column_stack((vertices(listed.a, a), vertices(listed.b, b)))


def _usable(listed: LabelPairs, pairs: Ints, a: LabelledGraph, b: LabelledGraph) -> Ints:
    """The rows that name two vertices. A few others are left out; more are an error."""
    found = (pairs >= 0).all(axis=1)
    if found.all():
        return np.arange(len(pairs))
    row = int(found.argmin())
    side, labels, graph = ("A", listed.a, a) if pairs[row, 0] < 0 else ("B", listed.b, b)
    label = labels[row : row + 1].tolist()[0]
    fault = f"{listed.where(row)}: {label!r} is not a vertex of {side}"
    misspelt = not str(label).isdigit() and all(str(it).isdigit() for it in graph.labels)
    if (~found).mean() > FEW or misspelt:
        _check_not_reversed(listed, int(found.sum()), a, b)
        raise InputError(f"{fault}; correct it (A's label comes first)")
    notify(f"{fault}, perhaps for having no edge; left out {(~found).sum()} such pair(s)")
    return np.flatnonzero(found)


def _check_not_reversed(listed: LabelPairs, fitting: int, a: LabelledGraph, b: LabelledGraph) -> None:
    if (swapped := len(swapped_pairs(listed, a, b))) > max(fitting, (1 - FEW) * len(listed.a)):
        raise InputError(
            f"{listed.source}: {fitting} of {len(listed.a)} pairs name a vertex of A and then one of B, but "
            f"{swapped} fit in the reverse order; swap the columns, or head them b,a"
        )


def _contradicting(pairs: Ints) -> Ints:
    """The rows that give a vertex another partner than an earlier row did."""
    frame = pd.DataFrame(pairs)
    return np.flatnonzero((frame[0].duplicated() | frame[1].duplicated()) & ~frame.duplicated())


def _contradiction(
    listed: LabelPairs, pairs: Ints, row: int, a: LabelledGraph, b: LabelledGraph
) -> InputError:
    same = pairs[:row] == pairs[row]
    earlier = np.flatnonzero((same.sum(axis=1) == 1) & (pairs[:row] >= 0).all(axis=1))[0]
    side = int(same[earlier].argmax())
    own, other = (a, b) if side == 0 else (b, a)
    first, second = (other.labels[pairs[it, 1 - side]] for it in (earlier, row))
    return InputError(
        f"{listed.where(row)}: contradictory pairs: {own.labels[pairs[row, side]]!r} goes with both "
        f"{first!r} and {second!r}; remove one"
    )


def _once_each(pairs: Ints) -> Ints:
    return pairs[~pd.DataFrame(pairs).duplicated().to_numpy()]


def _prior(prior: Any, a: LabelledGraph, b: LabelledGraph) -> tuple[Ints, Floats]:
    shape = (a.graph.n, b.graph.n)
    if isinstance(prior, pd.DataFrame) and (places := _matrix_places(prior, a, b)):
        pairs, odds = _matrix_prior(prior.to_numpy(na_value=1.0), prior.shape)
        return np.column_stack((places[0][pairs[:, 0]], places[1][pairs[:, 1]])), odds
    if isinstance(prior, np.ndarray) or hasattr(prior, "tocoo"):
        return _matrix_prior(prior, shape)
    listed, pairs = _located(prior, "prior", a, b)
    assert listed.values is not None
    if len(bad := np.flatnonzero(~(np.isfinite(listed.values) & (listed.values >= 0)))):
        raise InputError(
            f"{listed.where(bad[0])}: a prior must be finite and at least 0, not {listed.values[bad[0]]}; "
            "1 is neutral"
        )
    usable = _usable(listed, pairs, a, b)
    return pairs[usable], listed.values[usable]


def _matrix_places(frame: pd.DataFrame, a: LabelledGraph, b: LabelledGraph) -> tuple[Ints, Ints] | None:
    """The vertices of the rows and of the columns, if the frame is a matrix and not a list of triples."""
    triples = frame.shape[1] == 3 and isinstance(frame.columns, pd.RangeIndex) and b.graph.n != 3
    if triples or not all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        return None
    places = vertices(label_array(frame.index), a), vertices(label_array(frame.columns), b)
    return places if all(it.min(initial=0) >= 0 and len(distinct(it)) == len(it) for it in places) else None


def _matrix_prior(matrix: Any, shape: tuple[int, int]) -> tuple[Ints, Floats]:
    """A sparse matrix lists pairs, like a dict: what it does not store is neutral."""
    fault = InputError(f"prior: a matrix must have shape {shape} and finite entries of at least 0")
    if matrix.shape != shape or matrix.dtype.kind not in "biuf":
        raise fault
    if isinstance(matrix, np.ndarray):
        listed = np.asarray(matrix) != 1
        pairs, odds = np.argwhere(listed), np.asarray(matrix)[listed].astype(float)
    else:
        stored = matrix.tocsr().tocoo()
        pairs, odds = np.column_stack((stored.row, stored.col)).astype(np.int64), stored.data.astype(float)
        if len(odds) and 0 < odds.max() <= 1:
            notify(
                "prior: no entry is above 1, the value of each pair left out; scale them up to favour them"
            )
    if not (np.isfinite(odds) & (odds >= 0)).all():
        raise fault
    return pairs, odds
