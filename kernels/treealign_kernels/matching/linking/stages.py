"""What the search asks of linking: an answer from the evidence alone, and a second opinion on any other."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Ints
from ..answer import Answer, Settings
from ..model.beliefs import Beliefs
from ..model.evidence.evidence import Evidence
from ..model.evidence.fields import joined_fields
from ..model.evidence.nearest import nearest_pairs
from ..model.fit import MOST_LEARNT, first_fit
from ..model.problem import Problem
from ..verdict import Verdict
from .linker import Linker
from .mixture import Mixture
from .significance import judge_evidence

TURNS = 2  # in which the sources are refitted to the believed pairs, and the edges are heard
NEGLIGIBLE = 1e-4  # a lower belief is not kept
LEAST_SHARE = 0.02  # of the highest weight; a source with less is set aside


def link(problem: Problem, settings: Settings) -> tuple[Answer, Verdict] | None:
    """Pair the vertices by their evidence, or return None if it proposes no pairs.

    The verdict is given before anything is fitted to the pairs that it judges.
    """
    sources = [source.refit(*problem.seeds.T) for source in _comparing(problem.evidence)]
    if not sources:
        return None
    linker = Linker(problem, _proposed(problem, sources, settings.rng), settings.rng)
    if not len(linker.candidates.rows):
        return None
    mixture, weights = linker.weigh(sources)
    verdict, answer = judge_evidence(mixture.by_chance, sources), _answer(problem, mixture, settings)
    learns = problem.has_edges or any(source.likeness_is_learnt for source in sources)
    for _ in range(TURNS if verdict.significant and learns else 0):
        settings.tick()
        mixture, weights = linker.weigh(_refitted(sources, answer), answer.believed)
        answer = _answer(problem, mixture, settings)
    sources = _refitted(sources, answer)
    used = [
        one for one, weight in zip(sources, weights, strict=True) if weight >= LEAST_SHARE * weights.max()
    ]
    stated = [source for source in problem.evidence if not source.learnt]
    evidence = (*(source for source in used if source.learnt), *stated)
    return replace(answer, fit=answer.fit._replace(evidence=evidence)), verdict


def doubt_near_misses(answers: list[Answer], settings: Settings) -> list[Answer]:
    """Lower each vertex's beliefs towards the chance that it has more than near misses.

    The rounds hold a pair's evidence against a random stranger's, and take its edges for further proof. But
    two models of one television are alike in their names and in their edges, too.

    Linking hears less of the edges than the rounds do. So where it doubts a few pairs it is mostly wrong, and
    where it doubts most it is right. Its say is the root of the share of the beliefs that it doubts.
    """
    best, problem = answers[0], answers[0].problem
    sources = _comparing(best.fit.evidence)
    if best.exact or not best.fit.proposes or not any(source.learnt for source in sources):
        return answers
    listed = [source.listing.pairs for source in best.fit.evidence if source.listing]
    pairs = np.vstack([*listed, best.fit.nearest, np.column_stack(best.likely()[:2])])
    fields = joined_fields([source.fields for source in sources if source.fields and source.learnt])
    # A vertex without any value has no near misses.
    described = [codes.max(1) >= 0 for codes in (fields.code_a, fields.code_b)]
    linker = Linker(problem, [pairs[described[0][pairs[:, 0]] & described[1][pairs[:, 1]]]], settings.rng)
    if not len(linker.candidates.rows):
        return answers
    mixture, _ = linker.weigh(sources, best.believed)
    judged = best.beliefs.select(described[0][best.beliefs.rows] & described[1][best.beliefs.cols])
    believed = np.bincount(judged.rows, judged.values, problem.sizes[0]) + 1e-9
    doubted = (believed - 1e-9 - mixture.candidates.totals(mixture.beliefs)[0]).clip(0)
    say = np.sqrt(doubted.sum() / believed.sum())
    return [replace(best, upheld=(1 - say * doubted / believed).astype(np.float32)), *answers[1:]]


def _comparing(evidence: Sequence[Evidence]) -> list[Evidence]:
    """Return the sources that compare two vertices' values, and are no mere count of the rows."""
    return [source for source in evidence if source.fields and not source.serial]


def _proposed(problem: Problem, sources: Sequence[Evidence], rng: np.random.Generator) -> list[Ints]:
    """Return the listed pairs, and each vertex's nearest by all sources together.

    The vertices of B need candidates too, to show their near misses. A listing has them already.
    """
    proposed = [source.listing.pairs for source in problem.evidence if source.listing and not source.serial]
    fields, alike = [source.fields for source in sources if source.fields], [1.0] * len(sources)
    if len(sources) > 1 or not sources[0].listing:
        proposed.append(nearest_pairs(fields, alike, rng))
    if not any(source.listing for source in sources):
        proposed.append(nearest_pairs([field.from_b() for field in fields], alike, rng)[:, ::-1])
    return proposed


def _refitted(sources: Sequence[Evidence], answer: Answer) -> list[Evidence]:
    rows = np.flatnonzero(answer.believed >= 0)
    rows = rows[:: len(rows) // MOST_LEARNT + 1]
    return [source.refit(rows, answer.partner[rows]) for source in sources]


def _answer(problem: Problem, mixture: Mixture, settings: Settings) -> Answer:
    beliefs = Beliefs(mixture.candidates.rows, mixture.candidates.cols, mixture.beliefs.astype(np.float32))
    alone = tuple(
        (1 - total).clip(0).astype(np.float32) for total in mixture.candidates.totals(mixture.beliefs)
    )
    fit = first_fit(problem, (), settings.rng)._replace(partnered=max(float(mixture.beliefs.sum()), 1.0))
    return Answer(
        problem, beliefs.select(beliefs.values > NEGLIGIBLE), alone, fit, finished=True, linked=True
    )
