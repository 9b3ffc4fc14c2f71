"""Tonnes in what `ruc sweep` and `ruc backtest` print and write."""

from pathlib import Path

import pandas as pd
import pytest

from ruc_core import save_case
from tests.studies.tiny import burning, town

QUICK = "--gap 0 --solver highs --workers 1"


def test_a_sweep_of_the_co2_price_gives_tonnes_in_every_output(ruc):
    # Base gives 90 MW at 1 t a MWh. At 50 a tonne, Peak gives 50 MW of that at 0.4 t.
    save_case(burning(town(1)), "town.zip")
    line = f"sweep town.zip --method conventional --uncertainty 0 --samples 1 {QUICK}"
    found = ruc(f"{line} --co2-price 0:50:50 --json -o co2.csv -o co2.html").json
    for table in (pd.DataFrame(found["points"]), pd.read_csv("co2.csv")):
        assert table["co2_price"].tolist() == [0, 50]
        assert table["mean_co2_t"].tolist() == pytest.approx([2160, 1440])
    assert "CO2 against its price" in Path("co2.html").read_text("utf-8")

    ruc(f"{line} --co2-price 0,50 --samples 0 -o unsampled.html")
    assert "CO2 at the forecast" in Path("unsampled.html").read_text("utf-8")
    assert "co2 price must be" in ruc(f"{line} --co2-price 0,cheap").err


@pytest.mark.parametrize(("case", "tonnes"), [(burning(town(1)), [2160]), (town(1), [])])
def test_a_backtest_gives_tonnes_only_where_fuels_give_off_any(ruc, case, tonnes):
    save_case(case, "town.zip")
    line = f"backtest town.zip --from 2021-03-01 --to 2021-03-01 --policy conventional:0 {QUICK}"
    found = ruc(f"{line} --json -o days.csv").json
    for table in (pd.DataFrame(found["daily"]), pd.read_csv("days.csv")):
        assert list(table.get("co2_t", [])) == pytest.approx(tonnes)
    assert ("CO2" in ruc(line).out) == bool(tonnes)
