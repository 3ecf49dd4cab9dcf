"""A command's last message, and its end if Ctrl-C finds it busy."""

import contextlib
import logging
import threading

from .. import interrupts
from ..errors import RESUME


class Farewell:
    """One message, from the command itself or from the thread that ends it, whichever is first."""

    def __init__(self, command: str) -> None:
        self.stopped = f"stopped by Ctrl-C. {RESUME}" if command == "sweep" else "stopped by Ctrl-C"
        self._once = threading.Lock()

    def say(self, message: str) -> None:
        if self._once.acquire(blocking=False):
            logging.getLogger("treealign").error("treealign: %s", message)

    def enforce(self) -> None:
        interrupts.exit_soon_after_ctrl_c(self._leave)

    def _leave(self) -> None:
        import psutil

        self.say(self.stopped)
        for child in psutil.Process().children():
            with contextlib.suppress(psutil.Error):
                if "resource_tracker import" not in " ".join(child.cmdline()):  # it tidies up after us
                    child.kill()
