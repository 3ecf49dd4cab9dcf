"""Compile the kernels before the fan-out, so that workers that share the cache only load them."""

import subprocess
import sys
from collections.abc import Collection

import numpy as np

from treealign_kernels.compiled.jit import cache_folder, is_cached
from treealign_kernels.graphs.graph import Graph, Pair
from treealign_kernels.graphs.observables import observe
from treealign_kernels.graphs.schedule import schedule
from treealign_kernels.matching.method import match
from treealign_kernels.models.erdos_renyi import ErdosRenyi
from treealign_kernels.models.model import Model
from treealign_kernels.trees.divergence import score_many, tally_samples

from .. import machine


def compile_kernels(kinds: Collection[str]) -> None:
    """The tree kernels take as long as the rest together, so a second process does them if it can."""
    model, edge = Model(ErdosRenyi(1.0, 0.5)), Graph(2, np.array([[0, 1]]))
    helper = None
    if (
        "tree" in kinds
        and len(kinds) > 1
        and machine.cores() > 1
        and cache_folder()
        and not is_cached(score_many)
    ):
        script = f"import {__name__} as it; it.compile_kernels(['tree'])"
        helper = subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL)
    try:
        if "alignment" in kinds:
            observe(Pair(edge, edge, np.arange(2)), model, schedule(edge, edge, model, 1), False)
        if "matching" in kinds:
            match(edge, edge)
        if helper:
            helper.wait()
        if "tree" in kinds:
            tally_samples(model, 1, 0, range(1))
    finally:
        if helper:
            helper.terminate()
            helper.wait()
