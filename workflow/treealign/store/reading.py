"""Open a store without changing it, also while a sweep is writing."""

import contextlib
import json
import os
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from ..errors import InputError, option
from .completeness import History, with_status
from .durable import PARTIAL
from .group import Damage, Group
from .layout import Layout
from .locations import Location, is_url, local_path
from .locking import LOCK, MARKER
from .remote import fetch_store

FORMAT = 3  # the newest that can be read
GROUPS = ("alignment", "tree", "matching", "ceiling")
STAGING = ".staging"
READ_ATTEMPTS = 8


class Contents(NamedTuple):
    layout: Layout
    dataset: xr.Dataset
    damage: list[Damage]

    def results(self, table: str, history: History) -> xr.Dataset:
        """Return the dataset as the analysis needs it, which is with the reason for each empty cell."""
        # An observable that returns dicts has a variable for each key, and leaves its own one empty.
        markers = Counter(variable.marker for variable in self.layout.variables.values())
        unused = [it for it in self.dataset if markers[f"{it}_done"] > 1 and self.dataset[it].isnull().all()]
        return with_status(table, self.dataset.drop_vars(unused), history, bool(self.damage))


def is_vacant(path: Path) -> bool:
    """Nothing is there, or only what a driver leaves if it dies before it has made the store."""
    leftovers = {LOCK, MARKER, "zarr.json" + PARTIAL}
    return not path.exists() or (path.is_dir() and set(os.listdir(path)) <= leftovers)


def read_record(path: Path) -> dict[str, Any]:
    """The root's attributes: the format, and the provenance."""
    if is_vacant(path):
        raise InputError(
            f"there is no store at {path}; check the path, or run a sweep with {option('out', str(path))}"
        )
    try:
        record = json.loads((path / "zarr.json").read_bytes())["attributes"]
        version = int(record["format_version"]) if record["program"] == "treealign" else 0
    except (OSError, ValueError, KeyError, TypeError):
        version = 0
    if version < 1:
        raise InputError(f"{path} is not a treealign store, so it was left untouched; choose another path")
    if version > FORMAT:
        raise InputError(
            f"{path} has format version {version}, and this treealign reads {FORMAT}; upgrade treealign"
        )
    return record


def group_folder(path: Path, name: str) -> Path | None:
    """While a group is being replaced, the old one waits in the staging folder."""
    return next((it for it in (path / name, path / STAGING / name, path / name) if it.exists()), None)


def read_group(path: Path, name: str, keep: Collection[str] | None = None) -> Contents | None:
    """A read that overlaps a replacement of the group is done again."""

    def identity() -> tuple[Path, bytes] | None:
        folder = group_folder(path, name)
        return (folder, (folder / "zarr.json").read_bytes()) if folder else None

    problem: Exception | str = "it keeps changing"
    for _ in range(READ_ATTEMPTS):
        try:
            if (before := identity()) is None:
                return None
            group = Group(before[0])
            contents = Contents(group.layout, *group.load(keep))
            if identity() == before:
                return contents
        except (OSError, ValueError, KeyError, TypeError) as error:
            problem = error
            time.sleep(0.05)
    raise InputError(
        f"cannot read {path / name}: {problem}; restore it from a copy, or remove it to start afresh"
    )


def read_groups(path: Path) -> dict[str, Contents]:
    return {name: contents for name in GROUPS if (contents := read_group(path, name))}


@contextlib.contextmanager
def readable(store: Location) -> Iterator[Path]:
    """The store's folder, or a passing copy of one at a URL. Errors name the URL and not the copy."""
    if not is_url(store):
        yield local_path(store)
        return
    with tempfile.TemporaryDirectory(prefix="treealign-") as folder:
        fetch_store(str(store), Path(folder), GROUPS)
        try:
            yield Path(folder)
        except InputError as error:
            raise InputError(str(error).replace(folder, str(store))) from None


def open_results(store: str | os.PathLike[str]) -> xr.DataTree:
    """The whole store, in memory, with sorted coordinates.

    Parameters
    ----------
    store : str or path-like
        Its folder, or any URL that fsspec reads.

    Returns
    -------
    xarray.DataTree
        Cells that are not finished are NaN. So are those of a damaged chunk, which gives a warning.
        A group with such cells has `run_status`: 0 if nobody asked for the run, 1 if it is done, 2 if it is
        missing, and 3 if it failed.

    Examples
    --------
    >>> overlap = ta.open_results("quick.zarr")["alignment"].overlap
    """
    with readable(store) as path:
        record, groups = read_record(path), read_groups(path)
    for contents in groups.values():
        for damage in contents.damage:
            warnings.warn(f"{damage.description}; run the sweep again to recompute it", stacklevel=2)
    root = xr.Dataset(attrs=record)
    return xr.DataTree.from_dict(
        {"/": root} | {name: it.results(name, record["history"]) for name, it in groups.items()}
    )
