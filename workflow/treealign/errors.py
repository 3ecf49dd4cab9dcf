"""The errors that users see. Each message names the cause and the cure."""

import contextlib
from collections.abc import Iterator

RESUME = "Finished work is saved; run the same command again to resume"


class InputError(ValueError):
    """The request is wrong, or too large for the machine. Nothing was changed."""


class WorkError(RuntimeError):
    """The work failed or was stopped. Whatever had finished is kept."""


@contextlib.contextmanager
def blaming(where: str = "") -> Iterator[None]:
    """Turn a model's complaint into an InputError, and say where the fault is."""
    from treealign_kernels.models.model import ModelError

    try:
        yield
    except (ModelError, InputError, OverflowError) as error:
        raise InputError(f"{where} {error}".strip()) from None
