"""These are the values that an alignment gives back."""

import html
import os
from collections.abc import Hashable, Sequence
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from treealign_kernels.matching.method import Basis, Verdict

from .. import checks
from ..errors import InputError
from ..inputs.evidence import true_pairs
from ..outputs import check_output_file, write_whole
from . import saving
from .evaluation import evaluate
from .questions import worth_checking
from .record import Outcome, Record
from .tabulating import as_frame
from .verdicts import basis_of, verdict_of
from .writing import as_text, format_of


@dataclass(frozen=True)
class Rival:
    """A rival is another whole matching that fits about as well as an `Alignment`.

    Attributes
    ----------
    mapping : dict
        From a label in `a` to its label in `b`.
    score : float
        As `Alignment.score`.
    """

    mapping: dict[Hashable, Hashable] = field(repr=False)
    score: float


@dataclass(frozen=True)
class Alignment:
    """This is what `align` and `align_trees` return. A vertex of `a` without a partner is in neither dict.

    Attributes
    ----------
    mapping : dict
        From a label in `a` to its label in `b`.
    probability : dict
        From a label in `a` to the chance that its match is right.
    significant : bool
        False when unrelated graphs would match as well.
    matched_edges : int
        The edges of `a` that land on edges of `b`.
    parameters : dict
        The method's parameters, as given or as fitted.

    Examples
    --------
    >>> pair = ta.correlated_er(n=200, lam=4, s=0.9)
    >>> result = ta.align(pair.a, pair.b)
    >>> result.significant, result.rivals
    (True, [])
    """

    mapping: dict[Hashable, Hashable] = field(repr=False)
    probability: dict[Hashable, float] = field(repr=False)
    significant: bool
    matched_edges: int
    parameters: dict[str, float]
    _source: InitVar[Record | None] = None  # no field, so that `dataclasses.asdict` gives plain values

    def __post_init__(self, source: Record | None) -> None:
        object.__setattr__(self, "_source", source)

    @property
    def _record(self) -> Record:
        if self._source is None:  # type: ignore[attr-defined]
            raise InputError("this Alignment was not made by align(), so it does not know its graphs")
        return self._source  # type: ignore[attr-defined]

    @property
    def _outcome(self) -> Outcome:
        return Outcome(self._record, self.significant, self.matched_edges, self.parameters)

    @property
    def verdict(self) -> Verdict:
        """The verdict says why the result is `significant` or is not, and what chance got."""
        return verdict_of(self._source, self.significant)  # type: ignore[attr-defined]

    @property
    def basis(self) -> Basis | None:
        """The result rests on "edges", "evidence" or "both". This is None if it is not significant."""
        return basis_of(self._source, self.significant)  # type: ignore[attr-defined]

    @property
    def score(self) -> float:
        """The score is ln of the matching's likelihood ratio against unrelated graphs, with its prior.

        It is NaN for the tree method.
        """
        return self._record.score

    @property
    def expected_right(self) -> float:
        """This many pairs are expected to be right. It is the sum of the probabilities."""
        return float(sum(self.probability.values()))

    @property
    def expected_before(self) -> float | None:
        """With `start`, this is the earlier result's `expected_right`. Otherwise it is None."""
        return self._record.expected_before

    @cached_property
    def rivals(self) -> list[Rival]:
        """These other whole matchings fit about as well; the best is first. As a rule there are none."""
        return [Rival(_by_label(self._record, partner), score) for partner, score in self._record.rivals]

    @property
    def trace(self) -> pd.DataFrame:
        """The trace has a row for each `stage` that ran, with its `seconds`, `score` and `expected_right`."""
        return pd.DataFrame(self._record.trace, columns=["stage", "seconds", "score", "expected_right"])

    @cached_property
    def candidates(self) -> dict[Hashable, list[tuple[Hashable, float]]]:
        """Each label in `a` has up to as many (partner, probability) as were asked for, best first."""
        a, b, partners, chances = self._record[:4]
        return {
            label: [(b.labels[j], chance) for j, chance in zip(*row, strict=True) if j >= 0]
            for label, *row in zip(a.labels, partners.tolist(), chances.tolist(), strict=True)
        }

    @property
    def types(self) -> dict[str, tuple[str, float]]:
        """Each type of edge in `a` maps to the type in `b` that it lands on most, and the share that does."""
        return self._record.types

    @property
    def attributes(self) -> dict[str, float]:
        """Each attribute, the similarity and the position told this many bits about a matched pair."""
        return self._record.attributes

    @property
    def contradicted_seeds(self) -> dict[Hashable, Hashable]:
        """For these seeds, another partner fits far better. They stay in `mapping`."""
        record = self._record
        return {record.a.labels[i]: record.b.labels[j] for i, j in record.contradicted.tolist()}

    @property
    def transform(self) -> dict[str, Any]:
        """With `position`, this is the fitted map between the two frames: b ≈ `matrix` @ a + `shift`.

        It also has the map's `scale`, its rotation in `degrees`, and whether it is `mirrored`. `bend` is how
        far a smooth warp moves the median point from there, or 0 if none pays; `error` is the gap then left.
        """
        return dict(self._record.transform)

    def evaluate(self, truth: Any) -> dict[str, float]:
        """Score the result, leaving the seeds out. A pair that the truth does not list counts as wrong.

        Parameters
        ----------
        truth : dict, list, DataFrame, two arrays or path
            The true pairs (label in a, label in b).

        Returns
        -------
        dict
            `precision`, `recall` and `f1`; `hits@1`, the same at K if K candidates were asked for, and `mrr`,
            the mean reciprocal rank; and `edges_kept`, the share of a's edges that land on edges of b.

        Examples
        --------
        >>> pair = ta.correlated_er(n=200, lam=4, s=0.9)
        >>> ta.align(pair.a, pair.b).evaluate(dict(enumerate(pair.truth)))["f1"] > 0.9
        True
        """
        return evaluate(self._record, self._true_pairs(truth), self.matched_edges)

    def _true_pairs(self, truth: Any) -> np.ndarray:
        a, b = self._record[:2]
        if isinstance(truth, np.ndarray) and truth.shape == (a.graph.n,):  # as `correlated_er` gives it
            truth = {i: j for i, j in enumerate(truth.tolist()) if j != -1}
        return true_pairs(truth, a, b)

    def worth_checking(self, k: int = 10) -> list[Hashable]:
        """List the vertices whose true partners would help most as `seeds`. Any that settle rivals are first.

        Parameters
        ----------
        k : int
            How many. There are fewer if fewer are in doubt.

        Returns
        -------
        list
            The labels of those vertices in `a`.
        """
        vertices = worth_checking(self._record, self.significant, checks.whole("k", k, 0))
        return [self._record.a.labels[i] for i in vertices.tolist()]

    def to_frame(self, show: Sequence[str] | None = None) -> pd.DataFrame:
        """Return the table that the command writes as CSV.

        Parameters
        ----------
        show : list of str, optional
            Attributes to add as columns, such as a_name and b_name.

        Returns
        -------
        pandas.DataFrame
            A row for each vertex of `a`: a, b, probability, and then b2, probability2 and so on.
        """
        return as_frame(self._record, show)

    def write_matching(self, path: str | os.PathLike[str], format: str | None = None) -> Path:
        """Write the pairs for other programs.

        Parameters
        ----------
        path : str or path-like
            An earlier file there is replaced, unless it is an input.
        format : {"csv", "sssom", "sameas"}, optional
            The last two need labels that are IRIs. For those, .sssom.tsv, .ttl and .nt choose by themselves.

        Returns
        -------
        pathlib.Path
        """
        record = self._record
        check_output_file(Path(path), record.files)
        write_whole(Path(path), as_text(record, format_of(Path(path), format, record.a, record.b)).encode())
        return Path(path)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the whole result, with its graphs, for `treealign.load` and `start`. It holds only data.

        Parameters
        ----------
        path : str or path-like
            An earlier file there is replaced, unless it is an input.

        Returns
        -------
        pathlib.Path
        """
        saving.save(Path(path), self._outcome)
        return Path(path)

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

        write_page(Path(path), self._outcome, None if truth is None else self._true_pairs(truth))
        return Path(path)

    def _repr_html_(self) -> str:
        sure = sum(it > 0.9 for it in self.probability.values())
        rows = {
            "Verdict": "significant" if self.significant else "not significant: chance would match as well",
            "Matched vertices": f"{len(self.mapping):,}",
            "Expected to be right": f"{self.expected_right:,.0f}",
            "With probability above 0.9": f"{sure:,}",
            "Matched edges": f"{self.matched_edges:,}",
        }
        if self._source and self._record.rivals:  # type: ignore[attr-defined]
            rows["Rivals"] = f"{len(self._record.rivals) + 1} answers fit about equally well; see .rivals"
        cells = "".join(
            f"<tr><th>{name}</th><td>{html.escape(value)}</td></tr>" for name, value in rows.items()
        )
        return f"<table><caption>Alignment</caption>{cells}</table>"


def _by_label(record: Record, partner: np.ndarray) -> dict[Hashable, Hashable]:
    rows = np.flatnonzero(partner >= 0)
    ours = map(record.a.labels.__getitem__, rows.tolist())
    theirs = map(record.b.labels.__getitem__, partner[rows].tolist())
    return dict(zip(ours, theirs, strict=True))


def alignment_of(record: Record, significant: bool, edges: int, parameters: dict[str, float]) -> Alignment:
    mapping = _by_label(record, record.partners[:, 0])
    probability = dict(zip(mapping, record.chances[record.partners[:, 0] >= 0, 0].tolist(), strict=True))
    return Alignment(mapping, probability, bool(significant), edges, parameters, record)


def load(path: str | os.PathLike[str]) -> Alignment:
    """Read what `Alignment.save` or `treealign align --save` wrote, with any version up to this one.

    Parameters
    ----------
    path : str or path-like
        The saved file.

    Returns
    -------
    Alignment

    Examples
    --------
    >>> pair = ta.correlated_er(n=200, lam=4, s=0.9)
    >>> result = ta.align(pair.a, pair.b)
    >>> ta.load(result.save("first.treealign")).mapping == result.mapping
    True
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"a saved result is given by its path, not as {type(path).__name__}; known pairs go in seeds"
        )
    return alignment_of(*saving.load(Path(path)))
