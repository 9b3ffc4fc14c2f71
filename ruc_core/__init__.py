"""Robust unit commitment. The names in `__all__` are the public API; the rest is private.

import ruc_core

plan = ruc_core.solve("six-bus", "certified", uncertainty=30)
print(plan.schedule())
"""

import importlib
from typing import TYPE_CHECKING, Any

from ruc_core.version import __version__ as __version__

if TYPE_CHECKING:
    from ruc_core.api import (
        audit,
        backtest,
        compare,
        compare_methods,
        export_model,
        import_case,
        save_case,
        scenarios,
        score,
        simulate,
        solve,
        sweep,
    )
    from ruc_core.case import Case
    from ruc_core.errors import InputError, NoPlanError, RucError, SolverError
    from ruc_core.evaluate import AuditResult, Simulation
    from ruc_core.io import bundled_cases, load_case
    from ruc_core.planning import Progress, Solution, Watcher
    from ruc_core.studies import Backtest, Comparison, Lineup, Scores, Sweep

__all__ = [
    "AuditResult",
    "Backtest",
    "Case",
    "Comparison",
    "InputError",
    "Lineup",
    "NoPlanError",
    "Progress",
    "RucError",
    "Scores",
    "Simulation",
    "Solution",
    "SolverError",
    "Sweep",
    "Watcher",
    "audit",
    "backtest",
    "bundled_cases",
    "compare",
    "compare_methods",
    "export_model",
    "import_case",
    "load_case",
    "save_case",
    "scenarios",
    "score",
    "simulate",
    "solve",
    "sweep",
]

# Each name is imported on first use, so that `ruc --help` does not wait for the solvers or pandas.
_HOMES = {
    "case": ("Case",),
    "errors": ("InputError", "NoPlanError", "RucError", "SolverError"),
    "evaluate": ("AuditResult", "Simulation"),
    "io": ("bundled_cases", "load_case"),
    "planning": ("Progress", "Solution", "Watcher"),
    "studies": ("Backtest", "Comparison", "Lineup", "Scores", "Sweep"),
}

if not TYPE_CHECKING:  # a type checker should still catch a misspelt name

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = next((module for module, names in _HOMES.items() if name in names), "api")
        return getattr(importlib.import_module(f"{__name__}.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
