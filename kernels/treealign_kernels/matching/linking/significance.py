"""Decide whether the evidence pairs more vertices than it would in unrelated tables. One test must pass.

**Leads.** Under chance, the lead of a vertex's best pair over its runner-up has the law of `NearMisses`. If k
of n vertices have a lead whose chance is u or less, k is held against a Poisson count of mean n · u^LEEWAY.

**Equal texts, and near ones.** A small table has too few runners-up for that. But two texts that are alike by
chance are as likely to be in one table as in two. So such couples are counted, across the tables and within
them. Numbers are not tested so, since ids meet by chance although they never repeat.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ..model.evidence.evidence import Evidence
from ..model.evidence.fields import Fields, joined_fields
from ..model.evidence.nearest import nearest_points
from ..model.evidence.similarity import Similarity
from ..verdict import Verdict

LEEWAY = 0.85  # the hazard of real near misses can be so much lower than the one that was learnt
FEWEST_LEADS = 3  # the tail of the model is an extrapolation, which one or two large leads may only belie
NEEDED = math.log(300)  # nats of surprise for leads and for near texts: a third of a 1% allowance each
# Four equal texts pass if none is twice in one table. That happens to 1.5% of unrelated tables at worst,
# since texts that meet so often mostly repeat as well.
EQUAL_LEVEL = 1 / 15
EQUAL_ODDS = 3.0  # times the odds that chance gives, which large tables need too
RELATED_ODDS = 9.0  # times those odds: what the test of near texts expects of related tables
MOST_POOLED = 2000  # records; larger tables have runners-up enough


def judge_evidence(by_chance: Floats, sources: Sequence[Evidence]) -> Verdict:
    """`by_chance` has the chance of each vertex's lead. No source may have been fitted to chosen pairs."""
    surprise, count, expected = _leads(by_chance)
    if surprise > NEEDED:
        reason = (
            f"{count:,} pairs stand out from their near misses, where chance allows about {expected:,.1f}."
        )
        return Verdict(True, surprise - NEEDED, (), reason)
    texts = [source for source in sources if isinstance(source, Similarity) and source.measure]
    for source in texts:
        chance, across, within = _equal_texts(source.fields)
        if chance < EQUAL_LEVEL / len(texts):
            reason = f"{across:,} values of {source.name} are once on each side, and {within:,} twice on one."
            return Verdict(True, math.log(EQUAL_LEVEL / len(texts) / max(chance, 1e-300)), (), reason)
    if texts and len(texts[0].fields.code_a) + len(texts[0].fields.code_b) <= MOST_POOLED:
        near, across, within = _near_texts(joined_fields([source.fields for source in texts]))
        if near > NEEDED:
            reason = f"Of the {across + within:,} nearest couples of texts, {across:,} have one on each side."
            return Verdict(True, near - NEEDED, (), reason)
    reason = "The best pairs stand out from their near misses hardly more than in unrelated data."
    return Verdict(False, surprise - NEEDED, (), reason)


def _leads(by_chance: Floats) -> tuple[float, int, float]:
    """Return the largest surprise of any k in nats, that k, and what chance would give in its place.

    The surprise is Chernoff's bound on the Poisson tail: k · ln(k / mean) - k + mean.
    """
    counts = np.arange(1, len(by_chance) + 1)
    means = np.minimum(len(counts) * np.sort(by_chance).clip(1e-12) ** LEEWAY, counts)
    surprises = (counts * np.log(counts / means) - counts + means) * (
        counts >= min(FEWEST_LEADS, len(counts) / 2)
    )
    best = int(surprises.argmax())
    return float(surprises[best]), best + 1, float(means[best])


def _share_across(n_a: int, n_b: int) -> float:
    """Return the chance that two of the pooled records are one from each table."""
    return 2 * n_a * n_b / (n_a + n_b) ** 2


def _equal_texts(fields: Fields) -> tuple[float, int, int]:
    """Return the chance of so many texts once on each side, their number, and that of those twice on one."""
    from scipy.special import bdtrc

    sides = [codes[codes >= 0] for codes in (fields.code_a, fields.code_b)]
    ours, theirs = (np.bincount(side, minlength=max(map(np.max, sides)) + 1) for side in sides)
    across, share = int(np.sum((ours == 1) & (theirs == 1))), _share_across(*map(len, sides))
    within = int(np.sum(ours + theirs == 2)) - across
    if across <= EQUAL_ODDS * within * share / (1 - share):
        return 1.0, across, within
    return float(bdtrc(across - 1, across + within, share)), across, within


def _near_texts(fields: Fields) -> tuple[float, int, int]:
    """Put the couples of records that are each other's nearest to Wald's sequential test, closest first.

    Return its highest ln likelihood ratio, and the couples across and within up to there. Chance exceeds t
    with a probability of e^-t at most.
    """
    described = [(codes >= 0).any(1) for codes in (fields.code_a, fields.code_b)]
    pooled, n_a = (
        np.vstack((fields.vector_a[described[0]], fields.vector_b[described[1]])),
        described[0].sum(),
    )
    own, near = np.arange(len(pooled)), nearest_points(pooled, pooled, 2)
    other = np.where(near[:, 0] == own, near[:, 1], near[:, 0])
    first = own[(other[other] == own) & (own < other)]
    first = np.random.default_rng(0).permutation(first)  # so that ties come in no order of the tables
    first = first[np.argsort(((pooled[first] - pooled[other[first]]) ** 2).sum(1))]
    across, couples = np.append(0, (first < n_a) & (other[first] >= n_a)).cumsum(), np.arange(len(first) + 1)
    share = _share_across(n_a, len(pooled) - n_a)
    ratios = across * math.log(RELATED_ODDS) - couples * math.log1p((RELATED_ODDS - 1) * share)
    best = int(ratios.argmax())
    return float(ratios[best]), int(across[best]), best - int(across[best])
