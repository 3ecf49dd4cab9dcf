"""Telling the user of a guess or a change."""

import warnings


class Notice(UserWarning):
    """Something about the input that was handled, and that the user should know."""


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=2)


def excerpt(text: str) -> str:
    """Quoted, and short enough for a message."""
    return repr(text.strip()[:60])
