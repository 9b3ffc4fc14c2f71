"""Sweeps of the grid's own sizes, on one bus with 130 MW of load and 150 MW of units."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruc_core
from ruc_core.case import edit
from ruc_core.errors import InputError
from tests.studies.tiny import spells, town

QUICK = {"gap": 0, "solver": "highs", "samples": 2, "workers": 1}


def test_the_wind_that_a_grid_takes_ends_where_too_much_is_spilled():
    found = ruc_core.sweep(
        town(1), "certified", uncertainty=0, wind_capacity="100:400:100", **QUICK
    )
    table = found.table()
    # The forecast is 40, 80, 120 and 160 MW, and Base makes up the rest at 10 a MWh.
    assert table["mean_cost"].tolist() == pytest.approx([21600, 12000, 2400, 0])
    assert table["spilled_percent"].tolist() == pytest.approx([0, 0, 0, 100 * 30 / 160])
    assert found.headline().startswith(
        "On 2021-03-01 the grid takes 300 MW of wind (300% of today's) with the robust plan (±0%). "
        "At 400 MW the robust plan (±0%) spills 18.8% of the wind."
    )


def test_the_load_that_a_grid_takes_ends_where_each_plan_fails_its_audit():
    found = ruc_core.sweep(town(1), uncertainty=50, load=[90, 100, 130, 140], **QUICK)
    # The lowest wind is 24 MW. Without Peak that serves 124 MW, and with it 174. The conventional
    # plan runs Peak only above 140 MW, so it is safe at 117 and 169 MW, but not at 130.
    safe = (found.table()["verdict"] == "certified").tolist()
    assert safe == [True, False, True, False, True, True, True, False]
    assert (
        "takes 169 MW of peak load (130% of today's) with the robust plan (±50%) and 117 MW of "
        "peak load (90% of today's) with the conventional plan"
    ) in found.headline()


def test_a_battery_is_worth_the_peaking_that_it_saves_and_a_larger_one_no_more():
    case = town(1, load=spells(1, 130, h12_13=150))
    found = ruc_core.sweep(case, "conventional", uncertainty=0, battery=[0, 10, 20], **QUICK)
    # For that hour's last 10 MW: Peak's start, hour and fuel, or Base's fuel through the losses.
    rest = 23 * 900 + 1000
    costs = [rest + 100 + 20 + 300, rest + 100 / 0.85, rest + 100 / 0.85]
    assert found.table()["mean_cost"].tolist() == pytest.approx(costs)
    assert found.headline().startswith("With a 10 MW battery the conventional plan")
    assert "costs 1.4% less (302 $)" in found.headline()


def test_each_size_is_kept_as_its_own_answer(tmp_path):
    costs = [
        ruc_core.sweep(town(1), "conventional", folder=tmp_path, load=load, **QUICK).rows[0]
        for load in (100, 50)
    ]
    assert [row["objective"] for row in costs] == pytest.approx([24 * 900, 24 * 250])


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"load": 0}, "load must be"),
        ({"wind_capacity": "lots"}, "wind capacity must be"),
        ({"battery": 5, "battery_bus": "Twon"}, "bus 'Twon' is unknown"),
        ({"battery": 5, "battery_hours": 0}, "battery hours must be"),
        ({"battery": -5}, "battery must be a number of MW"),
        ({"battery_hours": 2}, "need its sizes too"),
        ({"load": 90, "samples": 0}, "at least one sample"),
        ({"load": "1:100:1", "battery": "0:10:1"}, "at most 1,000 points"),
    ],
)
def test_a_size_that_makes_no_sense_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        ruc_core.sweep(town(1), **asked)


def test_a_grid_without_a_farm_has_no_wind_to_scale():
    case = town(1)
    series = replace(case.series, wind_mw=np.zeros((24, 0)), wind_actual_mw=None)
    with pytest.raises(InputError, match="no wind farm to scale"):
        ruc_core.sweep(replace(case, farms=(), series=series), wind_capacity=200)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0, 100))
def test_scaling_the_wind_is_resizing_every_farm(factor):
    case = town(1, forecast=100.0, actual=spells(1, 40, h3_5=99))
    scaled, resized = edit.scale_wind(case, factor), edit.resize_farm(case, "Hill", 100 * factor)
    assert scaled.farms == resized.farms
    assert scaled.series.wind_actual_mw == pytest.approx(resized.series.wind_actual_mw)
    assert scaled.series.wind_mw == pytest.approx(resized.series.wind_mw)


def test_a_size_whose_spill_is_close_to_the_limit_is_called_so():
    # At 330% the forecast is 132 MW for a load of 130. With ±20% about that, the spill is near 5%.
    asked = QUICK | {"uncertainty": 20, "wind_capacity": [200, 330, 500], "samples": 3}
    answers = set()
    for seed in range(4):
        found = ruc_core.sweep(town(1), "certified", seed=seed, **asked)
        finding, close, *_ = found.sentences()
        row = found.table().iloc[1]
        assert row["spilled_percent_low"] < 5 < row["spilled_percent_high"]
        taken, other = (200, 330) if round(row["spilled_percent"], 1) > 5 else (330, 200)
        assert f"takes {taken} MW of wind" in finding
        assert f"It is a close call: other sampled winds may give {other} MW with the" in finding
        assert close.startswith("At 330 MW")
        assert close.endswith("so it may be on either side of the 5% limit.")
        answers.add(taken)
    assert answers == {200, 330}
    clear = ruc_core.sweep(town(1), "certified", **asked | {"wind_capacity": [200, 500]})
    assert "close" not in clear.headline()
    near = ruc_core.sweep(town(1), "certified", **asked | {"wind_capacity": [200, 329, 330, 500]})
    assert all(f"{size} MW" in near.sentences()[0] for size in (200, 329, 330))
