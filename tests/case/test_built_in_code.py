"""A case that never was a file passes the same checks, at every public entry."""

import datetime as dt
import math
from contextlib import suppress
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ruc_core
from ruc_core import InputError
from ruc_core.case import Line, Link, Plant, Store, Unit, check_case
from ruc_core.case.checks import whole_case
from tests.evaluate.grids import make_case

CHEAP, DEAR = Unit("cheap", "A", 0, 100, 10), Unit("dear", "A", 0, 60, 50, no_load_cost=100)
COST = 100 * 10 + 50 * 50 + 100
DAY = dt.date(2030, 1, 1)


def town(*units):
    return make_case(units or (CHEAP, DEAR), {"A": [150]})


@pytest.mark.parametrize(
    "entry",
    [
        lambda case, _: ruc_core.solve(case),
        lambda case, _: ruc_core.solve(case, hours=1),
        lambda case, _: ruc_core.compare(case),
        lambda case, _: ruc_core.compare_methods(case, ["paper", "certified"]),
        lambda case, _: ruc_core.sweep(case, workers=1),
        lambda case, _: ruc_core.backtest(case, DAY, DAY, "conventional"),
        lambda case, folder: ruc_core.export_model(case, folder / "model.lp"),
        lambda case, folder: ruc_core.save_case(case, folder / "case"),
    ],
)
def test_every_entry_refuses_a_minimum_above_the_maximum(entry, tmp_path):
    with pytest.raises(InputError, match="unit 'dear': min_mw 70 is above max_mw 60"):
        entry(town(CHEAP, replace(DEAR, min_mw=70)), tmp_path)
    assert not list(tmp_path.iterdir())


def test_an_array_that_is_changed_after_one_solve_is_checked_in_the_next():
    case = town()
    assert ruc_core.solve(case, "conventional").objective == approx(COST)
    case.series.bus_load_mw["A"][0] = np.nan
    with pytest.raises(InputError, match="hour 1: nan is not a usable number"):
        ruc_core.solve(case, "conventional")


def test_a_sweep_checks_its_case_once(monkeypatch):
    checks, flaws = [], whole_case._flaws
    monkeypatch.setattr(whole_case, "_flaws", lambda *args: checks.append(1) or flaws(*args))
    ruc_core.sweep(town(), "conventional", reserve=[0, 1, 2], samples=0, workers=1)
    assert len(checks) == 1


def test_what_has_one_meaning_is_converted():
    curve = [[0, 0], [100, 1000]]
    case = town(replace(CHEAP, min_up_h=2.0, must_run=np.True_, cost_curve=curve), DEAR)
    series = replace(
        case.series, bus_load_mw={"A": pd.Series([150])}, times=pd.date_range(DAY, periods=1)
    )
    settings = replace(case.settings, date="2030-01-01")
    case = replace(case, units=list(case.units), series=series, settings=settings)
    assert ruc_core.solve(case, "conventional").objective == approx(COST)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"must_run": "no"}, "units, column must_run: unit 'dear': must be True or False"),
        ({"no_load_cost": None}, "column no_load_cost: unit 'dear': must be a number"),
        ({"min_up_h": "two"}, "must be a number"),
        ({"cost_curve": (0, 60)}, "column cost_curve: unit 'dear': must be a tuple or a list"),
    ],
)
def test_a_value_of_the_wrong_type_is_named(change, message):
    with pytest.raises(InputError, match=message):
        ruc_core.solve(town(CHEAP, replace(DEAR, **change)))


@pytest.mark.parametrize("junk", [None, "x", -1, math.nan, math.inf, [], [[1]], {"A": "x"}])
def test_junk_in_any_field_is_an_input_error_or_does_no_harm(junk):
    case = make_case(
        [CHEAP, DEAR],
        {"B": [150]},
        wind={"A": [10]},
        lines=[Line("l", "A", "B", 0.1)],
        links=[Link("k", "A", "B", 5)],
        stores=[Store("s", "A", 5, 5)],
        plants=[Plant("p", "A")],
        plant_mw=[[1]],
    )

    def spoilt(item):
        for field in fields(item):
            with suppress(TypeError):  # some elements already refuse it when they are made
                yield replace(item, **{field.name: junk})

    cases = list(spoilt(case))
    for name in ("settings", "series"):
        cases += [replace(case, **{name: each}) for each in spoilt(getattr(case, name))]
    for name in ("buses", "lines", "links", "units", "farms", "plants", "stores"):
        first, *others = getattr(case, name)
        cases += [replace(case, **{name: (each, *others)}) for each in spoilt(first)]
    accepted = []
    for each in cases:
        with suppress(InputError):
            accepted.append(check_case(each))
    assert len(accepted) < len(cases) / 2
    for each in accepted:
        assert math.isfinite(ruc_core.solve(each, "conventional", solver="highs").objective)
