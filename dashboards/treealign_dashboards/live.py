"""The page at /treealign on the dask dashboard. It shows what the driver puts in the scheduler's metadata."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from tornado.web import RequestHandler

from .pages import render

if TYPE_CHECKING:
    from .charts import Summary

STATE, CHARTS = "treealign-state", "treealign-charts"


def charts_json(summaries: Mapping[str, "Summary"]) -> str:
    # The scheduler imports this module too, and has no use for xarray.
    from .chart import to_json
    from .charts import all_charts, default_choice

    charts = all_charts(summaries)
    return f'{{"content": {to_json(charts)}, "choice": {json.dumps(default_choice(charts))}}}'


class _Page(RequestHandler):
    def get(self) -> None:
        self.write(render("live.html"))


class _Metadata(RequestHandler):
    def initialize(self, scheduler: Any, key: str) -> None:
        self.scheduler, self.key = scheduler, key

    def get(self) -> None:
        self.set_header("Content-Type", "application/json")
        self.set_header("Cache-Control", "no-cache")
        self.write(self.scheduler.get_metadata([self.key], default="null"))


def install(dask_scheduler: Any) -> None:
    """Add the routes to a running scheduler, so that it needs no configuration of its own."""
    if getattr(dask_scheduler, "has_treealign_page", False):
        return
    routes: list[Any] = [("/treealign", _Page)]
    for key in (STATE, CHARTS):
        routes.append((f"/{key}.json", _Metadata, {"scheduler": dask_scheduler, "key": key}))
    dask_scheduler.http_application.add_handlers(".*", routes)
    dask_scheduler.has_treealign_page = True
