"""A mistyped rule is refused at its cell, whether it was read or built in code."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ruc_core.case import Constraint, Fuel, Offer, ReserveProduct, Term, cautions, check_case
from ruc_core.errors import InputError
from ruc_core.io import load_case
from tests.io.native.folders import only_fault, swap
from tests.io.native.ruled import ruled_folder

TERMS, OFFERS = "constraint_terms", "reserve_offers"


@pytest.mark.parametrize(
    ("table", "old", "new", "row", "column", "cause"),
    [
        (TERMS, "Corridor,L1", "Coridor,L1", 3, "constraint", "did you mean 'Corridor'"),
        (TERMS, "South,load", "Souht,load", 5, "element", "did you mean 'South'"),
        (TERMS, "fuel:Coal", "fuel:Coall", 6, "element", "did you mean 'Coal'"),
        (TERMS, "fuel:Coal", "Coal", 6, "element", "write 'fuel:Coal'"),
        (TERMS, "Coal *", "Oil *", 2, "element", "matches none of the units"),
        (TERMS, "Coal *,on", "*,mw", 2, "element", "matches both units and farms"),
        (TERMS, "L1,flow", "L1,mw", 3, "element", "it names a line"),
        (TERMS, "L1,flow", "L1,flwo", 3, "quantity", "must be mw, flow, load"),
        (TERMS, "L1,flow", "L1,", 3, "quantity", "needs a value"),
        (TERMS, "load,0.1", "load,ten", 5, "weight", "not a number"),
        (TERMS, "Gas,co2", "Hill,mw", 7, "element", "per day, so it may name only units"),
        (TERMS, "Coal,co2,", "Coal,co2,-1", 6, "weight", "can only be capped"),
        ("constraints", "-120,120", "130,120", 3, "min", "min 130 above max 120"),
        ("constraints", ",900,", ",,", 4, "max", "has no bound"),
        ("constraints", ",day,,40", ",week,,", 4, "per", "must be step or day"),
        ("constraints", ",day,", ",,", 4, "used", "no running total"),
        ("constraints", ",40\n", ",40\nSpare,1,,,,\n", 5, "id", "no rows in constraint_terms"),
        ("constraints", ",40\n", ",40\nCorridor,1,,,,\n", 5, "id", "used twice"),
        ("reserves", "Foot,down", "Foot,sideways", 4, "direction", "must be up or down"),
        ("reserves", "Fast,,10", "Fast,,-10", 2, "minutes", "at least 0"),
        ("reserves", "2,10,100", "200,10,100", 3, "load_pct", "from 0 to 100"),
        ("reserves", "10,100,", "10,50,", 3, "largest_pct", "must be 100"),
        ("reserves", ",Fast,", ",Fasst,", 3, "includes", "did you mean 'Fast'"),
        ("reserves", ",Fast,", ",Foot,", 3, "includes", "the other direction"),
        ("reserves", ",Fast,", ",Slow,", 3, "includes", "includes itself"),
        ("reserves", "down,,4,,,", "down,,4,,,50", 4, "largest_pct", "only for upward"),
        (OFFERS, "Fast,Battery", "Fasst,Battery", 2, "reserve", "did you mean 'Fast'"),
        (OFFERS, "Battery", "Batery", 2, "provider", "did you mean 'Battery'"),
        (OFFERS, "Battery", "Hill", 2, "provider", "it names a farm"),
        (OFFERS, "Battery", "G*", 3, "provider", "both match 'Gas'"),
        (OFFERS, ",8,1", ",8,-1", 2, "price", "at least 0"),
        ("fuels", "Gas,6", "Gas,-6", 3, "price", "at least 0"),
        ("units", "Coal,10,50", "Coall,10,50", 2, "fuel", "did you mean 'Coal'"),
        ("units", "Coal,10,50", ",10,50", 2, "fuel", "needs to name a row of fuels"),
        ("units", "Coal,10,50", "Coal,-10,50", 2, "fuel_per_mwh", "at least 0"),
        ("cost_curves", "60,650", "60,900", 3, "fuel_per_h", "not convex"),
        ("cost_curves", "100,1130", "90,1130", 4, "mw", "must cover 20 to 100 MW"),
        ("settings", "co2_price,30", "co2_price,-30", 4, "value", "at least 0"),
        ("fuel_price", "Gas", "Gass", 1, "Gass", "did you mean 'Gas'"),
        ("reserve_need", "2,9", "2,-9", 2, "Fast", "below 0"),
        ("constraint_max", "3,100", "3,-130", 2, "Corridor", "min -120 is above max -130"),
        ("link_limit", "3,0", "3,-1", 2, "Import", "below 0"),
        ("link_price", "Import\n1,4\n2,-3", "Tie\n1,4", 2, "Tie", "runs one way"),
    ],
)
def test_a_bad_cell_is_refused_at_its_place(tmp_path, table, old, new, row, column, cause):
    fault = only_fault(swap(ruled_folder(tmp_path), table, old, new))
    assert (fault.file, fault.row, fault.column) == (f"{table}.csv", row, column)
    assert cause in fault.cause


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return load_case(ruled_folder(tmp_path_factory.mktemp("case")))


@pytest.mark.parametrize(
    ("field", "row", "said"),
    [
        ("fuels", Fuel("Coal", "2"), "column price: fuel 'Coal': must be a number"),
        ("fuels", ("Coal", 2), "must be made of Fuel objects"),
        ("constraints", Constraint("Sets on", min=math.nan), "column min: .*not NaN"),
        ("constraints", Constraint("Sets on", min=math.inf), "column min: .*at most"),
        ("constraints", Constraint("Sets on", 1, per="hour"), "column per: .*step or day"),
        (TERMS, Term("Sets on", "Coal 3", "on"), "column element: .*did you mean 'Coal"),
        (TERMS, Term("Sets on", "Gas", "on", math.inf), "column weight"),
        (TERMS, Term("Sets on", "Gas", "power"), "column quantity"),
        ("reserves", ReserveProduct("Fast", ""), "column direction"),
        ("reserves", ReserveProduct("Fast", includes=["Slow"]), "column includes: .*must be text"),
        (OFFERS, Offer("Fast", "Battery", -1), "column max_mw"),
    ],
)
def test_a_bad_rule_built_in_code_is_refused_by_its_column(case, field, row, said):
    with pytest.raises(InputError, match=said):
        check_case(replace(case, **{field: (row, *getattr(case, field)[1:])}))


def test_a_series_built_in_code_needs_a_column_for_each_rule(case):
    with pytest.raises(InputError, match=r"reserve_need: has 3 × 1 values .* need 3 × 3"):
        check_case(replace(case, series=replace(case.series, reserve_need_mw=np.ones((3, 1)))))


@pytest.mark.parametrize(
    ("table", "old", "new", "said"),
    [
        ("units", "55,,", "55,Gas,", "No fuel is burnt or paid for by 'Market'"),
        ("fuels", "0.1\nGas,6,0.05", "0\nGas,6,0", "co2_price has no effect"),
        (TERMS, "Gas,co2", "Market,co2", "'Carbon' counts no CO2 of 'Market'"),
        ("reserves", "down,,4", "down,,", "Reserve 'Foot' needs nothing"),
        ("reserves", "Foot", "Total", "Reserve 'Total' is held besides the others"),
    ],
)
def test_a_rule_that_is_probably_a_slip_gets_a_warning(case, tmp_path, table, old, new, said):
    assert said not in " ".join(cautions(case))
    assert said in " ".join(cautions(load_case(swap(ruled_folder(tmp_path), table, old, new))))


def test_an_offline_reserve_needs_a_quick_start_unit(case):
    quick = replace(case, units=tuple(replace(unit, quick_start=True) for unit in case.units))
    assert ["'Slow' may be held offline" in " ".join(cautions(c)) for c in (case, quick)] == [1, 0]
