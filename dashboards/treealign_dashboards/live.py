"""The page at /treealign on the dask dashboard. It shows what the driver puts in the scheduler's metadata."""

import asyncio
import math
import time
from typing import Any

from tornado.web import RequestHandler

from .pages import render

STATE, CHARTS = "treealign-state", "treealign-charts"
HOLD_SECONDS = 10.0  # a request for news is answered by then, news or not
LOOK_SECONDS = 0.1
LAST_WORD_SECONDS = 1.5  # for an open page to fetch the last state, and then the last charts


class _Page(RequestHandler):
    def get(self) -> None:
        self.write(render("live.html"))


class _Metadata(RequestHandler):
    """With ?after=STAMP, the answer waits for a state with another stamp.

    So a page hears of a sweep's end at once, even in a hidden tab, whose timers the browser slows.
    """

    def initialize(self, scheduler: Any, key: str) -> None:
        self.scheduler, self.key = scheduler, key

    async def get(self) -> None:
        if (stamp := self.get_query_argument("after", None)) is not None:
            self.scheduler.treealign_asked = started = time.monotonic()
            while (
                self._text().startswith(f'{{"stamp": "{stamp}"') and time.monotonic() < started + HOLD_SECONDS
            ):
                await asyncio.sleep(LOOK_SECONDS)
        self.set_header("Content-Type", "application/json")
        self.set_header("Cache-Control", "no-cache")
        self.write(self._text().encode(errors="replace"))

    def _text(self) -> str:
        return self.scheduler.get_metadata([self.key], default="null")


def install(dask_scheduler: Any) -> None:
    """Add the routes to a running scheduler, so that it needs no configuration of its own."""
    if getattr(dask_scheduler, "has_treealign_page", False):
        return
    routes: list[Any] = [("/treealign", _Page)]
    for key in (STATE, CHARTS):
        routes.append((f"/{key}.json", _Metadata, {"scheduler": dask_scheduler, "key": key}))
    dask_scheduler.http_application.add_handlers(".*", routes)
    dask_scheduler.has_treealign_page = True


async def let_pages_read(dask_scheduler: Any) -> None:
    """Before the scheduler closes. If no page is open, there is no wait."""
    if time.monotonic() < getattr(dask_scheduler, "treealign_asked", -math.inf) + 2 * HOLD_SECONDS:
        await asyncio.sleep(LAST_WORD_SECONDS)
