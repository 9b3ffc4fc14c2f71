"""Tonnes in a sweep, on one bus where Base gives off 1 t a MWh and Peak 0.4."""

from dataclasses import replace

import pytest

import ruc_core
from ruc_core.errors import InputError
from ruc_core.studies import plan_table, with_statistics
from tests.studies.tiny import burning, town

QUICK = {"gap": 0, "solver": "highs", "samples": 2, "workers": 1, "uncertainty": 0}


def test_a_sweep_of_the_co2_price_finds_where_gas_replaces_coal(tmp_path):
    # Of 90 MW, Peak gives its 50 once 30 + 0.4 × the price is well below 10 + the price.
    case = burning(town(1))
    case = replace(case, settings=replace(case.settings, penalty_price=None))
    found = ruc_core.sweep(case, "conventional", co2_price="0:50:25", folder=tmp_path, **QUICK)
    table = found.table()
    assert table["co2_price"].tolist() == [0, 25, 50]
    assert table["plan_co2_t"].tolist() == pytest.approx([2160, 2160, 1440])
    assert table["mean_co2_t"].tolist() == pytest.approx([2160, 2160, 1440])
    with_peak = 24 * (40 * 10 + 50 * 30 + 20) + 100
    costs = [21_600, 21_600 + 25 * 2160, with_peak + 50 * 1440]
    assert table["mean_cost"].tolist() == pytest.approx(costs)
    assert found.headline().startswith(  # 46,180 − 21,600 for 720 t
        "From 0 $ to 50 $ a tonne, the conventional plan (0% wind reserve) gives off 33.3% less "
        "CO2: 1,440 t against 2,160 t. Before paying for CO2 and penalties, it costs 114% more "
        "(24.6 k$), or 34.1 $ for each tonne saved."
    )
    stated = dict(found.assumptions)
    assert stated["CO2 price"] == "0 $ to 50 $ a tonne"
    assert stated["Penalty price"] == "300 $ to 600 $ a MWh"

    unsampled = ruc_core.sweep(case, "conventional", co2_price=[0, 50], **QUICK | {"samples": 0})
    assert "1,440 t against 2,160 t. Tonnes are at the forecast." in unsampled.headline()


def test_tonnes_stand_beside_cost_only_where_fuels_give_any():
    found = ruc_core.sweep(burning(town(1)), **QUICK)
    assert "It gives off 2,160 t of CO2 against 2,160 t, a difference of 0 t." in found.headline()
    header = plan_table(with_statistics(found.rows), "$").header
    assert header[header.index("Cost, with penalties") + 1] == "Mean CO2"

    plain = ruc_core.sweep(town(1), **QUICK)
    results = plain.to_dict() | {"provenance": None}  # which lists every option
    assert "co2" not in f"{results} {plain.assumptions}".lower()
    with pytest.raises(InputError, match="no unit of Town gives off CO2"):
        ruc_core.sweep(town(1), co2_price="0,50", **QUICK)
