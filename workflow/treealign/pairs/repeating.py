"""Recognise a search that has been made already, and give its result again.

A search that goes on from its own result would only grow surer of it, without any new reason.
"""

import zlib
from typing import Any

import numpy as np

from treealign_kernels.arrays import distinct_pairs
from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.matching.method import Beliefs, Given, Options, joined, pair_codes

from .candidates import ranked
from .cutting import without_unlikely_pairs
from .evidence.gathering import Gathered
from .record import Outcome, Record


def checksum_of(gathered: Gathered, given: Given, options: Options) -> int:
    """Sum up all that a search depends on, except for an earlier result."""
    pairs = [distinct_pairs(given.seeds), distinct_pairs(given.forbidden), given.favoured, given.odds]
    sizes = gathered.a.graph.n, gathered.b.graph.n
    return _crc((sizes, given.arcs, pairs, given.sources, options._replace(threads=1)), 0)


def _crc(value: Any, so_far: int) -> int:
    """Go through nested tuples of numeric arrays and plain values. A function among them only reads those."""
    if isinstance(value, tuple | list):
        for part in (len(value), *value):
            so_far = _crc(part, so_far)
        return so_far
    if isinstance(value, np.ndarray):
        return zlib.crc32(np.ascontiguousarray(value).ravel().view(np.uint8).data, so_far)
    return so_far if callable(value) else zlib.crc32(repr(value).encode(), so_far)


def is_repeated(earlier: Record, gathered: Gathered, checksum: int) -> bool:
    """Whether the earlier result came from the same input. A file has as text what a graph has as numbers."""
    return earlier.checksum == checksum and all(
        list(map(str, old.labels)) == list(map(str, new.labels))
        for old, new in zip(earlier[:2], gathered[:2], strict=True)
    )


def repeated(earlier: Outcome, gathered: Gathered, candidates: int, least: float) -> Outcome:
    """Return the earlier result, with as many candidates and as low a probability as are now asked for."""
    record = earlier.record._replace(a=gathered.a, b=gathered.b, tables=gathered.tables)
    if (record.partners.shape[1], record.options.get("min_probability", 0)) == (candidates, least):
        return earlier._replace(record=record)
    record = record.uncut()
    partner, beliefs = record.partners[:, 0], _known_beliefs(record)
    partners, chances = ranked(partner, record.chances[:, 0], beliefs, candidates)
    whole = earlier._replace(
        record=record._replace(partners=partners, chances=chances, uncut_partners=None, uncut_chances=None),
        matched_edges=matched_edges(record.a.graph, record.b.graph, partner),
    )
    return without_unlikely_pairs(whole, least, beliefs)


def _known_beliefs(record: Record) -> Beliefs:
    """Return the record's beliefs, and those in its candidates that were too low to be kept among them."""
    rows, places = np.nonzero(record.partners >= 0)
    listed = Beliefs.of_pairs(np.column_stack((rows, record.partners[rows, places])))
    listed = listed.scaled(record.chances[rows, places])
    low = listed.select(~np.isin(pair_codes(*listed[:2]), pair_codes(*record.beliefs[:2])))
    return joined((record.beliefs, low))
