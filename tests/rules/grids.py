"""Small grids with rules of their own."""

from dataclasses import replace

from ruc_core.case import Constraint, Line, ReserveProduct, Term, Unit
from ruc_core.methods import METHODS
from ruc_core.solver import solve_problem
from tests.evaluate.grids import make_case, pose

TRIP = ReserveProduct("Trip", largest_pct=100, minutes=10, deliverable=True)


def lost_unit(*reserves):
    def unit(name, bus, least, most, no_load, price, ramp):
        ramps = {"ramp_up_mw_per_h": ramp, "ramp_down_mw_per_h": ramp}
        return Unit(name, bus, least, most, price, no_load_cost=no_load, **ramps)

    units = [
        unit("Steam", "Port", 20, 100, 100, 20, 120),
        unit("Port diesel", "Port", 10, 80, 200, 50, 480),
        unit("Town diesel", "Town", 10, 60, 300, 60, 360),
        unit("Town turbine", "Town", 10, 60, 700, 70, 360),
    ]
    lines = [Line("Cable", "Port", "Town", 0.1, 70)]
    return make_case(units, {"Town": [120]}, wind={"Town": [20]}, lines=lines, reserves=reserves)


def with_constraint(case, name, terms, **bounds):
    """Each term is an element, a quantity and maybe a weight."""
    return replace(
        case,
        constraints=(*case.constraints, Constraint(name, **bounds)),
        constraint_terms=(*case.constraint_terms, *(Term(name, *term) for term in terms)),
    )


def solved(case, method="conventional", **options):
    return solve_problem(pose(case, **{"solver": "highs"} | options), METHODS[method])


def gave_way(result):
    return [(str(v.kind), v.hour, v.element, round(v.mw, 3)) for v in result.violations]
