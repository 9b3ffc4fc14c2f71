"""The dashboard, the reports and the `ruc` command. Only the names in `ruc_ui.plot` are public."""

import importlib
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """`plot` is imported on first use, so that `ruc --help` does not wait for Plotly."""
    if name != "plot":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(f"{__name__}.plot")
