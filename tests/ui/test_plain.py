"""The first screen's sentences, against cases that are worked by hand."""

import functools
from dataclasses import replace

import pytest
from bs4 import BeautifulSoup

import ruc_core
from ruc_core.io import write_case
from ruc_core.studies import ReserveScan, scan_reserves
from ruc_ui.cli.main import main
from ruc_ui.figures.costs import cost_bars
from ruc_ui.figures.plans import Pair
from ruc_ui.report import plain
from ruc_ui.report.html import report_html
from tests.ui.samples import corridors, smoky_town


@functools.cache
def smoky(**options):
    return ruc_core.compare(smoky_town(), samples=0, **options)


def test_the_sentence_and_the_cards_tell_of_a_plan_that_fails():
    assert plain.headline(smoky()) == (
        "The robust plan costs 50% more, and stays safe where the conventional plan cuts off "
        "customers."
    )
    assert plain.cost_line(smoky()) == "Robust costs 300 $ more, but emits 8.3% less CO2."
    assert plain.failure(smoky().conventional) == "10 MW unserved load, hour\N{NO-BREAK SPACE}1"
    assert plain.failure(smoky().robust) == ""
    assert (
        plain.actual_line(smoky())
        == "This day's real wind caused unserved load: conventional 25 MWh."
    )
    assert plain.reserve_line(scan_reserves(ReserveScan(smoky()))) == (
        "With 11%, conventional is safe and costs the same as robust. "
        "Every smaller reserve tried fails."
    )


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"wind_reserve": 20}, "costs the same as the conventional plan, and both are proven safe"),
        ({"wind_reserve": 20, "uncertainty": 10}, "costs 33.3% less than the conventional plan"),
        ({"uncertainty": 0}, "on a day when nothing is uncertain"),
        ({"reserve": 30}, "and both can fail"),
    ],
)
def test_the_sentence_follows_the_result(options, said):
    assert said in plain.headline(smoky(**options))


def test_the_sentence_says_so_when_the_real_wind_broke_a_plan_that_is_proven_safe():
    calm = ruc_core.compare(smoky_town(actual_mw=0.0), samples=0, wind_reserve=20, reserve=5)
    assert plain.headline(calm).endswith(
        "both are proven safe; but the real wind left the range and broke both."
    )


def test_a_card_names_the_failure_that_the_maps_open_on():
    """The audit's own dispatch of a wind may break elsewhere than the operator's."""
    comparison = corridors(uncertainty=50)
    side = comparison.conventional
    elsewhere = [replace(each, hour=9, mw=1) for each in side.audit.failure.violations]
    audit = replace(side.audit, failure=replace(side.audit.failure, violations=tuple(elsewhere)))
    assert plain.failure(replace(side, audit=audit)) == plain.failure(side)
    pair = Pair.of(comparison)
    note = pair.maps(*pair.where_to_look()).layout.annotations[1].text
    assert note == "Hour 1: ⚠ 10 MW unserved load"
    assert plain.failure(side).startswith("10 MW unserved load")


def test_tonnes_stand_beside_cost_only_where_the_case_has_emission_rates(tmp_path, capsys):
    beside = [each.text for each in cost_bars(smoky()).layout.annotations]
    assert beside == ["<b>600 $</b><br>60 t CO2", "<b>900 $</b><br>55 t CO2"]
    report = BeautifulSoup(report_html(smoky()), "html.parser")
    table = next(each for each in report.select("table") if "CO2, t" in each.text)
    assert [cell.text for cell in table.select("tbody tr")[0].select("td")] == ["60", "55", "−5"]
    write_case(smoky_town(), tmp_path / "smoky")
    for case, has_rates in ((str(tmp_path / "smoky"), True), ("two-corridors", False)):
        main(["compare", case, "--samples", "0"])
        assert ("CO2" in capsys.readouterr().out) == has_rates
    assert "CO2" not in str(cost_bars(corridors())) + plain.cost_line(corridors())
