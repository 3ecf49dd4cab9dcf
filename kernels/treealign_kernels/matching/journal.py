"""What a search has done so far: for the trace, for the progress bar, and for whoever stops it."""

import time
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from ..streams import stream
from .stages.state import Answer, Settings, State

Outcome = TypeVar("Outcome", bound=State | None)


class Step(NamedTuple):
    stage: str
    seconds: float
    score: float
    expected_right: float


class Journal:
    def __init__(self, seed: int, report: Callable[[str, int], None]) -> None:
        """`report` is told the stage and the rounds so far, as each stage begins and after each round."""
        self.seed, self.report = seed, report
        self.steps: list[Step] = []
        self.stage, self.rounds, self.turns = "", 0, Counter[str]()
        self.last: State | None = None
        self.earlier: State | None = None  # the best that an earlier start led to
        self.growing: Callable[[], Answer] | None = None  # the answer of a start that is still running

    def run(self, stage: str, work: Callable[[Settings], Outcome], settings: Settings) -> Outcome:
        """Each stage has a random stream of its own, so that switching one off disturbs no other."""
        self.stage, started, rounds = stage, time.perf_counter(), self.rounds
        self.turns[stage] += 1
        self.report(stage, self.rounds)
        state = work(settings._replace(rng=stream("matching", self.seed, stage, self.turns[stage])))
        if state is not None and (self.rounds > rounds or not self._holds(state)):
            if stage.startswith("start") and self.last:
                self.earlier = max(self.earlier or self.last, self.last, key=State.merit)
            self.last, self.growing, answer = state, None, state.answers[0]
            self.steps.append(
                Step(stage, time.perf_counter() - started, answer.score.total, answer.confidence)
            )
        return state

    def _holds(self, state: State) -> bool:
        return state is self.last or state is self.earlier

    def tick(self, answer: Callable[[], Answer] | None = None) -> None:
        """After each round. `answer` makes one from that round's beliefs."""
        self.rounds += 1
        if self.stage.startswith("start"):
            self.growing = answer
        self.report(self.stage, self.rounds)

    def best_so_far(self) -> tuple[tuple[Answer, ...], bool]:
        """The answers, and whether they are significant. There must be some."""
        found = [(state.answers, state.significant) for state in (self.last, self.earlier) if state]
        if self.growing:
            found.append(((self.growing(),), False))
        return max(found, key=lambda one: (one[1], one[0][0].score.confirmed.sum()))
