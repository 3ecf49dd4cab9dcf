"""Graph alignment by sub-tree likelihood message passing. docs/python.md describes every public name."""

import importlib
from typing import TYPE_CHECKING, Any

from .errors import InputError, WorkError

if TYPE_CHECKING:
    from treealign_kernels.models.model import WeightLaw

    from . import analysis
    from .ceiling import overlap_ceiling
    from .ensembles import correlated_er, correlated_pair, ensemble
    from .inputs.files import read_graph
    from .inputs.notices import Notice
    from .pairs.aligning import align
    from .pairs.aligning_tables import align_tables
    from .pairs.aligning_trees import align_trees
    from .pairs.many.aligning import align_many
    from .pairs.many.result import ManyAlignment
    from .pairs.result import Alignment, Rival, Verdict, load
    from .pairs.scoring import diagnostics, log_scores, posterior
    from .quadratic.assigning import quadratic_assignment
    from .quadratic.result import Assignment
    from .reporting import write_report
    from .store.merging import merge
    from .store.reading import open_results
    from .sweeps.driver import run_sweep
    from .trees import tree_certificate, tree_kl, tree_psi

# Imported on first use, so that `treealign --help` does not wait for numba or dask.
_HOMES = {
    "Alignment": ".pairs.result",
    "Assignment": ".quadratic.result",
    "ManyAlignment": ".pairs.many.result",
    "Notice": ".inputs.notices",
    "Rival": ".pairs.result",
    "Verdict": ".pairs.result",
    "WeightLaw": "treealign_kernels.models.model",
    "align": ".pairs.aligning",
    "align_many": ".pairs.many.aligning",
    "align_tables": ".pairs.aligning_tables",
    "align_trees": ".pairs.aligning_trees",
    "correlated_er": ".ensembles",
    "correlated_pair": ".ensembles",
    "diagnostics": ".pairs.scoring",
    "ensemble": ".ensembles",
    "load": ".pairs.result",
    "log_scores": ".pairs.scoring",
    "merge": ".store.merging",
    "open_results": ".store.reading",
    "overlap_ceiling": ".ceiling",
    "posterior": ".pairs.scoring",
    "quadratic_assignment": ".quadratic.assigning",
    "read_graph": ".inputs.files",
    "run_sweep": ".sweeps.driver",
    "tree_certificate": ".trees",
    "tree_kl": ".trees",
    "tree_psi": ".trees",
    "write_report": ".reporting",
}

__all__ = [
    "Alignment",
    "Assignment",
    "InputError",
    "ManyAlignment",
    "Notice",
    "Rival",
    "Verdict",
    "WeightLaw",
    "WorkError",
    "align",
    "align_many",
    "align_tables",
    "align_trees",
    "analysis",
    "correlated_er",
    "correlated_pair",
    "diagnostics",
    "ensemble",
    "load",
    "log_scores",
    "merge",
    "open_results",
    "overlap_ceiling",
    "posterior",
    "quadratic_assignment",
    "read_graph",
    "run_sweep",
    "tree_certificate",
    "tree_kl",
    "tree_psi",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("treealign")
    if name == "analysis":
        return importlib.import_module(".analysis", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'treealign' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
