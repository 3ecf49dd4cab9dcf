"""Random streams named by what they are for, so that no result depends on the order of work."""

import hashlib

import numpy as np


def stream_key(*name: str | float) -> int:
    """A 64-bit key. Numbers count by value, to 12 digits: 2 is 2.0, and 0.1 + 0.2 is 0.3."""
    words = (part if isinstance(part, str) else _digits(part) for part in name)
    return int.from_bytes(hashlib.sha256("/".join(words).encode()).digest()[:8], "little")


def _digits(number: float) -> str:
    return str(int(number)) if number == int(number) else f"{number:.12g}"


def stream(*name: str | float) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(stream_key(*name)))
