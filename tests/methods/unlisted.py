"""Ways to treat a small set as if it had too many vertices to list."""

from contextlib import contextmanager

import pytest

from ruc_core.methods.certified import proof
from ruc_core.uncertainty import geometry


@contextmanager
def by_search():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(geometry, "MAX_LISTED_FARMS", -1)
        patch.setattr(geometry, "MAX_BUDGET_VERTICES", -1)
        yield patch


@contextmanager
def by_rule():
    with by_search() as patch:
        patch.setattr(proof, "can_search", lambda problem: False)
        yield patch
