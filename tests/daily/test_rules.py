"""A grid's own rules, from one plan of a day to the next and in a forecast."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Fuel, Unit
from ruc_core.errors import InputError
from ruc_core.io import Pasted, load_case
from ruc_core.studies import Outage, case_to_plan
from ruc_ui.cli.main import main
from tests.daily.grids import forecast, town
from tests.io.native.ruled import ruled_folder
from tests.rules.grids import with_constraint

COAL = Unit("Coal", "Town", 0, 50, 1, initial_h=1)
OIL = Unit("Oil", "Town", 0, 200, 90, initial_h=1)


def capped(quantity="mw", coal=COAL, **bounds):
    grid = replace(town(None, units=(COAL, OIL)), units=(coal, OIL), fuels=(Fuel("Coal", 0, 0.1),))
    return with_constraint(grid, "Cap", [("Coal", quantity)], per="day", **bounds)


def calm(start, hours, load=50.0):
    return forecast(start, hours, Hill=0.0, Town=load)


def used(grid, start, state):
    return case_to_plan(grid, calm(start, 2), state).constraints[0].used


def plan_for(grid, given, state=None, method="conventional"):
    """Through JSON, as a script would hand it on."""
    plan = ruc_core.solve(grid, method, forecast=given, state=state, gap=0, solver="highs")
    assert not plan.violations
    return json.loads(json.dumps(plan.to_dict()))


@pytest.mark.parametrize("method", ["conventional", "certified"])
@pytest.mark.parametrize(
    "starts", [(1, 3, 4, 1), ("2030-01-01", "2030-01-01 02:00", "2030-01-01 03:00", "2030-01-02")]
)
def test_replans_within_a_day_share_one_cap_and_midnight_renews_it(starts, method):
    grid, state, coal_mwh = capped(max=170), None, []
    for start, hours in zip(starts, (2, 1, 21, 24), strict=True):
        state = plan_for(grid, calm(start, hours), state, method)
        coal_mwh.append(sum(state["units"]["Coal"]["mw"]))
    assert coal_mwh == approx([100, 50, 20, 170], abs=1e-3)


def test_only_the_hours_between_midnight_and_the_new_plan_count():
    grid = capped(max=2400)
    first = plan_for(grid, calm("2030-01-01 22:00", 8, load=[10.0, 11, 12, 13, 14, 15, 16, 17]))
    assert used(grid, "2030-01-02 00:00", first) is None
    assert used(grid, "2030-01-02 03:00", first) == approx(12 + 13 + 14)


@pytest.mark.parametrize(
    ("quantity", "total"), [("on", 3), ("start", 2), ("stop", 1), ("co2", 0.1 * (900 + 15 + 14))]
)
def test_each_quantity_is_counted(quantity, total):
    burns = {"fuel": "Coal", "fuel_per_mwh": 10, "fuel_per_h": 5, "fuel_per_start": 7}
    grid = capped(quantity, replace(COAL, min_mw=20, initial_h=-1, **burns), max=1000)
    first = plan_for(grid, calm(1, 5, load=[30.0, 5, 30, 30, 5]))
    assert used(grid, 5, first) == approx(total)


def test_a_cap_that_is_spent_to_the_last_decimal_is_not_then_broken():
    grid = capped("co2", replace(COAL, fuel="Coal", fuel_per_mwh=70), max=1000)
    first = plan_for(grid, calm(1, 7, load=29.1234567))
    assert sum(plan_for(grid, calm(8, 4), first)["units"]["Coal"]["mw"]) == approx(0, abs=1e-4)


def test_a_late_start_gets_its_share_once_and_not_again_at_each_replan():
    grid = capped(max=240)
    noon = plan_for(grid, calm(13, 2))
    assert "gets 50% of the bounds of 'Cap'" in " ".join(noon["notes"])
    assert sum(plan_for(grid, calm(15, 10), noon)["units"]["Coal"]["mw"]) == approx(120 - 100)


def test_the_cases_own_total_is_for_its_own_first_hour():
    grid = capped(max=240, used=30)
    assert (used(grid, 1, None), used(grid, 13, None)) == (30, None)
    assert used(grid, 3, plan_for(grid, calm(1, 4))) == approx(130)


def test_a_rule_that_is_added_during_the_day_counts_the_plan_that_ran():
    first = plan_for(town(None, units=(COAL, OIL)), calm(1, 4))
    assert used(capped(max=240), 4, first) == approx(150)


def test_a_table_of_the_state_gives_the_total_even_beside_a_unit_of_that_name():
    grid = with_constraint(
        town(None, units=(COAL, OIL)), "Coal", [("Coal", "mw")], per="day", max=9
    )
    state = Pasted("unit,initial_h,used\nCoal,,7\nCoal,4,\n", "state")
    case = case_to_plan(grid, calm(13, 2), state)
    assert (case.constraints[0].used, case.units[0].initial_h) == (7, 4)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ({"unit": "Caps", "used": 1}, "row 2, column unit: .*did you mean 'Cap'"),
        ({"unit": "Coal", "used": 1}, "column used: 'Coal' is a unit, not a daily constraint"),
        ({"unit": "Cap", "energy_used_mwh": 1}, "column energy_used_mwh: .* in the column used"),
        ({"unit": "Cap", "used": "much"}, "row 2, column used: 'much' is not a number"),
    ],
)
def test_a_total_in_the_wrong_place_is_refused(row, said):
    with pytest.raises(InputError, match=said):
        case_to_plan(capped(max=9), calm(13, 2), pd.DataFrame([row]))


@pytest.fixture
def ruled(tmp_path):
    return load_case(ruled_folder(tmp_path))


def test_a_forecast_carries_each_series_of_the_rules_into_the_plan_and_its_score(ruled):
    columns = {
        "L1 line_limit": 0,
        "Import link_limit": 30,
        "Tie link_reverse_limit": 2,
        "link_price Import": 9,
        "Gas fuel_price": 4,
        "Sets on constraint_min": 2,
        "Corridor constraint_max": 110,
        "Fast reserve_need": 6,
    }
    given = forecast("2030-01-01", 1, Hill=10, South=90, **columns)
    plan = plan_for(ruled, given)
    for heading, value in columns.items():
        table = next(word for word in heading.split() if "_" in word)
        assert plan["series"][table] == {heading.replace(table, "").strip(): [value]}
    assert plan["units"]["Coal 1"]["on"] == plan["units"]["Coal 2"]["on"] == [1]
    later = case_to_plan(ruled, forecast("2030-01-01 01:00", 1, Hill=10, South=90), plan)
    assert later.constraints[2].used > 0
    assert any("link_price" in each and "fuel_price" in each for each in later.approximations)


@pytest.mark.parametrize(
    ("column", "value", "said"),
    [
        ("Gas fuel_prise", 1, "did you mean 'Gas fuel_price'"),
        ("Gas fuel_price", -1, "row 2, column Gas: hour 1: -1 is below 0"),
        ("Corridor constraint_max", -200, "row 2, column Corridor: .*min -120 is above max -200"),
    ],
)
def test_a_bad_series_of_a_rule_is_refused_in_the_forecast(ruled, column, value, said):
    with pytest.raises(InputError, match=said):
        case_to_plan(ruled, forecast(1, 1, **{column: value}))


def test_a_constraint_of_only_some_hours_lets_the_others_be_planned(tmp_path):
    constraints = "id,max,per\nSets on,,\nCorridor,120,\nCarbon,900,day\n"
    grid = load_case(ruled_folder(tmp_path, constraints=constraints))
    assert len(case_to_plan(grid, hours=1).series) == 1


def test_outages_of_lines_and_links_become_their_hourly_limits(ruled):
    outages = [Outage("l1", "1", "1", None, "lines"), Outage("L2", "2", "3", 40, "lines")]
    outages += [Outage("Tie", "1", "2", 7, "links"), Outage("Import", "2", "2", None, "links")]
    day = case_to_plan(ruled, outages=outages).day()
    assert day.line_ratings_mw[0, 0].tolist() == [[0, 90], [90, 0], [90, 40]]
    assert day.link_ratings_mw[0].tolist() == [[40, 7], [0, 7], [0, 10]]
    assert day.link_ratings_mw[1].tolist() == [[0, 5], [0, 7], [0, 10]]
    with pytest.raises(InputError, match="'L1' can keep 0 to 90 MW, not 95"):
        case_to_plan(ruled, outages=[Outage("L1", "1", "1", 95, "lines")])


def test_a_plan_is_scored_at_its_own_co2_price_and_within_what_was_left_of_its_cap(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    ruc_core.save_case(capped(coal=replace(COAL, fuel="Coal", fuel_per_mwh=10), max=100), "grid")
    calm(13, 1).to_csv("hour.csv", index=False)
    pd.DataFrame({"unit": ["Cap"], "used": [70]}).to_csv("state.csv", index=False)
    solve = "solve grid --method conventional --forecast hour.csv --state state.csv --co2-price 20"
    assert main([*solve.split(), "--json"]) == 0
    (tmp_path / "plan.json").write_text(capsys.readouterr().out)
    assert main(["score", "grid", "--plan", "plan.json", "--actuals", "hour.csv", "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["plans"]
    assert row["total_cost"] == approx(30 * (1 + 20) + 20 * 90)
