"""Which code this process runs. Two checkouts of one version can compute different things."""

import hashlib
import importlib.metadata
from pathlib import Path

import treealign_kernels


def _source_digest() -> str:
    """The same for a checkout and its wheel, whatever their line endings, and whatever editors leave."""
    digest = hashlib.sha256()
    for package in (Path(__file__).parent, Path(treealign_kernels.__file__).parent):
        for parts in sorted(path.relative_to(package).parts for path in package.rglob("*.py")):
            if all(part.removesuffix(".py").isidentifier() for part in parts):
                source = package.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n")
                digest.update("/".join(parts).encode() + source)
    return digest.hexdigest()[:12]


# Taken at import, since the files can change under a worker that has already loaded them.
CODE = _source_digest()
FINGERPRINT = f"{importlib.metadata.version('treealign')} (code {CODE})"
