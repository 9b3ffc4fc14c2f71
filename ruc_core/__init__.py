"""Robust unit commitment. The names in `__all__` are the public API; the rest is private.

import ruc_core

plan = ruc_core.solve("six-bus", "certified", uncertainty=30)
print(plan.schedule())
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ruc_core._api import (
        audit,
        backtest,
        compare,
        export_model,
        import_case,
        save_case,
        simulate,
        solve,
        sweep,
    )
    from ruc_core._case.case import Case
    from ruc_core._case.load import bundled_cases, load_case
    from ruc_core._errors import InputError, NoPlanError, RucError, SolverError
    from ruc_core._progress import Progress, Watcher
    from ruc_core._results import AuditResult, Simulation, Solution
    from ruc_core._study.backtest_result import Backtest
    from ruc_core._study.comparison import Comparison
    from ruc_core._study.sweep_result import Sweep

__version__ = "0.1.0"
__all__ = [
    "AuditResult",
    "Backtest",
    "Case",
    "Comparison",
    "InputError",
    "NoPlanError",
    "Progress",
    "RucError",
    "Simulation",
    "Solution",
    "SolverError",
    "Sweep",
    "Watcher",
    "audit",
    "backtest",
    "bundled_cases",
    "compare",
    "export_model",
    "import_case",
    "load_case",
    "save_case",
    "simulate",
    "solve",
    "sweep",
]

# Each name is imported on first use, so that `ruc --help` does not wait for the solvers or pandas.
_HOMES = {
    "_case.case": ("Case",),
    "_case.load": ("bundled_cases", "load_case"),
    "_errors": ("InputError", "NoPlanError", "RucError", "SolverError"),
    "_progress": ("Progress", "Watcher"),
    "_results": ("AuditResult", "Simulation", "Solution"),
    "_study.backtest_result": ("Backtest",),
    "_study.comparison": ("Comparison",),
    "_study.sweep_result": ("Sweep",),
}

if not TYPE_CHECKING:  # a type checker should still catch a misspelt name

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = next((module for module, names in _HOMES.items() if name in names), "_api")
        return getattr(importlib.import_module(f"{__name__}.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
