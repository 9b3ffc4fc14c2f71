"""The backtests of docs/results/backtest.md, as `benchmarks.backtest_study` last stored them."""

import functools
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from ruc_core.runtime import read_versioned, write_versioned
from ruc_core.studies import Backtest

STUDY_FILE = Path(__file__).with_name("published_backtest.json")


@dataclass(frozen=True)
class Published:
    """One world of the study. `case` is the catalogue's name, and `produced` a date."""

    title: str
    case: str
    command: str
    produced: str
    result: Backtest


def read_published(path: Path) -> dict[str, Published]:
    """By the world's name. Empty if nothing is stored."""
    worlds = (read_versioned(path) or {}).get("worlds", {})
    return {
        name: Published(**each | {"result": Backtest(**each["result"])})
        for name, each in worlds.items()
    }


_read_once = functools.cache(read_published)


def published() -> dict[str, Published]:
    return _read_once(STUDY_FILE)


def publish(path: Path, name: str, world: Published) -> None:
    """Store one world beside the others, without what only the machine that solved it can use."""
    world = replace(world, result=replace(world.result, hours=None))
    worlds = {other: asdict(each) for other, each in (read_published(path) | {name: world}).items()}
    worlds[name]["result"]["rows"] = [
        {
            column: round(cell, 4) if isinstance(cell, float) else cell
            for column, cell in row.items()
        }
        | {"record": ""}
        for row in sorted(world.result.rows, key=lambda row: (row["date"], row["policy"]))
    ]
    write_versioned(path, {"worlds": dict(sorted(worlds.items()))})
