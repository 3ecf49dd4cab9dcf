"""The tree samples that a request still needs: finding, batching and saving them."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from ..store.group import Group
from ..store.layout import Layout
from ..store.ledger import VARIABLES, Ledger, estimates
from .costs import Costs
from .request import Request
from .tasks import Result, Samples


class SampleWork:
    unit = "samples"
    needs = ("ledger",)  # from the store

    def __init__(self, request: Request, stored: xr.Dataset | None) -> None:
        self.request = request
        self.layout = Layout(request.model, {**request.axes, "d": np.arange(1, request.depth + 1)}, VARIABLES)
        ledgers = self.layout.blank("ledger")
        if stored is not None:
            shared = [
                np.intersect1d(it, stored[name], return_indices=True)[1:]
                for name, it in self.layout.axes.items()
            ]
            ours, theirs = zip(*shared, strict=True)
            ledgers[np.ix_(*ours)] = stored.ledger.values[np.ix_(*theirs)]
        self._gaps = [
            _gaps(list(map(Ledger.parse, texts)), count)
            for texts, count in zip(
                ledgers.reshape(-1, request.depth), request.counts.ravel().tolist(), strict=True
            )
        ]
        self.total = int(request.counts.sum())
        self.missing = np.reshape([sum(map(len, gaps)) for gaps in self._gaps], request.shape)

    def tasks(self, costs: Costs, seconds: float) -> Iterator[Samples]:
        """Batches of about `seconds`, the dearest points first."""
        request = self.request
        for index in np.argsort(-costs.seconds.ravel(), kind="stable").tolist():
            each, point = float(costs.seconds.flat[index]), request.point(index)
            for gap in self._gaps[index]:
                step = max(int(seconds / each), 1)
                for batch in (gap[first : first + step] for first in range(0, len(gap), step)):
                    yield Samples(
                        request.model,
                        request.depth,
                        point,
                        batch,
                        each * len(batch),
                        costs.memory.flat[index],
                    )

    def save(self, group: Group, finished: Sequence[tuple[Samples, Result]]) -> None:
        """With nothing finished, bring every estimate up to date with its ledger."""
        request, batches = self.request, defaultdict(list)
        for task, result in finished:
            place = [np.searchsorted(values, task.point[name]) for name, values in request.axes.items()]
            span = ((task.samples.start, task.samples.stop),)
            batches[int(np.ravel_multi_index(place, request.shape))].append(
                [Ledger(span, it) for it in result.tallies]
            )
        points = np.array(list(batches) or np.flatnonzero(request.counts))
        places = zip(request.axes.items(), np.unravel_index(points, request.shape), strict=True)
        cells = np.column_stack(
            [np.searchsorted(group.layout.axes[name], values[k]) for (name, values), k in places]
        )
        for region, rows, within in group.by_region(cells):
            blocks = {name: group.read(name, region) for name in VARIABLES}
            before = {name: block.copy() for name, block in blocks.items()}
            for (point, *cell), d in itertools.product(
                zip(points[rows], *within, strict=True), range(request.depth)
            ):
                ledger = Ledger.parse(blocks["ledger"][*cell, d])
                for batch in batches[point]:
                    ledger = ledger if ledger.overlaps(batch[d]) else ledger + batch[d]
                blocks["ledger"][*cell, d] = str(ledger)
                if ledger.complete(request.counts.flat[point]):
                    for name, value in estimates(ledger.tally).items():
                        blocks[name][*cell, d] = value
            for name, block in blocks.items():
                if not np.array_equal(block, before[name], equal_nan=block.dtype.kind == "f"):
                    group.write(name, region, block)


def _gaps(ledgers: list[Ledger], count: int) -> list[range]:
    """Ranges that some depth lacks, cut so that each depth has all of a range or none.

    Holes that an interrupted, larger request left beyond `count` are filled too.
    """
    if not count:
        return []
    edges = sorted({0, count, *(edge for ledger in ledgers for part in ledger.ranges for edge in part)})
    return [
        range(start, stop)
        for start, stop in itertools.pairwise(edges)
        if any(
            not ledger.holds(start, stop) and start < max(count, ledger.ranges[-1][1] if ledger.ranges else 0)
            for ledger in ledgers
        )
    ]
