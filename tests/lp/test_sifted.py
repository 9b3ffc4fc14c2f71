"""The sifted relaxation against SciPy's answer to the whole of it."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from ruc_core.lp import Program, SiftedLp, elastic_core, sifted

SEEDS = range(10)
HOURS, UNITS = 3, 30


@pytest.fixture(autouse=True)
def exact(monkeypatch):
    monkeypatch.setattr(elastic_core, "LONG_ROW", 10)
    monkeypatch.setattr(sifted, "_PRECISION", 1e-9)
    monkeypatch.setattr(sifted, "_DEAREST", 10.0)


class Drawn:
    """Units with a ramp limit meet a demand. An unbounded column carries the fuel's cost."""

    def __init__(self, seed):
        rng, self.program = np.random.default_rng(seed), Program()
        program, shape = self.program, (HOURS, UNITS)
        self.size = rng.uniform(10, 50, UNITS)
        on, self.mw = program.variables("on", shape, high=1), program.variables("mw", shape)
        fuel = program.variables("fuel", HOURS, low=-np.inf)
        program.at_most("capacity", self.mw, on * self.size)
        program.at_most("ramp", self.mw[1:] - self.mw[:-1], self.size / 3)
        program.at_least("demand", self.mw.sum(axis=1), rng.uniform(100, 500, HOURS))
        program.at_most("fuel", (self.mw * rng.uniform(1, 9, UNITS)).sum(axis=1), fuel)
        program.minimise(fuel.sum() + (on * rng.uniform(5, 90, UNITS)).sum() + 7)
        self.on, self.rng = on.column[..., 0], rng

    def lp(self, held, known=1e6):
        held = np.full(self.on.shape, float(held))
        return SiftedLp(self.program, self.on, held, held, known, lambda: False)

    def optimum(self):
        program = self.program
        matrix, limits = program.matrix().toarray(), np.append(program.row_high, -program.row_low)
        finite = np.isfinite(limits)
        rows, bounds = np.vstack([matrix, -matrix])[finite], np.c_[program.low, program.high]
        return linprog(program.cost, rows, limits[finite], bounds=bounds).fun + program.offset

    def assert_solved(self, found):
        program, activity = self.program, self.program.matrix() @ found.values
        assert found.objective == approx(self.optimum())
        assert found.bound <= self.optimum() + 1e-6
        assert program.cost @ found.values + program.offset == approx(found.objective)
        assert (program.row_low - 1e-6 <= activity).all()
        assert (activity <= program.row_high + 1e-6).all()


@pytest.mark.parametrize("held", [0, 1])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_is_proven_however_wrongly_the_choices_are_held(seed, held):
    drawn = Drawn(seed)
    found = drawn.lp(held).solve()
    drawn.assert_solved(found)
    assert found.bound == approx(drawn.optimum())


@pytest.mark.parametrize("seed", SEEDS)
def test_it_follows_new_bounds_and_new_rows_and_can_go_back(seed):
    drawn = Drawn(seed)
    program, lp = drawn.program, drawn.lp(1)
    root = found = lp.solve()
    with program.trial():
        for _ in range(4):
            free = drawn.on[program.low[drawn.on] < program.high[drawn.on]]
            program.high[drawn.rng.choice(free[found.values[free] > 0.5])] = 0
            program.low[drawn.rng.choice(free[found.values[free] < 0.5])] = 1
            drawn.assert_solved(found := lp.solve(found))
    drawn.assert_solved(lp.solve(root))
    program.at_least("local", drawn.mw[:, :15].sum(axis=1), 0.8 * drawn.size[:15].sum())
    drawn.assert_solved(lp.solve(root))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_solution_is_said_only_of_what_is_above_the_ceiling_or_the_known_one(seed):
    drawn = Drawn(seed)
    lp = drawn.lp(0)
    root = lp.solve()
    drawn.program.high[drawn.on[root.values[drawn.on] > 0.9][:5]] = 0
    assert drawn.optimum() > root.objective + 1
    assert lp.solve(root, drawn.optimum() - 0.1) is None
    drawn.assert_solved(lp.solve(root, drawn.optimum() + 0.1))
    assert drawn.lp(0, known=drawn.optimum() - 0.1).solve() is None
    drawn.program.high[drawn.on] = 0
    assert lp.solve(root) is None


def test_the_core_alone_sets_nothing_free_and_proves_nothing():
    drawn = Drawn(0)
    lp = drawn.lp(1)
    with lp.core_alone():
        found = lp.solve()
    assert (found.values[drawn.on] == 1).all() and found.bound == -np.inf
    drawn.assert_solved(lp.solve())
