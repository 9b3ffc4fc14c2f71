from dataclasses import replace

import numpy as np

from ruc_core.case.case import Case
from ruc_core.case.elements import Bus, Store, Unit
from ruc_core.case.rules import Offer, ReserveProduct
from ruc_core.case.series import Series
from ruc_core.case.settings import Settings
from ruc_core.io import TableEdit, edit_tables, load_case
from ruc_core.planning.options import Options
from ruc_core.planning.problem import Problem
from ruc_core.studies.compare.run import compare_problem
from ruc_ui.web.runs.difference import _settings, saving
from tests.io.native.ruled import ruled_folder

# Base runs out at 100 MW. A 10 MWh store moves 10 MWh from 50 $/MWh to 10 $/MWh, saving 400 $.
PEAKY = Case(
    Settings(),
    (Bus("a"),),
    (),
    (Unit("base", "a", 0, 100, 10), Unit("peak", "a", 0, 100, 50)),
    Series(np.zeros((2, 0)), np.zeros((2, 0)), {"a": np.array([50.0, 120.0])}),
)
WITH_BATTERY = replace(PEAKY, stores=(Store("battery", "a", 10, 10, initial_mwh=0),))


def solved(case):
    return compare_problem(Problem.pose(case, Options(samples=0, gap=0)))


def test_runs_say_what_a_battery_saves_each_plan():
    assert saving(solved(PEAKY), solved(WITH_BATTERY)).startswith(
        "The added storage saves the conventional plan 400 $ and saves the robust plan 400 $ if"
    )


def test_a_battery_gets_no_credit_when_something_else_changed_too():
    busier = replace(PEAKY.series, bus_load_mw={"a": np.array([50.0, 140.0])})
    assert saving(solved(PEAKY), solved(replace(WITH_BATTERY, series=busier))).startswith(
        "Against run A, run B costs the conventional plan 600 $ more"
    )


def test_a_saving_inside_the_gap_is_not_called_one():
    # 400 $ is 16% of 2,500 $, and a bound of 2,000 $ leaves 20% open.
    before = solved(PEAKY)
    loose = replace(before.robust, plan=replace(before.robust.plan, bound=2000))
    assert saving(replace(before, robust=loose), solved(WITH_BATTERY)).startswith(
        "The added storage saves the conventional plan 400 $ and changes the robust plan's cost by "
        "less than the solver's 20% gap if"
    )


def test_costs_in_different_currencies_are_not_subtracted():
    euros = replace(PEAKY, settings=Settings(currency="€"))
    assert "cannot be compared" in saving(solved(PEAKY), solved(euros))


def test_a_battery_gets_no_credit_for_a_change_of_the_rules():
    ruled = replace(WITH_BATTERY, reserves=(ReserveProduct("Fast", mw=1),))
    priced = replace(ruled, reserve_offers=(Offer("Fast", "*e*k", price=9),))
    assert saving(solved(replace(ruled, stores=())), solved(priced)).startswith("Against run A")


def test_the_inputs_that_differ_name_the_rules_and_their_hours(tmp_path):
    case = load_case(ruled_folder(tmp_path))
    cells = [
        ("fuels", 1, "price", "9"),
        ("constraint_terms", 3, "weight", "0.2"),
        ("reserve_offers", 0, "price", "2"),
        ("line_limit", 1, "L2", ""),
    ]
    other = edit_tables(case, [TableEdit("type", *cell) for cell in cells])
    assert _settings(solved(case), solved(other))[-4:] == [
        ("Fuels that differ", "Gas", "Gas"),
        ("Constraints that differ", "Corridor", "Corridor"),
        ("Reserves that differ", "Fast", "Fast"),
        ("Hourly line limit", "L2", "none"),
    ]
