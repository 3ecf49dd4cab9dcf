"""Keep the page at /treealign on the dask dashboard up to date."""

import contextlib
import json
import logging
import time
from pathlib import Path
from urllib.parse import urljoin

from distributed import Client

from treealign_dashboards import live

from .. import units
from ..experiments.request import Sweep
from ..reporting import summarise
from ..store.reading import read_group
from .progress import Progress

COUNTS_SECONDS, CHARTS_SECONDS = 1.0, 2.0
CHARTS_SHARE = 0.04  # of the driver's time, at most


class LivePage:
    def __init__(self, client: Client, sweep: Sweep, store: Path) -> None:
        self.client, self.sweep, self.store = client, sweep, store
        self.link = urljoin(client.dashboard_link, "treealign")
        self.next_counts = self.next_charts = 0.0
        try:
            client.run_on_scheduler(live.install)
        except Exception as error:  # the sweep does not need its page
            logging.getLogger("treealign").warning("The scheduler cannot show the live page: %s", error)

    def refresh(self, progress: Progress, force: bool = False) -> None:
        now = time.monotonic()
        if force or now >= self.next_counts:
            left = progress.seconds_left
            state = {
                "name": self.sweep.name,
                "counts": progress.counts,
                "left": left and units.duration(left),
            }
            self._send(live.STATE, json.dumps(state))
            self.next_counts = now + COUNTS_SECONDS
        if now >= self.next_charts:
            started = time.thread_time()
            groups = {
                table: read_group(self.store, table, ("overlap", "kl", "kl_stderr"))
                for table in self.sweep.tables
            }
            with contextlib.suppress(Exception):  # the sweep does not need its charts
                summaries = {
                    table: summarise(table, it.dataset, fits=False) for table, it in groups.items() if it
                }
                self._send(live.CHARTS, live.charts_json(summaries))
            spent = time.thread_time() - started if self.next_charts else 0  # at first, mostly imports
            self.next_charts = now + max(CHARTS_SECONDS, spent / CHARTS_SHARE)

    def _send(self, key: str, text: str) -> None:
        with contextlib.suppress(Exception):  # a lost scheduler is reported by the site
            self.client.sync(self.client.scheduler.set_metadata, keys=[key], value=text, callback_timeout=5)
