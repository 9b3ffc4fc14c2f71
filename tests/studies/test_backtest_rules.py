"""A backtest under a grid's own rules. Every expected value is worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from ruc_core.case import Bus, Line, ReserveProduct, Store
from ruc_core.planning import Mode
from ruc_core.studies import backtest_tables
from tests.rules.grids import with_constraint
from tests.studies.made_up import made_up
from tests.studies.tiny import BASE, EXACT, PEAK, burning, run, spells, town


def daily(result, column):
    return result.daily()[column].tolist()


def headers(result):
    return [name for table in backtest_tables(result) for name in table.header]


def test_tonnes_and_the_stated_prices_follow_the_co2_price():
    # Of 90 MW, Base gives all at 10 + 1 × the price, until Peak at 30 + 0.4 × the price is cheaper.
    case = burning(town())
    case = replace(case, settings=replace(case.settings, penalty_price=None, co2_price=10.0))
    cheap = run(case, ["conventional:0"])
    dear = run(case, ["conventional:0", "foresight"], options=replace(EXACT, co2_price=100.0))
    assert daily(cheap, "co2_t") == pytest.approx([24 * 90] * 2)
    assert daily(dear, "co2_t") == pytest.approx([24 * (40 + 0.4 * 50)] * 4)
    assert daily(dear, "fuel_cost") == pytest.approx([24 * (40 * 110 + 50 * 70)] * 4)
    assert (cheap.penalty_price, dear.penalty_price) == (340, 1100)
    stated = dict(dear.assumptions)
    assert (stated["CO2 price"], stated["Penalty price"]) == ("100 $ a tonne", "1,100 $ a MWh")
    assert "costs 1,100 $ a MWh. Costs include CO2 at 100 $ a tonne." in dear.to_text()
    assert dear.to_dict()["policies"]["foresight"]["co2_t"] == pytest.approx(2880)
    assert "It gave off 4,320 t of CO2." in cheap.headline()


def test_the_difference_in_tonnes_has_its_interval():
    # The weeks differ by 70 and 140 t, so the total is 210 ± 12.706 × 70.
    plain = made_up({"conventional:0": [100] * 14, "certified:30": [90] * 14})
    co2 = [50] * 14 + [60] * 7 + [70] * 7
    rows = [row | {"co2_t": t} for row, t in zip(plain.rows, co2, strict=True)]
    result = replace(plain, rows=rows, absent=())
    found = result.to_dict()["differences"]["certified:30"]
    ends = [found[name] for name in ("co2_t", "co2_t_low", "co2_t_high", "co2_percent")]
    assert ends == pytest.approx([210, -679.4, 1099.4, 30], abs=0.1)
    assert result.headline().endswith(
        "It gave off 910 t of CO2 against 700 t, a difference of +210 t "
        "(95% interval −679 t to +1,099 t), which may be chance."
    )
    assert "| +210 (−679 to +1,099) |" in result.to_text()


def test_nothing_is_said_of_what_a_case_does_not_have():
    plain = run(town(1), ["conventional:0", "foresight"])
    said = f"{plain.to_text()} {plain.assumptions}".lower()
    assert not [word for word in ("co2", "constraint", "store", "overload") if word in said]
    assert "co2" not in str(plain.to_dict() | {"provenance": None})  # that names every option
    with_store = run(town(1, stores=[Store("Battery", "Town", 5, 10)]), ["conventional:0"])
    assert "Stores left short" in headers(with_store)


def test_a_breach_is_a_violation_like_any_other():
    # In two hours of day 2 the wind halves: 110 MW is needed, and the units may give 105.
    case = town(actual=spells(2, 40, h30_32=20))
    case = with_constraint(case, "Both on", [("Base", "on"), ("Peak", "on")], min=2)
    case = with_constraint(case, "Cooling", [("Base", "mw"), ("Peak", "mw")], max=105)
    result = run(case, ["conventional:0"])
    assert daily(result, "no_load_cost") == [480, 480]
    assert daily(result, "violation_mwh") == pytest.approx([0, 10])
    assert daily(result, "penalty_cost") == pytest.approx([0, 10_000])
    forced = run(with_constraint(town(1), "Three", [("Base", "on")], min=2), ["conventional:0"])
    total = forced.summary().iloc[0]  # a missing unit counts as its 100 MW
    assert total[["constraint_mwh", "violation_mwh"]].tolist() == pytest.approx([2400, 2400])
    assert total["violation_hours"] == 24
    assert [name for name in headers(forced) if "onstraint" in name]


@pytest.mark.parametrize("mode", list(Mode))
def test_each_day_gets_its_own_cap_and_only_the_first_has_used_some(mode):
    # Base would give 2,160 MWh a day. Peak gives what the cap leaves, at 20 more.
    case = with_constraint(town(3), "Coal", [("Base", "mw")], max=2000, per="day", used=300)
    result = run(case, ["conventional:0"], options=replace(EXACT, mode=mode))
    assert daily(result, "fuel_cost") == pytest.approx([30_800, 24_800, 24_800])
    assert daily(result, "violation_mwh") == pytest.approx([0, 0, 0])


@pytest.mark.parametrize("weight", [1, 1000])
def test_a_limit_on_starts_does_not_forbid_one_in_the_look_ahead(weight):
    # Peak is needed only in the sixth hour of day 2, and must not idle from the day before.
    case = town(load=spells(2, 130, h29_30=150))
    case = with_constraint(case, "Starts", [("Peak", "start", weight)], max=2 * weight, per="day")
    result = run(case, ["conventional:0"])
    assert (daily(result, "starts"), daily(result, "no_load_cost")) == ([0, 1], [0, 20])


def test_a_line_that_is_out_across_midnight_is_out_on_both_days():
    # Base is cut off in rows 22 to 25. Peak then gives the 30 MW that the wind leaves.
    case = town(load=70, units=(replace(BASE, bus="Mine"), PEAK))
    limit = spells(2, np.nan, h22_26=0)[:, None]
    case = replace(
        case,
        buses=(*case.buses, Bus("Mine")),
        lines=(Line("Feeder", "Mine", "Town", 0.1, 200),),
        series=replace(case.series, line_limit_mw=limit),
    )
    result = run(case, ["certified:10"])
    assert daily(result, "fuel_cost") == pytest.approx([22 * 300 + 2 * 900] * 2)
    assert (daily(result, "starts"), daily(result, "violation_mwh")) == ([1, 0], [0, 0])


def test_foresight_holds_the_same_reserve_as_the_others():
    # All of the forecast 40 MW is held, and Base alone can. It could not hold all of the actual 90.
    unit = replace(BASE, max_mw=80)
    case = town(1, load=80, actual=90, units=(unit, PEAK))
    case = replace(case, reserves=(ReserveProduct("Gusts", wind_pct=100),))
    result = run(case, ["conventional:0", "foresight"])
    assert daily(result, "total_cost") == pytest.approx([0, 0])
