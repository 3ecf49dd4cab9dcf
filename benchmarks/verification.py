"""Try the matching method's promises on graphs that nobody has seen.

    python benchmarks/verification.py --seed K [--only CHECK ...] [--families PATTERN] [--turns N] [--write]

A new seed gives new graphs. It prints each trial that fails, and then a table, and it exits with 1 if a
target is missed. docs/accuracy.md says what each check asks.
"""

import argparse
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import records
import shapes
from changes import CHANGES
from families import RANDOM, REPEATING, SYMMETRIC, Family, Generator
from thresholds import THRESHOLDS
from timing import publish, table
from treealign_kernels.matching import method
from trials import Outcome, run

PAGE = Path(__file__).parents[1] / "docs" / "accuracy.md"
FAMILIES = RANDOM | REPEATING | SYMMETRIC
SIZES = {
    "changes": (200, 300, 500),
    "copies": (150, 600, 2500),
    "verdicts": (60, 120, 250),
    "records": (40, 150, 600),
    "shapes": (12, 40, 120, 300),
}
NEAR_COPIES = (
    "one edge moved",
    "one edge less",
    "one more leaf",
    "one more vertex",
    "true kinds",
    "one seed",
)

SOLVABLE = 0.6  # the share right, from which a pair is changed. Twins keep trees and roads below 0.9
SOLVED = 0.3  # the share right, from which a pair ought to be significant
COSTLY = 0.1  # a loss in the share right that the choice among twins does not explain
MOST_SURE_AND_WRONG = 0.05  # of the vertices
SLOWER, SLACK = 5, 3.0  # a changed pair may take so many times as long, and so many seconds more
MOST_SHORT = 0.02  # of the truth's score. The result maximises the pairs right, and not quite the score


class Finding(NamedTuple):
    """One trial of one property. For the probabilities it counts pairs, and otherwise it counts once."""

    property: str
    family: str
    count: int
    failures: int
    detail: str


class Target(NamedTuple):
    """The share that may fail, in all and in any one family."""

    overall: float
    by_family: float = 1.0


TARGETS = {
    "A harmless change costs accuracy, time or honesty": Target(0.0),
    "A copy or near-copy loses an edge that the truth keeps": Target(0.0),
    "Accuracy jumps at a threshold": Target(0.0),
    "An unrelated pair is significant": Target(0.01, 0.03),
    "A solved pair is not significant": Target(0.08),
    "A pair with probability 0.9 is wrong": Target(0.15, 0.15),
    "A significant answer scores below the truth": Target(0.0),
    "A plain script does better": Target(0.0),
}
HARMED, LOST_EDGE, JUMP, FALSE_ALARM, MISSED, SURE_AND_WRONG, BELOW_TRUTH, BEATEN = TARGETS


def stream(seed: int, *names: object) -> Generator:
    """Each trial has a stream of its own, so that it can be run again alone."""
    return np.random.default_rng([seed, zlib.crc32(repr(names).encode())])


def _finding(property: str, family: str, failed: object, detail: str) -> Finding:
    return Finding(property, family, 1, int(bool(failed)), detail)


def _of_any_result(family: str, what: str, found: Outcome) -> Iterator[Finding]:
    detail = f"{what}: {found.sure_and_wrong} of {found.sure}"
    yield Finding(SURE_AND_WRONG, family, found.sure, found.sure_and_wrong, detail)
    if not np.isnan(found.score_short):
        yield _finding(
            BELOW_TRUTH, family, found.score_short > MOST_SHORT, f"{what}: by {found.score_short:.1%}"
        )
    if found.plain:
        script, right = max(found.plain.items(), key=lambda item: item[1])
        detail = f"{what}: {script} has {right:.2f} against {found.right:.2f}"
        yield _finding(BEATEN, family, right > found.right + COSTLY, detail)


def check_changes(seed: int, family: str, turn: int, changes: Iterable[str] = CHANGES) -> list[Finding]:
    """Solve an easy pair, and then make each change in turn."""
    rng = stream(seed, "changes", family, turn)
    n = int(rng.choice(SIZES["changes"]))
    trial = FAMILIES[family].draw(n, FAMILIES[family].easy_s, rng)
    before = run(trial, rng, plain=True)
    findings = list(_of_any_result(family, f"n = {n}", before))
    for name in changes if before.right >= SOLVABLE else ():
        rng = stream(seed, "changes", family, turn, name)
        after = run(CHANGES[name](trial, rng), rng, plain="seeds" in name)
        gain = np.nanmean(after.hits[: trial.shared] - before.hits[: trial.shared])
        failed = (
            gain < -COSTLY
            or after.sure_and_wrong > before.sure_and_wrong + MOST_SURE_AND_WRONG * trial.shared
            or after.seconds > SLOWER * before.seconds + SLACK
            or after.significant < before.significant
        )
        detail = (
            f"n = {n}, {name}: {before.right:.2f} to {after.right:.2f} right, "
            f"{after.sure_and_wrong} sure and wrong, {before.seconds:.1f} to {after.seconds:.1f} s"
            f"{'' if after.significant else ', not significant'}"
        )
        findings += [
            _finding(HARMED, family, failed, detail),
            *_of_any_result(family, f"n = {n}, {name}", after),
        ]
    return findings


def check_copies(seed: int, family: str, turn: int) -> list[Finding]:
    """Align a graph with its copy, and with copies that have one flaw or some evidence."""
    findings = []
    for n in SIZES["copies"]:
        trial = FAMILIES[family].draw(n, 1.0, stream(seed, "copies", family, turn, n))
        for name in ("a copy", *NEAR_COPIES):
            rng = stream(seed, "copies", family, turn, n, name)
            found = run(CHANGES[name](trial, rng) if name in CHANGES else trial, rng)
            detail = f"n = {n}, {name}: {found.edges_short} edges short, in {found.seconds:.1f} s"
            findings.append(
                _finding(LOST_EDGE, family, found.edges_short > 0 or found.seconds > SLACK, detail)
            )
            findings.append(next(_of_any_result(family, f"n = {n}, {name}", found)))
    return findings


def check_verdicts(seed: int, family: str, turn: int) -> list[Finding]:
    """Align a related and an unrelated pair, with noise between the hard and the easy."""
    findings, drawn = [], FAMILIES[family]
    for related in (False, True):
        rng = stream(seed, "verdicts", family, turn, related)
        n, s = int(rng.choice(SIZES["verdicts"])), rng.uniform(drawn.hard_s, drawn.easy_s)
        found = run(drawn.draw(n, s, rng, related), rng, plain=related)
        what = f"turn {turn}, n = {n}, s = {s:.2f}"
        if not related:
            findings.append(_finding(FALSE_ALARM, family, found.significant, what))
            findings.append(Finding(SURE_AND_WRONG, family, found.sure, found.sure, f"{what}, unrelated"))
            continue
        findings += _of_any_result(family, what, found)
        if found.right > SOLVED:
            findings.append(
                _finding(MISSED, family, not found.significant, f"{what}: {found.right:.2f} right")
            )
    return findings


def check_threshold(seed: int, name: str, turn: int) -> list[Finding]:
    """Align a pair on either side of one of the method's thresholds."""
    rng = stream(seed, "thresholds", name, turn)
    below, above = (run(family.draw(n, family.easy_s, rng), rng) for family, n in THRESHOLDS[name])
    failed = abs(below.right - above.right) > COSTLY or below.significant != above.significant
    detail = (
        f"{below.right:.2f} in {below.seconds:.1f} s, and then {above.right:.2f} in {above.seconds:.1f} s"
    )
    return [_finding(JUMP, name, failed, detail)]


def check_records(seed: int, kind: str, turn: int) -> list[Finding]:
    """Align two tables that share some of their records, and two that share none."""
    findings = []
    for related in (False, True):
        rng = stream(seed, "records", kind, turn, related)
        n, noise = int(rng.choice(SIZES["records"])), rng.uniform(0.05, 0.25)
        shared = round(n * rng.uniform(0.3, 1)) * related
        tables = records.draw(kind, (n, round(n * rng.uniform(1, 2))), shared, noise, rng)
        found, what = records.run(tables), f"turn {turn}, n = {n}, {shared} shared, noise {noise:.2f}"
        findings.append(Finding(SURE_AND_WRONG, kind, found.sure, found.sure_and_wrong, what))
        if not related:
            findings.append(_finding(FALSE_ALARM, kind, found.significant, what))
            continue
        detail = f"{what}: the script's best F1 is {found.plain:.2f} against {found.f1:.2f}"
        findings += [
            _finding(MISSED, kind, not found.significant, what),
            _finding(BEATEN, kind, found.significant and found.plain > found.f1 + COSTLY, detail),
        ]
    return findings


def check_shapes(seed: int, name: str, turn: int) -> list[Finding]:
    """Align two views of one set of points, and two unrelated samples of one shape."""
    findings = []
    for related in (False, True):
        rng = stream(seed, "shapes", name, turn, related)
        n, family = int(rng.choice(SIZES["shapes"])), f"points, {name}"
        found = shapes.aligned(clouds := shapes.draw(shapes.SHAPES[name], n, rng, related))
        what = f"turn {turn}, n = {n}"
        findings.append(Finding(SURE_AND_WRONG, family, found.sure, found.sure_and_wrong, what))
        if not related:
            findings.append(_finding(FALSE_ALARM, "points", found.significant, f"{name}, {what}"))
            continue
        plain, what = shapes.by_script(clouds), f"{what}: {found.right:.2f} right"
        findings.append(
            _finding(BEATEN, family, plain > found.right + COSTLY, f"{what}, the script {plain:.2f}")
        )
        if found.right > SOLVED:
            findings.append(_finding(MISSED, family, not found.significant, what))
    return findings


def _is_sparse(family: Family) -> bool:
    return family.scale == 1


# For each check: its function, what it runs on, and its turns.
CHECKS: dict[str, tuple[Callable[[int, str, int], list[Finding]], list[str], int]] = {
    "changes": (check_changes, [*RANDOM, *REPEATING], 1),
    "copies": (check_copies, [name for name, family in FAMILIES.items() if _is_sparse(family)], 1),
    "thresholds": (check_threshold, list(THRESHOLDS), 2),
    "records": (check_records, list(records.KINDS), 34),
    "shapes": (check_shapes, list(shapes.SHAPES), 8),
    "verdicts": (check_verdicts, list(RANDOM), 34),  # so that one false alarm in a family is under 3%
}


def summary(findings: list[Finding]) -> tuple[list[list[str]], bool]:
    """Return a row for each property, and whether every target is met."""
    frame, rows, met = pd.DataFrame(findings), [], True
    for property, target in TARGETS.items():
        sums = frame[frame.property == property].groupby("family")[["failures", "count"]].sum()
        if count := sums["count"].sum():
            shares = (sums.failures / sums["count"]).fillna(0)
            failures, worst = sums.failures.sum(), shares.idxmax()
            good = failures <= target.overall * count and shares[worst] <= target.by_family
            at_worst = f"{worst}: {sums.failures[worst]:,} of {sums['count'][worst]:,}" if failures else ""
            rows.append([property, f"{failures:,} of {count:,}", at_worst, "met" if good else "missed"])
            met &= good
    return rows, met


def _call(job: Callable[[], list[Finding]]) -> list[Finding]:
    return job()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--only", nargs="+", default=list(CHECKS), choices=CHECKS, metavar="CHECK")
    parser.add_argument("--families", default="", metavar="PATTERN")
    parser.add_argument("--turns", type=int, help="draws of each family, instead of each check's own number")
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"  # in the processes started below
    method.compile_kernels()
    jobs = [
        partial(check, options.seed, name, turn)
        for check, names, turns in map(CHECKS.get, options.only)
        for name in names
        if re.search(options.families, name)
        for turn in range(options.turns or turns)
    ]
    findings = []
    with ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=method.compile_kernels) as pool:
        for some in pool.map(_call, jobs):
            findings += some
            for one in some:
                if one.failures > (TARGETS[SURE_AND_WRONG].by_family * one.count + 5) * (
                    one.property == SURE_AND_WRONG
                ):
                    print(f"{one.property}: {one.family}, {one.detail}", flush=True)
    rows, met = summary(findings)
    text = table(["Fault", "Found", "In the worst family", "Target"], rows)
    publish(PAGE, "verification", f"{text}\n\nSeed {options.seed}.", options.write)
    sys.exit(not met)
