"""Ensembles that the paper's algorithm has no exact law for. An Erdős–Rényi law scores their pairs."""

from abc import ABC, abstractmethod

from ..arrays import Floats
from .erdos_renyi import ErdosRenyi
from .model import ModelError
from .offspring import Offspring


class Approximated(ABC):
    """The part of an EdgeLaw that does not draw graphs."""

    @property
    @abstractmethod
    def scoring_law(self) -> ErdosRenyi: ...

    @property
    @abstractmethod
    def scored_with(self) -> str:
        """The parameters of that law, in words."""

    @property
    def mean_degree(self) -> float:
        return self.scoring_law.lam

    @property
    def offspring(self) -> Offspring:
        raise ModelError("ensemble: this one has no tree problem; run the methods on its graphs instead")

    def log_weights(self, top_a: int, top_b: int) -> tuple[Floats, Floats]:
        return self.scoring_law.log_weights(top_a, top_b)

    def log_single_weights(self, top: int) -> None:
        return None
