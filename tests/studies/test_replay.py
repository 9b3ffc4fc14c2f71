"""A case of one day is backtested under the winds of its history."""

from dataclasses import replace

import numpy as np
import pytest

import ruc_core
from ruc_core.errors import InputError
from ruc_core.studies import backtest_dates
from tests.studies.tiny import date, one_day_with_history, spells, town

QUICK = {"gap": 0, "solver": "highs", "workers": 1}
POLICIES = ["conventional:0", "certified:50"]


def with_history(case, **changes):
    history = replace(case.series.wind_history, **changes)
    return replace(case, series=replace(case.series, wind_history=history))


def test_it_costs_what_the_same_days_cost_when_they_are_written_out():
    load = spells(1, 130, h0_5=100)
    written = town(load=np.tile(load, 2), actual=spells(2, 40, h30_32=20))
    results = [
        ruc_core.backtest(case, date(1), date(2), POLICIES, **QUICK)
        for case in (written, one_day_with_history(written))
    ]
    direct, replayed = (each.by_day("total_cost") for each in results)
    assert replayed.to_numpy() == pytest.approx(direct.to_numpy())
    assert replayed.at["2021-03-01", "conventional:0"] == pytest.approx(10 * (5 * 60 + 19 * 90))
    assert ["repeat the case's one day" in each.to_text() for each in results] == [False, True]
    assert [each.to_dict().get("repeats_one_day") for each in results] == [None, True]


def test_it_begins_in_a_given_state(tmp_path):
    # Peak is on at midnight and must stay so for two more hours, at 20 an hour.
    base, peak = town().units
    case = one_day_with_history(town(1, units=(base, replace(peak, min_up_h=3))))
    (state := tmp_path / "state.csv").write_text("id,initial_h\nBase,5\nPeak,1\n")
    found = ruc_core.backtest(case, date(1), date(1), "conventional:0", state=state, **QUICK)
    assert found.summary()["total_cost"].item() == pytest.approx(21_600 + 2 * 20)


def test_only_days_with_every_forecast_and_actual_are_offered():
    case = one_day_with_history(town(4, actual=spells(4, 40, h30_31=np.nan)))
    forecast = spells(4, 40, h60_61=np.nan)[:, None]
    assert backtest_dates(with_history(case, forecast_mw=forecast)) == [date(1), date(4)]


def test_a_day_on_which_the_clocks_go_forward_has_its_23_hours():
    case = one_day_with_history(town(1, load=spells(1, 130, h2_3=50)))
    past = case.series.wind_history
    kept = np.arange(24) != 2
    times = past.times[kept] + np.timedelta64(27, "D")
    case = with_history(
        case, times=times, forecast_mw=past.forecast_mw[kept], actual_mw=past.actual_mw[kept]
    )
    found = ruc_core.backtest(case, "2021-03-28", "2021-03-28", "conventional:0", **QUICK)
    assert found.summary()["total_cost"].item() == pytest.approx(23 * 900)


def _undated(case, **settings):
    series = replace(case.series, times=None, wind_actual_mw=None)
    return replace(case, series=series, settings=replace(case.settings, **settings))


_PAST = one_day_with_history(town()).series.wind_history
_UNKNOWN = town(actual=np.nan)
_WINDLESS = replace(town().series, wind_mw=np.zeros((48, 0)), wind_actual_mw=None)


@pytest.mark.parametrize(
    ("case", "advice"),
    [
        (_undated(town(1)), "it is a single day, .* Add a history"),
        (one_day_with_history(_UNKNOWN), "its history has no whole day"),
        (_undated(town(1), first_hour=5), "not a whole day from midnight"),
        (_UNKNOWN, "from 2021-03-01 to 2021-03-02. Add a wind_actual table"),
        (
            replace(_UNKNOWN, series=replace(_UNKNOWN.series, wind_history=_PAST)),
            "its history gives none for those days",
        ),
        (replace(town(), farms=(), series=_WINDLESS), "it has no wind farm"),
    ],
)
def test_a_case_that_cannot_be_backtested_is_told_what_it_lacks(case, advice):
    with pytest.raises(InputError, match=f"Town cannot be backtested: .*{advice}"):
        ruc_core.backtest(case, date(1), date(1), POLICIES, **QUICK)
