"""Rounding, on programs small enough to work out by hand."""

import math

import numpy as np
from pytest import approx

from ruc_core.lp import Program, WarmLp
from ruc_core.solver.dive import Counts, Dive


def dived(program, on, size_mw, ceiling=math.inf):
    lp, counts = WarmLp(program), Counts(on.column[..., 0], np.array(size_mw, dtype=float))
    found = Dive(lp, counts, ceiling, dear=1.0).run(lp.solve())
    return found and (found.objective, on.value(found.values).round(6).tolist())


def test_a_spell_is_the_hours_with_the_same_fraction_and_the_weightiest_comes_first():
    counts = Counts(np.arange(6).reshape(3, 2), np.array([10.0, 300.0]))
    solution = np.array([[0.5, 0.3], [0.5, 0.3], [0.5, 1.0]]).ravel()
    spells = [(each.columns.tolist(), each.value) for each in counts.spells(solution, 1e-6)]
    assert spells == [([1, 3], 0.3), ([0, 2, 4], 0.5)]
    assert counts.fractional_mwh(solution, 1e-6) == approx(2 * 90 + 3 * 5)


def one_large_or_one_small():
    """50 MW from 100 at a cost of 100, or from 50 at a cost of 70. Half the first costs 50."""
    program = Program()
    on = program.variables("on", (1, 2), high=1)
    program.at_least("load", (on * np.array([100, 50])).sum(), 50)
    program.minimise((on * np.array([100, 70])).sum())
    return program, on


def test_a_dear_rounding_is_tried_the_other_way():
    assert dived(*one_large_or_one_small(), [100, 50]) == (approx(70), [[0, 1]])


def test_a_dive_gives_up_above_its_ceiling():
    assert dived(*one_large_or_one_small(), [100, 50], ceiling=69) is None


def test_a_dive_goes_back_when_a_small_unit_has_taken_a_large_ones_room():
    """Minimum outputs of 10 and 3 MW must fit under 12. The units save 100 and 6.

    The relaxation has the large one and 2/3 of the small. Doing without that part costs 10 more, so
    the small one is rounded up, and then the large one fits only by 0.9. Kept off, that gives −6.
    """
    program = Program()
    on, instead = program.variables("on", (1, 2), high=1), program.variables("instead", 1)
    program.at_most("footroom", (on * np.array([10, 3])).sum(), 12)
    program.at_least("local", on[0, 1] + instead[0], 2 / 3)
    program.minimise((on * np.array([-100, -6])).sum() + instead.sum() * 15)
    assert dived(program, on, [10, 3]) == (approx(-90), [[1, 0]])
