"""Apply `min_probability` to a finished result, so that it changes only which pairs are reported."""

import numpy as np

from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.matching.method import NO_BELIEFS, Beliefs

from .candidates import ranked
from .record import Outcome


def without_unlikely_pairs(outcome: Outcome, least: float, beliefs: Beliefs = NO_BELIEFS) -> Outcome:
    """Leave unmatched each vertex whose pair has a probability below `least`, and count the edges again.

    The record keeps the whole matching too. The runners-up are ranked again from `beliefs`, so a partner
    that was dropped becomes one of them.
    """
    record = outcome.record
    partner, chance = record.partners[:, 0], record.chances[:, 0]
    kept = (partner < 0) | (chance >= least)
    if kept.all():
        return outcome
    partners, chances = ranked(np.where(kept, partner, -1), chance * kept, beliefs, record.partners.shape[1])
    record = record._replace(
        partners=partners,
        chances=chances,
        uncut_partners=record.partners,
        uncut_chances=record.chances,
    )
    edges = matched_edges(record.a.graph, record.b.graph, partners[:, 0])
    return outcome._replace(record=record, matched_edges=edges)
