"""Linear programs as arrays, and every call to a solver. Knows nothing about power."""

from ruc_core.lp.as_pulp import to_pulp
from ruc_core.lp.cbc import cbc_runs
from ruc_core.lp.first_order import Estimate, FirstOrderLp
from ruc_core.lp.linear import Linear
from ruc_core.lp.milp import solve_milp
from ruc_core.lp.narrow import NarrowLp
from ruc_core.lp.program import Block, Program
from ruc_core.lp.reduction import holding, reduce, unreduced
from ruc_core.lp.sifted import SiftedLp
from ruc_core.lp.solvers import Solver, installed_solvers
from ruc_core.lp.task import Effort, Found, SolverCrash
from ruc_core.lp.warm import Interrupted, Lp, LpPoint, LpSolution, Point, WarmLp
