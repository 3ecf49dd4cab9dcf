"""Decide whether the evidence pairs more vertices than it would in unrelated tables. One of two tests must pass.

**Leads.** Under chance, the lead of a vertex's best pair over its runner-up has the law of `NearMisses`. If k
of n vertices have a lead whose chance is u or less, k is held against a Poisson count of mean n · u^LEEWAY.

**Equal texts.** A small table has too few runners-up for that. But if a text occurs just twice by chance,
it is as likely to be twice in one table as once in each. So the values that are once in each are held against
a binomial count. Numbers are not tested so, since ids meet by chance although they never repeat.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ..model.evidence.evidence import Evidence
from ..model.evidence.similarity import Similarity
from ..verdict import Verdict

LEEWAY = 0.85  # the hazard of real near misses can be so much lower than the one that was learnt
FEWEST_LEADS = 3  # the tail of the model is an extrapolation, which one or two large leads may only belie
NEEDED = 4.5  # nats of surprise in the leads, which about one unrelated pair of tables in a hundred reaches
# Four equal values pass if none is twice in one table. That happens to 1.5% of unrelated tables at worst,
# since values that meet so often mostly repeat as well.
EQUAL_LEVEL = 1 / 15
EQUAL_ODDS = 3.0  # times the odds that chance gives, which large tables need too


def judge_evidence(by_chance: Floats, sources: Sequence[Evidence]) -> Verdict:
    """`by_chance` has the chance of each vertex's lead. No source may have been fitted to chosen pairs."""
    surprise, count, expected = _leads(by_chance)
    if surprise > NEEDED:
        reason = (
            f"{count:,} pairs stand out from their near misses as only about {expected:,.1f} would by chance."
        )
        return Verdict(True, surprise - NEEDED, (), reason)
    texts = [source for source in sources if isinstance(source, Similarity)]
    for source in texts:
        chance, across, within = _equal_values(source)
        if chance < EQUAL_LEVEL / len(texts):
            reason = f"{across:,} values of {source.name} are once on each side, and {within:,} twice on one."
            return Verdict(True, math.log(EQUAL_LEVEL / len(texts) / max(chance, 1e-300)), (), reason)
    reason = "The best pairs stand out from their near misses hardly more than in unrelated data."
    return Verdict(False, surprise - NEEDED, (), reason)


def _leads(by_chance: Floats) -> tuple[float, int, float]:
    """Return the largest surprise of any k in nats, that k, and what chance would give in its place.

    The surprise is Chernoff's bound on the Poisson tail: k · ln(k / mean) - k + mean.
    """
    counts = np.arange(1, len(by_chance) + 1)
    means = np.minimum(len(counts) * np.sort(by_chance).clip(1e-12) ** LEEWAY, counts)
    surprises = (counts * np.log(counts / means) - counts + means) * (
        counts >= min(FEWEST_LEADS, len(counts))
    )
    best = int(surprises.argmax())
    return float(surprises[best]), best + 1, float(means[best])


def _equal_values(source: Similarity) -> tuple[float, int, int]:
    """Return the chance of so many values once on each side, their number, and that of those twice on one."""
    from scipy.special import bdtrc

    sides = [codes[codes >= 0] for codes in (source.fields.code_a, source.fields.code_b)]
    ours, theirs = (np.bincount(side, minlength=max(map(np.max, sides)) + 1) for side in sides)
    across = np.count_nonzero((ours == 1) & (theirs == 1))
    within = np.count_nonzero(ours + theirs == 2) - across
    share = 2 * len(sides[0]) * len(sides[1]) / (len(sides[0]) + len(sides[1])) ** 2
    if across <= EQUAL_ODDS * within * share / (1 - share):
        return 1.0, across, within
    return float(bdtrc(across - 1, across + within, share)), across, within
