"""Run a sweep: plan it, find it a cluster, and keep the store and its provenance up to date."""

import contextlib
import functools
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import xarray as xr
from distributed import Client

from .. import checks, interrupts
from ..clusters.local import LocalSite
from ..clusters.site import ExistingSite, Site
from ..errors import RESUME, WorkError
from ..experiments import EXPERIMENTS
from ..experiments.request import Request, Sweep
from ..store.group import Group
from ..store.locations import local_path
from ..store.reading import open_results, read_group, read_record
from ..store.revisions import revision_notice
from ..store.writing import Writer
from ..terminal import speaking_if_interactive
from .compiling import PILOTS, Compilation, pilot_steps_of, steps_of
from .execution import Execution
from .live import LivePage
from .plan import Plan
from .progress import Progress, failure_in_words
from .provenance import Provenance
from .spec import Spec, load_sweep
from .stages import stages

log = logging.getLogger("treealign")


def run_sweep(
    spec: Spec,
    out: str | os.PathLike[str],
    client: Client | None = None,
    *,
    threads: int | None = None,
    recompute: bool = False,
) -> xr.DataTree:
    """Compute what a store lacks of a sweep. If any task fails, it saves the rest and raises WorkError.

    Parameters
    ----------
    spec : path, str or dict
        A TOML file, the name of a shipped sweep, or its tables. In a dict, functions and graphs may stand for
        their names.
    out : str or path-like
        The store: a folder on this machine.
    client : distributed.Client, optional
        Without one, a local cluster is started.
    threads : int, optional
        The cores of that local cluster; by default all.
    recompute : bool
        Replace the sweep's [matching] runs by an older revision of the method.

    Returns
    -------
    xarray.DataTree
        As from `open_results`.

    Examples
    --------
    >>> results = ta.run_sweep("quick", "quick.zarr")
    """
    site = LocalSite(threads) if client is None else ExistingSite(client)
    out = local_path(out)
    if failures := drive(load_sweep(spec, checks.flag("recompute", recompute)), out, site):
        raise WorkError(failure_message(failures, out))
    return open_results(out)


def failure_message(failures: int, out: str | os.PathLike[str]) -> str:
    message = f"{failures} task(s) failed; `treealign status {out}` lists them. Run again to retry"
    for first in read_record(Path(out))["history"][-1]["failures"][:1]:
        message += f". The first was {failure_in_words(first)}"
    return message


def stage_requests(sweep: Sweep, store: Path) -> Iterator[Sequence[Request]]:
    """The tables go through their stages side by side."""

    def read(table: str) -> xr.Dataset | None:
        contents = read_group(store, table, EXPERIMENTS[table].estimates_need)
        return contents.dataset if contents else None

    series = [stages(request, functools.partial(read, request.table)) for request in sweep.requests]
    requests = [next(each) for each in series]
    while True:
        yield requests
        following = [next(each, request) for each, request in zip(series, requests, strict=True)]
        if following == requests:
            return
        requests = following


def drive(sweep: Sweep, out: Path, site: Site, report: Callable[[], Path] | None = None) -> int:
    """Returns the number of tasks that failed. `report` comes last, while the live page can tell of it."""
    try:
        with speaking_if_interactive(), Writer(out) as writer, contextlib.ExitStack() as stack:
            _mention_revisions([it for it in sweep.requests if not it.recompute], out)
            failures, page = _run_stages(sweep, writer, site, stack)
            _mention_revisions([it for it in sweep.requests if it.recompute], out)  # those that it left
            if report and page:
                site.dismiss_workers()
                page.await_report(report)
            elif report:
                report()
            return failures
    except interrupts.Stopped as stop:
        raise WorkError(f"stopped by {stop}. {RESUME}") from None


def _mention_revisions(requests: Sequence[Request], store: Path) -> None:
    for table in (it.table for it in requests if it.table == "matching"):
        stored = read_group(store, table, EXPERIMENTS[table].work_needs)
        if stored and (notice := revision_notice(table, stored.dataset)):
            log.warning("%s.", notice)


def _run_stages(
    sweep: Sweep, writer: Writer, site: Site, stack: contextlib.ExitStack
) -> tuple[int, LivePage | None]:
    """The site and its page stay open, on `stack`. The history is complete."""
    out, provenance, page = writer.path, None, None
    steps = steps_of if site.shares_kernels else pilot_steps_of
    stack.callback(site.close)
    for requests in stage_requests(sweep, out):
        plan = Plan(requests, out)
        compilation = stack.enter_context(Compilation(map(steps, plan.unfinished)))
        compilation.wait(PILOTS)
        if plan.costs:
            site.admit(plan.demand)
        if provenance is None:
            stack.enter_context(interrupts.stopping_on_signals())
            stack.callback(interrupts.deferred()(site.close))  # again, where no signal can cut it short
            until_recorded = stack.enter_context(contextlib.ExitStack())
            recording = stack.enter_context(contextlib.ExitStack())
            with interrupts.deferred():
                writer.begin()
                provenance = recording.enter_context(Provenance(writer, sweep))
        provenance.ask(plan)
        groups = {table: _prepare(writer, plan, table) for table in plan.works}
        if not plan.costs:
            continue
        if page is None:
            with interrupts.deferred():  # a cluster that is half made cannot be closed
                client = site.start()
            until_recorded.enter_context(interrupts.needed())
            page = stack.enter_context(LivePage(client, sweep, out))
            log.info("Dashboard: %s   This sweep: %s", client.dashboard_link, page.link)
        compilation.wait()
        progress = provenance.follow(Progress(plan), site)
        tick = functools.partial(_tick, provenance, page, progress)
        try:
            with progress.bar:
                Execution(plan, groups, site, progress, page.attach, writer.grow).run(tick)
        except WorkError as error:
            raise WorkError(f"{error}. {RESUME}") from None
        page.refresh(progress)
    if page is None:
        log.info("Nothing to compute: %s already has it all.", out)
    assert provenance
    with interrupts.deferred():
        recording.close()
        until_recorded.close()
    return len(provenance.failures), page


def _tick(provenance: Provenance, page: LivePage, progress: Progress) -> None:
    provenance.refresh()
    page.refresh(progress)


def _prepare(writer: Writer, plan: Plan, table: str) -> Group:
    work = plan.works[table]
    if plan.damage[table] and (damaged := writer.group(table)):
        for damage in plan.damage[table]:
            log.warning("%s; recomputing it.", damage.description)
            damaged.repair(damage)
    group = writer.grow(table, work.layout)
    work.save(group, [])
    return group
