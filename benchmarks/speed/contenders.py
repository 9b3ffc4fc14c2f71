"""Who runs on what, and with which settings."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pulp

from benchmarks.grids import DATE, congested_grids, many_farms, matpower_day, pglib_day, tied_grids
from benchmarks.speed.measure import Run
from benchmarks.speed.peer_data import write_peer_day
from ruc_core import load_case, save_case
from ruc_core.case import Case
from ruc_core.planning import Options, Problem

GAP = 1.0
# No wind reserve, so that `conventional` solves the problem that the peers solve.
SETTINGS = {"uncertainty": 30, "reserve": 3, "wind_reserve": 0, "solver": "cbc", "gap": GAP}

# Ours on each day: the method, and what differs from SETTINGS.
OURS: dict[str, tuple[str, dict[str, Any]]] = {
    "certified": ("certified", {}),
    "conventional": ("conventional", {}),
    "certified-n-1": ("certified", {"n_1": True}),
    "conventional-n-1": ("conventional", {"n_1": True}),
    "two-stage": ("two-stage", {}),
    "two-stage-n-1": ("two-stage", {"n_1": True}),
    "certified-highs": ("certified", {"solver": "highs"}),
    "certified-whole": ("certified", {"route": "whole"}),
    "conventional-whole": ("conventional", {"route": "whole"}),
}
# The peers on each day: the script, and its arguments.
PEERS: dict[str, tuple[str, list[str]]] = {
    "egret-highs": ("run_egret", []),
    "egret-cbc": ("run_egret", ["--cbc", str(pulp.PULP_CBC_CMD.pulp_cbc_path)]),
    "pypsa-highs": ("run_pypsa", []),
    "egret-highs-lazy": ("run_egret", ["--network", "lazy"]),
    "egret-highs-own-data": ("run_egret", ["--own-data"]),
}
_NORTHWEST = {"reserve": 20, "gap": 0.1}
_BOTH = ("certified", "conventional")
_GRIDS = {f"tied-{count}": f"tied {count}" for count in (1, 2, 4, 7, 10)}
_MATPOWER = {name: f"matpower {name}" for name in ("case_ACTIVSg2000", "case2383wp", "case3012wp")}
_AWKWARD = {"congested": "congested 3", "30-farms": "farms 30"}
# NREL-118 is read from a folder that the user names. The search was tuned on other days.
NREL = "nrel-118"
_NREL_DAYS = ("2024-02-22", "2024-04-22", "2024-05-22")
_LEARNED = {"reserve": 3, "coverage": 98}
_EVERY_SOURCE = {**_LEARNED, "sources": "wind,solar,load"}
_ON_NREL: dict[str, tuple[str, dict[str, Any]]] = {
    "conventional": ("conventional", {"reserve": 3}),
    "certified": ("certified", {"reserve": 3, "uncertainty": 30}),
    "hedged": ("hedged", _LEARNED),
    "all-certified": ("certified", _EVERY_SOURCE),
    "all-hedged": ("hedged", _EVERY_SOURCE),
}
# Run once each: the case, the method or peer, and the options. "day" is the unit of the others.
SINGLES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "day": ("rts-gmlc", "certified", {"date": str(DATE)}),
    "default-comparison": ("rts-gmlc", "compare", {}),
    **{
        f"northwest-{method}-{level}": ("northwest", method, {**_NORTHWEST, "uncertainty": level})
        for method, levels in (("paper", range(10, 36, 5)), ("certified", (10, 35)))
        for level in levels
    },
    **{
        f"{name}-{method}": (case, method, SETTINGS)
        for name, case in (_GRIDS | _MATPOWER | _AWKWARD).items()
        for method in _BOTH
    },
    **{
        f"{name}-egret": (case, "egret-highs", SETTINGS)
        for name, case in (_GRIDS | _MATPOWER).items()
    },
    **{
        f"nrel-{name}-{day[5:]}": (NREL, method, {**options, "date": day})
        for day in _NREL_DAYS
        for name, (method, options) in _ON_NREL.items()
    },
    "ferc": ("pglib ferc/2015-01-01_lw", "conventional", {"gap": GAP}),
}
GROUPS = {
    "ours": list(_BOTH),
    "peers": ["egret-highs", "egret-cbc", "pypsa-highs"],
    "n-1": [f"{method}-n-1" for method in _BOTH],
    "whole": [*_BOTH, *(f"{method}-whole" for method in _BOTH)],
    "adaptive": ["certified", "two-stage", "certified-n-1", "two-stage-n-1"],
    "northwest": ["day", *(name for name in SINGLES if name.startswith("northwest"))],
    "nrel": ["day", *(name for name in SINGLES if name.startswith("nrel") and "all" not in name)],
    "nrel-all": ["day", *(name for name in SINGLES if name.startswith("nrel-all"))],
    "scale": ["day", *(f"{name}-{method}" for name in _GRIDS for method in _BOTH)],
    "large": ["day", *(f"{name}-{way}" for name in _MATPOWER | _AWKWARD for way in _BOTH), "ferc"],
    "large-peers": [name for name in SINGLES if name.endswith("-egret")],
}
# Each contender's time is also given as a ratio to these.
YARDSTICKS = {
    "certified": ["egret-highs", "egret-highs-own-data", "certified-whole"],
    "conventional": [
        *("egret-highs", "egret-highs-own-data", "egret-cbc", "pypsa-highs", "conventional-whole")
    ],
    "certified-n-1": ["certified"],
    "conventional-n-1": ["conventional"],
    "two-stage": ["certified"],
    "two-stage-n-1": ["certified-n-1"],
    **{name: ["day"] for name in SINGLES if name != "day"},
    **{f"{name}-{way}": ["day", f"{name}-egret"] for name in _MATPOWER for way in _BOTH},
    **{
        f"{name}-{method}": ["day", f"{name}-egret", *[f"tied-1-{method}"] * (name != "tied-1")]
        for name in _GRIDS
        for method in _BOTH
    },
}
_BUILDERS: dict[str, Callable[[str], Case]] = {
    "tied": lambda count: tied_grids(int(count)),
    "congested": lambda count: congested_grids(int(count)),
    "farms": lambda count: many_farms(int(count)),
    "matpower": matpower_day,
    "pglib": pglib_day,
}


@dataclass(frozen=True)
class Bench:
    """Makes each run's command, writing the files it reads to `folder` before any clock starts."""

    folder: Path
    peer_python: str
    time_limit_s: float
    nrel: Path | None = None

    def on_day(self, name: str, day: str) -> Run:
        if name in OURS:
            method, changes = OURS[name]
            return self._ours(name, day, "rts-gmlc", method, {**SETTINGS, **changes, "date": day})
        return self._peer(name, day, "rts-gmlc", name, {**SETTINGS, "date": day})

    def single(self, name: str) -> Run:
        case, method, options = SINGLES[name]
        kind, _, which = case.partition(" ")
        if case == NREL:
            case = str(self.nrel)
        elif which:
            path = self.folder / f"{kind}-{Path(which).name}.zip"
            if not path.exists():
                save_case(_BUILDERS[kind](which), path)
            case = str(path)
        return (self._peer if method in PEERS else self._ours)(name, "", case, method, options)

    def _peer(self, name: str, day: str, case: str, peer: str, options: dict[str, Any]) -> Run:
        path = self.folder / f"{day or name}.json"
        if not path.exists():
            write_peer_day(Problem.pose(load_case(case), Options.parse(**options)), path)
        script, arguments = PEERS[peer]
        limits = ["--gap", str(GAP), "--time-limit", str(self.time_limit_s)]
        command = [self.peer_python, "-m", f"benchmarks.speed.{script}", str(path)]
        return Run(name, day, [*command, *limits, *arguments], GAP)

    def _ours(self, name: str, day: str, case: str, method: str, options: dict[str, Any]) -> Run:
        limited = json.dumps({**options, "time_limit": self.time_limit_s})
        command = [sys.executable, "-m", "benchmarks.speed.run_ours", case, method, limited]
        return Run(name, day, command, options.get("gap", GAP), alone=method == "compare")
