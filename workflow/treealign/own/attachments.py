"""The user's objects, as tasks carry them. Workers need no copy of their files, and use no stale one."""

import functools
import io
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import cloudpickle

from treealign_kernels.graph.graph import Graph
from treealign_kernels.models.given_parent import graph_digest

from ..errors import InputError
from .code import Code, OwnCodeError, home_of
from .digests import CACHED_FUNCTION, Survey, is_own, source_digest
from .extras import RichGraph


@dataclass(frozen=True)
class Attachment:
    name: str
    digest: str
    payload: Any = field(compare=False, repr=False)  # a pickle, as bytes or a view of them
    imports: tuple[tuple[str, str | None], ...] = ()  # modules that do not travel, and their `source_digest`
    is_bytecode: bool = False  # which only the minor version of Python that made it can run
    told: tuple[str, ...] = ()  # of an observable: the model's axes whose values it is given

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """As a buffer the payload can be sent apart from the task, and so once for many."""
        payload = pickle.PickleBuffer(self.payload) if protocol >= 5 else bytes(self.payload)
        return Attachment, (self.name, self.digest, payload, self.imports, self.is_bytecode, self.told)

    @property
    def identity(self) -> str:
        """What a store keeps of it. The same code gives other results if it is told other things."""
        return " ".join((self.digest, *self.told))

    def load(self) -> Any:
        return _loaded(self)


Attachments = Mapping[
    str, Attachment
]  # under "ensemble", "graph[ EXTRAS]", "aligner NAME", or an observable's name


@functools.lru_cache(maxsize=16)
def _loaded(it: Attachment) -> Any:
    for module, digest in it.imports:
        if (found := source_digest(module)) != digest:
            fault = "cannot import" if found is None else "has another version of"
            raise OwnCodeError(f"{it.name} needs {module}, which this worker {fault}; install the same one")
    return pickle.loads(it.payload)


def attach_graph(graph: Graph) -> Attachment:
    digest = graph_digest(graph)
    name = f"{graph.n} vertices, {len(graph.edges)} edges, digest {digest}"
    return Attachment(name, digest, pickle.dumps(Graph(graph.n, graph.edges)))


def attach_rich_graph(graph: RichGraph) -> Attachment:
    return Attachment("the graph", graph.digest(), pickle.dumps(graph))


def attach_code(code: Code) -> Attachment:
    survey, home = Survey(), home_of(code.function).__module__
    try:
        digest = survey.digest(code.function)
        payload = _pickled_with(code, survey.modules)
    except Exception as error:  # pickling runs the objects' own code
        raise InputError(
            f"{code.role}: {code.name} cannot be sent to the workers ({error}); "
            "open files, locks and the like inside the function"
        ) from None
    staying = sorted(survey.imported_later | (set() if is_own(home) else {home}))
    imports = tuple((module, source_digest(module)) for module in staying)
    return Attachment(code.name, survey.digest((digest, imports)), payload, imports, bool(survey.modules))


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, it: Any) -> Any:
        if isinstance(it, CACHED_FUNCTION) and is_own(it.__module__):  # these would go by name
            return _cached, (it.__wrapped__, it.cache_parameters())
        return super().reducer_override(it)


def _pickled_with(code: Code, modules: set[str]) -> bytes:
    """What these modules define goes by value."""
    added = [
        sys.modules[it] for it in modules - cloudpickle.list_registry_pickle_by_value() if it in sys.modules
    ]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(sink := io.BytesIO()).dump(code)
        return sink.getvalue()
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
