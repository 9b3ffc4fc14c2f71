"""A method's model as an LP or MPS file, for any solver to read."""

from collections import Counter
from pathlib import Path

import numpy as np

from ruc_core.errors import InputError
from ruc_core.files import draft_of
from ruc_core.formulation import Fleet
from ruc_core.lp import Program, to_pulp, unreduced
from ruc_core.methods import METHODS, Method
from ruc_core.planning import UNWATCHED, Plan, Problem, Watcher
from ruc_core.solver.route import route_for


def write_model(
    problem: Problem,
    method: Method,
    path: str | Path,
    whole: bool = False,
    watcher: Watcher = UNWATCHED,
) -> Plan | None:
    """Solve, and write the final model with every cut and vertex that the search added.

    With `whole`, write the method's single-level MILP in full instead, and solve nothing.
    """
    path = Path(path)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model's file name must end in .lp or .mps")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if whole and method.whole_model is None:
        able = " or ".join(name for name, each in METHODS.items() if each.whole_model)
        raise InputError(f"only the {able} method can be written out whole, not {method}")
    plan = None
    if whole and method.whole_model:
        model = method.whole_model(problem, Fleet(problem, merge_twins=False), elastic=False)
        program, cost = model.program, model.cost
    else:
        route = route_for(problem, method, watcher)
        plan = route.solve()
        program, cost = route.model.program, route.model.cost
    program.minimise(cost)
    _write(program, path)
    return plan


def _write(program: Program, path: Path) -> None:
    problem, _ = to_pulp(
        unreduced(program), _names(program.column_blocks), _names(program.row_blocks)
    )
    if program.offset:  # PuLP writes no constant
        problem.objective.addterm(problem.add_variable("constant", 1, 1), program.offset)
    with draft_of(path) as draft:
        (problem.writeLP if path.suffix.lower() == ".lp" else problem.writeMPS)(str(draft))


def _names(blocks: list[tuple[str, int]]) -> list[str]:
    """Each block's name, numbered on from the last block of that name."""
    used: Counter[str] = Counter()
    names = []
    for name, count in blocks:
        names += [f"{name}_{number}" for number in used[name] + np.arange(count)]
        used[name] += count
    return names
