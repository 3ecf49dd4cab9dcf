"""Long arrays as text that a page can hold and unpack when it needs them; see assets/packing.js."""

import base64
import json
import zlib
from collections.abc import Iterable

import numpy as np

LEVEL = 1  # of zlib. Vertex numbers are close to random, so the slower levels gain little


def pack_numbers(numbers: np.ndarray) -> str:
    """Whole numbers of 32 bits. All their first bytes come first, and so on, which compresses better."""
    return _pack(numbers.astype("<i4").ravel().view(np.uint8).reshape(-1, 4).T.tobytes())


def pack_texts(texts: Iterable[object]) -> str:
    return _pack(json.dumps(list(map(str, texts)), separators=(",", ":")).encode())


def _pack(data: bytes) -> str:
    """Base 64 has no sign that means anything in HTML."""
    return base64.b64encode(zlib.compress(data, LEVEL)).decode()
