"""The matching method's accuracy, calibration and time, on every family and real pair.

    python benchmarks/accuracy.py PAIRS GRAPHS [--only PATTERN] [--without STAGE ...] [--stages] [--write]

The two folders are described in docs/accuracy.md.
"""

import argparse
import os
import re
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from matplotlib.figure import Figure

import treealign as ta
from cases import Case, catalogue
from timing import publish, publish_csv, table
from treealign_kernels.matching import method
from treealign_kernels.matching.method import SWITCHES

PAGE = Path(__file__).parents[1] / "docs" / "accuracy.md"
BANDS = np.linspace(0, 1, 11)
WITH_TEXT = "directions.*attributes"  # these stand in docs/evidence.md, and here only in the calibration
FOUND = 0.7  # the fraction right from which the result, or a rival, counts as the truth
# For each start and stage, cases of two families that it is meant for.
NEEDS = {
    "colours": "tree, a copy|lattice, a copy",
    "known pairs": "10% seeds|phone-email",
    "hubs": "yeast 0 against 5$|geometric, n = 2,000",
    "cycles": "20% rewired|3-regular",
    "patch": "300 neighbours|200 neighbours",
    "matrices": "degree 80, s = 0.75|1000 samples",
    "all pairs": "n = 500, λ = 4, s = 0.65|euroroad, noise 0.2",
    "soft hubs": "n = 5,000, λ = 2|n = 100,000, λ = 4, s = 0.7",
    "soften": "n = 5,000, λ = 2|n = 1024",
    "regrow": "yeast 0 against 25|geometric, n = 2,000",
    "sift": "athens|twins",
    "sharpen": "10% seeds|forest",
    "all-pairs": "euroroad, noise 0.1|douban: nothing",
    "fuse": "worms, three|n = 600, 3 images",
    "swaps": "yeast 0 against 15|geometric, n = 2,000",
    "near-misses": "anatomy|douban: attributes",
    "link": "dblp-acm-records|douban: attributes",
    "climb": "voles|yeast 0 against 5$",
}
STAGE_DRAWS, STAGE_COLUMNS = 3, ("Fraction right", "Mean probability", "Brier", "Time")

Table = tuple[list[str], list[list[str]]]  # the header and the rows


class Run(NamedTuple):
    chances: np.ndarray  # of each true pair's vertex of A: the probability of its match
    hits: np.ndarray  # and whether that is right
    best: float  # the fraction right of the result, or of its best rival
    kept: float  # the share of A's edges
    significant: bool
    seconds: float


def run(case: Case, draw: int, without: frozenset[str]) -> Run:
    warnings.simplefilter("ignore")
    a, b, options, truth = case.make(draw)
    with mock.patch("treealign.pairs.aligning.Options", partial(method.Options, without=without)):
        started = time.perf_counter()
        result = ta.align(a, b, threads=1, **options)
        seconds = time.perf_counter() - started
    hits = [np.array([one.mapping.get(i) == j for i, j in truth]) for one in (result, *result.rivals)]
    chances = np.array([result.probability.get(i, 0) for i, _ in truth])
    return Run(
        chances, hits[0], np.mean(hits, 1).max(), result.parameters["s_a"], result.significant, seconds
    )


def right(runs: list[Run]) -> str:
    shares = np.array([one.hits.mean() for one in runs])
    return f"{shares.mean():.3f}" + (f" ± {shares.std(ddof=1) / len(runs) ** 0.5:.3f}" if runs[1:] else "")


def brier(runs: list[Run]) -> str:
    return f"{np.mean([((one.chances - one.hits) ** 2).mean() for one in runs]):.3f}"


COLUMNS = {
    "Fraction right": right,
    "Mean probability": lambda runs: f"{np.mean([one.chances.mean() for one in runs]):.2f}",
    "Brier": brier,
    "Truth among the answers": lambda runs: f"{sum(one.best >= FOUND for one in runs)} of {len(runs)}",
    "Edges kept": lambda runs: f"{np.mean([one.kept for one in runs]):.2f}",
    "Significant": lambda runs: f"{sum(one.significant for one in runs)} of {len(runs)}",
    "Time": lambda runs: f"{np.mean([one.seconds for one in runs]):.1f} s",
}


def section(group: str, results: dict[Case, list[Run]]) -> Table:
    usually = ("Truth among the answers", "Edges kept")
    left_out = {
        "ties": usually[1:],
        "shapes": usually[:1],
        "unrelated": ("Fraction right", "Brier", *usually),
    }
    names = [name for name in COLUMNS if name not in left_out.get(group, usually)]
    rows = [
        [case.name, *(COLUMNS[name](runs) for name in names)]
        for case, runs in results.items()
        if not re.search(WITH_TEXT, case.name)
    ]
    return ["Case", *names], rows


def stages(cases: list[Case], pool: ProcessPoolExecutor) -> Table:
    jobs = {
        (case, without): [pool.submit(run, case, k, without) for k in range(min(case.draws, STAGE_DRAWS))]
        for stage, pattern in NEEDS.items()
        for case in cases
        if re.search(pattern, case.name)
        for without in (frozenset(), frozenset([stage]))
    }
    rows = []
    for case, without in (key for key in jobs if key[1]):
        both = [[job.result() for job in jobs[case, off]] for off in (frozenset(), without)]
        cells = ["; ".join(COLUMNS[name](runs).split(" ±")[0] for name in STAGE_COLUMNS) for runs in both]
        rows.append([*without, case.name, *cells])
    return ["Stage", "Case", "With it: right; probability; Brier; time", "Without it"], rows


def draw_calibration(results: list[Run], path: Path) -> None:
    figure, scores = Figure((5, 4.4), layout="constrained"), [np.column_stack(one[:2]) for one in results]
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], "k:", label="perfect")
    for k, part in enumerate([*scores, np.vstack(scores)]):
        band = np.digitize(part[:, 0], BANDS[1:-1])
        members = [part[band == place] for place in range(len(BANDS) - 1) if (band == place).sum() >= 30]
        claimed, found = np.transpose([some.mean(0) for some in members])
        if k < len(scores):
            axes.plot(
                claimed, found, color="0.75", linewidth=0.8, label=None if k else "one row of the table"
            )
        else:
            errors = np.sqrt(found * (1 - found) / [len(some) for some in members])
            axes.errorbar(claimed, found, errors, color="#0072b2", marker="o", label="all real pairs")
    axes.set(xlabel="probability reported", ylabel="fraction right")
    axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pairs", type=Path)
    parser.add_argument("graphs", type=Path)
    parser.add_argument(
        "--only", default="^(?!speed)", metavar="PATTERN", help="of the group, a space, and the case"
    )
    parser.add_argument(
        "--without", nargs="+", default=[], choices=SWITCHES, metavar="STAGE", help="switch these off"
    )
    parser.add_argument("--stages", action="store_true", help="instead, show what each stage is worth")
    parser.add_argument("--draws", type=int, help="at most")
    parser.add_argument("--write", action="store_true", help="update the docs, for the groups that ran whole")
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"  # in the processes started below
    method.compile_kernels()
    every, without = catalogue(options.pairs, options.graphs), frozenset(options.without)
    with ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=method.compile_kernels) as pool:
        if options.stages:
            publish_csv("stages", *stages(every, pool), options.write)
        jobs = {
            case: [
                pool.submit(run, case, k, without)
                for k in range(min(case.draws, options.draws or case.draws))
            ]
            for case in every
            if not options.stages and re.search(options.only, f"{case.group} {case.name}")
        }
        for group in dict.fromkeys(case.group for case in jobs):
            results = {case: [job.result() for job in jobs[case]] for case in jobs if case.group == group}
            whole = len(results) == sum(case.group == group for case in every) and not (
                without or options.draws
            )
            write, found = options.write and whole and group != "speed", section(group, results)
            if group != "real":
                publish_csv(group, *found, write)
                continue
            publish(PAGE, group, table(*found), write)
            if write:
                draw_calibration(
                    [runs[0] for runs in results.values()], PAGE.parent / "images/calibration.png"
                )
