"""The commands that work on a store. Each imports only what it needs."""

import logging
from argparse import Namespace
from pathlib import Path

from ..errors import WorkError

log = logging.getLogger("treealign")


def sweep(options: Namespace) -> None:
    from ..clusters.batch import BatchSite
    from ..clusters.cluster_file import load_cluster
    from ..clusters.local import LocalSite
    from ..clusters.site import ExistingSite, Site
    from ..sweeps.driver import drive, failure_message
    from ..sweeps.spec import load_sweep
    from ..sweeps.status import dry_run

    loaded = load_sweep(options.spec, options.recompute)
    out = Path(options.out or f"{loaded.name}.zarr")
    site: Site
    if options.cluster:
        site = BatchSite(load_cluster(options.cluster), out)
    else:
        site = ExistingSite(options.scheduler) if options.scheduler else LocalSite(options.workers)
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # what matters is said in our own words
    if options.dry_run:
        for line in dry_run(loaded, out, site):
            print(line)
        return
    failures = drive(loaded, out, site, reports=not options.no_report)
    log.info("Store: %s", out)
    if not options.no_report:
        report(Namespace(stores=[out], out=None))
    if failures:
        raise WorkError(failure_message(failures, out))


def status(options: Namespace) -> None:
    from ..sweeps.status import status

    for line in status(Path(options.store)):
        print(line)


def report(options: Namespace) -> None:
    from ..reporting import write_in_steps

    write_in_steps(options.stores, options.out, lambda page: print(f"Report: {page}", flush=True))


def merge(options: Namespace) -> None:
    from ..store.merging import merge

    merge(options.stores, options.out)
    log.info("Store: %s", options.out)
