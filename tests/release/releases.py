"""The releases whose promises are kept, and what `record.py` recorded of each."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Release:
    """`stored` holds the files that its code wrote, and `expected` what it showed.

    Of the Python API and the command line, it records only what no earlier release had promised.
    """

    commit: str
    folder: Path
    cases: dict[str, tuple[str, ...]]  # each expected case, and the stored files that hold it

    def __str__(self):
        return self.commit

    @property
    def stored(self):
        return self.folder / "stored"

    def expected(self, name):
        return json.loads((self.folder / "expected" / f"{name}.json").read_text(encoding="utf-8"))

    def restore_home(self, home):
        """Its data folder. The index is told of the copies, as if none had moved."""
        shutil.copytree(self.stored / "home", home, dirs_exist_ok=True)
        with closing(sqlite3.connect(home / "runs" / "index.sqlite")) as index, index:
            for path in (home / "runs").glob("*.npz"):
                status = path.stat()
                stamp = f"{status.st_mtime_ns} {status.st_size} {status.st_ino}"
                index.execute("UPDATE runs SET stamp = ? WHERE id = ?", [stamp, path.stem])
        return home


_EVERY_FORM = ("case", "case.zip", "case.xlsx", "home/cases/everything.zip")
FIRST = Release("4e67b1e", HERE, {"case": _EVERY_FORM})
SECOND = Release(
    "e5497ca",
    HERE / "e5497ca",
    {
        "case": _EVERY_FORM,
        "scored": ("scored.zip",),
        "autumn": ("autumn.zip", "autumn.xlsx"),
        "spring": ("spring.zip",),
        "template": ("template.xlsx",),
    },
)
RELEASES = (FIRST, SECOND)


def each_recorded(name):
    """A (release, key) pair for each of the runs, or of the studies."""
    return [(release, key) for release in RELEASES for key in release.expected(name)]


def promised(name, releases=RELEASES):
    """What the releases recorded under this name, together."""
    together = {}
    for release in releases:
        together = _joined(together, release.expected(name))
    return together


def _joined(earlier, later):
    if isinstance(earlier, list):
        return earlier + later
    joined = dict(earlier)
    for key, value in later.items():
        joined[key] = _joined(earlier[key], value) if key in earlier else value
    return joined


def release_of(line):
    """The release that first recorded a command line. It runs on that release's files."""
    return next(each for each in RELEASES if line in each.expected("command_line")["lines"])
