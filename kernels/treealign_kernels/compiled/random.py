"""Random numbers for kernels. A stream is a key, and any position in it can be read: no state is kept."""

from typing import Any

import numpy as np

from .jit import hot, traceable


@traceable
def mix(z: Any) -> Any:
    """The output function of SplitMix64, for one unsigned word or an array of them."""
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return z ^ z >> np.uint64(31)


@hot
def uniform(stream: np.uint64, position: int) -> float:
    """The number at a position of a stream, in [0, 1)."""
    return (
        float(mix(stream + np.uint64(position) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(11)) * 2.0**-53
    )


@hot
def sample_stream(key: np.uint64, sample: int) -> np.uint64:
    return mix(key + mix(np.uint64(sample + 1)))
