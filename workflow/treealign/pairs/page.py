"""Write the HTML page about an alignment of two graphs."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from treealign_dashboards.alignment import (
    Accuracy,
    AlignmentView,
    EdgeCounts,
    RunnersUp,
    Side,
    alignment_page,
)
from treealign_kernels.arrays import Ints
from treealign_kernels.graph.chance import kept_edges
from treealign_kernels.matching.method import pair_codes

from ..inputs.labelled import LabelledGraph
from ..inputs.labelled.sides import bare_labels
from ..outputs import check_output_file, write_whole
from .evaluation import count_right, evaluate
from .page_values import values_of
from .questions import deciding, worth_checking
from .record import Outcome, Record
from .tabulating import names_in, tables_of
from .verdicts import basis_of

MOST_CHECKS = 10  # as many as a person looks up in one sitting; after that, aligning again changes the list
MOST_RUNNERS_UP = 9  # of a vertex; a reader looks through no more


def write_page(path: Path, outcome: Outcome, truth: Ints | None = None, tested: bool = True) -> None:
    """Write the page. `tested` is False for a user's own aligner, which has no test against chance."""
    record, significant, matched_edges, parameters = outcome
    check_output_file(path, record.files, "--report")
    partner = record.partners[:, 0]
    onto = kept_edges(record.a.graph, record.b.graph, partner)
    kept_b, matched_b = np.zeros(len(record.b.graph.edges), bool), np.zeros(record.b.graph.n, bool)
    kept_b[onto[onto >= 0]] = matched_b[partner[partner >= 0]] = True
    (table_a, table_b), before, accuracy = tables_of(record[:2], record.tables), record.before, None
    if truth is not None:
        earlier = None if before is None else count_right(before, truth)
        accuracy = Accuracy(
            count_right(partner, truth), len(truth), earlier, evaluate(record, truth, matched_edges)
        )
    view = AlignmentView(
        a=_side(record.a, record.files[0], onto >= 0, partner >= 0, table_a),
        b=_side(record.b, record.files[1], kept_b, matched_b, table_b),
        partner=partner,
        chance=record.chances[:, 0],
        runners_up=_runners_up(record),
        seeds=record.seeds[:, 0],
        contradicted=record.contradicted[:, 0],
        worth_checking=worth_checking(record, significant, MOST_CHECKS),
        rivals=len(record.rivals),
        disputed=_disputed(record),
        deciding=deciding(record),
        significant=significant if tested else None,
        reason=verdict.reason if (verdict := record.verdict) and verdict.significant == significant else "",
        basis=basis_of(record, significant) if tested else None,
        tree_method="depth" in parameters,
        parameters=parameters,
        types=record.types,
        attributes=record.attributes,
        forbidden=record.forbidden,
        terms=record.terms,
        transform=record.transform,
        options=_options(record),
        changes=None
        if before is None
        else np.column_stack((np.arange(len(before)), before))[before != partner],
        expected_before=None,
        accuracy=accuracy,
    )
    write_whole(path, alignment_page(view).encode(errors="replace"), "--report")


def _options(record: Record) -> dict[str, Any]:
    """Two tables are recorded as their own attributes, which is no option that the user gave."""
    names = [file.name for file in record.files[:2] if file]
    tables = not len(record.a.graph.edges) and (not names or names == record.options.get("attributes"))
    return {name: value for name, value in record.options.items() if not (tables and name == "attributes")}


def _disputed(record: Record) -> Ints:
    rows = record.disputed()
    return np.column_stack((rows, record.rivals[0][0][rows] if record.rivals else rows))


def _runners_up(record: Record) -> RunnersUp:
    """List each vertex's other candidates. The beliefs supply them even if the user asked for none.

    Unlike in the CSV, one may be likelier than the partner, if another vertex won it. The page has to say
    where the rest of a probability goes.
    """
    beliefs, (rows, places) = record.beliefs, np.nonzero(record.partners[:, 1:] >= 0)
    asked = rows, record.partners[rows, places + 1], record.chances[rows, places + 1]
    fainter = ~np.isin(pair_codes(*asked[:2]), pair_codes(*beliefs[:2]))
    a, b, chance = (np.append(held, more[fainter]) for held, more in zip(beliefs, asked, strict=True))
    order = np.lexsort((-chance, a))
    order = order[record.partners[a[order], 0] != b[order]]
    order = order[np.arange(len(order)) - np.searchsorted(a[order], a[order]) < MOST_RUNNERS_UP]
    a, b, chance = a[order], b[order], chance[order]
    return RunnersUp(
        np.bincount(a, minlength=record.a.graph.n), b, np.minimum(chance, 1 - record.chances[a, 0])
    )


def _side(
    given: LabelledGraph, file: Path | None, kept: np.ndarray, matched: np.ndarray, table: pd.DataFrame
) -> Side:
    arcs, between_matched = given.arcs, matched[given.graph.edges].all(1)
    edges = EdgeCounts(int(kept.sum()), int((between_matched & ~kept).sum()), int((~between_matched).sum()))
    return Side(
        name=file.name if file else "",
        labels=bare_labels(given),
        ends=arcs.ends,
        types=arcs.types,
        type_names=arcs.type_names,
        directed=arcs.directed,
        edges=edges,
        weights=arcs.weights,
        names=names_in(table),
        values=values_of(table),
        kinds=given.sides,
    )
