"""DataFrames. `pd` imports pandas on first use, since a solve does not need it and it is slow."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
else:

    class _Pandas:
        def __getattr__(self, name: str) -> Any:
            return getattr(importlib.import_module("pandas"), name)

    pd = _Pandas()


def by_hour(
    values: Any, ids: Sequence[str], noun: str | None = None, step: str = "hour"
) -> pd.DataFrame:
    hours = pd.RangeIndex(1, len(values) + 1, name=step)
    return pd.DataFrame(values, hours, pd.Index(ids, name=noun), copy=True)
