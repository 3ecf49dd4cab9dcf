"""Place each graph among the things of the others: one after another, and then each again."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Floats, Ints
from treealign_kernels.matching.method import (
    PARTNERED,
    Basis,
    Beliefs,
    Earlier,
    Findings,
    Given,
    Options,
    Prevalences,
    Verdict,
    match,
)

from ...inputs.evidence import Attributed, Scores
from ...inputs.labelled import LabelledGraph
from ...inputs.notices import silenced
from ..evidence.gathering import Asked, gather
from .consensus import PANEL, Placement, consensus_of
from .images import with_exact_images

MOST_SWEEPS, SETTLED = 4, 0.002  # in which each graph is placed again; and the change that ends them
MOST_SINGLES = 3  # graphs that one is tried with if it does not fit their consensus; each failure is slow
SEARCHES, LARGER = 1.5, 1.5  # times the time of a pair, for each graph; and times its memory, in all
LEAST_HELD = 0.95  # of the vertices that a graph expected right; less is no longer the noise of a search
SURE = 0.95  # the most that a vertex's last place counts as a start
SAME_TYPE = 0.5  # of a type's kept edges, that must land on one of the consensus for the two to be one


class Job(NamedTuple):
    graphs: Sequence[LabelledGraph]
    names: Sequence[str]
    tables: Sequence[pd.DataFrame]  # of each graph's attributes, or none
    asked: Asked
    scores: Mapping[tuple[int, int], Scores]
    seeds: Ints  # (rows, graphs)
    options: Options
    report: Callable[[str], None]  # is told what begins


class Test(NamedTuple):
    verdict: Verdict
    basis: Basis | None
    among: Sequence[int]  # the graphs that one was aligned to


class Failure(NamedTuple):
    """A search for the place of one graph was not significant. It leaves its verdict and its guesses."""

    graph: int
    verdict: Verdict
    among: Mapping[int, Placement]  # the graphs that it was aligned to
    placement: Placement  # where it would have been put


def join(job: Job) -> list["Joining"]:
    """Sort the graphs into families of related ones, the largest first, and place each graph in its family.

    The last joining has no graphs, but the failures of those that are in no family.
    """
    joinings, left_out = [Joining(job, 0)], _in_order(job)
    while True:
        left_out = joinings[-1].gather(left_out)
        if not joinings[-1].placed:
            return sorted(joinings, key=lambda family: -len(family.placed))
        joinings[-1].settle()
        joinings.append(Joining(job, joinings[-1].count))


def _in_order(job: Job) -> list[int]:
    """Order the graphs by falling size, but let one that shares a seed with those before it go first.

    Otherwise two groups could form on opposite sides before the seeds that link them had a say.
    """
    waiting = sorted(range(len(job.graphs)), key=lambda k: -len(job.graphs[k].graph.edges))
    known, order = job.seeds >= 0, list[int]()
    while waiting:
        rows = known[known[:, order].any(1)]
        order.append(waiting.pop(int(rows[:, waiting].any(0).argmax())))
    return order


class Joining:
    """A joining holds the graphs that have been placed so far, and places further ones among them."""

    def __init__(self, job: Job, count: int) -> None:
        self.job, self.placed, self.count = job, dict[int, Placement](), count  # of the things so far
        self.type_names = list[str]()
        self.found: dict[int, Findings] = {}  # of each graph's last search
        self.tests: dict[int, Test] = {}  # by which each graph but the first joined, in order
        self.failures = list[Failure]()
        self.ties = list[tuple[int, Placement]]()  # each one that had rivals, even if a later one has none

    def settle(self) -> None:
        for _ in range(MOST_SWEEPS if len(self.placed) > 2 else 0):
            expected = self._expected()
            for k in list(self.placed):
                self._place(k)
            if abs(self._expected() - expected) < SETTLED * expected:
                break

    def _expected(self) -> float:
        """Return the expected number of vertices that share a thing with others, and rightly so."""
        sizes = np.bincount(np.concatenate([one.things for one in self.placed.values()]))
        return sum(float(one.chances[sizes[one.things] > 1].sum()) for one in self.placed.values())

    def gather(self, order: list[int]) -> list[int]:
        """Find two related graphs, place the others among them, and return those that did not fit.

        To find the two, each is tried with the next two in a ring, so that up to five graphs are
        tried in all their pairs.
        """
        ring = (sorted((k, (k + step) % len(order))) for step in (1, 2) for k in range(len(order)))
        for first, second in dict.fromkeys((order[i], order[j]) for i, j in ring if i != j):
            self.placed = {first: self.apart(first)}
            if self._place(second):
                break
        else:
            self.placed = {}
            return order
        failed = {k: len(self.placed) for k in order if k not in self.placed and not self._place(k)}
        return [
            k
            for k, against in failed.items()
            if not (against < len(self.placed) and self._place(k)) and not self._place_by_one(k)
        ]

    def _place_by_one(self, k: int) -> bool:
        """Align graph k to single graphs, since it may share with one the edges that the consensus drops.

        Those nearest to it in the user's order are tried, as that is often the order of time.
        """
        tried = {frozenset((one.graph, *one.among)) for one in self.failures}
        nearest = sorted(self.placed, key=lambda m: abs(m - k))[:MOST_SINGLES]
        return any(self._place(k, m) for m in nearest if frozenset((k, m)) not in tried)

    def apart(self, k: int) -> Placement:
        """Return a placement that makes each vertex of graph k a new thing of its own."""
        graph, n = self.job.graphs[k], self.job.graphs[k].graph.n
        self.count += n
        things = np.arange(self.count - n, self.count)
        return Placement(things, np.ones(n), np.ones(n), (), self._types(graph, {}))

    def _types(self, graph: LabelledGraph, landings: Mapping[str, tuple[str, float]]) -> Ints:
        same = {
            own: other
            for own, (other, share) in landings.items()
            if share > SAME_TYPE and own not in self.type_names
        }
        names = [same.get(name, name) for name in graph.arcs.type_names]
        self.type_names = list(dict.fromkeys([*self.type_names, *names]))
        return pd.Index(self.type_names).get_indexer(pd.Index(names))

    def _place(self, k: int, only: int | None = None) -> bool:
        """Align graph k to the others, or to `only` one. Return whether it has got a new place."""
        job, before = self.job, self.placed.get(k)
        job.report(job.names[k])
        others = {m: one for m, one in self.placed.items() if m != k and only in (None, m)}
        graph, (consensus, things) = job.graphs[k], self._consensus(others)
        vertex = np.full(self.count + 1, -1)  # of the consensus, for each thing and for -1
        vertex[things] = np.arange(len(things))
        members = {m: vertex[placement.things] for m, placement in others.items()}
        with silenced() if before else nullcontext():
            given = self.given(k, consensus, members)
        if before:
            matchings = [vertex[one].astype(np.int32) for one in (before.things, *before.rivals)]
            start = Beliefs.sure_of(matchings[0])
            start = start.scaled(before.chances[start.rows].clip(0, SURE))
            earlier = Earlier(start, matchings, PARTNERED * len(start.rows))
            given = given._replace(earlier=earlier, sources=[*given.sources, _prevalences(graph, members)])
        findings = match(graph.graph, consensus.graph, given, job.options)
        if findings.estimate.significant:
            findings = with_exact_images(findings, graph.graph, consensus.graph, given, job.options)
        placement = self._placement(findings, things)
        if not findings.estimate.significant:
            self.failures.append(Failure(k, findings.verdict, others, placement))
            return False
        if not before:
            self.tests[k] = Test(findings.verdict, findings.basis, list(others))
        if placement.rivals:
            self.ties.append((k, placement))
        if before and self._has_faded(k, findings):
            return False
        types = before.types if before else self._types(graph, findings.types)
        self.placed[k], self.found[k] = placement._replace(types=types), findings
        return True

    def _has_faded(self, k: int, findings: Findings) -> bool:
        """Return whether graph k, placed again, has lost its hold. The first graph is held to the weakest.

        Among weakly related graphs, each such loss would thin the consensus and cause the next. Evidence does
        not thin, so a family that rests on it cannot fade in this way.
        """
        if any(test.basis != "edges" for test in self.tests.values()):
            return False
        earlier = [self.found[k]] if k in self.found else self.found.values()
        return _held(findings) < LEAST_HELD * min(map(_held, earlier))

    def _consensus(self, others: Mapping[int, Placement]) -> tuple[LabelledGraph, Ints]:
        """Return the graph that these graphs form, and the thing that each of its vertices is."""
        graphs, placements = [self.job.graphs[m] for m in others], list(others.values())
        if len(others) == 1:
            return graphs[0], placements[0].things
        things = np.flatnonzero(np.bincount(np.concatenate([one.things for one in placements])))
        return consensus_of(graphs[:PANEL], placements[:PANEL], things, self.type_names), things

    def _placement(self, findings: Findings, things: Ints) -> Placement:
        """Put each vertex in the thing of its partner, or in a new one if it has none."""
        partner, probability, own = *findings.estimate[:2], np.append(things, -1)
        alone = self.count + np.cumsum(partner < 0) - 1
        self.count += int((partner < 0).sum())
        placed = np.where(partner < 0, alone, own[partner])
        rivals = [np.where(rival == partner, placed, own[rival]) for rival, _ in findings.rivals]
        chances = np.where(partner < 0, 1.0, _settled_chances(findings))
        shares = np.divide(
            probability, chances, out=np.ones(len(partner)), where=(partner >= 0) & (chances > 0)
        )
        return Placement(placed, chances, shares, rivals)

    def given(self, k: int, consensus: LabelledGraph, members: Mapping[int, Ints]) -> Given:
        """Collect the seeds and the evidence for aligning graph k to the consensus.

        `members` has the vertex of the consensus for each vertex of the other graphs.
        """
        job, graph, own = self.job, self.job.graphs[k], None
        seeds = np.vstack(
            [
                np.column_stack((job.seeds[:, k], np.append(places, -1)[job.seeds[:, m]]))
                for m, places in members.items()
            ]
        )
        seeds = pd.DataFrame(seeds[(seeds >= 0).all(1)]).drop_duplicates(0).drop_duplicates(1).to_numpy()
        if job.tables:
            rows = pd.concat([job.tables[m].set_axis(places) for m, places in members.items()])
            table = rows.groupby(level=0).first().reindex(range(consensus.graph.n))
            own = Attributed(graph, consensus, job.tables[k], table, (job.names[k], "the other graphs"))
        listed = [(job.scores[k, m], places) for m, places in members.items() if (k, m) in job.scores]
        scores = listed and Scores(
            np.vstack(
                [np.column_stack((one.pairs[:, 0], places[one.pairs[:, 1]])) for one, places in listed]
            ),
            np.concatenate([one.values for one, _ in listed]),
            listed[0][0].name,
        )
        asked = job.asked._replace(similarity=scores or None)
        gathered = gather(graph, consensus, own, asked, job.options.threads, progress=False)
        return Given(seeds, arcs=(graph.arcs, consensus.arcs), sources=gathered.sources)


def _settled_chances(findings: Findings) -> Floats:
    """Return the chance that each vertex's partner would have if the rivals were ruled out."""
    partner, probability = findings.estimate[:2]
    taken = sum(findings.beliefs.chosen(rival) * (rival != partner) for rival, _ in findings.rivals)
    return np.minimum(probability + taken, 1) * (partner >= 0)


def _held(findings: Findings) -> float:
    return float(_settled_chances(findings).sum())


def _prevalences(graph: LabelledGraph, members: Mapping[int, Ints]) -> Prevalences:
    """Make a thing that few graphs have a less likely partner, or a stray copy would draw vertices away."""
    sizes = np.bincount(np.concatenate(list(members.values())))
    return Prevalences("prevalence", (np.zeros(graph.graph.n), np.log(sizes / np.median(sizes)).clip(max=0)))
