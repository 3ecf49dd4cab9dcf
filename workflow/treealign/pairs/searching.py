"""Run the matching method on checked input, with a progress bar, and make a record of what it finds."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from treealign_kernels.matching.method import (
    BYTES_PER_LISTED,
    LIKELY,
    Findings,
    Given,
    Interrupted,
    Options,
    Similarities,
    match,
    memory_needed,
)

from ..errors import blaming
from ..inputs.notices import notify
from ..limits import check_memory
from .candidates import ranked
from .cutting import without_unlikely_pairs
from .evidence.gathering import Gathered
from .evidence.places import transform_of
from .record import Outcome, Record
from .repeating import checksum_of, is_repeated, repeated

log = logging.getLogger("treealign")
NAMED_SEEDS = 50
SMALLER = "align smaller parts of the graphs, or use a larger machine"
USUAL_ROUNDS = 30  # at which the progress bar is half full


class Reported(NamedTuple):
    """This is what the user wants to see of the findings. It has no effect on the search."""

    candidates: int  # for each vertex
    least: float  # probability of a pair


class Stopped(KeyboardInterrupt):
    """Ctrl-C stopped the search. `so_far()` gives the best answer that it had."""

    def __init__(self, so_far: Callable[[], Outcome]) -> None:
        self.so_far = so_far


def search(
    gathered: Gathered,
    given: Given,
    options: Options,
    reported: Reported,
    progress: bool,
    earlier: Outcome | None = None,
) -> Outcome:
    """`earlier` is the result that this one goes on from. If nothing is new since then, it stands."""
    checksum = checksum_of(gathered, given, options)
    expected_before = earlier.record.expected_right if earlier else None

    def noted(outcome: Outcome, checksum: int | None = None) -> Outcome:
        record = outcome.record._replace(expected_before=expected_before, checksum=checksum)
        return outcome._replace(record=record)

    if earlier and is_repeated(earlier.record, gathered, checksum):
        log.info("nothing is new since the earlier result, so it stands")
        outcome = repeated(earlier, gathered, *reported)
    else:
        try:
            findings = _findings(gathered, given, options, reported, progress)
        except Interrupted as stop:
            so_far = stop.so_far
            raise Stopped(lambda: noted(_outcome(so_far(), gathered, given, reported))) from None
        if names := [repr(source.name) for source in given.sources if source.name in findings.set_aside]:
            notify(f"attributes that say nothing of which vertex is which were set aside: {', '.join(names)}")
        outcome = _outcome(findings, gathered, given, reported)
    _tell_of_contradicted(outcome.record)
    return noted(outcome, checksum)


def _findings(
    gathered: Gathered, given: Given, options: Options, reported: Reported, progress: bool
) -> Findings:
    a, b = gathered[:2]

    def report(stage: str, rounds: int) -> None:
        bar.set_description(stage, refresh=False)
        advance(bar, rounds / (rounds + USUAL_ROUNDS))

    listed = sum(len(source.pairs) for source in given.sources if isinstance(source, Similarities))
    needed = memory_needed(a.graph, b.graph, options.threads, options.effort) + BYTES_PER_LISTED * listed
    check_memory(needed + 16.0 * reported.candidates * a.graph.n, f"lower the effort, {SMALLER}")
    with progress_bar(progress) as bar, blaming():
        return match(a.graph, b.graph, given, options, report)


def _tell_of_contradicted(record: Record) -> None:
    if seeds := record.contradicted.tolist():
        a, b = record[:2]
        named = ", ".join(f"{a.labels[i]!r} with {b.labels[j]!r}" for i, j in seeds[:NAMED_SEEDS])
        more = f", and {len(seeds) - NAMED_SEEDS} more" * (len(seeds) > NAMED_SEEDS)
        notify(f"the graphs contradict {len(seeds)} of the seeds, which are kept; check them: {named}{more}")


def _outcome(findings: Findings, gathered: Gathered, given: Given, reported: Reported) -> Outcome:
    found, beliefs = findings.estimate, findings.beliefs
    believed = np.column_stack((np.arange(len(found.partner)), found.partner))[found.probability > 0.5]
    record = Record(
        gathered.a,
        gathered.b,
        *ranked(found.partner, found.probability, beliefs, reported.candidates),
        given.seeds,
        findings.contradicted,
        findings.types,
        findings.attributes,
        score=findings.score,
        rivals=findings.rivals,
        trace=findings.trace,
        forbidden=given.forbidden,
        beliefs=beliefs.select(beliefs.values > LIKELY),
        partnered=findings.partnered,
        terms=findings.terms,
        tables=gathered.tables,
        transform=transform_of(gathered.points, believed) if gathered.points else {},
        verdict=findings.verdict,
        basis=findings.basis,
    )
    outcome = Outcome(record, found.significant, findings.matched_edges, found.parameters)
    return without_unlikely_pairs(outcome, reported.least, beliefs)


def advance(bar: tqdm, share: float) -> None:
    bar.update(max(share - bar.n, 0))


@contextmanager
def progress_bar(wanted: bool) -> Iterator[tqdm]:
    pause, layout = 0.2 if sys.stderr.isatty() else 5, "{l_bar}{bar}| {elapsed}"
    with tqdm(
        total=1.0, bar_format=layout, disable=not wanted, delay=1, mininterval=pause, miniters=0
    ) as bar:
        yield bar
        advance(bar, 1.0)
