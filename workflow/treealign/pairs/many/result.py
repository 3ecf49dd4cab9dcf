"""This is the value that an alignment of many graphs gives back."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Ints

from ... import checks
from ...errors import InputError
from ...inputs.notices import listing
from ..cutting import without_unlikely_pairs
from ..result import Alignment, alignment_of
from ..tabulating import picked, shown_columns, tables_of
from .evaluation import accuracy_of
from .knowledge import known_rows
from .pairing import outcome_of_pair
from .things import Things


class ManyAlignment:
    """This is what `align_many` returns. A *thing* has one vertex at most in each graph.

    Attributes
    ----------
    names : list of str
        The graphs' names: those of their files, the keys of a dict, or their numbers.
    unrelated : list of int
        The graphs that fit the others no better than chance would. Their places are guesses.
    significant : bool
        Whether any graphs are related.
    """

    def __init__(self, things: Things) -> None:
        self._things, self.names, self.unrelated = things, list(things.names), list(things.unrelated)
        self.significant = len(self.unrelated) < len(self.names)

    def __repr__(self) -> str:
        things = len(self._things.members)
        return f"ManyAlignment(graphs={len(self.names)}, things={things}, unrelated={self.unrelated})"

    def pair(self, i: int | str, j: int | str) -> Alignment:
        """Return the matching between two of the graphs. Going through a third one gives the same pairs.

        Parameters
        ----------
        i, j : int or str
            The numbers of the graphs, from 0, or their `names`.

        Returns
        -------
        Alignment
            It is `significant` if the two are related, perhaps through others, and have more vertices in
            common than errors would give them. Its `score` counts the edges alone.
        """
        first, second = self._number(i, "i"), self._number(j, "j")
        if first == second:
            raise InputError("pair: give two different graphs")
        outcome = outcome_of_pair(self._things, first, second)
        return alignment_of(*without_unlikely_pairs(outcome, self._things.least))

    def _number(self, graph: int | str, argument: str) -> int:
        if np.isscalar(graph) and graph in range(len(self.names)):
            return checks.whole(argument, graph, 0)
        if isinstance(graph, str) and graph in self.names:
            return self.names.index(graph)
        raise InputError(
            f"pair: {graph!r} is none of the graphs; give a number from 0 to {len(self.names) - 1}, or one "
            f"of the names as text: {listing(self.names)}"
        )

    def evaluate(self, truth: Any) -> dict[str, float]:
        """Score the pairs in the rows of `to_frame()`, over each two graphs, leaving the seeds out.

        Parameters
        ----------
        truth : DataFrame, list of rows or path
            The true things, in the form of `seeds`. A pair that they do not have counts as wrong.

        Returns
        -------
        dict
            `precision`, `recall` and `f1`.
        """
        return accuracy_of(self._things, self._true_things(truth)).scores

    def _true_things(self, truth: Any) -> Ints:
        if truth is None:
            raise InputError(
                "truth: must be a DataFrame, a list of rows or a file, with a column for each graph"
            )
        return known_rows(truth, "truth", self._things.graphs, self.names)

    def to_frame(self, show: Sequence[str] | None = None) -> pd.DataFrame:
        """Return the table that the command writes as CSV.

        Parameters
        ----------
        show : list of str, optional
            Attributes to add as columns, one for each graph.

        Returns
        -------
        pandas.DataFrame
            A row for each thing, and a column for each graph with its label there or None. Then
            `probability`: that of the row's most doubtful vertex, or 0 if it has only one.
        """
        things = self._things
        columns = {
            name: picked(graph.labels, vertices)
            for name, graph, vertices in zip(self.names, things.graphs, things.members.T, strict=True)
        }
        columns["probability"] = pd.Series(things.least_chances())
        if show is not None:
            tables = tables_of(things.graphs, things.tables)
            for k, titles in enumerate(shown_columns(show, tables)):
                columns |= {
                    f"{self.names[k]}_{title}": picked(tables[k][title], things.members[:, k])
                    for title in titles
                }
        return pd.DataFrame(columns)

    def consensus(self) -> pd.DataFrame:
        """Return the graph that the things form.

        Returns
        -------
        pandas.DataFrame
            A row for each edge of any related graph: `source` and `target`, which are rows of `to_frame()`
            counted from 0; the `weight`, which is how many graphs have it; and any `type`.
        """
        ends, types, counts, _ = self._things.tally()
        frame = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "weight": counts})
        return frame.assign(type=picked(self._things.type_names, types)) if self._things.type_names else frame

    def write_report(self, path: str | os.PathLike[str], truth: Any = None) -> Path:
        """Write a page about the alignment, as one HTML file that needs no network.

        Parameters
        ----------
        path : str or path-like
            An earlier file there is replaced, unless it is an input.
        truth : optional
            As in `evaluate`. The page then gives the accuracy.

        Returns
        -------
        pathlib.Path
        """
        from .page import write_page

        write_page(Path(path), self._things, None if truth is None else self._true_things(truth))
        return Path(path)
