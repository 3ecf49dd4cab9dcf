"""Compile the kernels before the fan-out, so that workers that share the cache only load them."""

import contextlib
import subprocess
import sys
from collections.abc import Collection

from treealign_kernels.compiled.cache import cache_folder, is_cached

from .. import machine
from ..experiments import EXPERIMENTS


def compile_kernels(tables: Collection[str] = EXPERIMENTS) -> None:
    """Each spare core takes a table in a process of its own, since numba compiles on one thread."""
    missing = [it for it in tables if cache_folder() and not is_cached(EXPERIMENTS[it].slowest_kernel)]
    with contextlib.ExitStack() as stack:
        helpers = {}
        for table in missing[1 : machine.cores()]:
            script = f"import {__name__} as it; it.compile_kernels([{table!r}])"
            command = [sys.executable, "-c", script]
            helpers[table] = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(helpers[table].terminate)
        for table in sorted(tables, key=helpers.__contains__):
            if table in helpers:
                helpers[table].wait()
            EXPERIMENTS[table].compile()
