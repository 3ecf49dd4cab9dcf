"""Use an earlier result as the start of a new search."""

import numpy as np

from treealign_kernels.arrays import Ints, distinct_pairs
from treealign_kernels.matching.method import Beliefs, Earlier, Given, pair_codes

from ..errors import InputError, option, option_name
from ..inputs.labelled import LabelledGraph
from ..inputs.labelled.lookup import label_array, vertices
from ..inputs.notices import notify
from .blank_nodes import with_blank_nodes
from .record import Outcome, Record

SHAPING = (
    "weights",
    "directed",
    "types",
    "attributes",
    "similarity",
    "position",
    "same",
    "text_model",
    "prior",
)


def with_earlier(given: Given, start: Outcome, a: LabelledGraph, b: LabelledGraph) -> tuple[Given, Ints]:
    """Add an earlier result to what is given, and also return its matching in the new vertex numbers.

    Its seeds and forbidden pairs still hold, unless new ones say otherwise.
    """
    record = start.record
    places = [_places(old, new, side) for old, new, side in zip(record[:2], (a, b), "AB", strict=True)]

    def moved(pairs: Ints) -> Ints:
        pairs = np.column_stack((places[0][pairs[:, 0]], places[1][pairs[:, 1]]))
        return pairs[(pairs >= 0).all(1)]

    def matching(partner: Ints) -> np.ndarray:
        pairs = moved(np.column_stack((np.arange(len(partner)), partner))[partner >= 0])
        new = np.full(a.graph.n, -1, np.int32)
        new[pairs[:, 0]] = pairs[:, 1]
        return new

    old_seeds, forbidden = moved(record.seeds), moved(record.forbidden)
    overruled = np.isin(old_seeds[:, 0], given.seeds[:, 0]) | np.isin(old_seeds[:, 1], given.seeds[:, 1])
    seeds = old_seeds[~overruled & ~np.isin(pair_codes(*old_seeds.T), pair_codes(*given.forbidden.T))]
    forbidden = forbidden[~np.isin(pair_codes(*forbidden.T), pair_codes(*given.seeds.T))]
    both = given._replace(
        seeds=np.vstack((seeds, given.seeds)),
        forbidden=distinct_pairs(np.vstack((forbidden, given.forbidden))),
    )
    rows, cols = (
        place[ends].astype(np.int32) for place, ends in zip(places, record.beliefs[:2], strict=True)
    )
    beliefs = Beliefs(rows, cols, record.beliefs.values).select((rows >= 0) & (cols >= 0))
    beliefs = beliefs.select(~np.isin(pair_codes(*beliefs[:2]), pair_codes(*both.forbidden.T)))
    answers = (record.uncut().partners[:, 0], *(other for other, _ in record.rivals))
    # A pairing by the evidence alone has no growth to go on with, and is no proof that the edges are related.
    matchings = [] if record.basis == "evidence" else [matching(partner) for partner in answers]
    repeated = np.isin(pair_codes(*old_seeds.T), pair_codes(*given.seeds.T))
    withdrawn = len(seeds) + repeated.sum() < len(record.seeds)
    if start.significant and len(beliefs.rows) and not withdrawn:  # else its verdict may not hold
        both = both._replace(earlier=Earlier(beliefs, matchings, record.partnered, afresh=True))
    return both, matching(record.partners[:, 0])


def tell_of_options(earlier: Record, options: dict[str, object]) -> None:
    if dropped := [name for name in SHAPING if name in earlier.options and name not in options]:
        names = ", ".join(map(option, dropped))
        notify(f"the earlier result was made with {names}, and this run is not; give the same options again")


def _places(old: LabelledGraph, new: LabelledGraph, side: str) -> Ints:
    """Return the new number of each old vertex. One without edges may be gone, and gets -1."""
    same_order = old.graph.n == new.graph.n and list(old.labels) == list(new.labels)
    places = np.arange(old.graph.n) if same_order else vertices(label_array(old.labels), new)
    if not same_order and (places < 0).any():  # a file's text, where the graph now has numbers
        spelt = {str(label): k for k, label in enumerate(new.labels)}
        places = np.where(places < 0, [spelt.get(str(label), -1) for label in old.labels], places)
    if old.rdf and new.rdf and not _keeps_edges(places, old, new):
        places = with_blank_nodes(places, old, new)
    if not _keeps_edges(places, old, new):
        ours, theirs = old.graph.edges, new.graph.edges
        raise InputError(
            f"{option_name('start')}: that result was made from other graphs: its {side} has {old.graph.n} "
            f"vertices and {len(ours)} edges, which are not the {new.graph.n} and {len(theirs)} of this one; "
            f"give the same two in the same order, or drop {option('start')}"
        )
    return places


def _keeps_edges(places: Ints, old: LabelledGraph, new: LabelledGraph) -> bool:
    ours, theirs = places[old.graph.edges], new.graph.edges
    return np.array_equal(ours, theirs) or np.array_equal(
        distinct_pairs(np.sort(ours)), distinct_pairs(np.sort(theirs))
    )
