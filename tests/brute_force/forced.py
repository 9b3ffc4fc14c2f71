"""The search for large fleets, forced onto grids that the oracle can solve."""

from ruc_core.formulation import fleet
from ruc_core.solver import large


def as_a_large_fleet(patch):
    """Fewer first-order steps make the bound rougher, and the test quicker."""
    patch.setattr(fleet, "LARGE_FLEET", 0)
    for steps in ("_LOOK_STEPS", "_DIVE_STEPS", "_LEAF_STEPS"):
        patch.setattr(large, steps, 50)
