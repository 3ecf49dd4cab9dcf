"""Tell whether the user's code has changed.

The digest is taken from the objects that will run, and not from files, which may have been edited since they
were imported. It follows the functions, classes and values that the code refers to, and stops at installed
libraries. Comments, docstrings, line numbers and the rest of the file do not count.
"""

import dis
import functools
import hashlib
import importlib.util
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

OUR_PACKAGES = ("treealign", "treealign_kernels", "treealign_dashboards")
CACHED_FUNCTION: Any = type(functools.cache(len))


def _is_own_file(package: str, file: str | None) -> bool:
    if package in OUR_PACKAGES or not file or not file.endswith(".py"):
        return False
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return not installed and not Path(file).is_relative_to(sysconfig.get_path("stdlib"))


def is_own(module: str) -> bool:
    """A script, a notebook, or a Python file that is not installed."""
    if module == "__main__" or module not in sys.modules:
        return True
    return _is_own_file(module.partition(".")[0], getattr(sys.modules[module], "__file__", None))


def source_digest(module: str) -> str | None:
    """Of the files of the module's whole package; None if this process cannot find it.

    A module of ours stands alone, so that a store outlives an upgrade that leaves it as it was.
    """
    package = module.partition(".")[0]
    if (spec := importlib.util.find_spec(module if package in OUR_PACKAGES else package)) is None:
        return None
    files = [
        it for folder in spec.submodule_search_locations or () for it in sorted(Path(folder).rglob("*.py"))
    ]
    if not files and spec.has_location:
        files = [Path(str(spec.origin))]
    return _hash(b"".join(it.read_bytes().replace(b"\r\n", b"\n") for it in files))


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


class Survey:
    """One walk over all that an object refers to."""

    def __init__(self) -> None:
        self.modules: set[str] = set()  # the user's own, which must travel with it
        self.imported_later: set[str] = set()  # the user's own that it imports while it runs
        self._seen: dict[int, tuple[Any, str]] = {}  # holding each object keeps its id from being reused

    def digest(self, it: Any) -> str:
        if it is None or type(it) in (bool, int, float, complex, str):
            return repr(it)
        if isinstance(it, bytes):
            return _hash(it)
        if id(it) not in self._seen:
            self._seen[id(it)] = it, "cycle"
            parts = [type(it).__name__, *map(self.digest, self._parts(it))]
            self._seen[id(it)] = it, _hash("/".join(parts).encode())
        return self._seen[id(it)][1]

    def _parts(self, it: Any) -> Any:
        if type(it) in (tuple, list):
            return it
        if type(it) in (set, frozenset):
            return sorted(map(self.digest, it))
        if type(it) is dict:
            return it.items()
        if isinstance(it, np.ndarray) and not it.dtype.hasobject:
            return str(it.dtype), it.shape, it.tobytes()
        if isinstance(it, types.CodeType):
            return _instructions(it)
        if isinstance(it, types.FunctionType):
            return self._function(it)
        if isinstance(it, types.MethodType):
            return it.__func__, it.__self__
        if isinstance(it, types.ModuleType):
            return _members(it) if self._enter(it.__name__) else [it.__name__]
        if isinstance(it, type):
            return [it.__bases__, *_members(it)] if self._enter(it.__module__) else [it.__qualname__]
        return _state(it)

    def _enter(self, module: str) -> bool:
        if own := is_own(module):
            self.modules.add(module)
        return own

    def _function(self, function: types.FunctionType) -> Iterator[Any]:
        space = function.__globals__
        yield [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
        if is_own(function.__module__):  # differs from that of its globals if a library has wrapped it
            self.modules.add(function.__module__)
        if not self._enter(space.get("__name__", "__main__")):
            yield function.__module__, function.__qualname__
            return
        yield function.__code__, function.__defaults__, function.__kwdefaults__, vars(function)
        steps = list(_all_steps(function.__code__))
        for k, step in enumerate(steps):
            name = step.argval
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and name in space and not name.startswith("__"):
                yield name, space[name]
            elif step.opname == "IMPORT_NAME":
                relative = steps[k - 2].argval  # its operands are the level and the names
                package = ((space.get("__package__") or name) if relative else name).partition(".")[0]
                spec = importlib.util.find_spec(package) if package not in ("", "__main__") else None
                if spec and _is_own_file(package, spec.origin):
                    self.imported_later.add(package)


def _all_steps(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from (it for it in dis.get_instructions(code) if it.opname != "EXTENDED_ARG")
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield from _all_steps(inner)


def _instructions(code: types.CodeType) -> Iterator[Any]:
    yield code.co_varnames, code.co_argcount, code.co_kwonlyargcount, code.co_exceptiontable
    for step in dis.get_instructions(code):
        yield step.opname, code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.argval


def _members(owner: Any) -> list[tuple[str, Any]]:
    """Without what Python itself keeps there, such as the docstring."""
    members = vars(owner).items()
    return [
        (name, it) for name, it in members if not name.startswith("__") or isinstance(it, types.FunctionType)
    ]


def _state(it: Any) -> Any:
    """What a pickle would hold, less the caches that mere use fills."""
    if isinstance(it, CACHED_FUNCTION | staticmethod | classmethod):
        return [it.__wrapped__]
    if isinstance(it, property):
        return [it.fget]
    package = type(it).__module__.partition(".")[0]
    if package == "numba" and hasattr(it, "py_func"):
        return [it.py_func]
    if package == "networkx" and hasattr(it, "adj"):
        return list(it.nodes(data=True)), list(it.edges(data=True))
    if package == "scipy" and hasattr(it, "tocoo"):
        return it.shape, (listed := it.tocoo()).coords, listed.data
    try:
        reduced = it.__reduce_ex__(4)
    except (TypeError, ValueError, RuntimeError):  # such as a lock or an open file
        return []
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]
