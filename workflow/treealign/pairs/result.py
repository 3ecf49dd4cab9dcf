"""What an alignment gives back."""

from collections.abc import Hashable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Alignment:
    """A vertex of `a` that has no partner is in neither dict."""

    mapping: dict[Hashable, Hashable] = field(repr=False)  # label in a -> label in b
    probability: dict[Hashable, float] = field(repr=False)  # label in a -> chance that its match is right
    significant: bool  # False when unrelated graphs would match as well
    matched_edges: int
    parameters: dict[str, float]  # as given or as fitted
