"""A first `align` compiles on two cores."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator

from treealign_kernels.compiled.cache import stamp

from .. import machine

STEP = "matching-blocks"  # of `treealign_kernels.warm_up`


@contextlib.contextmanager
def compiling_aside(wanted: bool) -> Iterator[None]:
    """Nothing depends on the helper: whoever calls a kernel that it missed compiles it."""
    with contextlib.ExitStack() as stack:
        if wanted and machine.cores() > 1 and (done := stamp(STEP)) and not done.exists():
            with contextlib.suppress(OSError):
                command = [sys.executable, "-P", "-m", "treealign_kernels.warm_up", STEP]
                quiet = subprocess.DEVNULL
                helper = stack.enter_context(
                    subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                )
                stack.callback(helper.kill)
        yield
