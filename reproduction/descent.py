"""Upper bounds on s_c(λ): lower s step by step, for as long as samples certify that KL diverges.

A bound is wrong only if the test passed at the first s of the descent where KL stays bounded. So the
confidence of one test is that of the bound, however many steps there were.
"""

import io
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

import treealign as ta
from treealign import units
from treealign.store.durable import write_file
from treealign_kernels.arrays import Floats
from treealign_kernels.models.catalogue import build_model
from treealign_kernels.models.model import Model
from treealign_kernels.trees.certificate import certified_exactly, log_evidence
from treealign_kernels.trees.divergence import sample_values
from treealign_kernels.trees.exact import OTTER
from treealign_kernels.trees.tally import LOG_L

from .study import OwnWork

CONFIDENCE = 0.99
STEPS = 200  # s moves by 1 / STEPS
FIRST_SAMPLES = 250  # at each s; they double until the test passes
SEED = 0


class Descent(NamedTuple):
    lam: float
    depth: int
    most_samples: int  # at each s
    s_a: float | None = None  # for unequal noise; s is then √(s_a·s_b)

    def model(self, s: float) -> Model:
        if self.s_a is None:
            return build_model({"lam": self.lam, "s": s})
        return build_model(
            {"ensemble": "asymmetric", "lam": self.lam, "s_a": self.s_a, "s_b": s * s / self.s_a}
        )

    @property
    def name(self) -> str:
        return f"lam-{self.lam:g}" + ("" if self.s_a is None else f"-s_a-{self.s_a:g}")


class Bound(NamedTuple):
    descent: Descent
    exact: float  # the least s that depth 1 certifies, with no samples
    sampled: float
    log_l: Floats  # the samples that certified it; none if no step below `exact` passed
    seconds: float  # of the whole descent


class Samples(NamedTuple):
    log_l: Floats
    seconds: float


def lower_bound(lam: float) -> float:
    return max(1 / lam, math.sqrt(OTTER))


def exact_bound(descent: Descent) -> float:
    """The least s that depth 1 certifies."""
    grid = np.arange(int(lower_bound(descent.lam) * STEPS), STEPS * math.sqrt(descent.s_a or 1)) / STEPS
    passing = (s for s in grid.tolist() if certified_exactly(descent.model(s).edges, descent.lam, s))
    return next(passing)


def descend(descent: Descent, samples: Callable[[float, int], Samples]) -> Bound:
    """`samples(s, count)` gives the first `count` samples at s."""
    exact = exact_bound(descent)
    bound = Bound(descent, exact, exact, np.empty(0), 0.0)
    while (s := (round(bound.sampled * STEPS) - 1) / STEPS) > lower_bound(descent.lam):
        count, passed = 0, False
        while not passed and count < descent.most_samples:
            count = min(max(2 * count, FIRST_SAMPLES), descent.most_samples)
            drawn = samples(s, count)
            passed = log_evidence(descent.lam, s, drawn.log_l) >= -math.log(1 - CONFIDENCE)
        bound = bound._replace(seconds=bound.seconds + drawn.seconds)
        if not passed:
            break
        bound = bound._replace(sampled=s, log_l=drawn.log_l)
    return bound


def _file(folder: Path, descent: Descent, s: float) -> Path:
    return folder / "upper-bounds" / f"{descent.name}-s-{s:g}-depth-{descent.depth}.npz"


def _read(path: Path) -> Samples:
    if not path.exists():
        return Samples(np.empty(0), 0.0)
    try:
        with np.load(path) as kept:
            return Samples(kept["log_l"], float(kept["seconds"]))
    except (BadZipFile, EOFError, KeyError, ValueError):
        raise ta.InputError(f"{path} is damaged; delete it, and its samples are drawn again") from None


def stored_bound(descent: Descent, folder: Path) -> Bound:
    def samples(s: float, count: int) -> Samples:
        kept = _read(path := _file(folder, descent, s))
        if len(kept.log_l) < count:
            raise ta.InputError(f"{path} lacks samples; run its study to the end")
        return kept._replace(log_l=kept.log_l[:count])

    return descend(descent, samples)


def run_descent(descent: Descent, folder: Path) -> Bound:
    """Draws only what the folder lacks, and keeps each doubling of the samples as it ends."""

    def samples(s: float, count: int) -> Samples:
        kept = _read(path := _file(folder, descent, s))
        if missing := range(len(kept.log_l), count):
            model = descent.model(s)
            sample_values(model, 1, SEED, range(1))  # so that compiling is not timed
            start = time.process_time()
            fresh = sample_values(model, descent.depth, SEED, missing)[-1, :, LOG_L]
            kept = Samples(np.concatenate((kept.log_l, fresh)), kept.seconds + time.process_time() - start)
            np.savez(packed := io.BytesIO(), log_l=kept.log_l, seconds=kept.seconds)
            write_file(path, packed.getvalue())
        return kept._replace(log_l=kept.log_l[:count])

    bound = descend(descent, samples)
    print(f"{descent.name}: s_c ≤ {bound.sampled:g}, in {units.duration(bound.seconds)}", file=sys.stderr)
    return bound


def descents(*wanted: Descent) -> OwnWork:
    def run(folder: Path) -> None:
        for descent in wanted:
            run_descent(descent, folder)

    def read(folder: Path) -> list[Bound]:
        return [stored_bound(descent, folder) for descent in wanted]

    def cost(folder: Path) -> str:
        return f"`upper-bounds/`: {units.duration(sum(it.seconds for it in read(folder)))} of one core"

    return OwnWork(run, read, cost)
