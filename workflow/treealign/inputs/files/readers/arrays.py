"""Files of arrays: Matrix Market, numpy, scipy and MATLAB. Nothing is ever unpickled."""

import contextlib
import io
import re
import subprocess
import sys
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from ....errors import InputError
from ...labelled.containers import from_array, is_matrix
from ...labelled.graph import LabelledGraph, Wanted, as_file_graph
from ...labelled.matrices import from_numbered_matrix, two_kinds_cure
from ...notices import notify
from ..source.libraries import library_errors
from ..source.source import Source
from ..source.unpacking import check_declared, too_large, unpacked_limit
from ..spec import ReadSpec
from . import matlab_to_numpy
from .matlab_to_numpy import CSR_PARTS

MATRIX_MARKET_START = re.compile(r"%+\s*matrixmarket", re.IGNORECASE)
SIZES = re.compile(r"%*\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})\s*")


def read_matrix_market(source: Source, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    text = MATRIX_MARKET_START.sub("%%MatrixMarket", source.text.lstrip(), count=1)
    content = _with_size_line(source, text, bool(wanted.bipartite)).encode() + b"\n"
    with library_errors(f"{source.name} is not valid Matrix Market"):
        rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(content))
        check_declared(source.name, max(rows, columns), len(content))
        if entries > len(content) or not entries:
            raise ValueError(f"it declares {entries} entries")
        if rows != columns and not wanted.bipartite:
            cure = two_kinds_cure(wanted) or "; save an edge list"
            raise InputError(f"{source.name} must be square, not {rows} by {columns}{cure}")
        matrix = scipy.io.mmread(io.BytesIO(content))
    return from_numbered_matrix(source.name, matrix, wanted, 1)


def _with_size_line(source: Source, text: str, oblong: bool) -> str:
    """Some collections put the sizes in a comment, as `n n m` or `m n n`."""
    found = re.match(r"(?:%.*\n\s*)*+", text)
    comments, entries = (found[0].split("\n"), text[found.end() :].rstrip()) if found else ([], "")
    count, own = entries.count("\n") + 1, SIZES.fullmatch(entries.partition("\n")[0])
    if own and (oblong or own[1] == own[2]) and int(own[3]) == count - 1:
        return text
    for sizes in filter(None, map(SIZES.fullmatch, comments)):
        first, n, last = map(int, sizes.groups())
        if (first, last) in ((n, count), (count, n)):
            notify(f"{source.name}: the sizes are taken from the comment {sizes[0].strip()!r}")
            return f"{comments[0]}\n{n} {n} {count}\n{entries}"
    return text


def _numpy_arrays(source: Source) -> dict[str, Any]:
    with library_errors(f"{source.name} is not a numpy file of plain numbers", "save an array of numbers"):
        loaded = np.load(io.BytesIO(source.raw), allow_pickle=False)
        return {"": loaded} if isinstance(loaded, np.ndarray) else _archived(source, loaded)


def _archived(source: Source, archive: Any) -> dict[str, Any]:
    if {"format", "shape", "data"} <= set(archive.files) and archive["format"].dtype.kind in "SU":
        return {"": _checked(source, scipy.sparse.load_npz(io.BytesIO(source.raw)))}
    arrays = {}
    for name in archive.files:
        stem = name.removesuffix("indptr")
        # As benchmarks of graph learning have it.
        if stem != name and all(stem + part in archive.files for part in CSR_PARTS):
            *parts, shape = (archive[stem + part] for part in CSR_PARTS)
            arrays[stem.rstrip("_.")] = _checked(source, scipy.sparse.csr_array(tuple(parts), tuple(shape)))
        else:
            with contextlib.suppress(ValueError):  # an array of objects is a pickle, and is left alone
                arrays[name] = archive[name]
    return arrays


def _checked(source: Source, matrix: Any) -> Any:
    """scipy trusts the indices of a matrix that it loads."""
    check_declared(source.name, max(matrix.shape), len(source.raw))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _matlab_arrays(source: Source) -> dict[str, Any]:
    if source.raw.startswith(b"MATLAB 7.3"):
        raise InputError(f"{source.name} is in MATLAB's format 7.3; save it again with the option -v7")
    limit = str(unpacked_limit(len(source.raw)))
    command = [sys.executable, "-P", "-W", "ignore", matlab_to_numpy.__file__, limit]
    done = subprocess.run(command, input=source.raw, capture_output=True)
    if done.returncode == matlab_to_numpy.TOO_LARGE:
        raise too_large(source.path)
    with library_errors(f"{source.name} is not a valid MATLAB file", "save it again with the option -v7"):
        if done.returncode:
            raise ValueError(done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "damaged")
        return _archived(source, np.load(io.BytesIO(done.stdout), allow_pickle=False))


def plain_arrays(source: Source, kind: str) -> dict[str, Any]:
    """Return the arrays of a numpy or MATLAB file that could hold a graph. They are loaded once."""
    if not source.arrays:
        for name, grid in (_numpy_arrays if kind == "numpy" else _matlab_arrays)(source).items():
            if getattr(grid, "ndim", 0) == 2 and grid.dtype.kind in "biufU" and min(grid.shape) > 1:
                source.arrays[name] = grid
    if not source.arrays:
        raise InputError(f"{source.name} holds no matrix, and no array of edges; save one of plain numbers")
    return source.arrays


def read_array(source: Source, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    """The style is the array's name. A matrix numbers its vertices from 0, or in MATLAB from 1."""
    array, start = plain_arrays(source, spec.format)[spec.style], spec.format == "matlab"
    if scipy.sparse.issparse(array) or is_matrix(array, wanted):
        return from_numbered_matrix(source.name, array, wanted, start)
    return as_file_graph(source.name, from_array(source.name, array, wanted))
