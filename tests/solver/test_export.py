import highspy
import pytest
from pytest import approx

from ruc_core.errors import InputError
from ruc_core.io.load import load_case
from ruc_core.methods import METHODS
from ruc_core.methods.paper.method import PAPER
from ruc_core.solver.export import write_model
from ruc_core.solver.route import solve_problem
from tests.brute_force.random_grids import as_problem, random_grid
from tests.evaluate.grids import pose


def optimum_of(path):
    """None if the file's model is infeasible."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("name", "objective"), [("two-corridors", 2800), ("opposed-farms", 4180), ("wind-swing", 5000)]
)
def test_the_whole_paper_model_has_the_known_optimum(tmp_path, name, objective, suffix):
    path = tmp_path / f"model{suffix}"
    write_model(pose(load_case(name)), PAPER, path, whole=True)
    assert optimum_of(path) == approx(objective)


@pytest.mark.parametrize("seed", range(10))
def test_the_whole_paper_model_agrees_with_the_cuts(tmp_path, seed):
    problem = as_problem(random_grid(seed))
    write_model(problem, PAPER, tmp_path / "model.mps", whole=True)
    plan = solve_problem(problem, PAPER)
    expected = None if plan.violations else approx(plan.objective)
    assert optimum_of(tmp_path / "model.mps") == expected


@pytest.mark.parametrize("method", METHODS.values(), ids=str)
def test_a_final_model_has_its_plans_optimum_and_named_constraints(tmp_path, method):
    plan = write_model(pose(load_case("two-corridors")), method, tmp_path / "model.lp")
    assert optimum_of(tmp_path / "model.lp") == approx(plan.objective)
    assert "range_high_West_coal_t1:" in (tmp_path / "model.lp").read_text()


def test_a_case_too_large_to_write_out_whole_is_refused(tmp_path):
    with pytest.raises(InputError, match="coefficients"):
        write_model(pose(load_case("rts-gmlc")), PAPER, tmp_path / "m.lp", whole=True)
