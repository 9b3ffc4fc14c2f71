"""Names the code that works out a result, so that no other code takes the result for its own."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_SOLVER_LIBRARIES = ("highspy", "numpy", "pulp", "scipy")


def _source_digest(package: Path) -> str:
    """The same wherever the package is installed, and whichever line ends it was given."""
    files = {path.relative_to(package).as_posix(): path for path in package.rglob("[!.]*.py")}
    digest = hashlib.sha256()
    for name, path in sorted(files.items()):
        digest.update(b"%b\0%b\0" % (name.encode(), path.read_bytes().replace(b"\r\n", b"\n")))
    return digest.hexdigest()[:16]


# Read on import: later, the files may no longer be the code that is running.
_SOURCE = _source_digest(Path(__file__).parent)


@cache
def code_fingerprint() -> str:
    """A hash of ruc_core's source, and the versions of the libraries that it solves with."""
    return ", ".join([f"ruc_core {_SOURCE}", *(f"{n} {version(n)}" for n in _SOLVER_LIBRARIES)])
