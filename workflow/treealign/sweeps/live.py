"""Keep the page at /treealign on the dask dashboard up to date."""

import contextlib
import json
import logging
import time
import uuid
from pathlib import Path
from typing import Any, Self
from urllib.parse import urljoin

from distributed import Client

from treealign_dashboards import live
from treealign_dashboards.charts import all_charts, page_content

from .. import units
from ..experiments.request import Sweep
from ..reporting import report_folder, summarise
from ..store.reading import read_group
from .progress import Progress

COUNTS_SECONDS, CHARTS_SECONDS = 1.0, 2.0
CHARTS_SHARE = 0.04  # of the driver's time, at most
CHARTED = ("overlap", "kl", "kl_stderr")

log = logging.getLogger("treealign")


class LivePage:
    """On leaving its context, the page is told how the sweep ended."""

    def __init__(self, client: Client, sweep: Sweep, store: Path, reports: bool) -> None:
        """`reports` says whether the report will follow the sweep."""
        self.client, self.sweep, self.store = client, sweep, store
        self.link = urljoin(client.dashboard_link, "treealign")
        self.next_counts = self.next_charts = 0.0
        self.charts_stamp = ""
        self.progress: Progress | None = None
        page = report_folder([store]) / "index.html"
        self.promise = f"`treealign report {store}` writes the report to {page}"
        self.report = f"The report is at {page}" if reports else self.promise
        try:
            client.run_on_scheduler(live.install)
        except Exception as error:  # the sweep does not need its page
            log.warning("The scheduler cannot show the live page: %s", error)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: Any) -> None:
        if self.client.status != "running" or not self.progress:
            return
        if error:
            self._send_state(f"Stopped before the end; what had finished is saved. {self.promise}")
            return
        self._send_charts()
        failures = len(self.progress.failures)
        self._send_state(f"Finished{f', but {failures:,} task(s) failed' if failures else ''}. {self.report}")
        with contextlib.suppress(Exception):
            self.client.run_on_scheduler(live.let_pages_read)

    def refresh(self, progress: Progress) -> None:
        self.progress, now = progress, time.monotonic()
        if now >= self.next_charts:
            started = time.process_time()  # zarr reads on threads of its own
            self._send_charts()
            self.next_charts = now + max(CHARTS_SECONDS, (time.process_time() - started) / CHARTS_SHARE)
        if now >= self.next_counts:
            self._send_state()
            self.next_counts = now + COUNTS_SECONDS

    def _send_state(self, ending: str | None = None) -> None:
        assert self.progress
        left = self.progress.seconds_left
        state = {
            "stamp": uuid.uuid4().hex,  # first, where the scheduler looks for it
            "charts": self.charts_stamp,
            "name": self.sweep.name,
            "counts": self.progress.counts,
            "left": left and units.duration(left),
            "report": self.report,
            "ending": ending,
        }
        self._send(live.STATE, json.dumps(state))

    def _send_charts(self) -> None:
        with contextlib.suppress(Exception):  # the sweep does not need its charts
            groups = {table: read_group(self.store, table, CHARTED) for table in self.sweep.tables}
            everything = [summarise(table, it.dataset, fits=False) for table, it in groups.items() if it]
            self._send(live.CHARTS, page_content(everything, all_charts(everything)))
            self.charts_stamp = uuid.uuid4().hex

    def _send(self, key: str, text: str) -> None:
        with contextlib.suppress(Exception):  # a lost scheduler is reported by the site
            self.client.sync(self.client.scheduler.set_metadata, keys=[key], value=text, callback_timeout=5)
