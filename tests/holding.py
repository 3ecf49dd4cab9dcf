"""A weight law that holds a sweep open, so that tests can disturb it without a race or a long computation."""

import os
import time
from pathlib import Path

from distributed import get_worker

import treealign as ta

FEW_EDGES = 100  # between the held sweep's two sizes; its small runs come last


def sample(rng, count):
    """On a worker, a small run waits while the file that TREEALIGN_TEST_HOLD names exists."""
    if count < FEW_EDGES and (hold := os.environ.get("TREEALIGN_TEST_HOLD")) and on_a_worker():
        while Path(hold).exists():
            time.sleep(0.05)
    return rng.random((2, count))


def on_a_worker():
    try:
        return bool(get_worker())
    except ValueError:
        return False


law = ta.WeightLaw(lambda x, y: 0 * x * y, sample)
