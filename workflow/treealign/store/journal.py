"""Runs that are taking the place of finished ones.

A run is spread over one file for each variable, so a kill between two of them would leave it half old and
half new. Its new values are therefore first put in this one file, which counts until it is removed.
"""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from .durable import write_file

JOURNAL = ".replacing"  # in the folder of a group


def write_journal(folder: Path, cells: np.ndarray, values: Mapping[str, np.ndarray]) -> None:
    plain = {"cells": cells.tolist(), "values": {name: it.tolist() for name, it in values.items()}}
    write_file(folder / JOURNAL, json.dumps(plain).encode())


def read_journal(folder: Path) -> tuple[np.ndarray, dict[str, np.ndarray]] | None:
    try:
        plain = json.loads((folder / JOURNAL).read_bytes())
    except FileNotFoundError:
        return None
    return np.array(plain["cells"]), {name: np.array(it) for name, it in plain["values"].items()}
