"""The search: take the next start, refine its answer, and judge it. docs/algorithms.md says why."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .answer import Answer, Settings, nobody_alone
from .journal import Journal
from .linking.shapes import has_frame, in_place_of, link_with_shapes, share_among_frames
from .linking.stages import doubt_near_misses
from .model.beliefs import NO_BELIEFS
from .model.fit import first_fit
from .model.problem import Problem
from .null_runs import NullRuns, probe, run_of
from .probabilities import trust_in
from .refining.all_pairs import finish_on_all_pairs
from .refining.fusion import fuse
from .refining.regrowth import regrow
from .refining.sifting import sift_evidence
from .refining.softening import sharpen, soften
from .refining.swaps import sample_swaps
from .starts.catalogue import KINDS, starts_for
from .starts.earlier import from_earlier, is_found_again, pooled
from .starts.known_pairs import KnownPairs
from .starts.start import Start, View
from .verdict import JUDGED_EARLIER, NOTHING_TO_GO_BY, Verdict, judge

Stage = Callable[[Answer, Settings], Answer]  # gives its answer back if it has nothing to do
Joint = Callable[[list[Answer], Settings], list[Answer]]  # works on the best answer and its rivals together

REFINING: dict[str, Stage] = {"soften": soften, "regrow": regrow}  # for every start's answer, and null run's
SWITCHES = (
    *(kind.switch for kind in KINDS),
    *REFINING,
    "sift",
    "sharpen",
    "all-pairs",
    "fuse",
    "swaps",
    "frames",
    "near-misses",
    "link",
    "climb",
)
SYMMETRIC = 0.6  # classes of lookalikes for each vertex; a graph with a mirror image has about a half
OVERTAKES = 1.1  # times the answer's score on a probe's vertices. A probe that only agrees gets about 1


class Judged(NamedTuple):
    start: Start
    answers: list[Answer]  # the best first, and then any that may be its rivals
    verdict: Verdict

    def merit(self) -> tuple[bool, bool, float, float]:
        """Significant answers compete by score. Of the others, one that the evidence half pays for is best.

        The rest compete by the support that chance does not explain.
        """
        answer, terms = self.answers[0], self.answers[0].score
        if self.verdict.significant:
            return True, True, terms.confirmed.sum(), answer.confidence
        if answer.fit.evidence and terms.evidence.sum() + terms.prior.sum() / 2 > 0:
            return False, True, terms.total, answer.confidence
        return False, False, max(trust_in(self.verdict) * answer.support.sum(), 0), answer.confidence


class Search:
    def __init__(
        self, problem: Problem, settings: Settings, without: frozenset[str], journal: Journal
    ) -> None:
        self.problem, self.settings, self.without, self.journal = problem, settings, without, journal
        self.null_runs = NullRuns(self.refined)
        self.best: Judged | None = None
        # This start stands in for one, where an answer came from none.
        self.known = KnownPairs(View(problem, problem.evidence, settings.rng), settings.effort)

    def run(self) -> Judged:
        """Try harder until an answer is significant, or else keep the one that chance explains least."""
        problem, settings = self.problem, self.settings
        grown = list[Answer]()
        if problem.earlier and problem.earlier.matchings and problem.has_edges:
            grown = from_earlier(problem, self.journal.begin("start: earlier result", settings))
            self.journal.end(grown[0])
            if not problem.earlier.afresh:
                self.best = Judged(self.known, grown, JUDGED_EARLIER)
                return self._through(self._finishing(self.known, ("sift", "fuse", "swaps", "near-misses")))
            grown = list(filter(is_found_again, grown))  # the others have faded, or the seeds overturned them
        for start in starts_for(problem, settings, self.without) if problem.has_edges else ():
            if self._is_worth_trying(start):
                self._try(start)
        if not (self.best and self.best.verdict.significant) and grown:
            self.best = Judged(self.known, self.best.answers if self.best else [], JUDGED_EARLIER)
        if not (self.best and self.best.verdict.significant):
            return self._by_evidence()
        self.best = self.best._replace(answers=pooled(self.best.answers, grown))
        if "link" not in self.without and (linked := in_place_of(self.best.answers[0], settings)):
            return Judged(self.known, [linked[0]], linked[1])
        return self._through(self._finishing(self.best.start, SWITCHES))

    def _by_evidence(self) -> Judged:
        """The edges have shown nothing. Link the evidence by itself, and keep the better answer."""
        problem, settings = self.problem, self.journal.begin("link", self.settings)
        if "link" not in self.without and (linked := link_with_shapes(problem, settings)):
            self.journal.end(linked[0])
            judged = Judged(self.known, [linked[0]], linked[1])
            self.best = judged if has_frame(problem) else max(self.best or judged, judged, key=Judged.merit)
        if self.best:
            return self.best
        nothing = Answer(problem, NO_BELIEFS, nobody_alone(problem), first_fit(problem, (), settings.rng))
        return Judged(
            self.known, [nothing], judge(run_of(nothing)) if problem.has_edges else NOTHING_TO_GO_BY
        )

    def _is_worth_trying(self, start: Start) -> bool:
        """After a significant answer or an exact one, only a quick start with other evidence can do better.

        Evidence that proposes pairs may have misled a part of the answer. And where the edges leave most
        vertices alike, the evidence that the answer ignored may choose among the images.
        """
        if not self.best or not (self.best.verdict.significant or self.best.answers[0].exact):
            return True
        answer, aided = self.best.answers[0], self.best.start.view.aided
        if not start.quick or start.view.aided == aided:
            return False
        if not aided:
            return start.view.whole and answer.colours[0].max() < SYMMETRIC * self.problem.sizes[0]
        if answer.exact or not self.best.start.view.fit.proposes:
            return False
        probed = probe(start, answer, self.settings)
        ahead = probed.early is not None and probed.early.score.confirmed.sum() > answer.score.confirmed.sum()
        return ahead or probed.share > OVERTAKES

    def _try(self, start: Start) -> None:
        journal, settings = self.journal, self.settings
        journal.end(raw := start.run(journal.begin(f"start: {start.name}", settings)))
        if answer := raw:
            for name, stage in REFINING.items():
                if name not in self.without:
                    journal.end(answer := stage(answer, journal.begin(name, settings)))
            judged = Judged(start, [answer], JUDGED_EARLIER)
            if not is_found_again(answer):
                judged = Judged(
                    start, *self.null_runs.test(start, raw, answer, journal.begin("rivals", settings))
                )
            journal.end(judged.answers[0])
            self.best = max(self.best or judged, judged, key=Judged.merit)

    def refined(self, answer: Answer, settings: Settings) -> Answer:
        for name, stage in REFINING.items():
            answer = answer if name in self.without else stage(answer, settings)
        return answer

    def _finishing(self, start: Start, wanted: tuple[str, ...]) -> dict[str, Joint]:
        def grow_on(answer: Answer, settings: Settings) -> Answer:
            return self.refined(start.go_on(answer, settings), settings)

        stages: dict[str, Joint] = {
            "sift": lambda answers, settings: sift_evidence(answers, grow_on, settings),
            "sharpen": partial(_each, sharpen),
            "all-pairs": partial(_each, finish_on_all_pairs),
            "fuse": fuse,
            "swaps": partial(_each, sample_swaps),
            "frames": share_among_frames,
            "near-misses": doubt_near_misses,
        }
        return {name: stage for name, stage in stages.items() if name in wanted and name not in self.without}

    def _through(self, stages: dict[str, Joint]) -> Judged:
        assert self.best
        self.journal.last = self.best.answers[0]
        for name, stage in stages.items():
            self.best = self.best._replace(
                answers=stage(self.best.answers, self.journal.begin(name, self.settings))
            )
            self.journal.end(self.best.answers[0])
        return self.best


def _each(stage: Stage, answers: list[Answer], settings: Settings) -> list[Answer]:
    """Rivals get the same help as the best answer: none, if it needs none."""
    best = stage(answers[0], settings)
    return answers if best is answers[0] else [best, *(stage(answer, settings) for answer in answers[1:])]
