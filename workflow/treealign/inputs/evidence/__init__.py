"""What is known besides the edges: attributes, seeds, forbidden pairs, a prior, scores, and the truth."""

from ..files.evidence import PairFile
from ..labelled.lookup import cell
from .attributes import Attributed, own_tables
from .knowledge import KnownPairs, known_pairs, true_pairs
from .pairing import paired_columns
from .records import read_records
from .scores import Scores, listed_scores

__all__ = [
    "Attributed",
    "KnownPairs",
    "PairFile",
    "Scores",
    "cell",
    "known_pairs",
    "listed_scores",
    "own_tables",
    "paired_columns",
    "read_records",
    "true_pairs",
]
