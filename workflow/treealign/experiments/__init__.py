"""The tables of a sweep file. A new kind of table is one module here, and one entry below."""

from .alignment import AlignmentExperiment
from .ceiling import CeilingExperiment
from .experiment import Experiment
from .matching import MatchingExperiment
from .tree import TreeExperiment

EXPERIMENTS: dict[str, Experiment] = {
    it.name: it for it in (AlignmentExperiment(), TreeExperiment(), MatchingExperiment(), CeilingExperiment())
}
