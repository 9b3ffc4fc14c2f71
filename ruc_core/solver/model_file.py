"""Write a model as an LP or MPS file, with its names."""

from pathlib import Path

from ruc_core.files import draft_of
from ruc_core.formulation import Model
from ruc_core.lp import to_pulp, unreduced
from ruc_core.solver.names import Names


def write_file(model: Model, path: Path) -> None:
    """The suffix chooses the format. The legend of the names comes first, as comments."""
    program, names = model.program, Names(model)
    program.minimise(model.cost)
    problem, _ = to_pulp(unreduced(program), names.columns, names.rows)
    if program.offset:  # PuLP writes no constant
        problem.objective.addterm(problem.add_variable("constant", 1, 1), program.offset)
    is_lp = path.suffix.lower() == ".lp"
    write, comment = (problem.writeLP, "\\") if is_lp else (problem.writeMPS, "*")
    legend = "".join(f"{comment} {line}\n" for line in names.legend())
    with draft_of(path) as draft:
        write(str(draft))
        draft.write_text(legend + draft.read_text("ascii"), "ascii")
