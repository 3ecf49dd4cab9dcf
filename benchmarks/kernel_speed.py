"""The speed of the graph and tree kernels."""

import functools
import resource
import statistics
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np

import limits
import peer
import plain_trees
import treealign as ta
from timing import seconds, table
from treealign_kernels.costs import graph_counts
from treealign_kernels.models.model import Model
from treealign_kernels.scores.observables import observe
from treealign_kernels.scores.schedule import Schedule, schedule
from treealign_kernels.trees.divergence import sample_values, tree_key
from treealign_kernels.trees.tally import LOG_L, Tally

CASES = [(1.4, 0.81, 2048, 20), (2.9, 0.79, 512, 10), (2.9, 0.79, 512, 20), (5.0, 0.8, 64, 5)]


def run(model: Model, n: int, depth: int, seed: int = 0, threads: int = 1) -> Schedule:
    """A whole run: draw the pair, and find the overlap at every depth."""
    pair = model.pair(n, seed)
    plan = schedule(pair.a, pair.b, model, depth)
    observe(pair, model, plan, False, threads)
    return plan


def timed(model: Model, n: int, depth: int, seed: int = 0, threads: int = 1) -> float:
    return seconds(lambda: run(model, n, depth, seed, threads))


def graphs(options: Namespace) -> str:
    run(ta.ensemble(lam=2, s=0.8), 50, 2)
    multiply_adds, updates = limits.vector_multiply_adds(), limits.vector_updates()

    @functools.cache
    def peer_times(lam: float, s: float, n: int) -> list[list[float]]:
        depth = max(case[3] for case in CASES if case[:3] == (lam, s, n))
        return [
            peer.depth_times(options.peer, lam, s, n, depth, k + 1, options.patience)
            for k in range(options.seeds)
        ]

    rows = []
    for lam, s, n, depth in CASES:
        model, theirs = ta.ensemble(lam=lam, s=s), np.nan
        if options.peer:
            theirs = statistics.median(
                peer.whole_run(it, depth, options.patience) for it in peer_times(lam, s, n)
            )
        ours = statistics.mean(timed(model, n, depth, seed) for seed in range(10))
        _, entries, terms = np.mean([graph_counts(run(model, n, depth, seed)) for seed in range(10)], axis=0)
        against = [f"{theirs:.0f} s", f"{theirs / ours:,.0f}×"] if options.peer else ["not run"] * 2
        shares = [f"{entries / updates / ours:.0%}", f"{terms / multiply_adds / ours:.0%}"]
        rows.append([lam, s, n, depth, f"{ours:.3f} s", *against, *shares])
    header = [
        "λ",
        "s",
        "n",
        "d",
        "treealign",
        "C program",
        "Ratio",
        "Of memory bandwidth",
        "Of multiply-add rate",
    ]
    rates = f"{128 * updates / 1e9:.0f} GB/s read and written, and "
    rates += f"{8 * multiply_adds / 1e9:.0f} billion multiply-adds a second"
    return f"{table(header, rows)}\n\nOne core's limits in the same run: {rates}."


def _measured(work: Any) -> tuple[float, float]:
    timed(ta.ensemble(lam=2, s=0.8), 50, 2)
    ta.tree_kl(1.5, 0.7, 2, 10)
    return seconds(work), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_fresh_process(function: Any, *arguments: Any, **named: Any) -> tuple[float, float]:
    """Seconds, and the peak memory of the process in GB."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_measured, functools.partial(function, *arguments, **named)).result()


def scale(_: Namespace) -> str:
    sparse, dense = ta.ensemble(lam=1.4, s=0.81), ta.ensemble(lam=2.9, s=0.79)
    run(sparse, 50, 2)
    small = statistics.mean(timed(sparse, 2048, 20, seed) for seed in range(10))
    large, memory = in_fresh_process(run, sparse, 16384, 20)
    crowded, crowded_memory = in_fresh_process(run, ta.ensemble(lam=6.8, s=0.8), 512, 10)
    rows = [
        ["λ = 1.4, n = 16384, d = 20", f"{large:.0f} s, {memory:.1f} GB"],
        ["Its time per message, against n = 2048", f"{large / small / 64:.2f}×"],
        ["λ = 6.8, n = 512, d = 10", f"{crowded:.0f} s, {crowded_memory:.1f} GB"],
    ]
    for model, n, depth, label in ((sparse, 8192, 20, "λ = 1.4"), (dense, 2048, 10, "λ = 2.9")):
        trials = [
            [timed(model, n, depth, threads=k) for k in (1, 2)] + [limits.two_threads()] for _ in range(5)
        ]
        one, two, control = np.transpose(trials)
        result = f"{np.median(one / two):.2f}× ({np.median(control):.2f}× for bare multiply-adds)"
        rows.append([f"Two threads against one, {label}, n = {n}, d = {depth}", result])
    for lam, s, n, depth in CASES[:2]:
        plain, general = ta.ensemble(lam=lam, s=s), ta.ensemble("poisson", lam=lam, s=s)
        times = [(timed(general, n, depth, seed), timed(plain, n, depth, seed)) for seed in range(8)]
        ratio = np.divide(*np.sum(times[1:], axis=0))
        rows.append([f"Time with a Poisson q, against Erdős–Rényi, λ = {lam}, n = {n}", f"{ratio:.1f}×"])
    return table(["Case", "Result"], rows)


def trees(_: Namespace) -> str:
    lam, s, depth, count = 1.5, 0.74, 14, 2000
    model = ta.ensemble(lam=lam, s=s)
    baseline = functools.partial(
        plain_trees.log_likelihoods, model.edges.offspring, tree_key(model, 0), lam, s, depth
    )
    np.testing.assert_allclose(
        baseline(50), sample_values(model, depth, 0, range(50))[..., LOG_L].T, atol=1e-9
    )
    plain, ours = (
        seconds(lambda: baseline(count)),
        seconds(lambda: sample_values(model, depth, 0, range(count))),
    )
    values = sample_values(model, depth, 0, range(10 * count))[-1]
    needed = Tally.of(values).estimate(LOG_L)[1] ** 2 * len(values) / 0.01**2
    rows = [
        [
            "λ = 1.5, d = 14, against the plain recursion",
            f"{plain / ours:.0f}× ({ours / count * 1e3:.2f} ms a sample)",
        ],
        ["Samples for a standard error of 0.01 there", f"{needed:,.0f}, in {needed * ours / count:.0f} s"],
        ["The same without control variates", f"{values[:, LOG_L].var() / 0.01**2:,.0f}"],
    ]
    for lam, depth, count in ((1.5, 20, 500), (2.5, 12, 50)):
        time, memory = in_fresh_process(ta.tree_kl, lam, s, depth, count, threads=1)
        rows.append(
            [
                f"λ = {lam}, d = {depth}, {count} samples",
                f"{time / count * 1e3:.0f} ms a sample, {memory:.2f} GB",
            ]
        )
    return table(["Case, at s = 0.74", "Result"], rows)
