"""What a solver that PuLP ran has proved.

PuLP's status is often a guess. `CPLEX_CMD` says "Infeasible" whenever no solution file is left,
and several interfaces say "Optimal" of any solution. So a proof needs the solver's own word, and an
interface that is not listed here proves nothing.
"""

import math
import re
from enum import Enum, auto

import pulp


class Proof(Enum):
    NONE = auto()
    OPTIMAL = auto()  # within the gap that it was given
    INFEASIBLE = auto()


# For these, PuLP translates the solver's own status, and never takes a limit or an error for more.
_TRUE_STATUS = (
    *("SCIP_PY", "GUROBI", "XPRESS_PY", "XPRESS", "MOSEK"),
    *("COPT", "COPT_DLL", "CUOPT", "SAS94", "SASCAS"),
)
_PULP_STATUSES = {pulp.LpStatusOptimal: Proof.OPTIMAL, pulp.LpStatusInfeasible: Proof.INFEASIBLE}
# For an LP and then a MILP. No model here is unbounded, so "or unbounded" is infeasible too.
_CPLEX_STATUSES = {
    **dict.fromkeys((1, 101, 102), Proof.OPTIMAL),
    **dict.fromkeys((3, 4, 103, 119), Proof.INFEASIBLE),
}
# These programs say it only in their log, at the start of a line.
LOG_LINES = {
    "CPLEX_CMD": {
        Proof.OPTIMAL: "MIP - Integer optimal",
        Proof.INFEASIBLE: "MIP - Integer infeasible",
    },
    "GUROBI_CMD": {
        Proof.OPTIMAL: "Optimal solution found",
        Proof.INFEASIBLE: "Model is infeasible",
    },
    "SCIP_CMD": {
        Proof.OPTIMAL: r"SCIP Status .*\[(optimal solution found|gap limit reached)\]",
        Proof.INFEASIBLE: r"SCIP Status .*\[infeasible\]",
    },
    "GLPK_CMD": {
        Proof.OPTIMAL: "INTEGER OPTIMAL SOLUTION FOUND",
        Proof.INFEASIBLE: "(PROBLEM|LP) HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION",
    },
}
_GUROBI_IN_TROUBLE = (12, 13)  # NUMERIC and SUBOPTIMAL
_INFINITE = 1e19


def proof_of(interface: str, problem: pulp.LpProblem, log: str) -> Proof:
    """`problem` has just been solved through PuLP's `interface`, which printed `log`."""
    if interface in _TRUE_STATUS:
        if problem.sol_status == pulp.LpSolutionIntegerFeasible:  # "Optimal" at a limit
            return Proof.NONE
        return _PULP_STATUSES.get(problem.status, Proof.NONE)
    if interface == "CPLEX_PY":
        return _CPLEX_STATUSES.get(problem.cplex_status, Proof.NONE)
    for proof, line in LOG_LINES.get(interface, {}).items():
        if re.search(f"^{line}", log, re.MULTILINE):
            return proof
    return Proof.NONE


def stated_bound(interface: str, problem: pulp.LpProblem) -> float:
    """PuLP reports no bound, but two interfaces keep the solver's own model."""
    model, bound = problem.solverModel, -math.inf
    if interface == "SCIP_PY":
        bound = float(model.getDualbound())
    elif interface == "GUROBI" and model.IsMIP and model.Status not in _GUROBI_IN_TROUBLE:
        bound = float(model.ObjBound)
    return bound if abs(bound) < _INFINITE else -math.inf
