"""The sweep and cluster files that come with the package."""

import os
from pathlib import Path

from .errors import InputError


def folder() -> Path:
    """In the checkout, for an editable install; else inside the package."""
    package = Path(__file__).parent
    return package.parents[1] / "sweeps" if package.parent.name == "workflow" else package / "shipped"


def locate(given: str | os.PathLike[str], within: str = "") -> Path:
    """A file of that name comes before a shipped one."""
    shipped = folder() / within
    for path in (Path(given), shipped / f"{os.fspath(given)}.toml"):
        if path.is_file():
            return path
    found = (path.relative_to(shipped).with_suffix("") for path in shipped.rglob("*.toml"))
    names = ", ".join(sorted(it.as_posix() for it in found if it.parts[0] != "clusters"))
    raise InputError(f"there is no file {given}; give the path of a TOML file, or a shipped name: {names}")
