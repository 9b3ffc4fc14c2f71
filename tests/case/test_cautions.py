import numpy as np
import pytest

import ruc_core
from ruc_core import InputError
from ruc_core.case import Bus, Case, Series, Settings, Unit, cautions, check_case
from ruc_core.methods import CONVENTIONAL
from ruc_core.planning import Options, Problem
from ruc_core.solver import solve_problem

OFF, ON = {"initial_h": -5}, {"initial_h": 5, "initial_mw": 60}
PUMP = {"min_mw": -50, "max_mw": -40}


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (OFF | {"startup_mw": 49}, "never start"),
        (OFF | {"startup_mw": 50}, ""),
        (OFF | {"energy_max_mwh": 49}, "never start"),
        (OFF | {"energy_max_mwh": 100, "min_up_h": 3}, "start only late"),
        (OFF | {"energy_max_mwh": 150, "min_up_h": 3}, ""),
        (OFF | PUMP | {"ramp_down_mw_per_h": 39}, "never start"),
        (OFF | PUMP | {"ramp_down_mw_per_h": 40}, ""),
        (ON | {"shutdown_mw": 49}, "never stop"),
        (ON | {"shutdown_mw": 50}, ""),
        (ON | {"ramp_down_mw_per_h": 0}, "never stop"),
        (ON | PUMP | {"initial_mw": -45, "ramp_up_mw_per_h": 39}, "never stop"),
        (ON | PUMP | {"initial_mw": -45, "ramp_up_mw_per_h": 40}, ""),
    ],
)
def test_a_unit_is_called_stuck_exactly_where_the_solver_cannot_switch_it(values, said):
    unit = Unit("Coal", "A", **{"min_mw": 50, "max_mw": 100} | values)
    series = Series(np.zeros((3, 0)), np.zeros((3, 0)), {"A": np.full(3, 60.0)})
    units = (unit, Unit("Gas", "A", 0, 200, 90))
    case = check_case(Case(Settings(), (Bus("A"),), (), units, series))
    assert [said in caution for caution in cautions(case)] == [True] * bool(said)
    switched = np.column_stack([[1, 0, 0] if unit.initial_h > 0 else [1, 1, 1], [1, 1, 1]])
    if said:
        with pytest.raises(InputError, match="own rules"):
            solve_problem(Problem.pose(case, Options()), CONVENTIONAL, fixed_on=switched > 0)
        with pytest.raises(InputError, match=r"In hour \d, Coal"):
            ruc_core.solve(case, "conventional", commitment=switched, solver="highs")
        assert ruc_core.solve(case, "conventional", solver="highs").notes == (*cautions(case),)
    else:
        assert not ruc_core.solve(case, "conventional", commitment=switched, solver="highs").notes
