"""What `align` says of its result, on standard error."""

import logging
import math

import numpy as np

from treealign_dashboards.wording import WORTHLESS, percent, transform_in_words, worthy_attributes
from treealign_kernels.arrays import Ints

from ..pairs.evaluation import count_right, evaluate
from ..pairs.questions import deciding
from ..pairs.result import Alignment
from ..pairs.sides import RULE

log = logging.getLogger("treealign")
NAMED_TYPES = 12  # the commonest first
NAMED_EVIDENCE = 3  # the worth of the rest is on the line of attributes


def summarise(result: Alignment, truth: Ints | None) -> None:
    record = result._record
    a, b = record.a.graph, record.b.graph
    has_edges = len(a.edges) > 0 and len(b.edges) > 0
    things = "vertices" if len(a.edges) or len(b.edges) else "records"
    log.info("matched %s: %d (A has %d, B has %d)", things, len(result.mapping), a.n, b.n)
    if has_edges:
        log.info("matched edges: %d (A has %d, B has %d)", result.matched_edges, len(a.edges), len(b.edges))
        log.info(
            "parameters: %s", ", ".join(f"{name} = {value:.3g}" for name, value in result.parameters.items())
        )
    if result.types:
        named = [
            f"{ours!r} is {theirs!r} ({percent(share)})" for ours, (theirs, share) in result.types.items()
        ]
        log.info("types: %s%s", ", ".join(named[:NAMED_TYPES]), ", ..." * (len(named) > NAMED_TYPES))
    if worths := worthy_attributes(result.attributes):
        log.info("attributes: %s", ", ".join(f"{name} {bits:.1f} bits" for name, bits in worths.items()))
    if result.transform:
        log.info("transform: %s", transform_in_words(result.transform))
    if result.basis:
        log.info("%s", _basis_in_words(result, has_edges))
    log.info("mean probability: %.3f", sum(result.probability.values()) / max(len(result.probability), 1))
    if not math.isnan(result.score):
        log.info("score: %.1f", result.score)
    if record.before is not None:
        log.info("changed since the start: %d", (record.before != record.partners[:, 0]).sum())
    if truth is not None:
        _score(result, truth)
    if record.rivals:
        log.warning(
            "Warning: two answers fit equally well%s, so their probabilities are shared. They differ at %d "
            "%s; one known pair among these %s settles it, given with --seeds: %s",
            f" (and so do {len(record.rivals) - 1} more)" * (len(record.rivals) > 1),
            len(record.disputed()),
            things,
            things,
            ", ".join(repr(record.a.labels[i]) for i in deciding(record)),
        )
    if not result.significant and not has_edges:
        log.warning(
            "Warning: this matching is not significant. Unrelated records would match about as well. "
            "If they are related, give more columns that they share, or a few --seeds."
        )
    elif not result.significant:
        log.warning(
            "Warning: this matching is not significant. Unrelated graphs would match about as well. "
            "If they are related, give a few --seeds or some --attributes, or raise --effort.%s",
            " Check that both give the same kind of vertex first." * (record.a.sides is not None),
        )


def _basis_in_words(result: Alignment, has_edges: bool) -> str:
    """Say what a significant result rests on, naming the evidence that told most."""
    worths = {name: bits for name, bits in result.attributes.items() if bits > WORTHLESS and name != RULE}
    *others, last = sorted(worths, key=lambda name: -worths[name])[:NAMED_EVIDENCE] or ["the evidence"]
    evidence = f"{', '.join(others)} and {last}" if others else last
    if result.basis == "edges":
        return "paired by the edges"
    if result.basis == "both":
        return f"paired by {evidence}, and by the edges"
    return f"paired by {evidence}" + "; the edges do not confirm it" * has_edges


def explain(result: Alignment) -> None:
    """Print the stages that ran, and then the verdict with its grounds."""
    if len(trace := result.trace):
        log.info("%s", trace.round({"seconds": 2, "score": 1, "expected_right": 1}).to_string(index=False))
    verdict = result.verdict
    shares = ", ".join(f"{share:.2f}" for share in verdict.null_runs)
    log.info("verdict: %s. %s", "significant" if verdict.significant else "not significant", verdict.reason)
    log.info("statistic: %s", "none" if math.isnan(verdict.statistic) else f"{verdict.statistic:.6g}")
    log.info("null runs: %s", f"{shares} of what the matching got" if shares else "none")
    log.info("basis: %s", "both edges and evidence" if result.basis == "both" else result.basis or "none")


def _score(result: Alignment, truth: Ints) -> None:
    record = result._record
    right, scores = count_right(record.partners[:, 0], truth), evaluate(record, truth, result.matched_edges)
    log.info("accuracy: %.3f (%d of %d)", right / len(truth), right, len(truth))
    if not (count := len(truth) - int(np.isin(truth[:, 0], record.seeds[:, 0]).sum())):
        return
    aside = " (seeds aside)" * bool(len(record.seeds))
    log.info(
        "precision: %.3f, recall: %.3f, F1: %.3f%s",
        scores["precision"],
        scores["recall"],
        scores["f1"],
        aside,
    )
    if record.partners.shape[1] > 1 or len(record.seeds):
        hits = ", ".join(f"{name}: {value:.3f}" for name, value in scores.items() if name.startswith("hits"))
        log.info(
            "%s, mean reciprocal rank: %.3f (of %d pairs that are not seeds)", hits, scores["mrr"], count
        )
