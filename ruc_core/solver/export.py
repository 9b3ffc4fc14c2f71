"""A method's model as an LP or MPS file, for any solver to read."""

from pathlib import Path

from ruc_core.errors import InputError
from ruc_core.formulation import Fleet
from ruc_core.methods import METHODS, Method
from ruc_core.planning import UNWATCHED, Plan, Problem, Watcher
from ruc_core.solver.model_file import write_file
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
    else:
        route = route_for(problem, method, watcher)
        plan = route.solve()
        model = route.model
    write_file(model, path)
    return plan
